//! Patterns for the JSON that a release printed.
//!
//! A pattern is itself JSON. It matches whatever a program that was written for the release can
//! still read, so a later release is free to add keys.
//!
//! | Pattern | Matches |
//! |---|---|
//! | An object | An object that has at least those keys, with values that match. |
//! | A list | A list in which each pattern matches some item. So `[]` matches every list. |
//! | `"<count>"`, `"<number>"`, `"<text>"` | Any whole number, any number, any string. |
//! | `"<time>"`, `"<length>"` | A whole number; with a calendar, an RFC 3339 time and a duration. |
//! | `"<seat>"`, `"<seat with also>"` | A seat, and a seat that has further resources. |
//! | Anything else | Just that value. |

use reslot::calendar::ToDuration;
use reslot::calendar::jiff::Timestamp;
use serde_json::{Value, json};

/// How a database speaks of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Times {
    Slots,
    /// A calendar with slots of one hour.
    Civil,
}

impl Times {
    /// Fills in the parts of a request that are written differently with a calendar.
    ///
    /// `@9` is slot 9, or 09:00 on a Tuesday. `+2` is two slots, or two hours. Text comes in double
    /// quotes, which suits both JSON and a command line.
    pub fn fill_in(self, template: &str) -> String {
        let (flags, rule) = match self {
            Times::Slots => ("", r#""INTERVAL=24;COUNT=3""#),
            Times::Civil => {
                ("--zone Europe/Berlin --slot 1h --clock manual", r#""FREQ=DAILY;COUNT=3""#)
            }
        };
        let mut text = template.replace("CALENDAR_FLAGS", flags).replace("DAILY_RULE", rule);
        // Counting down keeps `@1` from matching the beginning of `@12`. Lengths go first, because
        // a civil time has a plus sign in its offset.
        for hours in (0..24).rev() {
            text = text.replace(&format!("+{hours}"), &self.length(hours));
        }
        for hour in (0..24).rev() {
            text = text.replace(&format!("@{hour}"), &self.time(hour));
        }
        text
    }

    fn length(self, hours: u8) -> String {
        match self {
            Times::Slots => hours.to_string(),
            Times::Civil => format!(r#""{hours}h""#),
        }
    }

    fn time(self, hour: u8) -> String {
        match self {
            Times::Slots => hour.to_string(),
            Times::Civil => format!(r#""2031-03-04T{hour:02}:00:00+01:00""#),
        }
    }
}

/// Whether `actual` matches `pattern`, by the rules in the table above.
pub fn matches(pattern: &Value, actual: &Value, times: Times) -> bool {
    match (pattern, actual) {
        (Value::Object(patterns), Value::Object(object)) => {
            patterns.iter().all(|(key, pattern)| {
                object.get(key).is_some_and(|value| matches(pattern, value, times))
            })
        }
        (Value::Array(patterns), Value::Array(items)) => {
            patterns.iter().all(|pattern| items.iter().any(|item| matches(pattern, item, times)))
        }
        (Value::String(name), _) if name.starts_with('<') => has_type(name, actual, times),
        _ => pattern == actual,
    }
}

fn has_type(name: &str, actual: &Value, times: Times) -> bool {
    match name {
        "<count>" => actual.is_u64(),
        "<number>" => actual.is_number(),
        "<text>" => actual.is_string(),
        "<time>" | "<length>" if times == Times::Slots => actual.is_u64(),
        "<time>" => actual.as_str().is_some_and(|text| text.parse::<Timestamp>().is_ok()),
        "<length>" => actual.as_str().is_some_and(|text| text.to_duration().is_ok()),
        "<seat>" => matches(&json!({"resource": "<text>", "start": "<time>"}), actual, times),
        "<seat with also>" => {
            has_type("<seat>", actual, times)
                && matches(&json!({"also": ["<text>"]}), actual, times)
        }
        _ => panic!("{name} is not the name of a type"),
    }
}

#[test]
fn a_pattern_allows_new_keys_but_no_lost_key_or_changed_type() {
    let pattern = json!({"op": "book", "moves": [{"to": "<seat>"}], "placed": null});
    let accepts = |actual: Value| matches(&pattern, &actual, Times::Slots);
    let moves = json!([{"to": {"resource": "ana", "start": 9, "colour": "red"}}]);
    let moves_with_text = json!([{"to": {"resource": "ana", "start": "9"}}]);

    assert!(accepts(json!({"op": "book", "moves": moves, "placed": null, "new": 1})));
    assert!(!accepts(json!({"op": "book", "moves": moves})));
    assert!(!accepts(json!({"op": "pin", "moves": moves, "placed": null})));
    assert!(!accepts(json!({"op": "book", "moves": [], "placed": null})));
    assert!(!accepts(json!({"op": "book", "moves": moves_with_text, "placed": null})));
}
