//! Aligned columns for people, without borders, so that `grep` and `sort` work on them.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::messages::Printable;
use crate::output::Output;

/// A wider cell pushes its own row's later cells to the right, and not every row's.
const WIDEST_COLUMN: usize = 48;

const GAP: usize = 2;

/// Prints `rows` under `headings`. A column in which every cell is empty is left out.
pub fn print<const N: usize>(
    out: &mut Output,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows = rows.into_iter().map(|row| row.map(|cell| Printable(cell).to_string()));
    let rows: Vec<_> = rows.collect();
    let width = |column: usize| {
        let cells = rows.iter().map(|row| &row[column]).filter(|cell| !cell.is_empty());
        let widest = cells.map(|cell| cell.width()).max()?;
        Some((column, widest.min(WIDEST_COLUMN).max(headings[column].width())))
    };
    let columns: Vec<_> = (0..N).filter_map(width).collect();
    let headings = headings.map(String::from);
    let has_headings = headings.iter().any(|heading| !heading.is_empty());
    for row in has_headings.then_some(&headings).into_iter().chain(&rows) {
        let mut padding = 0;
        for &(column, width) in &columns {
            let cell = &row[column];
            if !cell.is_empty() {
                write!(out, "{:padding$}{cell}", "")?;
                padding = 0;
            }
            padding += width.saturating_sub(cell.width()) + GAP;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Prints a name and a value on each line, for those that have a value.
pub fn facts<'a>(
    out: &mut Output,
    facts: impl IntoIterator<Item = (&'a str, Option<String>)>,
) -> io::Result<()> {
    let rows = facts.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value?]));
    print(out, ["", ""], rows)
}
