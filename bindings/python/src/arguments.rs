//! Python's values as arguments. What each argument must be is checked later, by name.

use std::path::PathBuf;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDate, PyDelta, PyDict, PyFloat, PyInt, PyList, PyMapping,
    PyRange, PyRangeMethods, PyString, PyTuple, PyType,
};
use reslot_binding::reslot::calendar::jiff::SignedDuration;
use reslot_binding::reslot::limits;
use reslot_binding::{Arguments, Host, Value};

use crate::errors::{mistyped, raise};

/// No argument has lists that are nested deeper, and a list can contain itself.
const DEPTH: u8 = 3;

/// No argument has a longer list, and an iterator can be endless.
const ITEMS: usize = limits::CLOSURES;

/// The entries of a dictionary, as arguments.
pub fn named(fields: &Bound<'_, PyDict>) -> PyResult<Arguments> {
    let mut arguments = Arguments::new(Host::Python);
    // Converting a value can run the caller's code, which must not change what is being read.
    let entries: Vec<_> = fields.iter().collect();
    for (name, given) in entries {
        let name = name
            .cast::<PyString>()
            .map_err(|_| raise(name.py(), mistyped("key", "text", &name)))?;
        let name = name.to_string_lossy();
        arguments.push(&*name, argument(&name, &given)?);
    }
    Ok(arguments)
}

/// One argument.
pub fn single(name: &str, given: &Bound<'_, PyAny>) -> PyResult<Arguments> {
    let mut arguments = Arguments::new(Host::Python);
    arguments.push(name, argument(name, given)?);
    Ok(arguments)
}

/// The entries of any mapping, or `None` if `object` is something else.
pub fn mapping(object: &Bound<'_, PyAny>) -> PyResult<Option<Arguments>> {
    if let Ok(dictionary) = object.cast::<PyDict>() {
        return named(dictionary).map(Some);
    }
    let Ok(mapping) = object.cast::<PyMapping>() else { return Ok(None) };
    let dictionary = PyDict::new(object.py());
    dictionary.update(mapping)?;
    named(&dictionary).map(Some)
}

/// A directory or a URL.
pub fn place(name: &str, given: &Bound<'_, PyAny>) -> PyResult<PathBuf> {
    given.extract().map_err(|_| raise(given.py(), mistyped(name, "a path or a URL", given)))
}

/// What an error calls an object that is of no use.
pub fn type_name(object: &Bound<'_, PyAny>) -> String {
    let name = object.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    format!("an object of type {name}")
}

/// The value of the argument `name`.
fn argument(name: &str, given: &Bound<'_, PyAny>) -> PyResult<Value> {
    // A range of ids stands for each of its numbers. Any other range is a window, with two ends.
    if given.is_instance_of::<PyRange>() && Host::Python.takes_numbers_as(name) {
        return list(given.try_iter()?, DEPTH);
    }
    value(given, DEPTH)
}

/// Fails only if the caller's own code does, as a generator can.
fn value(given: &Bound<'_, PyAny>, depth: u8) -> PyResult<Value> {
    static UUID: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = given.py();
    Ok(if let Ok(text) = given.cast::<PyString>() {
        let broken = |_| Value::Other("text that has a lone surrogate".into());
        text.to_str().map_or_else(broken, |text| Value::Text(text.into()))
    } else if given.is_none() {
        Value::Null
    } else if let Ok(truth) = given.cast::<PyBool>() {
        Value::Bool(truth.is_true())
    } else if given.is_instance_of::<PyInt>() {
        integer(given)
    } else if let Ok(items) = given.cast::<PyTuple>() {
        list(items.iter().map(Ok), depth)?
    } else if let Ok(items) = given.cast::<PyList>() {
        list(items.iter().map(Ok), depth)?
    } else if given.is_instance_of::<PyDate>() {
        Value::Time(given.call_method0(intern!(py, "isoformat"))?.extract()?)
    } else if given.is_instance_of::<PyDelta>() {
        let part = |name| given.getattr(name)?.extract::<i64>();
        let seconds = part(intern!(py, "days"))? * 86_400 + part(intern!(py, "seconds"))?;
        let fraction = SignedDuration::from_micros(part(intern!(py, "microseconds"))?);
        Value::Duration(SignedDuration::from_secs(seconds).saturating_add(fraction))
    } else if let Ok(number) = given.cast::<PyFloat>() {
        Value::Float(number.value())
    } else if let Ok(range) = given.cast::<PyRange>() {
        let end = |name| given.getattr(name).map(|end| integer(&end));
        match range.step() {
            Ok(1) => Value::List(vec![end("start")?, end("stop")?]),
            _ => Value::Other("a range with a step".into()),
        }
    } else if let Ok(number) = given.extract::<i64>() {
        // Such as NumPy's integers.
        Value::Integer(number.into())
    } else if given.is_instance(UUID.import(py, "uuid", "UUID")?)? {
        Value::Text(given.str()?.to_string())
    } else if let (Ok(entries), DEPTH) = (given.cast::<PyMapping>(), depth) {
        map(entries)?
    } else {
        let is_no_list = given.is_instance_of::<PyBytes>()
            || given.is_instance_of::<PyByteArray>()
            || given.cast::<PyMapping>().is_ok();
        match given.try_iter() {
            Ok(items) if !is_no_list => list(items, depth)?,
            _ => Value::Other(type_name(given)),
        }
    })
}

fn integer(number: &Bound<'_, PyAny>) -> Value {
    let number = number.extract::<i64>().map(i128::from).or_else(|_| number.extract());
    number.map_or_else(|_| Value::Other("a number that large".into()), Value::Integer)
}

fn list<'py>(
    items: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
    depth: u8,
) -> PyResult<Value> {
    let mut values = Vec::new();
    for item in items {
        if depth == 0 || values.len() == ITEMS {
            return Ok(Value::Other("a list that is so long or so deeply nested".into()));
        }
        values.push(value(&item?, depth - 1)?);
        // The whole argument is wrong already, and a list that contains itself could take ages.
        if values.last().is_some_and(is_of_no_use) {
            break;
        }
    }
    Ok(Value::List(values))
}

/// No argument has a dictionary inside a list or another dictionary.
fn map(given: &Bound<'_, PyMapping>) -> PyResult<Value> {
    let mut entries = Vec::new();
    for entry in given.items()? {
        let (name, item): (Bound<'_, PyAny>, Bound<'_, PyAny>) = entry.extract()?;
        let Value::Text(name) = value(&name, 0)? else {
            return Ok(Value::Other("a dictionary with a key that is not text".into()));
        };
        entries.push((name, value(&item, DEPTH - 1)?));
        if entries.last().is_some_and(|(_, item)| is_of_no_use(item)) {
            break;
        }
    }
    Ok(Value::Map(entries))
}

fn is_of_no_use(value: &Value) -> bool {
    match value {
        Value::List(items) => items.last().is_some_and(is_of_no_use),
        value => matches!(value, Value::Other(_)),
    }
}
