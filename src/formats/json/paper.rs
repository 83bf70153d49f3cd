//! The paper's plan and the comparison of policies. They are for study, so they have no types of
//! their own here.

use serde_json::{Value, json};

use super::ToJson;
use crate::comparison::{Contender, Outcome};
use crate::formats::Timebase;
use crate::reservations::{Allowance, Parity, Reservations};

impl ToJson for Reservations {
    type Form = Value;

    fn to_json(&self, timebase: &Timebase) -> Value {
        json!({
            "machine": self.machine.0,
            "parity": self.parity.name(),
            "from": self.window.from.to_json(timebase),
            "to": self.window.to.to_json(timebase),
            "jobs": self.jobs,
            "reservations": self.total,
            "fulfilled": self.fulfilled,
            "waitlisted": self.waitlisted,
        })
    }
}

impl ToJson for Allowance {
    type Form = Value;

    fn to_json(&self, timebase: &Timebase) -> Value {
        json!({
            "machine": self.machine.0,
            "parity": self.parity.name(),
            "level": self.level as u8,
            "from": self.interval.from.to_json(timebase),
            "to": self.interval.to.to_json(timebase),
            "allowance": self.size(),
            "missing": self.missing.to_json(timebase),
        })
    }
}

impl Parity {
    /// The name used in JSON, unless it stands for all slots.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Parity::Even => Some("even"),
            Parity::Odd => Some("odd"),
            _ => None,
        }
    }
}

/// One line of a [comparison](crate::comparison::compare).
impl ToJson for (Contender, Outcome) {
    type Form = Value;

    fn to_json(&self, _: &Timebase) -> Value {
        let (contender, outcome) = self;
        let tally = outcome.ok();
        json!({
            "policy": contender.name(),
            "refused": tally.map(|tally| tally.refused),
            "moves": tally.map(|tally| tally.moves),
            "worst_moves": tally.map(|tally| tally.worst_moves),
            "migrations": tally.map(|tally| tally.migrations),
            "unseated": tally.map(|tally| tally.unseated),
            "refused_reschedules": tally.map(|tally| tally.refused_reschedules),
            "unmodelled": outcome.err().map(|what| what.to_string()),
        })
    }
}
