//! An iCalendar file as a tree of components, with the properties that bear on busy time.
//!
//! The `icalendar` crate parses those properties one line at a time. Its parser for whole files
//! tells no line numbers, and gives up at a fault in a description or a map link, which real
//! calendars are full of.

use std::io::Read;
use std::path::Path;

use icalendar::parser;

use crate::Error;
use crate::formats::encoding;
use crate::model::limits;

/// The properties that say when something is. A fault in one of them is an error.
const TIMING: [&str; 13] = [
    "DTSTART",
    "DTEND",
    "DURATION",
    "RRULE",
    "RDATE",
    "EXRULE",
    "EXDATE",
    "RECURRENCE-ID",
    "FREEBUSY",
    "TZID",
    "TZOFFSETFROM",
    "TZOFFSETTO",
    "X-WR-TIMEZONE",
];

/// The other properties that are kept. Without one of them, nothing is less busy.
const DESCRIBING: [&str; 5] = ["UID", "SUMMARY", "SEQUENCE", "STATUS", "TRANSP"];

/// Real files go three deep: a calendar, an event and an alarm.
const DEPTH: usize = 16;

/// How much of a text from the file a message quotes.
const QUOTED_CHARACTERS: usize = 80;

/// What stands between a `BEGIN` and its `END`. Names are in upper case.
pub(super) struct Component {
    pub name: String,
    pub children: Vec<Component>,
    line: usize,
    properties: Vec<Property>,
}

pub(super) struct Property {
    name: &'static str,
    pub value: String,
    parameters: Vec<(String, String)>,
}

impl Component {
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Property> {
        self.properties.iter().filter(move |property| property.name == name)
    }

    /// The property, which must not be there twice with different values.
    pub fn one(&self, name: &'static str) -> Result<Option<&Property>, Error> {
        let mut all = self.all(name).filter(|property| !property.value.is_empty());
        let first = all.next();
        match all.find(|other| first.is_some_and(|first| first.value != other.value)) {
            Some(other) => Err(other.invalid("contradicts an earlier one")),
            None => Ok(first),
        }
    }

    pub fn required(&self, name: &'static str) -> Result<&Property, Error> {
        self.one(name)?.ok_or_else(|| Error::Invalid(format!("it has no {name}")))
    }

    pub fn value(&self, name: &'static str) -> Option<&str> {
        self.all(name).next().map(|property| property.value.as_str())
    }

    /// Whether the property is there, and has this value however often it is.
    pub fn says(&self, name: &'static str, value: &str) -> bool {
        self.value(name).is_some()
            && self.all(name).all(|given| given.value.eq_ignore_ascii_case(value))
    }

    /// Says that `error` is about this component, by its line, title and UID.
    pub fn blame(&self, error: Error) -> Error {
        let kind = if self.name == "VEVENT" { "event" } else { &self.name };
        let title = self.value("SUMMARY").or(self.value("TZID"));
        let title = title.map(|title| format!(" {}", quoted(title))).unwrap_or_default();
        let uid = self.value("UID").map(|uid| format!(" (UID {})", quoted(uid)));
        let (line, uid) = (self.line, uid.unwrap_or_default());
        Error::Invalid(format!("line {line}: the {kind}{title}{uid}: {error}"))
    }
}

impl Property {
    fn parse(name: &'static str, line: &str) -> Option<Property> {
        // The crate takes a line without a colon for a property without a value.
        let parsed = parser::Property::try_from(line).ok().filter(|_| line.contains(':'))?;
        let value = parsed.val.as_str().trim().to_owned();
        if value.is_empty() && !line.trim_end().ends_with(':') {
            return None;
        }
        let parameters = parsed.params.iter().map(|parameter| {
            let value = parameter.val.as_ref().map_or("", |value| value.as_str());
            (parameter.key.as_str().to_ascii_uppercase(), value.trim().to_owned())
        });
        Some(Property { name, value, parameters: parameters.collect() })
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn has(&self, parameter: &str, value: &str) -> bool {
        self.parameter(parameter).is_some_and(|given| given.eq_ignore_ascii_case(value))
    }

    /// The values of a list.
    pub fn items(&self) -> impl Iterator<Item = &str> {
        self.value.split(',').map(str::trim).filter(|item| !item.is_empty())
    }

    pub fn invalid(&self, why: &str) -> Error {
        Error::Invalid(format!("{} {} {why}", self.name, quoted(&self.value)))
    }
}

pub(super) fn quoted(text: &str) -> String {
    let mut characters = text.chars();
    let start: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
    format!("{:?}", start + characters.next().map_or("", |_| "…"))
}

/// The calendars in a file, of which there is at least one.
pub(super) fn read(input: impl Read) -> Result<Vec<Component>, Error> {
    let mut bytes = Vec::new();
    let read = input.take(limits::CALENDAR_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|cause| Error::io(Path::new("the input"), cause))?;
    if bytes.len() > limits::CALENDAR_BYTES {
        let limit = limits::CALENDAR_BYTES;
        return Err(Error::Invalid(format!("the file is too large: the limit is {limit} bytes")));
    }
    if encoding::is_archive(&bytes) {
        return Err(Error::Invalid("the file is an archive: unpack the .ics file in it".into()));
    }
    // A fold may cut a character of UTF-8 in two, so that is decoded only after unfolding.
    if encoding::is_utf_16(&bytes) {
        bytes = encoding::decode(bytes, None, &mut Vec::new())?.into_bytes();
    }
    let mut tree = Tree::default();
    for (number, line) in unfolded(&bytes) {
        tree.add(number, String::from_utf8_lossy(&line).trim_matches(['\u{feff}', '\u{1a}']))?;
    }
    match tree.open.pop() {
        Some(open) => {
            Err(open.blame(Error::Invalid("it has no END: the file is cut short".into())))
        }
        None if tree.calendars.is_empty() => {
            Err(Error::Invalid("the file is not iCalendar: it has no BEGIN:VCALENDAR".into()))
        }
        None => Ok(tree.calendars),
    }
}

/// Each line that is not empty, with its number, and joined with those that continue it.
fn unfolded(bytes: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    let end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = bytes.split(move |&byte| byte == end).map(|mut line| {
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        line
    });
    let mut lines = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).peekable();
    std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let mut line = first.to_vec();
        while let Some((_, more)) = lines.next_if(|(_, line)| matches!(line, [b' ' | b'\t', ..])) {
            line.extend(&more[1..]);
        }
        Some((number, line))
    })
}

#[derive(Default)]
struct Tree {
    calendars: Vec<Component>,
    /// The components that have begun and not ended, from the outermost.
    open: Vec<Component>,
    /// Whether the last line said when something is.
    follows_timing: bool,
}

impl Tree {
    fn add(&mut self, number: usize, line: &str) -> Result<(), Error> {
        let line = line.trim();
        let is_name = |symbol: char| symbol.is_ascii_alphanumeric() || symbol == '-';
        let (name, rest) =
            line.split_at(line.find(|symbol| !is_name(symbol)).unwrap_or(line.len()));
        let among = |names: &[&'static str]| {
            names.iter().copied().find(|known| known.eq_ignore_ascii_case(name))
        };
        let timing = among(&TIMING);
        let follows_timing = std::mem::replace(&mut self.follows_timing, timing.is_some());
        if let Some((bracket, kind)) = among(&["BEGIN", "END"]).zip(rest.strip_prefix(':')) {
            let kind = kind.trim().to_ascii_uppercase();
            // A description with bare line breaks may have a line such as `End: at noon`.
            if kind.starts_with(char::is_alphabetic) && kind.chars().all(is_name) {
                return if bracket == "END" {
                    self.end(number, &kind)
                } else {
                    self.begin(number, kind)
                };
            }
        }
        let Some(component) = self.open.last_mut() else { return Ok(()) };
        let is_property = rest.starts_with([':', ';']);
        // Such a description may also have a line such as `Status: cancelled`.
        let is_prose = rest.starts_with(": ") && name.contains(char::is_lowercase);
        let kept = timing.or(among(&DESCRIBING).filter(|_| !is_prose)).filter(|_| is_property);
        let property = kept.and_then(|name| Property::parse(name, line));
        // What follows a time and is no property may be the rest of it, from a broken fold.
        let is_timing = timing.is_some() || follows_timing && !is_property && !line.is_empty();
        if property.is_none() && is_timing {
            let why = format!("line {number} cannot be read: {}", quoted(line));
            return Err(component.blame(Error::Invalid(why)));
        }
        if timing == Some("DTSTART") && component.name == "VCALENDAR" {
            return Err(Error::Invalid(format!("line {number}: DTSTART is outside any event")));
        }
        component.properties.extend(property);
        Ok(())
    }

    fn begin(&mut self, line: usize, name: String) -> Result<(), Error> {
        let is_in_place = match name.as_str() {
            "VCALENDAR" => self.open.is_empty(),
            "VEVENT" | "VFREEBUSY" => self.open.len() == 1,
            _ => (1..DEPTH).contains(&self.open.len()),
        };
        if !is_in_place {
            let name = quoted(&name);
            return Err(match self.open.last() {
                Some(open) => open
                    .blame(Error::Invalid(format!("it has no END before {name} on line {line}"))),
                None => Error::Invalid(format!("line {line}: {name} is outside any VCALENDAR")),
            });
        }
        self.open.push(Component { name, line, children: Vec::new(), properties: Vec::new() });
        Ok(())
    }

    fn end(&mut self, line: usize, name: &str) -> Result<(), Error> {
        let stray =
            || Error::Invalid(format!("line {line} ends {}, which has not begun", quoted(name)));
        let component = self.open.pop().ok_or_else(stray)?;
        if component.name != name {
            let why = format!("it has no END before that of {} on line {line}", quoted(name));
            return Err(component.blame(Error::Invalid(why)));
        }
        match self.open.last_mut() {
            Some(parent) => parent.children.push(component),
            None => self.calendars.push(component),
        }
        Ok(())
    }
}
