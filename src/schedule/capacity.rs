//! How many seats there are, taken or not.

use super::{Direction, Schedule};
use crate::model::Window;

/// Opening hours are followed through so many openings in a row, which is years. A window may
/// reach thousands of years ahead.
const OPENINGS: usize = 10_000;

impl Schedule {
    /// The seats in `window` that are in service, within opening hours and not closed.
    pub(crate) fn open_seats(&self, window: Window) -> u128 {
        let mut seats = 0;
        for (stretch, closed) in self.closures.stretches(window, Direction::Forward) {
            for shift in self.roster.shifts() {
                let (lanes, mut rest) = ((&shift.lanes - closed).len() as u128, stretch);
                for _ in 0..OPENINGS {
                    let Some(run) = self.roster.first_open(shift, rest, Direction::Forward) else {
                        break;
                    };
                    seats += lanes * u128::from(run.length().0);
                    rest.from = run.to;
                }
            }
        }
        seats
    }
}
