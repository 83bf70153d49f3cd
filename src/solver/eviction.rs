//! Best-first search over cascades of evictions.
//!
//! ```text
//! slot        0 1 2 3 4 5 6
//! before      a a b . c c .      the newcomer needs three slots, from 0
//! step 1      n n n . c c .      evicts a and b
//! step 2      n n n a a . .      a evicts c
//! finish      n n n a a c c      c finds a free seat, and so does b, elsewhere
//! ```
//!
//! A step seats one party and evicts whoever is in the way. Nobody moves twice, so every
//! rearrangement is some cascade, and having tried them all proves that there is no room. A quick
//! search skips the cascades that resemble one already seen, and so gets much deeper.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::cascade::{Cascade, Party, Prospect};
use super::occupancy::Occupancy;
use super::ways::{Evicted, Extent, Way, Ways};
use super::{Budget, Cause, MoveLimit, Solution};
use crate::model::Length;
use crate::schedule::{Assignment, Demand, Direction};

/// The most that a quick search evicts in one step.
const QUICK_EVICTIONS: usize = 3;
/// How often a quick search follows up the same set of evicted appointments.
const QUICK_VISITS: u8 = 2;
/// The further moves to expect for each party that finds no free seat, beyond the first.
const MOVES_PER_STRANDED: usize = 3;

/// A position in the list of steps. It stands for the cascade that ends there, and `None` for the
/// empty one.
type StepId = Option<usize>;

struct Step {
    previous: StepId,
    prospect: Rc<Prospect>,
    seat: Assignment,
    evicted: Evicted,
}

/// What to do with a cascade. Of two with the same promise, the cheaper task comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// See whether all who are evicted find free seats.
    Finish,
    /// Try every seat for this party.
    Continue(Party),
}

struct Search<'s> {
    demand: &'s Demand,
    limit: MoveLimit,
    extent: Extent,
    steps: Vec<Step>,
    /// By the moves to expect.
    queue: BinaryHeap<Reverse<(usize, Task, StepId)>>,
    prospects: HashMap<Party, Rc<Prospect>>,
    /// How often each set of unseated parties has been queued.
    visits: HashMap<SmallVec<[Party; 4]>, u8>,
    /// What it would mean if the queue ran dry now.
    cause: Cause,
}

pub(super) fn search(
    occupancy: &mut Occupancy<'_>,
    demand: &Demand,
    limit: MoveLimit,
    extent: Extent,
    budget: &mut Budget,
) -> Result<Solution, Cause> {
    let mut search = Search {
        demand,
        limit,
        extent,
        steps: Vec::new(),
        queue: BinaryHeap::from([Reverse((0, Task::Continue(None), None))]),
        prospects: HashMap::new(),
        visits: HashMap::new(),
        cause: if extent == Extent::Quick { Cause::Effort } else { Cause::Full },
    };
    while let Some(Reverse((_, task, last))) = search.queue.pop() {
        match task {
            Task::Continue(party) => search.branch(occupancy, last, party, budget),
            Task::Finish => {
                if let Some(cascade) = search.finish(occupancy, last, budget) {
                    let cascade = search.gentlest(occupancy, cascade, budget);
                    return cascade.solution(occupancy).ok_or(Cause::Effort);
                }
            }
        }
        if budget.is_spent() {
            return Err(Cause::Effort);
        }
    }
    Err(search.cause)
}

impl Search<'_> {
    /// Of `best` and the other finished cascades with as many moves, the one that changes the
    /// fewest times.
    fn gentlest(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        mut best: Cascade,
        budget: &mut Budget,
    ) -> Cascade {
        while best.retimed() > 0
            && !budget.is_spent()
            && let Some(Reverse((moves, Task::Finish, last))) = self.queue.pop()
            && moves <= best.moves()
        {
            let other = self.finish(occupancy, last, budget);
            best = other.filter(|other| other.retimed() < best.retimed()).unwrap_or(best);
        }
        best
    }

    /// The cascade that ends with the step `last`, if all whom it evicts find free seats.
    fn finish(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        last: StepId,
        budget: &mut Budget,
    ) -> Option<Cascade> {
        let mut cascade = self.cascade(occupancy, last, budget);
        let mut stranded = SmallVec::<[Party; 4]>::new();
        for party in cascade.unseated() {
            let prospect = self.prospect(occupancy, party, budget);
            match (Ways { cascade: &cascade, occupancy, prospect: &prospect }).free_seat(budget) {
                Some(seat) => cascade.seat(prospect, seat),
                None => stranded.push(party),
            }
        }
        let Some((&first, others)) = stranded.split_first() else { return Some(cascade) };
        let expected = cascade.moves() + 1 + MOVES_PER_STRANDED * others.len();
        self.queue.push(Reverse((expected, Task::Continue(first), last)));
        None
    }

    /// Queues a step for each seat that `party` could take after the step `previous`.
    fn branch(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        previous: StepId,
        party: Party,
        budget: &mut Budget,
    ) {
        let cascade = self.cascade(occupancy, previous, budget);
        let prospect = self.prospect(occupancy, party, budget);
        let mut others = cascade.unseated();
        others.retain(|other| *other != party);
        let (view, extent) = (occupancy.view, self.extent);
        Ways { cascade: &cascade, occupancy, prospect: &prospect }.list(
            extent,
            budget,
            &mut |way, budget| {
                budget.spend(1);
                let moves = cascade.moves() + way.evicted.len();
                if !self.is_worth_trying(way, moves, previous, &others) {
                    return;
                }
                // The first and the last leave the most room in one piece, and are all that a quick
                // search tries, beside the time that the party would keep.
                let kept = prospect.demand.keeps.map_or(way.starts.from, |old| old.start);
                let starts = std::iter::successors(Some(way.starts.from), |&start| {
                    let later = view.on_step(
                        &prospect.demand,
                        way.starts.not_before(start.saturating_add(Length::ONE)),
                    );
                    let later = later.filter(|later| !later.is_empty())?;
                    Some(match extent {
                        Extent::Quick if later.contains(kept) => kept,
                        Extent::Quick => Direction::Backward.edge(later),
                        _ => later.from,
                    })
                });
                let starts = starts.filter(|&start| {
                    view.schedule.catalog().is_on_step(prospect.demand.terms.step(), start)
                });
                for seat in starts.filter_map(|start| way.at(start)) {
                    budget.spend(1);
                    if budget.is_spent() {
                        return;
                    }
                    self.queue.push(Reverse((moves, Task::Finish, Some(self.steps.len()))));
                    let (prospect, evicted) = (prospect.clone(), way.evicted.clone());
                    self.steps.push(Step { previous, prospect, seat, evicted });
                }
            },
        );
    }

    /// `way` would make so many `moves` in all, and leave `others` unseated besides those whom it
    /// evicts.
    fn is_worth_trying(
        &mut self,
        way: &Way,
        moves: usize,
        previous: StepId,
        others: &[Party],
    ) -> bool {
        if !self.limit.allows(moves) {
            self.cause = if self.cause == Cause::Full { Cause::Limit } else { self.cause };
            return false;
        }
        if self.extent == Extent::Exhaustive {
            return true;
        }
        if way.evicted.len() > QUICK_EVICTIONS && previous.is_some() {
            return false;
        }
        let unseated = others.iter().copied().chain(way.evicted.iter().copied().map(Some));
        let visits = self.visits.entry(unseated.collect()).or_default();
        *visits = visits.saturating_add(1);
        *visits <= QUICK_VISITS
    }

    fn cascade(&self, occupancy: &Occupancy<'_>, mut last: StepId, budget: &mut Budget) -> Cascade {
        let mut cascade = Cascade::default();
        while let Some(step) = last.and_then(|index| self.steps.get(index)) {
            cascade.evict(occupancy, &step.evicted);
            cascade.seat(step.prospect.clone(), step.seat);
            budget.spend(1 + step.evicted.len());
            last = step.previous;
        }
        cascade
    }

    fn prospect(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        party: Party,
        budget: &mut Budget,
    ) -> Rc<Prospect> {
        let prospect = self.prospects.entry(party).or_insert_with(|| {
            let view = occupancy.view;
            let mover =
                party.and_then(|handle| Some(view.mover(handle, view.schedule.entry(handle)?)));
            let demand = mover.unwrap_or_else(|| self.demand.clone());
            let prospect = Prospect::new(occupancy, demand, budget);
            if prospect.starts != prospect.demand.starts {
                self.cause = Cause::Effort;
            }
            Rc::new(prospect)
        });
        prospect.clone()
    }
}
