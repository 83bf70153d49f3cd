//! Requests, written so that they read back as the same request.

use serde::de::{Deserializer, Error as _};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::scalars::entries;
use super::{ToJson, times};
use crate::Error;
use crate::formats::{Field, Fields, Timebase, objects};
use crate::model::{
    self, Action, Adjustment, Booking, Hold, Length, NamedClosure, Reschedule, Resources,
    Restatement, Same, Seat, Span, Time, Window, Windows,
};

/// A [`Request`](crate::Request): an object whose keys are [fields](Field), as in a file of requests.
///
/// Deserializing checks the keys, and [`Request::resolve`] the values. All of them may be text, so it
/// can be read from a web form too.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Request(#[serde(with = "entries")] Vec<(Field, Value)>);

impl Request {
    /// The value of one field.
    pub fn get(&self, field: Field) -> Option<&Value> {
        self.0.iter().find(|(given, _)| *given == field).map(|(_, value)| value)
    }

    /// The request that it describes in a database with this timebase.
    ///
    /// # Errors
    ///
    /// As for [`Fields::request`].
    pub fn resolve(&self, timebase: &Timebase) -> Result<model::Request, Error> {
        let text =
            serde_json::to_string(self).map_err(|error| Error::Invalid(error.to_string()))?;
        let mut fields = Fields::new();
        objects::object(&mut text.as_str(), &mut fields)?;
        fields.request(timebase)
    }
}

impl<'de> Deserialize<'de> for Request {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Request, D::Error> {
        let members: Vec<(String, Value)> = entries::deserialize(deserializer)?;
        let member = |(key, value): (String, Value)| Ok((Field::from_key(&key)?, value));
        let members: Result<_, Error> = members.into_iter().map(member).collect();
        members.map(Request).map_err(D::Error::custom)
    }
}

impl ToJson for model::Request {
    type Form = Request;

    fn to_json(&self, timebase: &Timebase) -> Request {
        let mut writer = Writer { members: Vec::new(), timebase };
        writer.put(Field::Op, self.op());
        writer.put(Field::Id, self.id());
        writer.action(&self.action);
        if let Some(stated) = &self.restated.0 {
            writer.restatement(stated);
        }
        writer.put(Field::Revision, self.revision);
        writer.put(Field::Key, &self.key);
        writer.put(Field::Expect, &self.expect);
        Request(writer.members)
    }
}

/// The word that clears a field.
const NONE: &str = "none";

struct Writer<'a> {
    members: Vec<(Field, Value)>,
    timebase: &'a Timebase,
}

impl Writer<'_> {
    /// Adds a field, unless its value is `None`.
    fn put(&mut self, field: Field, value: impl Serialize) {
        let value = serde_json::to_value(value).ok().filter(|value| !value.is_null());
        self.members.extend(value.map(|value| (field, value)));
    }

    /// Adds a time or a length.
    fn timed(&mut self, field: Field, value: impl ToJson) {
        self.put(field, value.to_json(self.timebase));
    }

    /// Adds an amount of time, in place of what `field` had. Text that was no duration gives way to
    /// the complaint about it, which is no duration either.
    fn span(&mut self, field: Field, span: &Span) {
        self.members.retain(|(given, _)| *given != field);
        match span {
            Span::Slots(slots) => self.timed(field, *slots),
            Span::Duration(duration) => self.put(field, super::Length::Duration(*duration)),
            Span::Invalid(problem) => self.put(field, problem),
        }
    }

    /// Adds the durations that a builder has yet to turn into slots.
    fn durations<'s>(&mut self, spans: impl Iterator<Item = (&'static str, &'s Span)>) {
        for (name, span) in spans {
            Field::from_name(name).into_iter().for_each(|field| self.span(field, span));
        }
    }

    fn flag(&mut self, field: Field, is_set: bool) {
        self.put(field, is_set.then_some(true));
    }

    /// Adds a field that can be cleared, which `None` does.
    fn or_none(&mut self, field: Field, value: Option<impl Serialize>) {
        match value {
            Some(value) => self.put(field, value),
            None => self.put(field, NONE),
        }
    }

    fn resources(&mut self, resources: &Resources) {
        self.put(Field::Resources, (*resources != Resources::All).then_some(resources));
    }

    fn window(&mut self, window: Window) {
        self.timed(Field::From, window.from);
        self.timed(Field::To, window.to);
    }

    fn windows(&mut self, windows: &Windows) {
        match windows[..] {
            [window] => self.window(window),
            _ => self.put(Field::Windows, windows.to_json(self.timebase)),
        }
    }

    fn seat(&mut self, seat: Option<&Seat>) {
        self.put(Field::Resource, seat.map(|seat| &seat.resource));
        self.timed(Field::Start, seat.map(|seat| seat.start));
    }

    fn hold(&mut self, hold: Option<&Hold>) {
        match hold {
            Some(Hold::For(span)) => self.span(Field::Hold, span),
            Some(Hold::Until(time)) => self.timed(Field::HoldUntil, *time),
            None => {}
        }
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Book(booking) => self.booking(booking),
            Action::Reschedule(change) => self.reschedule(change),
            Action::Cancel(_) | Action::Pin(_) | Action::Unpin(_) | Action::Confirm(_) => {}
            Action::CancelFrom(cancel) => self.timed(Field::From, cancel.from),
            Action::Close(resources, window)
            | Action::Reopen(resources, window)
            | Action::Open(model::Open { resources, window }) => {
                self.resources(resources);
                self.window(*window);
            }
            Action::CloseNamed(NamedClosure { name, resources, window })
            | Action::ReopenNamed(NamedClosure { name, resources, window }) => {
                self.put(Field::Name, name);
                self.resources(resources);
                if *window != Window::ALL || matches!(action, Action::CloseNamed(_)) {
                    self.window(*window);
                }
            }
            Action::SetClosures(closures) => {
                self.put(Field::Name, &closures.name);
                self.resources(&closures.resources);
                self.window(closures.period);
                self.put(Field::Windows, times::pairs(&closures.windows, self.timebase));
            }
            Action::Advance(to) | Action::Purge(to) => self.timed(Field::To, *to),
            Action::AdvanceTo(advance) => self.timed(Field::To, Time::Instant(advance.time)),
            Action::Rewind(rewind) => self.timed(Field::To, rewind.to),
            Action::AddResource(name) | Action::RetireResource(name) => {
                self.put(Field::Resources, [name]);
            }
            Action::SetHours(resources, hours) => {
                self.resources(resources);
                self.or_none(Field::Hours, hours.as_ref().map(ToString::to_string));
            }
            Action::SetCapacity(change) => {
                self.resources(&change.resources);
                self.put(Field::Capacity, change.capacity);
            }
            Action::SetGroup(change) => {
                self.put(Field::Group, &change.group);
                self.or_none(Field::Resources, change.resources.as_ref());
            }
            Action::SetHolidays(change) => {
                let dates = change.holidays.dates().map(|date| date.to_string());
                self.put(Field::Dates, dates.collect::<Vec<_>>());
            }
            Action::Adjust(adjustment) => self.adjustment(adjustment),
        }
    }

    fn booking(&mut self, booking: &Booking) {
        match booking.windows[..] {
            [window] if booking.unmeasured.lacks_end() && booking.seat.is_none() => {
                self.timed(Field::Start, window.from);
            }
            _ => self.windows(&booking.windows),
        }
        self.resources(&booking.resources);
        self.seat(booking.seat.as_ref());
        self.put(Field::SeatAlso, filled(&booking.seat_also));
        self.put(Field::Also, filled(&booking.also));
        self.put(Field::Clients, filled(&booking.clients));
        for (field, length, usual) in [
            (Field::Length, booking.length, 1),
            (Field::Before, booking.before, 0),
            (Field::After, booking.after, 0),
            (Field::Step, booking.step, 1),
            (Field::Offset, booking.offset, 0),
        ] {
            self.timed(field, (length != Length(usual)).then_some(length));
        }
        self.put(Field::Places, (booking.places != 1).then_some(booking.places));
        self.flag(Field::Pinned, booking.pinned);
        self.put(Field::Prefer, booking.prefer);
        self.put(Field::MaxMoves, booking.max_moves);
        self.flag(Field::Wait, booking.wait);
        self.put(Field::Note, (!booking.note.is_empty()).then_some(&booking.note));
        self.hold(booking.hold.as_ref());
        self.flag(Field::Urgent, booking.urgent);
        self.flag(Field::Past, booking.past);
        self.flag(Field::AsIs, booking.as_is);
        self.put(Field::Repeat, booking.repeat.as_ref().map(|rule| rule.as_str()));
        self.put(Field::MaySkip, (booking.may_skip > 0).then_some(booking.may_skip));
        let listed = |same| match same {
            Same::Both => vec![Same::Resource.name(), Same::Time.name()],
            one => vec![one.name()],
        };
        self.put(Field::Same, booking.same.map(listed));
        self.put(Field::Series, &booking.series);
        self.durations(booking.unmeasured.spans());
    }

    fn reschedule(&mut self, change: &Reschedule) {
        self.put(Field::Revision, change.revision);
        match (&change.windows, &change.seat) {
            (Some(windows), _) => self.windows(windows),
            // Without this, the seat would read as the only time that will do.
            (None, Some(_)) => self.windows(&Windows::default()),
            (None, None) => {}
        }
        self.seat(change.seat.as_ref());
        self.timed(Field::Start, change.start);
        self.timed(Field::End, change.end);
        self.put(Field::Resources, &change.resources);
        self.put(Field::Also, &change.also);
        self.put(Field::Clients, &change.clients);
        self.timed(Field::Length, change.length);
        self.timed(Field::Before, change.before);
        self.timed(Field::After, change.after);
        self.timed(Field::Step, change.step);
        self.timed(Field::Offset, change.offset);
        self.put(Field::Places, change.places);
        self.put(Field::Pinned, change.pinned);
        if change.prefer.is_some() || change.clear_prefer {
            self.or_none(Field::Prefer, change.prefer);
        }
        if change.max_moves.is_some() || change.clear_max_moves {
            self.or_none(Field::MaxMoves, change.max_moves);
        }
        self.put(Field::Note, &change.note);
        self.hold(change.hold.as_ref());
        self.flag(Field::Urgent, change.urgent);
        self.durations(change.unmeasured.spans());
    }

    fn restatement(&mut self, stated: &Restatement) {
        // As a list, a period cannot be taken for the `from` of a series.
        self.put(Field::Windows, filled(&stated.periods).map(|it| times::pairs(it, self.timebase)));
        self.put(Field::Repeat, stated.repeat.as_ref().map(|rule| rule.as_str()));
        self.timed(Field::Start, stated.start);
        self.timed(Field::Length, stated.length);
        self.put(Field::Resources, filled(&stated.resources));
        self.put(Field::Clients, filled(&stated.clients));
        self.put(Field::Places, stated.places);
    }

    fn adjustment(&mut self, adjustment: &Adjustment) {
        self.put(Field::Prefer, adjustment.prefer);
        self.put(Field::Choose, adjustment.choose);
        self.timed(Field::Notice, adjustment.notice);
        self.timed(Field::Lead, adjustment.lead);
        if let Some(horizon) = adjustment.horizon {
            self.or_none(Field::Horizon, horizon.to_json(self.timebase));
        }
        if let Some(moves) = adjustment.max_moves {
            self.or_none(Field::MaxMoves, moves);
        }
        self.put(Field::Retention, adjustment.retention);
        self.durations(adjustment.unmeasured.spans());
    }
}

fn filled<T>(list: &[T]) -> Option<&[T]> {
    (!list.is_empty()).then_some(list)
}
