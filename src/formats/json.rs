//! Answers, appointments and openings as JSON. Keys may be added, but never changed.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Timebase;
use super::timebase::JsonSlot;
use crate::model::{
    Answer, Appointment, Bottleneck, Id, Length, Move, Occurrence, Op, Opening, Placement, Reason,
    Receipt, Refusal, Resource, Resources, Seat, Slot, Window,
};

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

    /// The answer to a request with this [`op`](crate::Request::op) and
    /// [`id`](crate::Request::id), which a refusal does not carry itself.
    pub fn answer(
        self,
        out: impl Write,
        op: Op,
        id: Option<&Id>,
        answer: &Answer,
    ) -> io::Result<()> {
        match answer {
            Ok(receipt) => self.receipt(out, receipt),
            Err(refusal) => line(out, Shown(self, &Refused { op, id, refusal })),
        }
    }

    /// The same for a preview, with `dry_run` and the [`outcome`](Receipt::outcome) to expect.
    pub fn preview(
        self,
        out: impl Write,
        op: Op,
        id: Option<&Id>,
        answer: &Answer,
    ) -> io::Result<()> {
        line(out, Shown(self, &Preview { op, id, answer }))
    }

    /// A receipt, as in an answer.
    pub fn receipt(self, out: impl Write, receipt: &Receipt) -> io::Result<()> {
        line(out, Shown(self, receipt))
    }

    /// An appointment. While it waits, its `resource`, `start` and `end` are null.
    pub fn appointment(self, out: impl Write, appointment: &Appointment) -> io::Result<()> {
        line(out, Shown(self, appointment))
    }

    /// A start that could be booked.
    pub fn opening(self, out: impl Write, opening: &Opening) -> io::Result<()> {
        line(out, Shown(self, opening))
    }

    fn time(self, slot: Slot) -> JsonSlot<'a> {
        JsonSlot(self.0, slot)
    }

    /// Writes a number of slots, or with a calendar a duration.
    fn length<M: SerializeMap>(
        self,
        map: &mut M,
        key: &str,
        length: Length,
    ) -> Result<(), M::Error> {
        match self.0.calendar() {
            Some(_) => map.serialize_entry(key, &self.0.show_length(length)),
            None => map.serialize_entry(key, &length.0),
        }
    }

    pub(super) fn windows(self, windows: &[Window]) -> Vec<[JsonSlot<'a>; 2]> {
        windows.iter().map(|window| [self.time(window.from), self.time(window.to)]).collect()
    }
}

fn line(mut out: impl Write, value: impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut out, &value)?;
    out.write_all(b"\n")
}

/// The names, or `None` for all.
pub(super) fn names(resources: &Resources) -> Option<Vec<&str>> {
    let Resources::Only(names) = resources else { return None };
    Some(names.iter().map(Resource::as_str).collect())
}

/// Lists of further resources, each as its names or as `"*"`.
pub(super) fn lists(lists: &[Resources]) -> serde_json::Value {
    lists.iter().map(|list| names(list).map_or("*".into(), serde_json::Value::from)).collect()
}

/// Something that appears as a JSON object.
trait Object {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error>;
}

struct Shown<'a, T: ?Sized>(Json<'a>, &'a T);

impl<T: Object> Serialize for Shown<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.1.entries(self.0, &mut map)?;
        map.end()
    }
}

impl<T: Object> Serialize for Shown<'_, [T]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.iter().map(|item| Shown(self.0, item)))
    }
}

/// Writes the entry only if it has a value.
fn optional<M: SerializeMap>(
    map: &mut M,
    key: &str,
    value: Option<impl Serialize>,
) -> Result<(), M::Error> {
    value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
}

/// Writes the entry only if there are any names.
fn listed<M: SerializeMap>(
    map: &mut M,
    key: &str,
    names: &[impl AsRef<str>],
) -> Result<(), M::Error> {
    optional(
        map,
        key,
        (!names.is_empty()).then(|| names.iter().map(AsRef::as_ref).collect::<Vec<&str>>()),
    )
}

impl Object for Receipt {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("status", "ok")?;
        map.serialize_entry("seq", &self.seq.0)?;
        map.serialize_entry("op", self.op.name())?;
        optional(map, "id", self.id.as_ref().map(Id::as_str))?;
        optional(map, "via", self.via.map(|via| via.name()))?;
        if !self.occurrences.is_empty() {
            map.serialize_entry("occurrences", &Shown(json, &self.occurrences[..]))?;
        } else if matches!(self.op, Op::Book | Op::Reschedule | Op::Pin | Op::Unpin | Op::Confirm) {
            map.serialize_entry(
                "placed",
                &self
                    .placed
                    .as_ref()
                    .map(|seat| (seat, &self.also[..]))
                    .as_ref()
                    .map(|seat| Shown(json, seat)),
            )?;
        }
        if self.op == Op::Book && !self.occurrences.is_empty() {
            map.serialize_entry(
                "skipped",
                &self.skipped.iter().map(Id::as_str).collect::<Vec<_>>(),
            )?;
        }
        for (key, gone) in [("cancelled", &self.cancelled_occurrences), ("expired", &self.expired)]
        {
            listed(map, key, &gone.iter().map(|appointment| &appointment.id).collect::<Vec<_>>())?;
        }
        map.serialize_entry("moves", &Shown(json, &self.moves[..]))?;
        let unseats = matches!(
            self.op,
            Op::Close
                | Op::RetireResource
                | Op::SetHours
                | Op::SetCapacity
                | Op::SetGroup
                | Op::Busy
                | Op::SetHolidays
        );
        if unseats || !self.unplaced.is_empty() {
            let ids: Vec<_> = self.unplaced.iter().map(|it| it.id.as_str()).collect();
            map.serialize_entry("unplaced", &ids)?;
        }
        listed(map, "staying", &self.staying)?;
        if matches!(self.op, Op::Reopen | Op::Open) || !self.promoted.is_empty() {
            map.serialize_entry("promoted", &Shown(json, &self.promoted[..]))?;
        }
        if self.nothing_closed {
            map.serialize_entry("nothing_closed", &true)?;
            map.serialize_entry("message", json.0.nothing_closed())?;
        }
        optional(map, "purged", (self.op == Op::Purge).then_some(self.purged))?;
        optional(map, "revision", self.revision.map(|revision| revision.0))
    }
}

struct Preview<'a> {
    op: Op,
    id: Option<&'a Id>,
    answer: &'a Answer,
}

impl Object for Preview<'_> {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        match self.answer {
            Ok(receipt) => receipt.entries(json, map)?,
            Err(refusal) => Refused { op: self.op, id: self.id, refusal }.entries(json, map)?,
        }
        map.serialize_entry("dry_run", &true)?;
        optional(
            map,
            "outcome",
            self.answer.as_ref().ok().map(|receipt| String::from(receipt.outcome())),
        )
    }
}

struct Refused<'a> {
    op: Op,
    id: Option<&'a Id>,
    refusal: &'a Refusal,
}

impl Object for Refused<'_> {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        let Refusal { reason, message, alternatives, alternatives_also, bottleneck, occurrence } =
            self.refusal;
        map.serialize_entry("status", "refused")?;
        map.serialize_entry("op", self.op.name())?;
        optional(map, "id", self.id.map(Id::as_str))?;
        map.serialize_entry("reason", reason.name())?;
        map.serialize_entry("message", message)?;
        optional(map, "occurrence", occurrence.as_deref().map(Id::as_str))?;
        match reason {
            Reason::Full { stretch, closed } => {
                optional(map, "stretch", (!stretch.is_empty()).then_some(Shown(json, stretch)))?;
                optional(map, "closed", closed.then_some(true))?;
            }
            Reason::TooManyMoves { needed } => map.serialize_entry("needed", needed)?,
            Reason::Stale { current } => map.serialize_entry("revision", &current.0)?,
            _ => {}
        }
        match bottleneck.as_deref() {
            Some(Bottleneck::Resources(resources)) => listed(map, "resources", resources)?,
            Some(Bottleneck::Clients(clients)) => listed(map, "clients", clients)?,
            None => {}
        }
        let also = alternatives_also.iter().map(Vec::as_slice).chain(std::iter::repeat(&[][..]));
        let seats: Vec<_> = alternatives.iter().zip(also).collect();
        let offered = (!seats.is_empty()).then_some(Shown(json, &seats[..]));
        optional(map, "alternatives", offered)
    }
}

impl Object for Appointment {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("id", self.id.as_str())?;
        map.serialize_entry("resource", &self.seat.as_ref().map(|seat| seat.resource.as_str()))?;
        map.serialize_entry("start", &self.slots().map(|slots| json.time(slots.from)))?;
        map.serialize_entry("end", &self.slots().map(|slots| json.time(slots.to)))?;
        map.serialize_entry("revision", &self.revision.0)?;
        map.serialize_entry("waiting", &self.seat.is_none())?;
        map.serialize_entry("pinned", &self.pinned)?;
        json.length(map, "length", self.length)?;
        map.serialize_entry("windows", &json.windows(&self.windows))?;
        optional(map, "resources", names(&self.resources))?;
        optional(map, "prefer", self.prefer.map(|prefer| prefer.name()))?;
        optional(map, "max_moves", self.max_moves)?;
        optional(map, "note", (!self.note.is_empty()).then_some(&self.note))?;
        listed(map, "also", if self.seat.is_some() { &self.also[..] } else { &[] })?;
        optional(map, "also_from", (!self.also_from.is_empty()).then(|| lists(&self.also_from)))?;
        listed(map, "clients", &self.clients)?;
        optional(map, "places", (self.places != 1).then_some(self.places))?;
        for (key, length, usual) in [
            ("before", self.before, 0),
            ("after", self.after, 0),
            ("step", self.step, 1),
            ("offset", self.offset, 0),
        ] {
            if length.0 != usual {
                json.length(map, key, length)?;
            }
        }
        optional(map, "hold_until", self.hold_until.map(|until| json.0.json_time(until)))?;
        optional(map, "series", self.series.as_ref().map(Id::as_str))?;
        optional(map, "urgent", self.urgent.then_some(true))?;
        let lost = self.lost_seat.as_ref().map(|seat| (seat, &self.also[..]));
        optional(map, "lost_seat", lost.as_ref().map(|seat| Shown(json, seat)))
    }
}

impl Object for Opening {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        (&self.seat, &self.also[..]).entries(json, map)?;
        map.serialize_entry("moves", &self.moves)
    }
}

impl Object for Move {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("id", self.id.as_str())?;
        map.serialize_entry("from", &Shown(json, &(&self.from, &self.from_also[..])))?;
        map.serialize_entry("to", &Shown(json, &(&self.to, &self.to_also[..])))?;
        map.serialize_entry("revision", &self.revision.0)
    }
}

impl Object for Placement {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("id", self.id.as_str())?;
        map.serialize_entry("placed", &Shown(json, &(&self.seat, &self.also[..])))?;
        map.serialize_entry("revision", &self.revision.0)
    }
}

impl Object for Occurrence {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        let placed = self.placed.as_ref().map(|seat| (seat, &self.also[..]));
        map.serialize_entry("id", self.id.as_str())?;
        map.serialize_entry("placed", &placed.as_ref().map(|seat| Shown(json, seat)))?;
        map.serialize_entry("revision", &self.revision.0)
    }
}

/// A seat, with its further resources.
impl Object for (&Seat, &[Resource]) {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        let (seat, also) = self;
        map.serialize_entry("resource", seat.resource.as_str())?;
        map.serialize_entry("start", &json.time(seat.start))?;
        listed(map, "also", also)
    }
}

impl Object for Window {
    fn entries<M: SerializeMap>(&self, json: Json<'_>, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("from", &json.time(self.from))?;
        map.serialize_entry("to", &json.time(self.to))
    }
}
