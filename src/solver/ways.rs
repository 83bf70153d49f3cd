//! Lists the ways to seat one party in a cascade, each with those whom it would evict.
//!
//! The starts are narrowed track by track: by the party's clients first, and then by a resource for
//! each claim in turn. On each track they are cut into the ranges that meet the same appointments:
//!
//! ```text
//! slot       0 1 2 3 4 5 6
//! room       . a a . b b .       for a party of two slots
//! starts     0 1 2               evict a
//!                  3 4 5         evict b
//! ```

use smallvec::SmallVec;

use super::Budget;
use super::budget::INDEX_STEPS;
use super::cascade::{Cascade, Prospect, Stays};
use super::occupancy::{Occupancy, Stay};
use crate::model::{Length, Prefer, Slot, Window};
use crate::schedule::{Assignment, Claim, Direction, Handle, ResourceId, ResourceSet};

/// How many sets of evictions a quick search tries, to make room on one resource with a capacity.
const QUICK_SETS: usize = 64;

pub(super) type Evicted = SmallVec<[Handle; 4]>;

/// Which ways to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Some that evict nobody, if there are any.
    Free,
    /// Those that differ in more than the choice of a further resource.
    Quick,
    Exhaustive,
}

/// A way to seat a party: on these resources, at any of these starts, by evicting these.
pub(super) struct Way {
    /// The first and the last are on the party's step.
    pub starts: Window,
    resources: SmallVec<[ResourceId; 4]>,
    pub evicted: Evicted,
}

impl Way {
    pub fn at(&self, start: Slot) -> Option<Assignment> {
        Assignment::of(start, &self.resources)
    }
}

/// The search for one party.
#[derive(Clone, Copy)]
pub(super) struct Ways<'s, 'a> {
    pub cascade: &'s Cascade,
    pub occupancy: &'s Occupancy<'a>,
    pub prospect: &'s Prospect,
}

impl Ways<'_, '_> {
    /// Reports the ways, as far as the budget lasts.
    pub fn list(
        self,
        extent: Extent,
        budget: &mut Budget,
        report: &mut dyn FnMut(&Way, &mut Budget),
    ) {
        self.list_among(
            &self.prospect.demand.claims,
            &self.prospect.starts,
            extent,
            budget,
            report,
        );
    }

    /// A seat that is free in the cascade: in the room that the cascade has made if it can, as
    /// that leaves the rest of the schedule as loose as it was.
    pub fn free_seat(self, budget: &mut Budget) -> Option<Assignment> {
        let (demand, touched) = (&self.prospect.demand, &self.cascade.touched);
        let direction =
            if demand.prefer == Prefer::Latest { Direction::Backward } else { Direction::Forward };
        let mut first = |claims: &[Claim], starts: &[Window]| {
            let mut best: Option<Assignment> = None;
            self.list_among(claims, starts, Extent::Free, budget, &mut |way, _| {
                let start = direction.edge(way.starts);
                if best.is_none_or(|best| direction.rank(start) < direction.rank(best.start)) {
                    best = way.at(start);
                }
            });
            best
        };
        let kept = demand
            .keeps
            .filter(|old| self.prospect.starts.iter().any(|starts| starts.contains(old.start)));
        let found =
            kept.and_then(|old| first(&demand.claims, &[Window::at(old.start, Length::ONE)]));
        let found = found.or_else(|| match &demand.claims[..] {
            // On its own, a claim finds nothing new on the resources that are untouched.
            [claim] if demand.terms.clients().is_empty() => {
                first(&[claim.on(&claim.resources & touched)], &self.prospect.starts)
            }
            claims => first(claims, &self.prospect.starts),
        });
        found.or_else(|| {
            let mut free = self.prospect.free?;
            if free.resources().any(|resource| touched.contains(resource)) {
                budget.spend(INDEX_STEPS * demand.starts.len());
                let mut untouched = demand.clone();
                untouched
                    .claims
                    .iter_mut()
                    .for_each(|claim| claim.resources = &claim.resources - touched);
                free = self.occupancy.view.free_seat(&untouched)?;
            }
            let slots = Window::at(free.start, demand.main().length);
            let is_busy = !demand.terms.clients().is_empty()
                && self
                    .cascade
                    .engagements(self.prospect, budget)
                    .iter()
                    .any(|stay| stay.slots.overlaps(slots));
            (!is_busy).then_some(free)
        })
    }

    fn list_among(
        self,
        claims: &[Claim],
        starts: &[Window],
        extent: Extent,
        budget: &mut Budget,
        report: &mut dyn FnMut(&Way, &mut Budget),
    ) {
        let way = Way { starts: Window::NONE, resources: SmallVec::new(), evicted: Evicted::new() };
        let mut search = Search { ways: self, claims, extent, way, reported: 0, budget, report };
        if self.prospect.demand.terms.clients().is_empty() {
            return search.choose_resource(starts);
        }
        let attendance = Claim::new(ResourceSet::EMPTY, self.prospect.demand.main().length);
        let engagements = self.cascade.engagements(self.prospect, search.budget);
        for &starts in starts {
            sweep(&attendance, starts, &engagements, |starts, blockers| {
                search.evict_all(starts, blockers)
            });
        }
    }
}

struct Search<'s, 'a> {
    ways: Ways<'s, 'a>,
    claims: &'s [Claim],
    extent: Extent,
    /// As far as it has been chosen. Each method leaves it as it found it.
    way: Way,
    reported: usize,
    budget: &'s mut Budget,
    report: &'s mut dyn FnMut(&Way, &mut Budget),
}

impl Search<'_, '_> {
    /// Tries each resource for the next claim, the one that the party has now first.
    fn choose_resource(&mut self, starts: &[Window]) {
        let (Ways { cascade, occupancy, prospect }, index) = (self.ways, self.way.resources.len());
        let (claim, catalog) = (&self.claims[index], occupancy.view.schedule.catalog());
        let own = prospect
            .demand
            .keeps
            .and_then(|old| old.resource(index))
            .filter(|&own| claim.resources.contains(own));
        for resource in
            own.into_iter().chain(claim.resources.iter().filter(|&resource| Some(resource) != own))
        {
            if self.budget.is_spent() {
                return;
            }
            if self.way.resources.contains(&resource) {
                continue;
            }
            let (capacity, reported, mut is_clear) =
                (catalog.capacity(resource), self.reported, false);
            self.way.resources.push(resource);
            for &window in starts {
                for run in occupancy.open_starts(claim, resource, window, self.budget) {
                    let stays =
                        cascade.stays(occupancy, resource, claim.footprints(run), self.budget);
                    sweep(claim, run, &stays, |range, blockers| {
                        is_clear = blockers.is_empty() && starts == [range];
                        match capacity.saturating_sub(claim.places) {
                            0 => self.evict_all(range, blockers),
                            room => self.evict_some(range, blockers, room.into()),
                        }
                    });
                }
            }
            self.way.resources.pop();
            // Another further resource would only lead to the same evictions.
            if index > 0
                && is_clear
                && self.reported > reported
                && self.extent != Extent::Exhaustive
            {
                return;
            }
        }
    }

    /// Goes on with all of `blockers` evicted, if they can be.
    fn evict_all(&mut self, starts: Window, blockers: &[Stay]) {
        if blockers.iter().all(|stay| self.extent != Extent::Free && stay.mover.is_some()) {
            let evicted = self.way.evicted.len();
            for handle in blockers.iter().filter_map(|stay| stay.mover) {
                if !self.way.evicted.contains(&handle) {
                    self.way.evicted.push(handle);
                }
            }
            self.go_on(starts);
            self.way.evicted.truncate(evicted);
        }
    }

    /// Goes on with each set of `blockers` evicted that leaves them no more than so much `room`.
    fn evict_some(&mut self, starts: Window, blockers: &[Stay], room: u64) {
        let is_there =
            |stay: &&Stay| stay.mover.is_none_or(|handle| !self.way.evicted.contains(&handle));
        let stays: Stays = blockers.iter().filter(is_there).copied().collect();
        // Who is evicted so far, and who is still there. Those who are to stay have no mover.
        let mut pending = vec![(Stays::new(), stays)];
        let mut sets = if self.extent == Extent::Quick { QUICK_SETS } else { usize::MAX };
        while let Some((evicted, mut stays)) =
            pending.pop().filter(|_| sets > 0 && !self.budget.is_spent())
        {
            self.budget.spend(1 + stays.len() + evicted.len());
            let Some(slot) = first_overload(&stays, room) else {
                sets -= usize::from(evicted.len() > 1);
                self.evict_all(starts, &evicted);
                continue;
            };
            // One of those who hold that slot has to go. The largest either goes or stays.
            let candidates = stays
                .iter()
                .enumerate()
                .filter(|(_, stay)| stay.mover.is_some() && stay.slots.contains(slot));
            let largest = candidates
                .max_by_key(|(_, stay)| stay.places)
                .filter(|_| self.extent != Extent::Free);
            let Some((index, &stay)) = largest else { continue };
            stays[index].mover = None;
            pending.push((evicted.clone(), stays.clone()));
            stays.remove(index);
            pending.push((evicted.into_iter().chain([stay]).collect(), stays));
        }
    }

    /// Goes on to the next claim, or reports the way if every claim has its resource.
    fn go_on(&mut self, starts: Window) {
        let Some(starts) = self.ways.occupancy.view.on_step(&self.ways.prospect.demand, starts)
        else {
            return;
        };
        if self.way.resources.len() < self.claims.len() {
            return self.choose_resource(&[starts]);
        }
        (self.way.starts, self.reported) = (starts, self.reported + 1);
        (self.report)(&self.way, self.budget);
    }
}

/// The first slot in which `stays`, which are in order, take more places than there is `room` for.
fn first_overload(stays: &[Stay], room: u64) -> Option<Slot> {
    let mut ends: SmallVec<[_; 16]> =
        stays.iter().map(|stay| (stay.slots.to, u64::from(stay.places))).collect();
    ends.sort_unstable();
    let (mut ends, mut load) = (ends.into_iter().peekable(), 0);
    let overloading = stays.iter().find(|stay| {
        while let Some((_, places)) = ends.next_if(|&(end, _)| end <= stay.slots.from) {
            load -= places;
        }
        load += u64::from(stay.places);
        load > room
    });
    overloading.map(|stay| stay.slots.from)
}

/// Cuts `starts` into the ranges at which `claim` overlaps the same of `stays`, which are in order.
fn sweep(
    claim: &Claim,
    mut starts: Window,
    stays: &[Stay],
    mut visit: impl FnMut(Window, &[Stay]),
) {
    let meeting = |stay: &Stay| claim.starts_meeting(stay.slots);
    let (mut coming, mut met) = (stays.iter().copied().peekable(), SmallVec::<[Stay; 8]>::new());
    while !starts.is_empty() {
        while let Some(stay) = coming.next_if(|stay| meeting(stay).from <= starts.from) {
            met.push(stay);
        }
        met.retain(|stay| meeting(stay).to > starts.from);
        let one_joins = coming.peek().map_or(Slot::MAX, |stay| meeting(stay).from);
        let same =
            starts.before(met.iter().map(|stay| meeting(stay).to).fold(one_joins, Slot::min));
        visit(same, &met);
        starts.from = same.to;
    }
}
