//! Somebody's own calendar, as the times at which they are busy.
//!
//! `components` takes the file apart, `zones`, `times` and `days` read its times, and `events` works
//! out when each event takes place. What cannot be understood is an error, never a free hour.

mod components;
mod days;
mod events;
mod times;
mod zones;

use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;

use jiff::{SignedDuration, Timestamp};

use self::components::Component;
use self::zones::Zones;
use crate::Error;
use crate::calendar::Calendar;
use crate::calendar::recurrence::Effort;
use crate::model::{Window, limits};

/// The slots of `period` that the events of an iCalendar file touch, joined and in order.
///
/// Cancelled and transparent events take no time. All-day events are in the zone of `calendar`.
/// Where slots are days, an event takes every day that it touches. To leave the day of check-out
/// free, use [`busy_nights`].
///
/// ```
/// use reslot::CalendarSettings;
/// use reslot::calendar::Calendar;
///
/// let file = "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20310303T121000\nDURATION:PT40M\n\
///             RRULE:FREQ=WEEKLY\nEND:VEVENT\nEND:VCALENDAR\n";
/// let calendar = Calendar::new(&CalendarSettings::new("Europe/Berlin", "30m")?)?;
/// let week = calendar.window("2031-06-02", "2031-06-08")?;
///
/// let busy = reslot::formats::busy_windows(file.as_bytes(), &calendar, week)?;
/// assert_eq!(busy, [calendar.window("2031-06-02 12:00", "2031-06-02 13:00")?]);
/// # Ok::<(), reslot::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Io`] if reading fails. [`Error::Invalid`] if the file is no calendar, is cut short or
/// is past a [limit](crate::limits), and for an event that cannot be understood, which it names.
pub fn busy_windows(
    input: impl Read,
    calendar: &Calendar,
    period: impl Into<Window>,
) -> Result<Vec<Window>, Error> {
    let period = period.into();
    let [from, to] = [period.from, period.to].map(|slot| calendar.time(slot).timestamp());
    read_windows(input, calendar, period, |time| {
        let (first, end) = (time.start.max(from), time.end.min(to));
        let last = end.checked_sub(SignedDuration::from_nanos(1)).unwrap_or(end);
        Ok(Window::new(calendar.slot(first)?, calendar.slot(last)?.saturating_add(1)))
    })
}

/// The nights of `period` that the events of an iCalendar file take, joined and in order.
///
/// This is [`busy_windows`] for a calendar of stays, where slots are days. Each event is rounded
/// as [`Calendar::window`] rounds a booking: it takes the day of check-in, and leaves the day of
/// check-out free for the next guest. An event that begins and ends on one day takes that day.
///
/// ```
/// use reslot::CalendarSettings;
/// use reslot::calendar::Calendar;
///
/// let file = "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20310310T140000\nDTEND:20310312T100000\n\
///             END:VEVENT\nEND:VCALENDAR\n";
/// let calendar = Calendar::new(&CalendarSettings::new("Europe/Lisbon", "1d")?)?;
/// let march = calendar.window("2031-03-01", "2031-04-01")?;
///
/// let nights = reslot::formats::busy_nights(file.as_bytes(), &calendar, march)?;
/// assert_eq!(nights, [calendar.window("2031-03-10", "2031-03-12")?]);
/// # Ok::<(), reslot::Error>(())
/// ```
///
/// # Errors
///
/// As for [`busy_windows`], and [`Error::Invalid`] unless the slots of `calendar` are days.
pub fn busy_nights(
    input: impl Read,
    calendar: &Calendar,
    period: impl Into<Window>,
) -> Result<Vec<Window>, Error> {
    if !calendar.slots_are_days() {
        return Err(Error::Invalid(
            "nights can be counted only in a database whose slots are days".into(),
        ));
    }
    read_windows(input, calendar, period.into(), |time| calendar.window(time.start, time.end))
}

/// Rounds each busy time of a file to slots, and keeps those of `period`.
fn read_windows(
    input: impl Read,
    calendar: &Calendar,
    period: Window,
    round: impl Fn(Range<Timestamp>) -> Result<Window, Error>,
) -> Result<Vec<Window>, Error> {
    let [from, to] = [period.from, period.to].map(|slot| calendar.time(slot).timestamp());
    let mut busy = Busy {
        period: from..to,
        found: Vec::new(),
        expanded: 0,
        effort: Effort::new(limits::CALENDAR_STEPS),
    };
    for file in components::read(input)? {
        busy.add_calendar(&file, &Zones::new(&file, calendar.zone(), to))?;
    }
    let mut windows = Vec::new();
    for time in busy.found {
        let window = round(time)?;
        if window.overlaps(period) {
            windows.push(window.intersection(period));
        }
    }
    Ok(Window::joined(windows, 0))
}

/// The busy times that have been found so far, and the work that it took.
struct Busy {
    period: Range<Timestamp>,
    /// The times that overlap the period. They are kept whole, because a stay that was cut to its
    /// last morning would look like a visit on that day.
    found: Vec<Range<Timestamp>>,
    /// How many occurrences rules have produced.
    expanded: usize,
    effort: Effort,
}

impl Busy {
    fn add_calendar(&mut self, file: &Component, zones: &Zones<'_>) -> Result<(), Error> {
        // Events with one UID are a series and the changes to its occurrences.
        let (mut families, mut positions) = (Vec::<Vec<&Component>>::new(), HashMap::new());
        for component in &file.children {
            match component.name.as_str() {
                "VEVENT" => {
                    let uid = component.value("UID").filter(|uid| !uid.is_empty());
                    let next = families.len();
                    let position = uid.map_or(next, |uid| *positions.entry(uid).or_insert(next));
                    families.resize_with(next.max(position + 1), Vec::new);
                    families[position].push(component);
                }
                "VFREEBUSY" => {
                    self.add_free_busy(component, zones).map_err(|error| component.blame(error))?;
                }
                "VAVAILABILITY" => {
                    let why = "working hours are not read from a calendar: use `set-hours`";
                    return Err(component.blame(Error::Invalid(why.into())));
                }
                _ => {}
            }
        }
        families.iter().try_for_each(|family| events::add(family, zones, self))
    }

    fn add_free_busy(&mut self, component: &Component, zones: &Zones<'_>) -> Result<(), Error> {
        for property in component.all("FREEBUSY").filter(|list| !list.has("FBTYPE", "FREE")) {
            for text in property.items() {
                let (start, extent) = times::period(text, property, zones, &mut self.effort)?;
                let extent = extent.ok_or_else(|| property.invalid("has no end"))?;
                self.add(extent.from(&start));
            }
        }
        Ok(())
    }

    fn add(&mut self, time: Range<Timestamp>) {
        let inside = time.start.max(self.period.start)..time.end.min(self.period.end);
        if !inside.is_empty() {
            self.found.push(time);
        }
    }
}
