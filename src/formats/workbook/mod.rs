//! Turns a sheet of an Excel workbook into CSV, with a row for each of its rows.
//!
//! Typed cells are written so that they can be read in one way only: dates in ISO 8601, whatever
//! the sheet shows them as. Since a sheet stores a date as its midnight, the rest of a column tells
//! which of the two is meant.

mod hidden;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::SignedDuration;
use jiff::civil::Date;
use zip::ZipArchive;

use super::Warning;
use crate::Error;
use crate::model::limits;

const DAY_SECONDS: i64 = 86_400;

/// How far from a whole number the result of a formula may be, and still mean it. A date is stored
/// to about 10⁻¹¹ days, so a difference of two dates in seconds is off by less than this.
const NOISE: f64 = 1e-6;

/// A row and a column, from 0.
type Position = (u32, u32);

pub(super) struct Workbook<'a> {
    bytes: &'a [u8],
    file: Xlsx<Cursor<&'a [u8]>>,
    /// How many more bytes its sheets may turn into. Cells can share one long text.
    room: usize,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Workbook<'a>, Error> {
        if bytes.len() > limits::WORKBOOK_BYTES {
            let limit = limits::WORKBOOK_BYTES;
            return Err(Error::Invalid(format!(
                "the workbook is too large: the limit is {limit} bytes"
            )));
        }
        check_archive(bytes)?;
        let file = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        Ok(Workbook { bytes, file, room: limits::UNPACKED_BYTES })
    }

    /// The sheet that the user has `named`, or else all that are not hidden.
    pub fn sheets(&self, named: Option<&str>) -> Result<Vec<String>, Error> {
        let all =
            self.file.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let Some(named) = named else {
            let visible = all.filter(|sheet| sheet.visible == SheetVisible::Visible);
            return Ok(visible.map(|sheet| sheet.name.clone()).collect());
        };
        let names: Vec<_> = all.map(|sheet| &sheet.name).collect();
        let found = names.iter().find(|name| name.to_lowercase() == named.to_lowercase());
        found.map(|&name| vec![name.clone()]).ok_or_else(|| {
            Error::Invalid(format!("there is no sheet {named:?}: the workbook has {names:?}"))
        })
    }

    /// The text of `sheet`, and a warning if some of that comes from hidden rows.
    pub fn csv(&mut self, sheet: &str) -> Result<(String, Option<Warning>), Error> {
        let merged = self.file.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
        let merged: HashMap<Position, u32> =
            merged.iter().map(|area| (area.start, area.end.0)).collect();
        let with_times = self.columns_with_times(sheet)?;
        // calamine decides whether a workbook is sound, so a fault in this search is not an error.
        let hidden = hidden::rows(self.bytes, sheet).unwrap_or_default();
        let mut filled_and_hidden = BTreeSet::new();
        let mut cells = self.file.worksheet_cells_reader(sheet).map_err(damaged)?;
        let (mut table, mut has_blanks) = (Table { room: self.room, ..Table::default() }, false);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let position = cell.get_position();
            let text = text(cell.get_value(), with_times.contains(&position.1));
            has_blanks |= text.is_empty();
            if !text.is_empty() && hidden.contains(&position.0) {
                filled_and_hidden.insert(position.0);
            }
            table.add(position, text, merged.get(&position).copied())?;
        }
        drop(cells);
        table.end_row()?;
        self.room -= table.text.len();
        if has_blanks {
            self.check_formulas(sheet)?;
        }
        let warning = filled_and_hidden.first().map(|first| Warning::HiddenRows {
            count: filled_and_hidden.len(),
            first: first.saturating_add(1),
        });
        Ok((table.text, warning))
    }

    /// The columns in which a midnight is a time. In any other it is a date, which as an end would
    /// include that day.
    ///
    /// They are those where some date has a time of day, and those where each is the first midnight
    /// after the time on its left, as the ends of late shifts are.
    fn columns_with_times(&mut self, sheet: &str) -> Result<HashSet<u32>, Error> {
        let mut cells = self.file.worksheet_cells_reader(sheet).map_err(damaged)?;
        let (mut with_times, mut ends_evenings) = (HashSet::new(), HashMap::new());
        let mut last_time = None;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let DataRef::DateTime(time) = cell.get_value() else { continue };
            let Some(seconds) = seconds(time).filter(|_| has_date(time)) else { continue };
            let ((row, column), day) = (cell.get_position(), seconds / DAY_SECONDS);
            if seconds % DAY_SECONDS == 0 {
                *ends_evenings.entry(column).or_insert(true) &=
                    last_time == Some((row, column.wrapping_sub(1), day - 1));
            } else {
                with_times.insert(column);
                last_time = Some((row, column, day));
            }
        }
        ends_evenings.retain(|_, always| *always);
        with_times.extend(ends_evenings.into_keys());
        Ok(with_times)
    }

    /// A program that writes formulas may leave their results to the first spreadsheet to open them.
    fn check_formulas(&mut self, sheet: &str) -> Result<(), Error> {
        let mut cells = self.file.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                return Err(Error::Invalid(format!(
                    "row {}: the formula in column {} was saved without its result: \
                     open the workbook in a spreadsheet program, and save it again",
                    u64::from(cell.pos.0) + 1,
                    u64::from(cell.pos.1) + 1,
                )));
            }
        }
        Ok(())
    }
}

fn damaged(cause: impl Display) -> Error {
    Error::Invalid(format!("the workbook cannot be read ({cause}): save it again, as .xlsx or CSV"))
}

fn unpacks_too_far() -> Error {
    let limit = limits::UNPACKED_BYTES;
    Error::Invalid(format!("the workbook unpacks to too much: the limit is {limit} bytes"))
}

/// Measures what the archive holds: by its own word, which is quick, and then by unpacking it.
fn check_archive(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|size| size > limits::UNPACKED_BYTES as u128) {
        return Err(unpacks_too_far());
    }
    let (mut room, mut has_workbook) = (limits::UNPACKED_BYTES as u64, false);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        has_workbook |= part.name_raw().to_ascii_lowercase().ends_with(b"workbook.xml");
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(unpacks_too_far)?;
    }
    has_workbook.then_some(()).ok_or_else(|| {
        Error::Invalid(
            "the file is an archive, but no .xlsx workbook: save it as that, or as CSV".into(),
        )
    })
}

/// CSV in the making, from cells that come row by row.
#[derive(Default)]
struct Table {
    text: String,
    room: usize,
    row: u32,
    /// The cells of that row by their column, each with the last row that it is merged over.
    cells: BTreeMap<u32, (String, u32)>,
}

impl Table {
    fn add(
        &mut self,
        (row, column): Position,
        text: String,
        last_row: Option<u32>,
    ) -> Result<(), Error> {
        if row < self.row {
            return Err(damaged("its rows are out of order"));
        }
        while self.row < row {
            self.end_row()?;
        }
        if !text.is_empty() {
            self.room = self.room.checked_sub(text.len()).ok_or_else(unpacks_too_far)?;
            self.cells.insert(column, (text, last_row.unwrap_or(row)));
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Error> {
        let mut reached = 0;
        for (&column, (text, _)) in &self.cells {
            self.text.extend((reached..column).map(|_| ','));
            self.text.extend(["\"", &text.replace('"', "\"\""), "\""]);
            reached = column;
        }
        self.text.push('\n');
        self.row = self.row.saturating_add(1);
        self.cells.retain(|_, (_, last_row)| *last_row >= self.row);
        if self.text.len() > self.room { Err(unpacks_too_far()) } else { Ok(()) }
    }
}

fn text(value: &DataRef<'_>, has_clock: bool) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if (number - number.round()).abs() < NOISE => {
            // Adding zero turns -0 into 0.
            (number.round() + 0.0).to_string()
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().into()
        }
        DataRef::DateTime(time) => {
            moment(time, has_clock).unwrap_or_else(|| time.as_f64().to_string())
        }
        DataRef::Error(error) => error.to_string(),
    }
}

/// Sums of days are inexact, so a time is rounded to the second.
fn seconds(time: &ExcelDateTime) -> Option<i64> {
    let days = Some(time.as_f64()).filter(|days| (0.0..3e6).contains(days))?;
    Some((days * DAY_SECONDS as f64).round() as i64)
}

/// Whether it is more than a time of day or a duration.
fn has_date(time: &ExcelDateTime) -> bool {
    !time.is_duration() && time.as_f64() >= 2.0
}

/// A date, a time of day or a duration.
fn moment(time: &ExcelDateTime, has_clock: bool) -> Option<String> {
    let (days, seconds) = (time.as_f64(), seconds(time)?);
    if !has_date(time) {
        return Some(format!(
            "{:02}:{:02}:{:02}",
            seconds / 3_600,
            seconds / 60 % 60,
            seconds % 60
        ));
    }
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    let date = Date::new(year.try_into().ok()?, month as i8, day as i8).ok()?;
    // The crate has already carried a time that is within a millisecond of midnight.
    let carried = i64::from(days.fract() > 0.5 && time.to_ymd_hms_milli().3 < 12);
    let of_day = seconds - (days as i64 + carried) * DAY_SECONDS;
    let wall = date.at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(of_day)).ok()?;
    let is_date = !has_clock && seconds % DAY_SECONDS == 0;
    Some(if is_date {
        wall.date().to_string()
    } else {
        wall.strftime("%Y-%m-%d %H:%M:%S").to_string()
    })
}
