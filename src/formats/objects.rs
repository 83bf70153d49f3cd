//! Reads JSON objects as fields. Every key is either used or an error.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::plain::{self, Members};
use super::{Field, Fields, values};
use crate::Error;

/// The objects in `text`, if it is JSON Lines or one array of objects.
#[cfg(feature = "formats")]
pub(super) fn find(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let Some(inside) = text.strip_prefix('[') else { return text.starts_with('{').then_some(text) };
    // An array that was cut short keeps its bracket, and so is an error.
    let objects = inside.trim_end().strip_suffix(']').unwrap_or(text);
    inside.trim_start().starts_with(['{', ']']).then_some(objects)
}

/// Passes over what may stand between objects.
#[cfg(feature = "formats")]
pub(super) fn skip_separators(text: &str) -> &str {
    text.trim_start_matches(|it: char| it.is_whitespace() || it == ',' || it == '\u{feff}')
}

/// Reads the object at the start of `rest`.
pub(super) fn object<'a>(rest: &mut &'a str, fields: &mut Fields<'a>) -> Result<(), Error> {
    let (members, length) = match plain::object(rest) {
        Some(split) => split,
        // The lines after a broken object may be its own, so no more can be trusted.
        None => any_object(rest).inspect_err(|_| *rest = "")?,
    };
    *rest = &rest[length..];
    members.iter().try_for_each(|(key, value)| member(key, value, fields))?;
    if fields.is_empty() { Err(Error::Invalid("the object has no fields".into())) } else { Ok(()) }
}

/// Like [`plain::object`], for all of JSON.
pub(super) fn any_object(text: &str) -> Result<(Members<'_>, usize), Error> {
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<Object<'_>>();
    let object = stream.next().transpose().map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        Error::Invalid(format!("this is not a JSON object: {cause}"))
    })?;
    Ok((object.unwrap_or_default().0, stream.byte_offset()))
}

fn member<'a>(key: &str, value: &'a str, fields: &mut Fields<'a>) -> Result<(), Error> {
    let field = Field::from_key(&values::scalar(key).unwrap_or(key.into()))?;
    if fields.has(field) {
        return Err(Error::Invalid(format!("`{field}` is given twice")));
    }
    let is_list = field.is_list() && value.starts_with('[');
    match values::scalar(value) {
        // An empty note is how a reschedule clears one.
        Some(text) if text.is_empty() && !matches!(field, Field::Note | Field::Op) => return Ok(()),
        Some(text) => fields.set(field, text),
        None if is_list => fields.set(field, value),
        None if value == "null" && field != Field::Op => return Ok(()),
        None => return Err(field.blame(Error::Invalid(format!("{value} is not text or a number")))),
    };
    Ok(())
}

/// Collects the members of an object from serde_json.
#[derive(Default)]
struct Object<'a>(Members<'a>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Object<'a>, D::Error> {
        deserializer.deserialize_map(Object::default())
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Object<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a request in braces")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Object<'a>, A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((key.get(), value.get()));
        }
        Ok(self)
    }
}
