//! The flags of the requests that change resources and settings.

use clap::Args;
use reslot::formats::{Field, Timebase};

use super::flags::{Flags, Given};
use crate::arguments::Dates;

#[derive(Args)]
pub struct SetCapacity {
    /// How many places each has
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    capacity: String,
    /// Which resources: ana,ben [default: all]
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: Option<String>,
}

impl Flags for SetCapacity {
    fn fields(&self) -> Given<'_> {
        vec![(Field::Capacity, Some(&self.capacity)), (Field::Resources, self.resources.as_deref())]
    }
}

#[derive(Args)]
pub struct SetGroup {
    /// The group
    #[arg(required_unless_present = "group", conflicts_with = "group")]
    name: Option<String>,
    /// The group, as a flag
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Its members: ana,ben; none dissolves it
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: String,
}

impl Flags for SetGroup {
    fn fields(&self) -> Given<'_> {
        vec![
            (Field::Group, self.name.as_deref().or(self.group.as_deref())),
            (Field::Resources, Some(&self.resources)),
        ]
    }
}

#[derive(Args)]
pub struct OneResource {
    /// The resource
    #[arg(required_unless_present = "resources", conflicts_with = "resources")]
    name: Option<String>,
    /// The resource, as a flag
    #[arg(long, value_name = "NAME", alias = "resource")]
    resources: Option<String>,
}

impl Flags for OneResource {
    fn fields(&self) -> Given<'_> {
        vec![(Field::Resources, self.name.as_deref().or(self.resources.as_deref()))]
    }
}

#[derive(Args)]
pub struct SetHours {
    /// Opening hours, such as "Mo-Fr 09:00-17:00; PH off"; none takes them away
    #[arg(long)]
    hours: String,
    /// Give these resources hours of their own [default: set the database's]
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: Option<String>,
}

impl Flags for SetHours {
    fn fields(&self) -> Given<'_> {
        vec![(Field::Hours, Some(&self.hours)), (Field::Resources, self.resources.as_deref())]
    }
}

#[derive(Args)]
pub struct SetHolidays {
    /// All the days: 2031-12-25,2031-12-26; none for no day
    #[arg(long, value_name = "DATES", required_unless_present = "country")]
    dates: Option<String>,
    /// Or the days that all of a country keeps, from 2000 to 2076, such as DE; none of its regions'
    #[arg(long, value_name = "CODE", conflicts_with = "dates")]
    country: Option<String>,
    #[command(flatten)]
    order: Dates,
}

impl Flags for SetHolidays {
    fn fields(&self) -> Given<'_> {
        vec![(Field::Dates, self.dates.as_deref()), (Field::Country, self.country.as_deref())]
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.order.timebase(timebase)
    }

    fn caveat(&self) -> Option<&'static str> {
        self.country.is_some().then_some(
            "these are only the days that the whole country keeps, from 2000 to 2076, and \
             many that follow the moon are missing: if you need others, give all the days with --dates",
        )
    }
}

#[derive(Args)]
#[group(required = true)]
pub struct Adjust {
    /// Which free seat a booking takes: earliest, latest or spread
    #[arg(long)]
    prefer: Option<String>,
    /// Which free resource it takes: first or least-busy
    #[arg(long)]
    choose: Option<String>,
    /// Move nobody automatically out of or into this much of the near future
    #[arg(long, value_name = "LENGTH")]
    notice: Option<String>,
    /// Accept no start that is nearer than this
    #[arg(long, value_name = "LENGTH")]
    lead: Option<String>,
    /// Accept no start that is this far ahead; none lifts the limit
    #[arg(long, value_name = "LENGTH")]
    horizon: Option<String>,
    /// The most others that may move for one booking; none lifts the limit
    #[arg(long, value_name = "N", alias = "max_moves")]
    max_moves: Option<String>,
    /// How many receipts and retry keys are kept
    #[arg(long, value_name = "N")]
    retention: Option<String>,
}

impl Flags for Adjust {
    fn fields(&self) -> Given<'_> {
        vec![
            (Field::Prefer, self.prefer.as_deref()),
            (Field::Choose, self.choose.as_deref()),
            (Field::Notice, self.notice.as_deref()),
            (Field::Lead, self.lead.as_deref()),
            (Field::Horizon, self.horizon.as_deref()),
            (Field::MaxMoves, self.max_moves.as_deref()),
            (Field::Retention, self.retention.as_deref()),
        ]
    }
}
