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
        let seats: Vec<_> = parties.iter().map(|it| self.choices(it)).collect();
        let search = |fewer_than| {
            let mut search = Exhaustive {
                model: self,
                parties: &parties,
                seats: &seats,
                staying: self.fixed(),
                fates: (0..parties.len())
                    .map(|index| if index > 0 { Fate::Open } else { Fate::Moves })
                    .collect(),
                best: fewer_than,
                effort: EFFORT,
            };
            search.extend(&[(0, seats[0].iter().collect())], 0);
            match search.best {
                _ if search.effort == 0 => Best::Unknown,
                moves if moves < fewer_than => Best::Moves(moves),
                _ => Best::Impossible,
            }
        };
        // Mostly a few moves do it, and without a bound a search strays far before it finds them.
        let mut bounded = (1..=3).map(search);
        bounded.find(|best| matches!(best, Best::Moves(_))).unwrap_or_else(|| search(usize::MAX))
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

/// What has been decided about a party.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Moves,
    /// Moving it has been tried.
    Stays,
}

/// A party without a seat, and the seats on which it fits beside those who are staying.
type Seatless<'a> = (usize, Vec<&'a Seat>);

/// Gives a seatless party each of its seats in turn, for good. Whenever it does not fit there, it
/// unseats each of those beside it in turn.
struct Exhaustive<'a> {
    model: &'a Model,
    parties: &'a [&'a Party],
    seats: &'a [Vec<Seat>],
    /// Those who are fixed, and then those who have been given a seat for good.
    staying: Vec<(&'a Party, &'a Seat)>,
    fates: Vec<Fate>,
    best: usize,
    effort: usize,
}

impl<'a> Exhaustive<'a> {
    /// Goes on from an arrangement with so many `moves`, in which everyone who has a seat fits.
    fn extend(&mut self, seatless: &[Seatless<'a>], moves: usize) {
        let Some((index, seats)) = seatless.iter().min_by_key(|(_, seats)| seats.len()) else {
            self.best = moves;
            return;
        };
        for &seat in seats {
            if moves >= self.best || self.effort == 0 {
                return;
            }
            let party = self.parties[*index];
            self.staying.push((party, seat));
            let still_fitting = |(other, seats): &Seatless<'a>| {
                let fits = |own: &&Seat| {
                    !self.parties[*other].meets(own, party, seat)
                        || self.model.fits(self.parties[*other], own, &self.staying)
                };
                (*other, seats.iter().copied().filter(fits).collect())
            };
            let others = seatless.iter().filter(|(other, _)| other != index);
            self.make_room(&mut others.map(still_fitting).collect(), moves);
            self.staying.pop();
        }
    }

    /// The same, but the last who was given a seat may not fit yet.
    fn make_room(&mut self, seatless: &mut Vec<Seatless<'a>>, moves: usize) {
        let Some(effort) = self.effort.checked_sub(1) else { return };
        self.effort = effort;
        if seatless.iter().any(|(_, seats)| seats.is_empty()) {
            return;
        }
        let Some(suspects) = self.suspects() else { return self.extend(seatless, moves) };
        for &index in &suspects {
            if moves + 1 >= self.best {
                break;
            }
            let fits = |seat: &&Seat| self.model.fits(self.parties[index], seat, &self.staying);
            seatless.push((index, self.seats[index].iter().filter(fits).collect()));
            self.fates[index] = Fate::Moves;
            self.make_room(seatless, moves + 1);
            self.fates[index] = Fate::Stays;
            seatless.pop();
        }
        suspects.into_iter().for_each(|index| self.fates[index] = Fate::Open);
    }

    /// If the last who was given a seat does not fit: some who have not moved, of whom at least
    /// one must.
    fn suspects(&self) -> Option<Vec<usize>> {
        let (&(party, seat), earlier) = self.staying.split_last()?;
        let own = |index: usize| (self.parties[index], self.parties[index].seat.as_ref().unwrap());
        let is_near = |&other: &usize| {
            self.fates[other] != Fate::Moves && own(other).0.meets(own(other).1, party, seat)
        };
        let near: Vec<_> = (0..self.parties.len()).filter(is_near).collect();
        let fits_beside = |some: &[usize]| {
            let others = some.iter().map(|&other| own(other)).chain(earlier.iter().copied());
            self.model.fits(party, seat, &others.collect::<Vec<_>>())
        };
        if fits_beside(&near) {
            return None;
        }
        let culprit = near.iter().copied().find(|&other| !fits_beside(&[other]));
        let mut suspects = culprit.map_or(near, |culprit| vec![culprit]);
        suspects.retain(|&other| self.fates[other] == Fate::Open);
        Some(suspects)
    }
}
