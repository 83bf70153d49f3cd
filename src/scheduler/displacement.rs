//! Re-seats the appointments that a closure, a retirement or new hours leave without a seat.

use std::collections::{HashMap, HashSet};

use super::Scheduler;
use crate::model::{Action, Length, Refusal, Window};
use crate::schedule::{Handle, Invalid, Place, ResourceSet, Standing};
use crate::solver::{Diary, Wish};

/// The displaced, while seats are being found for them. Nobody has been told a new seat yet, so
/// they can make way for each other, whatever the notice and the limit on moves.
#[derive(Default)]
struct Displaced {
    /// The slots that each has lost, and where it may go.
    wishes: HashMap<Handle, (Window, Wish)>,
    /// Whether one who makes way may go to another time.
    may_leave: bool,
    /// Those who have found no seat but a peer's.
    stuck: HashSet<Handle>,
    /// For some slots, the lanes on which asking has been in vain.
    hopeless: HashMap<Window, ResourceSet>,
}

impl Scheduler {
    /// Re-seats those whose seats `action` has closed, or lets them wait.
    pub(super) fn displace(&mut self, action: &Action) -> Result<(), Refusal> {
        let roster = self.schedule.roster();
        let (lanes, window) = match action {
            Action::Close(resources, window) => (roster.lanes(resources), *window),
            Action::SetHours(resources, _) => (roster.lanes(resources), Window::ALL),
            Action::RetireResource(name) => (roster.lane(name).map(ResourceSet::from), Window::ALL),
            _ => return Ok(()),
        };
        let now = self.schedule.now();
        let seated = self.schedule.seated_in(window.not_before(now), lanes.as_ref());
        let closed_out = seated.into_iter().filter_map(|handle| {
            let entry = self.schedule.entry(handle)?;
            let place = entry.place().filter(|place| place.start >= now)?;
            let is_open = self.schedule.is_open(place.lane, entry.slots()?);
            (!is_open).then_some((entry.booked, entry.terms.hull().to, handle, place))
        });
        let mut displaced: Vec<_> = closed_out.collect();
        let mut peers = Displaced::default();
        for &(.., handle, lost) in &displaced {
            let wish = Diary::new(&self.schedule).waiter(self.terms(handle)?, Some(lost));
            peers.wishes.insert(handle, (Window::at(lost.start, wish.length), wish));
            self.schedule.lift(handle);
        }

        // A seat at the same time is the least upset. It goes to whoever has least time left.
        displaced.sort_unstable_by_key(|&(booked, deadline, ..)| (deadline, booked));
        let mut rest = Vec::new();
        for (booked, _, handle, lost) in displaced {
            let wish = peers.wishes[&handle].1.at(lost.start);
            if self.seat_by_chain(handle, &wish, 0)?.is_err()
                && !self.seat_by_swaps(handle, &mut peers)?
            {
                rest.push((booked, handle, lost));
            }
        }

        rest.sort_unstable_by_key(|&(booked, ..)| booked);
        peers = Displaced { wishes: peers.wishes, may_leave: true, ..Displaced::default() };
        let (horizon, limit) = (Diary::new(&self.schedule).horizon, self.usual_limit());
        for (_, handle, lost) in rest {
            // Otherwise a chain moves the displaced like anyone else.
            let is_hindered = lost.start < horizon || limit < u32::MAX;
            if let Err(stall) = self.seat_by_chain(handle, &peers.wishes[&handle].1, limit)?
                && !(is_hindered && self.seat_by_swaps(handle, &mut peers)?)
            {
                self.wait(handle, Some(lost), &stall)?;
                self.wake(handle);
            }
        }
        Ok(())
    }

    /// Lets `first` keep its time by taking the seat of a peer who has kept the same, who takes
    /// another's, and so on until one finds a seat elsewhere. The search is breadth-first.
    fn seat_by_swaps(&mut self, first: Handle, peers: &mut Displaced) -> Result<bool, Invalid> {
        let slots = peers.wishes[&first].0;
        let mut asked = peers.hopeless.get(&slots).cloned().unwrap_or_default();
        // Each who was asked, with who takes its seat (by position here) and that seat.
        let mut queue: Vec<(Handle, Option<(usize, Place)>)> = vec![(first, None)];
        let mut next = 0;
        while let Some(&(taker, _)) = queue.get(next) {
            let lanes = &peers.wishes[&taker].1.lanes - &asked;
            asked |= &lanes;
            for peer in self.schedule.seated_in(slots, Some(&lanes)) {
                let place = self.schedule.entry(peer).and_then(|entry| entry.place());
                let place = place.filter(|place| place.start == slots.from);
                let wish = peers.wishes.get(&peer).filter(|(lost, _)| *lost == slots);
                let Some((place, (_, wish))) = place.zip(wish) else { continue };
                queue.push((peer, Some((next, place))));
                if !peers.stuck.insert(peer) {
                    continue;
                }
                let wish = if peers.may_leave { wish.clone() } else { wish.at(slots.from) };
                // A search for each of many long appointments would take too long.
                let may_push = peers.may_leave && wish.length == Length::ONE;
                let limit = if may_push { self.usual_limit() } else { 0 };
                let path = std::iter::successors(Some((next, place)), |&(at, _)| queue[at].1);
                if self.make_way(peer, &wish, limit, path.map(|(at, to)| (queue[at].0, to)))? {
                    peers.stuck.remove(&peer);
                    return Ok(true);
                }
            }
            next += 1;
        }
        peers.hopeless.insert(slots, asked);
        Ok(false)
    }

    /// Makes the `swaps` that take the seat of `peer`, if it then finds another.
    fn make_way(
        &mut self,
        peer: Handle,
        wish: &Wish,
        limit: u32,
        swaps: impl Iterator<Item = (Handle, Place)> + Clone,
    ) -> Result<bool, Invalid> {
        if limit == 0 && Diary::new(&self.schedule).free_seat(wish).is_none() {
            return Ok(false);
        }
        let mark = self.mark();
        self.schedule.lift(peer);
        self.schedule.apply(swaps.map(|(handle, to)| (handle, Standing::Seated(to))))?;
        Ok(self.seat_by_chain(peer, wish, limit)?.inspect_err(|_| self.roll_back(mark)).is_ok())
    }
}
