//! Re-seats the appointments that a closure, a retirement or new hours leave without a seat.

use super::Scheduler;
use crate::model::{Action, Refusal, Window};
use crate::policy::Diary;
use crate::schedule::Lanes;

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
        displaced.iter().for_each(|&(.., handle, _)| self.schedule.lift(handle));

        // A free seat at the same time is the least upset. It goes to whoever has least time left.
        displaced.sort_unstable_by_key(|&(booked, deadline, ..)| (deadline, booked));
        let mut rest = Vec::new();
        for (booked, _, handle, lost) in displaced {
            let wish = Diary::new(&self.schedule).waiter(self.terms(handle)?, Some(lost));
            if self.seat_by_chain(handle, &wish.at(lost.start), 0)?.is_err() {
                rest.push((booked, handle, lost, wish));
            }
        }
        rest.sort_unstable_by_key(|&(booked, ..)| booked);
        for (_, handle, lost, wish) in rest {
            if let Err(stall) = self.seat_by_chain(handle, &wish, self.usual_limit())? {
                self.wait(handle, Some(lost), &stall)?;
                self.wake(handle);
            }
        }
        Ok(())
    }
}
