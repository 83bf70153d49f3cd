//! Turns what the browser sent into a request. The same fields always give the same request,
//! which is what lets the database recognise a retry.

use std::collections::BTreeMap;

use reslot::calendar::jiff::civil::{Date, Time};
use reslot::{Booking, Error, Op, Request, Seq};
use serde::Deserialize;

use crate::clinic::Clinic;

pub const NAME_CHARACTERS: usize = 80;

#[derive(Clone, Default, Deserialize)]
#[serde(transparent)]
pub struct Fields(pub BTreeMap<String, String>);

impl Fields {
    /// A missing field reads as an empty one.
    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("", |value| value.trim())
    }

    pub fn with(mut self, name: &str, value: impl ToString) -> Fields {
        self.0.insert(name.into(), value.to_string());
        self
    }

    pub fn op(&self) -> Option<Op> {
        Op::from_name(self.get("op"))
    }

    pub fn day(&self) -> Result<Date, Error> {
        self.parse("day", "a date such as 2027-03-16")
    }

    /// The day whose week to show. Even a page about a bad date has a diary.
    pub fn day_shown(&self, clinic: &Clinic) -> Date {
        let day = self.day().ok().filter(|day| clinic.hours(*day).is_ok());
        day.unwrap_or_else(|| clinic.today())
    }

    pub fn seq(&self) -> Result<Seq, Error> {
        self.parse("seq", "the number of a change").map(Seq)
    }

    /// The request, with its retry key. What is wrong with it beyond its spelling, such as an
    /// unknown doctor or a day in the past, is for the database to say.
    pub fn request(&self, clinic: &Clinic) -> Result<Request, Error> {
        let (doctor, day) = ([self.get("doctor")], || clinic.calendar.during(self.day()?, 0..24));
        let request = match self.op() {
            Some(Op::Book) => self.booking(clinic)?.into(),
            Some(Op::Cancel) => Request::cancel(self.get("id")),
            Some(Op::Close) => Request::close(doctor, day()?),
            Some(Op::Reopen) => Request::reopen(doctor, day()?),
            _ => return Err(Error::Invalid("the desk can book, cancel, close and reopen".into())),
        };
        Ok(request.key(self.get("key")))
    }

    fn booking(&self, clinic: &Clinic) -> Result<Booking, Error> {
        let name = self.get("name");
        if !(1..=NAME_CHARACTERS).contains(&name.chars().count()) {
            let message = format!("the client needs a name of up to {NAME_CHARACTERS} characters");
            return Err(Error::Invalid(message));
        }
        let day = self.day()?;
        let at = |name| {
            self.parse::<Time>(name, "a time such as 09:30").map(|time| day.to_datetime(time))
        };
        // The key is new for each booking, so it serves as the id too.
        let booking =
            Booking::new(self.get("key"), clinic.calendar.window(at("from")?, at("to")?)?)
                .length(clinic.calendar.length(self.get("length"))?)
                .wait(self.get("wait") == "yes")
                .note(name);
        Ok(match self.get("doctor") {
            "" => booking,
            doctor => booking.resources([doctor]),
        })
    }

    fn parse<T: std::str::FromStr>(&self, name: &str, expected: &str) -> Result<T, Error> {
        let text = self.get(name);
        text.parse().map_err(|_| Error::Invalid(format!("expected {expected}, not {text:?}")))
    }
}
