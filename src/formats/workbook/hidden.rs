//! Finds the rows of a sheet that a filter or its user has hidden. calamine does not report them,
//! so this reads the workbook's XML itself.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The hidden rows of `sheet`, counted from 0, or `None` if its part cannot be found or read.
/// The size of the archive must have been checked.
pub(super) fn rows(workbook: &[u8], sheet: &str) -> Option<HashSet<u32>> {
    let mut archive = ZipArchive::new(Cursor::new(workbook)).ok()?;
    let sheets = part(&mut archive, "workbook.xml")?;
    let relation = look_up(&sheets, "sheet", ("name", sheet), "id")?;
    let relations = part(&mut archive, "workbook.xml.rels")?;
    let target = look_up(&relations, "Relationship", ("Id", &relation), "Target")?;
    let xml = part(&mut archive, target.trim_start_matches('/'))?;

    let mut hidden = HashSet::new();
    // Most sheets hide nothing, and searching their text is much faster than parsing it.
    if ["hidden=\"1", "hidden=\"t", "hidden='"].iter().any(|mark| xml.contains(mark)) {
        let mut number = 0_u32;
        for row in elements(&xml, "row") {
            // A row without a number follows the one before it.
            let stated = attribute(&row, "r").and_then(|number| number.parse().ok());
            number = stated.unwrap_or(number.saturating_add(1));
            if attribute(&row, "hidden").is_some_and(|value| value == "1" || value == "true") {
                hidden.insert(number.saturating_sub(1));
            }
        }
    }
    Some(hidden)
}

/// The text of the part whose path ends in `path`, in any letter case.
fn part(archive: &mut Archive<'_>, path: &str) -> Option<String> {
    let ending = format!("/{}", path.to_ascii_lowercase());
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).ok()?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase().replace('\\', "/");
        if format!("/{name}").ends_with(&ending) {
            let mut text = String::new();
            return part.read_to_string(&mut text).ok().map(|_| text);
        }
    }
    None
}

/// The attribute `wanted` of the first `element` whose attribute `key` has the given `value`.
fn look_up(xml: &str, element: &str, (key, value): (&str, &str), wanted: &str) -> Option<String> {
    let is_meant = |found: &BytesStart<'_>| attribute(found, key).is_some_and(|it| it == value);
    attribute(&elements(xml, element).find(is_meant)?, wanted)
}

/// The opening tags with this `name`, up to the end of `xml` or the first fault in it.
fn elements<'a>(xml: &'a str, name: &'a str) -> impl Iterator<Item = BytesStart<'a>> {
    let mut reader = Reader::from_str(xml);
    let events = std::iter::from_fn(move || reader.read_event().ok());
    events.take_while(|event| *event != Event::Eof).filter_map(move |event| match event {
        Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == name => Some(tag),
        _ => None,
    })
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes().map_while(Result::ok);
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
