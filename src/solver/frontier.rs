//! The cascades that a search has yet to look at, in the order in which it will.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::HashMap;

use super::Budget;
use super::cascade::{Cascade, Party};
use super::occupancy::Occupancy;
use super::prospect::Prospect;
use super::ways::Evicted;
use crate::model::{Length, Window};
use crate::schedule::{Assignment, Handle};

/// How many moves a deep search would make to find all the slots that the newcomer needs.
const MOVES_PER_LENGTH: u64 = 4;

/// How a search goes about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    /// The fewest moves first. Of the cascades that leave the same parties unseated, it follows so
    /// many.
    Quick(u8),
    /// The same, but first those that have used the most free slots. This gathers scattered gaps.
    Deep(u8),
    /// The fewest moves first, skipping nothing.
    Exhaustive,
}

impl Manner {
    /// How many cascades it follows of those that leave the same parties unseated, unless all.
    pub fn visits(self) -> Option<u8> {
        let (Manner::Quick(visits) | Manner::Deep(visits)) = self else { return None };
        Some(visits)
    }
}

/// A position in the list of steps. It stands for the cascade that ends there, and `None` for the
/// empty one.
pub(super) type StepId = Option<u32>;

/// The lower it is, the sooner a cascade is looked at. It is no less than the moves to expect.
pub(super) type Rank = u32;

/// Seats one party, and evicts whoever is in the way.
pub(super) struct Step {
    pub previous: StepId,
    pub prospect: Rc<Prospect>,
    pub seat: Assignment,
    pub evicted: Evicted,
}

/// What to do with a cascade. Of two with the same rank, the cheaper task comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// See whether all who are evicted find free seats.
    Finish,
    /// Try the seats for this party, on its main resources after the first so many.
    Continue(Party, u16),
}

pub(super) struct Frontier {
    pub manner: Manner,
    /// The newcomer's.
    length: Length,
    /// Each with its debt: how many slots of that length the cascade has yet to find. Only a deep
    /// search keeps count.
    steps: Vec<(Step, Length)>,
    queue: BinaryHeap<Reverse<(Rank, Task, StepId)>>,
    /// How often each set of unseated parties has been queued with each debt, by a fingerprint.
    seen: HashMap<u64, u8>,
}

impl Frontier {
    /// Holds the empty cascade, in which a newcomer of this `length` has no seat yet.
    pub fn new(manner: Manner, length: Length) -> Frontier {
        let queue = BinaryHeap::from([Reverse((1, Task::Continue(None, 0), None))]);
        Frontier { manner, length, steps: Vec::new(), queue, seen: HashMap::new() }
    }

    /// The rank of the next task.
    pub fn next_rank(&self) -> Option<Rank> {
        self.queue.peek().map(|Reverse((rank, ..))| *rank)
    }

    pub fn pop(&mut self) -> Option<(Rank, Task, StepId)> {
        self.queue.pop().map(|Reverse(next)| next)
    }

    /// Queues a task that was taken out, with the same rank.
    pub fn put_back(&mut self, rank: Rank, task: Task, last: StepId) {
        self.queue.push(Reverse((rank, task, last)));
    }

    /// Queues a task for the cascade that ends with `last`, and is expected to take so many `moves`.
    pub fn push(&mut self, moves: usize, task: Task, last: StepId) {
        let distance = MOVES_PER_LENGTH * self.debt(last).0 / self.length.0;
        self.put_back((moves as u64 + distance).try_into().unwrap_or(Rank::MAX), task, last);
    }

    /// Queues the cascade that ends with a new step, and has so many `moves`.
    pub fn extend(&mut self, moves: usize, step: Step, occupancy: &Occupancy<'_>) {
        let mut debt = self.debt(step.previous);
        if debt > Length(0) {
            let taken = Window::at(step.seat.start, step.prospect.demand.main().length);
            let evicted = step
                .evicted
                .iter()
                .filter_map(|&handle| occupancy.view.schedule.entry(handle)?.slots());
            let cleared: u64 = evicted.map(|slots| slots.intersection(taken).length().0).sum();
            debt.0 = debt.0.saturating_sub(taken.length().0.saturating_sub(cleared));
        }
        self.steps.push((step, debt));
        self.push(moves, Task::Finish, Some(self.steps.len() as u32 - 1));
    }

    /// Whether a step after `previous` that leaves these `unseated` is worth following.
    #[inline]
    pub fn is_new<'a>(
        &mut self,
        previous: StepId,
        unseated: impl Iterator<Item = &'a Handle>,
    ) -> bool {
        let add = |sum: u64, handle: &Handle| sum.wrapping_add(scramble(handle.0));
        let Some(most) = self.manner.visits() else { return true };
        let seen = self.seen.entry(unseated.fold(self.debt(previous).0, add)).or_default();
        *seen = seen.saturating_add(1);
        *seen <= most
    }

    /// Makes `cascade` the one that ends with the step `last`.
    pub fn retrace(
        &self,
        cascade: &mut Cascade,
        mut last: StepId,
        occupancy: &Occupancy<'_>,
        budget: &mut Budget,
    ) {
        cascade.clear();
        while let Some((step, _)) = self.step(last) {
            cascade.evict(occupancy, &step.evicted);
            cascade.seat(step.prospect.clone(), step.seat);
            budget.spend(1 + step.evicted.len());
            last = step.previous;
        }
    }

    #[inline]
    fn debt(&self, last: StepId) -> Length {
        match self.manner {
            Manner::Deep(_) => self.step(last).map_or(self.length, |&(_, debt)| debt),
            _ => Length(0),
        }
    }

    fn step(&self, id: StepId) -> Option<&(Step, Length)> {
        self.steps.get(id? as usize)
    }
}

/// Spreads a number over all bits, the same way on every machine, so that sums of a few differ.
fn scramble(number: u32) -> u64 {
    let product = (u64::from(number) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (product ^ product >> 29).wrapping_mul(product | 1)
}
