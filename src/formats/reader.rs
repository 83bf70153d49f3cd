//! Reads a file of requests. Every row is checked before the first is handed out.
//!
//! Only the text is kept, and it is parsed again on the way out: a parsed request takes about ten
//! times the memory of its row.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::Encoding;

use super::table::Header;
use super::{Field, Fields, Timebase, Warning, encoding, objects, values};
use crate::Error;
use crate::calendar::DateOrder;
use crate::model::{Request, limits};

/// How many bad rows one error describes.
const REPORTED_ROWS: usize = 10;

/// How much of each is said, since a message may quote a cell of any size.
const REPORTED_CHARACTERS: usize = 400;

/// Reads requests from CSV or JSON Lines, whichever the file turns out to be.
#[derive(Clone, Debug)]
pub struct Reader {
    timebase: Timebase,
    encoding: Option<&'static Encoding>,
}

impl Reader {
    /// A reader for a database with this timebase.
    pub fn new(timebase: &Timebase) -> Reader {
        Reader { timebase: timebase.clone(), encoding: None }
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
    /// for each of the first ten that names its line, field and value.
    pub fn read(&self, input: impl Read) -> Result<RequestFile, Error> {
        self.check(encoding::read(input).map_err(|it| Error::io(Path::new("the input"), it))?)
    }

    fn check(&self, bytes: Vec<u8>) -> Result<RequestFile, Error> {
        let mut warnings = Vec::new();
        let text = encoding::decode(bytes, self.encoding, &mut warnings)?;
        check_lines(&text)?;
        let (header, body) = layout(&text, &mut warnings)?;
        let timebase = self.timebase.clone();
        let mut file = RequestFile { text, body, header, timebase, warnings, len: 0 };
        if file.timebase.calendar().is_some() && file.timebase.date_order.is_none() {
            file.timebase.date_order = file.date_order();
            file.warnings.extend(file.timebase.date_order.map(Warning::InferredDateOrder));
        }
        file.len = file.count()?;
        file.warnings.extend(file.is_empty().then_some(Warning::Empty));
        Ok(file)
    }
}

/// The header, unless the text is JSON, and where the rows are.
fn layout(
    text: &str,
    warnings: &mut Vec<Warning>,
) -> Result<(Option<Header>, Range<usize>), Error> {
    // MS-DOS ends a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    let content = text.trim_start_matches('\u{feff}');
    if let Some(json) = objects::find(content).or(content.trim().is_empty().then_some(content)) {
        let start = json.as_ptr().addr() - text.as_ptr().addr();
        return Ok((None, start..start + json.len()));
    }
    let (header, start) = Header::find(content, warnings)?;
    Ok((Some(header), text.len() - content.len() + start..text.len()))
}

/// Finds an over-long line by jumping ahead, so that nothing slower has to meet it.
fn check_lines(text: &str) -> Result<(), Error> {
    let mut start = 0;
    while let Some(reach) = text.as_bytes().get(start..=start + limits::LINE_BYTES) {
        let Some(end) = reach.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')) else {
            return Err(Error::Invalid(locate(text, start, &too_long())));
        };
        start += end + 1;
    }
    Ok(())
}

fn too_long() -> Error {
    Error::Invalid(format!("the line is too long: the limit is {} bytes", limits::LINE_BYTES))
}

fn locate(text: &str, offset: usize, error: &Error) -> String {
    let mut message: Vec<char> = error.to_string().chars().collect();
    if message.len() > REPORTED_CHARACTERS {
        message.splice(REPORTED_CHARACTERS / 2..message.len() - REPORTED_CHARACTERS / 2, ['…']);
    }
    format!("line {}: {}", encoding::line_at(text, offset), String::from_iter(message))
}

/// A file in which every row is a valid request. It takes about as much memory as its text.
pub struct RequestFile {
    text: String,
    body: Range<usize>,
    header: Option<Header>,
    timebase: Timebase,
    warnings: Vec<Warning>,
    len: usize,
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
        let mut rows = self.rows();
        // Parsing is deterministic, and every row has been through it without an error.
        std::iter::from_fn(move || rows.next()?.1.ok()?.request(&self.timebase).ok())
    }

    fn rows(&self) -> Rows<'_> {
        Rows { file: self, rest: &self.text[self.body.clone()], fields: Fields::new() }
    }

    fn count(&self) -> Result<usize, Error> {
        let (mut rows, mut good, mut bad, mut report) = (self.rows(), 0, 0, Vec::new());
        while let Some((offset, fields)) = rows.next() {
            match fields.and_then(|fields| fields.request(&self.timebase)) {
                Ok(_) => good += 1,
                Err(error) => {
                    bad += 1;
                    report
                        .extend((bad <= REPORTED_ROWS).then(|| locate(&self.text, offset, &error)));
                }
            }
        }
        if bad > REPORTED_ROWS {
            report.push(format!("and {} more", bad - REPORTED_ROWS));
        }
        if bad == 0 { Ok(good) } else { Err(Error::Invalid(report.join("\n"))) }
    }

    /// The order of the first date that can be read in one way only.
    fn date_order(&self) -> Option<DateOrder> {
        let mut rows = self.rows();
        loop {
            let Ok(fields) = rows.next()?.1 else { continue };
            let times = [Field::From, Field::To, Field::Start, Field::End].map(|it| fields.get(it));
            let windows = fields.get(Field::Windows).and_then(|it| values::windows(it).ok());
            let ends = windows.iter().flatten().flat_map(|(from, to)| [&**from, &**to]);
            if let Some(order) =
                times.into_iter().flatten().chain(ends).find_map(DateOrder::shown_by)
            {
                return Some(order);
            }
        }
    }
}

impl fmt::Debug for RequestFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut file = f.debug_struct("RequestFile");
        file.field("len", &self.len).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

struct Rows<'a> {
    file: &'a RequestFile,
    rest: &'a str,
    fields: Fields<'a>,
}

impl<'a> Rows<'a> {
    /// The next row that is not blank, with its offset in the text.
    fn next(&mut self) -> Option<(usize, Result<&Fields<'a>, Error>)> {
        loop {
            if self.file.header.is_none() {
                self.rest = objects::skip_separators(self.rest);
            }
            if self.rest.is_empty() {
                return None;
            }
            let before = self.rest.len();
            self.fields.clear();
            let mut read = match &self.file.header {
                Some(header) => header.row(&mut self.rest, &mut self.fields),
                None => objects::object(&mut self.rest, &mut self.fields),
            };
            if before - self.rest.len() > limits::LINE_BYTES + "\r\n".len() {
                read = read.and(Err(too_long()));
            }
            if read.is_err() || !self.fields.is_empty() {
                return Some((self.file.body.end - before, read.map(|()| &self.fields)));
            }
        }
    }
}
