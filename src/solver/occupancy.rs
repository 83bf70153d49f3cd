//! The part of the schedule that a search has read, resource by resource.

use std::ops::ControlFlow;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::{Budget, Steps, View};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Block, Claim, Demand, Entry, Handle, ResourceId, ResourceSet, SeatSet};

/// The most stays read for one window. Of a wider one only the beginning is searched, so that
/// reading it does not take the whole budget.
const WINDOW_STAYS: Steps = Steps(8_192);

/// The slots for which an appointment holds one resource.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stay {
    pub slots: Window,
    pub places: u32,
    /// `None` if it cannot be moved.
    pub mover: Option<Handle>,
}

#[derive(Clone)]
pub(super) struct Occupancy<'a> {
    pub view: View<'a>,
    /// For each resource, the position of its row. One that has none gets the first, which is empty.
    positions: Vec<u16>,
    rows: Vec<Row>,
    known: HashSet<(Handle, ResourceId)>,
    loaded: SeatSet,
    reads: usize,
    /// The seats that were looked at in the index alone, and those of the engagements that were read.
    pub consulted: SeatSet,
}

#[derive(Clone, Default)]
struct Row {
    /// In the order in which they begin.
    stays: Vec<Stay>,
    /// The longest of them if they can overlap, and otherwise 0.
    longest: Length,
}

impl<'a> Occupancy<'a> {
    pub fn new(view: View<'a>) -> Occupancy<'a> {
        Occupancy {
            view,
            positions: Vec::new(),
            rows: vec![Row::default()],
            known: HashSet::new(),
            loaded: SeatSet::default(),
            reads: 0,
            consulted: SeatSet::default(),
        }
    }

    pub fn loaded(&self) -> &SeatSet {
        &self.loaded
    }

    /// How often it has gone to the index.
    pub fn reads(&self) -> usize {
        self.reads
    }

    /// Reads who holds `resources` during `window`, and returns how much of it that was possible for.
    pub fn load(&mut self, window: Window, resources: &ResourceSet, budget: &mut Budget) -> Window {
        budget.lend(WINDOW_STAYS, |budget| self.load_all(window, resources, budget))
    }

    /// The same, as far as the whole budget lasts.
    pub fn load_all(
        &mut self,
        window: Window,
        resources: &ResourceSet,
        budget: &mut Budget,
    ) -> Window {
        let view = self.view;
        let missing: SmallVec<[Block; 2]> = self.loaded.missing(window, resources).collect();
        self.reads += usize::from(!missing.is_empty());
        for block in missing {
            let stopped_at = view.schedule.tree().visit(
                block.window,
                Some(&block.resources),
                |_| true,
                |slot, cell| {
                    if budget.is_spent() {
                        return ControlFlow::Break(slot);
                    }
                    budget.spend(1);
                    if self.known.insert((cell.handle, cell.resource))
                        && let Some(entry) = view.schedule.entry(cell.handle)
                        && let Some((_, slots, places)) =
                            entry.loads().find(|&(held, ..)| held == cell.resource)
                    {
                        let mover = view.is_movable(entry).then_some(cell.handle);
                        self.put(cell.resource, Stay { slots, places, mover });
                    }
                    ControlFlow::Continue(())
                },
            );
            let end = stopped_at.break_value().unwrap_or(block.window.to);
            self.loaded.insert(block.window.before(end), &block.resources);
            if end < block.window.to {
                return window.before(end);
            }
        }
        window
    }

    /// `resources`, and all to which those who hold them during `window` could be passed on. What
    /// happens on any other cannot make room there. They are loaded, unless there is too much.
    pub fn load_linked(
        &mut self,
        window: Window,
        resources: &ResourceSet,
        budget: &mut Budget,
    ) -> Option<ResourceSet> {
        let all = self.view.schedule.catalog().in_service();
        let (mut linked, mut new) = (resources.clone(), resources.clone());
        while !new.is_empty() {
            if self.load(window, &new, budget) != window {
                return None;
            }
            let known = linked.clone();
            for resource in new.iter().take_while(|_| !all.is_subset(&known)) {
                let stays = self.stays(resource, window);
                budget.spend(stays.len());
                let claims = stays.iter().filter_map(|stay| self.claim(stay, resource));
                claims.for_each(|claim| linked |= &claim.resources);
            }
            new = &linked - &known;
        }
        Some(linked)
    }

    /// Reads the other appointments of the clients of `demand` that it would meet at `starts`.
    pub fn load_engagements(
        &mut self,
        demand: &Demand,
        starts: &[Window],
        budget: &mut Budget,
    ) -> Vec<Stay> {
        let (view, mut stays) = (self.view, Vec::new());
        for engagement in starts.iter().flat_map(|&starts| view.engagements(demand, starts)) {
            budget.spend(1);
            self.consulted.insert_seat_of(engagement.entry);
            stays.push(Stay {
                slots: engagement.slots,
                places: 1,
                mover: view.is_movable(engagement.entry).then_some(engagement.handle),
            });
        }
        stays.sort_unstable_by_key(|stay| (stay.slots, stay.mover));
        stays.dedup_by_key(|stay| (stay.slots, stay.mover));
        stays
    }

    /// Whose stay it is, if they can be moved.
    pub fn mover(&self, stay: &Stay) -> Option<&'a Entry> {
        self.view.schedule.entry(stay.mover?)
    }

    /// The claim that a movable stay serves, which the schedule has on `resource`.
    pub fn claim(&self, stay: &Stay, resource: ResourceId) -> Option<Claim> {
        self.mover(stay)?.claim_on(resource, self.view.schedule.catalog())
    }

    /// The stays on `resource` that overlap `window`, which must have been loaded. If it has a
    /// capacity, some that end earlier may be among them.
    #[inline]
    pub fn stays(&self, resource: ResourceId, window: Window) -> &[Stay] {
        let rest = self.stays_from(resource, window.from);
        &rest[..rest.iter().take_while(|stay| stay.slots.from < window.to).count()]
    }

    /// The first of those.
    pub fn first_stay(&self, resource: ResourceId, window: Window) -> Option<&Stay> {
        self.stays_from(resource, window.from).first().filter(|stay| stay.slots.from < window.to)
    }

    #[inline]
    fn stays_from(&self, resource: ResourceId, slot: Slot) -> &[Stay] {
        let position = self.positions.get(resource.index()).copied().unwrap_or(0);
        let Row { stays, longest } = &self.rows[usize::from(position)];
        let has_ended =
            |stay: &Stay| stay.slots.to.max(stay.slots.from.saturating_add(*longest)) <= slot;
        &stays[stays.partition_point(has_ended)..]
    }

    /// The longest stretches of `window` in which `resource` is open, as far as the budget lasts.
    pub fn open_runs(
        &self,
        resource: ResourceId,
        window: Window,
        budget: &mut Budget,
    ) -> SmallVec<[Window; 2]> {
        let mut runs = SmallVec::<[Window; 2]>::new();
        for run in self.view.schedule.open_runs(resource, window) {
            budget.spend(1);
            match runs.last_mut() {
                _ if budget.is_spent() => break,
                Some(last) if last.to == run.from => last.to = run.to,
                _ => runs.push(run),
            }
        }
        runs
    }

    /// Those of `starts` at which `resource` is open for `claim`, as far as the budget lasts.
    pub fn open_starts(
        &self,
        claim: &Claim,
        resource: ResourceId,
        starts: Window,
        budget: &mut Budget,
    ) -> SmallVec<[Window; 2]> {
        let mut runs = self.open_runs(resource, claim.slots(starts), budget);
        runs.iter_mut().for_each(|run| *run = claim.starts_inside(*run));
        runs.retain(|run| !run.is_empty());
        if claim.before.max(claim.after) == Length(0) {
            return runs;
        }
        // A buffer may lie outside the opening hours, but not in a closure.
        let closed = |run| self.view.schedule.closed_windows(resource, claim.footprints(run));
        runs.into_iter()
            .flat_map(|run| run.gaps(closed(run).map(|window| claim.starts_meeting(window))))
            .collect()
    }

    pub fn put(&mut self, resource: ResourceId, stay: Stay) {
        let is_shared = self.view.schedule.catalog().shared().contains(resource);
        let row = self.row(resource);
        row.stays
            .insert(row.stays.partition_point(|other| other.slots.from <= stay.slots.from), stay);
        if is_shared {
            row.longest = row.longest.max(stay.slots.length());
        }
    }

    /// Takes off `resource` the stays that overlap `window`.
    pub fn take(&mut self, resource: ResourceId, window: Window) -> Vec<Stay> {
        self.row(resource).stays.extract_if(.., |stay| stay.slots.overlaps(window)).collect()
    }

    fn row(&mut self, resource: ResourceId) -> &mut Row {
        if self.positions.len() <= resource.index() {
            self.positions.resize(resource.index() + 1, 0);
        }
        let position = &mut self.positions[resource.index()];
        if *position == 0 {
            *position = self.rows.len() as u16;
            self.rows.push(Row { stays: Vec::with_capacity(8), longest: Length(0) });
        }
        &mut self.rows[usize::from(*position)]
    }
}
