//! Reads a file of requests. Every row is checked before the first is handed out.
//!
//! The check keeps the requests in a [short form](super::kept). If they would take too much memory,
//! only the text is kept, and it is parsed again on the way out.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::Encoding;

use super::clients::DoubtfulClients;
use super::kept::{Entry, KEPT_BYTES, Kept};
use super::names::Names;
use super::rows::{self, Row, Rows, ShownOrders};
use super::table::{Choice, Header, Hints, Meaning, Numbering};
use super::{Timebase, Warning, encoding, objects};
use crate::calendar::DateOrder;
use crate::model::{Reason, Request, Resource, Slot, limits};
use crate::{Database, Error};

/// How many bad rows one error describes.
const REPORTED_ROWS: usize = 10;

/// How much of each is said, since a message may quote a cell of any size.
const REPORTED_CHARACTERS: usize = 400;

/// Reads requests from CSV, JSON Lines or, with the feature `xlsx`, a workbook, whichever the file
/// turns out to be.
#[derive(Clone, Debug)]
pub struct Reader {
    timebase: Timebase,
    encoding: Option<&'static Encoding>,
    choices: Vec<Choice>,
    sheet: Option<String>,
    names: Option<Names>,
    present: Slot,
    /// [`KEPT_BYTES`], except in tests.
    pub(super) kept_bytes: usize,
}

impl Reader {
    /// A reader for a database with this timebase.
    pub fn new(timebase: &Timebase) -> Reader {
        Reader {
            timebase: timebase.clone(),
            encoding: None,
            choices: Vec::new(),
            sheet: None,
            names: None,
            present: Slot(0),
            kept_bytes: KEPT_BYTES,
        }
    }

    /// Matches the resources in a file to these, and to those that it adds, in any letter case. In
    /// a table, a name that matches none makes a bad row. By default names are taken as they are.
    pub fn resources(mut self, resources: impl IntoIterator<Item: Into<Resource>>) -> Reader {
        let names = self.names.get_or_insert_default();
        resources.into_iter().for_each(|name| names.add(name.into()));
        self
    }

    /// [`Reader::resources`], with all the resources and groups that `database` has or has had.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn resources_of(self, database: &Database) -> Result<Reader, Error> {
        database.read(|schedule| {
            self.resources(schedule.catalog().resources().iter().map(|entry| &entry.name))
        })
    }

    /// Marks the bookings that have an exact `start` before `present` as [past](crate::Booking::past()),
    /// unless their row says otherwise. This takes in a diary with its history. By default none is.
    pub fn past_before(mut self, present: impl Into<Slot>) -> Reader {
        self.present = present.into();
        self
    }

    /// Reads `field` from the column with this heading, whatever the headings suggest. `Day+Time`
    /// joins two columns, and an empty text reads it from none.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless `field` is the name of a [`Field`](super::Field), or `start_date`,
    /// `end_date`, `zone`, `all_day`, `cancelled`, `status`, `length_minutes`, `length_hours` or
    /// `length_days`.
    pub fn column(mut self, field: &str, headings: &str) -> Result<Reader, Error> {
        let meaning = Meaning::from_name(field).ok_or_else(|| {
            Error::Invalid(format!(
                "{field:?} is not a field, such as id, start, end, length, resource or note"
            ))
        })?;
        self.choices.push(Choice { meaning, headings: headings.trim().into() });
        Ok(self)
    }

    /// Reads this sheet of a workbook. The default is the first that is visible and has a header.
    pub fn sheet(mut self, name: impl Into<String>) -> Reader {
        self.sheet = Some(name.into());
        self
    }

    /// Decodes files in this encoding, such as `windows-1252` or `shift_jis`. By default Unicode
    /// is recognised, and anything else is guessed and reported in a [`Warning`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the WHATWG Encoding Standard has no such label.
    pub fn encoding(mut self, label: &str) -> Result<Reader, Error> {
        let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        self.encoding =
            Some(find(label).or_else(|| find(&label.replace('-', ""))).ok_or_else(|| {
                Error::Invalid(format!(
                    "{label:?} is not an encoding, such as utf-8 or windows-1252"
                ))
            })?);
        Ok(self)
    }

    /// Reads and checks the file at `path`.
    ///
    /// # Errors
    ///
    /// As for [`Reader::read`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<RequestFile, Error> {
        let path = path.as_ref();
        self.check(File::open(path).and_then(encoding::read).map_err(|it| Error::io(path, it))?)
    }

    /// Reads and checks all of `input`.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if reading fails. [`Error::Invalid`] if any row is bad, with a line of text
    /// for each of the first ten that names its line or row, its column and its value.
    pub fn read(&self, input: impl Read) -> Result<RequestFile, Error> {
        self.check(encoding::read(input).map_err(|it| Error::io(Path::new("the input"), it))?)
    }

    fn check(&self, bytes: Vec<u8>) -> Result<RequestFile, Error> {
        let mut file = match bytes {
            #[cfg(feature = "xlsx")]
            bytes if encoding::is_archive(&bytes) => self.workbook(&bytes)?,
            bytes => self.text(bytes)?,
        };
        // This goes round at most twice, since no order is looked for once there is one.
        while let Pass::FoundOrder(order) = file.check_rows(self.kept_bytes)? {
            file.timebase.date_order = Some(order);
            file.warnings.push(Warning::InferredDateOrder(order));
        }
        Ok(file)
    }

    fn text(&self, bytes: Vec<u8>) -> Result<RequestFile, Error> {
        let mut warnings = Vec::new();
        let text = encoding::decode(bytes, self.encoding, &mut warnings)?;
        if self.sheet.is_some() {
            return Err(Error::Invalid("the file is not a workbook, so it has no sheets".into()));
        }
        check_lines(&text)?;
        self.lay_out(text, Numbering::Lines, warnings)
    }

    #[cfg(feature = "xlsx")]
    fn workbook(&self, bytes: &[u8]) -> Result<RequestFile, Error> {
        let mut workbook = super::workbook::Workbook::open(bytes)?;
        let (sheets, mut first_error) = (workbook.sheets(self.sheet.as_deref())?, None);
        for sheet in &sheets {
            let chosen = (sheets.len() > 1).then(|| Warning::ChoseSheet(sheet.clone()));
            let (text, hidden) = workbook.csv(sheet)?;
            match self.lay_out(text, Numbering::Rows, chosen.into_iter().chain(hidden).collect()) {
                Ok(file) if file.header.is_some() => return Ok(file),
                Ok(_) => {}
                Err(error) => {
                    _ = first_error.get_or_insert(format!("the sheet {sheet:?}: {error}"))
                }
            }
        }
        first_error.map_or_else(
            || self.lay_out(String::new(), Numbering::Rows, Vec::new()),
            |message| Err(Error::Invalid(message)),
        )
    }

    /// Finds the header, unless the text is JSON, and where the rows are.
    fn lay_out(
        &self,
        text: String,
        numbering: Numbering,
        mut warnings: Vec<Warning>,
    ) -> Result<RequestFile, Error> {
        // MS-DOS ends a file with Ctrl-Z.
        let whole = text.trim_end_matches('\u{1a}');
        let content = whole.trim_start_matches('\u{feff}');
        let (header, body) = match objects::find(content) {
            Some(_) if !self.choices.is_empty() => {
                return Err(Error::Invalid("the file is JSON, so it has no columns".into()));
            }
            Some(json) => {
                let start = json.as_ptr().addr() - whole.as_ptr().addr();
                (None, start..start + json.len())
            }
            None if content.trim().is_empty() => (None, 0..0),
            None => {
                let hints = Hints {
                    choices: &self.choices,
                    names: self.names.as_ref(),
                    timebase: &self.timebase,
                };
                let (header, start) = Header::find(content, numbering, hints, &mut warnings)?;
                (Some(header), whole.len() - content.len() + start..whole.len())
            }
        };
        let (timebase, names) = (self.timebase.clone(), self.names.clone());
        Ok(RequestFile {
            text,
            numbering,
            body,
            header,
            timebase,
            names,
            present: self.present,
            warnings,
            kept: None,
            len: 0,
            to_rehearse: 0,
        })
    }
}

/// Finds an over-long line by jumping ahead, so that nothing slower has to meet it.
fn check_lines(text: &str) -> Result<(), Error> {
    let mut start = 0;
    while let Some(reach) = text.as_bytes().get(start..=start + limits::LINE_BYTES) {
        let Some(end) = reach.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')) else {
            return Err(Error::Invalid(describe(
                &Numbering::Lines.place(text, start),
                &rows::too_long(),
            )));
        };
        start += end + 1;
    }
    Ok(())
}

fn describe(place: &str, error: &Error) -> String {
    let mut message: Vec<char> = error.to_string().chars().collect();
    if message.len() > REPORTED_CHARACTERS {
        message.splice(REPORTED_CHARACTERS / 2..message.len() - REPORTED_CHARACTERS / 2, ['…']);
    }
    format!("{place}: {}", String::from_iter(message))
}

/// The bad rows of a file, of which the first few are described.
#[derive(Default)]
struct BadRows {
    count: usize,
    described: Vec<String>,
}

impl BadRows {
    /// Finding the `place` takes a pass over the file, so it is asked for only if it will be shown.
    fn add(&mut self, place: impl FnOnce() -> String, error: &Error) {
        self.count += 1;
        if self.count <= REPORTED_ROWS {
            self.described.push(describe(&place(), error));
        }
    }

    fn lines(mut self) -> Vec<String> {
        if self.count > REPORTED_ROWS {
            self.described.push(format!("and {} more", self.count - REPORTED_ROWS));
        }
        self.described
    }
}

/// Whether `request` is a cancellation that gives `places` or `clients`.
fn restates_party(request: &Request) -> bool {
    let stated = request.restated.0.as_ref();
    stated.is_some_and(|stated| stated.places.is_some() || !stated.clients.is_empty())
}

/// How a pass over the rows has ended, unless some were bad.
enum Pass {
    Complete,
    /// A date has shown the order of day and month, so the rows must be checked in that order.
    FoundOrder(DateOrder),
}

/// The requests of a checked file.
struct Requests<'a> {
    kept: Option<&'a Kept>,
    /// Parses the rows that were not kept. Those include all that add a resource or a group, so it
    /// knows the same names at each row as the check did.
    rows: Rows<'a>,
    indexes: Range<usize>,
}

impl Iterator for Requests<'_> {
    type Item = Request;

    #[inline]
    fn next(&mut self) -> Option<Request> {
        let index = self.indexes.next()?;
        if let Some(kept) = self.kept {
            match kept.entries().get(index)? {
                Entry::Book(brief) => return Some(kept.booking(brief)),
                Entry::Cancel(id) => return Some(Request::cancel(id)),
                Entry::Unparsed(left) => self.rows.skip_to(*left),
            }
        }
        // Parsing is deterministic, and every row has been through it without an error.
        self.rows.next_request().map(|(_, request)| request)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

/// A file in which every row is a valid request. It takes the memory of its text, and up to about
/// 128 MiB more for the requests that have been parsed.
pub struct RequestFile {
    text: String,
    numbering: Numbering,
    body: Range<usize>,
    header: Option<Header>,
    timebase: Timebase,
    names: Option<Names>,
    present: Slot,
    warnings: Vec<Warning>,
    /// `None` if the requests would take too much memory.
    kept: Option<Kept>,
    len: usize,
    /// How many requests there are up to the last cancellation that gives `places` or `clients`.
    to_rehearse: usize,
}

impl RequestFile {
    /// How many requests it holds.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// What was guessed or left out, for the user to see.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The requests, in order.
    pub fn requests(&self) -> impl Iterator<Item = Request> + '_ {
        Requests { kept: self.kept.as_ref(), rows: self.rows(), indexes: 0..self.len }
    }

    /// Checks what only `database` can tell: that each `cancel` with `places` or `clients` repeats
    /// its booking, and does not name a part of the party. The database would refuse such a request
    /// when its turn came, but by then the rows above it would have been committed.
    ///
    /// If the file has such rows, this previews the requests up to the last of them. Otherwise it
    /// costs nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for bad rows, as from [`Reader::read`]. Otherwise as for
    /// [`Database::preview_batch`].
    pub fn check_against(&self, database: &Database) -> Result<(), Error> {
        if self.to_rehearse == 0 {
            return Ok(());
        }
        let mut cancellations = Vec::new();
        let mut rows = self.rows();
        let requests =
            std::iter::from_fn(|| rows.next_request()).take(self.to_rehearse).enumerate();
        let answers = database.preview_batch(requests.map(|(index, (left, request))| {
            cancellations.extend(restates_party(&request).then_some((index, left)));
            request
        }))?;
        let mut bad = BadRows::default();
        for (index, left) in cancellations {
            // A cancellation has no other way to be invalid.
            if let Some(Err(refusal)) = answers.get(index)
                && refusal.reason == Reason::Invalid
            {
                bad.add(|| self.place(left), &Error::Invalid(refusal.message.clone()));
            }
        }
        if bad.count == 0 { Ok(()) } else { Err(Error::Invalid(bad.lines().join("\n"))) }
    }

    /// The line or the row that begins `left` bytes before the end of the rows.
    fn place(&self, left: usize) -> String {
        self.numbering.place(&self.text, self.body.end - left)
    }

    fn rows(&self) -> Rows<'_> {
        Rows::new(
            &self.text[self.body.clone()],
            self.header.as_ref(),
            &self.timebase,
            self.names.clone(),
            self.present,
        )
    }

    /// Checks every row, and keeps the requests unless they take more than `kept_bytes`.
    ///
    /// Most files have no date whose order is in doubt, so the order gets no pass of its own. The
    /// check looks for it on the way, and gives up if it finds one.
    fn check_rows(&mut self, kept_bytes: usize) -> Result<Pass, Error> {
        let mut rows = self.rows();
        let lacks_order = self.timebase.calendar().is_some() && self.timebase.date_order.is_none();
        rows.shown_orders = lacks_order.then(ShownOrders::default);
        let mut kept = Some(Kept::new());
        let mut bad = BadRows::default();
        let mut clients = DoubtfulClients::default();
        let (mut good, mut cancelled, mut to_rehearse) = (0, 0, 0);
        let (mut without_length, mut elsewhere) = (0, 0);
        while let Some((left, row)) = rows.next() {
            if rows.shown_orders.is_some_and(|shown| shown.used.is_some()) {
                break;
            }
            match &row {
                Ok(Row::Request(doubts)) => {
                    if let Err(error) = rows.inspect(&mut clients) {
                        bad.add(|| self.place(left), &error);
                    }
                    good += 1;
                    if restates_party(&rows.request) {
                        to_rehearse = good;
                    }
                    without_length += usize::from(doubts.lacks_length);
                    elsewhere += usize::from(doubts.is_elsewhere);
                    if let Some(kept) = &mut kept {
                        let row_bytes = left - rows.left();
                        kept.push(&mut rows.request, left, row_bytes);
                    }
                    kept.take_if(|kept| kept.bytes() > kept_bytes);
                }
                Ok(Row::Cancelled) => cancelled += 1,
                Err(error) => bad.add(|| self.place(left), error),
            }
        }
        if let Some(order) = rows.shown_orders.and_then(|shown| shown.used.or(shown.ignored)) {
            return Ok(Pass::FoundOrder(order));
        }
        if bad.count > 0 {
            let mut report = bad.lines();
            report.extend(self.names.as_ref().filter(|_| rows.has_unknown_name).map(Names::offer));
            // The fault may lie in what was guessed, and not in the rows.
            let guesses = self.warnings.iter().filter(|warning| {
                matches!(warning, Warning::TookColumns { .. } | Warning::ChoseSheet(_))
            });
            let guesses: Vec<_> = guesses.map(Warning::to_string).collect();
            report.extend((!guesses.is_empty()).then(|| {
                format!(
                    "{}; --column FIELD=HEADING takes another, and --column FIELD= none",
                    guesses.join(", ")
                )
            }));
            return Err(Error::Invalid(report.join("\n")));
        }
        let made_ids = rows.made_ids;
        drop(rows);
        self.kept = kept;
        self.len = good;
        self.to_rehearse = to_rehearse;
        self.warnings.extend(clients.warnings());
        self.warnings.extend((elsewhere > 0).then_some(Warning::OtherLocations(elsewhere)));
        self.warnings
            .extend((without_length > 0).then_some(Warning::RowsWithoutLength(without_length)));
        self.warnings.extend((made_ids > 0).then_some(Warning::MadeIds(made_ids)));
        self.warnings.extend((cancelled > 0).then_some(Warning::LeftOutCancelled(cancelled)));
        self.warnings.extend((good == 0).then_some(Warning::Empty));
        Ok(Pass::Complete)
    }
}

impl fmt::Debug for RequestFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut file = f.debug_struct("RequestFile");
        file.field("len", &self.len).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
