//! What a spreadsheet leaves in the cells that it has calculated: errors, and inexact times.
//! Both survive when a workbook is saved as CSV.

use std::borrow::Cow;

use super::headings::key;

/// What a spreadsheet shows in place of the result of a formula that has failed.
const ERRORS: [&str; 16] = [
    "#BLOCKED!",
    "#BUSY!",
    "#CALC!",
    "#CONNECT!",
    "#DATA!",
    "#DIV/0!",
    "#FIELD!",
    "#N/A",
    "#NAME?",
    "#NULL!",
    "#NUM!",
    "#PYTHON!",
    "#REF!",
    "#SPILL!",
    "#UNKNOWN!",
    "#VALUE!",
];

/// Whether `text` could hold an error or an inexact time. One quick search of a whole file spares
/// most files the search of each cell.
pub(super) fn may_be_calculated(text: &str) -> bool {
    // Searching for a single character is the fastest, and many files have no point at all.
    text.contains('#') || text.contains('.') && (text.contains(".000") || text.contains(".999"))
}

/// Whether `cell` is the error of a formula.
pub(super) fn is_error(cell: &str) -> bool {
    cell.starts_with('#') && ERRORS.contains(&cell)
}

/// Whether the first cell that `row` has calls it a row of totals.
pub(super) fn is_totals(row: &[Cow<'_, str>]) -> bool {
    const WORDS: [&str; 7] =
        ["total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"];
    row.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| WORDS.contains(&key(cell).as_str()))
}

/// Rounds a time or a duration that is less than a millisecond off a whole second, such as
/// `10:59:59.99999`. Any other text is left alone, since reslot's own times can have milliseconds.
pub(super) fn without_noise(text: &str) -> Option<String> {
    let (whole, rest) = text.rsplit_once('.')?;
    let suffix = rest.trim_start_matches(|it: char| it.is_ascii_digit());
    let fraction = &rest[..rest.len() - suffix.len()];
    if fraction.len() <= "999".len() {
        return None;
    }
    // `PT30M0.0000002S` is a duration in ISO 8601.
    if fraction.starts_with("000") && (whole.contains(':') || suffix == "S") {
        return Some(format!("{whole}{suffix}"));
    }
    // A second after 11:59:59 AM would need the other half of the day.
    if !fraction.starts_with("999") || suffix.ends_with(['m', 'M', '.']) {
        return None;
    }
    let (rest, second) = whole.rsplit_once(':')?;
    let (rest, minute) = rest.rsplit_once(':')?;
    let date = rest.trim_end_matches(|it: char| it.is_ascii_digit());
    let number = |part: &str| part.parse::<u16>().ok().map(u32::from);
    let seconds = number(&rest[date.len()..])? * 3_600 + number(minute)? * 60 + number(second)? + 1;
    // The end of a day becomes 24:00:00, which is read as the next midnight.
    let (hour, minute, second) = (seconds / 3_600, seconds / 60 % 60, seconds % 60);
    Some(format!("{date}{hour:02}:{minute:02}:{second:02}{suffix}"))
}

/// How many seconds `number` units of so many `unit_seconds` are, to the nearest. A spreadsheet
/// stores half an hour as 30.00000000349 minutes, and forty minutes as 0.666666667 hours.
pub(super) fn seconds(number: &str, unit_seconds: u32) -> Option<u64> {
    let number: f64 = number.replace(',', ".").parse().ok()?;
    Some((number * f64::from(unit_seconds)).round() as u64)
}
