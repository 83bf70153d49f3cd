//! Workbooks, put together here from their XML.

use std::io::{self, Cursor, Read, Write};

use reslot::formats::Warning;
use reslot::limits;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::imports::{reader, shown};

/// The formats of styles 1 to 4: a date, a date with its time, a time of day and a duration.
const STYLES: &str = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="22"/><xf numFmtId="20"/><xf numFmtId="46"/></cellXfs></styleSheet>"#;

/// A sheet from rows of cells. `STYLE:NUMBER` is a number, `=…` a formula, `#…` its error, `@…` a
/// time in ISO 8601, and all else is text.
fn sheet(rows: &[&[&str]], after: &str) -> String {
    let cell = |cell: &&str| match (cell.strip_prefix('='), cell.split_once(':')) {
        (Some(formula), _) => format!("<c><f>{formula}</f></c>"),
        _ if cell.starts_with('#') => format!(r#"<c t="e"><v>{cell}</v></c>"#),
        _ if cell.starts_with('@') => format!(r#"<c t="d"><v>{}</v></c>"#, &cell[1..]),
        (_, Some((style, number))) => format!(r#"<c s="{style}"><v>{number}</v></c>"#),
        _ => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    let rows: String = rows
        .iter()
        .map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>()))
        .collect();
    format!("<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>")
}

fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    let relation = |id: &str, kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="{id}" Type="{kind}" Target="{target}"/>"#)
    };
    let (mut parts, mut listed, mut relations) = (Vec::new(), String::new(), String::new());
    for (name, xml) in sheets {
        listed += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        relations += &relation(name, "worksheet", &format!("worksheets/{name}.xml"));
        parts.push((format!("xl/worksheets/{name}.xml"), xml.clone()));
    }
    let root = relation("book", "officeDocument", "xl/workbook.xml");
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{listed}</sheets></workbook>")),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!("<Relationships>{relations}</Relationships>"),
        ),
        ("xl/styles.xml".into(), STYLES.into()),
    ]);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn read(rows: &[&[&str]], after: &str) -> Result<Vec<String>, String> {
    let file = reader().read(&workbook(&[("Diary", sheet(rows, after))])[..]);
    file.map(|file| shown(&file, "15m")).map_err(|error| error.to_string())
}

// Day 47921 is 14 March 2031.
#[test]
fn typed_cells_are_dates_times_and_durations() {
    let whole: [&[&str]; 4] = [
        &["start", "end", "note"],
        &["2:47921.3749999999", "2:47921.4166666667", "say \"a,b\""],
        &["2:47921.875", "2:47921.9999999999", "0:12"],
        &["1:47923", "1:47924"],
    ];
    let expected = [
        "03-14 09:00 to 03-14 10:00 * say \"a,b\"",
        "03-14 21:00 to 03-15 00:00 * 12",
        "03-16 00:00 to 03-17 00:00 *",
    ];
    assert_eq!(read(&whole, "").unwrap(), expected);
    let parts: [&[&str]; 3] = [
        &["Date", "Time", "Duration", "Calendar"],
        &["1:47921", "3:0.375", "4:0.0625", "Ana"],
        &["", "3:0.5", "3:0.03125", ""],
    ];
    let merged = r#"<mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="D2:D3"/></mergeCells>"#;
    let expected = ["03-14 09:00 to 03-14 10:30 ana", "03-14 12:00 to 03-14 12:45 ana"];
    assert_eq!(read(&parts, merged).unwrap(), expected);
}

#[test]
fn the_column_and_not_the_format_tells_a_midnight_from_a_date() {
    for style in [1, 2] {
        let read = |days: &[[f64; 2]]| {
            let cells: Vec<_> =
                days.iter().map(|row| row.map(|day| format!("{style}:{day}"))).collect();
            let cells: Vec<_> = cells.iter().map(|[start, end]| [&start[..], end]).collect();
            let rows: Vec<_> =
                [&["start", "end"]].into_iter().chain(&cells).map(|row| &row[..]).collect();
            read(&rows, "").unwrap().remove(0)
        };
        assert_eq!(
            read(&[[47921.75, 47923.0], [47925.5, 47925.75]]),
            "03-14 18:00 to 03-16 00:00 *"
        );
        assert_eq!(read(&[[47921.75, 47922.0]]), "03-14 18:00 to 03-15 00:00 *");
        assert_eq!(read(&[[47921.0, 47922.0]]), "03-14 00:00 to 03-16 00:00 *");
    }
}

#[test]
fn a_fault_is_named_by_its_row() {
    let error =
        read(&[&["start", "note"], &["1:47921", "two\nlines"], &[], &["soon"]], "").unwrap_err();
    assert!(error.starts_with("row 4: `start`: \"soon\""), "{error}");
    let error = read(&[&["start", "end"], &["1:47921", "=A2+1"]], "").unwrap_err();
    assert!(error.starts_with("row 2: the formula in column 2"), "{error}");
}

#[test]
fn the_inexact_result_of_a_formula_is_rounded_to_the_second() {
    for rows in [
        [&["Start", "Duration"][..], &["2:47921.4583333333", "0:30.00000000349"]],
        [&["Start", "Duration (hours)"], &["@2031-03-14T10:59:59.99999", "0:0.50000000006"]],
        [&["Date", "Time", "Minutes"], &["1:47921", "@10:59:59.99999", "0:29.9999999965"]],
        [&["start", "length", "places"], &["2:47921.4583333333", "30m", "0:1.0000000000000002"]],
    ] {
        assert_eq!(read(&rows, "").unwrap(), ["03-14 11:00 to 03-14 11:30 *"], "{rows:?}");
    }
}

#[test]
fn the_error_of_a_formula_is_a_bad_row_in_any_column_that_is_used() {
    let headings = &["op", "id", "start", "note", "Price"][..];
    for (row, expected) in [
        (["book", "#REF!", "1:47921", "", ""], "row 2: column \"id\": #REF! is the error"),
        (["book", "a", "1:47921", "#N/A", ""], "row 2: column \"note\": #N/A is the error"),
    ] {
        let error = read(&[headings, &row], "").unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
    assert!(read(&[headings, &["book", "a", "1:47921", "", "#DIV/0!"]], "").is_ok());
}

#[test]
fn hidden_rows_are_read_with_a_warning() {
    let shown = sheet(&[&["id", "start"], &["a", "1:47921"], &[], &["b", "1:47922"]], "");
    let hiding = |value: &str| {
        let tag = format!(r#"</row><row hidden="{value}">"#);
        shown.replace("</row><row>", &tag)
    };
    let notes = |xml: String| {
        // Only the sheet that is read counts.
        let bytes = workbook(&[("Old", hiding("1")), ("Diary", xml)]);
        let file = reader().sheet("Diary").read(&bytes[..]).unwrap();
        assert_eq!(file.len(), 2);
        file.warnings().iter().map(Warning::to_string).collect::<String>()
    };
    for value in ["1", "true"] {
        assert!(notes(hiding(value)).starts_with("2 rows are hidden, from row 2 on"));
    }
    assert_eq!(notes(hiding("false")), "");
}

#[test]
fn the_sheet_is_the_first_with_a_header_unless_one_is_named() {
    let diary = |note| sheet(&[&["start", "note"], &["2:47921.5", note]], "");
    let bytes = workbook(&[
        ("Cover", sheet(&[&["Our diary"]], "")),
        ("May", diary("a")),
        ("June", diary("b")),
    ]);
    let file = reader().read(&bytes[..]).unwrap();
    assert_eq!(file.warnings()[0], Warning::ChoseSheet("May".into()));
    assert!(shown(&reader().sheet("june").read(&bytes[..]).unwrap(), "15m")[0].ends_with(" b"));
    let error = reader().sheet("July").read(&bytes[..]).unwrap_err().to_string();
    assert!(error.ends_with(r#"["Cover", "May", "June"]"#), "{error}");
}

#[test]
fn a_workbook_past_a_limit_is_refused() {
    let endless = reader().read(b"PK\x03\x04".chain(io::repeat(0))).unwrap_err().to_string();
    assert!(endless.starts_with("the workbook is too large"), "{endless}");
    let mut bytes = workbook(&[("Diary", sheet(&[], ""))]);
    let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(limits::UNPACKED_BYTES as u32).to_le_bytes());
    let error = reader().read(&bytes[..]).unwrap_err().to_string();
    assert!(error.starts_with("the workbook unpacks to too much"), "{error}");
}

#[test]
fn a_mangled_workbook_is_read_whole_or_not_at_all() {
    let rows: [&[&str]; 2] = [&["start", "end"], &["2:47921.375", "1:47922"]];
    let xml = sheet(&rows, r#"<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#);
    let (mut random, mut accepted, reader) = (fastrand::Rng::with_seed(1), 0, reader());
    for round in 0..600 {
        let mut mangle = |mut bytes: Vec<u8>| {
            let (to, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            bytes[to] = bytes[from];
            bytes
        };
        let bytes = match round % 3 {
            0 => mangle(workbook(&[("Diary", xml.clone())])),
            _ => workbook(&[("Diary", String::from_utf8(mangle(xml.clone().into())).unwrap())]),
        };
        if let Ok(file) = reader.read(&bytes[..]) {
            assert_eq!(file.requests().count(), file.len());
            accepted += 1;
        }
    }
    assert!(accepted > 50);
}
