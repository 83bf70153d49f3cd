//! The flags of the requests that are about a time: closures, extra hours and the clock.

use clap::Args;
use reslot::formats::{Field, Timebase};

use super::flags::{Flags, Given};
use crate::arguments::Dates;

#[derive(Args)]
pub struct Range {
    /// When it begins
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: String,
    /// When it ends; a bare date includes that day, unless slots are days
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    to: String,
    /// Which resources: ana,ben [default: all]
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

impl Flags for Range {
    fn fields(&self) -> Given<'_> {
        vec![
            (Field::From, Some(&self.from)),
            (Field::To, Some(&self.to)),
            (Field::Resources, self.resources.as_deref()),
        ]
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.dates.timebase(timebase)
    }
}

#[derive(Args)]
pub struct Close {
    #[command(flatten)]
    range: Range,
    /// What to call it, so that it can be lifted on its own
    #[arg(long)]
    name: Option<String>,
}

impl Flags for Close {
    fn fields(&self) -> Given<'_> {
        [self.range.fields(), vec![(Field::Name, self.name.as_deref())]].concat()
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.range.timebase(timebase)
    }
}

#[derive(Args)]
pub struct Reopen {
    /// Lift only the closures with this name, which needs no times [default: all]
    #[arg(long)]
    name: Option<String>,
    /// From when
    #[arg(
        long,
        value_name = "TIME",
        allow_negative_numbers = true,
        required_unless_present = "name"
    )]
    from: Option<String>,
    /// Until when; a bare date includes that day, unless slots are days
    #[arg(
        long,
        value_name = "TIME",
        allow_negative_numbers = true,
        required_unless_present = "name"
    )]
    to: Option<String>,
    /// Which resources: ana,ben [default: all]
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

impl Flags for Reopen {
    fn fields(&self) -> Given<'_> {
        vec![
            (Field::Name, self.name.as_deref()),
            (Field::From, self.from.as_deref()),
            (Field::To, self.to.as_deref()),
            (Field::Resources, self.resources.as_deref()),
        ]
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.dates.timebase(timebase)
    }
}

#[derive(Args)]
pub struct Until {
    /// The time; a bare date is the start of that day
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    to: String,
    #[command(flatten)]
    dates: Dates,
}

impl Flags for Until {
    fn fields(&self) -> Given<'_> {
        vec![(Field::To, Some(&self.to))]
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.dates.timebase(timebase)
    }
}

#[derive(Args)]
pub struct Rewind {
    /// The new present [default: that of the system's clock, where that is followed]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    to: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

impl Flags for Rewind {
    fn fields(&self) -> Given<'_> {
        vec![(Field::To, self.to.as_deref())]
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.dates.timebase(timebase)
    }
}
