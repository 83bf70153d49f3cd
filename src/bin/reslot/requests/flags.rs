//! The flags of each kind of request. They stay text here, and have the names of a file's fields.

use clap::Args;
use reslot::formats::{Field, Fields, Timebase};

use crate::arguments::{Dates, Named};

/// Each field that a flag could have given, with its value if it did.
type Given<'a> = Vec<(Field, Option<&'a str>)>;

pub trait Flags: Args {
    fn fields(&self) -> Given<'_>;

    /// The fields that have been given.
    fn given(&self) -> Fields<'_> {
        let mut fields = Fields::new();
        for (field, value) in self.fields() {
            value.into_iter().for_each(|value| _ = fields.set(field, value));
        }
        fields
    }

    /// How to read the times among them.
    fn timebase(&self, timebase: Timebase) -> Timebase {
        timebase
    }
}

impl Flags for Named {
    fn fields(&self) -> Given<'_> {
        vec![(Field::Id, Some(self.id()))]
    }
}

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
    #[command(flatten)]
    needs: Needs,
    /// Never move it automatically
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pinned: Option<String>,
    /// Which free seat to take: earliest, latest or spread
    #[arg(long)]
    prefer: Option<String>,
    /// Move at most this many others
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
            (field, value),
        ];
        [given, self.needs.fields()].concat()
    }
}

#[derive(Args)]
pub struct Book {
    #[command(flatten)]
    terms: Terms,
    /// The only start that will do, instead of a window
    #[arg(long, value_name = "TIME", conflicts_with_all = ["from", "to", "windows"])]
    start: Option<String>,
    /// Join the waiting list if there is no room
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    wait: Option<String>,
}

impl Flags for Book {
    fn fields(&self) -> Given<'_> {
        let mut fields = self.terms.and(Field::Wait, self.wait.as_deref());
        fields.push((Field::Start, self.start.as_deref()));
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
            (Field::MaxMoves, self.max_moves.as_deref()),
            (Field::Retention, self.retention.as_deref()),
        ]
    }
}
