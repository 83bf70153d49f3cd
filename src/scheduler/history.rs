//! Records appointments that have begun or are over: a walk-in, or the past of an imported diary.

use super::booking::{named_seat, on_named_resources};
use super::decision::Decision;
use super::seating::Seeker;
use crate::model::{
    Action, Booking, Bottleneck, Id, Length, Reason, Refusal, Request, Slot, Via, Window,
};
use crate::schedule::{
    Amendment, Assignment, Claim, Delta, Demand, Entry, Handle, ResourceSet, ScanLimit, Schedule,
    Status, Terms, View, one_from_each,
};

impl Decision<'_> {
    /// Seats `seeker` at `start`, which is not in the future, if that seat was free.
    pub fn record(
        &mut self,
        booking: &Booking,
        seeker: &Seeker,
        start: Slot,
    ) -> Result<(), Refusal> {
        let (view, catalog) = (self.view(), self.schedule.catalog());
        let demand = on_named_resources(
            view.keeping(&seeker.terms, start),
            booking.seat.as_ref(),
            &booking.seat_also,
            catalog,
        )?;
        if demand.starts.is_empty() || !catalog.is_on_stride(seeker.terms.stride(), start) {
            let message = format!(
                "{} is not a start that its windows and its step allow",
                catalog.wording().slot(start)
            );
            return Err(Refusal::new(Reason::Invalid, message));
        }
        let slots = Window::at(start, booking.length);
        self.check_clients_were_free(&demand, slots)?;
        // What happened outside the opening hours happened all the same.
        let untaken = |claim: &Claim| -> ResourceSet {
            let loads = claim.resources.iter().map(|resource| claim.load(resource, start));
            let free = loads.filter(|&load| {
                view.rules().has_room(load) && !view.rules().is_closed(load.resource, load.slots)
            });
            free.map(|load| load.resource).collect()
        };
        let free: Vec<_> = demand.claims.iter().map(untaken).collect();
        let seat = one_from_each(&free).and_then(|resources| Assignment::of(start, &resources));
        let seat = seat.ok_or_else(|| self.explain_taken(&demand, slots))?;
        self.seat_even_if_closed(&booking.id, seeker, seat)
    }

    /// Gives the new appointment `id` a `seat` that is not taken, but that may be closed to it.
    pub fn seat_even_if_closed(
        &mut self,
        id: &Id,
        seeker: &Seeker,
        seat: Assignment,
    ) -> Result<(), Refusal> {
        let status = Status::Seated(seat);
        let entry = Entry::new(id.clone(), seeker.terms.clone(), status.clone(), self.seq);
        // Until the appointment has begun, searches must know that its seat is closed. Otherwise they
        // would move it, and offer that seat to someone else.
        let is_stranded = seat.start >= self.now && !self.schedule.rules().is_sound(&entry);
        let amendment = is_stranded
            .then(|| Box::new(Amendment::Strand(seat.start.saturating_add(Length::ONE))));
        let step = Delta { amendment, via: Some(Via::Chain), ..Delta::default() };
        Ok(self.give(seeker, status, step)?)
    }

    /// Checks that the clients of `demand`, whose only start is that of `slots`, attend nothing else then.
    pub fn check_clients_were_free(&self, demand: &Demand, slots: Window) -> Result<(), Refusal> {
        let start = Window::at(slots.from, Length::ONE);
        let Some((client, other)) = self.view().engagements(demand, start).next() else {
            return Ok(());
        };
        let during = self.schedule.catalog().wording().window(slots);
        let verb = if slots.from <= self.now { "was" } else { "is" };
        let message = format!("{client:?} {verb} at {:?} during {during}", other.id());
        let bottleneck = Some(Box::new(Bottleneck::Clients(vec![client.clone()])));
        let refusal = Refusal { bottleneck, ..Refusal::new(Reason::ClientBusy, message) };
        Err(self.with_obstacles(refusal, demand))
    }

    fn explain_taken(&self, demand: &Demand, slots: Window) -> Refusal {
        let holders = self.holders(demand, slots.from);
        let holder = holders.first().and_then(|&handle| self.schedule.entry(handle));
        let cause =
            holder.map_or("it was closed".into(), |entry| format!("{:?} is in the way", entry.id));
        let message = format!(
            "no seat was free in {}, and `past` moves nobody: {cause}",
            self.schedule.catalog().wording().window(slots)
        );
        let reason = Reason::Full { stretch: slots, closed: holder.is_none() };
        self.with_these_obstacles(Refusal::new(reason, message), holders)
    }

    /// The appointments that hold a resource which `demand` would need at `start`, open or not.
    pub fn holders(&self, demand: &Demand, start: Slot) -> Vec<Handle> {
        self.schedule.diary().seated_in(demand.main().footprint(start), Some(&demand.resources()))
    }
}

/// The one start that a booking names.
pub(super) fn exact_start(booking: &Booking) -> Result<Slot, Refusal> {
    match (&booking.seat, &booking.windows[..]) {
        (Some(seat), _) => Ok(seat.start),
        (None, [window]) if window.length() == booking.length => Ok(window.from),
        _ => Err(Refusal::new(
            Reason::Invalid,
            "`past` records what happened, so it needs a `start` rather than a window",
        )),
    }
}

/// Whether `request` helps a new database to take in a schedule whose beginning has passed: it
/// books a free seat before `present` by name, or sets hours before anyone is booked.
///
/// A database's clock starts with its first request that is not part of such an import. Until then
/// nobody has been told anything, and an import moves nobody, so the past is never rearranged.
/// The lead and the horizon are counted from the present, and so do not apply to an import.
pub(super) fn is_import(schedule: &Schedule, request: &Request, present: Slot) -> bool {
    schedule.now() == Slot(0)
        && match &request.action {
            Action::SetHours(..) | Action::SetHolidays(_) => schedule.is_empty(),
            Action::Book(
                booking @ Booking {
                    seat: Some(seat), past: false, as_is: false, repeat: None, ..
                },
            ) if seat.start < present => {
                let scan_limit = ScanLimit::new();
                let view = View::new(schedule, &scan_limit);
                let demand = view.demand(&Terms::of(booking, schedule.catalog()), Window::ALL);
                matches!(named_seat(view, demand, seat, &booking.seat_also), Ok(Some(_)))
            }
            _ => false,
        }
}
