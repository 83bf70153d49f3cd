//! Finds a seat for a [`Demand`], and the moves that free it. It changes nothing.
//!
//! [`solve`] climbs a ladder, and stops at the first rung that has an answer:
//!
//! 1. `free_seat`: a seat that nobody has.
//! 2. `chain`: the shortest chain of moves. This is exact among *simple* appointments, those that
//!    take one place of one resource for one slot. With any others the problem is NP-hard.
//! 3. `eviction`: a single move. This reads little, and is mostly all that it takes.
//! 4. `exchange`: two resources trade their appointments.
//! 5. `counting` and `packing`: proofs that there is no room.
//! 6. `eviction` again: cascades, in which each who is seated may evict several.
//!
//! The first two rungs always run to their end. The others, in `ladder`, draw on a [`Budget`].

mod budget;
mod cascade;
mod chain;
mod counting;
mod eviction;
mod exchange;
mod free_seat;
mod free_seats;
mod frontier;
mod ladder;
mod occupancy;
mod outcome;
mod packing;
mod path;
mod prospect;
mod refuge;
mod starts;
mod view;
mod ways;

pub(crate) use budget::{Budget, Steps};
pub(crate) use free_seat::one_from_each;
pub(crate) use outcome::{Cause, Failure, MoveLimit, Solution};
pub(crate) use view::View;

use self::chain::Layers;
use crate::schedule::Demand;

/// Finds a seat for `demand` that moves at most `limit` others.
pub(crate) fn solve(
    view: View<'_>,
    demand: &Demand,
    limit: MoveLimit,
    budget: &mut Budget,
) -> Result<Solution, Failure> {
    budget.spend(1);
    if let Some(assignment) = view.free_seat(demand) {
        let workloads = view.schedule.workloads(view.now);
        return Ok(Solution {
            assignment: view.least_busy(demand, assignment, workloads.as_ref()),
            moves: Vec::new(),
        });
    }
    if limit == MoveLimit::NONE {
        return Err(Failure::new(Cause::Limit, view.seats_that_matter(demand)));
    }
    if !demand.is_simple() {
        return ladder::climb(view, demand, limit, budget, view.seats_that_matter(demand));
    }
    let mut layers = Layers::new(view, demand);
    match layers.search(limit) {
        // Moving one long appointment may do what takes several short ones.
        Ok(chain) if layers.has_met_complex && chain.cost() > 1 => {
            let fewer = MoveLimit(chain.cost() - 1);
            Ok(ladder::climb(view, demand, fewer, budget, layers.examined()).unwrap_or(chain))
        }
        Ok(chain) => Ok(chain),
        Err(_) if layers.has_met_complex => {
            ladder::climb(view, demand, limit, budget, layers.examined())
        }
        Err(cause) => Err(layers.failure(cause)),
    }
}
