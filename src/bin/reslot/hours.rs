//! Says how opening hours were understood, so that a slip shows before anyone is booked by it.

use std::io::{self, Write};

use reslot::formats::Timebase;
use reslot::formats::json::{ToJson, Week};
use reslot::{Action, Database, Hours, Request};

use crate::messages;
use crate::output::Output;
use crate::status::Failure;

/// The hours that `request` sets, if it sets any.
pub fn set_by(request: &Request) -> Option<Hours> {
    if let Action::SetHours(_, hours) = &request.action { hours.clone() } else { None }
}

/// Prints the usual week for people, with one line for neighbouring days that are alike.
fn show(out: &mut Output, hours: &Week) -> io::Result<()> {
    if out.is_json {
        return Ok(());
    }
    for alike in hours.week.chunk_by(|(_, one), (_, next)| one == next) {
        let [(first, spells), later @ ..] = alike else { continue };
        let days = later.last().map_or(first.to_string(), |(last, _)| format!("{first}-{last}"));
        let times = if spells.is_empty() { "closed".into() } else { spells.join(", ") };
        out.line(format_args!("  {days:5}  {times}"))?;
    }
    if hours.vary_by_date {
        out.line(format_args!("  That is the usual week. It varies by date: {}", hours.restated))?;
    }
    Ok(())
}

/// Shows the hours that a request has just set in `database`, or would set.
pub fn report(out: &mut Output, database: &Database, hours: &Hours) -> Result<(), Failure> {
    show(out, &hours.to_json(&Timebase::of(database)?))?;
    if let Some(note) = database.read(|schedule| hours.lack_holidays_in(schedule))? {
        out.flush()?;
        messages::note(note);
    }
    Ok(())
}
