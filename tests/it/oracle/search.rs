//! The best that can be done, found by trying everything.

use std::collections::{BTreeSet, HashMap, HashSet};

use reslot::Seat;

use super::model::{Client, Model};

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
    /// The fewest moves that seat `client`, who has no seat.
    pub fn best(&self, client: &Client) -> Best {
        if self.is_exact(client) {
            return self.cheapest_chain(client).map_or(Best::Impossible, |it| Best::Moves(it.0));
        }
        let clients = self.parties(&[client]);
        let seats = clients.iter().map(|it| self.choices(it)).collect();
        let mut search =
            Exhaustive { clients, seats, settled: Vec::new(), best: usize::MAX, effort: EFFORT };
        search.extend(&BTreeSet::from([0]));
        match search.best {
            _ if search.effort == 0 => Best::Unknown,
            usize::MAX => Best::Impossible,
            moves => Best::Moves(moves),
        }
    }

    /// The fewest moves, and then the fewest changes of resource, where all take one slot.
    pub fn cheapest_chain(&self, client: &Client) -> Option<(usize, usize)> {
        let clients = self.parties(&[client]);
        let sitters = sitters(&clients);
        let mut queue = BTreeSet::from([((0, 0), Some(0))]);
        let mut done = HashSet::new();
        while let Some((cost, next)) = queue.pop_first() {
            let Some(index) = next else { return Some(cost) };
            if !done.insert(index) {
                continue;
            }
            for seat in self.choices(clients[index]) {
                let cost = clients[index].seat.as_ref().map_or(cost, |from| {
                    (cost.0 + 1, cost.1 + usize::from(from.resource != seat.resource))
                });
                queue.insert((cost, sitters.get(&seat).copied()));
            }
        }
        None
    }

    /// How many of `seatless` can be seated together, where all take one slot.
    pub fn most_seated(&self, seatless: &[&Client]) -> usize {
        fn augment<'a>(
            index: usize,
            seats: &'a [Vec<Seat>],
            sitters: &mut HashMap<&'a Seat, usize>,
            seen: &mut HashSet<&'a Seat>,
        ) -> bool {
            let found = seats[index].iter().find(|&seat| {
                let sitter = sitters.get(seat).copied();
                seen.insert(seat) && sitter.is_none_or(|it| augment(it, seats, sitters, seen))
            });
            found.map(|seat| sitters.insert(seat, index)).is_some()
        }
        let clients = self.parties(seatless);
        let seats: Vec<_> = clients.iter().map(|it| self.choices(it)).collect();
        let mut sitters = sitters(&clients);
        (0..seatless.len())
            .filter(|&it| augment(it, &seats, &mut sitters, &mut HashSet::new()))
            .count()
    }

    /// `seatless`, and then all who may move.
    fn parties<'a>(&'a self, seatless: &[&'a Client]) -> Vec<&'a Client> {
        let movable = self.clients.values().filter(|it| self.is_movable(it));
        seatless.iter().copied().chain(movable).collect()
    }

    /// The seats for `client` that no fixed appointment blocks.
    fn choices(&self, client: &Client) -> Vec<Seat> {
        let fixed: Vec<_> = self.clients.values().filter(|it| !self.is_movable(it)).collect();
        let mut seats = self.seats(client);
        seats
            .retain(|seat| !fixed.iter().any(|it| it.occupies(&seat.resource, client.slots(seat))));
        seats
    }
}

fn sitters<'a>(clients: &[&'a Client]) -> HashMap<&'a Seat, usize> {
    let seats = clients.iter().map(|client| client.seat.as_ref()).zip(0..);
    seats.filter_map(|(seat, index)| Some((seat?, index))).collect()
}

/// Gives a seatless client each of its seats in turn, for good, and unseats whoever is there.
struct Exhaustive<'a> {
    clients: Vec<&'a Client>,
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
        let choices = seatless.iter().map(|&index| (index, self.unsettled_seats(index)));
        let Some((index, seats)) = choices.min_by_key(|(_, seats)| seats.len()) else {
            self.best = moves;
            return;
        };
        for seat in seats {
            let Some(effort) = self.effort.checked_sub(1) else { return };
            self.effort = effort;
            let slots = self.clients[index].slots(&seat);
            let hit = (0..self.clients.len())
                .filter(|&it| self.clients[it].occupies(&seat.resource, slots))
                .filter(|&it| self.settled.iter().all(|(settled, _)| *settled != it));
            let rest = seatless.iter().copied().chain(hit).filter(|&it| it != index).collect();
            self.settled.push((index, seat));
            self.extend(&rest);
            self.settled.pop();
        }
    }

    fn unsettled_seats(&self, index: usize) -> Vec<Seat> {
        let clashes = |seat: &Seat| {
            self.settled.iter().any(|(other, taken)| {
                self.clients[*other].slots(taken).overlaps(self.clients[index].slots(seat))
                    && taken.resource == seat.resource
            })
        };
        self.seats[index].iter().filter(|seat| !clashes(seat)).cloned().collect()
    }
}
