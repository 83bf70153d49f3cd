//! `init`: the one command that creates a database.

use clap::Args;
use reslot::formats::Timebase;
use reslot::formats::json::ToJson;
use reslot::{
    CalendarSettings, Choose, Clock, Error, Options, Policy, Prefer, Resources, Settings, Trim,
};
use serde_json::json;

use crate::arguments::{Target, one_of};
use crate::hours;
use crate::messages::{self, count};
use crate::output::Output;
use crate::status::{self, Outcome, Status};

#[derive(Args)]
pub struct Init {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    setup: Setup,
    /// Who decides the moves
    #[arg(long, default_value_t, value_parser = one_of(Policy::ALL), ignore_case = true)]
    policy: Policy,
    /// How many receipts and retry keys are kept [default: 1000000]
    #[arg(long, value_name = "N")]
    retention: Option<u64>,
    /// Let only the owner read the database, its later files and its backups
    #[arg(long)]
    private: bool,
}

impl Init {
    pub fn run(self, out: &mut Output) -> Outcome {
        let mut settings = self.setup.settings()?.policy(self.policy);
        if let Some(receipts) = self.retention {
            settings = settings.retention(receipts);
        }
        if settings.trim != Trim::Off && settings.policy != Policy::Reservations {
            messages::note("--trim has no effect without --policy reservations");
        }
        let (location, resources) = (&self.target.location, settings.resources.len());
        let given = settings.calendar.as_ref().and_then(|calendar| calendar.hours.clone());
        let database =
            Options::new().shared(true).private(self.private).create(location, settings)?;
        out.has_committed = true;
        let id = database.id().to_string();
        let mut object =
            json!({"status": "ok", "database": location.to_string(), "database_id": id});
        if let Some(given) = &given {
            object["hours"] = json!(given.to_json(&Timebase::of(&database)?));
        }
        out.either(
            &object,
            format_args!("Created {location} with {}.", count(resources, "resource")),
        )?;
        given.iter().try_for_each(|given| hours::report(out, &database, given))?;
        status::close(database);
        Ok(Status::Done)
    }
}

/// The settings that describe a schedule, whichever policy runs it.
#[derive(Args)]
pub struct Setup {
    /// Their names, such as ana,ben; or a count, which names them 1, 2, 3
    #[arg(long, value_name = "NAMES|COUNT", allow_negative_numbers = true)]
    resources: String,
    /// Which free seat a booking takes, unless it says so itself
    #[arg(long, default_value_t, value_parser = one_of(Prefer::ALL), ignore_case = true)]
    prefer: Prefer,
    /// Which free resource a booking takes
    #[arg(long, default_value_t, value_parser = one_of(Choose::ALL), ignore_case = true)]
    choose: Choose,
    /// How the reservations policy narrows wide windows
    #[arg(long, default_value_t, value_parser = one_of(Trim::ALL), ignore_case = true)]
    trim: Trim,
    /// Move nobody automatically out of or into this much of the near future
    #[arg(long, value_name = "LENGTH", default_value = "0")]
    notice: String,
    /// Accept no start that is nearer than this
    #[arg(long, value_name = "LENGTH")]
    lead: Option<String>,
    /// Accept no start that is this far ahead [default: no limit]
    #[arg(long, value_name = "LENGTH")]
    horizon: Option<String>,
    /// The most others that may move for one booking [default: no limit]
    #[arg(long, value_name = "N")]
    max_moves: Option<u32>,
    /// Speak of civil times in this zone, such as Europe/Berlin, instead of slot numbers
    #[arg(long, requires = "slot", help_heading = "Calendar")]
    zone: Option<String>,
    /// The length of a slot, from 1m to 1d
    #[arg(long, value_name = "LENGTH", requires = "zone", help_heading = "Calendar")]
    slot: Option<String>,
    /// Opening hours, such as "Mo-Fr 09:00-17:00; PH off" [default: always open]
    #[arg(long, requires = "zone", help_heading = "Calendar")]
    hours: Option<String>,
    /// Who says what the present is: the system's clock, or `advance` alone [default: system]
    #[arg(long, requires = "zone", help_heading = "Calendar")]
    #[arg(value_parser = one_of(Clock::ALL), ignore_case = true)]
    clock: Option<Clock>,
}

impl Setup {
    pub fn settings(&self) -> Result<Settings, Error> {
        let mut settings = with_resources(self.resources.trim())?;
        settings.calendar = self.calendar()?;
        settings.max_moves = self.max_moves;
        let timebase = Timebase::new(settings.calendar.as_ref())?;
        let length = |flag: &str, text: Option<&str>| {
            let length = text
                .filter(|text| !text.eq_ignore_ascii_case("none"))
                .map(|text| timebase.parse_length(text));
            length.transpose().map_err(|error| Error::Invalid(format!("--{flag}: {error}")))
        };
        let notice = length("notice", Some(&self.notice))?.unwrap_or_default();
        settings.lead = length("lead", self.lead.as_deref())?.unwrap_or_default();
        settings.horizon = length("horizon", self.horizon.as_deref())?;
        Ok(settings.prefer(self.prefer).choose(self.choose).trim(self.trim).notice(notice))
    }

    fn calendar(&self) -> Result<Option<CalendarSettings>, Error> {
        let (Some(zone), Some(slot)) = (&self.zone, &self.slot) else { return Ok(None) };
        let calendar = CalendarSettings::new(zone, slot)?.clock(self.clock.unwrap_or_default());
        Ok(Some(match &self.hours {
            Some(hours) => calendar.hours(hours.parse()?),
            None => calendar,
        }))
    }
}

fn with_resources(text: &str) -> Result<Settings, Error> {
    if let Ok(count) = text.parse() {
        return Ok(Settings::numbered(count));
    }
    // A mistyped count such as -1 or 2.5 must not become one resource of that name.
    let is_number = text.parse().is_ok_and(f64::is_finite);
    match text.parse()? {
        Resources::Only(names) if !is_number => Ok(Settings::new(names)),
        _ => Err(Error::Invalid(format!(
            "--resources: {text:?} is neither a count nor a list of names, such as 3 or ana,ben"
        ))),
    }
}
