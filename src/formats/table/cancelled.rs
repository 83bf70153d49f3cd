//! How other programs mark an appointment that no longer takes its time.

use super::headings::{Detail, key};
use super::times::{self, Details};
use crate::Error;
use crate::formats::{Fields, values};

/// What a status begins with if the appointment is off.
const WORDS: [&str; 7] =
    ["canceled", "cancelled", "declined", "rejected", "storniert", "abgesagt", "abgelehnt"];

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

/// `Late cancel` is off, but `Cancellation requested` is not yet.
pub(super) fn is_off(status: &str) -> bool {
    let status = key(status);
    let status = status.trim_start_matches("late").trim_start_matches("early");
    matches!(status, "cancel" | "cancellation") || WORDS.iter().any(|word| status.starts_with(word))
}
