//! Builds [`Holidays`]. Only their dates are kept, so no decision depends on a table of them.

use std::collections::BTreeSet;

use jiff::civil::Date;

#[cfg(feature = "holidays")]
use super::countries::nationwide;
use crate::Error;
use crate::model::{Day, Holidays, limits};

impl Holidays {
    /// These days, in any order. One that is given twice counts once.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a day outside the years 1970 to 2999, and for more than
    /// [`limits::HOLIDAYS`] days.
    pub fn from_dates(dates: impl IntoIterator<Item = Date>) -> Result<Holidays, Error> {
        let mut days = BTreeSet::new();
        for date in dates {
            let day = Day::of(date);
            if !Day::COVERED.contains(&day) {
                return Err(Error::Invalid(format!("{date} is outside the years 1970 to 2999")));
            }
            days.insert(day);
            if days.len() > limits::HOLIDAYS {
                let limit = limits::HOLIDAYS;
                return Err(Error::Invalid(format!("too many holidays: the limit is {limit}")));
            }
        }
        Ok(Holidays { days: days.into_iter().collect() })
    }

    /// The holidays that all of a country keeps, from 2000 to 2076. Those of its regions are left
    /// out. `country` is a code of ISO 3166, such as `DE`, or an English name, in any letter case.
    ///
    /// A holiday that falls on a weekend is included, and so is the weekday that replaces it. Many
    /// holidays that follow the moon are missing, so check the [dates](Holidays::dates).
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a country that the table lacks, and [`Error::Unsupported`] without
    /// the `holidays` feature.
    pub fn of_country(country: &str) -> Result<Holidays, Error> {
        Holidays::from_dates(nationwide(country.trim())?)
    }

    /// The days, earliest first.
    pub fn dates(&self) -> impl DoubleEndedIterator<Item = Date> + ExactSizeIterator + '_ {
        self.days.iter().map(|day| day.date())
    }
}

#[cfg(not(feature = "holidays"))]
fn nationwide(_: &str) -> Result<Vec<Date>, Error> {
    Err(Error::Unsupported(
        "a country's holidays need reslot's `holidays` feature: without it, give the dates".into(),
    ))
}
