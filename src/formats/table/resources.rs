//! Finds the column of resources by its cells, in a file where no heading has led to one.
//!
//! Without such a column every booking may take any resource, so guests land in the wrong flat.
//! Programs call it `Listing`, `Unit`, `Staff Name` and much else, but its cells give it away.

use super::columns::Columns;
use super::headings::{self, Meaning};
use super::spreadsheets;
use crate::Error;
use crate::formats::cells::Cells;
use crate::formats::names::Names;
use crate::formats::{Field, Fields, Warning};

/// A number below this could well count guests or nights, even if a resource has it as its name.
/// Hotels number their rooms from 101.
const SMALL_NUMBER: u8 = 100;

/// A column is given up once its other cells outnumber the names of resources by this many. That
/// keeps the search short in a long file.
const HOPELESS: usize = 100;

/// What the rows so far have shown of a column that is not used.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// Whether its heading is one that programs give to their resources.
    has_likely_heading: bool,
    /// Whether some cell names a resource, and could not just be a count.
    names_a_resource: bool,
    /// How many cells are the name of a resource.
    resources: usize,
    /// How many cells are something else.
    others: usize,
}

impl Evidence {
    /// Under a likely heading, a name that is no resource is a bad row, and no reason to ignore all
    /// the others.
    fn is_convincing(self) -> bool {
        self.names_a_resource && (self.has_likely_heading || self.others == 0)
    }

    fn is_hopeless(self) -> bool {
        !self.has_likely_heading && self.others > self.resources + HOPELESS
    }
}

/// The ignored column that names the resources, if no booking in `below` has a resource without it.
/// If there is none, a column that comes close gets a warning.
pub(super) fn find(
    columns: &Columns,
    below: &Cells<'_>,
    names: &Names,
    warnings: &mut Vec<Warning>,
) -> Result<Option<usize>, Error> {
    let all = survey(columns, below.clone(), names).into_iter().enumerate();
    let (found, doubtful): (Vec<_>, Vec<_>) = all
        .filter_map(|(column, it)| Some((column, it.filter(|it| it.names_a_resource)?)))
        .partition(|(_, evidence)| evidence.is_convincing());
    if found.is_empty() {
        let close = doubtful.iter().filter(|(_, evidence)| evidence.resources > evidence.others);
        warnings.extend(
            close.map(|&(column, _)| Warning::MostlyResources(columns.headings[column].clone())),
        );
    }
    if let Some(&(likely, _)) = found.iter().find(|(_, evidence)| evidence.has_likely_heading) {
        return Ok(Some(likely));
    }
    let Some(&(first, _)) = found.first() else { return Ok(None) };
    let cells = |column| below.clone().column(column);
    match found[1..].iter().find(|(other, _)| !cells(first).eq(cells(*other))) {
        None => Ok(Some(first)),
        Some(&(other, _)) => Err(Error::Invalid(format!(
            "the columns {:?} and {:?} both hold names of resources: say which one serves the \
             booking with --column resource=HEADING, or give --column resource= for neither",
            columns.headings[first], columns.headings[other]
        ))),
    }
}

/// The evidence for each column that could hold the resources. It is empty if some booking has a
/// resource already. One pass serves all columns, and it ends as soon as none is left.
fn survey(columns: &Columns, mut rows: Cells<'_>, names: &Names) -> Vec<Option<Evidence>> {
    let sources = [Field::Resource, Field::Resources].map(|it| columns.source(Meaning::Field(it)));
    let taken: Vec<usize> =
        sources.iter().flatten().flat_map(|source| &source.columns).map(|part| part.0).collect();
    let unseen = |column| Evidence {
        has_likely_heading: [headings::STAFF, headings::HOSTS, headings::SPACES]
            .into_iter()
            .any(|keys| columns.is_called(column, keys)),
        ..Evidence::default()
    };
    let is_candidate = |column| {
        !columns.is_used(column) && !headings::suggests_quantity(&columns.headings[column])
    };
    let op_column = columns.source(Meaning::Field(Field::Op)).map(|source| source.columns[0].0);
    let mut all: Vec<_> = (0..columns.headings.len())
        .map(|column| is_candidate(column).then(|| unseen(column)))
        .collect();
    let mut left = all.iter().flatten().count();
    let mut has_resource = false;
    let mut fields = Fields::new();
    while left > 0 && !has_resource && !rows.rest.is_empty() {
        let mut row_has_resource = false;
        fields.clear();
        // A row that cannot be read is reported later, with its line.
        _ = rows.row(|column, cell| {
            let is_heading = columns.headings.get(column).is_some_and(|heading| *heading == cell);
            if cell.is_empty() || is_heading || spreadsheets::is_error(&cell) {
                return;
            }
            if op_column == Some(column) {
                fields.set(Field::Op, cell);
                return;
            }
            row_has_resource |= taken.contains(&column);
            let Some(Some(evidence)) = all.get_mut(column) else { return };
            if names.find(&cell).is_ok() {
                let is_count = cell.parse().is_ok_and(|number: u8| number < SMALL_NUMBER);
                evidence.names_a_resource |= evidence.has_likely_heading || !is_count;
                evidence.resources += 1;
            } else {
                evidence.others += 1;
            }
            if evidence.is_hopeless() {
                all[column] = None;
                left -= 1;
            }
        });
        has_resource = row_has_resource && fields.is_booking();
    }
    if has_resource { Vec::new() } else { all }
}
