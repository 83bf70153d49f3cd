//! What a calendar file means by the name of a time zone.
//!
//! A name of IANA's or of Windows' stands for that zone's real rules, since a file's own copy of
//! them is often old or cut short. Any other name means what its `VTIMEZONE` says, even one that
//! differs from IANA's only in case: a file may define `Europe/lisbon` as quite another zone.

use std::cell::RefCell;
use std::collections::HashMap;

use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::components::{Component, Property, quoted};
use crate::Error;
use crate::calendar::recurrence::{Effort, Rule, compact_moment};
use crate::calendar::{Moment, zones};

/// Two changes a year from 1601, where Outlook begins, to 2999 are well within this.
const CHANGES: usize = 10_000;

pub(super) struct Zones<'a> {
    /// The database's zone.
    pub home: TimeZone,
    /// The zone that the file says its owner sees it in.
    owners: Option<&'a str>,
    /// By the [`key`] of their names, and where that is not taken by the same in lower case.
    definitions: HashMap<String, &'a Component>,
    /// No change of the clocks after this matters.
    horizon: Timestamp,
    known: RefCell<HashMap<String, TimeZone>>,
}

impl<'a> Zones<'a> {
    /// The zones of `file`, for times up to `end`.
    pub fn new(file: &'a Component, home: &TimeZone, end: Timestamp) -> Zones<'a> {
        let zones = file.children.iter().filter(|child| child.name == "VTIMEZONE");
        let exact = zones.filter_map(|zone| Some((key(zone.value("TZID")?), zone)));
        let folded = exact.clone().map(|(name, zone)| (name.to_lowercase(), zone));
        Zones {
            home: home.clone(),
            owners: file.value("X-WR-TIMEZONE").filter(|name| !name.is_empty()),
            definitions: folded.chain(exact).collect(),
            horizon: end.checked_add(SignedDuration::from_hours(24 * 800)).unwrap_or(end),
            known: RefCell::default(),
        }
    }

    /// The zone of a time that names none.
    pub fn floating(&self, effort: &mut Effort) -> Result<TimeZone, Error> {
        self.owners.map_or_else(|| Ok(self.home.clone()), |name| self.named(name, effort))
    }

    /// The zone of the file's owner, if it names one that is known.
    pub fn owners(&self, effort: &mut Effort) -> Option<TimeZone> {
        self.named(self.owners?, effort).ok()
    }

    pub fn named(&self, name: &str, effort: &mut Effort) -> Result<TimeZone, Error> {
        if let Some(zone) = self.known.borrow().get(name) {
            return Ok(zone.clone());
        }
        let zone = self.find(name, effort)?;
        self.known.borrow_mut().insert(name.to_owned(), zone.clone());
        Ok(zone)
    }

    fn find(&self, name: &str, effort: &mut Effort) -> Result<TimeZone, Error> {
        // IANA's `EST` has no summer time, but a file that defines `EST` may well mean it to.
        let real = if name.contains('/') {
            zones::find(name).filter(|zone| zone.iana_name() == Some(name))
        } else {
            zones::of_windows(name)
        };
        let keys = [key(name), key(name).to_lowercase()];
        let definition = keys.iter().find_map(|key| self.definitions.get(key));
        let definition = definition.filter(|zone| !zone.children.is_empty());
        match (real, definition) {
            (Some(zone), _) => Ok(zone),
            (None, Some(zone)) => self.defined(zone, effort).map_err(|error| zone.blame(error)),
            (None, None) => {
                // Some programs put their own name in front: `/example.org/2031/Europe/Berlin`.
                let tails = name.rmatch_indices('/').take(3).map(|(at, _)| &name[at + 1..]);
                let zone = zones::find(name).or_else(|| tails.filter_map(zones::find).last());
                zone.or_else(|| zones::of_windows(name)).ok_or_else(|| {
                    let name = quoted(name);
                    Error::Invalid(format!("the time zone {name} is unknown, and has no VTIMEZONE"))
                })
            }
        }
    }

    fn defined(&self, definition: &Component, effort: &mut Effort) -> Result<TimeZone, Error> {
        let mut changes = Vec::new();
        for observance in &definition.children {
            let from = offset(observance.required("TZOFFSETFROM")?)?;
            let to = offset(observance.required("TZOFFSETTO")?)?;
            let (before, start) = (TimeZone::fixed(from), observance.required("DTSTART")?);
            let start = onset(&start.value, start, from)?;
            let mut onsets = vec![start];
            for list in observance.all("RDATE") {
                for text in list.items() {
                    onsets.push(onset(text, list, from)?);
                }
            }
            for rule in observance.all("RRULE") {
                let wanted = start..=before.to_datetime(self.horizon);
                let rule = Rule::parse(&rule.value)?;
                onsets.extend(rule.within(start, &before, wanted, CHANGES, effort)?);
            }
            let instants = onsets.into_iter().filter_map(|wall| from.to_timestamp(wall).ok());
            changes.extend(instants.map(|at| Change { at, from, to }));
            if changes.len() > CHANGES {
                return Err(Error::Invalid(format!("its clocks change over {CHANGES} times")));
            }
        }
        changes.sort_by_key(|change| change.at);
        changes.dedup_by_key(|change| change.at);
        tzif(&changes)
            .and_then(|bytes| TimeZone::tzif("VTIMEZONE", &bytes).ok())
            .ok_or_else(|| Error::Invalid("its offsets make no time zone".into()))
    }
}

/// Programs differ in which marks they escape or drop between a `TZID` and its uses.
fn key(name: &str) -> String {
    name.chars().filter(|symbol| !"\\\",; ".contains(*symbol)).collect()
}

/// The time on the wall clock just as it changes from the offset `from`.
fn onset(text: &str, property: &Property, from: Offset) -> Result<DateTime, Error> {
    match compact_moment(text.split('/').next().unwrap_or(text)) {
        Some(Moment::Local(wall)) => Ok(wall),
        Some(Moment::Date(date)) => Ok(date.into()),
        Some(Moment::Instant(instant)) => Ok(from.to_datetime(instant)),
        None => Err(property.invalid("is not a time such as 19700329T020000")),
    }
}

/// Reads `+0100` or `-033000`.
fn offset(property: &Property) -> Result<Offset, Error> {
    let digits = property.value.trim_start_matches(['+', '-']).replace(':', "");
    let seconds = digits.parse::<i32>().ok().and_then(|number| {
        let number = match digits.len() {
            4 => number * 100,
            6 => number,
            _ => return None,
        };
        Some(number / 10_000 * 3_600 + number / 100 % 100 * 60 + number % 100)
    });
    let sign = if property.value.starts_with('-') { -1 } else { 1 };
    seconds
        .and_then(|seconds| Offset::from_seconds(sign * seconds).ok())
        .ok_or_else(|| property.invalid("is not an offset such as +0100"))
}

struct Change {
    at: Timestamp,
    from: Offset,
    to: Offset,
}

/// The changes in the format of RFC 8536, which is the only way to give jiff a zone's history.
fn tzif(changes: &[Change]) -> Option<Vec<u8>> {
    // The first offset is the one that holds before any change.
    let (mut offsets, mut indexes) = (vec![changes.first()?.from], Vec::new());
    for change in changes {
        let known = offsets.iter().position(|&offset| offset == change.to);
        indexes.push(u8::try_from(known.unwrap_or(offsets.len())).ok()?);
        offsets.extend(known.is_none().then_some(change.to));
    }
    let block = |changes: &[Change], indexes: &[u8]| {
        let mut bytes = b"TZif2".to_vec();
        bytes.resize(32, 0);
        let counts = [changes.len(), offsets.len(), b"ICS\0".len()];
        bytes.extend(counts.into_iter().flat_map(|count| (count as u32).to_be_bytes()));
        bytes.extend(changes.iter().flat_map(|change| change.at.as_second().to_be_bytes()));
        bytes.extend(indexes);
        for offset in &offsets {
            bytes.extend(offset.seconds().to_be_bytes().into_iter().chain([0, 0]));
        }
        bytes.extend(b"ICS\0");
        bytes
    };
    // The first block is for readers of 32-bit times, and the end is an empty rule for the future.
    Some([block(&[], &[]), block(changes, &indexes), b"\n\n".to_vec()].concat())
}
