//! Works out which terms a reschedule sets, given the appointment as it is.

use crate::model::{Reason, Refusal, Reschedule, Slot, Window, at_most, limits};
use crate::schedule::{Catalog, Entry, Term};

/// The terms that `change` sets on `entry`, except its hold.
pub(super) fn changed_terms(
    change: &Reschedule,
    entry: &Entry,
    now: Slot,
    catalog: &Catalog,
) -> Result<Vec<Term>, Refusal> {
    let mut terms = Term::changed_by(change, catalog);
    terms.extend(new_time(change, entry, now, catalog)?);
    // Urgency lasts until it has got the appointment a seat.
    if change.urgent != entry.terms.is_urgent() && (change.urgent || entry.assignment().is_some()) {
        terms.push(Term::Urgent(change.urgent));
    }
    Ok(terms)
}

/// The windows and the length that follow from `start`, `end` or a new length.
fn new_time(
    change: &Reschedule,
    entry: &Entry,
    now: Slot,
    catalog: &Catalog,
) -> Result<Vec<Term>, Refusal> {
    let windows = |windows: &[Window]| Term::Windows(windows.into());
    let (old, given) = (entry.terms.length(), entry.terms.given_windows());
    if let Some(end) = change.end {
        let window = Window::new(change.start.map_or_else(|| own_start(entry), Ok)?, end);
        if window.is_empty() {
            let message = format!(
                "{:?} starts at {}, and has to end after that",
                entry.id,
                catalog.wording().slot(window.from)
            );
            return Err(Refusal::new(Reason::Invalid, message));
        }
        let length = change.length.unwrap_or(window.length());
        at_most(length.0, limits::LENGTH, || "slots in the length".into())?;
        return Ok(vec![windows(&[window]), Term::Length(length)]);
    }
    if let Some(start) = change.start {
        return Ok(vec![windows(&[Window::at(start, change.length.unwrap_or(old))])]);
    }
    let Some(length) = change.length.filter(|_| change.windows.is_none()) else {
        return Ok(Vec::new());
    };
    // A window of the appointment's own length only says when it starts. And the window of one that
    // has begun no longer says anything.
    let begun = entry.slots().filter(|slots| slots.from < now);
    let follow = |&window: &Window| match begun {
        _ if window.length() == old => Window::at(window.from, length),
        Some(slots) if window.covers(slots) => window.hull(Window::at(slots.from, length)),
        _ => window,
    };
    let followed: Vec<_> = given.iter().map(follow).collect();
    Ok((followed != given).then(|| windows(&followed)).into_iter().collect())
}

/// The start that an appointment has, or is waiting for.
fn own_start(entry: &Entry) -> Result<Slot, Refusal> {
    let (hull, length) = (entry.terms.hull(), entry.terms.length());
    let seat = entry.assignment().or(entry.status.lost()).map(|seat| seat.start);
    seat.or((hull.length() == length).then_some(hull.from)).ok_or_else(|| {
        Refusal::new(
            Reason::Invalid,
            format!("{:?} waits and has no start yet, so `end` needs a `start` too", entry.id),
        )
    })
}
