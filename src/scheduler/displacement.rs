//! Re-seats the appointments that a closure, a retirement or new hours leave without a seat.

use std::collections::HashMap;

use super::Scheduler;
use crate::model::{Action, Refusal, Window};
use crate::policy::{Diary, Wish};
use crate::schedule::{Handle, Invalid, Lanes, Place, Standing};

/// The displaced, while seats are being found for them. Nobody has been told a new seat yet, so
/// they can make way for each other, whatever the notice and the limit on moves.
struct Displaced {
    /// The slots that each has lost, and where it may go.
    wishes: HashMap<Handle, (Window, Wish)>,
    /// Whether one who makes way may go to another time.
    may_leave: bool,
    /// For some slots, the lanes on which asking has been in vain.
    hopeless: HashMap<Window, Lanes>,
}

impl Scheduler {
    /// Re-seats those whose seats `action` has closed, or lets them wait.
    pub(super) fn displace(&mut self, action: &Action) -> Result<(), Refusal> {
        let roster = self.schedule.roster();
        let (lanes, window) = match action {
            Action::Close(resources, window) => (roster.lanes(resources), *window),
            Action::SetHours(resources, _) => (roster.lanes(resources), Window::ALL),
            Action::RetireResource(name) => (roster.lane(name).map(Lanes::from), Window::ALL),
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
        let mut peers =
            Displaced { wishes: HashMap::new(), may_leave: false, hopeless: HashMap::new() };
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
        peers = Displaced { may_leave: true, hopeless: HashMap::new(), ..peers };
        let horizon = Diary::new(&self.schedule).horizon;
        for (_, handle, lost) in rest {
            // Beyond the notice period, a chain moves the displaced like anyone else.
            if let Err(stall) =
                self.seat_by_chain(handle, &peers.wishes[&handle].1, self.usual_limit())?
                && !(lost.start < horizon && self.seat_by_swaps(handle, &mut peers)?)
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
                let path = std::iter::successors(Some((next, place)), |&(at, _)| queue[at].1);
                let mark = self.mark();
                self.schedule.lift(peer);
                self.schedule.apply(path.map(|(at, to)| (queue[at].0, Standing::Seated(to))))?;
                let found = if peers.may_leave {
                    self.seat_by_chain(peer, wish, self.usual_limit())?
                } else {
                    self.seat_by_chain(peer, &wish.at(slots.from), 0)?
                };
                if found.is_ok() {
                    return Ok(true);
                }
                self.roll_back(mark);
            }
            next += 1;
        }
        peers.hopeless.insert(slots, asked);
        Ok(false)
    }
}
