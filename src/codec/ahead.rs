//! Lets a second core decode a large snapshot while the first builds the indexes.

use std::sync::mpsc::sync_channel;
use std::thread;

/// How many results may wait to be used. Fewer items than this are not worth a thread.
const LEAD: usize = 16;

/// Gives `consume` what `map` makes of each of `items`, in order.
pub(super) fn map_ahead<I: Sync, T: Send, R>(
    items: &[I],
    map: impl Fn(&I) -> T + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    let results = || items.iter().map(&map);
    thread::scope(|scope| {
        let (sender, receiver) = sync_channel(LEAD);
        let work = move || results().all(|result| sender.send(result).is_ok());
        if items.len() >= LEAD && thread::Builder::new().spawn_scoped(scope, work).is_ok() {
            consume(&mut receiver.into_iter())
        } else {
            consume(&mut results())
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_need_not_all_be_used() {
        for (count, used) in [(0, 0), (3, 3), (1_000, 1_000), (1_000, 5)] {
            let items: Vec<usize> = (0..count).collect();
            let doubled: Vec<_> =
                map_ahead(&items, |item| 2 * item, |all| all.take(used).collect());
            assert!(doubled.into_iter().eq((0..used).map(|item| 2 * item)));
        }
    }
}
