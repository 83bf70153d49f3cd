//! Tries every rearrangement with up to so many moves. Run with one move, then two and so on, it finds
//! the fewest moves, and proves that no fewer will do.
//!
//! ```text
//! slot        0 1 2 3 4 5 6
//! before      a a b . c c .      the newcomer needs three slots, from 0
//! node 1      n n n . c c .      n lifts a and b
//! node 2      n n n a a . .      a has no free seat, and lifts c
//! placement   n n n a a c c      c finds a free seat, and so does b, elsewhere
//! ```
//!
//! The search is depth first. Its *agenda* has the newcomer and the tasks that it has lifted. A node
//! takes a task from the agenda that lacks room, and branches on whom that task lifts. Nobody is
//! lifted twice, so every rearrangement is on some branch.
//!
//! A branch does not fix a seat. It *commits* the task to all the starts that lift the same others,
//! and leaves a resource open if the task only needs a free one. Only the compulsory part of those
//! seats goes on the tracks. When no task on the agenda lacks room by itself, `placement` looks for
//! seats that suit all of them together. So a long free stretch, or a hundred equal rooms, is one
//! branch and not a hundred.
//!
//! On a resource with a capacity, it is not obvious who is in the way. There a branch fixes the
//! start, and then branches again on who leaves the most overloaded slot.

use std::cmp::Reverse;
use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::domain::{Choice, DomainPage};
use super::outcome::Solution;
use super::placement::{self, Commitment, Flow, Incumbent, Item};
use super::problem::{Part, Parts, Problem, State, Task, Upset};
use super::track::{TaskId, TrackId, Usage};
use crate::model::{Slot, Window};
use crate::schedule::{Direction, Footprints};

/// The most moves that the search can be asked for. Each takes a few frames of the stack.
pub(super) const DEEPEST: u32 = 100;

/// How a search to one depth has ended.
#[derive(Debug)]
pub(super) enum Verdict {
    Found(Solution),
    /// No rearrangement with any number of moves makes room.
    Impossible,
    /// None with so few moves does.
    TooFew,
    /// It has found nothing, but has not tried everything. If it `was_cut`, more moves might help.
    Unproved {
        was_cut: bool,
    },
    OutOfSteps,
}

/// Which rearrangements a search tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    All,
    /// It follows only one of the branches that leave the same kinds of task without a seat. It then
    /// proves nothing, but gets much further, as a chain among appointments of one length needs.
    Sample,
}

/// The state of the search that lasts from one depth to the next.
#[derive(Default)]
pub(super) struct Memory {
    /// For each task that has been asked about: its [core](Search::core_of).
    cores: Vec<Option<Window>>,
}

/// Looks for a rearrangement with at most `depth` moves.
pub(super) fn search(
    problem: &mut Problem<'_>,
    memory: &mut Memory,
    depth: u32,
    extent: Extent,
) -> Verdict {
    let Some(newcomer) = problem.task(TaskId::NEWCOMER) else { return Verdict::OutOfSteps };
    let mark = problem.mark();
    let mut search = Search {
        problem,
        memory,
        agenda: vec![Item::new(newcomer)],
        incumbent: Incumbent::NONE,
        was_cut: false,
        is_exhaustive: extent == Extent::All,
        sampled: (extent == Extent::Sample).then(HashMap::new),
        free_starts_known: Vec::new(),
        branchings: 0,
    };
    let flow = search.explore(depth);
    let Search { incumbent, was_cut, is_exhaustive, .. } = search;
    problem.undo(mark);
    problem.neighbourhood.budget.take_back(incumbent.spared);
    match incumbent.solution {
        Some(solution) => Verdict::Found(solution),
        None if flow.is_break() => Verdict::OutOfSteps,
        None if !is_exhaustive => Verdict::Unproved { was_cut },
        None if was_cut => Verdict::TooFew,
        None => Verdict::Impossible,
    }
}

struct Search<'s, 'a> {
    problem: &'s mut Problem<'a>,
    memory: &'s mut Memory,
    agenda: Vec<Item>,
    incumbent: Incumbent,
    /// Whether the limit on moves has ended any branch. If not, more moves would not help.
    was_cut: bool,
    /// Whether it has left nothing out.
    is_exhaustive: bool,
    /// In a [sample](Extent::Sample): the most moves that were left when each set of tasks lacked room.
    sampled: Option<HashMap<u64, u32>>,
    /// For each domain: the branching during which it was last asked about, and whether it had a free
    /// start then.
    free_starts_known: Vec<(u64, bool)>,
    branchings: u64,
}

/// A branch in the making: the choices that have been made for one task, in one page of its domain.
struct Branch {
    /// Of the task on the agenda.
    position: usize,
    task: Rc<Task>,
    page: Rc<DomainPage>,
    /// For the claims so far. `None` stands for any resource that is free.
    choices: SmallVec<[Option<Choice>; 2]>,
    /// Which branching this is part of.
    branching: u64,
}

/// A seated task that is in the way of some starts.
#[derive(Clone, Copy)]
struct Blocker {
    task: TaskId,
    starts: u64,
    /// The starts that the later blockers of its list are in the way of.
    later: u64,
}

type Blockers = SmallVec<[Blocker; 12]>;

impl Search<'_, '_> {
    /// Goes on from the agenda as it is, with so many moves `left`.
    fn explore(&mut self, left: u32) -> Flow {
        self.problem.neighbourhood.budget.spend(1);
        if self.problem.neighbourhood.budget.is_spent() {
            return Flow::Break(());
        }
        let mut needy = self.tasks_without_room(left);
        if needy.is_empty() {
            placement::place_all(self.problem, &mut self.agenda, &mut self.incumbent)?;
            // If they do not fit together, one of those that are to blame has to lift somebody.
            let is_needy = |&position: &usize| {
                self.agenda[position].is_involved && self.agenda[position].commitment.is_none()
            };
            needy = (0..self.agenda.len()).filter(is_needy).collect();
        } else if left > 0 && self.resembles_an_earlier_node(&needy, left) {
            return Flow::Continue(());
        }
        // The hardest task goes first, so that a branch that must fail does so early.
        let hardness = |&position: &usize| {
            let task = &self.agenda[position].task;
            let domain = self.problem.domain(task);
            (
                !domain.is_partial,
                task.demand.main().held(),
                task.demand.main().places,
                Reverse(domain.size),
            )
        };
        let Some(position) = needy.iter().copied().max_by_key(hardness) else {
            return Flow::Continue(());
        };
        self.is_exhaustive &= !self.problem.domain(&self.agenda[position].task).is_partial;
        if left == 0 {
            // The placement has failed if any of these lacks a seat, so it may be one that is partial.
            self.is_exhaustive &=
                needy.iter().all(|&it| !self.problem.domain(&self.agenda[it].task).is_partial);
            self.was_cut = true;
            return Flow::Continue(());
        }
        self.branch(position, left)
    }

    /// The positions of the uncommitted tasks that have no free start. With no moves `left`, one such
    /// task is enough to know.
    fn tasks_without_room(&mut self, left: u32) -> SmallVec<[usize; 4]> {
        let mut needy = SmallVec::new();
        for position in (0..self.agenda.len()).rev() {
            let has_room = |search: &Self| {
                search.problem.has_free_start(&search.agenda[position].task, search.incumbent.upset)
            };
            if self.agenda[position].commitment.is_some() || has_room(self) {
                continue;
            }
            if !(placement::widen(self.problem, &self.agenda, position) && has_room(self)) {
                needy.push(position);
                if left == 0 {
                    break;
                }
            }
        }
        needy
    }

    /// Whether a sample has already been where tasks like the `needy` ones lacked room, with at least
    /// as many moves `left`.
    fn resembles_an_earlier_node(&mut self, needy: &[usize], left: u32) -> bool {
        let Some(sampled) = &mut self.sampled else { return false };
        let fingerprint = |&position: &usize| {
            let task = &self.agenda[position].task;
            let own = if task.clients.is_empty() { 0 } else { task.id.index() as u64 };
            scramble(own << 32 | task.domain.0 as u64)
        };
        let most_left =
            sampled.entry(needy.iter().map(fingerprint).fold(0, u64::wrapping_add)).or_default();
        let is_known = *most_left >= left;
        *most_left = left.max(*most_left);
        is_known
    }

    /// Tries every way for the task at `position` to get a seat.
    fn branch(&mut self, position: usize, left: u32) -> Flow {
        let task = self.agenda[position].task.clone();
        self.branchings += 1;
        let branching = self.branchings;
        let mut pages = 0..;
        while let Some(page) = pages.next().and_then(|index| self.problem.page(&task, index)) {
            let mut starts = page.starts & task.starts_below(self.incumbent.upset, page.number());
            let mut blockers = Blockers::new();
            for &client in &task.clients {
                self.find_blockers(client, page.attended, &mut starts, &mut blockers);
            }
            if task.clients.len() > 1 {
                // An appointment that has two of the clients was found twice.
                blockers.sort_by_key(|blocker| blocker.task);
                blockers.dedup_by_key(|blocker| blocker.task);
            }
            sum_up(&mut blockers);
            let branch = &mut Branch {
                position,
                task: task.clone(),
                page,
                choices: SmallVec::new(),
                branching,
            };
            let unblocked = self.lift_blockers(branch, &blockers, starts, left)?;
            self.choose_resource(branch, unblocked, left)?;
        }
        Flow::Continue(())
    }

    /// Takes those out of `starts` that something immovable on `track` is in the way of, and appends
    /// the seated tasks that are in the way of the others. The track has one place.
    #[inline]
    fn find_blockers(
        &self,
        track: TrackId,
        footprints: Footprints,
        starts: &mut u64,
        blockers: &mut Blockers,
    ) {
        let track = &self.problem.neighbourhood[track];
        if track.changes > 0 {
            *starts = track.with_room(footprints, *starts, 1, |usage| usage.firm);
        }
        if *starts == 0 {
            return;
        }
        let known = blockers.len();
        for stay in track.stays(footprints.span(*starts)) {
            let blocked = footprints.meeting(stay.slots);
            match stay.task.map(|task| (task, self.problem.state(task))) {
                Some((_, State::Lifted)) => {}
                Some((task, State::Seated)) => {
                    blockers.push(Blocker { task, starts: blocked, later: 0 })
                }
                Some((_, State::Kept)) | None => *starts &= !blocked,
            }
        }
        self.problem.neighbourhood.budget.spend(1 + (blockers.len() - known) / 2);
    }

    /// Branches on the resource for the next claim of the task.
    fn choose_resource(&mut self, branch: &mut Branch, starts: u64, left: u32) -> Flow {
        if starts == 0 {
            return Flow::Continue(());
        }
        let claim = branch.choices.len();
        let page = branch.page.clone();
        let Some(choices) = page.claims.get(claim) else {
            return self.commit(branch, starts, left);
        };
        let has_one_place = |choice: &Choice| !self.problem.neighbourhood[choice.track].is_shared;
        let free = self.problem.free_for_claim(&page, claim, starts, has_one_place);
        branch.choices.push(None);
        self.choose_resource(branch, free, left)?;
        // Among resources with one place, only a move can add anything to those that are free.
        let is_settled = left == 0 && self.was_cut && !page.has_capacities;
        for choice in choices.all.iter().filter(|_| !is_settled) {
            let is_taken = branch.choices[..claim]
                .iter()
                .flatten()
                .any(|earlier| earlier.resource == choice.resource);
            let mut starts = starts & choice.open;
            if starts == 0 || is_taken {
                continue;
            }
            if self.problem.neighbourhood.budget.is_spent() {
                return Flow::Break(());
            }
            branch.choices[claim] = Some(*choice);
            let track = &self.problem.neighbourhood[choice.track];
            if track.is_shared {
                self.problem.neighbourhood.budget.spend(1);
                starts = track.with_room(page.held, starts, choices.places, |usage| usage.firm);
                for start in Direction::of(branch.task.demand.prefer).bits(starts) {
                    self.choose_resource(branch, 1 << start, left)?;
                }
            } else {
                let mut blockers = Blockers::new();
                self.find_blockers(choice.track, page.held, &mut starts, &mut blockers);
                sum_up(&mut blockers);
                // The starts that nobody blocks were among the free ones above.
                self.lift_blockers(branch, &blockers, starts, left)?;
            }
        }
        branch.choices.pop();
        Flow::Continue(())
    }

    /// Branches on each set of `blockers` that is in the way of some of `starts`. Returns the starts
    /// that none of them is in the way of.
    fn lift_blockers(
        &mut self,
        branch: &mut Branch,
        blockers: &[Blocker],
        mut starts: u64,
        left: u32,
    ) -> Flow<u64> {
        for (index, blocker) in blockers.iter().enumerate() {
            let mut blocked = starts & blocker.starts;
            starts &= !blocker.starts;
            let affordable = match left {
                0 => 0,
                1 => blocked & !blocker.later,
                _ => blocked,
            };
            self.was_cut |= affordable != blocked;
            if affordable == 0 || left == 1 && self.would_upset_too_much(branch, blocker.task) {
                continue;
            }
            let Some(task) = self.problem.task(blocker.task) else { return Flow::Break(()) };
            blocked = affordable & !self.pointless_starts(branch, &task, left);
            if blocked == 0 {
                continue;
            }
            let mark = self.problem.mark();
            self.problem.lift(&task);
            self.agenda.push(Item::new(task));
            let cleared = self.lift_blockers(branch, &blockers[index + 1..], blocked, left - 1)?;
            self.choose_resource(branch, cleared, left - 1)?;
            self.agenda.pop();
            self.problem.undo(mark);
        }
        Flow::Continue(starts)
    }

    /// Whether lifting `blocker` as the last move cannot beat the best solution so far. That is so if
    /// the best solution changes at most one time, and `blocker` would have to change its own. Finding
    /// this out is much quicker than working the task out.
    #[inline]
    fn would_upset_too_much(&self, branch: &Branch, blocker: TaskId) -> bool {
        self.incumbent.upset <= Upset::NEW_TIME
            && match branch.choices.last() {
                Some(Some(choice)) => !self.problem.might_change_resource(blocker, choice.resource),
                // It is in the way because it has one of the clients.
                _ => true,
            }
    }

    /// The starts of a branch for which lifting `blocker` cannot lead to a solution with the fewest
    /// moves, if so many are `left`.
    #[inline]
    fn pointless_starts(&mut self, branch: &Branch, blocker: &Task, left: u32) -> u64 {
        if !self.problem.can_move(blocker) {
            return u64::MAX;
        }
        let Some(home) =
            blocker.home.filter(|_| blocker.has_one_track() && branch.task.has_one_track())
        else {
            return 0;
        };
        let mut pointless = 0;
        if is_dominated(&branch.task, blocker) {
            pointless |= branch.page.number().bits(Window::at(home.start, 1));
        }
        // With the last move, the blocker needs a seat that is free already, or one beside the task.
        if left == 1
            && !self.has_free_start(blocker, branch.branching)
            && let Some(core) = self.core_of(blocker)
        {
            self.was_cut = true;
            pointless |= branch.page.held.meeting(core);
        }
        pointless
    }

    /// [`Problem::has_free_start`] for a task with one track, remembered for the length of a branching.
    fn has_free_start(&mut self, task: &Task, branching: u64) -> bool {
        let domain = task.domain.0;
        if self.free_starts_known.len() <= domain {
            self.free_starts_known.resize(domain + 1, (0, false));
        }
        if self.free_starts_known[domain].0 != branching {
            self.free_starts_known[domain] =
                (branching, self.problem.has_free_start(task, Upset::UNBOUNDED));
        }
        self.free_starts_known[domain].1
    }

    /// The *core* of a seated task with one track: from the latest beginning to the earliest end that
    /// it can have on that track while nobody else moves. Another task fits beside it only by ending
    /// before the first, or beginning after the second. It is unknown if the search has changed the track.
    fn core_of(&mut self, task: &Task) -> Option<Window> {
        let track = task.parts.first()?.track;
        if self.problem.neighbourhood[track].changes > 0 || self.problem.domain(task).is_partial {
            return None;
        }
        if let Some(&Some(core)) = self.memory.cores.get(task.id.index()) {
            return Some(core);
        }
        let resource = task.home?.main;
        let mark = self.problem.mark();
        self.problem.lift(task);
        let mut core = Window::new(Slot(0), Slot::MAX);
        for page in &self.problem.domain(task).pages {
            let free = page.claims[0]
                .find(resource)
                .map_or(0, |choice| self.problem.free_on(page, 0, choice, page.starts));
            if free != 0 {
                core = core.intersection(page.held.compulsory_part(free));
            }
        }
        self.problem.undo(mark);
        self.memory.cores.resize(self.problem.neighbourhood.task_count(), None);
        self.memory.cores[task.id.index()] = Some(core);
        Some(core)
    }

    /// Commits the task of a finished branch to `starts`, and goes on from there.
    fn commit(&mut self, branch: &Branch, starts: u64, left: u32) -> Flow {
        let Branch { position, task, page, choices, .. } = branch;
        let mut compulsory_parts = Parts::new();
        let slots = page.held.compulsory_part(starts);
        for (choice, claim) in choices.iter().zip(&page.claims) {
            compulsory_parts.extend(choice.map(|choice| Part {
                track: choice.track,
                slots,
                places: claim.places.into(),
            }));
        }
        let slots = page.attended.compulsory_part(starts);
        compulsory_parts.extend(task.clients.iter().map(|&track| Part { track, slots, places: 1 }));
        compulsory_parts.retain(|part| !part.slots.is_empty());

        let mark = self.problem.mark();
        self.problem.put(&compulsory_parts, Usage::fixed);
        let is_shared = |part: &Part| self.problem.neighbourhood[part.track].is_shared;
        let shares: Parts = compulsory_parts.iter().copied().filter(is_shared).collect();
        let resources = choices.iter().map(|choice| Some(choice.as_ref()?.resource)).collect();
        self.agenda[*position].commitment =
            Some(Commitment { page: page.clone(), starts, resources, compulsory_parts });
        self.relieve(task, &shares, left)?;
        self.agenda[*position].commitment = None;
        self.problem.undo(mark);
        Flow::Continue(())
    }

    /// Branches on who leaves, for as long as the `shares` that `task` has taken overload their tracks.
    fn relieve(&mut self, task: &Task, shares: &[Part], left: u32) -> Flow {
        let neighbourhood = &self.problem.neighbourhood;
        let overload =
            |share: &Part| Some((*share, neighbourhood[share.track].worst_overload(share.slots)?));
        let Some((share, worst)) = shares.iter().find_map(overload) else {
            return self.explore(left);
        };
        neighbourhood.budget.spend(1);
        if left == 0 {
            self.was_cut = true;
            return Flow::Continue(());
        }
        let slot = Window::at(worst.from, 1);
        let stays = neighbourhood[share.track].stays(slot);
        let mut present: SmallVec<[_; 16]> =
            stays.filter_map(|stay| Some((stay.task?, stay.places))).collect();
        neighbourhood.budget.spend(1 + present.len() / 4);
        present.retain(|&mut (other, _)| self.problem.state(other) == State::Seated);
        present.sort_by_key(|&(_, places)| Reverse(places));

        let mut tried = SmallVec::<[Rc<Task>; 8]>::new();
        let before_keeping = self.problem.mark();
        for (other, _) in present {
            let Some(other) = self.problem.task(other) else { return Flow::Break(()) };
            let is_twin = |earlier: &Rc<Task>| {
                earlier.domain == other.domain
                    && earlier.parts == other.parts
                    && earlier.home == other.home
            };
            let is_pointless = !self.problem.can_move(&other)
                || tried.iter().any(is_twin)
                || other.parts[..] == [share] && is_dominated(task, &other);
            if !is_pointless {
                let mark = self.problem.mark();
                self.problem.lift(&other);
                self.agenda.push(Item::new(other.clone()));
                self.relieve(task, shares, left - 1)?;
                self.agenda.pop();
                self.problem.undo(mark);
            }
            // Every rearrangement in which it leaves has now been tried.
            self.problem.keep(&other);
            tried.push(other);
            let track = &self.problem.neighbourhood[share.track];
            if track.usage(slot).any(|(_, usage)| usage.firm > track.capacity) {
                break;
            }
        }
        self.problem.undo(before_keeping);
        Flow::Continue(())
    }
}

/// Whether `task` would gain nothing by taking exactly the seat of `other`. Wherever `other` went
/// then, `task` could have gone itself, with one move fewer.
#[inline]
fn is_dominated(task: &Task, other: &Task) -> bool {
    task.has_one_track()
        && other.has_one_track()
        && (task.domain == other.domain || task.demand.is_as_free_as(&other.demand))
}

/// Works out [`Blocker::later`].
#[inline]
fn sum_up(blockers: &mut [Blocker]) {
    let mut later = 0;
    for blocker in blockers.iter_mut().rev() {
        blocker.later = later;
        later |= blocker.starts;
    }
}

/// Spreads a number over all bits, the same way on every machine, so that sums of a few differ.
pub(super) fn scramble(number: u64) -> u64 {
    let product = number.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (product ^ product >> 29).wrapping_mul(product | 1)
}
