//! Refuses a cancellation that names only a part of its appointment or its series.
//!
//! A cancellation always removes whole appointments. If it says `places` 2 of a party of 6, its
//! writer expects four to stay, and cancelling all six would be wrong. But a cancellation may also
//! just repeat its booking, and the appointment may have moved since. So a field is held against
//! the request only where it could be read as a part of the appointment as it is now.

use super::decision::Decision;
use super::occurrences::{lags_of, later};
use crate::model::{
    Action, Booking, Id, Length, Reason, Recurrence, Refusal, Request, Resources, Restatement,
    Revision, Window, limits,
};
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
        // A period that misses the seat altogether may be the booking's time before a reschedule.
        let periods = match stated.start {
            // Without a length, an earlier start does not reach into the seat.
            Some(start) if start != slots.from => stated_periods(stated, Length::ONE),
            _ => stated_periods(stated, length),
        };
        let is_a_part = |period: &Window| {
            period.overlaps(slots) && !entry.terms.given_windows().contains(period)
        };
        if periods.iter().any(is_a_part) && !periods.iter().any(|period| period.covers(slots)) {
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
        let length = occurrences.first()?.terms.length();
        let periods = stated_periods(stated, length);
        let means_all = match &stated.repeat {
            _ if periods.is_empty() => true,
            Some(rule) => match self.repetitions(series, &periods, length, rule) {
                Ok(repetitions) => {
                    Cover::new(repetitions.concat()).includes_all(occurrences)
                        || self.is_rule_of_booking(series, &repetitions, occurrences)
                }
                Err(problem) => {
                    return Some(format!("cannot be matched with `repeat` ({problem})"));
                }
            },
            None => {
                self.is_time_of_booking(series, stated)
                    || Cover::new(periods).includes_all(occurrences)
            }
        };
        if !means_all {
            return Some("has occurrences outside the time that is given".into());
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

    /// Whether `stated` has the time of the first occurrence, as the booking of `series` did.
    fn is_time_of_booking(&self, series: &Id, stated: &Restatement) -> bool {
        let periods = match stated.start {
            Some(start) => vec![Window::at(start, Length::ONE)],
            None => stated.periods.clone(),
        };
        let first_id = format!("{series}#1");
        let has_windows_of_first = self.schedule.find(&first_id).is_some_and(|(_, first)| {
            periods == [first.terms.hull()]
                || periods.iter().all(|period| first.terms.given_windows().contains(period))
        });
        let end = Window::hull_of(&periods).to;
        let members = self.schedule.members(series);
        let mut others = members.iter().filter(|(_, entry)| entry.id.as_str() != first_id);
        has_windows_of_first
            || others.all(|(_, entry)| end <= entry.slots().unwrap_or(entry.terms.hull()).from)
    }

    /// The windows of each occurrence that a booking with these `periods` and this `rule` would have.
    fn repetitions(
        &self,
        series: &Id,
        periods: &[Window],
        length: Length,
        rule: &Recurrence,
    ) -> Result<Vec<Vec<Window>>, String> {
        if periods.len() > limits::WINDOWS {
            return Err("no booking has so many windows".into());
        }
        let catalog = self.schedule.catalog();
        let booking = Booking::new(series.clone(), periods);
        let lags = lags_of(&booking, rule, catalog.wall_clock()).map_err(|it| it.message)?;
        let shifted = |lag| periods.iter().map(|&it| later(it, length, lag, catalog)).collect();
        Ok(lags.into_iter().map(shifted).collect())
    }

    /// Whether `repetitions` are those that booked `series`, although some of its `occurrences` have
    /// been rescheduled since. Then each occurrence has a repetition with its own number, and has
    /// left that time only if it was changed.
    fn is_rule_of_booking(
        &self,
        series: &Id,
        repetitions: &[Vec<Window>],
        occurrences: &[&Entry],
    ) -> bool {
        let own = |entry: &Entry| repetitions.get(entry.id.number_in(series)?.checked_sub(1)?);
        let is_in_place = |entry: &Entry| {
            own(entry).is_some_and(|windows| Cover::new(windows.clone()).includes(entry))
        };
        let has_left = |entry: &Entry| own(entry).is_some() && entry.revision > Revision(0);
        self.schedule.members(series).iter().any(|(_, entry)| is_in_place(entry))
            && occurrences.iter().all(|entry| is_in_place(entry) || has_left(entry))
    }

    /// The resources that `stated` names, with the members of its groups.
    fn stated_resources(&self, stated: &Restatement) -> ResourceSet {
        let catalog = self.schedule.catalog();
        let named = catalog.resolve(&Resources::Only(stated.resources.clone()));
        named.map_or(ResourceSet::EMPTY, |named| catalog.expand(&named))
    }
}

/// The times that `stated` gives. A start without a length of its own is taken to have `length`.
fn stated_periods(stated: &Restatement, length: Length) -> Vec<Window> {
    match stated.start {
        Some(start) => vec![Window::at(start, stated.length.unwrap_or(length))],
        None => stated.periods.clone(),
    }
}

/// Periods in the order of their starts, each stretched to the latest end so far. A rule can give
/// very many, and in this form one binary search tells whether any of them covers a time.
struct Cover(Vec<Window>);

impl Cover {
    fn new(mut periods: Vec<Window>) -> Cover {
        periods.sort_unstable_by_key(|period| period.from);
        for index in 1..periods.len() {
            periods[index].to = periods[index].to.max(periods[index - 1].to);
        }
        Cover(periods)
    }

    /// Whether the periods include the seat of `entry`, or all its windows if it has no seat.
    fn includes(&self, entry: &Entry) -> bool {
        let covers = |time: &Window| {
            let begun = self.0.partition_point(|period| period.from <= time.from);
            self.0[..begun].last().is_some_and(|period| time.to <= period.to)
        };
        match entry.slots() {
            Some(slots) => covers(&slots),
            None => entry.terms.given_windows().iter().all(covers),
        }
    }

    fn includes_all(&self, entries: &[&Entry]) -> bool {
        entries.iter().all(|entry| self.includes(entry))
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
