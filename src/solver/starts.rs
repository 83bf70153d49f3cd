//! Narrows the starts of a demand by its step, and by the other appointments of its clients.

use super::View;
use crate::model::{Client, Length, Slot, Window};
use crate::schedule::{Assignment, Demand, Direction, Entry, Handle};

/// Another appointment of one of a demand's clients.
#[derive(Clone, Copy)]
pub(crate) struct Engagement<'a> {
    pub client: &'a Client,
    pub handle: Handle,
    pub entry: &'a Entry,
    pub slots: Window,
}

impl<'a> View<'a> {
    /// The engagements that `demand` would meet at any of `starts`, client by client.
    pub fn engagements(
        self,
        demand: &'a Demand,
        starts: Window,
    ) -> impl Iterator<Item = Engagement<'a>> {
        let clients = demand.terms.clients().iter().filter(move |_| !starts.is_empty());
        clients.flat_map(move |client| {
            let others = self
                .schedule
                .attended(client, demand.main().slots(starts))
                .filter(move |&(handle, _)| Some(handle) != demand.mover);
            others.filter_map(move |(handle, entry)| {
                Some(Engagement { client, handle, entry, slots: entry.slots()? })
            })
        })
    }

    /// The first of `starts` that is on the demand's step, and at which its clients are free.
    pub fn first_start(
        self,
        demand: &Demand,
        mut starts: Window,
        direction: Direction,
    ) -> Option<Slot> {
        loop {
            let start =
                self.schedule.catalog().first_on_step(demand.terms.step(), starts, direction)?;
            let Some(met) = self.engagements(demand, Window::at(start, Length::ONE)).next() else {
                return Some(start);
            };
            starts = direction.beyond(starts, demand.starts_during(met.slots));
        }
    }

    /// `starts` from the first that is on the demand's step to the last.
    #[inline]
    pub fn on_step(self, demand: &Demand, starts: Window) -> Option<Window> {
        let step = demand.terms.step();
        let end = |direction| {
            Some(Window::at(
                self.schedule.catalog().first_on_step(step, starts, direction)?,
                Length::ONE,
            ))
        };
        if step.is_none() {
            Some(starts)
        } else {
            Some(end(Direction::Forward)?.hull(end(Direction::Backward)?))
        }
    }

    /// Whether `demand` could take `seat` if that were free.
    pub fn admits(self, demand: &Demand, seat: Assignment) -> bool {
        demand.admits(seat)
            && self
                .first_start(demand, Window::at(seat.start, Length::ONE), Direction::Forward)
                .is_some()
    }

    /// The slots in which a seated appointment takes place wherever it is moved.
    pub fn unavoidable(self, entry: &Entry) -> Window {
        let slots = entry.slots().unwrap_or(Window::NONE);
        if !self.is_movable(entry) {
            return slots;
        }
        let (hull, length) =
            (entry.terms.hull().not_before(self.frozen_until), entry.terms.length());
        let ends = [Direction::Forward, Direction::Backward].map(|end| end.head(hull, length));
        slots.intersection(ends[0]).intersection(ends[1])
    }

    /// Whether every start on the demand's step meets one of `obstacles`.
    pub fn always_meets(self, demand: &Demand, obstacles: impl Iterator<Item = Window>) -> bool {
        let obstacles =
            obstacles.filter(|slots| !slots.is_empty()).map(|slots| demand.starts_during(slots));
        let blocked = Window::joined(obstacles.collect(), 0);
        demand.starts.iter().all(|&starts| {
            let near = &blocked[blocked.partition_point(|window| window.to <= starts.from)..];
            let near = near.iter().copied().take_while(|window| window.from < starts.to);
            starts.gaps(near).all(|gap| self.on_step(demand, gap).is_none())
        })
    }
}
