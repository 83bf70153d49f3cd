//! How other programs mark an appointment that no longer takes its time.

use super::headings::{self, Detail, Keys, is_among, key};
use super::times::{self, Details};
use crate::Error;
use crate::formats::{Fields, values};

/// The words with which a status says that the appointment is off.
const WORDS: [&str; 7] =
    ["canceled", "cancelled", "declined", "rejected", "storniert", "abgesagt", "abgelehnt"];

/// Words that deny the next one, or put it off. `t` is what is left of `wasn't`.
const NEGATIONS: Keys = "not no non never un t be partly partially nicht nie teilweise";

/// Words that may stand between a negation and what it denies, as in `Not yet cancelled`.
const FILLERS: Keys = "yet been being longer mehr";

/// Things that can be declined or cancelled while the appointment stands, as money can too.
const SIDE_MATTERS: Keys = "cancel cancellation change reschedule rescheduling extension upgrade \
                            claim insurance reminder sms email";

/// Whether a row is a booking that its `subject` or its `details` mark as cancelled.
pub(super) fn is_meant(
    subject: Option<&str>,
    details: Option<&Details<'_>>,
    fields: &Fields<'_>,
) -> Result<bool, Error> {
    // Outlook keeps a meeting that was called off, as `Canceled: Review`.
    let prefix = subject.and_then(|subject| Some(subject.split_once(':')?.0));
    if prefix.is_some_and(|prefix| WORDS.contains(&key(prefix).as_str())) {
        return Ok(fields.is_booking());
    }
    let Some(details) = details.filter(|_| fields.is_booking()) else { return Ok(false) };
    Ok(details.read(Detail::Cancelled, is_marked)? == Some(true)
        || details.read(Detail::Status, |status| Ok(is_off(status)))? == Some(true))
}

/// A column for cancellations may hold a truth value, a status, or the date of the cancellation.
fn is_marked(cell: &str) -> Result<bool, Error> {
    // Databases export a missing date as `NULL`, a dash or the year 0 or 1.
    if ["-", "–", "null", "none", "n/a"].iter().any(|blank| blank.eq_ignore_ascii_case(cell))
        || cell.starts_with("000")
    {
        return Ok(false);
    }
    if is_off(cell) || key(cell) == "noshow" || times::has_date(cell) {
        return Ok(true);
    }
    values::truth(cell)
}

/// `Late cancel` and `Guest cancelled` are off. `Cancellation requested`, `Not cancelled` and
/// `Payment declined` are not.
pub(super) fn is_off(status: &str) -> bool {
    status.split([';', ',']).any(|clause| begins_as_off(clause) || has_word_for_off(clause))
}

fn begins_as_off(clause: &str) -> bool {
    let clause = key(clause);
    let clause = clause.trim_start_matches("late").trim_start_matches("early");
    matches!(clause, "cancel" | "cancellation") || WORDS.iter().any(|word| clause.starts_with(word))
}

fn has_word_for_off(clause: &str) -> bool {
    let words = headings::words(clause);
    let Some(position) = words.iter().position(|word| WORDS.contains(&word.as_str())) else {
        return false;
    };
    let before = &words[..position];
    let previous = before.iter().rfind(|word| !is_among(word, FILLERS));
    let is_denied = previous.is_some_and(|word| is_among(word, NEGATIONS));
    let subject = before.iter().rfind(|word| !is_among(word, "was is has been request"));
    let is_about_something_else =
        subject.is_some_and(|word| is_among(word, SIDE_MATTERS) || is_among(word, headings::MONEY));
    !is_denied && !is_about_something_else
}
