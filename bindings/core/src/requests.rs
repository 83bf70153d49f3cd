//! Builds requests: from the arguments of a method, or from an object in their JSON form.

use reslot::calendar::jiff::SignedDuration;
use reslot::formats::{Field, Fields, busy_nights, busy_windows};
use reslot::{Action, Error, Op, Request};
use serde_json::Value as Json;

use crate::arguments::{CLIENT, CLIENTS, Reading};
use crate::value::Kind;
use crate::{Arguments, Fault, Handle, Value, guard};

/// The argument that stands for `from` and `to`. Among the fields, [`WINDOW`] takes its place.
const WINDOW_NAME: &str = "window";
const WINDOW: Field = Field::From;

/// The argument of `busy` that has the text of an iCalendar file.
const ICS: &str = "ics";

/// The argument of `busy` that rounds the events of [`ICS`] from check-in to check-out.
const NIGHTS: &str = "nights";

/// The fields that guard a request, or limit what it is about.
const NARROWING: &[Field] = {
    use Field::*;
    &[Key, Expect, Resource, Resources, From, Name, Hold, HoldUntil]
};

/// What an appointment needs, which a search can say too.
pub(crate) const NEEDS: &[Field] = {
    use Field::*;
    &[Length, Resources, Resource, Clients, Also, Before, After, Places, Step, Offset, Urgent]
};

/// The fields that the method for `op` has an argument for.
fn fields_of(op: Op) -> impl Iterator<Item = Field> + Clone {
    let has_window = Field::used_by(op).any(|field| field == WINDOW);
    Field::used_by(op).filter(move |&field| match field {
        // The one argument `window` gives both ends.
        Field::To => !has_window,
        // A group's members are always a list.
        Field::Resource => op != Op::SetGroup,
        _ => true,
    })
}

/// The argument that gives `field`, and what it must be.
fn argument(op: Op, field: Field) -> (&'static str, Kind) {
    use {Field::*, reslot::Op};
    let kind = match field {
        WINDOW if op != Op::Cancel => return (WINDOW_NAME, Kind::Window),
        From | To | Start | End | HoldUntil => Kind::Time,
        Windows => Kind::Windows,
        Length | Before | After | Step | Offset | Hold | Notice | Lead | Horizon => Kind::Length,
        Pinned | Wait | Urgent | Past | AsIs => Kind::Flag,
        Revision | Retention | Places | Capacity | MaySkip => Kind::Count,
        MaxMoves => Kind::Limit,
        Resources if op == Op::SetGroup => Kind::Names(&["none"]),
        Resources => Kind::RESOURCES,
        Clients => Kind::Names(&["none"]),
        SeatAlso | Same => Kind::Names(&[]),
        Also => Kind::Lists,
        Dates => Kind::Dates,
        _ => Kind::Text,
    };
    (field.name(), kind)
}

/// Whether null takes a setting away. Elsewhere it stands for an argument that is absent.
fn is_lifted_by_null(op: Op, field: Field) -> bool {
    matches!(
        (op, field),
        (Op::Adjust, Field::Horizon | Field::MaxMoves)
            | (Op::SetHours, Field::Hours)
            | (Op::SetGroup, Field::Resources)
    )
}

/// Sets `field` from its argument, if that is given.
pub(crate) fn set_field(
    fields: &mut Fields<'_>,
    op: Op,
    field: Field,
    reading: Reading<'_>,
) -> Result<(), Fault> {
    let (name, kind) = argument(op, field);
    if field == Field::Clients
        && let Some(client) = reading.text(CLIENT)?
    {
        if reading.field(CLIENTS, kind)?.is_some() {
            return Err(reading.invalid(CLIENT, "give either it or `clients`, but not both"));
        }
        fields.set(field, Json::from([client]).to_string());
        return Ok(());
    }
    let Some(value) = reading.raw(name) else { return Ok(()) };
    if *value == Value::Null && is_lifted_by_null(op, field) {
        fields.set(field, "none");
    } else if kind == Kind::Window {
        match reading.ends()? {
            Some([Some(from), Some(to)]) => _ = fields.set(Field::From, from).set(Field::To, to),
            Some(_) => return Err(reading.invalid(name, "a request needs both of its ends")),
            None => {}
        }
    } else if let Some(text) = reading.field(name, kind)? {
        fields.set(field, text);
    }
    Ok(())
}

/// Building requests. It does no I/O.
impl Handle {
    /// The request of a method, such as `book` for the `op` of that name.
    ///
    /// The arguments are the fields that the request has a use for, with `window` for `from` and `to`.
    /// `busy` can take its windows from `ics`, the text of an iCalendar file.
    pub fn request(&self, op: &str, arguments: &Arguments) -> Result<Request, Fault> {
        guard(|| {
            let op = Op::from_name(op)
                .ok_or_else(|| Error::Invalid(format!("there is no request {op:?}")))?;
            let taken = fields_of(op);
            let names = taken.clone().map(|field| argument(op, field).0);
            let call = match op {
                Op::Close => "close_resources",
                Op::Open => "open_resources",
                other => other.name(),
            };
            let names = names.chain([ICS, NIGHTS].into_iter().filter(|_| op == Op::Busy));
            let reading = arguments.of(call, names.clone(), &self.timebase)?;
            if op == Op::Advance && self.advancing_by(arguments).is_some() {
                let problem = "a batch or a transaction cannot advance by an amount of time, since \
                               its other requests may move the clock: give the time itself";
                return Err(reading.invalid(Field::To.name(), problem));
            }
            let mut fields = Fields::new();
            fields.set(Field::Op, op.name());
            for field in taken {
                set_field(&mut fields, op, field, reading)?;
            }
            let mut request = fields.request(&self.timebase).map_err(|error| {
                arguments.host.reword(error, names.clone().any(|name| name == WINDOW_NAME))
            })?;
            if let Action::SetClosures(closures) = &mut request.action {
                closures.windows.extend(busy_times(reading, closures.period)?);
            }
            Ok(request)
        })
    }

    /// The request that an object describes, as a line of a file would. Its keys may be in any case, its
    /// values may be times and durations, and it may have a `window` for `from` and `to`.
    pub fn submitted(&self, object: &Arguments) -> Result<Request, Fault> {
        guard(|| {
            let mut fields = Fields::new();
            let mut seen = Vec::with_capacity(object.given.len());
            let mut set = |key: &str, field: Field, value: &Value| {
                if seen.contains(&field) {
                    return Err(Fault::new(Fault::ARGUMENT, format!("`{field}` is given twice")));
                }
                seen.push(field);
                member(key, field, value).map(|text| _ = text.map(|text| fields.set(field, text)))
            };
            for (key, value) in &object.given {
                match (key.as_str(), value) {
                    (WINDOW_NAME, Value::List(ends)) if ends.len() == 2 => {
                        set(key, Field::From, &ends[0])?;
                        set(key, Field::To, &ends[1])?;
                    }
                    (WINDOW_NAME, _) => return Err(mistyped(key, "a pair of times", value)),
                    _ => {
                        let unknown = |error: Error| Fault::new(Fault::ARGUMENT, error.to_string());
                        set(key, Field::from_key(key).map_err(unknown)?, value)?;
                    }
                }
            }
            Ok(fields.request(&self.timebase)?)
        })
    }
}

/// Building a request that is sent at once and by itself. This may block.
impl Handle {
    /// Like [`Handle::request`] for `advance`, but `to` may also be an amount of time, which counts
    /// from [`Handle::now`].
    pub fn advance(&self, arguments: &Arguments) -> Result<Request, Fault> {
        let (Some(amount), Some(calendar)) =
            (self.advancing_by(arguments), self.timebase.calendar())
        else {
            return self.request(Op::Advance.name(), arguments);
        };
        let invalid = |problem: &str| Fault::from(Error::Invalid(problem.into()));
        if amount.is_negative() {
            return Err(invalid("`to`: the amount is negative; only `rewind` goes back"));
        }
        let mut given = arguments.given.iter();
        if given.any(|(name, value)| name == Field::Key.name() && *value != Value::Null) {
            return Err(invalid(
                "`key`: an advance by an amount of time cannot be sent again safely, since it would \
                 count from a later present: give the time itself",
            ));
        }
        let now = self.call(|database| Ok(calendar.time(database.now()?)))?;
        // A day with a clock change is not 24 hours long, but it is still one slot.
        let to = if calendar.slots_are_days() {
            now.datetime().checked_add(amount).map(|time| time.to_string())
        } else {
            now.timestamp().checked_add(amount).map(|time| time.to_string())
        };
        let to = Value::Time(to.map_err(|_| invalid("`to`: the amount is too large"))?);
        let mut resolved = arguments.clone();
        resolved.given.retain(|(name, _)| name != Field::To.name());
        resolved.push(Field::To.name(), to);
        self.request(Op::Advance.name(), &resolved)
    }

    /// The amount of time that the arguments of `advance` have instead of a time.
    fn advancing_by(&self, arguments: &Arguments) -> Option<SignedDuration> {
        self.timebase.calendar()?;
        arguments.given.iter().find_map(|(name, value)| match value {
            Value::Duration(amount) if name == Field::To.name() => Some(*amount),
            _ => None,
        })
    }
}

/// The text of one member of a request's JSON form, unless it counts as absent.
fn member(key: &str, field: Field, value: &Value) -> Result<Option<String>, Fault> {
    let kind = argument(Op::Cancel, field).1;
    let is_list = matches!(kind, Kind::Names(_) | Kind::Lists | Kind::Dates | Kind::Windows);
    match value.json() {
        Some(Json::Null) if field != Field::Op => Ok(None),
        // Taken for absent, as in a file, these would make the request do more than was meant.
        Some(Json::String(text)) if text.is_empty() && NARROWING.contains(&field) => {
            Err(Fault::new(
                Fault::ARGUMENT,
                format!("`{key}` is empty: give it a value, or leave it out"),
            ))
        }
        // An empty note is how a reschedule clears one.
        Some(Json::String(text)) => {
            Ok((!text.is_empty() || matches!(field, Field::Note | Field::Op)).then_some(text))
        }
        Some(json) if json.is_boolean() || json.is_array() && is_list => Ok(Some(json.to_string())),
        _ => Err(mistyped(key, if is_list { "text or a list" } else { "text or a number" }, value)),
    }
}

fn mistyped(key: &str, wanted: &str, value: &Value) -> Fault {
    Fault::new(Fault::ARGUMENT, format!("`{key}` must be {wanted}, not {}", value.describe()))
}

/// The busy times that the argument [`ICS`] has in `period`.
fn busy_times(reading: Reading<'_>, period: reslot::Window) -> Result<Vec<reslot::Window>, Fault> {
    let wants_nights = reading.flag(NIGHTS)?.unwrap_or(false);
    if wants_nights && reading.field(Field::Windows.name(), Kind::Windows)?.is_some() {
        return Err(reading.invalid(NIGHTS, "it rounds the events of `ics`, but not `windows`"));
    }
    let Some(file) = reading.text(ICS)? else { return Ok(Vec::new()) };
    let calendar = reading.timebase.calendar();
    let calendar = calendar.ok_or_else(|| reading.invalid(ICS, "this database has no `zone`"))?;
    let read = if wants_nights { busy_nights } else { busy_windows };
    read(file.as_bytes(), calendar, period).map_err(|error| reading.invalid(ICS, error))
}
