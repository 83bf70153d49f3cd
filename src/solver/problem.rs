//! A small scheduling problem, extracted from the schedule: tasks, their domains, and the tracks that
//! they compete for. Everyone else is fixed load on those tracks.
//!
//! A search *lifts* tasks off their seats and puts load on tracks. Every such change goes on a
//! *trail*, so that the search can go back to an earlier [`Mark`].

use std::ops::Add;
use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::domain::{Choice, Domain, DomainPage};
use super::neighbourhood::Neighbourhood;
use super::outcome::Solution;
use super::track::{TaskId, TrackId, Usage};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Assignment, Demand, PageNumber, ResourceId, SeatSet};

/// Working out a task's demand takes about this many steps.
const TASK_STEPS: usize = 6;

pub(super) struct Problem<'a> {
    pub neighbourhood: Neighbourhood<'a>,
    newcomer: &'a Demand,
    /// By [`TaskId`]. A task is worked out only when a search first considers moving it.
    tasks: Vec<Option<Rc<Task>>>,
    /// By [`TaskId`]. A task that is beyond the end is seated.
    states: Vec<State>,
    domains: Vec<Domain>,
    /// The first task that had each domain that tasks can share, by the hull of its starts and its length.
    shapes: HashMap<(Window, Length), Vec<Rc<Task>>>,
    trail: Vec<Change>,
    /// The resources from which tasks have been lifted. Only those can have more room than before.
    opened: Vec<ResourceId>,
    /// The day of the last task that was worked out. The next is likely to be on the same day.
    last_day: Window,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DomainId(pub usize);

pub(super) struct Task {
    pub id: TaskId,
    pub demand: Demand,
    pub domain: DomainId,
    pub clients: SmallVec<[TrackId; 2]>,
    /// Its seat in the schedule. The newcomer has none.
    pub home: Option<Assignment>,
    /// What it takes of each track on that seat.
    pub parts: Parts,
    /// The start that its client has been told, if there is one, and the day of that.
    told: Option<(Slot, Window)>,
}

/// So many places of one track, during some slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Part {
    pub track: TrackId,
    pub slots: Window,
    pub places: i64,
}

pub(super) type Parts = SmallVec<[Part; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// It is on its seat, and may be lifted.
    Seated,
    Lifted,
    /// It is on its seat, and stays there.
    Kept,
}

enum Change {
    Usage(TrackId, Window, Usage),
    /// The state that a task had before.
    State(TaskId, State),
}

/// A point that the problem can be [taken back to](Problem::undo).
#[derive(Clone, Copy)]
pub(super) struct Mark {
    trail: usize,
    opened: usize,
}

/// How much some moves disturb their clients. Fewer changes of time come first, and then fewer
/// changes of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Upset {
    new_times: u32,
    new_days: u32,
}

impl Upset {
    pub const NONE: Upset = Upset { new_times: 0, new_days: 0 };
    pub const NEW_TIME: Upset = Upset { new_times: 1, new_days: 0 };
    const NEW_DAY: Upset = Upset { new_times: 1, new_days: 1 };
    /// More than any moves can cause.
    pub const UNBOUNDED: Upset = Upset { new_times: u32::MAX, new_days: 0 };

    /// What one move can cause, from the least up.
    pub const OF_ONE_MOVE: [Upset; 3] = [Upset::NONE, Upset::NEW_TIME, Upset::NEW_DAY];

    /// What is left of a sum without one `part` of it.
    pub fn without(self, part: Upset) -> Upset {
        Upset {
            new_times: self.new_times - part.new_times,
            new_days: self.new_days - part.new_days,
        }
    }
}

impl Add for Upset {
    type Output = Upset;

    fn add(self, other: Upset) -> Upset {
        Upset {
            new_times: self.new_times + other.new_times,
            new_days: self.new_days + other.new_days,
        }
    }
}

impl Task {
    /// The starts of `page` that would cause each [upset of one move](Upset::OF_ONE_MOVE).
    #[inline]
    pub fn starts_by_upset(&self, page: PageNumber) -> [u64; 3] {
        let Some((start, day)) = self.told else { return [u64::MAX, 0, 0] };
        let same_time = page.bits(Window::at(start, Length::ONE));
        let same_day = page.bits(day) | same_time;
        [same_time, same_day & !same_time, !same_day]
    }

    /// The starts of `page` that would cause less upset than `bound`.
    #[inline]
    pub fn starts_below(&self, bound: Upset, page: PageNumber) -> u64 {
        if bound > Upset::NEW_DAY {
            return u64::MAX;
        }
        let classes = Upset::OF_ONE_MOVE.into_iter().zip(self.starts_by_upset(page));
        classes.filter(|&(upset, _)| upset < bound).fold(0, |all, (_, starts)| all | starts)
    }

    /// The resource that it would rather keep for the claim at this position.
    pub fn own_resource(&self, claim: usize) -> Option<ResourceId> {
        self.home.or(self.demand.keeps)?.resource(claim)
    }

    /// Whether it needs one resource and no client.
    pub fn has_one_track(&self) -> bool {
        self.demand.claims.len() == 1 && self.clients.is_empty()
    }
}

impl<'a> Problem<'a> {
    pub fn new(neighbourhood: Neighbourhood<'a>, newcomer: &'a Demand) -> Problem<'a> {
        Problem {
            neighbourhood,
            newcomer,
            tasks: Vec::new(),
            states: Vec::new(),
            domains: Vec::new(),
            shapes: HashMap::new(),
            trail: Vec::new(),
            opened: Vec::new(),
            last_day: Window::NONE,
        }
    }

    /// The task with this number. It is `None` only if the budget runs out while it is worked out.
    #[inline]
    pub fn task(&mut self, id: TaskId) -> Option<Rc<Task>> {
        match self.tasks.get(id.index()) {
            Some(Some(task)) => Some(task.clone()),
            _ => self.work_out(id),
        }
    }

    #[inline(never)]
    fn work_out(&mut self, id: TaskId) -> Option<Rc<Task>> {
        self.neighbourhood.budget.spend(TASK_STEPS);
        let occupant = self.neighbourhood.occupant(id);
        let demand = occupant.map_or_else(|| self.newcomer.clone(), |occupant| occupant.demand());
        let home = occupant.map(|occupant| occupant.seat);
        let told = home.or(demand.keeps).map(|seat| seat.start);
        let known_domains = self.domains.len();
        let domain = self.domain_of(id, &demand, told)?;
        let clients = demand
            .clients()
            .iter()
            .map(|client| self.neighbourhood.track_of_client(client))
            .collect();
        let told = told.map(|start| (start, self.day_of(start)));
        let mut task = Task { id, demand, domain, clients, home, parts: Parts::new(), told };
        self.load_clients(&task, 0)?;
        if let Some(occupant) = occupant {
            // All of its stays have to be on their tracks before it can be lifted off them.
            occupant
                .seat
                .resources()
                .for_each(|resource| _ = self.neighbourhood.track_of(resource));
            task.parts = self.parts(&task, occupant.seat);
            for part in &task.parts {
                self.neighbourhood.note(part.track, &occupant, part.slots, part.places as u32);
            }
        }
        let task = Rc::new(task);
        if domain.0 >= known_domains
            && !self.domain(&task).is_partial
            && !self.domain(&task).is_pruned
        {
            let shape = (task.demand.hull(), task.demand.main().length);
            self.shapes.entry(shape).or_default().push(task.clone());
        }
        self.tasks.resize(self.neighbourhood.task_count(), None);
        self.tasks[id.index()] = Some(task.clone());
        Some(task)
    }

    fn day_of(&mut self, slot: Slot) -> Window {
        if !self.last_day.contains(slot) {
            self.last_day = self.neighbourhood.view.catalog().day_of(slot);
        }
        self.last_day
    }

    fn domain_of(&mut self, task: TaskId, demand: &Demand, told: Option<Slot>) -> Option<DomainId> {
        let mut similar =
            self.shapes.get(&(demand.hull(), demand.main().length)).into_iter().flatten();
        if let Some(twin) = similar.find(|other| other.demand.has_domain_of(demand)) {
            return Some(twin.domain);
        }
        let domain = Domain::read(&mut self.neighbourhood, demand, told, task == TaskId::NEWCOMER);
        if self.neighbourhood.budget.is_spent() {
            return None;
        }
        self.domains.push(domain);
        Some(DomainId(self.domains.len() - 1))
    }

    /// Reads the other appointments of a task's clients, for the pages of its domain from `first` on.
    fn load_clients(&mut self, task: &Task, first: usize) -> Option<()> {
        for page in &self.domains[task.domain.0].pages[first..] {
            let span = page.attended.span(page.starts);
            if !task
                .demand
                .clients()
                .iter()
                .all(|client| self.neighbourhood.load_client(client, span))
            {
                return None;
            }
        }
        Some(())
    }

    /// Reads more of a partial domain, beside `slots`. Tells whether it has grown.
    pub fn widen(&mut self, task: &Task, slots: Window) -> bool {
        let domain = &mut self.domains[task.domain.0];
        let known = domain.pages.len();
        let has_grown = domain.widen(&mut self.neighbourhood, &task.demand, slots)
            && self.load_clients(task, known).is_some();
        if !has_grown {
            self.domains[task.domain.0].pages.truncate(known);
        }
        has_grown
    }

    #[inline]
    pub fn domain(&self, task: &Task) -> &Domain {
        &self.domains[task.domain.0]
    }

    /// The page of a task's domain at this position.
    pub fn page(&self, task: &Task, position: usize) -> Option<Rc<DomainPage>> {
        self.domain(task).pages.get(position).cloned()
    }

    /// How many different things the tasks ask for that have been worked out. A task with clients
    /// counts by itself.
    pub fn variety(&self) -> usize {
        self.domains.len()
            + self.tasks.iter().flatten().filter(|task| !task.clients.is_empty()).count()
    }

    /// Whether a task has any seat besides its own.
    pub fn can_move(&self, task: &Task) -> bool {
        let domain = self.domain(task);
        let is_home = |page: &Rc<DomainPage>| {
            task.home.is_some_and(|home| {
                page.number().slot(page.starts.trailing_zeros()) == home.start
                    && page
                        .claims
                        .iter()
                        .zip(home.resources())
                        .all(|(claim, own)| claim.find(own).is_some())
            })
        };
        domain.is_partial || domain.size > 1 || !domain.pages.iter().all(is_home)
    }

    /// Whether a seated task might find another resource in the place of `resource`, without changing
    /// its time or lifting anyone. A yes may be wrong, but a no is certain.
    pub fn might_change_resource(&self, task: TaskId, resource: ResourceId) -> bool {
        let Some(occupant) = self.neighbourhood.occupant(task) else { return true };
        let Some(mut claim) = occupant.claim_on(resource) else { return true };
        let view = self.neighbourhood.view;
        self.neighbourhood.budget.spend(2 + claim.resources.len() / 16);
        claim.resources.remove(resource);
        let mut vacated = occupant.seat.resources().chain(self.opened.iter().copied());
        view.peers.is_some()
            || claim.resources.overlaps(view.catalog().shared())
            || vacated.any(|other| claim.resources.contains(other))
            || view.tree().is_any_idle(&claim.resources, claim.footprint(occupant.seat.start))
    }

    /// What a task would take of each track on `seat`, which is in its domain.
    pub fn parts(&self, task: &Task, seat: Assignment) -> Parts {
        let mut parts = Parts::new();
        for (claim, resource) in task.demand.claims.iter().zip(seat.resources()) {
            let part = |track| Part {
                track,
                slots: claim.footprint(seat.start),
                places: claim.places.into(),
            };
            if let Some(track) = self.neighbourhood.known_track(resource) {
                parts.push(part(track));
            }
        }
        let slots = Window::at(seat.start, task.demand.main().length);
        task.clients.iter().for_each(|&track| parts.push(Part { track, slots, places: 1 }));
        parts
    }

    #[inline]
    pub fn state(&self, task: TaskId) -> State {
        self.states.get(task.index()).copied().unwrap_or(State::Seated)
    }

    fn set_state(&mut self, task: TaskId, state: State) {
        if self.states.len() <= task.index() {
            self.states.resize(self.neighbourhood.task_count(), State::Seated);
        }
        let old = std::mem::replace(&mut self.states[task.index()], state);
        self.trail.push(Change::State(task, old));
    }

    /// Takes a seated task off its seat.
    pub fn lift(&mut self, task: &Task) {
        self.set_state(task.id, State::Lifted);
        self.put(&task.parts, |places| Usage::movable(-places));
        for resource in task.home.iter().flat_map(|home| home.resources()) {
            if !self.opened.contains(&resource) {
                self.opened.push(resource);
            }
        }
    }

    /// Decides that a seated task stays where it is.
    pub fn keep(&mut self, task: &Task) {
        self.set_state(task.id, State::Kept);
        self.put(&task.parts, |places| Usage { firm: places, ..Usage::default() });
    }

    /// Changes the profile under each of `parts`, by the `usage` for its places.
    #[inline]
    pub fn put(&mut self, parts: &[Part], usage: impl Fn(i64) -> Usage) {
        self.neighbourhood.budget.spend(parts.len());
        for &Part { track, slots, places } in parts {
            self.neighbourhood[track].add(slots, usage(places));
            self.neighbourhood[track].changes += 1;
            self.trail.push(Change::Usage(track, slots, usage(places)));
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), opened: self.opened.len() }
    }

    /// Takes back every change since `mark`.
    pub fn undo(&mut self, mark: Mark) {
        self.opened.truncate(mark.opened);
        while self.trail.len() > mark.trail
            && let Some(change) = self.trail.pop()
        {
            match change {
                Change::State(task, old) => self.states[task.index()] = old,
                Change::Usage(track, slots, usage) => {
                    self.neighbourhood[track].add(slots, usage.negated());
                    self.neighbourhood[track].changes -= 1;
                }
            }
        }
    }

    /// Those of `starts` at which a task's clients are free.
    #[inline]
    pub fn with_free_clients(&self, task: &Task, page: &DomainPage, starts: u64) -> u64 {
        self.neighbourhood.budget.spend(task.clients.len() / 2);
        let narrow = |starts, &client: &TrackId| {
            self.neighbourhood[client].with_room(page.attended, starts, 1, |usage| usage.load)
        };
        task.clients.iter().fold(starts, narrow)
    }

    /// Those of `starts` at which the resource of `choice` has room for the claim at this position.
    #[inline]
    pub fn free_on(&self, page: &DomainPage, claim: usize, choice: &Choice, starts: u64) -> u64 {
        let track = &self.neighbourhood[choice.track];
        if track.changes == 0 {
            return starts & choice.free;
        }
        self.neighbourhood.budget.spend(1);
        track.with_room(page.held, starts & choice.open, page.claims[claim].places, |usage| {
            usage.load
        })
    }

    /// The choices for a claim that may have room now. Some may come twice.
    #[inline]
    pub fn hopeful_choices<'p>(
        &'p self,
        page: &'p DomainPage,
        claim: usize,
    ) -> impl Iterator<Item = &'p Choice> {
        let choices = &page.claims[claim];
        self.opened.iter().filter_map(|&resource| choices.find(resource)).chain(&choices.vacant)
    }

    /// Those of `starts` at which some resource that `is_allowed` has room for a claim.
    #[inline]
    pub fn free_for_claim(
        &self,
        page: &DomainPage,
        claim: usize,
        starts: u64,
        is_allowed: impl Fn(&Choice) -> bool,
    ) -> u64 {
        let mut unserved = starts;
        for choice in self.hopeful_choices(page, claim).filter(|choice| is_allowed(choice)) {
            if unserved == 0 {
                break;
            }
            unserved &= !self.free_on(page, claim, choice, unserved);
        }
        starts & !unserved
    }

    /// Those of `starts` at which each of a task's tracks has room. Two claims may still be counting
    /// on the same resource.
    #[inline]
    pub fn free_starts(&self, task: &Task, page: &DomainPage, mut starts: u64) -> u64 {
        self.neighbourhood.budget.spend(1);
        for claim in 0..page.claims.len() {
            starts = self.free_for_claim(page, claim, starts, |_| true);
        }
        self.with_free_clients(task, page, starts)
    }

    /// Whether a task has such a start that causes less upset than `bound`.
    pub fn has_free_start(&self, task: &Task, bound: Upset) -> bool {
        let has_one = |page: &Rc<DomainPage>| {
            self.free_starts(task, page, page.starts & task.starts_below(bound, page.number())) != 0
        };
        self.domain(task).pages.iter().any(has_one)
    }

    /// The solution in which these tasks take these seats, if the newcomer is among them.
    pub fn solution(&self, seats: impl Iterator<Item = (TaskId, Assignment)>) -> Option<Solution> {
        let mut assignment = None;
        let mut moves = Vec::new();
        for (task, seat) in seats {
            match self.neighbourhood.occupant(task) {
                None => assignment = Some(seat),
                Some(occupant) if occupant.seat != seat => moves.push((occupant.handle, seat)),
                Some(_) => {}
            }
        }
        Some(Solution { assignment: assignment?, moves })
    }

    /// Every seat on which the outcome of the searches so far depends.
    pub fn examined(&self) -> SeatSet {
        let mut seats = self.neighbourhood.examined();
        // A closed seat is in no domain and so was never read, but opening it could help.
        let mut is_done = vec![false; self.domains.len()];
        for task in self.tasks.iter().flatten() {
            if !std::mem::replace(&mut is_done[task.domain.0], true) {
                for (window, resources) in task.demand.footprints() {
                    if !seats.covers(window, resources) {
                        seats.insert(window, resources);
                    }
                }
            }
        }
        seats
    }
}
