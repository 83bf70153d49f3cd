//! The checks that need no schedule: a request or a setting that fails one is wrong in itself.

use std::collections::HashSet;

use super::{
    Action, Length, Reason, Refusal, Request, Resources, Search, Settings, Window, Wording, limits,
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
        self.key.iter().try_for_each(|key| name("retry key", key.as_str()))?;
        self.id().into_iter().try_for_each(|id| name("id", id.as_str()))?;
        match &self.action {
            Action::Book(booking) => {
                windows(&booking.windows, wording)?;
                length(booking.length)?;
                resources(&booking.resources)?;
                booking.seat.iter().try_for_each(|it| name("resource", it.resource.as_str()))?;
                note(&booking.note)
            }
            Action::Reschedule(change) => {
                change.windows.iter().try_for_each(|it| windows(it, wording))?;
                change.length.into_iter().try_for_each(length)?;
                change.resources.iter().try_for_each(resources)?;
                change.note.iter().try_for_each(|it| note(it))
            }
            Action::Close(named, window) | Action::Reopen(named, window) => {
                resources(named)?;
                windows(&[*window], wording)
            }
            Action::AddResource(it) | Action::RetireResource(it) => name("resource", it.as_str()),
            Action::SetHours(named, _) => resources(named),
            Action::Adjust(adjustment) => adjustment.retention.into_iter().try_for_each(retention),
            Action::Cancel(_) | Action::Pin(_) | Action::Unpin(_) => Ok(()),
            Action::Advance(_) | Action::Purge(_) => Ok(()),
        }
    }
}

impl Search {
    pub(crate) fn validate(&self) -> Checked {
        length(self.length)?;
        resources(&self.resources)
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
        retention(self.retention)
    }
}

fn name(what: &str, text: &str) -> Checked {
    if text.is_empty() {
        return invalid(format!("the {what} is empty"));
    }
    at_most(text.len() as u64, limits::NAME_BYTES as u64, || format!("bytes in the {what}"))
}

fn note(text: &str) -> Checked {
    at_most(text.len() as u64, limits::NOTE_BYTES as u64, || "bytes in the note".into())
}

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

fn length(length: Length) -> Checked {
    if length == Length(0) {
        return invalid("the length is 0, and must be at least one slot".into());
    }
    at_most(length.0, limits::LENGTH, || "slots in the length".into())
}

fn resources(resources: &Resources) -> Checked {
    let Resources::Only(names) = resources else { return Ok(()) };
    count("resources", names.len(), limits::RESOURCES)?;
    names.iter().try_for_each(|resource| name("resource", resource.as_str()))
}

fn retention(receipts: u64) -> Checked {
    if receipts == 0 { invalid("the retention must be at least 1 receipt".into()) } else { Ok(()) }
}

fn count(what: &str, count: usize, limit: usize) -> Checked {
    if count == 0 {
        return invalid(format!("no {what} are given, and at least one is needed"));
    }
    at_most(count as u64, limit as u64, || what.into())
}

/// Refuses `count` of `what` if that is past `limit`.
pub(crate) fn at_most(count: u64, limit: u64, what: impl FnOnce() -> String) -> Checked {
    if count <= limit {
        return Ok(());
    }
    Err(Refusal::new(Reason::OverLimit, format!("too many {}: the limit is {limit}", what())))
}

fn invalid(message: String) -> Checked {
    Err(Refusal::new(Reason::Invalid, message))
}
