//! Says which days have become holidays, so that a missing one shows before anyone is booked on it.

use std::io::Write;

use reslot::calendar::jiff::ToSpan;
use reslot::{Action, Database, Holidays, Hours, Request, Schedule};

use crate::messages;
use crate::output::Output;
use crate::status::Failure;

/// The holidays that `request` sets, if it sets any.
pub fn set_by(request: &Request) -> Option<Holidays> {
    let Action::SetHolidays(change) = &request.action else { return None };
    (!change.holidays.is_empty()).then(|| change.holidays.clone())
}

/// Shows a year of the holidays that a request has just set in `database`, or would set.
pub fn report(out: &mut Output, database: &Database, holidays: &Holidays) -> Result<(), Failure> {
    if let Some(calendar) = database.calendar()?.filter(|_| !out.is_json) {
        let today = calendar.time(database.now()?).date();
        let mut coming = holidays.dates().skip_while(|&date| date < today).peekable();
        let end = coming.peek().map_or(today, |next| next.saturating_add(1.year()));
        let coming: Vec<_> = coming.take_while(|&date| date < end).collect();
        if coming.is_empty() {
            out.line("  All of them have passed.")?;
        } else {
            out.line("  The coming year of holidays:")?;
        }
        for date in coming {
            out.line(format_args!("  {}", date.strftime("%a %Y-%m-%d")))?;
        }
    }
    out.flush()?;
    if !database.read(names_holidays)? {
        messages::note(
            "no opening hours mention `PH`, so holidays stay open until `PH off` is added",
        );
    }
    Ok(())
}

fn names_holidays(schedule: &Schedule) -> bool {
    let settings = schedule.settings();
    let usual = settings.calendar.iter().flat_map(|calendar| &calendar.hours);
    let own = settings.resources.iter().filter_map(|resource| schedule.own_hours(resource));
    usual.chain(own).any(Hours::name_holidays)
}
