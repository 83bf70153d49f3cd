//! The commands that send one request. Their flags are read exactly as a file's fields are.

mod appointments;
mod flags;
mod periods;
mod settings;

use clap::{Args, Subcommand};
use reslot::Op;
use reslot::formats::{Field, Timebase};

pub use self::appointments::Needs;
use self::appointments::{Book, Cancel, Reschedule};
pub use self::flags::Flags;
use self::periods::{Close, Range, Reopen, Rewind, Until};
use self::settings::{Adjust, OneResource, SetCapacity, SetGroup, SetHolidays, SetHours};
use crate::arguments::{Named, Sharing, Target, examples};
use crate::output::Output;
use crate::sending::Sending;
use crate::status::Outcome;
use crate::{holidays, hours, messages};

#[derive(Subcommand)]
pub enum Requests {
    /// Book an appointment, and move others if that makes room
    #[command(after_help = examples!(
        "book shop alice --from 9 --to 12",
        "book shop bob --windows 9..11,14..16 --length 2 --resources ana,ben --wait",
        r#"book clinic carol --from "2031-03-04 09:00" --to 2031-03-05 --length 30m --dry-run"#,
        r#"book clinic dora --start "2031-03-05 10:00" --hold 10m"#,
        r#"book clinic physio --start "2031-03-04 16:00" --repeat "FREQ=WEEKLY;COUNT=6""#,
    ))]
    Book(Single<Book>),
    /// Make a held appointment an ordinary one
    #[command(after_help = examples!("confirm shop alice"))]
    Confirm(Single<Named>),
    /// Cancel an appointment, or the occurrences of a series that have not begun
    #[command(after_help = examples!("cancel shop alice"))]
    Cancel(Single<Cancel>),
    /// Change an appointment, which keeps its seat if the change is refused
    #[command(after_help = examples!(
        "reschedule shop alice --from 14 --to 17 --revision 0",
        "reschedule shop alice --length 2",
        r#"reschedule shop alice --note "bring the X-rays""#,
    ))]
    Reschedule(Single<Reschedule>),
    /// Keep an appointment from being moved automatically
    #[command(after_help = examples!("pin shop alice"))]
    Pin(Single<Named>),
    /// Let a pinned appointment be moved again
    #[command(after_help = examples!("unpin shop alice"))]
    Unpin(Single<Named>),
    /// Take resources out of service for a while, and re-seat those who were there
    #[command(after_help = examples!(
        "close shop --resources ana --from 9 --to 17",
        "close clinic --name christmas --from 2031-12-24 --to 2031-12-26 --dry-run",
    ))]
    Close(Single<Close>),
    /// Lift a closure, and seat those who wait
    #[command(after_help = examples!("reopen shop --resources ana --from 12 --to 17", "reopen clinic --name christmas"))]
    Reopen(Single<Reopen>),
    /// Open outside the usual hours; a closure still wins
    #[command(after_help = examples!(r#"open clinic --from "2031-03-08 09:00" --to "2031-03-08 12:00""#))]
    Open(Single<Range>),
    /// Say what the present is: nothing before it is booked or moved
    #[command(after_help = examples!("advance shop --to 10"))]
    Advance(Single<Until>),
    /// Take the present back, after a wrong clock or a mistyped advance
    #[command(after_help = examples!("rewind shop --to 8"))]
    Rewind(Single<Rewind>),
    /// Forget the closures and appointments that ended by a time in the past
    #[command(after_help = examples!("purge shop --to 10"))]
    Purge(Single<Until>),
    /// Add a resource, or bring a retired one back
    #[command(after_help = examples!("add-resource shop cleo"))]
    AddResource(Single<OneResource>),
    /// Take a resource out of service for good, and re-seat those who were there
    #[command(after_help = examples!("retire-resource shop ben"))]
    RetireResource(Single<OneResource>),
    /// Change opening hours, and re-seat those who are now outside them
    #[command(after_help = examples!(
        r#"set-hours clinic --hours "Mo-Fr 08:00-18:00; Sa 09:00-12:00""#,
        r#"set-hours clinic --resources ben --hours "Mo-We 09:00-13:00""#,
    ))]
    SetHours(Single<SetHours>),
    /// Say which days PH stands for in opening hours
    #[command(after_help = examples!("set-holidays clinic --country DE", "set-holidays clinic --dates 2031-12-25,2031-12-26"))]
    SetHolidays(Single<SetHolidays>),
    /// Let resources serve several at once, and re-seat those who no longer fit
    #[command(after_help = examples!("set-capacity shop --resources ana --capacity 10"))]
    SetCapacity(Single<SetCapacity>),
    /// Name a set of resources, which bookings can then ask for
    #[command(after_help = examples!("set-group clinic doctors --resources ana,ben"))]
    SetGroup(Single<SetGroup>),
    /// Change stored settings
    #[command(after_help = examples!("adjust shop --notice 4 --max-moves 2", "adjust clinic --lead 2h --horizon 60d"))]
    Adjust(Single<Adjust>),
}

impl Requests {
    pub fn run(self, out: &mut Output) -> Outcome {
        match self {
            Requests::Book(request) => request.send(Op::Book, out),
            Requests::Cancel(request) => request.send(Op::Cancel, out),
            Requests::Reschedule(request) => request.send(Op::Reschedule, out),
            Requests::Pin(request) => request.send(Op::Pin, out),
            Requests::Unpin(request) => request.send(Op::Unpin, out),
            Requests::Close(request) => request.send(Op::Close, out),
            Requests::Reopen(request) => request.send(Op::Reopen, out),
            Requests::Advance(request) => request.send(Op::Advance, out),
            Requests::Purge(request) => request.send(Op::Purge, out),
            Requests::AddResource(request) => request.send(Op::AddResource, out),
            Requests::RetireResource(request) => request.send(Op::RetireResource, out),
            Requests::SetHours(request) => request.send(Op::SetHours, out),
            Requests::Rewind(request) => request.send(Op::Rewind, out),
            Requests::SetCapacity(request) => request.send(Op::SetCapacity, out),
            Requests::SetGroup(request) => request.send(Op::SetGroup, out),
            Requests::Confirm(request) => request.send(Op::Confirm, out),
            Requests::Open(request) => request.send(Op::Open, out),
            Requests::SetHolidays(request) => request.send(Op::SetHolidays, out),
            Requests::Adjust(request) => request.send(Op::Adjust, out),
        }
    }
}

/// What every request takes, around the flags of its kind.
#[derive(Args)]
pub struct Single<F: Flags> {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    flags: F,
    #[command(flatten)]
    sending: Sending,
    #[command(flatten)]
    sharing: Sharing,
}

impl<F: Flags> Single<F> {
    fn send(self, op: Op, out: &mut Output) -> Outcome {
        let database = self.target.open(self.sharing.options().read_only(self.sending.dry_run))?;
        let timebase = self.flags.timebase(Timebase::of(&database)?);
        let mut fields = self.flags.given();
        fields.set(Field::Op, op.name());
        self.sending.key.iter().for_each(|key| _ = fields.set(Field::Key, key));
        self.sending.expect.iter().for_each(|outcome| _ = fields.set(Field::Expect, outcome));
        let request = fields.request(&timebase)?;
        let (new_hours, new_holidays) = (hours::set_by(&request), holidays::set_by(&request));
        let answer = self.sending.send(request, &database, &timebase, out)?;
        if let (Some(new_hours), Ok(_)) = (&new_hours, &answer) {
            hours::report(out, &database, new_hours)?;
        }
        if let (Some(new_holidays), Ok(_)) = (&new_holidays, &answer) {
            holidays::report(out, &database, new_holidays)?;
        }
        self.flags.caveat().filter(|_| answer.is_ok()).into_iter().for_each(messages::note);
        self.sending.finish(&answer, database, out)
    }
}
