//! The calls on a database. Each lets go of the GIL, and a wait looks out for signals.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use reslot_binding::json::Answer;
use reslot_binding::reslot::Op;
use reslot_binding::{
    self as binding, Fault, Interrupt, Mode, Opening, READ_FOR_A_TRANSACTION, give_way,
};

use crate::arguments::{mapping, named, place};
use crate::attributes::{Attribute, Object, Zone};
use crate::errors::{mistyped, raise, refused};
use crate::queries::{Queries, View};

/// How many requests are read while holding the GIL. They take about as long as Python lets any
/// thread hold it, which is a few milliseconds.
const REQUESTS_AT_A_TIME: usize = 1000;

/// A request that has been checked, and waits in a batch or a transaction.
#[pyclass(frozen, module = "reslot._native")]
pub struct Request(binding::Request);

/// Ends the waits of a call that runs on another thread, as asyncio's do.
#[pyclass(frozen, module = "reslot._native")]
#[derive(Default)]
pub struct Stop(AtomicBool);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Stop {
        Stop::default()
    }

    fn set(&self) {
        self.0.store(true, SeqCst);
    }
}

/// The database that a [`Handle`] shares with its queries, and with the handles that
/// [`Handle::stopped_by`] makes.
pub struct Shared(pub binding::Handle);

impl Drop for Shared {
    /// Python drops objects while it holds the GIL, and closing waits for the disk or the server.
    fn drop(&mut self) {
        Python::try_attach(|py| py.detach(|| self.0.discard()));
    }
}

/// An open database.
#[pyclass(frozen, module = "reslot._native")]
pub struct Handle {
    shared: Arc<Shared>,
    zone: Zone,
    /// What ends its waits, unless signals do.
    stop: Option<Py<Stop>>,
}

/// Runs `work` without the GIL. If a signal's handler raises while it waits, that is the error.
fn detached<T: Send>(
    py: Python<'_>,
    stop: Option<&Stop>,
    work: impl FnOnce(Interrupt<'_>) -> Result<T, Fault> + Send,
) -> PyResult<T> {
    let (result, raised) = py.detach(|| {
        let raised = Cell::new(None);
        let interrupt = || match stop {
            Some(stop) => stop.0.load(SeqCst),
            None => {
                let error = Python::try_attach(|py| py.check_signals().err()).flatten();
                error.map(|error| raised.set(Some(error))).is_some()
            }
        };
        (work(&interrupt), raised.into_inner())
    });
    result.map_err(|fault| raised.unwrap_or_else(|| raise(py, fault)))
}

impl Handle {
    fn new(py: Python<'_>, handle: binding::Handle) -> Handle {
        let zone = Zone::named(py, handle.zone());
        Handle { shared: Arc::new(Shared(handle)), zone, stop: None }
    }

    fn wait<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&binding::Handle, Interrupt<'_>) -> Result<T, Fault> + Send,
    ) -> PyResult<T> {
        detached(py, self.stop.as_ref().map(Py::get), |interrupt| work(&self.shared.0, interrupt))
    }

    fn ask<'py, T: Attribute + Send>(
        &self,
        py: Python<'py>,
        query: impl FnOnce(&binding::Handle) -> Result<T, Fault> + Send,
    ) -> Object<'py> {
        self.wait(py, |handle, _| query(handle))?.into_python(py, &self.zone)
    }

    /// The request that `given` is, or that it describes in the JSON form.
    fn resolve(&self, given: &Bound<'_, PyAny>) -> PyResult<Result<binding::Request, Fault>> {
        if let Ok(request) = given.cast::<Request>() {
            return Ok(Ok(request.get().0.clone()));
        }
        Ok(match mapping(given)? {
            Some(object) => self.shared.0.submitted(&object),
            None => Err(mistyped("request", "a dictionary", given)),
        })
    }

    /// The requests that the iterable `given` yields, but no more than `most`.
    fn resolve_all(
        &self,
        given: &Bound<'_, PyAny>,
        most: usize,
    ) -> PyResult<Vec<binding::Request>> {
        let py = given.py();
        let is_one = given.is_instance_of::<PyDict>() || given.is_instance_of::<PyString>();
        let requests = given.try_iter().ok().filter(|_| !is_one);
        let requests = requests.ok_or_else(|| raise(py, mistyped("requests", "a list", given)))?;
        let mut resolved = Vec::new();
        for (index, request) in requests.take(most).enumerate() {
            let request = self.resolve(&request?)?;
            resolved.push(request.map_err(|fault| raise(py, fault.in_request(index)))?);
            if resolved.len().is_multiple_of(REQUESTS_AT_A_TIME) {
                // Other threads get the GIL, and Ctrl-C or a cancelled task ends the call.
                self.wait(py, |_, interrupt| {
                    // On a busy machine, this thread would have the GIL back before another has woken.
                    std::thread::yield_now();
                    give_way(interrupt)
                })?;
            }
        }
        Ok(resolved)
    }

    /// The receipt, or else it raises the refusal.
    fn answer<'py>(&self, py: Python<'py>, request: binding::Request, mode: Mode) -> Object<'py> {
        match self.wait(py, |handle, interrupt| handle.submit(request, mode, interrupt))? {
            Answer::Ok(receipt) => receipt.into_python(py, &self.zone),
            Answer::Refused(refusal) => Err(PyErr::from_value(refused(py, refusal, &self.zone)?)),
        }
    }
}

fn mode(dry_run: &Bound<'_, PyAny>) -> PyResult<Mode> {
    match dry_run.extract::<Option<bool>>() {
        Ok(Some(true)) => Ok(Mode::DryRun),
        Ok(_) => Ok(Mode::Commit),
        Err(_) => Err(raise(dry_run.py(), mistyped("dry_run", "true or false", dry_run))),
    }
}

#[pymethods]
impl Handle {
    /// `how` is `open`, `create` or `open_or_create`.
    #[staticmethod]
    fn open(
        how: &str,
        location: &Bound<'_, PyAny>,
        fields: &Bound<'_, PyDict>,
        stop: Option<&Stop>,
    ) -> PyResult<Handle> {
        let how = match how {
            "create" => Opening::Create,
            "open_or_create" => Opening::OpenOrCreate,
            _ => Opening::Open,
        };
        let (py, location, arguments) = (fields.py(), place("location", location)?, named(fields)?);
        let open =
            |interrupt: Interrupt<'_>| binding::Handle::open(how, &location, &arguments, interrupt);
        Ok(Handle::new(py, detached(py, stop, open)?))
    }

    #[staticmethod]
    fn in_memory(fields: &Bound<'_, PyDict>) -> PyResult<Handle> {
        let (py, arguments) = (fields.py(), named(fields)?);
        Ok(Handle::new(py, detached(py, None, |_| binding::Handle::in_memory(&arguments))?))
    }

    /// The same database, with waits that `stop` ends.
    fn stopped_by(&self, stop: Py<Stop>) -> Handle {
        Handle { shared: self.shared.clone(), zone: self.zone.clone(), stop: Some(stop) }
    }

    #[getter]
    fn location(&self) -> &str {
        self.shared.0.location()
    }

    #[getter]
    fn id(&self) -> String {
        self.shared.0.id().to_string()
    }

    #[getter]
    fn zone<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyAny>> {
        self.zone.get(py)
    }

    #[getter]
    fn closed(&self) -> bool {
        self.shared.0.is_closed()
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.wait(py, |handle, _| handle.close())
    }

    /// The request of the method for `op`.
    fn request(&self, op: &str, fields: &Bound<'_, PyDict>) -> PyResult<Request> {
        let arguments = named(fields)?;
        let build = || arguments.noticing_a_swap(|given| self.shared.0.request(op, given));
        // Reading a calendar file can take seconds. Any other request is built in less time than it
        // would take to get the GIL back.
        let request = if op == Op::Busy.name() { fields.py().detach(build) } else { build() };
        request.map(Request).map_err(|fault| raise(fields.py(), fault))
    }

    /// The request that a dictionary describes.
    fn parse(&self, request: &Bound<'_, PyAny>) -> PyResult<Request> {
        self.resolve(request)?.map(Request).map_err(|fault| raise(request.py(), fault))
    }

    /// Builds a request and submits it.
    fn send<'py>(
        &self,
        op: &str,
        fields: &Bound<'py, PyDict>,
        dry_run: &Bound<'py, PyAny>,
    ) -> Object<'py> {
        let py = fields.py();
        let request = if op == Op::Advance.name() {
            let arguments = named(fields)?;
            self.wait(py, |handle, _| handle.advance(&arguments))?
        } else {
            self.request(op, fields)?.0
        };
        self.answer(py, request, mode(dry_run)?)
    }

    fn submit<'py>(&self, request: &Bound<'py, PyAny>, dry_run: &Bound<'py, PyAny>) -> Object<'py> {
        self.answer(request.py(), self.parse(request)?.0, mode(dry_run)?)
    }

    fn batch<'py>(&self, requests: &Bound<'py, PyAny>, dry_run: &Bound<'py, PyAny>) -> Object<'py> {
        let py = requests.py();
        let mode = mode(dry_run)?;
        let requests = self.resolve_all(requests, usize::MAX)?;
        let answers =
            self.wait(py, |handle, interrupt| handle.batch(&requests, mode, interrupt))?;
        let objects = answers.into_iter().map(|answer| match answer {
            Answer::Ok(receipt) => receipt.into_python(py, &self.zone),
            Answer::Refused(refusal) => refused(py, refusal, &self.zone),
        });
        Ok(PyList::new(py, objects.collect::<PyResult<Vec<_>>>()?)?.into_any())
    }

    fn transaction<'py>(
        &self,
        requests: &Bound<'py, PyAny>,
        dry_run: &Bound<'py, PyAny>,
    ) -> Object<'py> {
        let py = requests.py();
        let mode = mode(dry_run)?;
        let requests = self.resolve_all(requests, READ_FOR_A_TRANSACTION)?;
        match self.wait(py, |handle, interrupt| handle.transaction(&requests, mode, interrupt))? {
            Ok(receipts) => receipts.into_python(py, &self.zone),
            Err(refusal) => Err(PyErr::from_value(refused(py, *refusal, &self.zone)?)),
        }
    }

    /// The queries, each of which sees the schedule as it is when it is asked.
    fn queries(&self) -> Queries {
        Queries::live(self.shared.clone(), self.zone.clone())
    }

    fn read(&self, py: Python<'_>) -> PyResult<View> {
        Ok(View::new(self.wait(py, |handle, _| handle.read())?, self.zone.clone()))
    }

    fn export<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        let arguments = named(fields)?;
        self.ask(fields.py(), |handle| handle.export(&arguments))
    }

    fn changes<'py>(&self, fields: &Bound<'py, PyDict>) -> Object<'py> {
        let (py, arguments) = (fields.py(), named(fields)?);
        let receipts = self.wait(py, |handle, interrupt| handle.changes(&arguments, interrupt))?;
        receipts.into_python(py, &self.zone)
    }

    fn seq<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Handle::seq)
    }

    fn last_expired<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Handle::last_expired)
    }

    fn check<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, binding::Handle::check)
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<u64> {
        self.wait(py, binding::Handle::snapshot).map(u64::from)
    }

    fn snapshot_failure(&self, py: Python<'_>) -> PyResult<Option<Py<PyBaseException>>> {
        let failure = self.wait(py, |handle, _| handle.snapshot_failure())?;
        Ok(failure.map(|fault| raise(py, fault).into_value(py)))
    }

    fn compact(&self, py: Python<'_>) -> PyResult<u64> {
        self.wait(py, binding::Handle::compact).map(u64::from)
    }

    fn backup<'py>(&self, destination: &Bound<'py, PyAny>) -> Object<'py> {
        let path = place("destination", destination)?;
        self.ask(destination.py(), |handle| handle.backup(&path))
    }
}

/// Copy what is provably good in a damaged directory to a new database, and say what was lost.
#[pyfunction]
pub fn salvage<'py>(damaged: &Bound<'py, PyAny>, destination: &Bound<'py, PyAny>) -> Object<'py> {
    let py = damaged.py();
    let (damaged, destination) = (place("damaged", damaged)?, place("destination", destination)?);
    detached(py, None, |_| binding::salvage(&damaged, &destination))?
        .into_python(py, &Zone::default())
}
