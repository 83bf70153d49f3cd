//! Makes room for one appointment by moving as few others as possible.
//!
//! Among one-slot appointments this is a shortest augmenting path, and exact: `layers` searches
//! breadth-first through the index, and `path` picks one of the shortest chains. As soon as a
//! longer appointment has to be placed or moved the problem is NP-hard, and `lengths` takes over
//! with a bounded effort. Nothing here changes the schedule.

mod layers;
mod lengths;
mod path;

use self::layers::Layers;
use super::{Diary, Wish};
use crate::model::Length;
use crate::schedule::{Handle, Place, SeatSet};

/// A proof of this many layers is worth keeping.
const COSTLY_DEPTH: usize = 256;

/// A seat for the newcomer, and the moves that free it.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub place: Place,
    pub moves: Vec<(Handle, Place)>,
}

impl Chain {
    pub fn cost(&self) -> u32 {
        u32::try_from(self.moves.len()).unwrap_or(u32::MAX)
    }
}

/// A search that found no room.
#[derive(Clone, Debug)]
pub(crate) struct Stall {
    pub cause: Cause,
    /// The seats that it looked at. No change elsewhere opens a way that it tried.
    pub reached: SeatSet,
    /// Whether `reached` is full for every wish inside it, and took long to prove so.
    pub is_worth_keeping: bool,
}

impl Stall {
    fn new(cause: Cause, reached: SeatSet) -> Stall {
        Stall { cause, reached, is_worth_keeping: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// No rearrangement fits.
    Full,
    /// One with more moves than allowed might.
    Limit,
    /// The effort ran out.
    Effort,
}

/// Finds a seat for `wish` that moves at most `limit` others.
pub(crate) fn search(diary: Diary<'_>, wish: &Wish, limit: u32) -> Result<Chain, Stall> {
    if let Some(place) = diary.free_seat(wish) {
        return Ok(Chain { place, moves: Vec::new() });
    }
    if let Some(full) = diary.schedule.known_full(&wish.windows, &wish.lanes) {
        return Err(Stall::new(Cause::Full, full.clone()));
    }
    if limit == 0 {
        return Err(Stall::new(Cause::Limit, wish.region()));
    }
    if wish.length > Length::ONE {
        return lengths::search(diary, wish, limit, wish.region());
    }
    let mut layers = Layers::new(diary, wish);
    match layers.search(limit) {
        // Moving one long appointment may do what takes several short ones.
        Ok(chain) if layers.has_met_long && chain.cost() > 1 => {
            Ok(lengths::search(diary, wish, chain.cost() - 1, layers.reached).unwrap_or(chain))
        }
        Ok(chain) => Ok(chain),
        Err(_) if layers.has_met_long => lengths::search(diary, wish, limit, layers.reached),
        Err(cause) => {
            let is_worth_keeping = cause == Cause::Full && layers.depth() >= COSTLY_DEPTH;
            Err(Stall { cause, reached: layers.reached, is_worth_keeping })
        }
    }
}
