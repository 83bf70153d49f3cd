//! Says how opening hours were understood, so that a slip shows before anyone is booked by it.

use std::io;

use reslot::calendar::Spell;
use reslot::calendar::jiff::civil::Weekday;
use reslot::{Action, CalendarSettings, Database, Error, Hours, Request};
use serde_json::{Map, Value, json};

use crate::messages;
use crate::output::Output;
use crate::status::Failure;

const DAYS: [&str; 7] = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];

/// The hours that `request` sets, if it sets any.
pub fn set_by(request: &Request) -> Option<Hours> {
    if let Action::SetHours(_, hours) = &request.action { hours.clone() } else { None }
}

/// Prints the usual week for people, with one line for neighbouring days that are alike.
pub fn show(out: &mut Output, hours: &Hours) -> io::Result<()> {
    if out.is_json {
        return Ok(());
    }
    for alike in week(hours).chunk_by(|(_, one), (_, next)| one == next) {
        let [(first, spells), later @ ..] = alike else { continue };
        let days = later.last().map_or(first.to_string(), |(last, _)| format!("{first}-{last}"));
        let times = if spells.is_empty() { "closed".into() } else { spells.join(", ") };
        out.line(format_args!("  {days:5}  {times}"))?;
    }
    if hours.vary_by_date() {
        out.line(format_args!(
            "  That is the usual week. It varies by date: {}",
            hours.restated()
        ))?;
    }
    Ok(())
}

/// The same for programs.
pub fn json(hours: &Hours) -> Value {
    let week = week(hours).into_iter().map(|(day, spells)| (day.to_owned(), spells.into()));
    json!({
        "restated": hours.restated(),
        "week": Map::from_iter(week),
        "vary_by_date": hours.vary_by_date(),
    })
}

fn week(hours: &Hours) -> Vec<(&'static str, Vec<String>)> {
    let spells = |weekday| hours.usually_on(weekday).iter().map(Spell::to_string).collect();
    DAYS.into_iter().zip(Weekday::Monday.cycle_forward().map(spells)).collect()
}

/// Warns if `PH` in `hours` stands for no day at all.
pub fn note_missing_holidays(hours: &Hours, calendar: &CalendarSettings) {
    if lack_holidays(hours, calendar) {
        messages::note(NO_HOLIDAYS);
    }
}

const NO_HOLIDAYS: &str = "`PH` matches no day until holidays are set with `set-holidays`";

fn lack_holidays(hours: &Hours, calendar: &CalendarSettings) -> bool {
    hours.name_holidays() && calendar.holidays.is_empty()
}

/// Shows the hours that a request has just set in `database`.
pub fn report(out: &mut Output, database: &Database, hours: &Hours) -> Result<(), Failure> {
    show(out, hours)?;
    if let Some(calendar) = database.read(|schedule| schedule.settings().calendar.clone())? {
        note_missing_holidays(hours, &calendar);
    }
    Ok(())
}

/// What is probably not as meant in the stored hours, a sentence for each.
pub fn doubts(database: &Database) -> Result<Vec<String>, Error> {
    database.read(|schedule| {
        let settings = schedule.settings();
        let Some(calendar) = &settings.calendar else { return Vec::new() };
        let usual = calendar.hours.iter().map(|hours| ("the hours".to_owned(), hours));
        let own = settings.resources.iter().filter_map(|resource| {
            Some((format!("the hours of {resource}"), schedule.own_hours(resource)?))
        });
        let all: Vec<_> = usual.chain(own).collect();
        let misread = all.iter().filter(|(_, hours)| hours.are_misread()).map(|(whose, hours)| {
            format!(
                "{whose}, {:?}, were probably misread, and still mean {:?}: \
                 `set-hours` reads them anew",
                hours.to_string(),
                hours.restated()
            )
        });
        let lacking = all.iter().any(|(_, hours)| lack_holidays(hours, calendar));
        misread.chain(lacking.then(|| NO_HOLIDAYS.into())).collect()
    })
}
