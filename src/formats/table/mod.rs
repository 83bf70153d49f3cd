//! Finds the header of a table, and reads the rows under it as fields.

mod cancelled;
mod columns;
mod headings;
mod resources;
mod spreadsheets;
mod times;

use std::borrow::Cow;

pub(super) use self::columns::Choice;
use self::columns::Columns;
use self::headings::Detail;
pub(super) use self::headings::Meaning;
use self::times::Details;
use super::cells::{self, Cells};
use super::names::Names;
use super::{Field, Fields, Timebase, Warning, encoding, values};
use crate::Error;
use crate::calendar::DateOrder;
use crate::model::Op;

/// How many lines of titles may stand above the header.
const TITLE_LINES: usize = 50;

/// The columns of the widest spreadsheet. A line with more is no header.
const WIDEST: usize = 16_384;

/// How the user would find a place in the file.
#[derive(Clone, Copy, Debug)]
pub(super) enum Numbering {
    Lines,
    /// The text was made from a sheet, with a row for each of its rows.
    #[cfg_attr(not(feature = "xlsx"), allow(dead_code))]
    Rows,
}

impl Numbering {
    fn number(self, text: &str, offset: usize) -> usize {
        let Numbering::Rows = self else { return encoding::line_at(text, offset) };
        let mut cells = Cells { rest: text.get(..offset).unwrap_or(text), delimiter: b',' };
        let mut next = || (!cells.rest.is_empty()).then(|| cells.row(|_, _| {}));
        1 + std::iter::from_fn(&mut next).count()
    }

    /// `line 3` or `row 3`.
    pub fn place(self, text: &str, offset: usize) -> String {
        let unit = if matches!(self, Numbering::Rows) { "row" } else { "line" };
        format!("{unit} {}", self.number(text, offset))
    }
}

/// What helps to tell the meaning of a column.
#[derive(Clone, Copy)]
pub(super) struct Hints<'a> {
    pub choices: &'a [Choice],
    pub names: Option<&'a Names>,
    pub timebase: &'a Timebase,
}

/// What a row turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Nothing, or the header again.
    Blank,
    /// An appointment that the program it comes from had cancelled.
    Cancelled,
    Request(Doubts),
}

/// What a row leaves open that the rows around it settle.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Doubts {
    pub lacks_length: bool,
    /// Whether its location is no resource.
    pub is_elsewhere: bool,
}

/// What a header says about the rows below it.
#[derive(Debug)]
pub(super) struct Header {
    delimiter: u8,
    columns: Columns,
    /// See [`Columns::narrowing`].
    narrowing: Vec<usize>,
    /// Whether its times come in parts, or by the conventions of another program.
    has_foreign_times: bool,
    expects_length: bool,
    is_workbook: bool,
    /// Whether any cell could be the error or the inexact result of a formula.
    may_be_calculated: bool,
}

/// A line that could be the header.
struct Candidate<'a> {
    offset: usize,
    columns: Columns,
    below: Cells<'a>,
}

impl Header {
    /// The header of `text`, and the offset of the row after it.
    ///
    /// That is the first line with reslot's own headings, or else the one with the most that are
    /// known.
    pub fn find(
        text: &str,
        numbering: Numbering,
        hints: Hints<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Header, usize), Error> {
        let lines = text.split_inclusive(['\n', '\r']).scan(0, |offset, line| {
            *offset += line.len();
            Some((*offset - line.len(), line))
        });
        let filled = lines
            .filter(|(_, line)| line.contains(char::is_alphanumeric) && !line.starts_with("sep="));
        let first = filled.clone().next().unwrap_or((0, text));
        // A line of a calendar, such as `DTSTART;TZID=…`, could pass for a header.
        if first.1.trim().eq_ignore_ascii_case("BEGIN:VCALENDAR") {
            return Err(Error::Invalid(
                "the file is iCalendar, which `busy` reads as closures".into(),
            ));
        }
        let merit =
            |found: &Candidate<'_>| (found.columns.is_native(), found.columns.sources.len());
        let (mut best, mut nearest_miss) = (None::<Candidate<'_>>, None::<(usize, Error)>);
        for (offset, _) in filled.take(TITLE_LINES + 1) {
            for &delimiter in b",;\t|" {
                let mut below = Cells { rest: &text[offset..], delimiter };
                let Some(headings) = headings(&mut below) else { continue };
                let width = headings.len();
                match Columns::new(headings, hints.choices, hints.timebase.calendar().is_some()) {
                    Ok(columns) if columns.is_native() || columns.has_time() => {
                        let found = Candidate { offset, columns, below };
                        if best.as_ref().is_none_or(|best| merit(&found) > merit(best)) {
                            best = Some(found);
                        }
                    }
                    Err(error) if nearest_miss.as_ref().is_none_or(|miss| width > miss.0) => {
                        nearest_miss = Some((width, error));
                    }
                    _ => {}
                }
            }
            if best.as_ref().is_some_and(|best| best.columns.is_native()) {
                break;
            }
        }
        let at =
            |offset, error| Error::Invalid(format!("{}: {error}", numbering.place(text, offset)));
        let Some(Candidate { offset, mut columns, below }) = best else {
            return Err(nearest_miss.map_or_else(|| at(first.0, no_header(first.1)), |miss| miss.1));
        };
        columns.check().map_err(|error| at(offset, error))?;
        let cells = |column| below.clone().column(column);
        columns.check_clock(cells).map_err(|error| at(offset, error))?;
        columns.refine(cells, hints.names, hints.timebase);
        let is_chosen = columns.is_chosen(Meaning::Field(Field::Resource));
        if let Some(names) = hints.names.filter(|_| !is_chosen && columns.location.is_none())
            && let Some(column) = resources::find(&columns, &below, names, warnings)
                .map_err(|error| at(offset, error))?
        {
            columns.guess_resource(column, |column| cells(column).next().is_some());
        }
        if offset > first.0 {
            warnings.push(Warning::SkippedTitle(numbering.number(text, offset) - 1));
        }
        columns.report(warnings);
        let has_foreign_times = columns.sources.iter().any(|source| match source.meaning {
            Meaning::Field(Field::Start | Field::End | Field::From | Field::To) => {
                !source.is_native
            }
            Meaning::Field(_) | Meaning::Detail(Detail::Cancelled | Detail::Status) => false,
            Meaning::Detail(_) => true,
        });
        let (delimiter, expects_length) = (below.delimiter, columns.expects_length());
        let is_workbook = matches!(numbering, Numbering::Rows);
        let header = Header {
            delimiter,
            narrowing: columns.narrowing(),
            columns,
            has_foreign_times,
            expects_length,
            is_workbook,
            may_be_calculated: spreadsheets::may_be_calculated(below.rest),
        };
        Ok((header, text.len() - below.rest.len()))
    }

    /// Whether a booking without an id is given one. Under reslot's own `id`, it was forgotten.
    pub fn makes_ids(&self) -> bool {
        !self.columns.has_native(Field::Id)
    }

    /// Whether the column of resources was found by its cells alone.
    pub fn has_guessed_resource(&self) -> bool {
        self.columns.has_guessed_resource
    }

    /// Reads the row at the start of `rest` into `row`.
    pub fn cells<'a>(&self, rest: &mut &'a str, row: &mut Vec<Cow<'a, str>>) -> Result<(), Error> {
        let (mut cells, mut surplus) = (Cells { rest, delimiter: self.delimiter }, None);
        row.clear();
        let read = cells.row(|column, cell| {
            if column < self.columns.headings.len() {
                row.push(cell);
            } else if !cell.is_empty() {
                surplus = Some(cell);
            }
        });
        *rest = cells.rest;
        read?;
        if self.may_be_calculated {
            self.check_for_errors(row)?;
            self.round_times(row);
        }
        surplus.map_or(Ok(()), |cell| {
            Err(Error::Invalid(format!(
                "{cell:?} is past the last column: put quotes round a cell that contains {:?}",
                char::from(self.delimiter)
            )))
        })
    }

    /// Turns the cells of a row into `fields`, which must be empty.
    pub fn fields<'a>(
        &self,
        row: &[Cow<'a, str>],
        timebase: &Timebase,
        names: Option<&Names>,
        fields: &mut Fields<'a>,
    ) -> Result<Kind, Error> {
        if self.is_repeated_in(row) {
            return Ok(Kind::Blank);
        }
        let mut details = None::<Details<'_>>;
        for source in self.columns.sources_for(row) {
            let is_exact = matches!(source.meaning, Meaning::Field(field) if field.is_text());
            let part = |column: usize| {
                let cell = row.get(column)?;
                let is_empty = cell.is_empty() || !is_exact && values::trim(cell).is_empty();
                (!is_empty).then(|| cells::unguard(cell.clone()))
            };
            let joined = match &source.columns[..] {
                [(column, _)] => part(*column),
                several => {
                    let parts =
                        several.iter().filter_map(|&(column, mark)| Some((part(column)?, mark)));
                    let joined = parts
                        .reduce(|(all, _), (next, mark)| (format!("{all}{mark}{next}").into(), ""));
                    joined.map(|(text, _)| text)
                }
            };
            match (source.meaning, joined) {
                (_, None) => {}
                // Elsewhere, a comma in a name is that of `Smith, Pat`.
                (Meaning::Field(Field::Clients), Some(name)) if !source.is_native => {
                    fields.set(Field::Clients, serde_json::json!([name]).to_string());
                }
                // A program that took another's ids for numbers has saved `1004` as `1004.0`.
                (Meaning::Field(Field::Id), Some(id)) if !source.is_native => {
                    let whole = id.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok());
                    fields.set(Field::Id, whole.unwrap_or(&id).to_owned());
                }
                (Meaning::Field(field), Some(text)) => _ = fields.set(field, text),
                (Meaning::Detail(detail), Some(text)) => {
                    details.get_or_insert_default().set(detail, text);
                }
            }
        }
        if fields.is_empty() && details.is_none() {
            return Ok(Kind::Blank);
        }
        if !fields.has(Field::Op) && self.columns.has(Field::Op) {
            return Err(Error::Invalid("`op` is empty".into()));
        }
        let subject = fields.get(Field::Note).filter(|_| !self.columns.has_native(Field::Note));
        if cancelled::is_meant(subject, details.as_ref(), fields)? {
            return Ok(Kind::Cancelled);
        }
        if let Some(calendar) = timebase.calendar().filter(|_| self.has_foreign_times) {
            times::assemble(fields, &details.unwrap_or_default(), calendar, timebase.date_order)?;
            self.reconcile(fields);
            // The date of an end goes into no field if the row has no start.
            if let Some(date) = self.columns.source(Meaning::Detail(Detail::EndDate))
                && !(fields.has(Field::To) || fields.has(Field::End))
            {
                self.check_not_narrowed(date.columns[0].0, row, fields)?;
            }
        }
        self.check_start(fields)?;
        for &column in &self.narrowing {
            self.check_not_narrowed(column, row, fields)?;
        }
        let mut doubts = Doubts {
            lacks_length: self.expects_length
                && !(fields.has(Field::End) || fields.has(Field::Length))
                && fields.is_booking(),
            ..Doubts::default()
        };
        let location = self.columns.location.and_then(|column| row.get(column));
        if let Some(location) = location.filter(|cell| !values::trim(cell).is_empty())
            && !fields.has(Field::Resource)
        {
            match names.map(|names| names.find(location)) {
                Some(Ok(resource)) => _ = fields.set(Field::Resource, resource.to_string()),
                _ => doubts.is_elsewhere = true,
            }
        }
        let is_for_all = !fields.has(Field::Resources);
        if let Some(column) = self.columns.location.filter(|_| doubts.is_elsewhere && is_for_all) {
            self.check_not_narrowed(column, row, fields)?;
        }
        Ok(Kind::Request(doubts))
    }

    /// Refuses to drop the cell in `column` from a request that would then apply to every resource
    /// or for ever. A request about one appointment cannot grow like that.
    fn check_not_narrowed(
        &self,
        column: usize,
        row: &[Cow<'_, str>],
        fields: &Fields<'_>,
    ) -> Result<(), Error> {
        let cell = row.get(column).map_or("", |cell| values::trim(cell));
        let Some(op) = fields.op().filter(|&op| !cell.is_empty() && can_be_too_wide(op)) else {
            return Ok(());
        };
        Err(Error::Invalid(format!(
            "column {:?}: this `{op}` would act as if {cell:?} were not there, and so could do more \
             than is meant: put it under a field that the request takes, or empty the cell",
            self.columns.headings[column]
        )))
    }

    /// Drops another program's duration where it only repeats the end. Together they would be a window.
    fn reconcile(&self, fields: &mut Fields<'_>) {
        let is_window = fields.has(Field::From) || fields.has(Field::Windows);
        if !is_window && fields.has(Field::End) && !self.columns.has_native(Field::Length) {
            fields.unset(Field::Length);
        }
    }

    /// Blames the start for a booking without any time, unless the file is one of windows.
    fn check_start(&self, fields: &Fields<'_>) -> Result<(), Error> {
        const TIMES: u64 = Field::bits(&[Field::From, Field::To, Field::Start, Field::Windows]);
        let has_starts = || {
            let mut sources = self.columns.sources.iter();
            sources.any(|it| it.meaning.field() == Some(Field::Start) && !it.columns.is_empty())
        };
        if !fields.has_any(TIMES) && fields.is_booking() && has_starts() {
            return Err(Field::Start.blame(Error::Invalid("it is empty".into())));
        }
        Ok(())
    }

    /// Rounds the times and the lengths in `row` that a spreadsheet has calculated inexactly.
    fn round_times(&self, row: &mut [Cow<'_, str>]) {
        const TIMED: [Field; 5] = [Field::From, Field::To, Field::Start, Field::End, Field::Length];
        let sources = self.columns.sources.iter();
        let timed =
            sources.filter(|it| it.meaning.field().is_some_and(|field| TIMED.contains(&field)));
        for &(column, _) in timed.flat_map(|source| &source.columns) {
            if let Some(cell) = row.get_mut(column)
                && let Some(rounded) = spreadsheets::without_noise(cell)
            {
                *cell = rounded.into();
            }
        }
    }

    /// Refuses a row in which a formula has failed, as `#REF!` would otherwise pass for an id.
    fn check_for_errors(&self, row: &[Cow<'_, str>]) -> Result<(), Error> {
        // In CSV the error is mere text. It stays text in a note, and in a file with `op`, which
        // may be an export of whatever users have typed.
        let is_text = |column| {
            let note = self.columns.source(Meaning::Field(Field::Note));
            let is_note = note.is_some_and(|note| note.columns.iter().any(|part| part.0 == column));
            !self.is_workbook && (is_note || self.columns.has(Field::Op))
        };
        for (column, cell) in row.iter().enumerate() {
            if spreadsheets::is_error(cell) && self.columns.is_used(column) && !is_text(column) {
                return Err(Error::Invalid(format!(
                    "column {:?}: {cell} is the error of a formula: mend that in the spreadsheet",
                    self.columns.headings[column]
                )));
            }
        }
        Ok(())
    }

    /// The order that a date in this row shows: one that is used, or else one that is `ignored`.
    pub fn date_order(&self, row: &[Cow<'_, str>], ignored: bool) -> Option<DateOrder> {
        if ignored {
            let cancelled = self.columns.source(Meaning::Detail(Detail::Cancelled));
            let is_of_cancelling = |column| cancelled.is_some_and(|it| it.columns[0].0 == column);
            let cells = row
                .iter()
                .enumerate()
                .filter(|(column, _)| !self.columns.is_used(*column) || is_of_cancelling(*column));
            return cells
                .filter(|(_, cell)| DateOrder::shown_by(cell).is_some() && times::has_date(cell))
                .find_map(|(_, cell)| DateOrder::shown_by(cell));
        }
        self.columns.sources.iter().find_map(|source| {
            let cell = row.get(source.columns.first()?.0)?;
            values::date_order(source.meaning.field()?, cell)
        })
    }

    /// Makes an `error` in `row` name the column that it is about, and a likely cause.
    pub fn blame(&self, error: Error, row: &[Cow<'_, str>]) -> Error {
        let error = self.columns.blame(error);
        if spreadsheets::is_totals(row) {
            return Error::Invalid(format!(
                "{error}; this looks like a row of totals, so delete it"
            ));
        }
        error
    }

    /// Joining files leaves their headers in the middle.
    fn is_repeated_in(&self, row: &[Cow<'_, str>]) -> bool {
        let mut used = self.columns.sources.iter().flat_map(|source| &source.columns);
        used.all(|&(column, _)| {
            let cell = row.get(column).map_or("", |cell| cell.trim_start_matches('\u{feff}'));
            cell.trim_matches('"').eq_ignore_ascii_case(&self.columns.headings[column])
        })
    }
}

/// Whether a request of this kind applies to all resources or all times, unless a field narrows it.
fn can_be_too_wide(op: Op) -> bool {
    !matches!(
        op,
        Op::Book
            | Op::Reschedule
            | Op::Cancel
            | Op::Pin
            | Op::Unpin
            | Op::Confirm
            | Op::Advance
            | Op::Rewind
    )
}

fn headings(cells: &mut Cells<'_>) -> Option<Vec<String>> {
    let mut headings = Vec::new();
    let mut keep =
        |column, cell: Cow<'_, str>| headings.extend((column <= WIDEST).then(|| cell.into()));
    cells.row(&mut keep).ok()?;
    (headings.len() <= WIDEST).then_some(headings)
}

fn no_header(line: &str) -> Error {
    let start: String = line.trim().chars().take(60).collect();
    Error::Invalid(format!(
        "{start:?} is not a header, and none follows: the file needs a row of column names \
         such as op,id,from,to, or --column start=HEADING to say which is which"
    ))
}
