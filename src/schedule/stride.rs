//! The starts that an appointment's `step` and `offset` allow.

use super::{Direction, PageNumber};
use crate::model::{Length, Slot, WallClock, Window};

/// Allows every so many slots as a start. With a wall clock they are counted from each midnight,
/// and otherwise from slot 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stride {
    /// At least 2.
    pub every: Length,
    /// Less than `every`.
    pub offset: Length,
}

impl Stride {
    /// The first of `starts` that it allows, and the slots around that which are counted evenly.
    pub fn first(
        self,
        mut starts: Window,
        direction: Direction,
        clock: Option<&dyn WallClock>,
    ) -> Option<(Slot, Window)> {
        let Stride { every: Length(every), offset: Length(offset) } = self;
        while !starts.is_empty() {
            let edge = direction.edge(starts);
            let (day, Length(counted)) =
                clock.map_or((Window::ALL, Length(edge.0)), |clock| clock.since_midnight(edge));
            let since_last = (counted % every + every - offset) % every;
            let start = match direction {
                Direction::Forward => edge.0.checked_add((every - since_last) % every),
                Direction::Backward => edge.0.checked_sub(since_last),
            };
            if let Some(start) =
                start.map(Slot).filter(|&start| starts.intersection(day).contains(start))
            {
                return Some((start, day));
            }
            starts = direction.beyond(starts, day);
        }
        None
    }

    /// A bit for each slot of `page` that it allows as a start.
    pub fn bits(self, page: PageNumber, clock: Option<&dyn WallClock>) -> u64 {
        let mut bits = 0;
        let mut rest = page.slots();
        while let Some((mut start, day)) = self.first(rest, Direction::Forward, clock) {
            while start < day.to.min(rest.to) {
                bits |= page.bits(Window::at(start, Length::ONE));
                start = start.saturating_add(self.every);
            }
            rest.from = day.to;
        }
        bits
    }
}
