//! Puts requests to a [`Baseline`], as long as they stay within its model.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Outcome, Tally, Unmodelled, tally};
use crate::comparison::baselines::{Baseline, Cost, Ticket};
use crate::model::{Action, Booking, Id, Length, Request, Resources, Settings, Slot, Tick};
use crate::schedule::Catalog;

pub(super) fn run(baseline: impl Baseline, settings: &Settings, requests: &[Request]) -> Outcome {
    let has_hours = settings.calendar.as_ref().is_some_and(|calendar| calendar.hours.is_some());
    none_of([
        (has_hours, "opening hours"),
        (settings.notice > Length(0), "a notice period"),
        (settings.max_moves.is_some(), "a limit on moves"),
        (settings.lead > Length(0) || settings.horizon.is_some(), "booking rules"),
    ])
    .map_err(|what| Unmodelled { index: None, what })?;
    if let Some(index) = first_doubtful_advance(requests) {
        return Err(Unmodelled { index: Some(index), what: "an advance that reuses a retry key" });
    }
    let mut desk = Desk { baseline, now: Slot(0), ids: Vec::new(), seated: HashMap::new() };
    tally(requests, |request, tally| desk.submit(request, tally))
}

/// `requests`, with each advance going to a slot. Only holds care about the time in between.
pub(super) fn with_whole_slots<'a>(
    requests: &'a [Request],
    catalog: &Catalog,
) -> Cow<'a, [Request]> {
    let mut rounded = Cow::Borrowed(requests);
    for (index, request) in requests.iter().enumerate() {
        if let Action::AdvanceTo(to) = &request.action {
            rounded.to_mut()[index].action =
                Action::Advance(catalog.present(Tick::of(to.time)).slot);
        }
    }
    rounded
}

/// For each booking, the first slot that it may be given.
pub(super) fn starts(requests: &[Request]) -> Vec<Slot> {
    let (mut starts, mut now) = (Vec::new(), Slot(0));
    for request in requests.iter().filter(|request| request.validate().is_ok()) {
        match &request.action {
            Action::Book(booking) => {
                starts.extend(booking.windows.first().map(|window| window.from.max(now)));
            }
            Action::Advance(to) => now = now.max(*to),
            _ => {}
        }
    }
    starts
}

/// Whether such an advance counts depends on what was refused before, so [`starts`] cannot know.
fn first_doubtful_advance(requests: &[Request]) -> Option<usize> {
    let mut keys = HashMap::new();
    requests.iter().position(|request| {
        let Some(key) = &request.key else { return false };
        let is_reused = keys
            .entry(key)
            .and_modify(|only: &mut Option<_>| *only = only.filter(|&it| it == request))
            .or_insert(Some(request))
            .is_none();
        is_reused && matches!(request.action, Action::Advance(_))
    })
}

/// Keeps the clock and the ids, which a baseline knows nothing of.
struct Desk<'a, B> {
    baseline: B,
    now: Slot,
    /// By ticket.
    ids: Vec<&'a Id>,
    seated: HashMap<&'a Id, Ticket>,
}

impl<'a, B: Baseline> Desk<'a, B> {
    fn submit(&mut self, request: &'a Request, tally: &mut Tally) -> Result<bool, &'static str> {
        if request.validate().is_err() {
            return Ok(false);
        }
        let cost = match &request.action {
            Action::Book(booking) => self.book(booking)?,
            Action::Cancel(id) => self.cancel(id)?,
            Action::Advance(to) => {
                self.now = self.now.max(*to);
                return Ok(self.now == *to);
            }
            Action::Reschedule(_) => return Err("reschedules"),
            Action::Pin(_) | Action::Unpin(_) => return Err("pins"),
            Action::Close(..)
            | Action::Reopen(..)
            | Action::CloseNamed(_)
            | Action::ReopenNamed(_)
            | Action::SetClosures(_) => return Err("closures"),
            Action::Confirm(_) => return Err("holds"),
            Action::CancelFrom(_) => return Err("series"),
            Action::AdvanceTo(_) => return Err("a present inside a slot"),
            Action::Purge(_) => return Err("purges"),
            Action::Rewind(_) => return Err("rewinds"),
            Action::AddResource(_)
            | Action::RetireResource(_)
            | Action::SetCapacity(_)
            | Action::SetGroup(_) => {
                return Err("a change of resources");
            }
            Action::SetHours(..) | Action::Open(_) | Action::SetHolidays(_) => {
                return Err("opening hours");
            }
            Action::Adjust(_) => return Err("a change of settings"),
        };
        let Some(Cost { moves, migrations, dropped }) = cost else { return Ok(false) };
        tally.count(moves, migrations);
        tally.unseated += dropped.len() as u64;
        for ticket in dropped {
            self.seated.remove(self.ids[ticket.0 as usize]);
        }
        Ok(true)
    }

    fn book(&mut self, booking: &'a Booking) -> Result<Option<Cost>, &'static str> {
        let [window] = booking.windows[..] else { return Err("several windows") };
        none_of([
            (booking.length > Length::ONE, "lengths"),
            (booking.resources != Resources::All, "named resources"),
            (!booking.clients.is_empty(), "clients"),
            (!booking.also.is_empty(), "further resources"),
            (booking.before.max(booking.after) > Length(0), "buffers"),
            (booking.places > 1, "places"),
            (booking.step > Length::ONE, "steps"),
            (booking.pinned, "pins"),
            (booking.max_moves.is_some(), "a limit on moves"),
            (booking.wait, "a waiting list"),
            (booking.seat.is_some(), "a given seat"),
            (booking.hold.is_some(), "holds"),
            (booking.repeat.is_some() || booking.series.is_some(), "series"),
            (booking.past, "bookings in the past"),
            (booking.as_is, "bookings that are entered as they are"),
        ])?;
        let (window, ticket) = (window.not_before(self.now), Ticket(self.ids.len() as u64));
        if window.is_empty() || self.seated.contains_key(&booking.id) {
            return Ok(None);
        }
        Ok(self.baseline.book(ticket, window, self.now).inspect(|_| {
            self.ids.push(&booking.id);
            self.seated.insert(&booking.id, ticket);
        }))
    }

    fn cancel(&mut self, id: &Id) -> Result<Option<Cost>, &'static str> {
        let Some(ticket) = self.seated.remove(id) else { return Ok(None) };
        let cost = self.baseline.cancel(ticket, self.now);
        cost.map(Some).ok_or("a cancellation for which it would rearrange the past")
    }
}

/// Fails with the name of the first thing that is present.
fn none_of<const N: usize>(things: [(bool, &'static str); N]) -> Result<(), &'static str> {
    things.into_iter().find(|thing| thing.0).map_or(Ok(()), |thing| Err(thing.1))
}
