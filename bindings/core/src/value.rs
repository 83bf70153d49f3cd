//! A value of the calling language, and the kinds of value that arguments take.
//!
//! The library reads the fields of a request from text. So a value is checked against its kind, and
//! then becomes the text that a file would have.

use std::time::Duration;

use reslot::calendar::Moment;
use reslot::calendar::jiff::{SignedDuration, Timestamp};
use serde_json::Value as Json;

use crate::Host;

/// An argument's value.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `None` or `null`. An argument that is `undefined` should be left out instead.
    Null,
    /// A truth value.
    Bool(bool),
    /// A whole number.
    Integer(i128),
    /// Any other number.
    Float(f64),
    /// Text.
    Text(String),
    /// A date, a local time or an instant, in ISO 8601.
    Time(String),
    /// An amount of time.
    Duration(SignedDuration),
    /// A list, a tuple or an array.
    List(Vec<Value>),
    /// A dictionary whose keys are text, in its own order.
    Map(Vec<(String, Value)>),
    /// Anything else, as an error should call it: `a dict`, `an invalid Date`.
    Other(String),
}

/// What an argument must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Flag,
    Count,
    /// A count, or `"none"`.
    Limit,
    Time,
    Length,
    /// A list of names. One name stands for a list of one, unless it is among these words.
    Names(&'static [&'static str]),
    /// A list of lists of names.
    Lists,
    Dates,
    /// Two times, or one day.
    Window,
    Windows,
}

impl Kind {
    pub const RESOURCES: Kind = Kind::Names(&["*"]);

    /// What an error says that it must be.
    pub fn describe(self, host: Host, is_dated: bool) -> String {
        let slots = "a whole number of slots (this database has no `zone`)";
        let [time, length] = if is_dated { host.time_types() } else { [slots; 2] };
        match self {
            Kind::Text => "text".into(),
            Kind::Flag => "true or false".into(),
            Kind::Count | Kind::Limit => "a whole number".into(),
            Kind::Time => time.into(),
            Kind::Length => length.into(),
            Kind::Names(_) => "a name or a list of names".into(),
            Kind::Lists => "a list of lists of names".into(),
            Kind::Dates => r#"a list of days without a time, such as "2031-12-25""#.into(),
            Kind::Window => format!("a pair of times, each {time}"),
            Kind::Windows => format!("a list of pairs of times, each {time}"),
        }
    }
}

/// The two ends of a window as text, each unless it is open.
pub(crate) type Ends = [Option<String>; 2];

impl Value {
    /// A JavaScript number.
    pub fn number(number: f64) -> Value {
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        let is_whole = number.fract() == 0.0 && number.abs() <= EXACT;
        if is_whole { Value::Integer(number as i128) } else { Value::Float(number) }
    }

    /// A JavaScript `Date`, from its milliseconds since 1970.
    pub fn instant(milliseconds: f64) -> Value {
        match Timestamp::from_millisecond(milliseconds as i64) {
            Ok(instant) if milliseconds.is_finite() => Value::Time(instant.to_string()),
            _ => Value::Other("an invalid Date".into()),
        }
    }

    /// The same value, with whole numbers as their decimal text.
    pub(crate) fn numbers_as_text(self) -> Value {
        match self {
            Value::Integer(number) => Value::Text(number.to_string()),
            Value::List(items) => {
                Value::List(items.into_iter().map(Value::numbers_as_text).collect())
            }
            other => other,
        }
    }

    /// What an error calls it.
    pub(crate) fn describe(&self) -> String {
        match self {
            Value::Null => "nothing".into(),
            Value::Bool(truth) => truth.to_string(),
            Value::Integer(number) => format!("the number {number}"),
            Value::Float(number) => format!("the number {number:?}"),
            Value::Text(text) => {
                format!("the text {:?}", text.chars().take(40).collect::<String>())
            }
            Value::Time(time) => format!("the time {time}"),
            Value::Duration(duration) => format!("the duration {duration:#}"),
            Value::List(items) if items.is_empty() => "an empty list".into(),
            Value::List(items) => {
                let first: Vec<_> = items.iter().take(3).map(Value::describe).collect();
                format!("[{}{}]", first.join(", "), if items.len() > 3 { ", …" } else { "" })
            }
            Value::Map(_) => "a dictionary".into(),
            Value::Other(what) => what.clone(),
        }
    }

    /// The text of a field of this kind, or `None` if it is of another.
    pub(crate) fn text(&self, kind: Kind, is_dated: bool) -> Option<String> {
        let text = |value: &Value| value.text(Kind::Text, is_dated).map(Json::from);
        let list = |items: &[Value], item: &dyn Fn(&Value) -> Option<Json>| {
            items.iter().map(item).collect::<Option<Json>>()
        };
        Some(match (kind, self) {
            (Kind::Text | Kind::Time | Kind::Length, Value::Text(text)) => text.clone(),
            (Kind::Limit | Kind::Dates | Kind::Lists, Value::Text(text)) if text == "none" => {
                text.clone()
            }
            (Kind::Flag, Value::Bool(truth)) => truth.to_string(),
            (Kind::Count | Kind::Limit | Kind::Length, Value::Integer(number)) => {
                number.to_string()
            }
            (Kind::Time, Value::Integer(slot)) if !is_dated => slot.to_string(),
            (Kind::Time, Value::Time(time)) if is_dated => time.clone(),
            (Kind::Length, Value::Duration(duration)) if is_dated => format!("{duration:#}"),
            (Kind::Names(words), Value::Text(word)) if words.contains(&word.as_str()) => {
                word.clone()
            }
            (Kind::Names(_) | Kind::Lists, Value::Text(name)) => Json::from([&**name]).to_string(),
            (Kind::Names(_), Value::List(names)) => list(names, &text)?.to_string(),
            (Kind::Lists, Value::List(lists)) => {
                let names = |value: &Value| match value {
                    Value::List(names) => list(names, &text),
                    name => text(name),
                };
                list(lists, &names)?.to_string()
            }
            (Kind::Dates, Value::List(dates)) => {
                // Which day an instant falls on depends on the zone, and is rarely the one meant.
                let day = |date: &Value| match date {
                    Value::Time(time) if !is_day(time) => None,
                    date => date.text(Kind::Time, true).map(Json::from),
                };
                list(dates, &day)?.to_string()
            }
            (Kind::Windows, Value::List(windows)) => {
                let pair = |window: &Value| window.ends(is_dated)?.into_iter().collect();
                list(windows, &pair)?.to_string()
            }
            _ => return None,
        })
    }

    /// The ends of a [`Kind::Window`].
    pub(crate) fn ends(&self, is_dated: bool) -> Option<Ends> {
        let end = |end: &Value| match end {
            Value::Null => Some(None),
            time => time.text(Kind::Time, is_dated).map(Some),
        };
        match self {
            Value::List(ends) if ends.len() == 2 => Some([end(&ends[0])?, end(&ends[1])?]),
            Value::Time(day) | Value::Text(day) if is_dated => {
                is_day(day).then(|| [Some(day.clone()), Some(day.clone())])
            }
            _ => None,
        }
    }

    /// The JSON that it stands for, unless it is or holds a [`Value::Map`] or a [`Value::Other`].
    pub(crate) fn json(&self) -> Option<Json> {
        Some(match self {
            Value::Null => Json::Null,
            Value::Bool(truth) => (*truth).into(),
            Value::Integer(number) => number.to_string().into(),
            Value::Float(number) => number.to_string().into(),
            Value::Text(text) | Value::Time(text) => text.as_str().into(),
            Value::Duration(duration) => format!("{duration:#}").into(),
            Value::List(items) => items.iter().map(Value::json).collect::<Option<_>>()?,
            Value::Map(_) | Value::Other(_) => return None,
        })
    }

    /// The time to wait that it stands for.
    pub(crate) fn timeout(&self, unit: Duration) -> Option<Duration> {
        let units = match self {
            Value::Integer(number) => *number as f64,
            Value::Float(number) => *number,
            Value::Duration(duration) => return (*duration).try_into().ok(),
            Value::Text(text) => return text.parse::<SignedDuration>().ok()?.try_into().ok(),
            _ => return None,
        };
        let seconds = units * unit.as_secs_f64();
        (seconds >= 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    }
}

fn is_day(text: &str) -> bool {
    matches!(Moment::parse(text, None), Ok(Moment::Date(_)))
}
