//! Best-first search over cascades of evictions.
//!
//! A step seats one party and evicts whoever is in the way. Nobody moves twice, so every
//! rearrangement is some cascade, and having tried them all proves that there is no room.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use smallvec::SmallVec;

use super::board::{Board, Stay};
use super::trial::{Party, Prospect, Trial};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Handle, ResourceId};
use crate::solver::Wish;
use crate::solver::chain::{Cause, Chain};

/// The most that a quick search evicts in one step.
const QUICK_EVICTIONS: usize = 3;
/// How often a quick search follows up the same set of evicted appointments.
const QUICK_VISITS: u8 = 2;
/// The further moves to expect for each party that finds no free seat, beyond the first.
const MOVES_PER_STRANDED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Thoroughness {
    /// Skips the cascades that resemble one already seen, and so gets much deeper.
    Quick,
    Exhaustive,
}

struct Step {
    previous: Option<usize>,
    party: Party,
    lane: ResourceId,
    slots: Window,
    evicted: SmallVec<[Handle; 4]>,
}

/// What to do with a cascade. Of two with the same promise, the cheaper task comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// See whether all who are evicted find free seats.
    Finish,
    /// Try every seat for this party.
    Continue(Party),
}

struct Search<'s, 'a> {
    board: &'s mut Board<'a>,
    wish: &'s Wish,
    limit: usize,
    thoroughness: Thoroughness,
    steps: Vec<Step>,
    /// By the moves to expect; each names the last step of its cascade.
    queue: BinaryHeap<Reverse<(usize, Task, Option<usize>)>>,
    prospects: HashMap<Party, Rc<Prospect>>,
    visits: HashMap<SmallVec<[Party; 4]>, u8>,
    /// What it would mean if the queue ran dry now.
    cause: Cause,
}

pub(super) fn search(
    board: &mut Board<'_>,
    wish: &Wish,
    limit: u32,
    thoroughness: Thoroughness,
) -> Result<Chain, Cause> {
    let mut search = Search {
        board,
        wish,
        limit: limit as usize,
        thoroughness,
        steps: Vec::new(),
        queue: BinaryHeap::from([Reverse((0, Task::Continue(None), None))]),
        prospects: HashMap::new(),
        visits: HashMap::new(),
        cause: if thoroughness == Thoroughness::Quick { Cause::Effort } else { Cause::Full },
    };
    while let Some(Reverse((_, task, last))) = search.queue.pop() {
        match task {
            Task::Continue(party) => search.branch(last, party),
            Task::Finish => {
                if let Some(chain) = search.finish(last) {
                    return Ok(chain);
                }
            }
        }
        if search.board.is_spent() {
            return Err(Cause::Effort);
        }
    }
    Err(search.cause)
}

impl Search<'_, '_> {
    fn finish(&mut self, last: Option<usize>) -> Option<Chain> {
        let mut trial = self.trial(last);
        let mut stranded = SmallVec::<[Party; 4]>::new();
        for party in trial.unseated() {
            let prospect = self.prospect(party);
            match trial.free_seat(self.board, &prospect) {
                Some(it) => {
                    trial.seat(party, it.lane, Window::at(it.start, prospect.wish.length), &[])
                }
                None => stranded.push(party),
            }
        }
        let Some((&first, others)) = stranded.split_first() else { return trial.chain() };
        let expected = trial.moves() + 1 + MOVES_PER_STRANDED * others.len();
        self.queue.push(Reverse((expected, Task::Continue(first), last)));
        None
    }

    fn branch(&mut self, previous: Option<usize>, party: Party) {
        let (trial, prospect) = (self.trial(previous), self.prospect(party));
        let mut others = trial.unseated();
        others.retain(|other| *other != party);
        for lane in prospect.wish.lanes.iter() {
            for &window in &prospect.windows {
                for run in self.board.open_runs(lane, window) {
                    let stays = trial.stays(self.board, lane, run);
                    for (starts, blockers) in blockers(run, prospect.wish.length, &stays) {
                        let evicted = blockers.iter().map(|stay| stay.mover).collect();
                        let Some(evicted): Option<SmallVec<_>> = evicted else { continue };
                        let slots = Window::at(starts.from, prospect.wish.length);
                        let step = Step { previous, party, lane, slots, evicted };
                        self.offer(step, starts, trial.moves(), &others);
                    }
                }
                if self.board.is_spent() {
                    return;
                }
            }
        }
    }

    /// Queues `step` at those of `starts` that are worth trying.
    fn offer(&mut self, step: Step, starts: Window, moves_before: usize, others: &[Party]) {
        self.board.spend(1);
        let moves = moves_before + step.evicted.len();
        if moves > self.limit {
            self.cause = if self.cause == Cause::Full { Cause::Limit } else { self.cause };
            return;
        }
        let mut stride = 1;
        if self.thoroughness == Thoroughness::Quick {
            if step.evicted.len() > QUICK_EVICTIONS && step.previous.is_some() {
                return;
            }
            let evicted = step.evicted.iter().copied().map(Some);
            let visits =
                self.visits.entry(others.iter().copied().chain(evicted).collect()).or_default();
            if *visits == QUICK_VISITS {
                return;
            }
            *visits += 1;
            // The first and the last leave the most room in one piece.
            stride = usize::try_from(starts.length().0 - 1).unwrap_or(usize::MAX).max(1);
        }
        for start in (starts.from.0..starts.to.0).step_by(stride) {
            self.board.spend(1);
            if self.board.is_spent() {
                return;
            }
            self.queue.push(Reverse((moves, Task::Finish, Some(self.steps.len()))));
            let slots = Window::at(start, step.slots.length());
            self.steps.push(Step { slots, evicted: step.evicted.clone(), ..step });
        }
    }

    fn trial(&mut self, mut last: Option<usize>) -> Trial {
        let mut trial = Trial::default();
        while let Some(step) = last.and_then(|index| self.steps.get(index)) {
            trial.seat(step.party, step.lane, step.slots, &step.evicted);
            self.board.spend(1 + step.evicted.len());
            last = step.previous;
        }
        trial
    }

    fn prospect(&mut self, party: Party) -> Rc<Prospect> {
        let prospect = self.prospects.entry(party).or_insert_with(|| {
            let diary = self.board.diary;
            let entry = party.and_then(|handle| diary.schedule.entry(handle));
            let wish = entry.map_or_else(|| self.wish.clone(), |entry| diary.mover(&entry.terms));
            Rc::new(Prospect::new(self.board, wish))
        });
        if prospect.windows != prospect.wish.windows {
            self.cause = Cause::Effort;
        }
        prospect.clone()
    }
}

/// Cuts the starts in `run` into the ranges at which `length` slots overlap the same stays.
fn blockers(
    run: Window,
    length: Length,
    stays: &[Stay],
) -> impl Iterator<Item = (Window, &[Stay])> {
    let first_to_meet = move |slot: Slot| slot.saturating_sub(length.0 - 1);
    let mut starts = run.before(first_to_meet(run.to));
    let (mut first, mut end) = (0, 0);
    std::iter::from_fn(move || {
        if starts.is_empty() {
            return None;
        }
        end += stays[end..]
            .iter()
            .take_while(|it| first_to_meet(it.slots.from) <= starts.from)
            .count();
        first += stays[first..end].iter().take_while(|it| it.slots.to <= starts.from).count();
        let one_leaves = stays[first..end].first().map_or(Slot::MAX, |stay| stay.slots.to);
        let one_joins = stays.get(end).map_or(Slot::MAX, |stay| first_to_meet(stay.slots.from));
        let same = starts.before(one_leaves.min(one_joins));
        starts.from = same.to;
        Some((same, &stays[first..end]))
    })
}
