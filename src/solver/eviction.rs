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
//! rearrangement is some cascade, and having tried them all proves that there is no room. In any
//! other [`Manner`] a search skips those that resemble one already seen, and so gets much further.

use std::mem::take;
use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::cascade::{Cascade, Party};
use super::frontier::{Frontier, Manner, Rank, Step, StepId, Task};
use super::occupancy::Occupancy;
use super::prospect::{Kinds, Prospect};
use super::ways::{Extent, Ways};
use super::{Budget, Cause, MoveLimit, Solution, Steps};
use crate::schedule::Demand;

/// The resources that are tried first for the newcomer. Each further lot is twice as many.
const FIRST_LOT: u16 = 4;
/// The further moves to expect for each party that finds no free seat, beyond the first.
const MOVES_PER_STRANDED: usize = 3;
/// Among so many, a search can get far enough to be worth the whole budget.
const FEW_PARTIES: usize = 32;
/// For finding a cascade that changes fewer times than the first.
const GENTLENESS: Steps = Steps(4_000);
/// Among parties that are interchangeable there is soon nothing new to try. So a search that skips
/// takes only the first of these, and the second for each [kind](Kinds) of party that it meets.
const PATIENCE: [Steps; 2] = [Steps(6_000), Steps(1_000)];

pub(super) struct Search<'s> {
    pub demand: &'s Demand,
    pub limit: MoveLimit,
    frontier: Frontier,
    /// The one that is being looked at.
    cascade: Cascade,
    prospects: HashMap<Party, Rc<Prospect>>,
    kinds: Kinds,
    /// What it would mean if the frontier ran dry now.
    cause: Cause,
    /// Whether the budget has run out in the middle of a task.
    is_cut_short: bool,
}

impl<'s> Search<'s> {
    pub fn new(demand: &'s Demand, limit: MoveLimit, manner: Manner) -> Search<'s> {
        Search {
            demand,
            limit,
            frontier: Frontier::new(manner, demand.main().length),
            cascade: Cascade::default(),
            prospects: HashMap::new(),
            kinds: Kinds::default(),
            cause: if manner == Manner::Exhaustive { Cause::Full } else { Cause::Effort },
            is_cut_short: false,
        }
    }

    /// Tries the cascades of a single move. [`Search::run`] can go on from there.
    pub fn single_move(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        budget: &mut Budget,
    ) -> Option<Solution> {
        let cascade = self.next_finished(occupancy, 1, false, budget)?;
        self.gentlest(occupancy, cascade, budget)
    }

    pub fn run(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        budget: &mut Budget,
    ) -> Result<Solution, Cause> {
        match self.next_finished(occupancy, Rank::MAX, false, budget) {
            Some(cascade) => self.gentlest(occupancy, cascade, budget).ok_or(Cause::Effort),
            None => Err(if self.is_done() { self.cause } else { Cause::Effort }),
        }
    }

    /// Whether it has come to its end, or has met only a few parties.
    pub fn is_small(&self) -> bool {
        self.is_done() || self.prospects.len() <= FEW_PARTIES
    }

    /// Whether it has tried all that it would.
    fn is_done(&self) -> bool {
        !self.is_cut_short && self.frontier.next_rank().is_none()
    }

    /// Notes in `occupancy` the seats that it has looked at without reading them.
    pub fn account(&self, occupancy: &mut Occupancy<'_>) {
        let mut parts: Vec<_> = (self.prospects.values())
            .flat_map(|prospect| prospect.demand.footprints())
            .filter(|(window, resources)| !occupancy.loaded().covers(*window, resources))
            .collect();
        parts.sort_unstable_by_key(|&(window, _)| window);
        parts.dedup();
        parts
            .into_iter()
            .for_each(|(window, resources)| occupancy.consulted.insert(window, resources));
    }

    /// The next cascade, up to the rank `most`, in which everyone is seated, and if `is_gentle` at
    /// the time that they would keep.
    fn next_finished(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        most: Rank,
        is_gentle: bool,
        budget: &mut Budget,
    ) -> Option<Cascade> {
        let granted = budget.left().0;
        while self.frontier.next_rank().is_some_and(|rank| rank <= most) && !self.is_cut_short {
            let is_tired = most > 1
                && self.patience().is_some_and(|patience| granted - budget.left().0 > patience.0);
            if budget.is_spent() || is_tired {
                break;
            }
            let ((rank, task, last), mut cascade) = (self.frontier.pop()?, take(&mut self.cascade));
            self.frontier.retrace(&mut cascade, last, occupancy, budget);
            match task {
                Task::Continue(party, passed) => {
                    if let Some(passed) =
                        self.branch(&cascade, occupancy, last, party, passed, budget)
                    {
                        self.frontier.put_back(rank, Task::Continue(party, passed), last);
                    }
                }
                Task::Finish if !self.limit.allows(cascade.moves()) => {}
                Task::Finish => {
                    if self.finish(&mut cascade, occupancy, last, is_gentle, budget) {
                        return Some(cascade);
                    }
                }
            }
            // What was being read or listed is incomplete, so the search cannot go on from here.
            (self.cascade, self.is_cut_short) = (cascade, budget.is_spent());
        }
        None
    }

    /// The steps after which a search that skips has most likely seen all that there is to see.
    fn patience(&self) -> Option<Steps> {
        let variety = self.kinds.variety() * u64::from(self.frontier.manner.visits()?);
        Some(Steps(PATIENCE[0].0 + PATIENCE[1].0 * variety))
    }

    /// Of `best` and the other finished cascades with as many moves, the one that changes the
    /// fewest times.
    fn gentlest(
        &mut self,
        occupancy: &mut Occupancy<'_>,
        mut best: Cascade,
        budget: &mut Budget,
    ) -> Option<Solution> {
        budget.lend(GENTLENESS, |budget| {
            while best.retimed() > 0
                && let Some(other) =
                    self.next_finished(occupancy, best.moves() as Rank, best.retimed() == 1, budget)
            {
                if other.retimed() < best.retimed() && other.moves() <= best.moves() {
                    best = other;
                }
            }
        });
        best.solution(occupancy)
    }

    /// Gives free seats to all whom `cascade` evicts, and tells whether each has found one.
    /// Otherwise it is queued to be continued.
    fn finish(
        &mut self,
        cascade: &mut Cascade,
        occupancy: &mut Occupancy<'_>,
        last: StepId,
        is_gentle: bool,
        budget: &mut Budget,
    ) -> bool {
        let may_go_on =
            self.frontier.manner == Manner::Exhaustive || self.limit.allows(cascade.moves() + 1);
        let mut stranded = SmallVec::<[Party; 4]>::new();
        for party in cascade.unseated() {
            let prospect = self.prospect(occupancy, party, budget);
            prospect.read(occupancy, &cascade.touched, budget);
            let ways = Ways { cascade, occupancy, prospect: &prospect };
            let keeps_time = is_gentle && prospect.demand.keeps.is_some();
            let seat = if keeps_time { ways.at_its_time(budget) } else { ways.refuge(budget) };
            match seat {
                // What has not been read looks free.
                _ if budget.is_spent() => return false,
                Some(seat) => cascade.seat(prospect, seat),
                None if may_go_on => stranded.push(party),
                None => return false,
            }
        }
        let Some((&first, others)) = stranded.split_first() else { return true };
        let expected = cascade.moves() + 1 + MOVES_PER_STRANDED * others.len();
        self.frontier.push(expected, Task::Continue(first, 0), last);
        false
    }

    /// Queues a step for each seat that `party` could take after the step `previous`, on its main
    /// resources after those that are `passed`. If it leaves some out, it returns how far it got.
    fn branch(
        &mut self,
        cascade: &Cascade,
        occupancy: &mut Occupancy<'_>,
        previous: StepId,
        party: Party,
        passed: u16,
        budget: &mut Budget,
    ) -> Option<u16> {
        let prospect = self.prospect(occupancy, party, budget);
        let (demand, mut reached) = (&prospect.demand, None);
        let mut claims = demand.claims.clone();
        // Mostly one move does it, and then there is no need to read every resource.
        if party.is_none() && demand.keeps.is_none() {
            let end = passed.saturating_mul(2).saturating_add(FIRST_LOT);
            let lot = demand.main().resources.iter().take(end.into()).skip(passed.into());
            claims[0].resources = lot.collect();
            reached = Some(end).filter(|&end| usize::from(end) < demand.main().resources.len());
        }
        claims.iter().for_each(|claim| prospect.read(occupancy, &claim.resources, budget));
        let mut others = cascade.unseated();
        others.retain(|other| *other != party);
        let extent = match self.frontier.manner.visits() {
            None => Extent::Exhaustive,
            Some(1) => Extent::Quick(2),
            Some(_) => Extent::Quick(3),
        };
        let ways = Ways { cascade, occupancy, prospect: &prospect };
        ways.list(&claims, &prospect.starts, extent, budget, &mut |way, budget| {
            budget.spend(1);
            let moves = cascade.moves() + way.evicted.len();
            if !self.limit.allows(moves) {
                self.cause = if self.cause == Cause::Full { Cause::Limit } else { self.cause };
            } else if self.frontier.is_new(previous, others.iter().flatten().chain(&way.evicted)) {
                for seat in ways.seats(way, extent) {
                    budget.spend(1);
                    if budget.is_spent() {
                        return;
                    }
                    let (prospect, evicted) = (prospect.clone(), way.evicted.clone());
                    self.frontier.extend(
                        moves,
                        Step { previous, prospect, seat, evicted },
                        ways.occupancy,
                    );
                }
            }
        });
        reached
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
            let prospect = Prospect::new(occupancy, demand, &mut self.kinds, budget);
            if prospect.starts != prospect.demand.starts {
                self.cause = Cause::Effort;
            }
            Rc::new(prospect)
        });
        prospect.clone()
    }
}
