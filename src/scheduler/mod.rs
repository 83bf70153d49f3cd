//! Turns requests into commits: a schedule, the policies, and the order in which they are asked.
//!
//! A request is admitted (`admission`), takes its direct effect (`effect`), has seats found for
//! whoever needs one (`decision`, `displacement`, `promotion`), and is summed up as a `Commit`. Replaying takes the
//! same effect and applies the commit's move set, without asking any policy.

mod admission;
mod commit;
mod decision;
mod displacement;
mod effect;
mod explanation;
mod image;
mod import;
mod openings;
mod planner;
mod promotion;
mod seating;
mod slack;
mod stats;

use std::num::NonZeroU32;
use std::time::SystemTime;

pub(crate) use commit::{Change, Commit, Outcome};
pub(crate) use image::{Header, Image, PlanHeader};
pub(crate) use planner::{PlanChanges, Planner, job_id};
pub use slack::{Guarantee, Slack};
pub use stats::Stats;

use crate::Error;
use crate::model::{
    Aborted, Answer, Clock, Opening, Policy, Receipt, Request, Search, Settings, Slot, at_most,
    limits,
};
use crate::reservations::Plan;
use crate::schedule::{self, Invalid, Member, Progress, Schedule, SeatSet};

/// A schedule in memory, with the policies that change it.
///
/// It decides exactly as a [`Database`](crate::Database) does, but does no I/O, keeps no receipts,
/// ignores retry keys, and reads no clock: the present moves only by [`Request::advance`].
///
/// ```
/// use reslot::{Booking, Scheduler, Settings};
///
/// let mut scheduler = Scheduler::new(Settings::numbered(1))?;
/// scheduler.submit(Booking::new("alice", 9..11))?;
/// let receipt = scheduler.submit(Booking::new("bob", 9..10))?;
/// assert_eq!(receipt.moves[0].id, "alice");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scheduler {
    schedule: Schedule,
    /// Present under [`Policy::Reservations`].
    planner: Option<Planner>,
    /// The calendar, or why it cannot be had here. Without it, nothing can be decided.
    calendar: Result<Option<image::Calendar>, Error>,
}

/// A state to roll back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    schedule: schedule::Mark,
    planner: usize,
}

impl Scheduler {
    /// An empty schedule.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the settings cannot be used, and [`Error::Unsupported`] if their
    /// calendar is not available here.
    pub fn new(settings: Settings) -> Result<Scheduler, Error> {
        settings.validate().map_err(|refusal| Error::Invalid(refusal.message))?;
        let machines = NonZeroU32::new(settings.resources.len() as u32);
        let machines = machines.filter(|_| settings.policy == Policy::Reservations);
        let header = Header {
            members: settings.resources.iter().cloned().map(Member::new).collect(),
            settings,
            closures: SeatSet::default(),
            progress: Progress::default(),
            plan: machines.map(|machines| PlanHeader { machines, trimming: Vec::new() }),
        };
        let scheduler = Scheduler::from_header(header).map_err(|it| Error::Invalid(it.0))?;
        scheduler.calendar()?;
        Ok(scheduler)
    }

    /// Carries out a request.
    ///
    /// # Errors
    ///
    /// It was refused, and nothing has changed.
    pub fn submit(&mut self, request: impl Into<Request>) -> Answer {
        let answer = self.answer(&request.into());
        self.settle();
        answer
    }

    /// Carries out all of the requests, in order, or none.
    ///
    /// # Errors
    ///
    /// One was refused, and nothing has changed.
    pub fn transaction(
        &mut self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Vec<Receipt>, Aborted> {
        let (mark, requests) = (self.mark(), gather_transaction(requests)?);
        let answers = requests.iter().enumerate().map(|(index, request)| {
            self.answer(request).map_err(|refusal| Aborted { index, refusal })
        });
        let receipts = answers.collect::<Result<_, _>>().inspect_err(|_| self.roll_back(mark));
        self.settle();
        receipts
    }

    /// The answer that a request would get now. Nothing changes.
    ///
    /// # Errors
    ///
    /// It would be refused.
    pub fn preview(&mut self, request: impl Into<Request>) -> Answer {
        let mark = self.mark();
        let answer = self.answer(&request.into());
        self.roll_back(mark);
        answer
    }

    /// The starts that could be booked now, in order.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the search names an unknown resource or has an impossible length.
    pub fn free(&self, search: impl Into<Search>) -> Result<Vec<Opening>, Error> {
        self.free_at(&search.into(), None)
    }

    /// The appointments, to be queried.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The paper's plan, with its reservations and allowances, under [`Policy::Reservations`].
    ///
    /// Machine `i` is the `i`th resource of the first settings.
    pub fn plan(&self) -> Option<&Plan> {
        self.planner.as_ref().map(Planner::plan)
    }

    /// Verifies every appointment, every index and the paper's invariants.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], which can only mean a defect in this library.
    pub fn check(&self) -> Result<(), Error> {
        let checked = self.schedule.check().and_then(|()| self.check_plan());
        checked.map_err(|invalid| Error::damaged("the schedule in memory", invalid))
    }

    pub(crate) fn check_plan(&self) -> Result<(), Invalid> {
        self.planner.iter().try_for_each(|planner| planner.check(&self.schedule))
    }

    /// The slot that the system's clock is at when it shows `time`, if this schedule follows it.
    pub(crate) fn present(&self, time: SystemTime) -> Result<Option<Slot>, Error> {
        let settings = self.schedule.settings().calendar.as_ref();
        let follows = settings.is_some_and(|settings| settings.clock == Clock::System);
        Ok(self.calendar()?.filter(|_| follows).map(|calendar| calendar.present(time)))
    }

    pub(crate) fn calendar(&self) -> Result<Option<&image::Calendar>, Error> {
        self.calendar.as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    fn answer(&mut self, request: &Request) -> Answer {
        let commit = self.decide(request, None)?;
        Ok(commit.into_receipt(self.schedule.seq(), request, self.schedule.roster()))
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            schedule: self.schedule.mark(),
            planner: self.planner.as_ref().map_or(0, Planner::mark),
        }
    }

    pub(crate) fn roll_back(&mut self, mark: Mark) {
        self.schedule.roll_back(mark.schedule);
        self.planner.iter_mut().for_each(|planner| planner.roll_back(mark.planner));
    }

    /// Makes everything so far final, which voids all marks.
    pub(crate) fn settle(&mut self) {
        self.schedule.settle();
        self.planner.iter_mut().for_each(Planner::settle);
    }
}

/// Collects the requests of a transaction, and stops as soon as there are too many.
pub(crate) fn gather_transaction(
    requests: impl IntoIterator<Item: Into<Request>>,
) -> Result<Vec<Request>, Aborted> {
    let limit = limits::TRANSACTION_REQUESTS;
    let requests: Vec<Request> = requests.into_iter().take(limit + 1).map(Into::into).collect();
    at_most(requests.len() as u64, limit as u64, || "requests in one transaction".into())
        .map_err(|refusal| Aborted { index: limit, refusal })?;
    Ok(requests)
}
