//! The checks that need no schedule: a request or a setting that fails one is wrong in itself.

use std::collections::HashSet;

use super::{
    Action, Booking, Client, Hold, Length, Op, Reason, Refusal, Request, Reschedule, Resources,
    Settings, Span, Window, Wording, limits,
};

type Checked = Result<(), Refusal>;

impl Request {
    /// Checks the request on its own, as every database does first.
    ///
    /// # Errors
    ///
    /// [`Reason::Invalid`] or [`Reason::OverLimit`], with a message that names the field.
    pub fn validate(&self) -> Checked {
        self.validate_with(Wording(None))
    }

    pub(crate) fn validate_with(&self, wording: Wording<'_>) -> Checked {
        if let Some(key) = &self.key {
            name("retry key", key.as_str())?;
        }
        if let Some(id) = self.id() {
            name("id", id.as_str())?;
        }
        if self.revision.is_some() && self.op() != Op::Cancel {
            return invalid(format!(
                "`Request::revision` is for a cancellation, and this is `{}`",
                self.op()
            ));
        }
        match &self.action {
            Action::Book(booking) => {
                windows(&booking.windows, wording)?;
                booking.validate_needs()?;
                if let Some(seat) = &booking.seat {
                    name("resource", seat.resource.as_str())?;
                }
                for resource in &booking.seat_also {
                    name("resource", resource.as_str())?;
                }
                if !booking.seat_also.is_empty() && booking.seat_also.len() != booking.also.len() {
                    return invalid(
                        "the seat must name one further resource for each list in `also`".into(),
                    );
                }
                booking.validate_series()?;
                booking.hold.iter().try_for_each(hold)?;
                note(&booking.note)
            }
            Action::Reschedule(change) => {
                change.validate_time(wording)?;
                change.hold.iter().try_for_each(hold)?;
                change.windows.iter().try_for_each(|given| windows(given, wording))?;
                change.length.into_iter().try_for_each(length)?;
                change.resources.iter().try_for_each(resources)?;
                change.clients.as_deref().into_iter().try_for_each(clients)?;
                change.also.as_deref().into_iter().try_for_each(also)?;
                change
                    .places
                    .into_iter()
                    .try_for_each(|number| places("number of places", number))?;
                let [before, after, offset] =
                    [change.before, change.after, change.offset].map(Option::unwrap_or_default);
                spacing(before, after, change.step.unwrap_or(Length::ONE), offset)?;
                change.note.as_deref().into_iter().try_for_each(note)
            }
            Action::SetCapacity(change) => {
                resources(&change.resources).and_then(|()| places("capacity", change.capacity))
            }
            Action::SetGroup(change) => {
                name("group", change.group.as_str())?;
                if change.resources == Some(Resources::All) {
                    return invalid("a group has to list its members".into());
                }
                change.resources.iter().try_for_each(resources)
            }
            Action::Close(named, window) | Action::Reopen(named, window) => {
                resources(named)?;
                windows(&[*window], wording)
            }
            Action::CloseNamed(closure) | Action::ReopenNamed(closure) => {
                name("name of the closure", closure.name.as_str())?;
                resources(&closure.resources)?;
                windows(&[closure.window], wording)
            }
            Action::SetClosures(change) => {
                name("name of the closure", change.name.as_str())?;
                resources(&change.resources)?;
                at_most(change.windows.len() as u64, limits::CLOSURES as u64, || {
                    "closures".into()
                })?;
                windows(&[change.period], wording)
            }
            Action::Open(opening) => {
                resources(&opening.resources).and_then(|()| windows(&[opening.window], wording))
            }
            Action::AddResource(resource) | Action::RetireResource(resource) => {
                name("resource", resource.as_str())
            }
            Action::SetHours(named, _) => resources(named),
            Action::Adjust(adjustment) => {
                adjustment.retention.into_iter().try_for_each(retention)?;
                horizon(adjustment.lead.unwrap_or_default(), adjustment.horizon.flatten())
            }
            Action::Confirm(_)
            | Action::CancelFrom(_)
            | Action::AdvanceTo(_)
            | Action::SetHolidays(_) => Ok(()),
            Action::Cancel(_) | Action::Pin(_) | Action::Unpin(_) => Ok(()),
            Action::Advance(_) | Action::Purge(_) | Action::Rewind(_) => Ok(()),
        }
    }
}

impl Booking {
    /// Checks what it needs, wherever and whenever that is.
    #[inline(always)]
    pub(crate) fn validate_needs(&self) -> Checked {
        length(self.length)?;
        resources(&self.resources)?;
        clients(&self.clients)?;
        also(&self.also)?;
        places("number of places", self.places)?;
        spacing(self.before, self.after, self.step, self.offset)
    }

    #[inline]
    fn validate_series(&self) -> Checked {
        self.series.iter().try_for_each(|series| name("series", series.as_str()))?;
        match &self.repeat {
            None if self.may_skip > 0 || self.same.is_some() => {
                invalid("`may_skip` and `same` are about a series, and need `repeat`".into())
            }
            None if self.series.as_ref() == Some(&self.id) => {
                invalid("an appointment cannot have the id of its own series".into())
            }
            None => Ok(()),
            Some(_) if self.as_is => {
                invalid("`as_is` is about one appointment, so it cannot go with `repeat`".into())
            }
            Some(_) if self.series.is_some() => {
                invalid("`repeat` makes a series of its own, so it cannot go with `series`".into())
            }
            Some(rule) => {
                at_most(rule.as_str().len() as u64, limits::NOTE_BYTES as u64, || {
                    "bytes in the rule".into()
                })?;
                name("id of the last occurrence", &format!("{}#{}", self.id, limits::OCCURRENCES))
            }
        }
    }
}

impl Reschedule {
    fn validate_time(&self, wording: Wording<'_>) -> Checked {
        if self.windows.is_some() && (self.start.is_some() || self.end.is_some()) {
            return invalid("give either new windows, or an exact `start` or `end`".into());
        }
        self.start
            .zip(self.end)
            .map_or(Ok(()), |(start, end)| windows(&[Window::new(start, end)], wording))
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Checked {
        count("resources", self.resources.len(), limits::RESOURCES)?;
        let mut seen = HashSet::new();
        for resource in &self.resources {
            name("resource", resource.as_str())?;
            if !seen.insert(resource) {
                return invalid(format!("the resource {resource:?} is named twice"));
            }
        }
        horizon(self.lead, self.horizon)?;
        retention(self.retention)
    }
}

#[inline(always)]
fn name(what: &str, text: &str) -> Checked {
    if text.is_empty() {
        return invalid(format!("the {what} is empty"));
    }
    at_most(text.len() as u64, limits::NAME_BYTES as u64, || format!("bytes in the {what}"))
}

fn hold(hold: &Hold) -> Checked {
    match hold {
        Hold::For(Span::Invalid(problem)) => invalid(format!("`hold`: {problem}")),
        _ => Ok(()),
    }
}

#[inline(always)]
fn note(text: &str) -> Checked {
    at_most(text.len() as u64, limits::NOTE_BYTES as u64, || "bytes in the note".into())
}

#[inline(always)]
fn windows(windows: &[Window], wording: Wording<'_>) -> Checked {
    count("windows", windows.len(), limits::WINDOWS)?;
    match windows.iter().find(|window| window.is_empty()) {
        Some(&window) => invalid(format!(
            "the window is empty ({}): `to` must be at least one slot after `from`",
            wording.window(window)
        )),
        None => Ok(()),
    }
}

#[inline(always)]
fn length(length: Length) -> Checked {
    if length == Length(0) {
        return invalid("the length is 0, and must be at least one slot".into());
    }
    at_most(length.0, limits::LENGTH, || "slots in the length".into())
}

#[inline(always)]
fn resources(resources: &Resources) -> Checked {
    let Resources::Only(names) = resources else { return Ok(()) };
    count("resources", names.len(), limits::RESOURCES)?;
    for resource in names {
        name("resource", resource.as_str())?;
    }
    Ok(())
}

#[inline(always)]
fn clients(clients: &[Client]) -> Checked {
    at_most(clients.len() as u64, limits::CLIENTS as u64, || "clients".into())?;
    for client in clients {
        name("client", client.as_str())?;
    }
    Ok(())
}

#[inline(always)]
fn also(lists: &[Resources]) -> Checked {
    at_most(lists.len() as u64, limits::ALSO as u64, || "lists in `also`".into())?;
    for list in lists {
        resources(list)?;
    }
    Ok(())
}

#[inline(always)]
fn places(what: &str, places: u32) -> Checked {
    if places == 0 {
        return invalid(format!("the {what} is 0, and must be at least 1"));
    }
    at_most(places.into(), limits::PLACES.into(), || "places".into())
}

#[inline(always)]
fn spacing(before: Length, after: Length, step: Length, offset: Length) -> Checked {
    if step == Length(0) {
        return invalid("the step is 0, and must be at least one slot".into());
    }
    for (field, slots) in [("before", before), ("after", after), ("step", step), ("offset", offset)]
    {
        at_most(slots.0, limits::LENGTH, || format!("slots in `{field}`"))?;
    }
    Ok(())
}

/// Checks that the booking rules leave any start.
pub(crate) fn horizon(lead: Length, horizon: Option<Length>) -> Checked {
    if horizon.is_some_and(|horizon| horizon <= lead) {
        return invalid(
            "the horizon must be longer than the lead, or nothing could be booked".into(),
        );
    }
    Ok(())
}

fn retention(receipts: u64) -> Checked {
    if receipts == 0 { invalid("the retention must be at least 1 receipt".into()) } else { Ok(()) }
}

#[inline(always)]
fn count(what: &str, count: usize, limit: usize) -> Checked {
    if count == 0 {
        return invalid(format!("no {what} are given, and at least one is needed"));
    }
    at_most(count as u64, limit as u64, || what.into())
}

/// Refuses `count` of `what` if that is past `limit`.
#[inline(always)]
pub(crate) fn at_most(count: u64, limit: u64, what: impl FnOnce() -> String) -> Checked {
    if count <= limit {
        return Ok(());
    }
    Err(over_limit(&what(), limit))
}

#[cold]
fn over_limit(what: &str, limit: u64) -> Refusal {
    Refusal::new(Reason::OverLimit, format!("too many {what}: the limit is {limit}"))
}

#[cold]
fn invalid(message: String) -> Checked {
    Err(Refusal::new(Reason::Invalid, message))
}
