//! Writes the usual receipt directly, which is several times as fast as going through serde.
//!
//! The usual receipt is that of one appointment which was booked, rescheduled or cancelled, with the
//! moves that this took. [`Receipt`](super::Receipt) defines the form. Debug builds compare every
//! line that is written here with that form, so the two cannot drift apart unnoticed.

use std::io::{self, Write};

use serde::Serialize;

use super::ToJson;
use crate::formats::{Timebase, plain};
use crate::model::{Op, Receipt, Resource, Seat};

/// Whether [`write`] can write all that `receipt` says.
pub(super) fn is_usual(receipt: &Receipt) -> bool {
    matches!(receipt.op, Op::Book | Op::Reschedule | Op::Cancel)
        && receipt.occurrences.is_empty()
        && receipt.cancelled_occurrences.is_empty()
        && receipt.expired.is_empty()
        && receipt.unplaced.is_empty()
        && receipt.staying.is_empty()
        && receipt.promoted.is_empty()
        && !receipt.nothing_closed
}

/// Writes the line of a receipt that [`is_usual`].
pub(super) fn write(out: impl Write, receipt: &Receipt, timebase: &Timebase) -> io::Result<()> {
    if cfg!(debug_assertions) {
        let mut direct = Vec::new();
        Line { out: &mut direct, timebase }.receipt(receipt)?;
        let defined = serde_json::to_string(&receipt.to_json(timebase))? + "\n";
        debug_assert_eq!(String::from_utf8_lossy(&direct), defined);
    }
    Line { out, timebase }.receipt(receipt)
}

struct Line<'a, W> {
    out: W,
    timebase: &'a Timebase,
}

impl<W: Write> Line<'_, W> {
    fn receipt(&mut self, receipt: &Receipt) -> io::Result<()> {
        self.raw(r#"{"status":"ok","seq":"#)?;
        self.value(&receipt.seq)?;
        self.raw(r#","op":"#)?;
        self.quoted(receipt.op.name())?;
        if let Some(id) = &receipt.id {
            self.raw(r#","id":"#)?;
            self.text(id.as_str())?;
        }
        if let Some(via) = receipt.via {
            self.raw(r#","via":"#)?;
            self.quoted(via.name())?;
        }
        if receipt.op != Op::Cancel {
            self.raw(r#","placed":"#)?;
            match &receipt.placed {
                Some(seat) => self.seat(seat, &receipt.also)?,
                None => self.raw("null")?,
            }
        }
        self.raw(r#","moves":["#)?;
        for (index, moved) in receipt.moves.iter().enumerate() {
            self.raw(if index == 0 { r#"{"id":"# } else { r#",{"id":"# })?;
            self.text(moved.id.as_str())?;
            self.raw(r#","from":"#)?;
            self.seat(&moved.from, &moved.from_also)?;
            self.raw(r#","to":"#)?;
            self.seat(&moved.to, &moved.to_also)?;
            self.raw(r#","revision":"#)?;
            self.value(&moved.revision)?;
            self.raw("}")?;
        }
        self.raw("]")?;
        if let Some(revision) = &receipt.revision {
            self.raw(r#","revision":"#)?;
            self.value(revision)?;
        }
        self.raw("}\n")
    }

    fn seat(&mut self, seat: &Seat, also: &[Resource]) -> io::Result<()> {
        self.raw(r#"{"resource":"#)?;
        self.text(seat.resource.as_str())?;
        self.raw(r#","start":"#)?;
        self.value(&seat.start.to_json(self.timebase))?;
        if !also.is_empty() {
            self.raw(r#","also":"#)?;
            self.value(&also)?;
        }
        self.raw("}")
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        if text.bytes().all(plain::needs_no_escape) { self.quoted(text) } else { self.value(&text) }
    }

    /// Writes a text that needs no escapes.
    #[inline]
    fn quoted(&mut self, text: &str) -> io::Result<()> {
        self.raw("\"")?;
        self.raw(text)?;
        self.raw("\"")
    }

    fn value(&mut self, value: &impl Serialize) -> io::Result<()> {
        Ok(serde_json::to_writer(&mut self.out, value)?)
    }

    /// It is inlined so that each constant is copied with a length that is known in advance.
    #[inline(always)]
    fn raw(&mut self, json: &str) -> io::Result<()> {
        self.out.write_all(json.as_bytes())
    }
}
