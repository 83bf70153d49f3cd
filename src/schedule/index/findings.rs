//! Remembers what costly searches have found out about a diary, for as long as it holds.
//!
//! Nothing here is stored, and nothing here changes a decision: each finding only saves a search
//! that would have come to the same result.
//!
//! A refusal and a query change no state, but what they find out is worth keeping. So the clones of
//! a diary share their findings, until one of them changes.

use triomphe::Arc;

use crate::model::{Slot, Window};
use crate::schedule::{Claims, Demand, SeatSet, Stride};
use crate::sync::Mutex;

/// The most stretches without a seat that are remembered. The oldest is forgotten first.
const STRETCHES: usize = 16;

#[derive(Clone, Default)]
pub(crate) struct Findings(Arc<Mutex<Facts>>);

#[derive(Clone, Default)]
struct Facts {
    dead_end: Option<DeadEnd>,
    seatless: Vec<Seatless>,
}

/// Seats that are all closed, or taken by appointments that can go nowhere else. In a huge full
/// stretch of short windows, every refusal would otherwise walk through all of them again.
#[derive(Clone)]
struct DeadEnd {
    seats: SeatSet,
    /// It holds while nobody may move before this.
    frozen_until: Slot,
}

/// Starts at which some claims have no free seat. Where a diary has many gaps that are too short,
/// every search for the next free time would otherwise look at all of them again.
#[derive(Clone)]
struct Seatless {
    claims: Claims,
    stride: Option<Stride>,
    starts: Window,
}

impl Seatless {
    fn is_about(&self, demand: &Demand) -> bool {
        self.claims == demand.claims && self.stride == demand.stride()
    }
}

impl Findings {
    pub fn note_dead_end(&self, seats: SeatSet, frozen_until: Slot) {
        self.0.lock().dead_end = Some(DeadEnd { seats, frozen_until });
    }

    /// The stretch that is known to be full, if `demand` lies inside it.
    pub fn dead_end_around(&self, demand: &Demand, frozen_until: Slot) -> Option<Window> {
        let known = self.0.lock().dead_end.clone();
        let DeadEnd { seats, .. } = known.filter(|known| known.frozen_until <= frozen_until)?;
        let claim = demand.main();
        let is_inside = |&starts: &Window| seats.covers(claim.slots(starts), &claim.resources);
        demand.starts.iter().all(is_inside).then(|| seats.hull())
    }

    /// Notes that the claims of `demand` have no free seat at any of `starts`, whoever the clients are.
    pub fn note_seatless(&self, demand: &Demand, mut starts: Window) {
        let seatless = &mut self.0.lock().seatless;
        seatless.retain(|known| {
            let joins = known.starts.overlaps(starts) && known.is_about(demand);
            if joins {
                starts = starts.hull(known.starts);
            }
            !joins
        });
        seatless.push(Seatless { claims: demand.claims.clone(), stride: demand.stride(), starts });
        seatless.drain(..seatless.len().saturating_sub(STRETCHES));
    }

    /// The starts around `start` that are known to have no free seat for `demand`.
    pub fn seatless_around(&self, demand: &Demand, start: Slot) -> Option<Window> {
        let facts = self.0.lock();
        let mut around = facts.seatless.iter().filter(|known| known.starts.contains(start));
        around.find(|known| known.is_about(demand)).map(|known| known.starts)
    }

    /// Stops sharing with other diaries. Call this before a seat is taken: the old findings still
    /// hold then, but new ones would not hold for the others.
    #[inline]
    pub fn detach(&mut self) {
        if !self.0.is_unique() {
            let facts = self.0.lock().clone();
            self.0 = Arc::new(Mutex::new(facts));
        }
    }

    /// Forgets whatever may be untrue once someone has left a seat in `slots`.
    pub fn vacate(&mut self, slots: Window) {
        self.detach();
        let Facts { dead_end, seatless } = &mut *self.0.lock();
        dead_end.take_if(|known| known.seats.hull().overlaps(slots));
        for known in std::mem::take(seatless) {
            let hopeful = known.claims[0].starts_meeting(slots);
            let parts = known.starts.gaps([hopeful].into_iter());
            seatless.extend(parts.map(|starts| Seatless { starts, ..known.clone() }));
        }
        seatless.drain(..seatless.len().saturating_sub(STRETCHES));
    }
}
