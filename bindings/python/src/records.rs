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
/// the attributes that are worked out. `help` shows their docs. Editors read the same docs from
/// `_native.pyi`, and a test compares the two.
macro_rules! record {
    (
        $(#[$doc:meta])*
        $name:ident [$($(#[$field_doc:meta])+ $field:ident,)*]
        $($(#[$attribute_doc:meta])+ $attribute:ident: |$form:ident| $value:expr,)*
    ) => {
        $(#[$doc])*
        #[pyclass(frozen, generic, module = "reslot")]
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
                $(#[$field_doc])+
                #[getter]
                fn $field<'py>(&self, py: Python<'py>) -> Object<'py> {
                    self.0.$field.clone().into_python(py, &self.1)
                }
            )*

            $(
                $(#[$attribute_doc])+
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
    (
        $(#[$doc:meta])*
        $name:ident [$($(#[$field_doc:meta])+ $field:ident,)*] |$form:ident| $settings:expr
    ) => {
        record! {
            $(#[$doc])*
            $name [$($(#[$field_doc])+ $field,)*]
            /// How many receipts and retry keys are kept.
            retention: |$form| $settings.retention,
            /// The resources in service.
            resources: |$form| $settings.resources.clone(),
            /// Which method decides the moves.
            policy: |$form| $settings.policy,
            /// How wide windows are trimmed, if the policy is "reservations".
            trim: |$form| $settings.trim,
            /// The choice among free seats, for a booking that states none.
            prefer: |$form| $settings.prefer,
            /// The choice among the resources that are free at one time.
            choose: |$form| $settings.choose,
            /// How much of the near future nobody is moved out of or into.
            notice: |$form| $settings.notice,
            /// How near to the present a new start may be.
            lead: |$form| $settings.lead,
            /// How far from the present a new start may be, or None for no limit.
            horizon: |$form| $settings.horizon,
            /// The most others that may move for one booking, or None for no limit.
            max_moves: |$form| $settings.max_moves,
            /// The capacity of each resource for which that is not 1.
            capacities: |$form| ByName($settings.capacities.clone()),
            /// The members of each group.
            groups: |$form| ByName($settings.groups.clone()),
            /// The name of the time zone, or None without a calendar.
            zone: |$form| $settings.zone.clone(),
            /// The length of a slot, or None without a calendar.
            slot: |$form| $settings.slot,
            /// What moves the present, or None without a calendar.
            clock: |$form| $settings.clock,
            /// The opening hours, or None if it is always open.
            hours: |$form| $settings.hours.clone(),
            /// How many days are holidays.
            holidays: |$form| $settings.holidays.unwrap_or(0),
            /// The opening hours of each resource that has its own.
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
    Seat [
        /// The main resource.
        resource,
        /// When the appointment begins.
        start,
        /// The further resources, one for each entry of the booking's `also`.
        also,
    ]
}

record! {
    /// An appointment's change of seat.
    Move [
        /// The appointment that moved.
        id,
        /// The seat that it has now.
        to,
        /// Its revision after the move.
        revision,
    ]
    /// The seat that it had.
    from_: |change| change.from.clone(),
}

record! {
    /// An occurrence of a series, or an appointment that got a seat after waiting.
    Placement [
        /// The appointment.
        id,
        /// Its seat, or None if it is an occurrence that waits.
        placed,
        /// Its revision now.
        revision,
    ]
}

record! {
    /// A committed request, and everything that it changed.
    Receipt [
        /// The number of the request. Each commit has the next number.
        seq,
        /// The kind of request.
        op,
        /// The appointment or the series that the request names, if any.
        id,
        /// Which method chose the seat, if this request gave the appointment one.
        via,
        /// The appointment's seat now. None if it waits, was cancelled or is a series.
        placed,
        /// The appointment's revision now.
        revision,
        /// The other appointments whose seat changed.
        moves,
        /// The ids of the appointments that lost their seat, and now wait.
        unplaced,
        /// The appointments that were waiting, and got a seat.
        promoted,
        /// The ids of the appointments that have begun, and keep a seat that was closed.
        staying,
        /// The occurrences of a series that was booked or confirmed.
        occurrences,
        /// The ids of the occurrences that were left out.
        skipped,
        /// The ids of the occurrences that were cancelled.
        cancelled,
        /// The ids of the holds that lapsed.
        expired,
        /// How many old appointments a `purge` forgot.
        purged,
        /// Whether a `reopen` found nothing closed.
        nothing_closed,
        /// What to tell the user if a `reopen` found nothing closed.
        message,
        /// Whether this is a preview, which committed nothing.
        dry_run,
        /// In a preview, the token to give as `expect` to commit exactly this.
        outcome,
    ]
    /// Always "ok".
    status: |_receipt| String::from("ok"),
    /// The request in its JSON form, if the feed was read with `requests=True`.
    request: |receipt| AsJson(&receipt.request),
}

record! {
    /// An appointment that is in the way of a refused booking.
    Obstacle [
        /// The appointment.
        id,
        /// Why it was not moved out of the way.
        why,
    ]
}

record! {
    /// What a `Refused` holds.
    Refusal [
        /// The kind of request.
        op,
        /// The appointment or the series that the request names, if any.
        id,
        /// The cause, for programs.
        reason,
        /// The cause, for people.
        message,
        /// The nearest seats that could be booked without moving anyone.
        alternatives,
        /// The id of the occurrence of a series that could not be booked.
        occurrence,
        /// For "full", the two ends of the time that is full.
        stretch,
        /// For "full", whether nothing that was asked for is open.
        closed,
        /// For "too-many-moves", how many moves it would take.
        needed,
        /// For "gave-up", how many moves it is proved to take at least.
        at_least,
        /// For "stale", the appointment's revision now.
        revision,
        /// The resources that are the bottleneck.
        resources,
        /// The clients that are the bottleneck.
        clients,
        /// Up to ten of the appointments that are in the way. Show them to staff only.
        in_the_way,
        /// Whether this is a preview.
        dry_run,
        /// In a transaction, the position of the refused request, counted from 0.
        index,
    ]
    /// Always "refused".
    status: |_refusal| String::from("refused"),
}

record! {
    /// An accepted booking, as it stands now.
    Appointment [
        /// The application's id for it, always as text.
        id,
        /// Its main resource, or None while it waits.
        resource,
        /// When it begins, or None while it waits.
        start,
        /// When it ends, or None while it waits.
        end,
        /// The further resources that it has, all at once.
        also,
        /// How often it has changed.
        revision,
        /// Whether it is on the waiting list.
        waiting,
        /// Whether it is never moved automatically.
        pinned,
        /// How long it takes.
        length,
        /// When the client is free: the two ends of each window.
        windows,
        /// The resources of which any one may serve it, or None if all may.
        resources,
        /// The lists from which it takes its further resources, one from each.
        also_from,
        /// Who attends, always as text.
        clients,
        /// Its own choice among free seats, or None if it follows the database's.
        prefer,
        /// Its own limit on moves, or None if it follows the database's.
        max_moves,
        /// The application's own text.
        note,
        /// The distance between the starts that it may take, if it has set one.
        step,
        /// When it lapses, if it is a hold.
        hold_until,
        /// The id of the series that it belongs to, if any.
        series,
        /// Whether it ignores the lead and the horizon.
        urgent,
        /// The seat that a closure took from it, while it waits for another.
        lost_seat,
    ]
    /// How much it takes of the capacity of its main resource.
    places: |appointment| appointment.places.unwrap_or(1),
    /// For how long it holds its resources before it begins.
    before: |appointment| or_zero(appointment.before, appointment),
    /// For how long it holds its resources after it ends.
    after: |appointment| or_zero(appointment.after, appointment),
    /// How long after a multiple of `step` those starts are.
    offset: |appointment| or_zero(appointment.offset, appointment),
}

record! {
    /// A start that could be booked now.
    Opening [
        /// A resource that could serve the booking.
        resource,
        /// When the booking could begin.
        start,
        /// The further resources that it would take.
        also,
        /// How many other appointments would move.
        moves,
    ]
}

record! {
    /// A stretch of time in which the same resources are closed under one name.
    Closure [
        /// When it ends.
        to,
        /// The closed resources.
        resources,
        /// What it is called, if anything.
        name,
    ]
    /// When it begins.
    from_: |closure| closure.from,
    /// Both ends, to give as the `window` of a call.
    window: |closure| [closure.from, closure.to],
}

record! {
    /// A name for some resources.
    Group [
        /// What it is called.
        name,
        /// The resources and the other groups that it lists.
        resources,
    ]
}

with_settings! {
    /// The stored settings.
    Settings [] |settings| settings
}

with_settings! {
    /// The schedule in figures, and its settings.
    Stats [
        /// How many appointments there are.
        appointments,
        /// How many of them have a seat.
        seated,
        /// How many of them are on the waiting list.
        waiting,
        /// How many of them are pinned.
        pinned,
        /// How many of them are holds.
        held,
        /// Under the policy "reservations", how many are not where the plan has them.
        off_plan,
        /// The present as of the last request. A calendar has none before the first.
        now,
        /// The number of the last request.
        seq,
        /// The number of the last receipt that the feed no longer has.
        expired,
        /// The open seats for each one that is needed, where there are fewest.
        slack,
        /// The stretch of time that `slack` is about.
        tightest,
        /// Whether the paper's bound on moves is in force.
        guarantee,
    ] |stats| stats.settings
}

record! {
    /// The stretch of time with the fewest open seats for each one that is needed.
    Tightest [
        /// When it ends.
        to,
        /// How many of them are needed.
        needed,
    ]
    /// When it begins.
    from_: |tightest| tightest.from,
    /// Both ends, to give as the `window` of a call.
    window: |tightest| [tightest.from, tightest.to],
    /// How many open seats it has, counted in places.
    seats: |tightest| AsJson(&tightest.seats),
}

record! {
    /// The report on a database that has passed its check.
    Check [
        /// The number of the last request.
        seq,
        /// How many appointments there are.
        appointments,
        /// What is probably not as meant in the opening hours, a sentence for each.
        notes,
    ]
}

record! {
    /// What was saved from a damaged directory, and what could not be.
    Salvage [
        /// Where the copy is.
        database,
        /// The number of the last request that the copy includes.
        seq,
        /// The highest number of which there was any trace. Those after `seq` are lost.
        last_seen,
        /// The damage that was found, a sentence for each.
        damage,
    ]
}
