//! What the solver is allowed, and what it answers.

use crate::schedule::{Assignment, Handle, SeatSet};

/// The most others that may move to seat one appointment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MoveLimit(pub u32);

impl MoveLimit {
    /// Nobody may move.
    pub const NONE: MoveLimit = MoveLimit(0);
    /// Any number may move.
    pub const ANY: MoveLimit = MoveLimit(u32::MAX);

    pub fn allows(self, moves: usize) -> bool {
        moves <= self.0 as usize
    }
}

/// A seat for the newcomer, and the moves that free it.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub assignment: Assignment,
    pub moves: Vec<(Handle, Assignment)>,
}

impl Solution {
    pub fn cost(&self) -> u32 {
        u32::try_from(self.moves.len()).unwrap_or(u32::MAX)
    }
}

/// A search that found no room.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub cause: Cause,
    /// The seats that it looked at. No change elsewhere opens a way that it tried.
    pub examined: SeatSet,
    /// It is proved that no rearrangement with fewer moves than this makes room.
    pub at_least: u32,
    /// The position of a claim that is proved to have no room by itself.
    pub bottleneck: Option<usize>,
}

impl Failure {
    pub fn new(cause: Cause, examined: SeatSet) -> Failure {
        Failure { cause, examined, at_least: 1, bottleneck: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// No rearrangement fits.
    Full,
    /// None fits with as few moves as are allowed. One with more moves might.
    Limit,
    /// The budget ran out.
    Effort,
}
