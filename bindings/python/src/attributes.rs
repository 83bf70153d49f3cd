//! The fields of the JSON forms as Python's values.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDateTime, PyDelta, PyDict, PyList, PyString, PyTuple, PyTzInfo};
use pyo3::{IntoPyObjectExt, intern};
use reslot_binding::json;
use reslot_binding::reslot::calendar::jiff::Timestamp;
use reslot_binding::reslot::{
    Choose, Client, Clock, ClosureName, Guarantee, Hindrance, Id, Op, Outcome, Policy, Prefer,
    Resource, Resources, Revision, Seq, Trim, Via,
};

/// The zone that times are shown in, if there is one and Python knows it. A time has a fixed offset
/// instead if Python lacks the zone, or has other rules for that time.
#[derive(Clone, Default)]
pub struct Zone(Option<Arc<Py<PyAny>>>);

impl Zone {
    pub fn named(py: Python<'_>, name: Option<&str>) -> Zone {
        Zone::of(name.and_then(|name| PyTzInfo::timezone(py, name).ok()).map(Bound::into_any))
    }

    pub fn of(zone: Option<Bound<'_, PyAny>>) -> Zone {
        Zone(zone.map(|zone| Arc::new(zone.unbind())))
    }

    pub fn get<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyAny>> {
        self.0.as_ref().map(|zone| zone.bind(py).clone())
    }
}

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// Something that can be the value of an attribute, or the result of a call.
pub trait Attribute {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py>;
}

/// Implements [`Attribute`] through a value that PyO3 converts.
macro_rules! plain {
    ($($type:ty),+: |$value:ident| $convert:expr) => {$(
        impl Attribute for $type {
            fn into_python<'py>(self, py: Python<'py>, _: &Zone) -> Object<'py> {
                let $value = self;
                $convert.into_bound_py_any(py)
            }
        }
    )+};
}

plain!(bool, u32, u64, usize, f64, String: |value| value);
plain!(Client, ClosureName, Id, Outcome, Resource: |name| name.as_str());
plain!(Choose, Clock, Guarantee, Hindrance, Op, Policy, Prefer, Trim, Via: |choice| choice.name());
plain!(Revision, Seq: |number| number.0);

impl Attribute for json::Time {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        let (instant, offset) = match self {
            json::Time::Slot(slot) => return slot.0.into_bound_py_any(py),
            json::Time::Instant(instant, offset) => (instant, offset),
        };
        let offset = PyDelta::new(py, 0, offset.seconds(), 0, true)?;
        if let Some(zone) = zone.get(py) {
            // Python's rules for the zone can be older or newer than those that reslot books by.
            // Where the two disagree, the zone would show another wall clock than was booked.
            let time = datetime(instant, zone)?;
            if time.call_method0(intern!(py, "utcoffset"))?.eq(&offset)? {
                return Ok(time);
            }
        }
        datetime(instant, PyTzInfo::fixed_offset(py, offset)?.into_any())
    }
}

/// The `datetime` that shows `instant` in `zone`.
fn datetime(instant: Timestamp, zone: Bound<'_, PyAny>) -> Object<'_> {
    static FROM_TIMESTAMP: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = zone.py();
    let make = FROM_TIMESTAMP.get_or_try_init(py, || {
        py.get_type::<PyDateTime>().getattr("fromtimestamp").map(Bound::unbind)
    })?;
    let time = make.bind(py).call1((instant.as_second(), zone))?;
    if instant.subsec_microsecond() == 0 {
        return Ok(time);
    }
    // Adding a timedelta would forget which of two repeated hours this is.
    let fraction = PyDict::new(py);
    fraction.set_item("microsecond", instant.subsec_microsecond())?;
    time.call_method(intern!(py, "replace"), (), Some(&fraction))
}

impl Attribute for json::Length {
    fn into_python<'py>(self, py: Python<'py>, _: &Zone) -> Object<'py> {
        match self {
            json::Length::Slots(slots) => slots.0.into_bound_py_any(py),
            json::Length::Duration(duration) => duration.into_bound_py_any(py),
        }
    }
}

/// A window is a pair, as it is in an argument.
impl Attribute for [json::Time; 2] {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        let [from, to] = self.map(|end| end.into_python(py, zone));
        Ok(PyTuple::new(py, [from?, to?])?.into_any())
    }
}

impl Attribute for json::Window {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        [self.from, self.to].into_python(py, zone)
    }
}

impl Attribute for Resources {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        match self {
            Resources::Only(names) => names.into_python(py, zone),
            _ => Ok(PyString::new(py, "*").into_any()),
        }
    }
}

impl<T: Attribute> Attribute for Option<T> {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        self.map_or_else(|| Ok(py.None().into_bound(py)), |value| value.into_python(py, zone))
    }
}

impl<T: Attribute> Attribute for Vec<T> {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        let items: PyResult<Vec<_>> =
            self.into_iter().map(|item| item.into_python(py, zone)).collect();
        Ok(PyList::new(py, items?)?.into_any())
    }
}

/// Values by resource, which become a dictionary.
pub struct ByName<T>(pub Vec<(Resource, T)>);

impl<T: Attribute> Attribute for ByName<T> {
    fn into_python<'py>(self, py: Python<'py>, zone: &Zone) -> Object<'py> {
        let dictionary = PyDict::new(py);
        for (name, value) in self.0 {
            dictionary.set_item(name.as_str(), value.into_python(py, zone)?)?;
        }
        Ok(dictionary.into_any())
    }
}

/// A value as `json.loads` would give it.
pub struct AsJson<T>(pub T);

impl<T: serde::Serialize> Attribute for AsJson<T> {
    fn into_python<'py>(self, py: Python<'py>, _: &Zone) -> Object<'py> {
        static LOADS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        LOADS.import(py, "json", "loads")?.call1((json_text(&self.0)?,))
    }
}

pub fn json_text(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(value_error)
}

pub fn value_error(error: serde_json::Error) -> PyErr {
    pyo3::exceptions::PyValueError::new_err(error.to_string())
}
