//! Receipts and refusals, as JSON or as a line each with the consequences indented below it.

use std::fmt::{self, Display};
use std::io;

use reslot::formats::json::ToJson;
use reslot::formats::{Json, Timebase};
use reslot::{Answer, Id, Move, Occurrence, Op, Placement, Receipt, Refusal, Resource, Seat};

use crate::messages::count;
use crate::output::Output;

/// The last line of a dry run.
pub const DRY_RUN: &str = "This was a dry run: nothing has changed.";

/// Prints the answers of one database.
#[derive(Clone, Copy)]
pub struct Answers<'a>(pub &'a Timebase);

impl Answers<'_> {
    pub fn answer(
        self,
        out: &mut Output,
        op: Op,
        id: Option<&Id>,
        answer: &Answer,
    ) -> io::Result<()> {
        match answer {
            _ if out.is_json => Json::new(self.0).answer(out, op, id, answer),
            Ok(receipt) => self.receipt(out, receipt),
            Err(refusal) => self.refusal(out, op, id, refusal),
        }
    }

    /// The answer of a dry run.
    pub fn preview(
        self,
        out: &mut Output,
        op: Op,
        id: Option<&Id>,
        answer: &Answer,
    ) -> io::Result<()> {
        if out.is_json {
            Json::new(self.0).preview(out, op, id, answer)
        } else {
            self.answer(out, op, id, answer)
        }
    }

    pub fn receipt(self, out: &mut Output, receipt: &Receipt) -> io::Result<()> {
        if out.is_json {
            return Json::new(self.0).receipt(out, receipt);
        }
        self.headline(out, receipt)?;
        for Occurrence { id, placed, also, .. } in &receipt.occurrences {
            match placed {
                Some(seat) => out.line(format_args!("  {id}: {}", At(self.0, seat, also)))?,
                None => out.line(format_args!("  {id}: on the waiting list"))?,
            }
        }
        for id in &receipt.skipped {
            out.line(format_args!("  left out {id}"))?;
        }
        for appointment in &receipt.cancelled_occurrences {
            out.line(format_args!("  cancelled {}", appointment.id))?;
        }
        for appointment in &receipt.expired {
            out.line(format_args!("  the hold on {} has lapsed", appointment.id))?;
        }
        for id in &receipt.staying {
            out.line(format_args!("  {id} has begun, and stays"))?;
        }
        for Move { id, from, to, from_also, to_also, .. } in &receipt.moves {
            let (from, to) = (At(self.0, from, from_also), At(self.0, to, to_also));
            out.line(format_args!("  moved {id} from {from} to {to}"))?;
        }
        for Placement { id, seat, also, .. } in &receipt.unplaced {
            out.line(format_args!("  {id} lost {}, and waits", At(self.0, seat, also)))?;
        }
        for Placement { id, seat, also, .. } in &receipt.promoted {
            out.line(format_args!(
                "  seated {id} from the waiting list: {}",
                At(self.0, seat, also)
            ))?;
        }
        Ok(())
    }

    fn headline(self, out: &mut Output, receipt: &Receipt) -> io::Result<()> {
        let (seq, subject) = (receipt.seq, Subject(receipt.op, receipt.id.as_ref()));
        match (receipt.op, &receipt.placed) {
            (_, Some(seat)) => {
                out.line(format_args!("#{seq} {subject}: {}", At(self.0, seat, &receipt.also)))
            }
            _ if !receipt.occurrences.is_empty() => out.line(format_args!(
                "#{seq} {subject}: {}",
                count(receipt.occurrences.len(), "occurrence")
            )),
            _ if receipt.nothing_closed => {
                let message = receipt.to_json(self.0).message.unwrap_or_default();
                out.line(format_args!("#{seq} {subject}: {message}"))
            }
            (Op::Book | Op::Reschedule | Op::Pin | Op::Unpin | Op::Confirm, None) => {
                out.line(format_args!("#{seq} {subject}: on the waiting list"))
            }
            (Op::Purge, None) => {
                let purged = count(receipt.purged, "appointment");
                out.line(format_args!("#{seq} {subject}: forgot {purged}"))
            }
            (_, None) => out.line(format_args!("#{seq} {subject}: done")),
        }
    }

    fn refusal(
        self,
        out: &mut Output,
        op: Op,
        id: Option<&Id>,
        refusal: &Refusal,
    ) -> io::Result<()> {
        let reason = refusal.reason;
        out.line(format_args!("refused {} ({reason}): {refusal}", Subject(op, id)))?;
        let mut alternatives = refusal.alternatives.iter().zip(&refusal.alternatives_also);
        alternatives.try_for_each(|(seat, also)| {
            out.line(format_args!("  free instead: {}", At(self.0, seat, also)))
        })
    }
}

/// A seat with its further resources, for people: `ana + room1 at 9`.
pub struct At<'a>(pub &'a Timebase, pub &'a Seat, pub &'a [Resource]);

impl Display for At<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", together(self.1, self.2), self.0.show_slot(self.1.start))
    }
}

/// `ana + room1`
pub fn together(seat: &Seat, also: &[Resource]) -> String {
    also.iter().fold(seat.resource.to_string(), |all, resource| format!("{all} + {resource}"))
}

/// What a request was: `book alice`.
struct Subject<'a>(Op, Option<&'a Id>);

impl Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Subject(op, Some(id)) => write!(f, "{op} {id}"),
            Subject(op, None) => op.fmt(f),
        }
    }
}
