//! Commits a request only if it turns out as its preview did.

use crate::model::{Outcome, Reason, Refusal, Request};
use crate::schedule::{Delta, Schedule};

/// Lets `decide` work on an overlay, and keeps that if the request has the `expected` outcome.
pub(super) fn expecting(
    expected: &Outcome,
    request: &Request,
    schedule: &mut Schedule,
    decide: impl FnOnce(&mut Schedule) -> Result<Delta, Refusal>,
) -> Result<Delta, Refusal> {
    let mut overlay = schedule.clone();
    let named = request.id().and_then(|id| schedule.find(id.as_str()));
    let reason =
        Reason::Stale { current: named.map(|(_, entry)| entry.revision).unwrap_or_default() };
    let delta = decide(&mut overlay).map_err(|refusal| {
        if !refusal.reason.is_lack_of_room() {
            return refusal;
        }
        Refusal {
            reason,
            message: format!("the diary has changed since the preview: {refusal}"),
            ..refusal
        }
    })?;
    let receipt = delta.receipt(request, overlay.catalog());
    if receipt.outcome() != *expected {
        let given_up = receipt.cancelled.and_then(|cancelled| cancelled.seat);
        let seat = receipt.placed.map(|seat| ("would now be", seat));
        let seat = seat.or(given_up.map(|seat| ("is now", seat))).map(|(verb, seat)| {
            let start = overlay.catalog().wording().slot(seat.start);
            format!("it {verb} at {start} on {:?}, and ", seat.resource)
        });
        let message = format!(
            "the diary has changed since the preview: {}{} would move",
            seat.unwrap_or_default(),
            match receipt.moves.len() + receipt.unplaced.len() {
                0 => "nobody else".into(),
                1 => "1 other".into(),
                others => format!("{others} others"),
            }
        );
        return Err(Refusal::new(reason, message));
    }
    *schedule = overlay;
    schedule.settle();
    Ok(delta)
}
