//! A rearrangement in the making: who has been seated, and who evicted, on top of the schedule.

use smallvec::SmallVec;

use super::budget::INDEX_STEPS;
use super::occupancy::{Occupancy, Stay};
use super::{Budget, Solution};
use crate::model::{Prefer, Slot, Window};
use crate::schedule::{Assignment, Claim, Demand, Direction, Handle, ResourceId, ResourceSet};

/// Someone who needs a seat: an evicted appointment, or `None` for the newcomer.
pub(super) type Party = Option<Handle>;

pub(super) type Evicted = SmallVec<[Handle; 4]>;

/// What a party asks for, and what the schedule as it stands has to offer it.
pub(super) struct Prospect {
    pub demand: Demand,
    /// Those of its starts whose surroundings are loaded.
    pub starts: SmallVec<[Window; 2]>,
    free: Option<Assignment>,
}

impl Prospect {
    pub fn new(occupancy: &mut Occupancy<'_>, demand: Demand, budget: &mut Budget) -> Prospect {
        budget.spend(INDEX_STEPS * demand.starts.len());
        let mut starts = demand.starts.clone();
        for (claim, index) in demand
            .claims
            .iter()
            .flat_map(|claim| (0..demand.starts.len()).map(move |index| (claim, index)))
        {
            let wanted = claim.footprints(demand.starts[index]);
            let loaded = occupancy.load(wanted, &claim.resources, budget);
            if loaded != wanted {
                starts[index] =
                    starts[index].before(claim.starts_meeting(wanted.not_before(loaded.to)).from);
            }
        }
        starts.retain(|starts| !starts.is_empty());
        Prospect { free: occupancy.view.free_seat(&demand), starts, demand }
    }
}

/// A way to seat a party: on these resources, at any of these starts, by evicting these.
#[derive(Clone)]
pub(super) struct Way {
    pub starts: Window,
    resources: SmallVec<[ResourceId; 4]>,
    pub evicted: Evicted,
}

impl Way {
    pub fn at(&self, start: Slot) -> Option<Assignment> {
        Assignment::of(start, &self.resources)
    }
}

#[derive(Default)]
pub(super) struct Cascade {
    evicted: SmallVec<[Handle; 8]>,
    seated: SmallVec<[(Party, Assignment); 8]>,
    /// The stays of those who are seated. Nobody is evicted from one of these again.
    stays: SmallVec<[(ResourceId, Window); 8]>,
    /// The resources on which it differs from the schedule.
    touched: ResourceSet,
}

impl Cascade {
    pub fn seat(&mut self, party: Party, demand: &Demand, seat: Assignment) {
        self.seated.push((party, seat));
        for (claim, resource) in demand.claims.iter().zip(seat.resources()) {
            self.stays.push((resource, claim.footprint(seat.start)));
            self.touched.insert(resource);
        }
    }

    pub fn evict(&mut self, occupancy: &Occupancy<'_>, handles: &[Handle]) {
        self.evicted.extend_from_slice(handles);
        let seats = handles
            .iter()
            .filter_map(|&handle| occupancy.view.schedule.entry(handle)?.assignment());
        seats.flat_map(Assignment::resources).for_each(|resource| self.touched.insert(resource));
    }

    pub fn moves(&self) -> usize {
        self.evicted.len()
    }

    pub fn unseated(&self) -> SmallVec<[Party; 4]> {
        let everyone = [None].into_iter().chain(self.evicted.iter().copied().map(Some));
        everyone.filter(|party| self.seated.iter().all(|(seated, _)| seated != party)).collect()
    }

    /// The solution, if the newcomer is seated. Everyone else has to be.
    pub fn solution(&self) -> Option<Solution> {
        let &(_, assignment) = self.seated.iter().find(|(party, _)| party.is_none())?;
        let moves = self.seated.iter().filter_map(|&(party, seat)| Some((party?, seat))).collect();
        Some(Solution { assignment, moves })
    }

    /// A seat that is free in this cascade: in the room that the cascade has made if it can, as
    /// that leaves the rest of the schedule as loose as it was.
    pub fn free_seat(
        &self,
        occupancy: &Occupancy<'_>,
        prospect: &Prospect,
        budget: &mut Budget,
    ) -> Option<Assignment> {
        let demand = &prospect.demand;
        let direction =
            if demand.prefer == Prefer::Latest { Direction::Backward } else { Direction::Forward };
        let mut best: Option<Assignment> = None;
        let mut consider = |way: &Way, _: &mut Budget| {
            let start = direction.edge(way.starts);
            if best.is_none_or(|best| direction.rank(start) < direction.rank(best.start)) {
                best = way.at(start);
            }
        };
        // A single claim finds nothing new on the resources that are untouched.
        let touched;
        let claims = match &demand.claims[..] {
            [claim] => {
                touched = [claim.on(&claim.resources & &self.touched)];
                &touched[..]
            }
            claims => claims,
        };
        Ways { cascade: self, occupancy, may_evict: false, report: &mut consider }.find(
            claims,
            &prospect.starts,
            budget,
        );
        best.or_else(|| {
            let free = prospect.free?;
            if !free.resources().any(|resource| self.touched.contains(resource)) {
                return Some(free);
            }
            budget.spend(INDEX_STEPS * demand.starts.len());
            let mut untouched = demand.clone();
            untouched
                .claims
                .iter_mut()
                .for_each(|claim| claim.resources = &claim.resources - &self.touched);
            occupancy.view.free_seat(&untouched)
        })
    }

    /// Reports every way to seat the prospect's party, as far as the budget lasts.
    pub fn ways(
        &self,
        occupancy: &Occupancy<'_>,
        prospect: &Prospect,
        budget: &mut Budget,
        report: &mut dyn FnMut(&Way, &mut Budget),
    ) {
        Ways { cascade: self, occupancy, may_evict: true, report }.find(
            &prospect.demand.claims,
            &prospect.starts,
            budget,
        );
    }

    /// Who holds `resource` during `window`, in order.
    fn stays(
        &self,
        occupancy: &Occupancy<'_>,
        resource: ResourceId,
        window: Window,
        budget: &mut Budget,
    ) -> SmallVec<[Stay; 16]> {
        let mut stays = SmallVec::<[Stay; 16]>::from_slice(occupancy.stays(resource, window));
        budget.spend(1 + stays.len());
        if self.touched.contains(resource) {
            stays.retain(|stay| stay.mover.is_none_or(|handle| !self.evicted.contains(&handle)));
            let seated = self
                .stays
                .iter()
                .filter(|(held, slots)| *held == resource && slots.overlaps(window));
            stays.extend(seated.map(|&(_, slots)| Stay { slots, mover: None }));
            stays.sort_unstable_by_key(|stay| stay.slots.from);
        }
        stays
    }
}

/// Lists the ways to seat a party, by choosing a resource for one claim after another.
struct Ways<'s, 'a> {
    cascade: &'s Cascade,
    occupancy: &'s Occupancy<'a>,
    may_evict: bool,
    report: &'s mut dyn FnMut(&Way, &mut Budget),
}

impl Ways<'_, '_> {
    fn find(&mut self, claims: &[Claim], starts: &[Window], budget: &mut Budget) {
        let mut way =
            Way { starts: Window::NONE, resources: SmallVec::new(), evicted: Evicted::new() };
        self.extend(&mut way, claims, starts, budget);
    }

    /// Completes `way` with resources for the remaining `claims`, and leaves it as it was.
    fn extend(&mut self, way: &mut Way, claims: &[Claim], starts: &[Window], budget: &mut Budget) {
        let Some((claim, later)) = claims.split_first() else { return (self.report)(way, budget) };
        let evicted_so_far = way.evicted.len();
        for resource in claim.resources.iter() {
            if way.resources.contains(&resource) || budget.is_spent() {
                continue;
            }
            way.resources.push(resource);
            for &window in starts {
                for run in self.occupancy.open_starts(claim, resource, window, budget) {
                    let stays =
                        self.cascade.stays(self.occupancy, resource, claim.footprints(run), budget);
                    for (starts, blockers) in blockers(claim, run, &stays) {
                        if blockers.iter().all(|stay| self.may_evict && stay.mover.is_some()) {
                            for handle in blockers.iter().filter_map(|stay| stay.mover) {
                                if !way.evicted[..evicted_so_far].contains(&handle) {
                                    way.evicted.push(handle);
                                }
                            }
                            way.starts = starts;
                            self.extend(way, later, &[starts], budget);
                            way.evicted.truncate(evicted_so_far);
                        }
                    }
                }
            }
            way.resources.pop();
        }
    }
}

/// Cuts `starts` into the ranges at which the claim overlaps the same of `stays`.
fn blockers<'s>(
    claim: &Claim,
    mut starts: Window,
    stays: &'s [Stay],
) -> impl Iterator<Item = (Window, &'s [Stay])> {
    let meeting = |stay: &Stay| claim.starts_meeting(stay.slots);
    let (mut first, mut end) = (0, 0);
    std::iter::from_fn(move || {
        if starts.is_empty() {
            return None;
        }
        end += stays[end..].iter().take_while(|stay| meeting(stay).from <= starts.from).count();
        first +=
            stays[first..end].iter().take_while(|stay| meeting(stay).to <= starts.from).count();
        let one_leaves = stays[first..end].first().map_or(Slot::MAX, |stay| meeting(stay).to);
        let one_joins = stays.get(end).map_or(Slot::MAX, |stay| meeting(stay).from);
        let same = starts.before(one_leaves.min(one_joins));
        starts.from = same.to;
        Some((same, &stays[first..end]))
    })
}
