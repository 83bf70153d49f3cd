//! Writes JSON Lines.

use std::io::{self, Write};

use serde::Serialize;

use super::{ToJson, usual};
use crate::formats::Timebase;
use crate::model::{Answer, Appointment, Id, Op, Opening, Receipt};

/// Writes one JSON object a line. It makes many small writes, so give it a buffered writer.
///
/// # Errors
///
/// Each method fails only if its writer does.
#[derive(Clone, Copy, Debug)]
pub struct Json<'a>(&'a Timebase);

impl<'a> Json<'a> {
    /// Writes times as `timebase` has them.
    pub fn new(timebase: &'a Timebase) -> Json<'a> {
        Json(timebase)
    }

    /// Anything that has a JSON form.
    pub fn line(self, out: impl Write, value: &impl ToJson) -> io::Result<()> {
        line(out, &value.to_json(self.0))
    }

    /// An [answer](super::Answer::new).
    pub fn answer(
        self,
        out: impl Write,
        op: Op,
        id: Option<&Id>,
        answer: &Answer,
    ) -> io::Result<()> {
        match answer {
            Ok(receipt) => self.receipt(out, receipt),
            Err(_) => line(out, &super::Answer::new(op, id, answer, self.0)),
        }
    }

    /// The answer to a [preview](super::Answer::preview).
    pub fn preview(
        self,
        out: impl Write,
        op: Op,
        id: Option<&Id>,
        answer: &Answer,
    ) -> io::Result<()> {
        line(out, &super::Answer::preview(op, id, answer, self.0))
    }

    /// A receipt, as in an answer.
    pub fn receipt(self, out: impl Write, receipt: &Receipt) -> io::Result<()> {
        if usual::is_usual(receipt) {
            usual::write(out, receipt, self.0)
        } else {
            self.line(out, receipt)
        }
    }

    /// An appointment. While it waits, its `resource`, `start` and `end` are null.
    pub fn appointment(self, out: impl Write, appointment: &Appointment) -> io::Result<()> {
        self.line(out, appointment)
    }

    /// A start that could be booked.
    pub fn opening(self, out: impl Write, opening: &Opening) -> io::Result<()> {
        self.line(out, opening)
    }
}

fn line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut out, value)?;
    out.write_all(b"\n")
}
