//! Reports on a whole database: its figures, its soundness, and what salvage saved.

use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::{Settings, Time, ToJson, hours};
use crate::formats::Timebase;
use crate::model::Seq;
use crate::{Guarantee, Location, Schedule, Slack};

/// The [`Stats`](crate::Stats) of a database, followed in the same object by its settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// All appointments.
    pub appointments: usize,
    /// Those that have a seat.
    pub seated: usize,
    /// Those on the waiting list.
    pub waiting: usize,
    /// The pinned ones.
    pub pinned: usize,
    /// The held ones.
    pub held: usize,
    /// Under the policy `reservations`, those that are not where the plan has them.
    pub off_plan: Option<usize>,
    /// The present as of the last request. A calendar's clock has none before the first.
    pub now: Option<Time>,
    /// The number of the last request.
    pub seq: Seq,
    /// The number of the last receipt that is gone.
    pub expired: Seq,
    /// The [seats for each one needed](Slack::factor), where there are fewest.
    pub slack: Option<f64>,
    /// Where that is.
    pub tightest: Option<Tightest>,
    /// Whether the paper's bound on moves is in force.
    pub guarantee: Guarantee,
    /// The settings.
    #[serde(flatten)]
    pub settings: Settings,
}

/// The stretch of time with the least [`Slack`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tightest {
    /// Where it begins.
    pub from: Time,
    /// Where it ends.
    pub to: Time,
    /// Its open seats. Beyond 64 bits, the number is rounded.
    pub seats: Number,
    /// How many of them are needed.
    pub needed: u64,
}

impl Stats {
    /// The figures in `stats`, with the settings of the `schedule` that they describe.
    pub fn new(stats: &crate::Stats, schedule: &Schedule, timebase: &Timebase) -> Stats {
        let now = Some(stats.now).filter(|now| now.0 > 0 || timebase.calendar().is_none());
        Stats {
            appointments: stats.seated + stats.waiting,
            seated: stats.seated,
            waiting: stats.waiting,
            pinned: stats.pinned,
            held: stats.held,
            off_plan: stats.off_plan,
            now: now.to_json(timebase),
            seq: stats.seq,
            expired: schedule.progress().expired,
            slack: stats.slack.as_ref().map(Slack::factor),
            tightest: stats.slack.to_json(timebase),
            guarantee: stats.guarantee,
            settings: Settings::of(schedule, timebase),
        }
    }
}

impl ToJson for Slack {
    type Form = Tightest;

    fn to_json(&self, timebase: &Timebase) -> Tightest {
        let super::Window { from, to } = self.stretch.to_json(timebase);
        let exact = u64::try_from(self.seats).ok().map(Number::from);
        let seats = exact.or(Number::from_f64(self.seats as f64)).unwrap_or(u64::MAX.into());
        Tightest { from, to, seats, needed: self.needed }
    }
}

/// What there is to say of a database that has passed its [check](crate::Database::check). It is written
/// with `"status":"ok"`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename = "ok")]
#[non_exhaustive]
pub struct Check {
    /// The number of the last request.
    pub seq: Seq,
    /// How many appointments there are.
    pub appointments: usize,
    /// What is probably not as meant in the opening hours, a sentence for each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Check {
    /// The report on `schedule`.
    pub fn of(schedule: &Schedule) -> Check {
        Check { seq: schedule.seq(), appointments: schedule.len(), notes: hours::doubts(schedule) }
    }
}

/// A [`Salvage`](crate::Salvage). It is written with `"status":"ok"`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename = "ok")]
#[non_exhaustive]
pub struct Salvage {
    /// Where the copy is.
    pub database: String,
    /// The last request that it includes.
    pub seq: Seq,
    /// The highest number of which there was any trace.
    pub last_seen: Seq,
    /// The damage that was found, a sentence for each.
    pub damage: Vec<String>,
}

impl Salvage {
    /// The report on what was saved in `destination`.
    pub fn new(saved: &crate::Salvage, destination: &Location) -> Salvage {
        Salvage {
            database: destination.to_string(),
            seq: saved.recovered,
            last_seen: saved.last_seen,
            damage: saved.damage.iter().map(ToString::to_string).collect(),
        }
    }
}
