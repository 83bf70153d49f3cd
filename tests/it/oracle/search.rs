//! The best that can be done, found by trying everything.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::model::{Model, Party, Seat};

/// Seats that an exhaustive search may try. Fuzzers find instances that would take for ever.
const EFFORT: usize = 200_000;

/// The cheapest way to seat someone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Best {
    Moves(usize),
    Impossible,
    /// The instance is too large to solve. It never is if everyone takes one slot.
    Unknown,
}

impl Best {
    pub fn is_within(self, limit: usize) -> bool {
        matches!(self, Best::Moves(moves) if moves <= limit)
    }
}

impl Model {
    /// The fewest moves that seat `party`, who has no seat.
    pub fn best(&self, party: &Party) -> Best {
        if self.is_exact(party) {
            return self.cheapest_chain(party).map_or(Best::Impossible, |it| Best::Moves(it.0));
        }
        let parties = self.involved(&[party]);
        let seats = parties.iter().map(|it| self.choices(it)).collect();
        let mut search = Exhaustive {
            model: self,
            fixed: self.fixed(),
            parties,
            seats,
            settled: Vec::new(),
            best: usize::MAX,
            effort: EFFORT,
        };
        search.extend(&BTreeSet::from([0]));
        match search.best {
            _ if search.effort == 0 => Best::Unknown,
            usize::MAX => Best::Impossible,
            moves => Best::Moves(moves),
        }
    }

    /// The fewest moves, and then the fewest upsets, where the answer has to be exact.
    pub fn cheapest_chain(&self, party: &Party) -> Option<(usize, usize)> {
        let parties = self.involved(&[party]);
        let mut queue = BTreeSet::from([((0, 0), Some(0))]);
        let mut done = HashSet::new();
        while let Some((cost, next)) = queue.pop_first() {
            let Some(index) = next else { return Some(cost) };
            if !done.insert(index) {
                continue;
            }
            let (party, others) = (parties[index], self.others(parties[index]));
            for seat in
                self.choices(party).into_iter().filter(|seat| party.seat.as_ref() != Some(seat))
            {
                let cost = party.seat.as_ref().map_or(cost, |from| {
                    (cost.0 + 1, cost.1 + usize::from(upsets(party, from, &seat)))
                });
                let sitters =
                    (0..parties.len()).filter(|&other| parties[other].seat.as_ref() == Some(&seat));
                queue.extend(sitters.map(|sitter| (cost, Some(sitter))));
                queue.extend(self.fits(party, &seat, &others).then_some((cost, None)));
            }
        }
        None
    }

    /// How many of `seatless` can be seated together, where the answer has to be exact.
    pub fn most_seated(&self, seatless: &[&Party]) -> usize {
        /// One of the places of a seat.
        type Place = (Seat, u32);

        fn augment<'a>(
            index: usize,
            places: &'a [Vec<Place>],
            sitters: &mut HashMap<&'a Place, usize>,
            seen: &mut HashSet<&'a Place>,
        ) -> bool {
            let found = places[index].iter().find(|&place| {
                let sitter = sitters.get(place).copied();
                seen.insert(place)
                    && sitter.is_none_or(|sitter| augment(sitter, places, sitters, seen))
            });
            found.map(|place| sitters.insert(place, index)).is_some()
        }
        let (parties, fixed) = (self.involved(seatless), self.fixed());
        let places_of = |seat: Seat| {
            let taken: u32 = fixed
                .iter()
                .map(|(party, own)| party.takes(own, &seat.resources[0], seat.start.0))
                .sum();
            (taken..self.capacity(&seat.resources[0])).map(move |place| (seat.clone(), place))
        };
        let places: Vec<Vec<_>> = parties
            .iter()
            .map(|party| self.choices(party).into_iter().flat_map(places_of).collect())
            .collect();
        // Those who have a seat come first, and so keep one.
        let mut sitters = HashMap::new();
        let seated = (0..parties.len())
            .rev()
            .filter(|&index| augment(index, &places, &mut sitters, &mut HashSet::new()));
        seated.filter(|&index| index < seatless.len()).count()
    }

    /// `seatless`, and then all who may move.
    fn involved<'a>(&'a self, seatless: &[&'a Party]) -> Vec<&'a Party> {
        let movable = self.parties.values().filter(|it| self.is_movable(it));
        seatless.iter().copied().chain(movable).collect()
    }

    /// The seats for `party` that no fixed appointment blocks.
    fn choices(&self, party: &Party) -> Vec<Seat> {
        let fixed = self.fixed();
        self.seats(party).into_iter().filter(|seat| self.fits(party, seat, &fixed)).collect()
    }

    fn fixed(&self) -> Vec<(&Party, &Seat)> {
        let fixed = self.parties.values().filter(|party| !self.is_movable(party));
        fixed.filter_map(|party| Some((party, party.seat.as_ref()?))).collect()
    }
}

/// Whoever has clients minds a new time, and anyone else a new resource.
pub fn upsets(party: &Party, from: &Seat, to: &Seat) -> bool {
    if party.terms.clients.is_empty() {
        from.resources != to.resources
    } else {
        from.start != to.start
    }
}

/// Gives a seatless party each of its seats in turn, for good. Whenever one who is settled does not
/// fit, it unseats each of those beside them in turn.
struct Exhaustive<'a> {
    model: &'a Model,
    fixed: Vec<(&'a Party, &'a Seat)>,
    parties: Vec<&'a Party>,
    seats: Vec<Vec<Seat>>,
    settled: Vec<(usize, Seat)>,
    best: usize,
    effort: usize,
}

impl Exhaustive<'_> {
    fn extend(&mut self, seatless: &BTreeSet<usize>) {
        let moves = self.settled.len() + seatless.len() - 1;
        if moves >= self.best {
            return;
        }
        let Some(effort) = self.effort.checked_sub(1) else { return };
        self.effort = effort;
        if let Some(suspects) = self.suspects(seatless) {
            return suspects
                .into_iter()
                .for_each(|index| self.extend(&seatless.iter().copied().chain([index]).collect()));
        }
        let settled = self.settled(usize::MAX);
        let fitting = |index: usize| {
            self.seats[index]
                .iter()
                .filter(|seat| self.model.fits(self.parties[index], seat, &settled))
                .cloned()
                .collect::<Vec<_>>()
        };
        let choices = seatless.iter().map(|&index| (index, fitting(index)));
        let Some((index, seats)) = choices.min_by_key(|(_, seats)| seats.len()) else {
            self.best = moves;
            return;
        };
        for seat in seats {
            self.settled.push((index, seat));
            self.extend(&seatless.iter().copied().filter(|&other| other != index).collect());
            self.settled.pop();
        }
    }

    /// If one who is settled does not fit: some who have not moved, of whom at least one must.
    fn suspects(&self, seatless: &BTreeSet<usize>) -> Option<Vec<usize>> {
        let is_unmoved = |index: &usize| {
            !seatless.contains(index) && self.settled.iter().all(|(settled, _)| settled != index)
        };
        let own = |index: usize| (self.parties[index], self.parties[index].seat.as_ref().unwrap());
        self.settled.iter().find_map(|(index, seat)| {
            let party = self.parties[*index];
            let mut near: Vec<_> = (0..self.parties.len()).filter(is_unmoved).collect();
            near.retain(|&other| own(other).0.held(own(other).1).overlaps(party.held(seat)));
            let fits_beside = |some: &[usize]| {
                let others: Vec<_> =
                    some.iter().map(|&other| own(other)).chain(self.settled(*index)).collect();
                self.model.fits(party, seat, &others)
            };
            if fits_beside(&near) {
                return None;
            }
            Some(
                near.iter()
                    .find(|&&other| !fits_beside(&[other]))
                    .map_or(near.clone(), |&culprit| vec![culprit]),
            )
        })
    }

    /// Those who are fixed or settled, except one.
    fn settled(&self, except: usize) -> Vec<(&Party, &Seat)> {
        let settled = self.settled.iter().filter(|(index, _)| *index != except);
        settled
            .map(|(index, seat)| (self.parties[*index], seat))
            .chain(self.fixed.iter().copied())
            .collect()
    }
}
