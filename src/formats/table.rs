//! Finds the header of a CSV file, and reads the rows under it as fields.

use std::borrow::Cow;

use super::cells::{self, Cells};
use super::{Field, Fields, Warning, encoding, values};
use crate::Error;

/// How many lines of titles may stand above the header.
const TITLE_LINES: usize = 50;

/// What a header says about the rows below it.
#[derive(Debug)]
pub(super) struct Header {
    delimiter: u8,
    columns: Vec<Option<Field>>,
}

impl Header {
    /// The header of `text`, and the offset of the row after it.
    pub fn find(text: &str, warnings: &mut Vec<Warning>) -> Result<(Header, usize), Error> {
        let lines = text.split_inclusive(['\n', '\r']).scan(0, |offset, line| {
            *offset += line.len();
            Some((*offset - line.len(), line))
        });
        let filled = lines.filter(|(_, line)| line.contains(char::is_alphanumeric));
        let mut title = None;
        for (offset, line) in filled.take(TITLE_LINES + 1) {
            let candidates =
                b"|\t;,".map(|it| Header::read(Cells { rest: &text[offset..], delimiter: it }));
            let best = candidates.into_iter().flatten().max_by_key(|(it, ..)| it.fields().count());
            if let Some((header, headings, rest)) = best {
                let place = |error| format!("line {}: {error}", encoding::line_at(text, offset));
                header.check().map_err(|error| Error::Invalid(place(error)))?;
                if title.is_some() {
                    warnings.push(Warning::SkippedTitle(encoding::line_at(text, offset) - 1));
                }
                let unknown = headings.iter().zip(&header.columns).filter(|(_, it)| it.is_none());
                let named = unknown.filter(|(heading, _)| !heading.is_empty());
                warnings
                    .extend(named.map(|(heading, _)| Warning::IgnoredColumn(heading.to_string())));
                return Ok((header, text.len() - rest.len()));
            }
            if !line.starts_with("sep=") {
                title.get_or_insert((offset, line));
            }
        }
        let (offset, line) = title.unwrap_or((0, text));
        let start: String = line.trim().chars().take(60).collect();
        Err(Error::Invalid(format!(
            "line {}: {start:?} is not a header, and none follows: the file needs a row of \
             column names such as op,id,from,to",
            encoding::line_at(text, offset)
        )))
    }

    /// The next row as a header, with its headings and the text after it, if it is one.
    fn read(mut cells: Cells<'_>) -> Option<(Header, Vec<Cow<'_, str>>, &str)> {
        let mut headings = Vec::new();
        cells.row(|_, heading| headings.push(heading)).ok()?;
        let columns = headings.iter().map(|heading| Field::from_heading(heading)).collect();
        let header = Header { delimiter: cells.delimiter, columns };
        let has_subject = header.fields().any(|field| matches!(field, Field::Op | Field::Id));
        (has_subject && header.fields().count() > 1).then_some((header, headings, cells.rest))
    }

    fn fields(&self) -> impl Iterator<Item = Field> {
        self.columns.iter().flatten().copied()
    }

    fn check(&self) -> Result<(), String> {
        let twice =
            Field::ALL.iter().find(|&&field| self.fields().filter(|&it| it == field).count() > 1);
        twice.map_or(Ok(()), |field| Err(format!("there are two columns called `{field}`")))
    }

    /// Reads the row at the start of `rest`. A blank row, or the header again, gives no fields.
    pub fn row<'a>(&self, rest: &mut &'a str, fields: &mut Fields<'a>) -> Result<(), Error> {
        let mut cells = Cells { rest, delimiter: self.delimiter };
        let mut surplus = None;
        let read = cells.row(|column, cell| match self.columns.get(column) {
            _ if cell.is_empty() => {}
            Some(&Some(field)) if field.is_text() || !values::trim(&cell).is_empty() => {
                fields.set(field, cells::unguard(cell));
            }
            Some(_) => {}
            None => surplus = Some(cell),
        });
        *rest = cells.rest;
        read?;
        if let Some(cell) = surplus {
            return Err(Error::Invalid(format!(
                "{cell:?} is past the last column: put quotes round a cell that contains {:?}",
                char::from(self.delimiter)
            )));
        }
        if self.is_repeated_in(fields) {
            fields.clear();
        } else if !fields.is_empty()
            && !fields.has(Field::Op)
            && self.fields().any(|it| it == Field::Op)
        {
            return Err(Error::Invalid("`op` is empty".into()));
        }
        Ok(())
    }

    /// Joining files leaves their headers in the middle.
    fn is_repeated_in(&self, fields: &Fields<'_>) -> bool {
        self.fields().all(|field| {
            let cell = fields.get(field).unwrap_or_default().trim_start_matches('\u{feff}');
            cell.eq_ignore_ascii_case(field.name())
        })
    }
}
