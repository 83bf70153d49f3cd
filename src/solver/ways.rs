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
use super::cascade::{Cascade, Stays};
use super::occupancy::{Occupancy, Stay};
use super::prospect::Prospect;
use crate::model::{Slot, Window};
use crate::schedule::{Assignment, Claim, Direction, Handle, ResourceId, ResourceSet};

/// How many sets of evictions a quick search tries, to make room on one resource with a capacity.
const QUICK_SETS: usize = 64;

pub(super) type Evicted = SmallVec<[Handle; 4]>;

/// Which ways to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Some that evict nobody, if there are any.
    Free,
    /// Those that differ in more than the choice of a further resource, and that evict at most so
    /// many from one track, unless they are the newcomer's.
    Quick(usize),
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
    /// The seats of `way` to try. Its first and last start leave the most room in one piece, and are
    /// all that a quick search takes, beside the time that the party would keep.
    pub fn seats(self, way: &Way, extent: Extent) -> impl Iterator<Item = Assignment> {
        let (view, demand) = (self.occupancy.view, &self.prospect.demand);
        let kept = demand.keeps.map_or(way.starts.from, |old| old.start);
        let starts = std::iter::successors(Some(way.starts.from), move |&start| {
            let later = view.on_step(demand, way.starts.not_before(start.saturating_add(1)));
            let later = later.filter(|later| !later.is_empty())?;
            Some(match extent {
                Extent::Quick(_) if later.contains(kept) => kept,
                Extent::Quick(_) => Direction::Backward.edge(later),
                _ => later.from,
            })
        });
        let is_on_step =
            move |&start: &Slot| view.schedule.catalog().is_on_step(demand.terms.step(), start);
        starts.filter(is_on_step).filter_map(|start| way.at(start))
    }

    /// Reports the ways that serve `claims` at one of `starts`, as far as the budget lasts. Both
    /// are the prospect's own, or narrower.
    pub fn list(
        self,
        claims: &[Claim],
        starts: &[Window],
        extent: Extent,
        budget: &mut Budget,
        report: &mut dyn FnMut(&Way, &mut Budget),
    ) {
        let way = Way { starts: Window::NONE, resources: SmallVec::new(), evicted: Evicted::new() };
        let most = match extent {
            Extent::Free => 0,
            Extent::Quick(most) if self.cascade.moves() > 0 => most,
            _ => usize::MAX,
        };
        let mut search =
            Search { ways: self, claims, extent, most, way, reported: 0, budget, report };
        if self.prospect.demand.terms.clients().is_empty() {
            return search.choose_resource(starts);
        }
        let attendance = Claim::new(ResourceSet::EMPTY, self.prospect.demand.main().length);
        let engagements = self.cascade.engagements(self.prospect, search.budget);
        for &starts in starts {
            sweep(&attendance, starts, &engagements, true, |starts, blockers| {
                search.evict_all(starts, blockers)
            });
        }
    }
}

struct Search<'s, 'a> {
    ways: Ways<'s, 'a>,
    claims: &'s [Claim],
    extent: Extent,
    /// The most that are evicted from one track.
    most: usize,
    /// As far as it has been chosen. Each method leaves it as it found it.
    way: Way,
    reported: usize,
    budget: &'s mut Budget,
    report: &'s mut dyn FnMut(&Way, &mut Budget),
}

impl Search<'_, '_> {
    /// Tries each resource for the next claim, first the one that the party has now and those
    /// of whom it evicts anyway.
    fn choose_resource(&mut self, starts: &[Window]) {
        let (Ways { cascade, occupancy, prospect }, index) = (self.ways, self.way.resources.len());
        let (claim, catalog) = (&self.claims[index], occupancy.view.schedule.catalog());
        let mut likely: SmallVec<[_; 4]> =
            prospect.demand.keeps.and_then(|old| old.resource(index)).into_iter().collect();
        if index > 0 {
            let evicted =
                self.way.evicted.iter().filter_map(|&handle| occupancy.view.schedule.entry(handle));
            for (resource, _) in evicted.flat_map(|entry| entry.stays()) {
                if !likely.contains(&resource) {
                    likely.push(resource);
                }
            }
        }
        likely.retain(|resource| claim.resources.contains(*resource));
        let others = claim.resources.iter().filter(|resource| !likely.contains(resource));
        let mut room = Stays::new();
        for resource in likely.iter().copied().chain(others) {
            if self.budget.is_spent() {
                return;
            }
            if self.way.resources.contains(&resource) {
                continue;
            }
            let (capacity, reported, mut is_clear) =
                (catalog.capacity(resource), self.reported, false);
            self.way.resources.push(resource);
            let is_shared = catalog.shared().contains(resource);
            let open = prospect.open_starts(resource);
            for &window in starts {
                let open = open[open.partition_point(|run| run.to <= window.from)..].iter();
                for run in open.take_while(|run| run.from < window.to) {
                    let run = run.intersection(window);
                    let stays =
                        cascade.stays(occupancy, resource, claim.footprints(run), &mut room);
                    self.budget.spend(1 + stays.len());
                    sweep(claim, run, stays, is_shared, |range, blockers| {
                        is_clear = index > 0
                            && starts == [range]
                            && blockers.iter().all(|stay| self.is_evicted(stay));
                        match capacity.saturating_sub(claim.places) {
                            0 => self.evict_all(range, blockers),
                            room => self.evict_some(range, blockers, room.into()),
                        }
                    });
                }
            }
            self.way.resources.pop();
            // Another further resource would only lead to the same evictions.
            if is_clear && self.reported > reported && self.extent != Extent::Exhaustive {
                return;
            }
        }
    }

    fn is_evicted(&self, stay: &Stay) -> bool {
        stay.mover.is_some_and(|handle| self.way.evicted.contains(&handle))
    }

    /// Goes on with all of `blockers` evicted, if they can be.
    #[inline]
    fn evict_all(&mut self, starts: Window, blockers: &[Stay]) {
        if blockers.len() <= self.most && blockers.iter().all(|stay| stay.mover.is_some()) {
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
        let stays: Stays = blockers.iter().filter(|stay| !self.is_evicted(stay)).copied().collect();
        // Who is evicted so far, and who is still there. Those who are to stay have no mover.
        let mut pending = vec![(Stays::new(), stays)];
        let mut sets =
            if matches!(self.extent, Extent::Quick(_)) { QUICK_SETS } else { usize::MAX };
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
    may_overlap: bool,
    mut visit: impl FnMut(Window, &[Stay]),
) {
    let meeting = |stay: &Stay| claim.starts_meeting(stay.slots);
    let (mut first, mut next) = (0, 0);
    while !starts.is_empty() {
        next += stays[next..].iter().take_while(|stay| meeting(stay).from <= starts.from).count();
        let is_met = |stay: &&Stay| meeting(stay).to > starts.from;
        first += stays[first..next].iter().take_while(|stay| !is_met(stay)).count();
        let near = &stays[first..next];
        let one_joins = stays.get(next).map_or(Slot::MAX, |stay| meeting(stay).from);
        let mut same = starts.before(one_joins);
        let some: Stays;
        let met = if may_overlap {
            // A short stay can have ended after a long one has begun.
            some = near.iter().filter(is_met).copied().collect();
            same = some.iter().fold(same, |same, stay| same.before(meeting(stay).to));
            &some
        } else {
            same = near.first().map_or(same, |stay| same.before(meeting(stay).to));
            near
        };
        visit(same, met);
        starts.from = same.to;
    }
}
