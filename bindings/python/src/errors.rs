//! Raises the exceptions that `reslot._errors` defines.

use pyo3::intern;
use pyo3::prelude::*;
use reslot_binding::{Fault, json};

use crate::attributes::{Attribute, Zone};

/// The `reslot.Error` for a fault.
pub fn raise(py: Python<'_>, fault: Fault) -> PyErr {
    let details = (fault.code, fault.message, fault.oldest.map(u64::from));
    let error =
        errors(py).and_then(|errors| errors.call_method1(intern!(py, "from_code"), details));
    error.map_or_else(|failure| failure, PyErr::from_value)
}

/// The fault for an argument of the wrong type, where that is known only here.
pub fn mistyped(name: &str, wanted: &str, found: &Bound<'_, PyAny>) -> Fault {
    let found = crate::arguments::type_name(found);
    Fault::new(Fault::ARGUMENT, format!("`{name}` must be {wanted}, not {found}"))
}

/// The `reslot.Refused` for a refusal.
pub fn refused<'py>(
    py: Python<'py>,
    refusal: json::Refusal,
    zone: &Zone,
) -> PyResult<Bound<'py, PyAny>> {
    errors(py)?.call_method1(intern!(py, "Refused"), (refusal.into_python(py, zone)?,))
}

/// The module with the exceptions. It is looked up each time, because a program that forgets the
/// package and imports it again, as a reloader does, gets new classes and catches only those.
fn errors(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import(intern!(py, "reslot._errors"))
}
