//! Finds a seat for a [`Demand`], and the moves that free it. It changes nothing.
//!
//! [`solve`] climbs a ladder, and stops at the first rung that has an answer:
//!
//! 1. `free_seat`: a seat that nobody has.
//! 2. `chain`: the shortest chain of moves. This is exact among *simple* appointments, those that
//!    take one slot of one resource. With any others the problem is NP-hard.
//! 3. `counting`: two ways to prove that there is no room.
//! 4. `eviction`: cascades, in which each who is seated may evict several.
//! 5. `exchange`: two resources trade their appointments.
//! 6. `eviction` again, now trying every cascade.
//!
//! The first two rungs always run to their end. The others draw on a [`Budget`].

mod budget;
mod cascade;
mod chain;
mod counting;
mod eviction;
mod exchange;
mod free_seat;
mod occupancy;
mod outcome;
mod path;
mod view;

pub(crate) use budget::{Budget, Steps};
pub(crate) use outcome::{Cause, Failure, MoveLimit, Solution};
pub(crate) use view::View;

use self::chain::Layers;
use self::eviction::Thoroughness;
use self::occupancy::Occupancy;
use crate::schedule::{Demand, SeatSet};

/// Finds a seat for `demand` that moves at most `limit` others.
pub(crate) fn solve(
    view: View<'_>,
    demand: &Demand,
    limit: MoveLimit,
    budget: &mut Budget,
) -> Result<Solution, Failure> {
    budget.spend(1);
    if let Some(assignment) = view.free_seat(demand) {
        return Ok(Solution { assignment, moves: Vec::new() });
    }
    if limit == MoveLimit::NONE {
        return Err(Failure::new(Cause::Limit, demand.seats()));
    }
    if !demand.is_simple() {
        return search(view, demand, limit, budget, demand.seats());
    }
    let mut layers = Layers::new(view, demand);
    match layers.search(limit) {
        // Moving one long appointment may do what takes several short ones.
        Ok(chain) if layers.has_met_complex && chain.cost() > 1 => {
            let fewer = MoveLimit(chain.cost() - 1);
            Ok(search(view, demand, fewer, budget, layers.reached).unwrap_or(chain))
        }
        Ok(chain) => Ok(chain),
        Err(_) if layers.has_met_complex => search(view, demand, limit, budget, layers.reached),
        Err(cause) => Err(layers.failure(cause)),
    }
}

/// The rungs that draw on the budget. Each has a part of it, so that none can starve the next.
fn search(
    view: View<'_>,
    demand: &Demand,
    limit: MoveLimit,
    budget: &mut Budget,
    mut examined: SeatSet,
) -> Result<Solution, Failure> {
    let eighth = Steps(budget.left().0 / 8);
    if eighth == Steps(0) {
        return Err(Failure::new(Cause::Effort, examined));
    }
    let mut occupancy = Occupancy::new(view);
    if let Some(proof) =
        budget.lend(eighth, |budget| counting::prove_full(&mut occupancy, demand, budget))
    {
        examined.extend(&proof);
        return Err(Failure::new(Cause::Full, examined));
    }
    let evict = |occupancy: &mut Occupancy<'_>, thoroughness, budget: &mut Budget| {
        eviction::search(occupancy, demand, limit, thoroughness, budget)
    };
    let found = budget
        .lend(Steps(4 * eighth.0), |budget| evict(&mut occupancy, Thoroughness::Quick, budget))
        .ok()
        .or_else(|| {
            budget.lend(Steps(2 * eighth.0), |budget| {
                exchange::search(&mut occupancy, demand, budget)
            })
        })
        .filter(|solution| limit.allows(solution.moves.len()));
    let exhaustive = |budget: &mut Budget| evict(&mut occupancy, Thoroughness::Exhaustive, budget);
    found.map_or_else(|| budget.lend(eighth, exhaustive), Ok).map_err(|cause| {
        examined.extend(occupancy.loaded());
        Failure::new(cause, examined)
    })
}
