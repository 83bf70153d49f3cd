//! Says how opening hours were understood, so that a slip shows before anyone is booked by it.

use std::io::{self, Write};

use reslot::calendar::Spell;
use reslot::calendar::jiff::civil::Weekday;
use reslot::{Action, Database, Hours, Request, Resource, Schedule};
use serde_json::{Map, Value, json};

use crate::messages;
use crate::output::Output;
use crate::status::Failure;

pub const NO_HOLIDAYS: &str = "`PH` matches no day until holidays are set with `set-holidays`";

const DAYS: [&str; 7] = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];

/// The hours that `request` sets, if it sets any.
pub fn set_by(request: &Request) -> Option<Hours> {
    if let Action::SetHours(_, hours) = &request.action { hours.clone() } else { None }
}

/// Prints the usual week for people, with one line for neighbouring days that are alike.
fn show(out: &mut Output, hours: &Hours) -> io::Result<()> {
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

/// Shows the hours that a request has just set in `database`, or would set.
pub fn report(out: &mut Output, database: &Database, hours: &Hours) -> Result<(), Failure> {
    show(out, hours)?;
    if hours.name_holidays() && !database.read(has_holidays)? {
        out.flush()?;
        messages::note(NO_HOLIDAYS);
    }
    Ok(())
}

/// Whether some hours name `PH`, though it stands for no day.
pub fn lack_holidays(schedule: &Schedule) -> bool {
    !has_holidays(schedule) && all_in(schedule).any(|(_, hours)| hours.name_holidays())
}

/// What is probably not as meant in the stored hours, a sentence for each.
pub fn doubts(schedule: &Schedule) -> Vec<String> {
    let misread = all_in(schedule).filter(|(_, hours)| hours.are_misread());
    let misread = misread.map(|(resource, hours)| {
        let whose = resource.map(|resource| format!(" of {resource}")).unwrap_or_default();
        format!(
            "the hours{whose}, {:?}, were probably misread, and still mean {:?}: \
             `set-hours` reads them anew",
            hours.to_string(),
            hours.restated()
        )
    });
    misread.chain(lack_holidays(schedule).then(|| NO_HOLIDAYS.into())).collect()
}

fn has_holidays(schedule: &Schedule) -> bool {
    schedule.settings().calendar.as_ref().is_some_and(|calendar| !calendar.holidays.is_empty())
}

/// The database's hours, and those that resources have of their own.
fn all_in(schedule: &Schedule) -> impl Iterator<Item = (Option<&Resource>, &Hours)> {
    let settings = schedule.settings();
    let usual = settings.calendar.iter().flat_map(|calendar| &calendar.hours);
    let own = settings.resources.iter();
    let own = own.filter_map(|resource| Some((Some(resource), schedule.own_hours(resource)?)));
    usual.map(|hours| (None, hours)).chain(own)
}
