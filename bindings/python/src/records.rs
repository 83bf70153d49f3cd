//! The results of calls. Each holds its JSON form, and makes an attribute's value when it is asked for:
//! a long list costs little, since most of its attributes are never read.

use std::hash::{DefaultHasher, Hash, Hasher};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use reslot_binding::json;

use crate::attributes::{AsJson, Attribute, ByName, Object, Zone, json_text, value_error};

/// Defines the class for the JSON form of the same name. It has the form's fields in brackets, and then
/// the attributes that are worked out.
macro_rules! record {
    (
        $(#[$doc:meta])*
        $name:ident [$($field:ident),* $(,)?] $($attribute:ident: |$form:ident| $value:expr,)*
    ) => {
        $(#[$doc])*
        #[pyclass(frozen, module = "reslot")]
        pub struct $name(json::$name, Zone);

        impl Attribute for json::$name {
            fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
                $name(self, zone.clone()).into_bound_py_any(py)
            }
        }

        #[pymethods]
        #[allow(clippy::clone_on_copy, clippy::wrong_self_convention)]
        impl $name {
            $(
                #[getter]
                fn $field<'py>(&self, py: Python<'py>) -> Object<'py> {
                    self.0.$field.clone().into_python(py, &self.1)
                }
            )*

            $(
                #[getter]
                fn $attribute<'py>(&self, py: Python<'py>) -> Object<'py> {
                    let $form = &self.0;
                    $value.into_python(py, &self.1)
                }
            )*

            /// The JSON form as a dictionary, with times as text, ready for `json.dumps`.
            fn to_json<'py>(&self, py: Python<'py>) -> Object<'py> {
                AsJson(&self.0).into_python(py, &self.1)
            }

            fn __repr__<'py>(this: &Bound<'py, Self>) -> Object<'py> {
                represent(this.as_any())
            }

            fn __eq__(&self, other: &Self) -> bool {
                self.0 == other.0
            }

            fn __hash__(&self) -> PyResult<u64> {
                json_text(&self.0).map(hash)
            }

            fn __reduce__<'py>(this: &Bound<'py, Self>) -> Object<'py> {
                let ($name(form, zone), py) = (this.get(), this.py());
                let restore = this.get_type().getattr("_restore")?;
                (restore, (json_text(form)?, zone.get(py))).into_bound_py_any(py)
            }

            #[classmethod]
            fn _restore(
                _class: &Bound<'_, PyType>,
                text: &str,
                zone: Option<Bound<'_, PyAny>>,
            ) -> PyResult<Self> {
                Ok($name(serde_json::from_str(text).map_err(value_error)?, Zone::of(zone)))
            }
        }
    };
}

/// Defines a class that has the attributes of the settings too.
macro_rules! with_settings {
    ($(#[$doc:meta])* $name:ident [$($field:ident),* $(,)?] |$form:ident| $settings:expr) => {
        record! {
            $(#[$doc])*
            $name [$($field),*]
            retention: |$form| $settings.retention,
            resources: |$form| $settings.resources.clone(),
            policy: |$form| $settings.policy,
            trim: |$form| $settings.trim,
            prefer: |$form| $settings.prefer,
            choose: |$form| $settings.choose,
            notice: |$form| $settings.notice,
            lead: |$form| $settings.lead,
            horizon: |$form| $settings.horizon,
            max_moves: |$form| $settings.max_moves,
            capacities: |$form| ByName($settings.capacities.clone()),
            groups: |$form| ByName($settings.groups.clone()),
            zone: |$form| $settings.zone.clone(),
            slot: |$form| $settings.slot,
            clock: |$form| $settings.clock,
            hours: |$form| $settings.hours.clone(),
            holidays: |$form| $settings.holidays.unwrap_or(0),
            own_hours: |$form| ByName($settings.own_hours.clone()),
        }
    };
}

fn represent<'py>(record: &Bound<'py, PyAny>) -> Object<'py> {
    static REPRESENT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    REPRESENT.import(record.py(), "reslot._display", "represent")?.call1((record,))
}

fn hash(text: String) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

/// `length`, or else no time at all in the unit of the appointment's own length.
fn or_zero(length: Option<json::Length>, appointment: &json::Appointment) -> json::Length {
    length.unwrap_or(match appointment.length {
        json::Length::Slots(_) => json::Length::Slots(0.into()),
        json::Length::Duration(_) => json::Length::Duration(std::time::Duration::ZERO),
    })
}

record! {
    /// Where an appointment takes place.
    Seat [resource, start, also]
}

record! {
    /// An appointment's change of seat.
    Move [id, to, revision]
    from_: |change| change.from.clone(),
}

record! {
    /// An occurrence of a series, or an appointment that got a seat after waiting.
    Placement [id, placed, revision]
}

record! {
    /// A committed request, and everything that it changed.
    Receipt [
        seq, op, id, via, placed, revision, moves, unplaced, promoted, staying, occurrences, skipped,
        cancelled, expired, purged, nothing_closed, message, dry_run, outcome,
    ]
    status: |_receipt| String::from("ok"),
    request: |receipt| AsJson(&receipt.request),
}

record! {
    /// What a `Refused` holds.
    Refusal [
        op, id, reason, message, alternatives, occurrence, stretch, closed, needed, at_least,
        revision, resources, clients, dry_run, index,
    ]
    status: |_refusal| String::from("refused"),
}

record! {
    /// An accepted booking, as it stands now.
    Appointment [
        id, resource, start, end, also, revision, waiting, pinned, length, windows, resources,
        also_from, clients, prefer, max_moves, note, step, hold_until, series, urgent, lost_seat,
    ]
    places: |appointment| appointment.places.unwrap_or(1),
    before: |appointment| or_zero(appointment.before, appointment),
    after: |appointment| or_zero(appointment.after, appointment),
    offset: |appointment| or_zero(appointment.offset, appointment),
}

record! {
    /// A start that could be booked now.
    Opening [resource, start, also, moves]
}

record! {
    /// A stretch of time in which the same resources are closed under one name.
    Closure [to, resources, name]
    from_: |closure| closure.from,
    window: |closure| [closure.from, closure.to],
}

record! {
    /// A name for some resources.
    Group [name, resources]
}

with_settings! {
    /// The stored settings.
    Settings [] |settings| settings
}

with_settings! {
    /// The schedule in figures, and its settings.
    Stats [
        appointments, seated, waiting, pinned, held, off_plan, now, seq, expired, slack, tightest,
        guarantee,
    ] |stats| stats.settings
}

record! {
    /// The stretch of time with the fewest open seats for each one that is needed.
    Tightest [to, needed]
    from_: |tightest| tightest.from,
    window: |tightest| [tightest.from, tightest.to],
    seats: |tightest| AsJson(&tightest.seats),
}

record! {
    /// The report on a database that has passed its check.
    Check [seq, appointments, notes]
}

record! {
    /// What was saved from a damaged directory, and what could not be.
    Salvage [database, seq, last_seen, damage]
}
