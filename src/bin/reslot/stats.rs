//! `stats`: the schedule in figures, and its settings.

use reslot::formats::Timebase;
use reslot::{Database, Error, Guarantee, Length, Policy, Schedule, Settings, Stats};
use serde_json::{Map, Value, json};

use crate::arguments::Target;
use crate::messages::count;
use crate::output::Output;
use crate::queries::names;
use crate::status::{Outcome, Status};
use crate::{progress, table};

/// One thing to report. People are shown only those that have a text.
struct Fact {
    key: &'static str,
    value: Value,
    text: Option<String>,
}

impl Fact {
    /// A number or a name, which reads the same in both forms.
    fn plain(key: &'static str, value: impl Into<Value>) -> Fact {
        let value = value.into();
        let text = match &value {
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        Fact { key, value, text }
    }
}

pub fn run(target: &Target, out: &mut Output) -> Outcome {
    let database = target.read()?;
    let (timebase, settings) = (Timebase::of(&database)?, database.settings()?);
    let stats = progress::during("Counting", || database.stats())?;
    let mut facts = figures(&stats, &timebase);
    facts.push(Fact::plain("expired", database.last_expired()?.0));
    facts.extend(gauge(&stats, &timebase));
    facts.extend(stored(&settings, &timebase));
    facts.extend(database.read(sharing)?);
    facts.extend(calendar(&database, &settings, &timebase)?);
    if out.is_json {
        out.object(&facts.into_iter().map(|fact| (fact.key, fact.value)).collect())?;
    } else {
        let labels: Vec<_> = facts.iter().map(|fact| fact.key.replace('_', " ")).collect();
        let texts = facts.into_iter().map(|fact| fact.text);
        table::facts(out, labels.iter().map(String::as_str).zip(texts))?;
    }
    Ok(Status::Done)
}

fn figures(stats: &Stats, timebase: &Timebase) -> Vec<Fact> {
    // A calendar's clock has no reading before the first request sets it.
    let now = Some(stats.now).filter(|now| now.0 > 0 || timebase.calendar().is_none());
    vec![
        Fact::plain("appointments", stats.seated + stats.waiting),
        Fact::plain("seated", stats.seated),
        Fact::plain("waiting", stats.waiting),
        Fact::plain("pinned", stats.pinned),
        Fact::plain("held", stats.held),
        Fact::plain("off_plan", stats.off_plan),
        Fact {
            key: "now",
            value: json!(now.map(|now| timebase.json_slot(now))),
            text: now.map(|now| timebase.show_slot(now)),
        },
        Fact::plain("seq", stats.seq.0),
    ]
}

fn gauge(stats: &Stats, timebase: &Timebase) -> [Fact; 3] {
    let Stats { slack, guarantee, .. } = *stats;
    let tightest = slack.map(|it| {
        let [from, to] = [it.stretch.from, it.stretch.to].map(|slot| timebase.json_slot(slot));
        // JSON numbers this large are not exact anyway.
        let seats = u64::try_from(it.seats).map_or(json!(it.seats as f64), Value::from);
        json!({"from": from, "to": to, "seats": seats, "needed": it.needed})
    });
    [
        Fact {
            key: "slack",
            value: json!(slack.map(|it| it.factor())),
            text: slack.map(|it| {
                format!("{:.2} open seats for each one needed, at the tightest", it.factor())
            }),
        },
        Fact {
            key: "tightest",
            value: json!(tightest),
            text: slack.map(|it| {
                let (stretch, seats) = (timebase.show_window(it.stretch), count(it.seats, "seat"));
                format!("{stretch}: {} of {seats} needed", it.needed)
            }),
        },
        Fact { key: "guarantee", value: guarantee.name().into(), text: Some(verdict(guarantee)) },
    ]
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

fn stored(settings: &Settings, timebase: &Timebase) -> Vec<Fact> {
    let names = names(&settings.resources);
    let length = |key, length: Option<Length>| match timebase.calendar() {
        Some(_) => Fact::plain(key, length.map(|length| timebase.show_length(length))),
        None => Fact::plain(key, length.map(u64::from)),
    };
    vec![
        Fact::plain("retention", settings.retention),
        Fact { key: "resources", text: Some(names.join(", ")), value: names.into() },
        Fact::plain("policy", settings.policy.name()),
        Fact::plain(
            "trim",
            (settings.policy == Policy::Reservations).then(|| settings.trim.name()),
        ),
        Fact::plain("prefer", settings.prefer.name()),
        Fact::plain("choose", settings.choose.name()),
        length("notice", Some(settings.notice)),
        length("lead", Some(settings.lead)),
        length("horizon", settings.horizon),
        Fact::plain("max_moves", settings.max_moves),
    ]
}

/// The capacities other than 1, and the groups.
fn sharing(schedule: &Schedule) -> [Fact; 2] {
    let by_name = |key, items: Vec<(String, Value, String)>| Fact {
        key,
        text: items
            .iter()
            .map(|(name, _, text)| format!("{name} ({text})"))
            .reduce(|all, item| format!("{all}, {item}")),
        value: items
            .into_iter()
            .map(|(name, value, _)| (name, value))
            .collect::<Map<_, _>>()
            .into(),
    };
    let capacities = schedule.settings().resources.iter().filter_map(|name| {
        let capacity = schedule.capacity(name).filter(|&places| places > 1)?;
        Some((name.to_string(), capacity.into(), capacity.to_string()))
    });
    let groups = schedule.groups().into_iter().map(|group| {
        let members = names(&group.resources);
        (group.name.to_string(), json!(members), members.join(", "))
    });
    [by_name("capacities", capacities.collect()), by_name("groups", groups.collect())]
}

fn calendar(
    database: &Database,
    settings: &Settings,
    timebase: &Timebase,
) -> Result<Vec<Fact>, Error> {
    let Some(calendar) = &settings.calendar else { return Ok(Vec::new()) };
    let own_hours: Vec<_> = database.read(|schedule| {
        let resources = settings.resources.iter();
        resources.filter_map(|name| Some((name, schedule.own_hours(name)?.to_string()))).collect()
    })?;
    let texts: Vec<_> = own_hours.iter().map(|(name, hours)| format!("{name} ({hours})")).collect();
    let values = own_hours.into_iter().map(|(name, hours)| (name.to_string(), hours.into()));
    Ok(vec![
        Fact::plain("zone", calendar.zone()),
        Fact::plain("slot", timebase.show_length(Length::ONE)),
        Fact::plain("clock", calendar.clock.name()),
        Fact::plain("hours", calendar.hours.as_ref().map(ToString::to_string)),
        Fact::plain("holidays", Some(calendar.holidays.len()).filter(|&days| days > 0)),
        Fact {
            key: "own_hours",
            value: Map::from_iter(values).into(),
            text: (!texts.is_empty()).then(|| texts.join(", ")),
        },
    ])
}
