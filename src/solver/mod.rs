//! Finds a seat for a [`Demand`], and the moves that free it. It changes nothing.
//!
//! [`solve`] climbs a ladder, and stops at the first rung that has an answer:
//!
//! 1. `free_seat`: a seat that nobody has.
//! 2. `chain`: the shortest chain of moves. This is exact among *simple* appointments, those that
//!    take one place of one resource for one slot. With any others the problem is NP-hard.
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
mod starts;
mod view;
mod ways;

pub(crate) use budget::{Budget, Steps};
pub(crate) use free_seat::one_from_each;
pub(crate) use outcome::{Cause, Failure, MoveLimit, Solution};
pub(crate) use view::View;

use self::chain::Layers;
use self::occupancy::Occupancy;
use self::ways::Extent;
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
        return search(view, demand, limit, budget, view.seats_that_matter(demand));
    }
    let mut layers = Layers::new(view, demand);
    match layers.search(limit) {
        // Moving one long appointment may do what takes several short ones.
        Ok(chain) if layers.has_met_complex && chain.cost() > 1 => {
            let fewer = MoveLimit(chain.cost() - 1);
            Ok(search(view, demand, fewer, budget, layers.examined()).unwrap_or(chain))
        }
        Ok(chain) => Ok(chain),
        Err(_) if layers.has_met_complex => search(view, demand, limit, budget, layers.examined()),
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
    if let Some((proof, bottleneck)) =
        budget.lend(eighth, |budget| counting::prove_full(&mut occupancy, demand, budget))
    {
        examined.extend(&proof);
        return Err(Failure { bottleneck, ..Failure::new(Cause::Full, examined) });
    }
    let evict = |occupancy: &mut Occupancy<'_>, extent, budget: &mut Budget| {
        eviction::search(occupancy, demand, limit, extent, budget)
    };
    let found = budget
        .lend(Steps(4 * eighth.0), |budget| evict(&mut occupancy, Extent::Quick, budget))
        .ok()
        .or_else(|| {
            budget.lend(Steps(2 * eighth.0), |budget| {
                exchange::search(&mut occupancy, demand, budget)
            })
        })
        .filter(|solution| limit.allows(solution.moves.len()));
    let exhaustive = |budget: &mut Budget| evict(&mut occupancy, Extent::Exhaustive, budget);
    found.map_or_else(|| budget.lend(eighth, exhaustive), Ok).map_err(|cause| {
        examined.extend(occupancy.loaded());
        examined.extend(&occupancy.consulted);
        Failure::new(cause, examined)
    })
}
