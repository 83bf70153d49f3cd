//! Turns one request into one [`Delta`].
//!
//! A request is admitted (`admission`), and then decided in steps (`decision`) by the file for its
//! kind: `booking`, `series`, `history`, `facts`, `rescheduling`, `holds`, `removal`, `amending`, `advancing`
//! or `rewinding`. Those find seats through `seating`, which asks the paper's plan (`planning`) and
//! the solver. Whatever room the request has made then goes to those who wait (`promotion`).
//! An ordinary booking that finds a free seat needs none of that, and takes the `short_path`.

mod admission;
mod advancing;
mod amending;
mod booking;
mod changes;
mod decision;
mod displacement;
mod expectation;
mod explanation;
mod facts;
mod feasibility;
mod history;
mod holds;
mod obstacles;
mod occurrences;
mod openings;
mod partial_cancellation;
mod planning;
mod promotion;
mod removal;
mod rescheduling;
mod rewinding;
mod sameness;
mod seating;
mod series;
mod short_path;
mod slack;
mod stats;
mod steps;
#[cfg(test)]
mod tests;

use std::time::SystemTime;

#[cfg(feature = "formats")]
pub(crate) use occurrences::lags_of;
pub use slack::{Guarantee, Slack};
pub use stats::Stats;

use self::decision::Decision;
use crate::Error;
use crate::model::{
    Aborted, Answer, Clock, Measured, Opening, Openings, Present, Receipt, Refusal, Request,
    Search, Settings, Slot, Tick, at_most, limits,
};
use crate::reservations::Plan;
use crate::schedule::{Calendar, Delta, Header, ScanLimit, Schedule};
use crate::solver::Budget;

/// A schedule in memory, with the policies that change it.
///
/// It decides exactly as a [`Database`](crate::Database) does, but does no I/O, keeps no receipts,
/// ignores retry keys, and reads no clock: the present moves only by [`Request::advance`]. Cloning
/// it copies no appointment.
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
    pub(crate) schedule: Schedule,
}

impl Scheduler {
    /// An empty schedule.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the settings cannot be used, and [`Error::Unsupported`] if their
    /// calendar is not available here.
    pub fn new(mut settings: Settings) -> Result<Scheduler, Error> {
        let calendar = settings.calendar.clone();
        let checked = settings.measure(calendar.as_ref()).and_then(|()| settings.validate());
        checked.map_err(|refusal| Error::Invalid(refusal.message))?;
        let schedule =
            Schedule::new(Header::new(settings)).map_err(|invalid| Error::Invalid(invalid.0))?;
        let scheduler = Scheduler { schedule };
        scheduler.calendar()?;
        Ok(scheduler)
    }

    /// Carries out a request.
    ///
    /// # Errors
    ///
    /// It was refused, and nothing has changed.
    pub fn submit(&mut self, request: impl Into<Request>) -> Answer {
        let mut request = request.into();
        self.measure(&mut request);
        self.decide(&request, None, |_| {})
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
        let mut overlay = self.clone();
        let answers =
            gather_transaction(requests)?.into_iter().enumerate().map(|(index, request)| {
                overlay.submit(request).map_err(|refusal| Aborted { index, refusal })
            });
        let receipts = answers.collect::<Result<_, _>>()?;
        *self = overlay;
        self.settle();
        Ok(receipts)
    }

    /// The answer that a request would get now. Nothing changes.
    ///
    /// # Errors
    ///
    /// It would be refused.
    pub fn preview(&mut self, request: impl Into<Request>) -> Answer {
        self.clone().submit(request)
    }

    /// The starts that could be booked now, in order.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the search names an unknown resource or has an impossible length, or if
    /// it is [too costly](Openings::stopped_at) to finish.
    pub fn free(&self, search: impl Into<Search>) -> Result<Vec<Opening>, Error> {
        self.all_of(self.openings(search)?)
    }

    /// Like [`Scheduler::free`], but a search that is too costly to finish returns what it has found,
    /// and says where it stopped.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the search names an unknown resource or has an impossible length.
    pub fn openings(&self, search: impl Into<Search>) -> Result<Openings, Error> {
        self.openings_at(search.into(), None)
    }

    /// The openings of a search that has to be complete.
    pub(crate) fn all_of(&self, openings: Openings) -> Result<Vec<Opening>, Error> {
        let Some(slot) = openings.stopped_at else { return Ok(openings.found) };
        Err(Error::Invalid(format!(
            "the search for free times has reached the limit on its work at {}: search up to there, \
             and then again from there, or allow fewer moves",
            self.schedule.catalog().wording().slot(slot)
        )))
    }

    /// The appointments, to be queried.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The paper's plan, with its reservations and allowances, under
    /// [`Policy::Reservations`](crate::Policy::Reservations).
    ///
    /// Machine `i` is the `i`th resource of the first settings.
    pub fn plan(&self) -> Option<&Plan> {
        self.schedule.plan()
    }

    /// Verifies every appointment, every index and the paper's invariants.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], which can only mean a defect in this library.
    pub fn check(&self) -> Result<(), Error> {
        self.schedule.check().map_err(|invalid| Error::damaged("the schedule in memory", invalid))
    }

    /// The present when the system's clock shows `time`, if this schedule follows it.
    pub(crate) fn present(&self, time: SystemTime) -> Result<Option<Present>, Error> {
        let follows = self.calendar()?.is_some() && self.follows_the_clock();
        Ok(follows.then(|| self.schedule.catalog().present(Tick::of(time))))
    }

    pub(crate) fn follows_the_clock(&self) -> bool {
        let settings = self.schedule.settings().calendar.as_ref();
        settings.is_some_and(|settings| settings.clock == Clock::System)
    }

    pub(crate) fn calendar(&self) -> Result<Option<&Calendar>, Error> {
        self.schedule.catalog().calendar()
    }

    /// Turns the durations in `request` into slots. If that fails they stay, and it is refused in its turn.
    pub(crate) fn measure(&self, request: &mut Request) {
        if request.is_unmeasured() {
            let _ = request.measure(self.schedule.settings().calendar.as_ref());
        }
    }

    /// Decides a request and applies it as the next one, unless it is refused. `present` is the
    /// system clock's, where that is followed. The delta is lent to `record` before it becomes the receipt.
    #[inline]
    pub(crate) fn decide(
        &mut self,
        request: &Request,
        present: Option<Present>,
        record: impl FnOnce(&Delta),
    ) -> Answer {
        let scan_limit = ScanLimit::new();
        let mut delta = Delta::default();
        if short_path::book(&mut self.schedule, request, present, &scan_limit, &mut delta).is_none()
        {
            delta = self.decide_in_steps(request, present, scan_limit)?;
        }
        record(&delta);
        Ok(delta.receipt(request, self.schedule.catalog()))
    }

    #[inline(never)]
    fn decide_in_steps(
        &mut self,
        request: &Request,
        present: Option<Present>,
        scan_limit: ScanLimit,
    ) -> Result<Delta, Refusal> {
        let budget = Budget::new(Budget::REQUEST);
        let decide = |schedule: &mut Schedule| {
            let mut decision = Decision::new(schedule, present, &budget);
            decision.scan_limit = scan_limit.clone();
            decision.decide(request).map(|()| decision.log.sum)
        };
        match &request.expect {
            Some(outcome) => expectation::expecting(outcome, request, &mut self.schedule, decide),
            None => decide(&mut self.schedule),
        }
    }

    pub(crate) fn openings_at(
        &self,
        search: Search,
        present: Option<Present>,
    ) -> Result<Openings, Error> {
        let search = search.measured(self.schedule.settings().calendar.as_ref());
        let search = &search.map_err(|refusal| Error::Invalid(refusal.message))?;
        let now = present.map_or(Slot(0), |present| present.slot);
        let Some(advance) = self.due_advance(present) else {
            return openings::openings(&self.schedule, now, search);
        };
        // Those who wait come before any booking.
        let mut overlay = self.clone();
        overlay
            .decide(&advance, present, |_| {})
            .map_err(|refusal| Error::Invalid(refusal.message))?;
        openings::openings(&overlay.schedule, now, search)
    }

    /// The advance that has to be committed before any other request at `present`.
    #[inline]
    pub(crate) fn due_advance(&self, present: Option<Present>) -> Option<Request> {
        let present = present.filter(|&present| advancing::is_due(&self.schedule, present))?;
        Some(Request::advance_to(present.tick.instant()))
    }

    /// See [`Schedule::settle`].
    pub(crate) fn settle(&mut self) {
        self.schedule.settle();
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
