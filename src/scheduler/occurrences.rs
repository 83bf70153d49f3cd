//! Expands the booking of a series into a booking for each occurrence.

use crate::model::{
    Booking, Id, Lag, Length, Reason, Recurrence, Refusal, Seat, Slot, WallClock, Window, at_most,
    limits,
};
use crate::schedule::Catalog;

/// The booking of a series, and how much later than the first each occurrence is.
pub(super) struct Series<'a> {
    pub booking: &'a Booking,
    pub lags: Vec<Lag>,
}

impl Series<'_> {
    pub fn new<'a>(
        booking: &'a Booking,
        rule: &Recurrence,
        catalog: &Catalog,
    ) -> Result<Series<'a>, Refusal> {
        Ok(Series { booking, lags: lags_of(booking, rule, catalog.wall_clock())? })
    }

    /// The id of the occurrence at `index`.
    pub fn id(&self, index: usize) -> Id {
        format!("{}#{}", self.booking.id, index + 1).into()
    }

    /// The booking of each occurrence, if that of the first is like `first`.
    pub fn occurrences(&self, first: &Booking, catalog: &Catalog) -> impl Iterator<Item = Booking> {
        self.lags.iter().enumerate().map(move |(index, &lag)| Booking {
            id: self.id(index),
            windows: first
                .windows
                .iter()
                .map(|&window| later(window, first.length, lag, catalog))
                .collect(),
            seat: first
                .seat
                .clone()
                .map(|seat| Seat { start: catalog.later(seat.start, lag), ..seat }),
            series: Some(self.booking.id.clone()),
            repeat: None,
            ..first.clone()
        })
    }
}

/// How much later than the first each occurrence of `booking` is under `rule`. It depends on the
/// calendar alone, so a file's rules can be checked before any request runs.
pub(crate) fn lags_of(
    booking: &Booking,
    rule: &Recurrence,
    clock: Option<&dyn WallClock>,
) -> Result<Vec<Lag>, Refusal> {
    // One past the limit is enough to be refused.
    let (first, most) = (Window::hull_of(&booking.windows).from, limits::OCCURRENCES + 1);
    let lags = match clock {
        Some(clock) => clock.recur(rule.as_str(), first, most).map_err(|error| error.to_string()),
        None => in_slots(rule.as_str(), first, most)
            .map_err(|problem| format!("the rule {rule:?} {problem}")),
    };
    let lags = lags.map_err(|message| Refusal::new(Reason::Invalid, message))?;
    at_most(lags.len() as u64, limits::OCCURRENCES as u64, || "occurrences in the series".into())?;
    Ok(lags)
}

/// `window` in an occurrence that is `lag` later. One that names the only start for an appointment
/// of `length` still does, even if the clocks change inside it.
pub(super) fn later(window: Window, length: Length, lag: Lag, catalog: &Catalog) -> Window {
    let only = Window::at(catalog.later(window.from, lag), length);
    match window.length().cmp(&length) {
        std::cmp::Ordering::Less => Window::at(only.from, window.length()),
        std::cmp::Ordering::Equal => only,
        std::cmp::Ordering::Greater => {
            only.hull(Window::new(only.from, catalog.later(window.to, lag)))
        }
    }
}

/// Expands a rule that counts slots, such as `INTERVAL=7;COUNT=10`, or says what is wrong with it.
fn in_slots(rule: &str, first: Slot, most: usize) -> Result<Vec<Lag>, String> {
    let [mut interval, mut count, mut until] = [None::<u64>; 3];
    let rule = rule.trim().to_ascii_uppercase();
    for part in
        rule.trim_start_matches("RRULE:").split(';').map(str::trim).filter(|part| !part.is_empty())
    {
        let (name, value) = part.split_once('=').unwrap_or((part, ""));
        let field = match name.trim() {
            "INTERVAL" => &mut interval,
            "COUNT" => &mut count,
            "UNTIL" => &mut until,
            _ => {
                return Err(format!(
                    "has {part}, but without a calendar only INTERVAL, COUNT and UNTIL count, in slots: INTERVAL=7;COUNT=10"
                ));
            }
        };
        let number =
            value.trim().parse().map_err(|_| format!("has {part}, which is not a whole number"))?;
        if field.replace(number).is_some() {
            return Err(format!("has {name} twice"));
        }
    }
    let interval = match (interval.unwrap_or(1), count, until) {
        (0, ..) => return Err("has an INTERVAL of 0".into()),
        (_, None, None) => return Err("never ends: give it a COUNT or an UNTIL".into()),
        (interval, ..) => interval,
    };
    let starts = (0..count.unwrap_or(u64::MAX))
        .map_while(|index| first.0.checked_add(index.checked_mul(interval)?));
    let lags: Vec<_> = starts
        .take_while(|&start| start < Slot::MAX.0 && start <= until.unwrap_or(u64::MAX))
        .map(|start| Lag(start - first.0))
        .take(most)
        .collect();
    let has_ended =
        count == Some(lags.len() as u64) || until.is_some_and(|until| until < Slot::MAX.0);
    if !has_ended && lags.len() < most {
        return Err(format!("runs past the last slot: give it a COUNT of at most {}", lags.len()));
    }
    if lags.is_empty() { Err(format!("has no occurrence from slot {first} on")) } else { Ok(lags) }
}
