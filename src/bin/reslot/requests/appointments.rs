//! The flags of the requests that are about an appointment.

use clap::Args;
use reslot::formats::{Field, Timebase};

use super::flags::{Flags, Given};
use crate::arguments::{Dates, Named};

/// What an appointment needs, wherever and whenever that is.
#[derive(Args)]
pub struct Needs {
    /// A number of slots, or with a calendar a duration such as 30m
    #[arg(long, allow_negative_numbers = true)]
    length: Option<String>,
    /// The resources or groups that may serve it: ana,ben, or * for all
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: Option<String>,
    /// One more resource from each list, for the same time: room1,room2+scanner
    #[arg(long, value_name = "LISTS")]
    also: Option<String>,
    /// Who attends, and so can be nowhere else: pat,sam
    #[arg(long, value_name = "NAMES", alias = "client")]
    clients: Option<String>,
    /// Hold its resources for this long before it starts
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    before: Option<String>,
    /// Hold its resources for this long after it ends
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    after: Option<String>,
    /// How much of its resource's capacity it takes
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    places: Option<String>,
    /// Start only at a multiple of this, counted from slot 0 or from midnight
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    step: Option<String>,
    /// Shift the starts of --step by this much
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    offset: Option<String>,
    /// Ignore the lead and the horizon
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    urgent: Option<String>,
}

impl Flags for Needs {
    fn fields(&self) -> Given<'_> {
        vec![
            (Field::Length, self.length.as_deref()),
            (Field::Resources, self.resources.as_deref()),
            (Field::Also, self.also.as_deref()),
            (Field::Clients, self.clients.as_deref()),
            (Field::Before, self.before.as_deref()),
            (Field::After, self.after.as_deref()),
            (Field::Places, self.places.as_deref()),
            (Field::Step, self.step.as_deref()),
            (Field::Offset, self.offset.as_deref()),
            (Field::Urgent, self.urgent.as_deref()),
        ]
    }
}

/// What a booking says, and a reschedule may change.
#[derive(Args)]
struct Terms {
    #[command(flatten)]
    named: Named,
    /// When the client is free from
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<String>,
    /// When the appointment must be over; a bare date includes that day, unless slots are days
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    to: Option<String>,
    /// Several windows instead: 9..12,14..16 or [[9,12],[14,16]]
    #[arg(long, conflicts_with_all = ["from", "to"])]
    windows: Option<String>,
    /// The only start that will do, instead of a window
    #[arg(long, value_name = "TIME", conflicts_with_all = ["from", "to", "windows"])]
    start: Option<String>,
    /// The only end that will do, instead of a length; where slots are days, that of departure
    #[arg(long, value_name = "TIME", conflicts_with_all = ["from", "to", "windows"])]
    end: Option<String>,
    #[command(flatten)]
    needs: Needs,
    /// Let it lapse after this long, unless it is confirmed: slots, or a duration such as 10m
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    hold: Option<String>,
    /// Let it lapse at this time instead
    #[arg(long, value_name = "TIME", alias = "hold_until", conflicts_with = "hold")]
    hold_until: Option<String>,
    /// Never move it automatically
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pinned: Option<String>,
    /// Which free seat to take: earliest, latest or spread; none leaves it to the database
    #[arg(long)]
    prefer: Option<String>,
    /// Move at most this many others; none leaves it to the database
    #[arg(long, value_name = "N", alias = "max_moves", allow_negative_numbers = true)]
    max_moves: Option<String>,
    /// Your own text, kept with the appointment
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

impl Terms {
    fn and<'a>(&'a self, field: Field, value: Option<&'a str>) -> Given<'a> {
        let given = vec![
            (Field::Id, Some(self.named.id())),
            (Field::From, self.from.as_deref()),
            (Field::To, self.to.as_deref()),
            (Field::Windows, self.windows.as_deref()),
            (Field::Pinned, self.pinned.as_deref()),
            (Field::Prefer, self.prefer.as_deref()),
            (Field::MaxMoves, self.max_moves.as_deref()),
            (Field::Note, self.note.as_deref()),
            (Field::Start, self.start.as_deref()),
            (Field::End, self.end.as_deref()),
            (Field::Hold, self.hold.as_deref()),
            (Field::HoldUntil, self.hold_until.as_deref()),
            (field, value),
        ];
        [given, self.needs.fields()].concat()
    }
}

#[derive(Args)]
pub struct Book {
    #[command(flatten)]
    terms: Terms,
    /// Join the waiting list if there is no room
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    wait: Option<String>,
    /// With --start: record what has begun or is over, whatever the opening hours
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    past: Option<String>,
    /// With --start and --resource, or with --wait: enter it as a fact, whatever the clock, the hours and the closures say
    #[arg(long, value_name = "BOOL", alias = "as_is", num_args = 0..=1, default_missing_value = "true")]
    as_is: Option<String>,
    /// Book a series: "FREQ=WEEKLY;COUNT=10", or without a calendar "INTERVAL=7;COUNT=10"
    #[arg(long, value_name = "RULE", help_heading = "Series")]
    repeat: Option<String>,
    /// Leave out up to this many occurrences that have no room
    #[arg(
        long,
        value_name = "N",
        alias = "may_skip",
        requires = "repeat",
        help_heading = "Series"
    )]
    may_skip: Option<String>,
    /// What all occurrences have in common: resource, time or resource,time
    #[arg(long, value_name = "WHAT", requires = "repeat", help_heading = "Series")]
    same: Option<String>,
    /// Add this one appointment to a series
    #[arg(long, value_name = "ID", conflicts_with = "repeat", help_heading = "Series")]
    series: Option<String>,
}

impl Flags for Book {
    fn fields(&self) -> Given<'_> {
        let mut fields = self.terms.and(Field::Wait, self.wait.as_deref());
        fields.extend([
            (Field::Past, self.past.as_deref()),
            (Field::AsIs, self.as_is.as_deref()),
            (Field::Repeat, self.repeat.as_deref()),
            (Field::MaySkip, self.may_skip.as_deref()),
            (Field::Same, self.same.as_deref()),
            (Field::Series, self.series.as_deref()),
        ]);
        fields
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.terms.dates.timebase(timebase)
    }
}

#[derive(Args)]
pub struct Reschedule {
    #[command(flatten)]
    terms: Terms,
    /// Go ahead only if the appointment is still at this revision
    #[arg(long, value_name = "N")]
    revision: Option<String>,
}

impl Flags for Reschedule {
    fn fields(&self) -> Given<'_> {
        self.terms.and(Field::Revision, self.revision.as_deref())
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.terms.dates.timebase(timebase)
    }
}

#[derive(Args)]
pub struct Cancel {
    #[command(flatten)]
    named: Named,
    /// Of a series, only the occurrences from this time on
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<String>,
    /// Go ahead only if the appointment is still at this revision
    #[arg(long, value_name = "N")]
    revision: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

impl Flags for Cancel {
    fn fields(&self) -> Given<'_> {
        vec![
            (Field::Id, Some(self.named.id())),
            (Field::From, self.from.as_deref()),
            (Field::Revision, self.revision.as_deref()),
        ]
    }

    fn timebase(&self, timebase: Timebase) -> Timebase {
        self.dates.timebase(timebase)
    }
}
