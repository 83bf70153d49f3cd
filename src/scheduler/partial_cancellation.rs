//! Refuses a cancellation that names only a part of its appointment or its series.
//!
//! A cancellation always removes whole appointments. If it says `places` 2 of a party of 6, its
//! writer expects four to stay, and cancelling all six would be wrong. But a cancellation may also
//! just repeat its booking, and the appointment may have moved since. So a field is held against
//! the request only where it could be read as a part of the appointment as it is now.

use super::decision::Decision;
use crate::model::{Action, Id, Length, Reason, Refusal, Request, Resources, Restatement, Window};
use crate::schedule::{Entry, Handle, ResourceSet};

impl Decision<'_> {
    /// Checks that `request`, which would cancel the appointments `named`, means all of them.
    pub fn check_whole(&self, request: &Request, named: &[Handle]) -> Result<(), Refusal> {
        let from = match &request.action {
            Action::CancelFrom(cancel) => Some(cancel.from),
            _ => None,
        };
        let stated = request.restated.0.as_deref();
        let Some(id) = request.id().filter(|_| from.is_some() || stated.is_some()) else {
            return Ok(());
        };
        let entries: Vec<_> = named.iter().filter_map(|&one| self.schedule.entry(one)).collect();
        let Some(&entry) = entries.first() else { return Ok(()) };
        let party = || other_party(stated?, &entries);
        let (part, advice) = if self.schedule.is_series(id) {
            (
                party().or_else(|| self.part_of_series(stated?, id, &entries)),
                "to cancel a part, name each occurrence, or give `from` alone",
            )
        } else {
            let start = entry.assignment().map(|seat| seat.start);
            let starts_earlier = from.zip(start).is_some_and(|(from, start)| start < from);
            let part = starts_earlier.then(|| "starts before `from`".to_owned());
            (
                part.or_else(party).or_else(|| self.part_of_appointment(stated?, entry)),
                "to keep a part, use `reschedule`",
            )
        };
        let Some(part) = part else { return Ok(()) };
        let message = format!(
            "{id:?} {part}, but `cancel` would remove all of it: {advice}; \
             to cancel it all, give only the id"
        );
        Err(Refusal::new(Reason::Invalid, message))
    }

    /// Says how `stated` names some of the time or some of the resources of one appointment.
    fn part_of_appointment(&self, stated: &Restatement, entry: &Entry) -> Option<String> {
        let length = entry.terms.length();
        if stated.length.is_some_and(|stated| stated < length) {
            return Some("is longer than `length`".into());
        }
        let (seat, slots) = entry.assignment().zip(entry.slots())?;
        let is_a_stretch = |period: Window| period.overlaps(slots) && period.length() < length;
        let is_midway = |start| slots.contains(start) && start != slots.from;
        if stated.period.is_some_and(is_a_stretch) || stated.start.is_some_and(is_midway) {
            let time = self.schedule.catalog().wording().window(slots);
            return Some(format!("takes {time}, which is more than the time that is given"));
        }
        let resources = self.stated_resources(stated);
        let is_only_further = !resources.contains(seat.main)
            && seat.resources().any(|resource| resources.contains(resource));
        is_only_further.then(|| "has more resources than those that are given".into())
    }

    /// Says how `stated` picks some of the `occurrences` that would be cancelled.
    fn part_of_series(
        &self,
        stated: &Restatement,
        series: &Id,
        occurrences: &[&Entry],
    ) -> Option<String> {
        // The booking of a series has the windows and the resources of its first occurrence.
        let first_id = format!("{series}#1");
        let first = self.schedule.find(&first_id).map(|(_, entry)| entry);
        let time = |entry: &Entry| entry.slots().unwrap_or(entry.terms.hull());

        let exact_start = stated.start.map(|start| Window::at(start, Length::ONE));
        if let Some(period) = stated.period.or(exact_start) {
            let members = self.schedule.members(series);
            let mut later = members.iter().filter(|(_, entry)| entry.id.as_str() != first_id);
            let is_the_booking = first.is_some_and(|first| first.terms.hull() == period)
                || later.all(|(_, entry)| period.to <= time(entry).from);
            if !is_the_booking && !occurrences.iter().all(|entry| period.covers(time(entry))) {
                return Some("has occurrences outside the time that is given".into());
            }
        }

        let resources = self.stated_resources(stated);
        let catalog = self.schedule.catalog();
        let was_booked_for_them = |entry: &&Entry| {
            let listed = entry.terms.resources();
            listed.is_some_and(|listed| catalog.expand(listed) == resources)
        };
        let is_elsewhere =
            |entry: &&Entry| entry.assignment().is_some_and(|seat| !resources.contains(seat.main));
        let picks_some = !stated.resources.is_empty()
            && occurrences.iter().any(is_elsewhere)
            && !occurrences.iter().any(was_booked_for_them);
        picks_some.then(|| "has occurrences on other resources than those that are given".into())
    }

    /// The resources that `stated` names, with the members of its groups.
    fn stated_resources(&self, stated: &Restatement) -> ResourceSet {
        let catalog = self.schedule.catalog();
        let named = catalog.resolve(&Resources::Only(stated.resources.clone()));
        named.map_or(ResourceSet::EMPTY, |named| catalog.expand(&named))
    }
}

/// Says how the places or the clients in `stated` differ from those of all the `entries`. One that
/// agrees is enough, since an occurrence of a series may have been changed on its own.
fn other_party(stated: &Restatement, entries: &[&Entry]) -> Option<String> {
    let first = entries.first()?;
    if let Some(places) = stated.places
        && entries.iter().all(|entry| entry.terms.places() != places)
    {
        return Some(format!("has `places` {} and not {places}", first.terms.places()));
    }
    let left_out = |entry: &Entry| {
        entry.terms.clients().iter().find(|client| !stated.clients.contains(client)).cloned()
    };
    if stated.clients.is_empty() || entries.iter().any(|entry| left_out(entry).is_none()) {
        return None;
    }
    left_out(first).map(|client| format!("has the client {client:?}, who is not in `clients`"))
}
