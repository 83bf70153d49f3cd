//! The commands that send one request. Their flags are read exactly as a file's fields are.

mod flags;

use std::io::Write;

use clap::{Args, Subcommand};
use reslot::Op;
use reslot::formats::{Field, Timebase};

use self::flags::{
    Adjust, Book, OneResource, Range, Reschedule, Rewind, SetCapacity, SetGroup, SetHours, Until,
};
pub use self::flags::{Flags, Needs};
use crate::answers::{Answers, DRY_RUN};
use crate::arguments::{Named, Sharing, Target, examples};
use crate::hours;
use crate::output::Output;
use crate::status::{Outcome, Status};

#[derive(Subcommand)]
pub enum Requests {
    /// Book an appointment, and move others if that makes room
    #[command(after_help = examples!(
        "book shop alice --from 9 --to 12",
        "book shop bob --windows 9..11,14..16 --length 2 --resources ana,ben --wait",
        r#"book clinic carol --from "2031-03-04 09:00" --to 2031-03-05 --length 30m --dry-run"#,
    ))]
    Book(Single<Book>),
    /// Cancel an appointment
    #[command(after_help = examples!("cancel shop alice"))]
    Cancel(Single<Named>),
    /// Change an appointment, which keeps its seat if the change is refused
    #[command(after_help = examples!(
        "reschedule shop alice --from 14 --to 17 --revision 0",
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
        "close clinic --from 2031-12-24 --to 2031-12-26 --dry-run",
    ))]
    Close(Single<Range>),
    /// Lift a closure, and seat those who wait
    #[command(after_help = examples!("reopen shop --resources ana --from 12 --to 17"))]
    Reopen(Single<Range>),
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
    /// Let resources serve several at once, and re-seat those who no longer fit
    #[command(after_help = examples!("set-capacity shop --resources ana --capacity 10"))]
    SetCapacity(Single<SetCapacity>),
    /// Name a set of resources, which bookings can then ask for
    #[command(after_help = examples!("set-group clinic doctors --resources ana,ben"))]
    SetGroup(Single<SetGroup>),
    /// Change stored settings
    #[command(after_help = examples!("adjust shop --notice 4 --max-moves 2"))]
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
    /// A retry key: sending the request again gives the first receipt, and changes nothing
    #[arg(long)]
    key: Option<String>,
    /// Show the answer, and commit nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    sharing: Sharing,
}

impl<F: Flags> Single<F> {
    fn send(self, op: Op, out: &mut Output) -> Outcome {
        let database = self.target.open(self.sharing.options().read_only(self.dry_run))?;
        let timebase = self.flags.timebase(Timebase::of(&database)?);
        let mut fields = self.flags.given();
        fields.set(Field::Op, op.name());
        self.key.iter().for_each(|key| _ = fields.set(Field::Key, key));
        let request = fields.request(&timebase)?;
        let id = request.id().cloned();
        let new_hours = hours::set_by(&request);
        let answer =
            if self.dry_run { database.preview(request) } else { database.submit(request) }?;
        Answers(&timebase).answer(out, op, id.as_ref(), &answer)?;
        if let (Some(new_hours), Ok(_)) = (&new_hours, &answer) {
            hours::report(out, &database, new_hours)?;
        }
        if self.dry_run && !out.is_json {
            out.line(DRY_RUN)?;
        }
        out.flush()?;
        database.close()?;
        Ok(if answer.is_ok() { Status::Done } else { Status::Refused })
    }
}
