//! Finds the starts that an appointment's step allows.

use super::{Catalog, Direction};
use crate::model::{Length, Slot, Window};

/// Allows every so many slots as a start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    /// At least 2.
    pub every: Length,
    /// Less than `every`.
    pub offset: Length,
}

impl Catalog {
    /// The first of `starts` that `step` allows. `None` allows all.
    #[inline]
    pub fn first_on_step(
        &self,
        step: Option<Step>,
        mut starts: Window,
        direction: Direction,
    ) -> Option<Slot> {
        while !starts.is_empty() {
            let edge = direction.edge(starts);
            let Some(Step { every: Length(every), offset: Length(offset) }) = step else {
                return Some(edge);
            };
            let (day, Length(counted)) = self
                .wall_clock()
                .map_or((Window::ALL, Length(edge.0)), |clock| clock.since_midnight(edge));
            let since_last = (counted % every + every - offset) % every;
            let start = match direction {
                Direction::Forward => edge.0.checked_add((every - since_last) % every),
                Direction::Backward => edge.0.checked_sub(since_last),
            };
            if let Some(start) =
                start.map(Slot).filter(|&start| starts.intersection(day).contains(start))
            {
                return Some(start);
            }
            starts = direction.beyond(starts, day);
        }
        None
    }

    pub fn is_on_step(&self, step: Option<Step>, start: Slot) -> bool {
        self.first_on_step(step, Window::at(start, Length::ONE), Direction::Forward).is_some()
    }
}
