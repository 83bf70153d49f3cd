//! The public holidays of each country: the table of the `opening-hours` crate, and days that it lacks.
//!
//! That table lists days off work. When Christmas Day is a Saturday, it has only the weekday that
//! replaces it. A business that opens on Saturdays needs the day itself too.

use std::ops::Range;

use jiff::civil::{Date, date};
use opening_hours::localization::Country;

use super::hours::{EXPANDED_DAYS, expand};
use crate::Error;
use crate::model::hours::{DAY_MINUTES, Pattern};
use crate::model::{Day, Holidays, Hours};

/// The years 2000 to 2076, which the crate's table covers.
const COVERED: Range<Date> = date(2000, 1, 1)..date(2077, 1, 1);

/// The days that all of `country` keeps, in any order. A day may be there twice.
pub(super) fn nationwide(country: &str) -> Result<Vec<Date>, Error> {
    let is_meant = |known: &Country| {
        [known.iso_code(), known.name()].iter().any(|name| name.eq_ignore_ascii_case(country))
    };
    let known = Country::ALL.into_iter().find(is_meant).ok_or_else(|| {
        Error::Invalid(format!(
            "there is no table of holidays for {country:?}: \
             give a country's two-letter code, such as DE, FR or US, or else the dates"
        ))
    })?;
    // The table has another crate's dates, and both crates know ISO 8601.
    let table = known.holidays();
    let listed = table.get_public().iter().filter_map(|date| date.to_string().parse().ok());
    let mut dates: Vec<Date> = listed.collect();
    if let Some(missing) = missing_days(known) {
        dates.extend(open_days(&missing.parse()?));
    }
    Ok(dates)
}

/// The holidays that the table lacks in some years, written as opening hours.
///
/// Where a law moves the holiday itself, as Colombia does with many and the Netherlands with King's
/// Day, the original date is an ordinary day, and is not listed here.
fn missing_days(country: Country) -> Option<&'static str> {
    Some(match country {
        Country::AL => {
            "Jan 01-02,Mar 22,May 01,Nov 28-29,Dec 25; 2004+ Mar 14; 2008+ Dec 08; 2018+ Sep 05"
        }
        Country::AU => "Jan 01,Jan 26,Apr 25,Dec 25-26",
        Country::BG => "Jan 01,Mar 03,May 06,May 24,Sep 06,Sep 22,Dec 24-26",
        Country::BS => "Jan 01; 2014+ Jan 10",
        Country::BZ => "Jan 01,May 01,Sep 10,Sep 21,Nov 19,Dec 25-26; 2021+ Jan 15,Aug 01",
        Country::CA => "Jul 01",
        Country::CL => "Jan 01",
        // The table also lacks New Year's Day altogether, and the Monday that replaces it.
        Country::GB => "Jan 01,Dec 25-26; Jan 02-03 Mo",
        Country::GH => "Jan 01,Mar 06,May 01,Dec 25; 2009+ Sep 21; 2019+ Jan 07; 2025+ Jul 01",
        Country::HK => "Jan 01,May 01,Jul 01,Oct 01,Dec 25",
        Country::IM => "Jan 01,Jul 05,Dec 25-26",
        Country::JM => "Aug 06",
        Country::JP => {
            "Jan 01,Feb 11,Apr 29,May 03,May 05,Nov 03,Nov 23; \
             2007+ May 04; 2020+ Feb 23; 2022+ Aug 11"
        }
        Country::KE => "Jan 01,May 01,Jun 01,Oct 20,Dec 12,Dec 25; 2018+ Oct 10",
        Country::KR => "Mar 01,May 05,Aug 15,Oct 03; 2013+ Oct 09; 2026+ May 01,Jul 17",
        Country::LV => "Nov 18; 2002+ May 04",
        Country::MC => "Jan 01,Nov 01,Nov 19,Dec 25",
        Country::MX => "Jan 01,May 01",
        Country::NG => "May 01,Dec 25-26",
        Country::NZ => "Jan 01-02,Feb 06,Apr 25,Dec 25-26",
        Country::PR => "Jan 01,Jul 04,Nov 11; 2021+ Jun 19",
        Country::RS => "2007+ Jan 01-02,Feb 15-16,May 01-02",
        Country::SG => "Jan 01,May 01,Aug 09,Dec 25",
        // The feasts of Ramadan and of the Sacrifice, which follow the moon. Turkey fixes their
        // dates in advance. Most other countries wait for the new moon to be seen.
        Country::TR => {
            "2026 Mar 20-22; 2027 Mar 09-11; 2028 Feb 26-28; 2029 Feb 14-16; 2030 Feb 04-06; \
             2031 Jan 24-26; 2032 Jan 14-16; \
             2026 May 27-30; 2027 May 16-19; 2028 May 05-08; 2029 Apr 24-27; 2030 Apr 13-16; \
             2031 Apr 02-05; 2032 Mar 22-25"
        }
        Country::US => "Jan 01,Jul 04,Nov 11,Dec 25; 2021+ Jun 19",
        Country::ZA => "Jan 01,Mar 21,Apr 27,May 01,Jun 16,Aug 09,Sep 24,Dec 16,Dec 25-26",
        _ => return None,
    })
}

/// The days of the table's years on which `hours` are open around the clock.
fn open_days(hours: &Hours) -> Vec<Date> {
    let Pattern::Dated(rules) = &hours.pattern else { return Vec::new() };
    let day_minutes = u32::from(DAY_MINUTES);
    let covered = Day::of(COVERED.start).0..Day::of(COVERED.end).0;
    let mut dates = Vec::new();
    for first in covered.step_by(EXPANDED_DAYS as usize).map(Day) {
        for minutes in expand(rules, &Holidays::default(), first) {
            let days = minutes.start / day_minutes..minutes.end / day_minutes;
            dates.extend(days.map(|number| first.plus(number as i32).date()));
        }
    }
    dates.retain(|date| COVERED.contains(date));
    dates
}
