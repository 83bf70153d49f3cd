//! Raises the exceptions that `reslot._errors` defines.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use reslot_binding::{Fault, json};

use crate::attributes::{Attribute, Zone};

/// The `reslot.Error` for a fault.
pub fn raise(py: Python<'_>, fault: Fault) -> PyErr {
    static MAKE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let details = (fault.code, fault.message, fault.oldest.map(u64::from));
    let error = MAKE.import(py, "reslot._errors", "from_code").and_then(|make| make.call1(details));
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
    static REFUSED: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    REFUSED.import(py, "reslot._errors", "Refused")?.call1((refusal.into_python(py, zone)?,))
}
