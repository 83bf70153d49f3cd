//! Opening hours: from the text that people write to the minutes that are open.
//!
//! ```text
//! "Mon, Wed 9am-5pm; PH off"
//!     │ words, times, respelling    everyday spellings become OpenStreetMap's
//! "Mo,We 09:00-17:00", "PH off"
//!     │ rules                       its grammar gives rules, which are plain data
//! [Rule, Rule]
//!     │ selection, expansion        which days each rule is about, and what that leaves open
//! Monday 09:00-17:00, …
//! ```
//!
//! Hours that are the same every week are expanded once, and stored as that week. Others are
//! stored as their rules.

mod expansion;
mod holiday_weekdays;
mod respelling;
mod rules;
mod selection;
mod times;
mod week;
mod words;

use std::str::FromStr;

pub(super) use self::expansion::{EXPANDED_DAYS, expand};
pub use self::week::Spell;
use crate::Error;
use crate::model::hours::{DayKind, Pattern, Rule};
use crate::model::{Hours, limits};

/// Reads the OpenStreetMap `opening_hours` syntax, such as `Mo-Fr 09:00-12:00,14:00-17:00; PH off`,
/// `Apr-Sep Sa[1] 22:00-02:00` or `24/7`, and everyday spellings such as `Mon, Wed 9am-5pm`.
///
/// A rule after `;` replaces the hours of its days, and one after `,` adds to them. An end at
/// 23:59 is midnight. What gives no definite times, such as `sunrise`, and what is probably a
/// mistake, such as `9:00-5:00`, is an [`Error::Invalid`].
impl FromStr for Hours {
    type Err = Error;

    fn from_str(text: &str) -> Result<Hours, Error> {
        let text = text.trim();
        if text.len() > limits::HOURS_BYTES {
            let limit = limits::HOURS_BYTES;
            return Err(Error::Invalid(format!(
                "too many bytes in the hours: the limit is {limit}"
            )));
        }
        let pattern = pattern(text).map_err(|problem| problem.in_hours(text))?;
        Ok(Hours { text: text.into(), pattern })
    }
}

fn pattern(text: &str) -> Result<Pattern, Problem> {
    let mut rules = Vec::new();
    for clause in respelling::clauses(text)? {
        rules.extend(rules::read(&clause)?);
    }
    // Only `PH` on weekdays gives more ranges of dates than its text has bytes. Each range is looked
    // at whenever days are worked out, so the limit on the text bounds them too.
    if rules.iter().map(|rule| rule.dates.len()).sum::<usize>() > limits::HOURS_BYTES {
        return Err(Problem::Mistaken("too many rules name `PH` on certain weekdays".into()));
    }
    Ok(if rules.iter().any(Rule::is_dated) {
        Pattern::Dated(rules.into())
    } else {
        Pattern::Weekly(expansion::usual_week(&rules))
    })
}

impl Hours {
    /// Whether they name dates, weeks or holidays, so that one week may differ from another.
    pub fn vary_by_date(&self) -> bool {
        matches!(self.pattern, Pattern::Dated(_))
    }

    /// Whether they name `PH`, which stands for [`CalendarSettings::holidays`][holidays].
    ///
    /// [holidays]: crate::CalendarSettings#structfield.holidays
    pub fn name_holidays(&self) -> bool {
        let Pattern::Dated(rules) = &self.pattern else { return false };
        rules.iter().flat_map(|rule| &rule.days).any(|days| matches!(days, DayKind::Holiday(_)))
    }

    /// Whether they were stored with another meaning than their text has now, as
    /// `Mo, We 09:00-17:00` once was, with all of Monday open. They keep the stored meaning.
    pub fn are_misread(&self) -> bool {
        !pattern(&self.text).is_ok_and(|pattern| pattern == self.pattern)
    }

    /// What they mean, in OpenStreetMap's own spelling.
    ///
    /// ```
    /// let hours: reslot::Hours = "Mon, Wed 9am - 5pm; Dec 24, 31 closed".parse()?;
    /// assert_eq!(hours.restated(), "Mo,We 09:00-17:00; Dec 24,Dec 31 off");
    /// # Ok::<(), reslot::Error>(())
    /// ```
    pub fn restated(&self) -> String {
        match respelling::clauses(&self.text) {
            Ok(clauses) if !self.are_misread() => respelling::joined(&clauses),
            Ok(mut clauses) if self.vary_by_date() => {
                // Hours that vary by date were misread in one way only: `PH Sa` as `PH,Sa`.
                clauses.iter_mut().for_each(holiday_weekdays::join_with_comma);
                respelling::joined(&clauses)
            }
            Err(_) if self.vary_by_date() => self.text.clone(),
            _ => self.spelled_by_day(),
        }
    }
}

/// Why a text gives no hours.
#[derive(Debug)]
enum Problem {
    /// This part is not in the grammar.
    Unreadable(String),
    /// It is in the grammar, but gives no definite times: what it is, and what to do instead.
    Unsupported(&'static str, &'static str),
    /// It can hardly be what was meant, for this reason.
    Mistaken(String),
}

impl Problem {
    fn in_hours(self, text: &str) -> Error {
        const EXAMPLE: &str = "write them as in \"Mo-Fr 09:00-12:00,14:00-17:00; Dec 24-26 off\"";
        Error::Invalid(match self {
            Problem::Unreadable(part) if part == text => {
                format!("cannot read the hours {text:?}: {EXAMPLE}")
            }
            Problem::Unreadable(part) => {
                format!("cannot read {part:?} in the hours {text:?}: {EXAMPLE}")
            }
            Problem::Unsupported(what, instead) => {
                format!("the hours {text:?} use {what}, which is not supported: {instead}")
            }
            Problem::Mistaken(reason) => format!("in the hours {text:?}, {reason}"),
        })
    }
}
