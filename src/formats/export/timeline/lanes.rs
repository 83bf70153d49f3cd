//! What takes up one resource on one sheet, and where it is drawn. Whatever is left is free.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::formats::export::{Export, footprint};
use crate::model::{Appointment, Resource, Slot, Window};
use crate::schedule::Closure;

/// Something that is drawn.
pub(super) struct Block<'a> {
    /// All of its time, which may reach beyond the sheet.
    pub window: Window,
    pub content: Content<'a>,
    pub position: Position,
}

pub(super) enum Content<'a> {
    /// Those who have the same time and buffers, such as a class.
    Appointments(Vec<&'a Appointment>),
    Buffer,
    /// Appointments that the export leaves out.
    Taken,
    /// Closures, with the names that they have.
    Closed(Vec<String>),
    OutsideHours,
    Retired,
}

/// Which of how many columns a block has, where several share a resource.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub column: usize,
    pub columns: usize,
}

const WHOLE: Position = Position { column: 0, columns: 1 };

/// The blocks of `resource` on `sheet`, by their starts, given all who hold it then.
pub(super) fn blocks<'a>(
    export: &Export<'_>,
    resource: &Resource,
    sheet: Window,
    holders: &[&'a Appointment],
    closures: &[Closure],
) -> Vec<Block<'a>> {
    let shade = |window, content| Block { window, content, position: WHOLE };
    let mut blocks = Vec::new();
    if let Some(schedule) = &export.schedule {
        let own: Vec<_> =
            closures.iter().filter(|closure| closure.resources.contains(resource)).collect();
        let closed = Window::joined(own.iter().map(|closure| closure.window).collect(), 0);
        // A buffer after hours would cover the words on their shade, unless it leaves places free.
        let is_alone = schedule.capacity(resource).is_none_or(|places| places == 1);
        let held = holders.iter().filter(|_| is_alone).filter_map(|holder| footprint(holder));
        let explained = held.chain(schedule.open_windows(resource, sheet)).chain(closed.clone());
        let explained = Window::joined(explained.collect(), 0);
        let is_retired = !schedule.settings().resources.contains(resource);
        blocks.extend(sheet.gaps(explained.into_iter()).map(|window| {
            shade(window, if is_retired { Content::Retired } else { Content::OutsideHours })
        }));
        // The name of a closure may be private, and one person's page is for handing out.
        let named = own.iter().filter(|_| export.is_everyone());
        let covered = holders.iter().filter_map(|holder| footprint(holder));
        let covered = Window::joined(covered.collect(), 0);
        let parts = closed.into_iter().flat_map(|window| cut_where_seen(window, sheet, &covered));
        blocks.extend(parts.map(|window| {
            let names = (named.clone())
                .filter(|closure| closure.window.overlaps(window))
                .filter_map(|closure| closure.name.as_ref().map(ToString::to_string));
            shade(window, Content::Closed(BTreeSet::from_iter(names).into_iter().collect()))
        }));
    }
    let (mut groups, mut hidden) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for &appointment in holders {
        let Some((held, slots)) = footprint(appointment).zip(appointment.slots()) else { continue };
        if export.concerns(appointment) {
            groups.entry((held, slots)).or_default().push(appointment);
        } else {
            hidden.push(held.intersection(sheet));
        }
    }
    blocks
        .extend(Window::joined(hidden, 0).into_iter().map(|window| shade(window, Content::Taken)));
    let positions = side_by_side(groups.keys().map(|(held, _)| *held));
    for (((held, slots), group), position) in groups.into_iter().zip(positions) {
        let buffers = held.gaps([slots].into_iter()).map(|window| (window, Content::Buffer));
        let parts = buffers.chain([(slots, Content::Appointments(group))]);
        blocks.extend(parts.map(|(window, content)| Block { window, content, position }));
    }
    blocks.retain(|block| block.window.overlaps(sheet));
    blocks.sort_by_key(|block| block.window.from);
    blocks
}

/// Cuts a closure where it comes out from under those who had begun and stay, since they hide the
/// label at its top.
fn cut_where_seen(closure: Window, sheet: Window, covered: &[Window]) -> Vec<Window> {
    let top = closure.from.max(sheet.from);
    match covered.iter().find(|cover| cover.contains(top) && cover.to < closure.to) {
        Some(cover) => vec![closure.before(cover.to), closure.not_before(cover.to)],
        None => vec![closure],
    }
}

/// Sets windows that overlap beside each other. They must be in order of their starts.
fn side_by_side(windows: impl Iterator<Item = Window>) -> Vec<Position> {
    let (mut positions, mut crowd) = (Vec::<Position>::new(), 0);
    let (mut busy, mut idle) = (BinaryHeap::<Reverse<(Slot, usize)>>::new(), BTreeSet::new());
    for window in windows.chain([Window::new(Slot::MAX, Slot::MAX)]) {
        while let Some(Reverse((_, column))) =
            busy.peek().copied().filter(|first| first.0.0 <= window.from)
        {
            busy.pop();
            idle.insert(column);
        }
        if busy.is_empty() {
            let columns = std::mem::take(&mut idle).len();
            positions[crowd..].iter_mut().for_each(|position| position.columns = columns);
            crowd = positions.len();
        }
        let column = idle.pop_first().unwrap_or(busy.len());
        busy.push(Reverse((window.to, column)));
        positions.push(Position { column, columns: 1 });
    }
    positions
}
