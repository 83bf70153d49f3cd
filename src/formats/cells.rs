//! The syntax of a CSV cell, in both directions: what [`write`] writes, [`Cells`] and
//! [`unguard`] read back exactly.
//!
//! The usual CSV parsers let a quote that is never closed swallow the rows after it, and take a
//! quote after padding for text. Either would lose requests in silence.

use std::borrow::Cow;
use std::io::{self, Write};

use super::values;
use crate::Error;

/// A position in CSV text.
#[derive(Clone)]
pub(super) struct Cells<'a> {
    pub rest: &'a str,
    /// An ASCII character.
    pub delimiter: u8,
}

impl<'a> Cells<'a> {
    /// Hands each cell of the next row to `visit`, with its column.
    pub fn row(&mut self, mut visit: impl FnMut(usize, Cow<'a, str>)) -> Result<(), Error> {
        for column in 0.. {
            visit(column, self.cell()?);
            let end = self.rest.bytes().next();
            self.rest = self.rest.get(1..).unwrap_or_default();
            if end != Some(self.delimiter) {
                if end == Some(b'\r') {
                    self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
                }
                break;
            }
        }
        Ok(())
    }

    /// The cells of one column that are not empty, from here on.
    pub fn column(mut self, wanted: usize) -> impl Iterator<Item = Cow<'a, str>> {
        let rows = std::iter::from_fn(move || {
            let mut found = None;
            let keep =
                |column, cell| found = if column == wanted { Some(cell) } else { found.take() };
            (!self.rest.is_empty() && self.row(keep).is_ok()).then_some(found)
        });
        rows.flatten().filter(|cell| !cell.is_empty())
    }

    /// Reads up to a delimiter or the end of a line. Padding is dropped unless it is in quotes.
    #[inline]
    fn cell(&mut self) -> Result<Cow<'a, str>, Error> {
        let whole = self.rest;
        let bare = values::trim(self.bare());
        if bare.starts_with('"') { self.quoted(whole) } else { Ok(bare.into()) }
    }

    /// Reads the cell in quotes that `whole` begins with.
    fn quoted(&mut self, whole: &'a str) -> Result<Cow<'a, str>, Error> {
        let inside = &whole.trim_start()[1..];
        let (mut end, mut has_quotes) = (0, false);
        loop {
            let Some(next) = inside[end..].find('"') else {
                self.rest = "";
                return Err(Error::Invalid("a quote is opened and never closed".into()));
            };
            end += next;
            if !inside[end..].starts_with("\"\"") {
                break;
            }
            (end, has_quotes) = (end + 2, true);
        }
        self.rest = &inside[end + 1..];
        if !self.bare().trim().is_empty() {
            self.rest = "";
            return Err(Error::Invalid(
                "a quoted cell goes on after its closing quote: close each quote, \
                 and double those inside"
                    .into(),
            ));
        }
        let text = &inside[..end];
        Ok(if has_quotes { text.replace("\"\"", "\"").into() } else { text.into() })
    }

    #[inline]
    fn bare(&mut self) -> &'a str {
        let ends = |byte| byte == self.delimiter || byte == b'\n' || byte == b'\r';
        let (bare, rest) =
            self.rest.split_at(self.rest.bytes().position(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        bare
    }
}

/// Whether a spreadsheet could run `text`, or it looks like such a text after guarding.
fn needs_guard(text: &str) -> bool {
    let first = text.trim_start_matches('\'').chars().next();
    first.is_some_and(|it| it.is_whitespace() || "=+-@＝＋－＠".contains(it))
}

/// Takes off the apostrophe that [`write`] put before a possible formula.
#[inline]
pub(super) fn unguard(cell: Cow<'_, str>) -> Cow<'_, str> {
    if cell.starts_with('\'') && needs_guard(&cell) { cell[1..].to_owned().into() } else { cell }
}

pub(super) fn write(out: &mut impl Write, text: &str) -> io::Result<()> {
    let guard = if needs_guard(text) { "'" } else { "" };
    if text.contains(['"', ',', ';', '\t', '|', '\r', '\n']) || text.ends_with(char::is_whitespace)
    {
        write!(out, "\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        write!(out, "{guard}{text}")
    }
}
