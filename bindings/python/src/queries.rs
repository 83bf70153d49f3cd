//! The queries, which a handle and a view of one moment have in common. Each lets go of the GIL.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use reslot_binding::{self as binding, Arguments, Fault};

use crate::arguments::{named, single};
use crate::attributes::{AsJson, Attribute, Object, Zone};
use crate::errors::raise;
use crate::handle::Shared;

/// The moment that a [`View`] shares with its queries.
struct Moment(binding::View);

impl Drop for Moment {
    /// Python drops objects while it holds the GIL, and freeing an old schedule can take long.
    fn drop(&mut self) {
        Python::try_attach(|py| py.detach(|| self.0.close()));
    }
}

/// A view of one moment.
#[pyclass(frozen, module = "reslot._native")]
pub struct View {
    moment: Arc<Moment>,
    zone: Zone,
}

impl View {
    pub fn new(view: binding::View, zone: Zone) -> View {
        View { moment: Arc::new(Moment(view)), zone }
    }
}

#[pymethods]
impl View {
    #[getter]
    fn seq(&self) -> u64 {
        self.moment.0.seq().into()
    }

    #[getter]
    fn closed(&self) -> bool {
        self.moment.0.is_closed()
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| self.moment.0.close());
    }

    fn queries(&self) -> Queries {
        Queries { source: Source::View(self.moment.clone()), zone: self.zone.clone() }
    }
}

/// What answers the queries.
enum Source {
    Handle(Arc<Shared>),
    View(Arc<Moment>),
}

/// The queries of a handle or of a view.
#[pyclass(frozen, module = "reslot._native")]
pub struct Queries {
    source: Source,
    zone: Zone,
}

impl Queries {
    /// Those of a handle, which takes a new moment for each.
    pub fn live(handle: Arc<Shared>, zone: Zone) -> Queries {
        Queries { source: Source::Handle(handle), zone }
    }

    fn ask<'py, T: Attribute + Send>(
        &self,
        py: Python<'py>,
        query: impl FnOnce(&binding::Queries) -> Result<T, Fault> + Send,
    ) -> Object<'py> {
        let answer = py.detach(|| match &self.source {
            Source::Handle(handle) => query(&handle.0.queries()?),
            Source::View(moment) => query(&*moment.0.queries()?),
        });
        answer.map_err(|fault| raise(py, fault))?.into_python(py, &self.zone)
    }

    fn ask_with<'py, T: Attribute + Send>(
        &self,
        fields: &Bound<'py, PyDict>,
        query: fn(&binding::Queries, &Arguments) -> Result<T, Fault>,
    ) -> Object<'py> {
        let arguments = named(fields)?;
        self.ask(fields.py(), |queries| query(queries, &arguments))
    }
}

#[pymethods]
impl Queries {
    fn get<'py>(&self, id: &Bound<'py, PyAny>) -> Object<'py> {
        let arguments = single("id", id)?;
        self.ask(id.py(), |queries| queries.get(&arguments))
    }

    fn list<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        self.ask_with(fields, binding::Queries::list)
    }

    fn free<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        self.ask_with(fields, binding::Queries::free)
    }

    fn closures<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        self.ask_with(fields, binding::Queries::closures)
    }

    fn open_windows<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        self.ask_with(fields, |queries, arguments| {
            arguments.noticing_a_swap(|given| queries.open_windows(given))
        })
    }

    fn plan<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        self.ask_with(fields, |queries, arguments| queries.plan(arguments).map(AsJson))
    }

    fn groups<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Queries::groups)
    }

    fn now<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Queries::now)
    }

    fn settings<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Queries::settings)
    }

    fn stats<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Queries::stats)
    }
}
