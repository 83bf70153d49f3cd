//! When the events that share a UID take place.
//!
//! One of them is the *series*: its start, its rules and its `RDATE`s give the occurrences, less
//! its `EXDATE`s. Each of the others is a *change*, which replaces the occurrence that its
//! `RECURRENCE-ID` names. With `RANGE=THISANDFUTURE` it shifts the later ones too:
//!
//! ```text
//! series     Mon 9:00   Mon 9:00   Mon 9:00    Mon 9:00    Mon 9:00
//! changes               cancelled  Tue 14:00, and future
//! busy       Mon 9:00              Tue 14:00   Tue 14:00   Tue 14:00
//! ```
//!
//! A change with a rule of its own repeats by that, unless the rule is just a copy of the series',
//! or the series was revised after it.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::Busy;
use super::components::Component;
use super::days::Days;
use super::times::{self, Extent, Form, Stamp};
use super::zones::Zones;
use crate::Error;
use crate::calendar::Moment;
use crate::calendar::recurrence::{Rule, compact_moment};
use crate::model::limits;

/// More than any wall clock is away from UTC, or any change of the clocks moves it.
const MARGIN: SignedDuration = SignedDuration::from_hours(26);

/// Adds the times of one series and its changes to `busy`.
pub(super) fn add(family: &[&Component], zones: &Zones<'_>, busy: &mut Busy) -> Result<(), Error> {
    if family.iter().all(|event| is_free(event)) || family.iter().all(|event| is_far(event, busy)) {
        return Ok(());
    }
    let (changes, versions): (Vec<&Component>, Vec<&Component>) =
        family.iter().partition(|event| event.value("RECURRENCE-ID").is_some());
    let days = Days { owner: zones.owners(&mut busy.effort), home: zones.home.clone() };
    let mut reader = Reader { zones, days, busy };
    if versions.is_empty() {
        // Whoever is invited to single occurrences has only those.
        return reader.add_changes(None, &changes, &HashSet::new()).map(drop);
    }
    latest(versions).into_iter().try_for_each(|series| reader.add_series(series, &changes))
}

fn is_free(event: &Component) -> bool {
    event.says("STATUS", "CANCELLED") || event.says("TRANSP", "TRANSPARENT")
}

/// Whether a change says how it repeats. Some programs merely copy that from the series, and leave
/// the copy as it is when the series is revised.
fn has_own_rule(change: &Component, series: Option<&Component>) -> bool {
    if series.is_some_and(|series| sequence(series) > sequence(change)) {
        return false;
    }
    ["RRULE", "RDATE"].into_iter().any(|name| {
        change.all(name).any(|own| {
            let mut usual = series.into_iter().flat_map(|series| series.all(name));
            !own.value.is_empty() && !usual.any(|rule| rule.value == own.value)
        })
    })
}

/// Whether it happens once and clearly outside the period, so that a fault in it does no harm.
fn is_far(event: &Component, busy: &Busy) -> bool {
    let roughly = |name| match compact_moment(&event.one(name).ok()??.value)? {
        Moment::Date(date) => TimeZone::UTC.to_timestamp(date.into()).ok(),
        Moment::Local(wall) => TimeZone::UTC.to_timestamp(wall).ok(),
        Moment::Instant(instant) => Some(instant),
    };
    let has = |name| event.all(name).any(|property| !property.value.is_empty());
    let Some(start) = roughly("DTSTART").filter(|_| !has("RRULE") && !has("RDATE")) else {
        return false;
    };
    let end = if has("DTEND") {
        roughly("DTEND")
    } else if has("DURATION") {
        let duration = event.one("DURATION").ok().flatten();
        let extent = duration.and_then(|duration| Extent::parse(&duration.value));
        extent.and_then(|extent| start.checked_add(extent.usual()).ok())
    } else {
        Some(start)
    };
    // An event whose end cannot be read may last for any time.
    let end = end.unwrap_or(Timestamp::MAX);
    busy.period.start.duration_since(start.max(end)) > MARGIN * 2
        || start.min(end).duration_since(busy.period.end) > MARGIN
}

fn sequence(event: &Component) -> i64 {
    event.value("SEQUENCE").and_then(|number| number.parse().ok()).unwrap_or(0)
}

/// Of several versions of one event, those with the highest `SEQUENCE`.
fn latest(mut versions: Vec<&Component>) -> Vec<&Component> {
    let highest = versions.iter().map(|event| sequence(event)).max();
    versions.retain(|event| Some(sequence(event)) == highest);
    versions
}

/// Which occurrence of a series an `EXDATE` or a `RECURRENCE-ID` means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    /// Any on this day.
    Day(Date),
    Instant(Timestamp),
}

impl Target {
    fn of(time: &Stamp, series: &Stamp, days: &Days) -> Target {
        match (series.form, time.form) {
            (Form::Date, Form::Utc) => Target::Day(days.day_of(time.instant())),
            (Form::Date, _) | (_, Form::Date) => Target::Day(time.wall.date()),
            (_, Form::Floating) => Target::Instant(series.at(time.wall).instant()),
            _ => Target::Instant(time.instant()),
        }
    }

    /// When that occurrence starts, on the wall clock of the series.
    fn wall(self, series: &Stamp) -> DateTime {
        match self {
            Target::Day(date) => date.to_datetime(series.wall.time()),
            Target::Instant(instant) => series.zone.to_datetime(instant),
        }
    }
}

fn is_among(occurrence: &Stamp, targets: &HashSet<Target>) -> bool {
    targets.contains(&Target::Day(occurrence.wall.date()))
        || targets.contains(&Target::Instant(occurrence.instant()))
}

/// The occurrences from one on, until the next phase begins.
struct Phase {
    /// When the first of them would start, on the wall clock of the series.
    first: DateTime,
    /// When it does start, and how long each lasts, unless they take no time.
    taken: Option<(Stamp, Extent)>,
}

struct Reader<'a> {
    zones: &'a Zones<'a>,
    days: Days,
    busy: &'a mut Busy,
}

impl Reader<'_> {
    fn add_series(&mut self, series: &Component, changes: &[&Component]) -> Result<(), Error> {
        let blame = |error| series.blame(error);
        // Each of several versions looks at every change.
        self.busy.effort.spend(changes.len() as u64).map_err(blame)?;
        let (start, extent) = self.timing(series, None).map_err(blame)?;
        let mut skipped = self.excluded(series, &start).map_err(blame)?;
        let (changed, later) = self.add_changes(Some((series, &start)), changes, &skipped)?;
        skipped.extend(changed);
        let taken = (!is_free(series)).then(|| (start.clone(), extent));
        let mut phases = vec![Phase { first: start.wall, taken }];
        phases.extend(later);
        phases[1..].sort_by_key(|phase| phase.first);
        self.add_occurrences(series, &start, &phases, &skipped).map_err(blame)
    }

    /// The start and the extent of an event. A change without a start keeps that of the `original`.
    fn timing(
        &mut self,
        event: &Component,
        original: Option<Stamp>,
    ) -> Result<(Stamp, Extent), Error> {
        let mut start = match original {
            Some(original) if event.value("DTSTART").is_none() => original,
            _ => self.stamp(event, "DTSTART")?,
        };
        let extent = Extent::of(event, &start, self.zones, &mut self.busy.effort)?;
        // Google writes UTC, but repeats the event on the wall clock of the calendar's owner.
        if start.form == Form::Utc
            && event.value("RRULE").is_some()
            && let Some(zone) = self.days.owner.clone()
        {
            start = Stamp { wall: zone.to_datetime(start.instant()), zone, ..start };
        }
        Ok((start, extent))
    }

    fn stamp(&mut self, event: &Component, name: &'static str) -> Result<Stamp, Error> {
        let property = event.required(name)?;
        Stamp::read(&property.value, property, self.zones, &mut self.busy.effort)
    }

    fn excluded(&mut self, series: &Component, start: &Stamp) -> Result<HashSet<Target>, Error> {
        let mut targets = HashSet::new();
        for list in series.all("EXDATE") {
            for text in list.items() {
                let time = Stamp::read(text, list, self.zones, &mut self.busy.effort)?;
                targets.insert(Target::of(&time, start, &self.days));
            }
        }
        Ok(targets)
    }

    /// Adds the changed occurrences. Returns which they were, and the phases that they begin.
    fn add_changes(
        &mut self,
        series: Option<(&Component, &Stamp)>,
        changes: &[&Component],
        excluded: &HashSet<Target>,
    ) -> Result<(Vec<Target>, Vec<Phase>), Error> {
        let mut by_target = BTreeMap::<Target, (Stamp, Vec<&Component>)>::new();
        for &change in changes {
            let id = self.stamp(change, "RECURRENCE-ID").map_err(|error| change.blame(error))?;
            let start = series.map_or(&id, |(_, start)| start);
            let target = Target::of(&id, start, &self.days);
            let original = start.at(target.wall(start));
            by_target.entry(target).or_insert((original, Vec::new())).1.push(change);
        }
        let mut phases = Vec::new();
        for (original, versions) in by_target.values() {
            for change in latest(versions.clone()) {
                let timing =
                    (!is_free(change)).then(|| self.timing(change, Some(original.clone())));
                let mut taken = timing.transpose().map_err(|error| change.blame(error))?;
                if let Some((start, extent)) = &taken {
                    if change.value("DTSTART").is_none() && extent.usual().is_zero() {
                        return Err(change.blame(Error::Invalid("it has no DTSTART".into())));
                    }
                    // An occurrence that was moved and then deleted leaves its change behind.
                    if !is_among(original, excluded) {
                        self.busy.add(extent.from(start));
                    }
                }
                let repeats = has_own_rule(change, series.map(|(series, _)| series));
                if let Some(timing) = taken.take_if(|_| repeats) {
                    let skipped = excluded.iter().chain(by_target.keys()).copied().collect();
                    self.add_repeats(change, timing, skipped)
                        .map_err(|error| change.blame(error))?;
                }
                if change.all("RECURRENCE-ID").any(|id| id.has("RANGE", "THISANDFUTURE")) {
                    phases.push(Phase { first: original.wall, taken });
                } else if let Some(id) =
                    change.all("RECURRENCE-ID").find(|id| id.has("RANGE", "THISANDPRIOR"))
                {
                    return Err(change.blame(id.invalid("has a RANGE that RFC 5545 withdrew")));
                }
            }
        }
        Ok((by_target.into_keys().collect(), phases))
    }

    /// Adds the occurrences that the rules of a change give, as if it were a series.
    fn add_repeats(
        &mut self,
        change: &Component,
        (start, extent): (Stamp, Extent),
        mut skipped: HashSet<Target>,
    ) -> Result<(), Error> {
        self.busy.effort.spend(skipped.len() as u64)?;
        skipped.extend(self.excluded(change, &start)?);
        let phase = Phase { first: start.wall, taken: Some((start.clone(), extent)) };
        self.add_occurrences(change, &start, &[phase], &skipped)
    }

    fn add_occurrences(
        &mut self,
        series: &Component,
        start: &Stamp,
        phases: &[Phase],
        skipped: &HashSet<Target>,
    ) -> Result<(), Error> {
        let rules = self.rules(series, "RRULE", start)?;
        let exceptions = self.rules(series, "EXRULE", start)?;
        let mut listed = self.listed(series, start)?;
        // Deleting a series from its first occurrence on leaves a rule that ends before it begins.
        if rules.is_empty() || !rules.iter().all(|rule| rule.ends_before(start.wall, &start.zone)) {
            listed.entry(start.wall).or_default().push((start.clone(), None));
        }
        for (index, phase) in phases.iter().enumerate() {
            let Some((moved, extent)) = &phase.taken else { continue };
            let from = if index == 0 { DateTime::MIN } else { phase.first };
            let until = phases.get(index + 1).map_or(DateTime::MAX, |next| next.first);
            let shift = moved.wall.duration_since(phase.first);
            let wanted = self.reaching_period(shift, *extent);
            let wanted = from.max(*wanted.start())..=until.min(*wanted.end());
            let ruled_out: HashSet<_> =
                self.expand(&exceptions, start, &wanted)?.into_iter().collect();
            let ruled = self.expand(&rules, start, &wanted)?;
            let own = listed.range(from..until.max(from)).flat_map(|(_, times)| times).cloned();
            for (time, own_extent) in
                ruled.into_iter().map(|wall| (start.at(wall), None)).chain(own)
            {
                if time.wall == until || ruled_out.contains(&time.wall) || is_among(&time, skipped)
                {
                    continue;
                }
                let time =
                    if index == 0 { time } else { moved.at(time.wall.saturating_add(shift)) };
                self.busy.add(own_extent.unwrap_or(*extent).from(&time));
            }
        }
        Ok(())
    }

    /// The rules of `series` that are called `name`, for the wall clock that `start` is on.
    fn rules(
        &mut self,
        series: &Component,
        name: &'static str,
        start: &Stamp,
    ) -> Result<Vec<Rule>, Error> {
        let mut rules = Vec::new();
        for property in series.all(name).filter(|rule| !rule.value.is_empty()) {
            let rule = Rule::parse(&property.value)?;
            rules.push(match start.form {
                Form::Date => rule.for_whole_days(|until| self.days.day_of(until)),
                Form::Utc => self.on_owners_clock(rule, start)?,
                Form::Floating | Form::Zoned => rule,
            });
        }
        Ok(rules)
    }

    /// A start that is written in UTC has been moved to the owner's clock, and there it may be on
    /// another day. The days and hours that its rule names are in UTC too, so they move with it.
    /// But some programs convert only the start, and then it fits the rule only on the owner's clock.
    fn on_owners_clock(&mut self, rule: Rule, start: &Stamp) -> Result<Rule, Error> {
        let lead = start.wall.duration_since(TimeZone::UTC.to_datetime(start.instant()));
        if lead.is_zero() {
            return Ok(rule);
        }
        let moved = rule.clone().for_clock_ahead(lead);
        let effort = &mut self.busy.effort;
        let is_in_utc = moved.fits(start.wall, effort)? || !rule.fits(start.wall, effort)?;
        Ok(if is_in_utc { moved } else { rule })
    }

    /// The `RDATE`s, by their time on the wall clock of the series.
    fn listed(&mut self, series: &Component, start: &Stamp) -> Result<Listed, Error> {
        let mut listed = Listed::new();
        for list in series.all("RDATE") {
            for text in list.items() {
                let (time, extent) = times::period(text, list, self.zones, &mut self.busy.effort)?;
                let wall = Target::of(&time, start, &self.days).wall(start);
                let is_exact = extent.is_some() && time.form != Form::Floating;
                let time = if is_exact { time } else { start.at(wall) };
                listed.entry(wall).or_default().push((time, extent));
            }
        }
        Ok(listed)
    }

    /// The starts from which an occurrence may reach the period, once it is shifted.
    fn reaching_period(&self, shift: SignedDuration, extent: Extent) -> RangeInclusive<DateTime> {
        let [from, to] = [self.busy.period.start, self.busy.period.end]
            .map(|instant| TimeZone::UTC.to_datetime(instant).saturating_sub(shift));
        from.saturating_sub(extent.usual()).saturating_sub(MARGIN)..=to.saturating_add(MARGIN)
    }

    fn expand(
        &mut self,
        rules: &[Rule],
        start: &Stamp,
        wanted: &RangeInclusive<DateTime>,
    ) -> Result<Vec<DateTime>, Error> {
        let zone = &start.zone;
        let (mut found, busy) = (Vec::new(), &mut *self.busy);
        for rule in rules {
            busy.effort.spend(1)?;
            let room = limits::CALENDAR_OCCURRENCES - busy.expanded;
            let more = rule.within(start.wall, zone, wanted.clone(), room + 1, &mut busy.effort)?;
            if more.len() > room {
                return Err(Error::Invalid(format!(
                    "it repeats too often: the limit is {} occurrences in a file, \
                     so choose a shorter period",
                    limits::CALENDAR_OCCURRENCES
                )));
            }
            busy.expanded += more.len();
            found.extend(more);
        }
        Ok(found)
    }
}

/// Occurrences that no rule gives, each with an extent if it has its own.
type Listed = BTreeMap<DateTime, Vec<(Stamp, Option<Extent>)>>;
