//! `stats`: the schedule in figures, and its settings.

use reslot::formats::{Timebase, json};
use reslot::{Guarantee, Stats};
use serde_json::Value;

use crate::arguments::Target;
use crate::messages::count;
use crate::output::Output;
use crate::status::{Outcome, Status};
use crate::{progress, table};

pub fn run(target: &Target, out: &mut Output) -> Outcome {
    let database = target.read()?;
    let timebase = Timebase::of(&database)?;
    let stats = progress::during("Counting", || database.stats())?;
    let report = database.read(|schedule| json::Stats::new(&stats, schedule, &timebase))?;
    if out.is_json {
        out.object(&report)?;
    } else {
        // People are shown the same facts in the same order.
        let report = serde_json::json!(report);
        let facts = || report.as_object().into_iter().flatten();
        let labels: Vec<_> = facts().map(|(key, _)| key.replace('_', " ")).collect();
        let texts = facts().map(|(key, value)| text(key, value, &stats, &timebase));
        table::facts(out, labels.iter().map(String::as_str).zip(texts))?;
    }
    Ok(Status::Done)
}

/// One fact for people, unless there is nothing to say.
fn text(key: &str, value: &Value, stats: &Stats, timebase: &Timebase) -> Option<String> {
    match key {
        "now" if !value.is_null() => Some(timebase.show_slot(stats.now)),
        "slack" => stats.slack.map(|slack| {
            format!("{:.2} open seats for each one needed, at the tightest", slack.factor())
        }),
        "tightest" => stats.slack.map(|slack| {
            let (stretch, seats) =
                (timebase.show_window(slack.stretch), count(slack.seats, "seat"));
            format!("{stretch}: {} of {seats} needed", slack.needed)
        }),
        "guarantee" => Some(verdict(stats.guarantee)),
        _ => plain(value),
    }
}

/// A value without JSON's punctuation, as in `ana, ben` or `hall (30), room (4)`.
fn plain(value: &Value) -> Option<String> {
    let join = |all, item| format!("{all}, {item}");
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        Value::Array(items) => {
            Some(items.iter().filter_map(plain).reduce(join).unwrap_or_default())
        }
        Value::Object(entries) => {
            let entry = |(name, value)| Some(format!("{name} ({})", plain(value)?));
            entries.iter().filter_map(entry).reduce(join)
        }
        other => Some(other.to_string()),
    }
}

fn verdict(guarantee: Guarantee) -> String {
    let cause = match guarantee {
        Guarantee::InForce => return "the paper's bound on moves is in force".into(),
        Guarantee::Unproven => {
            return "unproven: the paper's slack was not found, nor ruled out".into();
        }
        Guarantee::OtherPolicy => "the paper's bound is for the reservations policy",
        Guarantee::Constraints => {
            "there are pins, lengths, choices of window or resource, or move limits"
        }
        Guarantee::Closures => "there are opening hours, closures or changes of resources",
        Guarantee::Clock => "the clock may keep the plan from moving someone",
        Guarantee::TooTight => "there is less slack than the paper needs",
        Guarantee::OffPlan => "some appointments wait or are off the plan",
        other => other.name(),
    };
    format!("not in force: {cause}")
}
