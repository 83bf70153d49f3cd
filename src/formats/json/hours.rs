//! How opening hours were understood, so that a slip shows before anyone is booked by it.

use jiff::civil::Weekday;
use serde::{Deserialize, Serialize};

use super::ToJson;
use super::scalars::entries;
use crate::Schedule;
use crate::calendar::Spell;
use crate::formats::Timebase;
use crate::model::{Hours, Resource};

const DAYS: [&str; 7] = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];

/// The usual week of some opening [`Hours`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Week {
    /// The hours in their plainest spelling.
    pub restated: String,
    /// The days from `Mo` to `Su`, each with its times, such as `09:00-17:00`.
    #[serde(with = "entries")]
    pub week: Vec<(String, Vec<String>)>,
    /// Whether some dates differ from that.
    pub vary_by_date: bool,
}

impl ToJson for Hours {
    type Form = Week;

    fn to_json(&self, _: &Timebase) -> Week {
        let spells = |weekday| self.usually_on(weekday).iter().map(Spell::to_string).collect();
        let days = DAYS.into_iter().map(String::from);
        Week {
            restated: self.restated(),
            week: days.zip(Weekday::Monday.cycle_forward().map(spells)).collect(),
            vary_by_date: self.vary_by_date(),
        }
    }
}

/// What is probably not as meant in the stored hours, a sentence for each.
pub(super) fn doubts(schedule: &Schedule) -> Vec<String> {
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
    let idle = all_in(schedule).find_map(|(_, hours)| hours.lack_holidays_in(schedule));
    misread.chain(idle.map(String::from)).collect()
}

impl Hours {
    /// What to tell the user if these hours name `PH`, though it stands for no day in `schedule`.
    /// It is for the `reslot` binary: others find the same in [`Check`](super::Check).
    #[doc(hidden)]
    pub fn lack_holidays_in(&self, schedule: &Schedule) -> Option<&'static str> {
        let calendar = schedule.settings().calendar.as_ref();
        (self.name_holidays() && calendar.is_none_or(|calendar| calendar.holidays.is_empty()))
            .then_some("`PH` matches no day until holidays are set with `set-holidays`")
    }
}

/// The database's hours, and those that resources have of their own.
fn all_in(schedule: &Schedule) -> impl Iterator<Item = (Option<&Resource>, &Hours)> {
    let settings = schedule.settings();
    let usual = settings.calendar.iter().flat_map(|calendar| &calendar.hours);
    let own = settings.resources.iter();
    let own = own.filter_map(|resource| Some((Some(resource), schedule.own_hours(resource)?)));
    usual.map(|hours| (None, hours)).chain(own)
}
