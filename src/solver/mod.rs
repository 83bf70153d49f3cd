//! Finds a seat for a [`Demand`](crate::schedule::Demand), and the moves that free it. It changes
//! nothing.
//!
//! | File | Has |
//! |---|---|
//! | `stages` | [`solve`], and the list of what it tries |
//! | `chain`, `path` | The shortest chain of moves among simple appointments |
//! | `track`, `neighbourhood` | The part of the schedule that a search has read |
//! | `domain`, `problem` | The tasks in it, where each may go, and a trail of changes to them |
//! | `exact`, `placement` | The search that finds the fewest moves, or proves how many are too few |
//! | `exchange` | Long rearrangements in which two resources trade their appointments |
//! | `counting`, `packing` | Proofs that there is no room |
//! | `repair` | A local search for what lies beyond the depth of the exact one |

mod budget;
mod chain;
mod counting;
mod domain;
mod exact;
mod exchange;
mod neighbourhood;
mod outcome;
mod packing;
mod path;
mod placement;
mod problem;
mod repair;
mod stages;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use budget::{Budget, Steps};
pub(crate) use chain::DeadEnds;
pub(crate) use outcome::{Cause, Failure, MoveLimit, Solution};
pub(crate) use stages::solve;
