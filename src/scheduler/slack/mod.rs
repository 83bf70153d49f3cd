//! The slack gauge: how underallocated a schedule is, and whether the paper's theorem applies.

mod density;
mod guarantee;

pub use guarantee::Guarantee;

use crate::model::{Length, Window};
use crate::schedule::{Load, Occupant, ScanLimit, Schedule, View};

/// The tightest stretch of time: the one with the fewest open seats for each seat that is needed.
///
/// A seated appointment *needs* its length, for each place and further resource, in every stretch that covers all that is left of its
/// windows. One that is pinned, has begun or is within the notice period has only its own slots
/// for a window. The past and the waiting list are left out. Buffers, clients, named resources and the gaps between
/// windows are ignored, so with those the schedule may be tighter than this says.
///
/// ```
/// use reslot::{Booking, Scheduler, Settings, Window};
///
/// let mut scheduler = Scheduler::new(Settings::numbered(1))?;
/// for (id, window) in [("alice", 0..100), ("bob", 10..14), ("carol", 12..16)] {
///     scheduler.submit(Booking::new(id, window))?;
/// }
/// let slack = scheduler.stats().slack.ok_or("nobody is seated")?;
/// assert_eq!((slack.stretch, slack.factor()), (Window::new(10, 16), 3.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slack {
    /// Where it is. Other stretches may be just as tight.
    pub stretch: Window,
    /// Its seats that are in service and open, taken or not, one for each place of a capacity.
    /// Where no window begins or ends for
    /// 10,000 openings in a row, the further ones are left out.
    pub seats: u128,
    /// How many of them are needed. It is at least 1.
    pub needed: u64,
}

impl Slack {
    /// Seats for each one needed. At 1 the stretch is full.
    ///
    /// No schedule is γ-underallocated for a greater γ than this, but it need not be for this one.
    pub fn factor(&self) -> f64 {
        self.seats as f64 / self.needed as f64
    }

    /// `None` if nobody is seated from the present on.
    pub(super) fn of(schedule: &Schedule) -> Option<Slack> {
        let scan_limit = ScanLimit::new();
        let view = View::new(schedule, &scan_limit);
        let needs = schedule.entries().filter_map(|(handle, _)| need(view, view.occupant(handle)?));
        density::tightest(needs.collect(), schedule.rules().open_seats())
    }
}

/// How many seats an appointment needs from now on, and where they must lie.
fn need(view: View<'_>, occupant: Occupant<'_>) -> Option<(Window, Length)> {
    let places = |load: Load| u64::from(load.places);
    if occupant.is_movable() {
        let needed = occupant.slots().length().0 * occupant.loads().map(places).sum::<u64>();
        return Some((occupant.range(), Length(needed)));
    }
    // An appointment that has begun stays through a closure, and then takes none of the open seats.
    let slots = occupant.slots().not_before(view.now);
    let open = occupant
        .loads()
        .filter(|load| !slots.is_empty() && view.rules().is_open(load.resource, slots));
    let needed = slots.length().0 * open.map(places).sum::<u64>();
    (needed > 0).then_some((slots, Length(needed)))
}
