//! `reslot._native`, on which the Python code in `python/reslot` builds.
//!
//! `arguments` takes Python's values in, `handle` and `queries` make the calls, and `records`,
//! `attributes` and `errors` bring the results out.

mod arguments;
mod attributes;
mod errors;
mod handle;
mod interpreter;
mod queries;
mod records;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::handle::{Handle, Request, Stop, salvage};
    #[pymodule_export]
    use super::queries::{Queries, View};
    #[pymodule_export]
    use super::records::{
        Appointment, Check, Closure, Group, Move, Obstacle, Opening, Placement, Receipt, Refusal,
        Salvage, Seat, Settings, Stats, Tightest,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::interpreter::claim(module.py())
    }
}
