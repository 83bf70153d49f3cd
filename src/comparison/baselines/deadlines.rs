//! Earliest deadline first, as if solved afresh after every request.
//!
//! The invariant: from the present on, each slot holds the most urgent of those whose window has
//! begun and who sit in no earlier slot. One booking more or fewer changes that along a single
//! chain of slots, so the work follows the moves and not the size of the schedule.
//!
//! The rule gives times alone. Whoever keeps a slot keeps the resource, and whoever moves keeps it
//! if it is free, so that no move is counted that the rule did not cause.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::summaries::Summaries;
use super::{Baseline, Cost, Ticket};
use crate::model::{Slot, Window};

/// The lower goes first: the end of the window, then the order of booking.
type Rank = (Slot, Ticket);

/// The rank of an empty seat, which anyone may take.
const VACANT: Rank = (Slot::MAX, Ticket(u64::MAX));

#[derive(Clone, Copy)]
struct Sitter {
    rank: Rank,
    from: Slot,
    /// `None` until it has had a seat.
    resource: Option<usize>,
}

pub(crate) struct Deadlines {
    resources: usize,
    /// Every slot that may come to be used, in order. The other fields go by position in it.
    slots: Vec<Slot>,
    sitters: Vec<Vec<Sitter>>,
    positions: HashMap<Ticket, usize>,
    /// The highest rank in each slot.
    last_ranks: Summaries<Rank>,
    /// The earliest that someone in each slot could sit.
    first_starts: Summaries<Reverse<Slot>>,
}

impl Deadlines {
    /// `starts` has the first slot of each window that may be booked later.
    pub fn new(resources: usize, mut starts: Vec<Slot>) -> Deadlines {
        // Seating them all as early as possible uses every slot that seating some of them would.
        starts.sort_unstable();
        let (mut slots, mut taken) = (Vec::<Slot>::new(), 0);
        for start in starts {
            match slots.last() {
                Some(&last) if start <= last && taken < resources => taken += 1,
                last => {
                    slots.push(last.map_or(start, |last| start.max(last.saturating_add(1))));
                    taken = 1;
                }
            }
        }
        Deadlines {
            resources,
            sitters: vec![Vec::new(); slots.len()],
            positions: HashMap::new(),
            last_ranks: Summaries::new(slots.len(), VACANT),
            first_starts: Summaries::new(slots.len(), Reverse(Slot::MAX)),
            slots,
        }
    }

    #[cfg(test)]
    pub fn seat(&self, ticket: Ticket) -> Option<(Slot, usize)> {
        let position = *self.positions.get(&ticket)?;
        let sitter = self.sitters[position].iter().find(|it| it.rank.1 == ticket)?;
        Some((self.slots[position], sitter.resource?))
    }

    /// Who must leave a slot to let a more urgent one in. Nobody, if it has room.
    fn last(&self, position: usize) -> Option<Sitter> {
        self.sitters[position].get(self.resources - 1).copied()
    }

    fn leave(&mut self, position: usize, ticket: Ticket) {
        self.sitters[position].retain(|sitter| sitter.rank.1 != ticket);
        self.summarize(position);
    }

    fn enter(&mut self, position: usize, sitter: Sitter, cost: &mut Cost) {
        let sitters = &mut self.sitters[position];
        let taken = || sitters.iter().filter_map(|it| it.resource);
        let kept = sitter.resource.filter(|&own| taken().all(|it| it != own));
        let resource = kept.or_else(|| lowest_unused(taken(), sitters.len()));
        cost.moves += u64::from(sitter.resource.is_some());
        cost.migrations += u64::from(sitter.resource != kept);
        let index = sitters.partition_point(|it| it.rank < sitter.rank);
        sitters.insert(index, Sitter { resource, ..sitter });
        self.positions.insert(sitter.rank.1, position);
        self.summarize(position);
    }

    fn summarize(&mut self, position: usize) {
        let first = self.sitters[position].iter().map(|sitter| sitter.from).min();
        self.first_starts.set(position, Reverse(first.unwrap_or(Slot::MAX)));
        self.last_ranks.set(position, self.last(position).map_or(VACANT, |last| last.rank));
    }
}

impl Baseline for Deadlines {
    fn book(&mut self, ticket: Ticket, window: Window, _: Slot) -> Option<Cost> {
        let mut next =
            Some(Sitter { rank: (window.to, ticket), from: window.from, resource: None });
        let mut start = self.slots.partition_point(|&slot| slot < window.from);
        let mut chain = Vec::new();
        while let Some(sitter) = next {
            let position = self.last_ranks.first(start, sitter.rank)?;
            self.slots.get(position).filter(|&&slot| slot < sitter.rank.0)?;
            (next, start) = (self.last(position), position + 1);
            chain.push((position, sitter, next));
        }
        let mut cost = Cost::default();
        for (position, sitter, evicted) in chain {
            evicted.into_iter().for_each(|it| self.leave(position, it.rank.1));
            self.enter(position, sitter, &mut cost);
        }
        Some(cost)
    }

    fn cancel(&mut self, ticket: Ticket, now: Slot) -> Option<Cost> {
        let mut cost = Cost::default();
        let Some(mut gap) = self.positions.remove(&ticket) else { return Some(cost) };
        self.leave(gap, ticket);
        // Of those who could have had the gap, the most urgent is also the first to sit after it.
        while let slot = self.slots[gap]
            && slot >= now
            && let Some(position) = self.first_starts.first(gap + 1, Reverse(slot))
            && let Some(&sitter) = self.sitters[position].iter().find(|it| it.from <= slot)
        {
            self.leave(position, sitter.rank.1);
            self.enter(gap, sitter, &mut cost);
            gap = position;
        }
        Some(cost)
    }
}

/// The lowest number that is not among the `count` numbers of `used`.
fn lowest_unused(used: impl Iterator<Item = usize>, count: usize) -> Option<usize> {
    let mut is_used = vec![false; count + 1];
    used.filter(|&it| it <= count).for_each(|it| is_used[it] = true);
    is_used.iter().position(|&it| !it)
}
