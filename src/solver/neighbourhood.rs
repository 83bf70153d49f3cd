//! The part of the schedule that a search has read, track by track.
//!
//! It starts empty, and grows only when a search reaches its edge. So resources and times that nobody
//! involved can use cost nothing.

use std::ops::{ControlFlow, Index, IndexMut};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::budget::{Budget, Steps};
use super::track::{Stay, TaskId, Track, TrackId};
use crate::model::{Client, Window};
use crate::schedule::{
    Block, Claim, Handle, Load, Mobility, Occupant, ResourceId, ResourceSet, SeatSet, View,
};

/// The most steps for reading one window, so that a crowded one does not take the whole budget.
const WINDOW_STEPS: Steps = Steps(16_000);

/// The steps for reading one stay and putting it on its track.
const STAY_STEPS: usize = 2;

/// Room for so many is made at once. A day of a small practice has no more.
const USUAL_TRACKS: usize = 64;
const USUAL_TASKS: usize = 224;

#[derive(Clone)]
pub(super) struct Neighbourhood<'a> {
    pub view: View<'a>,
    pub budget: &'a Budget,
    tracks: Vec<Track>,
    /// By the position of the resource.
    resource_tracks: Vec<Option<TrackId>>,
    client_tracks: HashMap<Client, TrackId>,
    /// The appointment behind each task. The first task is the newcomer, which has none.
    movers: Vec<Option<Handle>>,
    tasks: HashMap<Handle, TaskId>,
    /// The seats whose stays have been read.
    loaded: SeatSet,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(view: View<'a>, budget: &'a Budget) -> Neighbourhood<'a> {
        let mut movers = Vec::with_capacity(USUAL_TASKS);
        movers.push(None);
        Neighbourhood {
            view,
            budget,
            tracks: Vec::with_capacity(USUAL_TRACKS),
            resource_tracks: Vec::new(),
            client_tracks: HashMap::new(),
            movers,
            tasks: HashMap::with_capacity(USUAL_TASKS),
            loaded: SeatSet::default(),
        }
    }

    /// The seats that have been read, and those of the clients' appointments that have.
    pub fn examined(&self) -> SeatSet {
        let mut seats = self.loaded.clone();
        let visits = self.client_tracks.values().flat_map(|&track| self[track].stays(Window::ALL));
        for occupant in visits.filter_map(|visit| self.view.occupant(visit.owner)) {
            if !occupant.loads().all(|load| seats.covers(load.slots, &load.resource.into())) {
                occupant.add_seat_to(&mut seats);
            }
        }
        seats
    }

    pub fn loaded(&self) -> &SeatSet {
        &self.loaded
    }

    /// How many tasks it has met.
    pub fn task_count(&self) -> usize {
        self.movers.len()
    }

    /// The appointment behind a task, unless that is the newcomer.
    pub fn occupant(&self, task: TaskId) -> Option<Occupant<'a>> {
        self.view.occupant((*self.movers.get(task.index())?)?)
    }

    /// The appointment behind a stay, if it can be moved.
    pub fn mover(&self, stay: &Stay) -> Option<Occupant<'a>> {
        self.occupant(stay.task?)
    }

    /// The claim that a movable stay serves, which the schedule has on `resource`.
    pub fn claim(&self, stay: &Stay, resource: ResourceId) -> Option<Claim> {
        self.mover(stay)?.claim_on(resource)
    }

    /// The track of `resource`, which is made if it has none yet.
    #[inline(always)]
    pub fn track_of(&mut self, resource: ResourceId) -> TrackId {
        self.known_track(resource).unwrap_or_else(|| self.add_track(resource))
    }

    #[inline(never)]
    fn add_track(&mut self, resource: ResourceId) -> TrackId {
        let catalog = self.view.catalog();
        let track = TrackId(self.tracks.len() as u32);
        self.tracks
            .push(Track::new(catalog.capacity(resource), catalog.shared().contains(resource)));
        if self.resource_tracks.len() <= resource.index() {
            self.resource_tracks
                .resize((resource.index() + 1).next_multiple_of(USUAL_TRACKS), None);
        }
        self.resource_tracks[resource.index()] = Some(track);
        track
    }

    #[inline]
    pub fn known_track(&self, resource: ResourceId) -> Option<TrackId> {
        *self.resource_tracks.get(resource.index())?
    }

    /// The track of `client`, which is made if they have none yet.
    pub fn track_of_client(&mut self, client: &Client) -> TrackId {
        *self.client_tracks.entry(client.clone()).or_insert_with(|| {
            self.tracks.push(Track::new(1, false));
            TrackId(self.tracks.len() as u32 - 1)
        })
    }

    /// The stays on `resource` that overlap `window`, of those that have been read.
    pub fn stays(
        &self,
        resource: ResourceId,
        window: Window,
    ) -> impl Iterator<Item = &Stay> + Clone {
        self.known_track(resource).into_iter().flat_map(move |track| self[track].stays(window))
    }

    /// Reads who holds `resources` during `window`, and tells whether it could read all of that.
    pub fn load(&mut self, window: Window, resources: &ResourceSet) -> bool {
        let budget = self.budget;
        budget.lend(WINDOW_STEPS, || self.load_all(window, resources))
    }

    /// The same, as far as the whole budget lasts.
    pub fn load_all(&mut self, window: Window, resources: &ResourceSet) -> bool {
        let view = self.view;
        let missing: SmallVec<[Block; 2]> = self.loaded.missing(window, resources).collect();
        for block in missing {
            let is_ordinary =
                |slots: Window| slots.from >= view.frozen_until && view.is_ordinary(slots);
            let stopped_at = view.tree().visit_stays(
                block.window,
                Some(&block.resources),
                |_| true,
                |slot, cell, slots| {
                    if self.budget.is_spent() {
                        return ControlFlow::Break(slot);
                    }
                    let track = self.track_of(cell.resource);
                    match slots.filter(|&slots| is_ordinary(slots) && !self[track].is_shared) {
                        Some(slots) => {
                            let stay = Stay { slots, places: 1, owner: cell.handle, task: None };
                            self.note_stay(track, stay, cell.mobility != Mobility::Fixed)
                        }
                        None => self.look_up_stay(track, cell.handle, cell.resource),
                    }
                    ControlFlow::Continue(())
                },
            );
            let end = stopped_at.break_value().unwrap_or(block.window.to);
            self.loaded.insert(block.window.before(end), &block.resources);
            if end < block.window.to {
                return false;
            }
        }
        true
    }

    /// Reads the appointments of `client` during `window`, and tells whether it could read them all.
    pub fn load_client(&mut self, client: &Client, window: Window) -> bool {
        let track = self.track_of_client(client);
        self.budget.spend(STAY_STEPS);
        for (handle, slots) in self.view.schedule.diary().attended(client, window) {
            if self.budget.is_spent() {
                return false;
            }
            if let Some(occupant) = self.view.occupant(handle) {
                self.note(track, &occupant, slots, 1);
            }
        }
        true
    }

    /// Puts a stay of `occupant` on a track, unless it is there already.
    pub fn note(&mut self, track: TrackId, occupant: &Occupant<'_>, slots: Window, places: u32) {
        let stay = Stay { slots, places, owner: occupant.handle, task: None };
        self.note_stay(track, stay, occupant.is_movable());
    }

    /// The same for the stay of an appointment on `resource`, where the index does not say enough.
    #[inline(never)]
    fn look_up_stay(&mut self, track: TrackId, owner: Handle, resource: ResourceId) {
        if let Some(occupant) = self.view.occupant(owner)
            && let Some(Load { slots, places, .. }) =
                occupant.loads().find(|load| load.resource == resource)
        {
            self.note(track, &occupant, slots, places);
        }
    }

    /// Puts `stay` on a track, and makes its owner a task if that `is_movable`.
    #[inline(always)]
    fn note_stay(&mut self, track: TrackId, mut stay: Stay, is_movable: bool) {
        self.budget.spend(STAY_STEPS);
        if is_movable {
            let next = TaskId::new(self.movers.len());
            stay.task = Some(*self.tasks.entry(stay.owner).or_insert(next));
            if stay.task == Some(next) {
                self.movers.push(Some(stay.owner));
            }
        }
        self[track].insert(stay);
    }

    /// `resources`, and all to which the appointments that hold them during `window` could be passed
    /// on. What happens on any other resource cannot make room there. They are read, unless there is
    /// too much to read.
    pub fn load_linked(&mut self, window: Window, resources: &ResourceSet) -> Option<ResourceSet> {
        let mut linked = resources.clone();
        let mut new = resources.clone();
        while !new.is_empty() {
            if !self.load(window, &new) {
                return None;
            }
            let known = linked.clone();
            if !self.view.catalog().in_service().is_subset(&known) {
                for resource in new.iter() {
                    for claim in
                        self.stays(resource, window).filter_map(|stay| self.claim(stay, resource))
                    {
                        self.budget.spend(1);
                        linked |= &claim.resources;
                    }
                }
            }
            new = &linked - &known;
        }
        Some(linked)
    }

    /// The longest stretches of `window` in which `resource` is open, as far as the budget lasts.
    pub fn open_runs(&self, resource: ResourceId, window: Window) -> SmallVec<[Window; 2]> {
        let mut runs = SmallVec::<[Window; 2]>::new();
        for run in self.view.rules().open_runs(resource, window) {
            self.budget.spend(2);
            match runs.last_mut() {
                _ if self.budget.is_spent() => break,
                Some(last) if last.to == run.from => last.to = run.to,
                _ => runs.push(run),
            }
        }
        runs
    }
}

impl Index<TrackId> for Neighbourhood<'_> {
    type Output = Track;

    #[inline]
    fn index(&self, track: TrackId) -> &Track {
        &self.tracks[track.0 as usize]
    }
}

impl IndexMut<TrackId> for Neighbourhood<'_> {
    #[inline]
    fn index_mut(&mut self, track: TrackId) -> &mut Track {
        &mut self.tracks[track.0 as usize]
    }
}
