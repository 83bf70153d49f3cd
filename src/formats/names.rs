//! Matches the resources that a file names to those of a database, in any letter case.

use hashbrown::{HashMap, HashSet};
use serde_json::json;
use unicode_normalization::UnicodeNormalization;

use super::{Field, Fields, values};
use crate::Error;
use crate::model::{Op, Resource, Resources};

/// How many names a message offers.
const OFFERED: usize = 8;

/// The fields that name resources.
const NAMING: [Field; 4] = [Field::Resource, Field::Resources, Field::Also, Field::SeatAlso];

/// How many texts of one field are remembered as well spelled. Most files repeat a few lists, and
/// one that does not should not be copied row by row.
const REMEMBERED: usize = 1024;

/// The names of resources and groups.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    /// The names, by their [`folded`] spelling.
    known: HashMap<String, Vec<Resource>>,
    /// For each field in [`NAMING`], texts that were found to need no change.
    well_spelled: [HashSet<String>; NAMING.len()],
}

impl Names {
    pub fn add(&mut self, name: Resource) {
        let alike = self.known.entry(folded(name.as_str())).or_default();
        if !alike.contains(&name) {
            alike.push(name);
        }
    }

    /// The one that is spelled `name`, or else the only one that differs from it just in case.
    pub fn find(&self, name: &str) -> Result<&Resource, Error> {
        let alike = self.known.get(name).or_else(|| self.known.get(&folded(name)));
        let alike = alike.map_or(&[][..], Vec::as_slice);
        match (alike.iter().find(|known| known.as_str() == name), alike) {
            (Some(known), _) | (None, [known]) => Ok(known),
            (None, [first, second, ..]) => Err(Error::Invalid(format!(
                "{name:?} could be the resource {first:?} or {second:?}"
            ))),
            (None, []) => Err(Error::Invalid(format!("there is no resource {name:?}"))),
        }
    }

    /// Some of the names, for a message about one that is not among them.
    pub fn offer(&self) -> String {
        let mut all: Vec<_> = self.known.values().flatten().map(Resource::as_str).collect();
        all.sort_unstable();
        let more = if all.len() > OFFERED { ", …" } else { "" };
        all.truncate(OFFERED);
        format!("the resources are {}{more}", all.join(", "))
    }

    /// Spells the resources of one request as the database does, and learns those that it adds.
    ///
    /// A name that matches nothing is left as it is, and the first such is the error.
    pub fn respell(&mut self, fields: &mut Fields<'_>) -> Result<(), Error> {
        if !fields.has_any(const { Field::bits(&NAMING) }) {
            return Ok(());
        }
        // What cannot be parsed here is reported when the request is built.
        let Some(op) = fields.op() else { return Ok(()) };
        if op == Op::AddResource {
            let listed = fields.get(Field::Resources).and_then(|text| values::names(text).ok());
            let named = fields.get(Field::Resource).map(Resource::from);
            named.into_iter().chain(listed.unwrap_or_default()).for_each(|name| self.add(name));
            return Ok(());
        }
        let mut unknown = None;
        for (index, field) in NAMING.into_iter().enumerate() {
            let Some(text) = fields.get(field) else { continue };
            if self.well_spelled[index].contains(text) {
                continue;
            }
            let mut speller = Speller { names: self, has_changed: false, unknown: None };
            let respelled = speller.field(field, text).filter(|_| speller.has_changed);
            let is_well_spelled = !speller.has_changed && speller.unknown.is_none();
            unknown = unknown.or(speller.unknown.map(|error| field.blame(error)));
            // No name is ever taken away, so a text that is well spelled stays so.
            if is_well_spelled && self.well_spelled[index].len() < REMEMBERED {
                self.well_spelled[index].insert(text.into());
            }
            if let Some(text) = respelled {
                fields.set(field, text);
            }
        }
        if let Some(group) = fields.get(Field::Group).filter(|_| op == Op::SetGroup) {
            self.add(group.into());
        }
        // A row that cancels an appointment may repeat a resource that is long gone.
        unknown.filter(|_| op != Op::Cancel).map_or(Ok(()), Err)
    }
}

/// In lower case, and with `ë` as one character, which macOS may save as two.
fn folded(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// Goes through the names in one field.
struct Speller<'a> {
    names: &'a Names,
    has_changed: bool,
    unknown: Option<Error>,
}

impl Speller<'_> {
    /// The field's text, written anew if a name has changed.
    fn field(&mut self, field: Field, text: &str) -> Option<String> {
        let mut lists = match field {
            Field::Resource => vec![[text].into()],
            _ if text.eq_ignore_ascii_case("none") => return None,
            Field::Also => values::lists(text).ok()?,
            _ => vec![values::resources(text).ok()?],
        };
        for list in &mut lists {
            if let Resources::Only(names) = list {
                names.iter_mut().for_each(|name| self.name(name));
            }
        }
        match (field, &lists[..]) {
            _ if !self.has_changed => None,
            (Field::Also, lists) => Some(json!(lists).to_string()),
            (Field::Resource, [Resources::Only(names)]) => Some(names.first()?.to_string()),
            (_, lists) => Some(json!(lists.first()?).to_string()),
        }
    }

    fn name(&mut self, name: &mut Resource) {
        match self.names.find(name.as_str()) {
            Ok(known) if known == name => {}
            Ok(known) => (*name, self.has_changed) = (known.clone(), true),
            Err(error) => _ = self.unknown.get_or_insert(error),
        }
    }
}
