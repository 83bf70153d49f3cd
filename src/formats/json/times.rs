//! Times and lengths: numbers, or with a calendar text.

use std::fmt;
use std::time::{Duration, SystemTime};

use jiff::Timestamp;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use serde::de::{Deserializer, Error};
use serde::{Deserialize, Serialize, Serializer};

use super::ToJson;
use crate::calendar::ToDuration;
use crate::formats::Timebase;
use crate::model::{self, Slot};

/// A time. It displays as it is written.
///
/// A `Serializer` can tell an instant from other text, since it arrives as a newtype struct called
/// `Instant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    /// Without a calendar: `12`.
    Slot(Slot),
    /// With one, an instant and the zone's offset then: `"2027-03-14T13:00:00-04:00"`.
    Instant(Timestamp, Offset),
}

/// An amount of time. It displays as it is written.
///
/// A duration reaches a `Serializer` as a newtype struct called `Duration`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// Without a calendar: `3`.
    Slots(model::Length),
    /// With one: `"1h30m"`. A day counts as 24 hours.
    Duration(Duration),
}

/// A stretch of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Window {
    /// Where it begins.
    pub from: Time,
    /// Where it ends.
    pub to: Time,
}

impl ToJson for Slot {
    type Form = Time;

    fn to_json(&self, timebase: &Timebase) -> Time {
        model::Time::Slot(*self).to_json(timebase)
    }
}

impl ToJson for model::Time {
    type Form = Time;

    fn to_json(&self, timebase: &Timebase) -> Time {
        match (timebase.calendar(), *self) {
            (Some(calendar), time) => {
                let instant = calendar.timestamp(time);
                Time::Instant(instant, calendar.zone().to_offset(instant))
            }
            (None, model::Time::Slot(slot)) => Time::Slot(slot),
            (None, model::Time::Instant(instant)) => {
                let is_early = instant < SystemTime::UNIX_EPOCH;
                let nearest = if is_early { Timestamp::MIN } else { Timestamp::MAX };
                Time::Instant(instant.try_into().unwrap_or(nearest), Offset::UTC)
            }
        }
    }
}

impl ToJson for model::Length {
    type Form = Length;

    fn to_json(&self, timebase: &Timebase) -> Length {
        match timebase.calendar() {
            Some(calendar) => Length::Duration(calendar.duration(*self).unsigned_abs()),
            None => Length::Slots(*self),
        }
    }
}

impl ToJson for model::Window {
    type Form = Window;

    fn to_json(&self, timebase: &Timebase) -> Window {
        Window { from: self.from.to_json(timebase), to: self.to.to_json(timebase) }
    }
}

impl ToJson for model::Windows {
    type Form = Vec<[Time; 2]>;

    fn to_json(&self, timebase: &Timebase) -> Self::Form {
        pairs(self, timebase)
    }
}

/// Windows as a list has them: each as its two ends.
pub(super) fn pairs(windows: &[model::Window], timebase: &Timebase) -> Vec<[Time; 2]> {
    windows.iter().map(|window| [window.from, window.to].map(|end| end.to_json(timebase))).collect()
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Time::Slot(slot) => slot.fmt(f),
            Time::Instant(instant, offset) => instant.display_with_offset(offset).fmt(f),
        }
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let duration = match self {
            Length::Slots(slots) => return slots.fmt(f),
            Length::Duration(duration) => duration,
        };
        let seconds = duration.as_secs();
        let parts = [
            (seconds / 86_400, "d"),
            (seconds / 3600 % 24, "h"),
            (seconds / 60 % 60, "m"),
            (seconds % 60, "s"),
            (duration.subsec_millis().into(), "ms"),
        ];
        let mut shown = parts.iter().filter(|(count, _)| *count > 0).peekable();
        if shown.peek().is_none() {
            return f.write_str("0m");
        }
        shown.try_for_each(|(count, unit)| write!(f, "{count}{unit}"))
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Time::Slot(slot) => serializer.serialize_u64(slot.0),
            Time::Instant(..) => {
                serializer.serialize_newtype_struct("Instant", &format_args!("{self}"))
            }
        }
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Length::Slots(slots) => serializer.serialize_u64(slots.0),
            Length::Duration(_) => {
                serializer.serialize_newtype_struct("Duration", &format_args!("{self}"))
            }
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a whole number of slots, or text")]
enum Written {
    Number(u64),
    Text(String),
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
        let text = match Written::deserialize(deserializer)? {
            Written::Number(slot) => return Ok(Time::Slot(Slot(slot))),
            Written::Text(text) => text,
        };
        let offset = Pieces::parse(&text).ok().and_then(|pieces| pieces.to_numeric_offset());
        let (instant, offset) = text.parse().ok().zip(offset).ok_or_else(|| {
            D::Error::custom(format!("{text:?} is not a time such as 2027-03-14T13:00:00-04:00"))
        })?;
        Ok(Time::Instant(instant, offset))
    }
}

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Length, D::Error> {
        let text = match Written::deserialize(deserializer)? {
            Written::Number(slots) => return Ok(Length::Slots(slots.into())),
            Written::Text(text) => text,
        };
        let duration = text.to_duration().map_err(D::Error::custom)?.try_into();
        let negative = |_| D::Error::custom(format!("the duration {text:?} is negative"));
        duration.map(Length::Duration).map_err(negative)
    }
}
