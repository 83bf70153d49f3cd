//! Walks through every pair of request and field, and checks that it does what its role says.

use serde_json::{Map, Value};

use super::roles::{Role, role};
use crate::formats::json::{self, ToJson};
use crate::formats::{Field, Fields, Timebase};
use crate::model::{CalendarSettings, Op};
use crate::{Error, Request};

type Row = Vec<(Field, &'static str)>;

const FROM: (Field, &str) = (Field::From, "2031-03-04 08:00");
const TO: (Field, &str) = (Field::To, "2031-03-04 18:00");
const START: (Field, &str) = (Field::Start, "2031-03-04 10:00");
const ID: (Field, &str) = (Field::Id, "al");
const ANA: (Field, &str) = (Field::Resources, "ana");

/// A value that is not the field's default, nor the one that it has in [`smallest`].
fn sample(field: Field) -> &'static str {
    match field {
        Field::Op => "unused",
        Field::Id | Field::Note | Field::Key | Field::Expect => "text",
        Field::Name | Field::Group | Field::Series | Field::Clients => "other",
        Field::From | Field::Start | Field::HoldUntil => "2031-03-04 09:00",
        Field::To | Field::End => "2031-03-04 12:00",
        Field::Windows => "2031-03-04 09:00..2031-03-04 12:00",
        Field::Length | Field::Before | Field::After | Field::Step | Field::Offset => "2h",
        Field::Hold | Field::Notice | Field::Lead | Field::Horizon => "3h",
        Field::Resources | Field::Resource | Field::Also | Field::SeatAlso => "ben",
        Field::Pinned | Field::Wait | Field::Urgent | Field::Past | Field::AsIs => "true",
        Field::MaxMoves | Field::Revision | Field::Retention => "3",
        Field::Places | Field::Capacity | Field::MaySkip => "3",
        Field::Prefer => "latest",
        Field::Choose => "least-busy",
        Field::Hours => "Mo 09:00-12:00",
        Field::Repeat => "FREQ=DAILY;COUNT=5",
        Field::Same => "time",
        Field::Dates => "2031-12-25",
        Field::Country => "DE",
    }
}

/// The fewest fields that make a request of this kind.
fn smallest(op: Op) -> Row {
    match op {
        Op::Book => vec![ID, FROM, TO],
        Op::Reschedule | Op::Cancel | Op::Pin | Op::Unpin | Op::Confirm => vec![ID],
        Op::Close | Op::Reopen | Op::Open => vec![FROM, TO],
        Op::Busy => vec![(Field::Name, "own"), FROM, TO],
        Op::Advance | Op::Purge | Op::Rewind => vec![TO],
        Op::AddResource | Op::RetireResource => vec![ANA],
        Op::SetHours => vec![(Field::Hours, "24/7")],
        Op::SetCapacity => vec![(Field::Capacity, "2")],
        Op::SetGroup => vec![(Field::Group, "team"), ANA],
        Op::SetHolidays => vec![(Field::Dates, "none")],
        Op::Adjust => Vec::new(),
    }
}

/// A request that uses `field`, and the same request without the field or with another value.
fn with_and_without(op: Op, field: Field) -> (Row, Row) {
    let mut without = smallest(op);
    without.extend(match (op, field) {
        (Op::Reschedule | Op::Cancel, Field::To) | (Op::Reschedule, Field::From) => vec![FROM, TO],
        (Op::Cancel, Field::Repeat) => vec![FROM, TO],
        (Op::Book | Op::Cancel, Field::End) | (Op::Book, Field::Start) => vec![START],
        (_, Field::MaySkip | Field::Same) => vec![(Field::Repeat, "FREQ=DAILY;COUNT=2")],
        (_, Field::SeatAlso) => vec![START, (Field::Resource, "ana"), (Field::Also, "ben")],
        _ => Vec::new(),
    });
    if (op, field) == (Op::Book, Field::Start) || (op, field) == (Op::Book, Field::End) {
        without.retain(|given| ![FROM, TO].contains(given));
    }
    let replaced: &[Field] = match (op, field) {
        (Op::Book, Field::Windows) => &[Field::From, Field::To],
        (_, Field::Resource) => &[Field::Resources],
        (_, Field::Country) => &[Field::Dates],
        _ => &[],
    };
    let mut with = without.clone();
    with.retain(|(given, _)| *given != field && !replaced.contains(given));
    with.push((field, sample(field)));
    (with, without)
}

/// What `row` asks for, or its error. Every way to read a request must agree on it.
fn read(op: Op, row: &[(Field, &'static str)]) -> Result<json::Request, String> {
    let timebase = Timebase::new(Some(&CalendarSettings::new("UTC", "1h").unwrap())).unwrap();
    let shown = |read: Result<Request, Error>| {
        let message = |error: Error| error.to_string();
        read.map(|request| request.to_json(&timebase)).map_err(message)
    };
    let row = [&[(Field::Op, op.name())], row].concat();
    let mut fields = Fields::new();
    row.iter().for_each(|&(field, text)| _ = fields.set(field, text));
    let expected = shown(fields.request(&timebase));

    let object: Map<_, _> =
        row.iter().map(|(field, text)| (field.to_string(), Value::from(*text))).collect();
    let line = Value::Object(object).to_string();
    let form: json::Request = serde_json::from_str(&line).unwrap();
    assert_eq!(shown(form.resolve(&timebase)), expected, "{line}");

    #[cfg(feature = "formats")]
    {
        let headings: Vec<_> = row.iter().map(|(field, _)| field.name()).collect();
        let cells: Vec<_> = row.iter().map(|(_, text)| *text).collect();
        let table = format!("{},note\n{}", headings.join(","), cells.join(","));
        // A header needs two columns, and must not have one twice.
        let table =
            if fields.has(Field::Note) { table.replacen(",note\n", "\n", 1) } else { table };
        for text in [&line, &table] {
            let file = crate::formats::Reader::new(&timebase).read(text.as_bytes());
            let found = shown(file.map(|file| file.requests().next().unwrap()));
            let without_line = |error: String| error.split_once(": ").unwrap().1.to_owned();
            assert_eq!(found.map_err(without_line), expected, "{text}");
        }
    }
    expected
}

#[test]
fn every_pair_of_request_and_field_does_what_its_role_says() {
    for (column, &op) in Op::ALL.iter().enumerate() {
        assert_eq!(op as usize, column, "the table's columns are in the order of `Op::ALL`");
        for &field in Field::ALL.iter().filter(|&&field| field != Field::Op) {
            let pair = format!("`{op}` with `{field}`");
            let added_to = |row: &Row| read(op, &[&row[..], &[(field, sample(field))]].concat());
            let assert_harmless = |row: Row| {
                assert_eq!(added_to(&row), Ok(read(op, &row).unwrap()), "{pair}");
            };
            let assert_forbidden = |row: Row| {
                let error = added_to(&row).expect_err(&pair);
                let expected = format!("`{field}`: this `{op}` cannot take");
                assert!(error.starts_with(&expected), "{pair}: {error}");
            };
            match role(op, field) {
                // Only the feature `holidays` knows any country.
                Role::Used if field == Field::Country && !cfg!(feature = "holidays") => {}
                Role::Used | Role::Compared => {
                    let (with, without) = with_and_without(op, field);
                    let [with, without] = [with, without].map(|row| read(op, &row).expect(&pair));
                    assert_ne!(with, without, "{pair}");
                }
                Role::Harmless => assert_harmless(smallest(op)),
                Role::Label => {
                    assert_harmless([smallest(op), vec![ANA]].concat());
                    assert_forbidden(smallest(op));
                }
                Role::Repeated => {
                    assert_harmless([smallest(op), vec![FROM, TO]].concat());
                    assert_forbidden(smallest(op));
                }
                // This pair only says what the request does anyway.
                Role::Forbidden if (op, field) == (Op::Pin, Field::Pinned) => {
                    assert_harmless(smallest(op));
                    assert!(read(op, &[ID, (field, "false")]).is_err());
                }
                Role::Forbidden => assert_forbidden(smallest(op)),
            }
            if role(op, field) != Role::Used {
                let blank = [smallest(op), vec![(field, "")]].concat();
                assert_eq!(read(op, &blank), read(op, &smallest(op)), "{pair}, left blank");
            }
        }
    }
}
