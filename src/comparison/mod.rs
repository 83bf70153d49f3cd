//! Runs one list of requests under every policy and baseline, in memory, and counts the cost.
//!
//! A baseline that cannot model one of the requests says so, and gives no figures.
//!
//! ```
//! use reslot::comparison::{Contender, compare};
//! use reslot::{Booking, Settings};
//!
//! let requests = [Booking::new("alice", 8..10).into(), Booking::new("bob", 8..9).into()];
//! for (contender, outcome) in compare(&Settings::numbered(1), &requests)? {
//!     let tally = outcome?;
//!     match contender {
//!         Contender::NeverMove => assert_eq!((tally.refused, tally.moves), (1, 0)),
//!         _ => assert_eq!((tally.refused, tally.moves), (0, 1)),
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod baselines;
mod plain;
mod policies;

use std::collections::HashMap;
use std::fmt;
use std::num::NonZeroU32;

use crate::comparison::baselines::{Deadlines, Planned};
use crate::model::{Op, Policy, Request, Settings, named};
use crate::reservations::Plan;
use crate::{Error, Scheduler};

/// A policy, or a baseline to measure the policies against.
///
/// The policies and [`NeverMove`](Contender::NeverMove) model every request. The others model
/// bookings of one slot with one window on any resource, cancellations and the clock, and ignore
/// [`Prefer`](crate::Prefer).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contender {
    /// [`Policy::FewestMoves`].
    FewestMoves,
    /// [`Policy::Reservations`].
    Reservations,
    /// The paper's scheduler without the chain to fall back on. It refuses a booking for which it
    /// would rearrange the past, and cannot model such a cancellation.
    ReservationsAlone,
    /// The same with naive pecking order for all spans, and so with no reservations or trimming.
    NaivePeckingOrder,
    /// The times are solved afresh after each request, ties going to the earlier booking. People
    /// keep their resource where they can. For one-slot bookings, least laxity first is the same.
    EarliestDeadlineFirst,
    /// Takes a free seat or refuses. Only those whose own seat is closed are ever moved.
    NeverMove,
}

named!(Contender {
    FewestMoves => "fewest-moves",
    Reservations => "reservations",
    ReservationsAlone => "reservations-alone",
    NaivePeckingOrder => "naive-pecking-order",
    EarliestDeadlineFirst => "earliest-deadline-first",
    NeverMove => "never-move",
});

/// What a list of requests cost, or why the contender cannot say.
pub type Outcome = Result<Tally, Unmodelled>;

/// What a list of requests cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The bookings that were refused, for any reason. Cancelling one later is not counted again.
    pub refused: u64,
    /// The reschedules that were refused for lack of room.
    pub refused_reschedules: u64,
    /// The accepted bookings that were left without a seat: still waiting at the end, or dropped
    /// by the paper's scheduler for lack of slack.
    pub unseated: u64,
    /// How often a request changed the time or the resource of another appointment.
    pub moves: u64,
    /// The most moves that one request made.
    pub worst_moves: u64,
    /// The moves that changed the resource.
    pub migrations: u64,
}

impl Tally {
    fn count(&mut self, moves: u64, migrations: u64) {
        self.moves += moves;
        self.worst_moves = self.worst_moves.max(moves);
        self.migrations += migrations;
    }
}

/// Something that a baseline cannot model. It displays as a phrase for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unmodelled {
    /// The position of the first such request, from 0, or `None` if it is a setting.
    pub index: Option<usize>,
    what: &'static str,
}

impl fmt::Display for Unmodelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot model {}", self.what)?;
        self.index.iter().try_for_each(|index| write!(f, " (request {})", index + 1))
    }
}

impl std::error::Error for Unmodelled {}

/// [Runs](Contender::run) the requests under each of [`Contender::ALL`], in that order.
///
/// # Errors
///
/// As for [`Scheduler::new`].
pub fn compare(
    settings: &Settings,
    requests: &[Request],
) -> Result<Vec<(Contender, Outcome)>, Error> {
    Contender::ALL.iter().map(|&it| Ok((it, it.run(settings, requests)?))).collect()
}

impl Contender {
    /// Runs the requests on an empty schedule with these settings, whatever policy they name.
    ///
    /// A request that repeats a retry key has no effect, as in a database. The system's clock is
    /// not read: the present moves only by [`Request::advance`].
    ///
    /// # Errors
    ///
    /// As for [`Scheduler::new`].
    pub fn run(self, settings: &Settings, requests: &[Request]) -> Result<Outcome, Error> {
        let policy = match self {
            Contender::Reservations => Policy::Reservations,
            _ => Policy::FewestMoves,
        };
        let scheduler = Scheduler::new(settings.clone().policy(policy))?;
        let resources = settings.resources.len();
        let machines = NonZeroU32::new(resources as u32).unwrap_or(NonZeroU32::MIN);
        let rounded = plain::with_whole_slots(requests, scheduler.schedule().catalog());
        Ok(match self {
            Contender::FewestMoves | Contender::Reservations => policies::run(scheduler, requests),
            Contender::NeverMove => policies::run_without_moves(scheduler, requests),
            Contender::ReservationsAlone => {
                plain::run(Planned(Plan::new(machines, settings.trim)), settings, &rounded)
            }
            Contender::NaivePeckingOrder => {
                plain::run(Planned(Plan::naive(machines)), settings, &rounded)
            }
            Contender::EarliestDeadlineFirst => {
                plain::run(Deadlines::new(resources, plain::starts(&rounded)), settings, &rounded)
            }
        })
    }
}

/// Offers `submit` each request whose retry key is not used up. It says whether it committed the
/// request, or else what it cannot model.
fn tally<'a>(
    requests: &'a [Request],
    mut submit: impl FnMut(&'a Request, &mut Tally) -> Result<bool, &'static str>,
) -> Outcome {
    let (mut tally, mut keys) = (Tally::default(), HashMap::new());
    for (index, request) in requests.iter().enumerate() {
        let is_committed = match request.key.as_ref().and_then(|key| keys.get(key)) {
            Some(&first) => first == request,
            None => submit(request, &mut tally)
                .map_err(|what| Unmodelled { index: Some(index), what })?,
        };
        if is_committed {
            keys.extend(request.key.as_ref().map(|key| (key, request)));
        } else if request.op() == Op::Book {
            tally.refused += 1;
        }
    }
    Ok(tally)
}
