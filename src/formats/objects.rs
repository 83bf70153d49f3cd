//! Reads JSON objects as fields. Every key is either used or an error.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use smallvec::SmallVec;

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
    let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<Members<'a>>();
    let members = match stream.next() {
        Some(Ok(Members(members))) => members,
        Some(Err(error)) => {
            // The lines after a broken object may be its own, so no more can be trusted.
            *rest = "";
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            return Err(Error::Invalid(format!("this is not a JSON object: {cause}")));
        }
        None => SmallVec::new(),
    };
    *rest = &rest[stream.byte_offset()..];
    members.into_iter().try_for_each(|(key, value)| member(key, value, fields))?;
    if fields.is_empty() { Err(Error::Invalid("the object has no fields".into())) } else { Ok(()) }
}

fn member<'a>(key: &RawValue, value: &'a RawValue, fields: &mut Fields<'a>) -> Result<(), Error> {
    let field = Field::from_key(&values::scalar(key).unwrap_or(key.get().into()))?;
    if fields.has(field) {
        return Err(Error::Invalid(format!("`{field}` is given twice")));
    }
    let is_list = field.is_list() && value.get().starts_with('[');
    match values::scalar(value) {
        // An empty note is how a reschedule clears one.
        Some(text) if text.is_empty() && !matches!(field, Field::Note | Field::Op) => return Ok(()),
        Some(text) => fields.set(field, text),
        None if is_list => fields.set(field, value.get()),
        None if value.get() == "null" && field != Field::Op => return Ok(()),
        None => return Err(field.blame(Error::Invalid(format!("{value} is not text or a number")))),
    };
    Ok(())
}

/// An object's keys and values, unparsed and in order, repeats included.
struct Members<'a>(SmallVec<[(&'a RawValue, &'a RawValue); 8]>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Members<'a>, D::Error> {
        deserializer.deserialize_map(Members(SmallVec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Members<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a request in braces")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Members<'a>, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
