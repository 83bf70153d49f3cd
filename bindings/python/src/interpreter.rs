//! Keeps the module to one interpreter in each process.
//!
//! PyO3 makes each class once for the whole process, and this module caches Python objects likewise.
//! A second interpreter, such as mod_wsgi starts for each application, would be handed the first
//! one's objects. Its `except reslot.Refused` would catch nothing, and it could crash once the first
//! interpreter had ended.

use pyo3::exceptions::PyImportError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

const ONLY_ONE: &str = "reslot can be imported by only one Python interpreter in a process, and \
    another has imported it already. With mod_wsgi, set `WSGIApplicationGroup %{GLOBAL}`. With \
    uWSGI, set `single-interpreter = true`.";

/// Fails if another interpreter has imported the module.
pub fn claim(py: Python<'_>) -> PyResult<()> {
    // Each interpreter has its own `sys`. Keeping the first alive means that no other gets its address.
    static FIRST: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let sys = py.import("sys")?;
    if sys.is(FIRST.get_or_init(py, || sys.clone().unbind())) {
        Ok(())
    } else {
        Err(PyImportError::new_err(ONLY_ONE))
    }
}
