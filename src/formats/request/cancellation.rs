//! The fields of `cancel`, which may repeat those of the booking.

use super::{Draft, unless_none};
use crate::Error;
use crate::formats::timebase::Rounding;
use crate::formats::{Field, values};
use crate::model::{Length, Request, Resources, Restated, Restatement, Revision, Window};

impl Draft<'_> {
    pub fn cancellation(&self) -> Result<Request, Error> {
        let id = self.id()?;
        if !self.fields.has_any(const { !Field::bits(&[Field::Op, Field::Id, Field::Key]) }) {
            return Ok(Request::cancel(id));
        }
        // With `to` as well, `from` is the beginning of the booking's window.
        let from = match self.fields.filled(Field::To) {
            Some(_) => None,
            None => self.repeated(Field::From, |text| self.timebase.parse_present(text))?,
        };
        let mut request = match from {
            Some((from, _)) => Request::cancel_from(id, from),
            None => Request::cancel(id),
        };
        request.revision = self.repeated(Field::Revision, values::whole)?.map(Revision);
        let stated = self.restatement()?;
        if stated.repeat.is_some() && stated.periods.is_empty() && stated.start.is_none() {
            self.forbid(Field::Repeat, RULE_WITHOUT_A_TIME)?;
        }
        request.restated = Restated((stated != Restatement::default()).then(|| Box::new(stated)));
        Ok(request)
    }

    fn restatement(&self) -> Result<Restatement, Error> {
        let timebase = self.timebase;
        let windows = self.repeated_windows()?;
        // Beside a window, `start` and `resource` are only the seat that the booking wished for.
        let start = match windows {
            Some(_) => None,
            None => self.repeated(Field::Start, |text| timebase.parse_slot(text))?,
        };
        let exact_time = match windows {
            Some(_) => None,
            None => self.repeated_exact_time()?,
        };
        let is_seat = windows.is_some() && self.fields.filled(Field::Start).is_some();
        let mut resources = match self.repeated(Field::Resources, values::resources)? {
            Some(Resources::Only(names)) => names,
            _ => Vec::new(),
        };
        resources.extend(self.fields.filled(Field::Resource).filter(|_| !is_seat).map(Into::into));
        let clients = self.repeated(Field::Clients, |text| unless_none(text, values::names))?;
        let places = self.repeated(Field::Places, |text| unless_none(text, values::whole))?;
        let length = self.repeated(Field::Length, |text| timebase.parse_length(text))?;
        // Programs that fill every cell write zeros where they have nothing to say.
        let mut periods = windows.unwrap_or_else(|| Vec::from_iter(exact_time));
        periods.retain(|period| !period.is_empty());
        Ok(Restatement {
            periods,
            repeat: self.fields.filled(Field::Repeat).map(Into::into),
            start: start.filter(|_| exact_time.is_none()),
            length: length.filter(|&length| length > Length(0)),
            resources,
            clients: clients.flatten().unwrap_or_default(),
            places: places.flatten().filter(|&places| places > 0),
        })
    }

    /// The window that `from` and `to` give, or those in `windows`.
    fn repeated_windows(&self) -> Result<Option<Vec<Window>>, Error> {
        let timebase = self.timebase;
        if let Some(to) = self.repeated(Field::To, |text| timebase.point(text))? {
            let Some(from) = self.repeated(Field::From, |text| timebase.point(text))? else {
                return self.forbid(Field::To, UNTIL_A_TIME).map(|()| None);
            };
            return timebase.window(from, to, Rounding::Inwards).map(|window| Some(vec![window]));
        }
        let windows = self.repeated(Field::Windows, |text| self.window_list(text))?;
        Ok(windows.filter(|windows| !windows.is_empty()).map(|windows| windows.to_vec()))
    }

    /// The slots from `start` to `end`, if there is an `end`.
    fn repeated_exact_time(&self) -> Result<Option<Window>, Error> {
        if self.fields.filled(Field::End).is_none() {
            return Ok(None);
        }
        match self.repeated(Field::Start, |text| self.timebase.point(text))? {
            Some(start) => self.repeated(Field::End, |text| self.slots_until(start, text)),
            None => self.forbid(Field::End, UNTIL_A_TIME).map(|()| None),
        }
    }

    /// Reads a field that the cancellation does not need, and in which a blank says nothing.
    fn repeated<T>(
        &self,
        field: Field,
        parse: impl FnOnce(&str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.fields.filled(field).map(parse).transpose().map_err(|error| field.blame(error))
    }
}

/// Why an end without a beginning is an error: no booking has one, so it repeats none.
const UNTIL_A_TIME: &str = "it cannot stop at a time, so name each occurrence that is to go";

/// Why a rule needs the whole time of a booking: with `from` alone, every later occurrence would go.
const RULE_WITHOUT_A_TIME: &str =
    "a rule must come with the time of its booking, so name each occurrence that is to go";
