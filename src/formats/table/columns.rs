//! Decides which column is taken for what: first as the user says, then by reslot's own names, and
//! then by those of other programs.

use std::borrow::Cow;

use super::cancelled::is_off;
use super::headings::{self, Detail, Keys, Meaning, key};
use super::spreadsheets;
use super::times::{has_date, is_clock, is_number};
use crate::Error;
use crate::formats::names::Names;
use crate::formats::{Field, Timebase, Warning, values};

/// How many unknown columns are searched for times of day or for a status. Each may take a pass over the file.
const INSPECTED: usize = 32;

/// The user's word on where something is: a heading, several with `+` between them, or nothing.
#[derive(Clone, Debug)]
pub(in crate::formats) struct Choice {
    pub meaning: Meaning,
    pub headings: String,
}

/// The columns that one meaning is read from.
#[derive(Debug)]
pub(super) struct Source {
    pub meaning: Meaning,
    /// Each with what is put before it, if it follows another.
    pub columns: Vec<(usize, &'static str)>,
    /// Whether it is one column that has reslot's own name for it.
    pub is_native: bool,
}

#[derive(Debug)]
pub(super) struct Columns {
    pub headings: Vec<String>,
    pub sources: Vec<Source>,
    /// A column of free text, which is the resource of just those rows in which it names one.
    pub location: Option<usize>,
    /// Whether the column of resources was found by its cells alone. It is then the first source.
    pub has_guessed_resource: bool,
    keys: Vec<String>,
    /// What the user has named a column for, or has said to read from none.
    chosen: Vec<Meaning>,
}

impl Columns {
    /// All that the headings alone can tell.
    pub fn new(
        headings: Vec<String>,
        choices: &[Choice],
        has_dates: bool,
    ) -> Result<Columns, Error> {
        let keys = headings.iter().map(|heading| key(heading)).collect();
        let mut columns = Columns {
            headings,
            keys,
            sources: Vec::new(),
            location: None,
            has_guessed_resource: false,
            chosen: choices.iter().map(|choice| choice.meaning).collect(),
        };
        choices.iter().try_for_each(|choice| columns.choose(choice))?;
        columns.take_native();
        for (meaning, keys) in headings::SYNONYMS {
            let is_civil = matches!(meaning, Meaning::Detail(detail)
                if !matches!(detail, Detail::Cancelled | Detail::Status));
            if has_dates || !is_civil {
                columns.take(meaning, columns.find(keys));
            }
        }
        columns.take_note();
        Ok(columns)
    }

    pub fn source(&self, meaning: Meaning) -> Option<&Source> {
        self.sources.iter().find(|source| source.meaning == meaning && !source.columns.is_empty())
    }

    pub fn has(&self, field: Field) -> bool {
        self.source(Meaning::Field(field)).is_some()
    }

    pub fn has_native(&self, field: Field) -> bool {
        self.source(Meaning::Field(field)).is_some_and(|source| source.is_native)
    }

    pub fn has_time(&self) -> bool {
        [Field::Start, Field::From, Field::Windows].into_iter().any(|field| self.has(field))
            || self.source(Meaning::Detail(Detail::StartDate)).is_some()
    }

    /// Whether these are the headings of a file that was written for reslot.
    pub fn is_native(&self) -> bool {
        (self.has_native(Field::Op) || self.has_native(Field::Id))
            && self.sources.iter().filter(|source| source.is_native).count() > 1
    }

    pub fn is_used(&self, column: usize) -> bool {
        let mut read = self.sources.iter().flat_map(|source| &source.columns);
        self.location == Some(column) || read.any(|(used, _)| *used == column)
    }

    /// Whether the user has said where `meaning` is, so that nothing is left to guess.
    pub fn is_chosen(&self, meaning: Meaning) -> bool {
        self.chosen.iter().any(|chosen| chosen.rivals(meaning))
    }

    /// Whether the heading of `column` is one of `keys`.
    pub fn is_called(&self, column: usize, keys: Keys) -> bool {
        headings::is_among(&self.keys[column], keys)
    }

    /// Takes `column` for the resource, in place of the empty columns that were taken for it. A column
    /// that `is_filled` stays, because rows such as closures name their resources there.
    pub fn guess_resource(&mut self, column: usize, is_filled: impl Fn(usize) -> bool) {
        let meaning = Meaning::Field(Field::Resource);
        self.sources.retain(|source| {
            !source.meaning.rivals(meaning)
                || source.is_native
                || source.columns.iter().any(|part| is_filled(part.0))
        });
        self.sources.insert(0, Source { meaning, columns: vec![(column, "")], is_native: false });
        self.has_guessed_resource = true;
    }

    /// The sources that count in `row`. A guessed resource gives way to one that the row has anyway.
    pub fn sources_for(&self, row: &[Cow<'_, str>]) -> &[Source] {
        let names_resources = |source: &Source| {
            let is_filled = |column: usize| row.get(column).is_some_and(|cell| !cell.is_empty());
            source.meaning.rivals(Meaning::Field(Field::Resource))
                && source.columns.iter().any(|part| is_filled(part.0))
        };
        match &self.sources[..] {
            [_, others @ ..] if self.has_guessed_resource && others.iter().any(names_resources) => {
                others
            }
            all => all,
        }
    }

    /// The ignored columns that could be meant to narrow a request to some resources or some time.
    pub fn narrowing(&self) -> Vec<usize> {
        let is_resource_chosen = self.is_chosen(Meaning::Field(Field::Resource));
        let could_narrow = |&column: &usize| {
            let heading = &self.headings[column];
            headings::suggests_time(heading)
                || !is_resource_chosen && headings::suggests_resource(heading)
        };
        let ignored = (0..self.headings.len()).filter(|&column| !self.is_used(column));
        ignored.filter(could_narrow).collect()
    }

    /// The columns for an end or a length.
    fn lengths(&self) -> impl Iterator<Item = &Source> {
        let is_length =
            |source: &&Source| matches!(source.meaning.field(), Some(Field::End | Field::Length));
        self.sources.iter().filter(is_length)
    }

    /// Whether a booking without a length is worth a note. Whoever writes for reslot means one slot.
    pub fn expects_length(&self) -> bool {
        self.lengths().any(|source| !source.is_native || !self.is_native())
    }

    fn choose(&mut self, Choice { meaning, headings }: &Choice) -> Result<(), Error> {
        let position = |name: &str| {
            let name = name.trim();
            let exact = self.headings.iter().position(|heading| heading == name);
            let wanted = Some(key(name)).filter(|wanted| !wanted.is_empty());
            exact.or_else(|| self.keys.iter().position(|key| Some(key) == wanted.as_ref()))
        };
        let missing = |name: &str| Error::Invalid(format!("there is no column {:?}", name.trim()));
        let mut chosen: Vec<usize> = match position(headings) {
            _ if headings.is_empty() => Vec::new(),
            Some(column) if !headings.contains('+') || self.headings[column].contains('+') => {
                vec![column]
            }
            _ => headings
                .split('+')
                .map(|name| position(name).ok_or_else(|| missing(name)))
                .collect::<Result<_, _>>()?,
        };
        let date = match meaning {
            Meaning::Field(Field::Start | Field::From) => Some(Detail::StartDate),
            Meaning::Field(Field::End | Field::To) => Some(Detail::EndDate),
            _ => None,
        };
        if let Some(date) = date.filter(|_| chosen.len() == 2) {
            self.add(Meaning::Detail(date), vec![(chosen.remove(0), "")]);
        }
        // A heading such as `Duration (min)` still tells the unit.
        let with_unit = headings::SYNONYMS.iter().find(|(synonym, keys)| {
            *meaning == Meaning::Field(Field::Length)
                && synonym.rivals(*meaning)
                && chosen.iter().any(|&column| self.is_called(column, keys))
        });
        let meaning = with_unit.map_or(*meaning, |(synonym, _)| *synonym);
        self.add(meaning, chosen.into_iter().map(|column| (column, " ")).collect());
        Ok(())
    }

    fn add(&mut self, meaning: Meaning, columns: Vec<(usize, &'static str)>) {
        self.sources.retain(|source| source.meaning != meaning);
        self.sources.push(Source { meaning, columns, is_native: false });
    }

    fn take_native(&mut self) {
        let fields: Vec<_> = self.headings.iter().map(|name| Field::from_heading(name)).collect();
        let has_op = self.has(Field::Op) || fields.contains(&Some(Field::Op));
        let has_id = fields.contains(&Some(Field::Id));
        let mut native = Vec::new();
        for (column, field) in fields.into_iter().enumerate() {
            // In a list of bookings, `Name` and `Country` are a person's. In another program's list,
            // `Group` or `Lead` is not the field of some other request either.
            let is_foreign = |field: &Field| {
                let is_personal = matches!(field, Field::Name | Field::Country);
                !has_op && (is_personal || !has_id && !field.is_part_of_booking())
            };
            let Some(meaning) = field.filter(|field| !is_foreign(field)).map(Meaning::Field) else {
                continue;
            };
            if !self.is_used(column) && !self.is_settled(meaning) {
                native.push(Source { meaning, columns: vec![(column, "")], is_native: true });
            }
        }
        // Once the user has made `From` the start, `To` is no end of a window, and the reverse.
        for (half, other_half, chosen, meant) in [
            (Field::To, Field::From, Field::Start, Field::End),
            (Field::From, Field::To, Field::End, Field::Start),
        ] {
            let position =
                |field| native.iter().position(|source| source.meaning == Meaning::Field(field));
            let is_taken =
                |field| position(field).is_some() || self.is_settled(Meaning::Field(field));
            if self.has(chosen)
                && !(has_op || is_taken(other_half) || is_taken(meant))
                && let Some(half) = position(half)
            {
                (native[half].meaning, native[half].is_native) = (Meaning::Field(meant), false);
            }
        }
        self.sources.extend(native);
    }

    fn is_settled(&self, meaning: Meaning) -> bool {
        self.sources.iter().any(|source| source.meaning.rivals(meaning))
    }

    /// The unused column with the first of these headings that there is.
    fn find(&self, keys: Keys) -> Option<usize> {
        keys.split(' ').find_map(|wanted| {
            self.keys.iter().position(|key| key == wanted).filter(|&column| !self.is_used(column))
        })
    }

    fn take(&mut self, meaning: Meaning, column: Option<usize>) {
        // Beside reslot's own window, `Arrival` or `Time` is some other time.
        let is_beside_window = match meaning {
            Meaning::Field(Field::Start | Field::End) => {
                self.has(Field::From) || self.has(Field::Windows)
            }
            Meaning::Detail(Detail::StartDate | Detail::EndDate) => self.has(Field::Windows),
            _ => false,
        };
        if let Some(column) = column.filter(|_| !self.is_settled(meaning) && !is_beside_window) {
            self.add(meaning, vec![(column, "")]);
        }
    }

    /// The note is the subject and the person, or else all that says who comes and why.
    fn take_note(&mut self) {
        let (subject, name) = (self.find(headings::SUBJECT), self.find(headings::FULL_NAME));
        let without_name = |keys| self.find(keys).filter(|_| name.is_none());
        let without_subject = |keys| self.find(keys).filter(|_| subject.is_none());
        let parts = [
            (subject, ""),
            (name, ", "),
            (without_name(headings::FIRST_NAME), ", "),
            (without_name(headings::LAST_NAME), " "),
            (without_subject(headings::SERVICE), ", "),
            (without_subject(headings::REMARKS), ", "),
        ];
        let parts: Vec<_> =
            parts.into_iter().filter_map(|(column, mark)| Some((column?, mark))).collect();
        if !parts.is_empty() && !self.is_settled(Meaning::Field(Field::Note)) {
            self.add(Meaning::Field(Field::Note), parts);
        }
    }

    /// Settles what only the cells can tell. `cells` gives those of a column that are not empty.
    pub fn refine<'a, Cells: Iterator<Item = Cow<'a, str>>>(
        &mut self,
        cells: impl Fn(usize) -> Cells,
        names: Option<&Names>,
        timebase: &Timebase,
    ) {
        let is_known = |cell: Cow<'_, str>| names.is_some_and(|names| names.find(&cell).is_ok());
        let any_known = |&column: &usize| cells(column).any(is_known);
        let resource = Meaning::Field(Field::Resource);
        if !self.is_native() {
            self.take(resource, self.find(headings::STAFF));
        }
        // What other rows say must not decide whether a location counts, as it goes into an id.
        if !self.is_settled(resource) {
            self.location = self.find(headings::PLACES).filter(any_known);
        }
        let people = [headings::STAFF, headings::HOSTS].map(|keys| self.find(keys));
        self.take(resource, people.into_iter().flatten().find(any_known));

        self.refine_status(&cells);

        // Where the times have their own dates, a column of dates is about something else.
        for (date, fields) in [
            (Detail::StartDate, [Field::Start, Field::From]),
            (Detail::EndDate, [Field::End, Field::To]),
        ] {
            let Some(times) = fields.iter().find_map(|&field| self.source(Meaning::Field(field)))
            else {
                continue;
            };
            let column = times.columns[0].0;
            if self.source(Meaning::Detail(date)).is_some()
                && cells(column).any(|cell| has_date(&cell))
                && cells(column).all(|cell| !is_clock(&cell))
            {
                self.sources.retain(|source| source.meaning != Meaning::Detail(date));
            }
        }

        // Bare numbers are minutes if, as hours or slots, they would be a strange coincidence.
        let Some(slot) = timebase.calendar().map(|calendar| calendar.duration(1).as_mins()) else {
            return;
        };
        let is_minutes = |number: i64| number >= 10 && (number % 5 == 0 || number % slot == 0);
        let whole_minutes = |cell: &str| {
            let seconds = || spreadsheets::seconds(cell, 60).filter(|seconds| seconds % 60 == 0);
            values::whole(cell).ok().or_else(|| i64::try_from(seconds()? / 60).ok())
        };
        let length = Meaning::Field(Field::Length);
        if let Some(source) = self.sources.iter_mut().find(|source| source.meaning == length)
            && let ([(column, _)], false) = (&source.columns[..], source.is_native)
            && timebase.calendar().is_some_and(|calendar| !calendar.slots_are_days())
        {
            let numbers = || cells(*column).filter(|cell| is_number(cell));
            if numbers().next().is_some()
                && numbers().all(|cell| whole_minutes(&cell).is_some_and(is_minutes))
            {
                source.meaning = Meaning::Detail(Detail::Minutes);
            }
        }
    }

    /// Takes a column such as `Stay state`, if it says that some row is cancelled and the status that
    /// the headings have led to never does. That status is still read beside it.
    fn refine_status<'a, Cells: Iterator<Item = Cow<'a, str>>>(
        &mut self,
        cells: impl Fn(usize) -> Cells,
    ) {
        let status = Meaning::Detail(Detail::Status);
        // A claim, a card or a reminder can be rejected while the booking stands.
        let is_status = |&column: &usize| {
            let key = &self.keys[column];
            let subject = key.strip_suffix("status").or_else(|| key.strip_suffix("state"));
            subject.is_some_and(|subject| headings::is_among(subject, headings::BOOKING))
                && !self.is_used(column)
        };
        let cancels_any = |&column: &usize| cells(column).any(|cell| is_off(&cell));
        let taken = self.source(status).map(|source| source.columns[0].0);
        if !self.is_chosen(status)
            && let Some(found) =
                (0..self.keys.len()).filter(is_status).take(INSPECTED).find(cancels_any)
            && !taken.as_ref().is_some_and(cancels_any)
        {
            let both = taken.into_iter().chain([found]);
            self.add(status, both.map(|column| (column, "; ")).collect());
        }
    }

    /// Refuses to book whole days, if the time of day may be in a column that is not understood.
    pub fn check_clock<'a, Cells: Iterator<Item = Cow<'a, str>>>(
        &self,
        cells: impl Fn(usize) -> Cells,
    ) -> Result<(), Error> {
        let is_told = [Field::Start, Field::From]
            .into_iter()
            .any(|field| self.is_settled(Meaning::Field(field)));
        let Some(date) = self.source(Meaning::Detail(Detail::StartDate)).filter(|_| !is_told)
        else {
            return Ok(());
        };
        let mut unused =
            (0..self.headings.len()).filter(|&column| !self.is_used(column)).take(INSPECTED);
        let Some(clock) =
            unused.find(|&column| cells(column).next().is_some_and(|cell| is_clock(&cell)))
        else {
            return Ok(());
        };
        let both = format!("{}+{}", self.headings[date.columns[0].0], self.headings[clock]);
        Err(Error::Invalid(format!(
            "the column {:?} holds times of day: give --column start={both:?} if they are the starts, \
             or --column start= to book by the date alone",
            self.headings[clock]
        )))
    }

    pub fn check(&self) -> Result<(), Error> {
        let count = |field| {
            self.sources.iter().filter(|source| source.meaning == Meaning::Field(field)).count()
        };
        if let Some(field) = Field::ALL.iter().find(|&&field| count(field) > 1) {
            return Err(Error::Invalid(format!("there are two columns called `{field}`")));
        }
        if !self.has(Field::Op) && !self.has_time() {
            return Err(Error::Invalid(
                "no column says when: call one `start`, or two `from` and `to`, \
                 or say which it is with --column start=HEADING"
                    .into(),
            ));
        }
        Ok(())
    }

    fn headings_of(&self, source: &Source) -> Vec<String> {
        source.columns.iter().map(|&(column, _)| self.headings[column].clone()).collect()
    }

    /// Says what was taken for what, and what was not.
    pub fn report(&self, warnings: &mut Vec<Warning>) {
        let mut taken: Vec<_> = self
            .sources
            .iter()
            .filter(|source| !source.is_native && !source.columns.is_empty())
            .collect();
        taken.sort_by_key(|source| source.columns[0].0);
        warnings.extend(taken.into_iter().map(|source| Warning::TookColumns {
            headings: self.headings_of(source),
            field: source.meaning.to_string(),
        }));
        warnings.extend(self.location.map(|column| Warning::TookColumns {
            headings: vec![self.headings[column].clone()],
            field: Field::Resource.to_string(),
        }));
        let ignored = self.headings.iter().enumerate();
        let ignored = ignored.filter(|(column, name)| !name.is_empty() && !self.is_used(*column));
        warnings.extend(ignored.map(|(_, heading)| Warning::IgnoredColumn(heading.clone())));
        if !self.is_native() && self.lengths().next().is_none() {
            let heading =
                |field| Some(self.headings_of(self.source(Meaning::Field(field))?).join("+"));
            warnings.push(match (heading(Field::From), heading(Field::To)) {
                (Some(from), Some(to)) => Warning::ReadAsWindow { from, to },
                _ => Warning::NoLength,
            });
        }
    }

    /// Makes an error that begins with a field's name begin with the file's heading for it.
    pub fn blame(&self, error: Error) -> Error {
        let message = error.to_string();
        let named = message.strip_prefix('`').and_then(|rest| rest.split_once("`: "));
        let renamed = named.and_then(|(name, why)| {
            let meaning = Meaning::from_name(name)?;
            let part = || {
                self.sources
                    .iter()
                    .find(|part| part.meaning.field().map(Meaning::Field) == Some(meaning))
            };
            let source = self.source(meaning).or_else(part).filter(|source| !source.is_native)?;
            Some(format!("column {:?}: {why}", self.headings_of(source).join("+")))
        });
        renamed.map_or(error, Error::Invalid)
    }
}
