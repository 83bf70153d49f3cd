//! The rungs that draw on the budget, from the cheapest to the dearest.
//!
//! Each has a part of the budget, so that none can starve the next.

use super::eviction::Search;
use super::frontier::Manner;
use super::occupancy::Occupancy;
use super::{Budget, Cause, Failure, MoveLimit, Solution, Steps, View, counting, exchange};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Claim, Demand, SeatSet};

// In a large diary more steps than these seat hardly anyone more in the long run: whoever is squeezed in
// takes the room of a later booking.
const QUICK: Steps = Steps(16_000);
const DEEP: Steps = Steps(66_000);

/// For finding a cascade with fewer moves than an exchange has.
const BETTERING: Steps = Steps(160_000);

/// Makes room for `demand`, which has no free seat. Earlier rungs have `examined` some seats.
pub(super) fn climb(
    view: View<'_>,
    demand: &Demand,
    limit: MoveLimit,
    budget: &mut Budget,
    mut examined: SeatSet,
) -> Result<Solution, Failure> {
    let twelfth = budget.left().0 / 12;
    if twelfth == 0 {
        return Err(Failure::new(Cause::Effort, examined));
    }
    let twelfths = |count| Steps(count * twelfth);
    let occupancy = &mut Occupancy::new(view);
    let mut prove = |occupancy: &mut Occupancy<'_>, budget: &mut Budget| {
        let found =
            budget.lend(twelfths(2), |budget| counting::prove_full(occupancy, demand, budget));
        let Some((proof, bottleneck)) = found else { return Ok(()) };
        examined.extend(&proof);
        Err(Failure { bottleneck, ..Failure::new(Cause::Full, std::mem::take(&mut examined)) })
    };
    let looks_full = needs_a_full_slot(view, demand);
    if looks_full {
        prove(occupancy, budget)?;
    }

    let mut search = Search::new(demand, limit, Manner::Quick(1));
    if let Some(solution) = budget.lend(twelfths(3), |budget| search.single_move(occupancy, budget))
    {
        return Ok(solution);
    }
    let traded = budget.lend(twelfths(3), |budget| exchange::search(occupancy, demand, budget));
    if let Some(traded) = traded.filter(|solution| limit.allows(solution.moves.len())) {
        search.limit = MoveLimit(traded.cost().saturating_sub(1));
        let fewer = budget.lend(twelfths(8).min(BETTERING), |budget| search.run(occupancy, budget));
        return Ok(fewer.unwrap_or(traded));
    }
    if !looks_full {
        prove(occupancy, budget)?;
    }

    persevere(search, occupancy, twelfth, budget).map_err(|cause| {
        examined.extend(occupancy.loaded());
        examined.extend(&occupancy.consulted);
        Failure::new(cause, examined)
    })
}

/// The last rung: goes on with the quick `search`, and then tries other manners, each with some
/// multiple of a `twelfth` of the budget. After a failure `occupancy` has all that they looked at.
fn persevere(
    mut search: Search<'_>,
    occupancy: &mut Occupancy<'_>,
    twelfth: u64,
    budget: &mut Budget,
) -> Result<Solution, Cause> {
    let twelfths = |count| Steps(count * twelfth);
    // Whoever needs one slot has no gaps to gather, and so no use for a deep search.
    let is_short = search.demand.main().length == Length::ONE;
    let steps = if is_short { twelfths(6) } else { twelfths(1).min(QUICK) };
    let mut found = budget.lend(steps, |budget| search.run(occupancy, budget));
    // Where there is little to try, it pays to skip less and less.
    let wider = if is_short { Manner::Quick } else { Manner::Deep };
    let (small, large) = (
        [(Manner::Exhaustive, 2), (wider(2), 4), (wider(8), 4), (wider(32), 4)]
            .map(|(manner, count)| (manner, twelfths(count))),
        [(Manner::Deep(1), twelfths(4).min(DEEP))],
    );
    let later: &[_] = if search.is_small() {
        &small
    } else if is_short {
        &[]
    } else {
        &large
    };
    for &(manner, steps) in later {
        if !matches!(found, Err(Cause::Effort)) {
            break;
        }
        search.account(occupancy);
        search = Search::new(search.demand, search.limit, manner);
        found = budget.lend(steps, |budget| search.run(occupancy, budget));
    }
    found.inspect_err(|_| search.account(occupancy))
}

/// Whether `demand` has one start, and needs a slot in which no seat is free. In a hotel that is
/// the end of it, and a proof is quicker than any search.
fn needs_a_full_slot(view: View<'_>, demand: &Demand) -> bool {
    /// Longer appointments are not worth going through.
    const SLOTS: usize = 64;
    let (starts, main) = (Window::hull_of(&demand.starts), demand.main());
    let (slots, seat) = (main.slots(starts), Claim { length: Length::ONE, ..main.clone() });
    let mut slots = (slots.from.0..slots.to.0).take(SLOTS).map(Slot);
    starts.length() == Length::ONE
        && slots.any(|slot| view.schedule.free_resources(&seat, slot).is_empty())
}
