//! Reads the arguments that `lib/arguments.ts` has written.

use std::fmt;

use reslot_binding::{Arguments, Fault, Host, Value};
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// The arguments of one call.
pub fn named(text: &str) -> Result<Arguments, Fault> {
    read(text).map(|Named(arguments)| arguments)
}

/// Some requests, each with the `op` of the method that made it, unless it is in its JSON form.
pub fn requests(text: &str) -> Result<Vec<(Option<&str>, Named)>, Fault> {
    read(text)
}

fn read<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Fault> {
    serde_json::from_str(text)
        .map_err(|error| Fault::new(Fault::ARGUMENT, format!("unreadable arguments: {error}")))
}

/// A list in which names and their values take turns.
pub struct Named(pub Arguments);

impl<'de> Deserialize<'de> for Named {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Named, D::Error> {
        deserializer.deserialize_seq(Named(Arguments::new(Host::JavaScript)))
    }
}

impl<'de> Visitor<'de> for Named {
    type Value = Named;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("names and values")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Named, A::Error> {
        while let Some(name) = items.next_element::<String>()? {
            let Given(value) = items.next_element()?.ok_or_else(|| Error::custom("no value"))?;
            self.0.push(name, value);
        }
        Ok(self)
    }
}

/// A value as JSON has it, or else an object with one key that says what it was.
struct Given(Value);

impl<'de> Deserialize<'de> for Given {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Given, D::Error> {
        deserializer.deserialize_any(AnyValue).map(Given)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::Bool(truth))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::number(number as f64))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let values = std::iter::from_fn(|| items.next_element().transpose());
        values.map(|item| item.map(|Given(value)| value)).collect::<Result<_, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Value, A::Error> {
        Ok(match object.next_key()? {
            Some("date") => Value::instant(object.next_value()?),
            Some("infinite") => Value::Float(f64::INFINITY.copysign(object.next_value()?)),
            _ => Value::Other(object.next_value()?),
        })
    }
}
