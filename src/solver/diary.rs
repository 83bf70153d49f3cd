//! A schedule at a moment in time: who may still move, and where to.

use smallvec::{SmallVec, smallvec};

use crate::model::{Length, Prefer, Slot, Window};
use crate::schedule::{Entry, Place, ResourceSet, Schedule, SeatSet, Terms};

/// The seats that someone may be given now: their terms, less what the clock rules out.
#[derive(Clone, Debug)]
pub(crate) struct Wish {
    /// Each is at least `length` long.
    pub windows: SmallVec<[Window; 2]>,
    pub lanes: ResourceSet,
    pub length: Length,
    pub prefer: Prefer,
}

impl Wish {
    pub fn admits(&self, place: Place) -> bool {
        let slots = Window::at(place.start, self.length);
        self.lanes.contains(place.lane) && self.windows.iter().any(|window| window.covers(slots))
    }

    /// The same wish, for a start at `start` alone.
    pub fn at(&self, start: Slot) -> Wish {
        let slots = Window::at(start, self.length);
        let is_wished = self.windows.iter().any(|window| window.covers(slots));
        Wish { windows: if is_wished { smallvec![slots] } else { smallvec![] }, ..self.clone() }
    }

    /// The same wish, on these of its lanes alone.
    pub fn on(&self, lanes: &ResourceSet) -> Wish {
        Wish { lanes: &self.lanes & lanes, windows: self.windows.clone(), ..*self }
    }

    pub fn region(&self) -> SeatSet {
        let mut region = SeatSet::default();
        self.windows.iter().for_each(|&it| region.update(it, |lanes| *lanes |= &self.lanes));
        region
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Diary<'a> {
    pub schedule: &'a Schedule,
    /// Nothing is placed before this.
    pub now: Slot,
    /// The end of the notice period. Nobody moves out of or into the slots before it.
    pub horizon: Slot,
}

impl<'a> Diary<'a> {
    pub fn new(schedule: &'a Schedule) -> Diary<'a> {
        Diary::at(schedule, schedule.now())
    }

    /// The schedule as it would be after advancing to `now`.
    pub fn at(schedule: &'a Schedule, now: Slot) -> Diary<'a> {
        let now = now.max(schedule.now());
        Diary { schedule, now, horizon: now.saturating_add(schedule.roster().notice()) }
    }

    pub fn is_movable(&self, entry: &Entry) -> bool {
        !entry.terms.pinned() && entry.place().is_some_and(|place| place.start >= self.horizon)
    }

    /// Where someone who asks for a seat may go.
    pub fn newcomer(&self, terms: &Terms) -> Wish {
        self.wish(terms, self.now)
    }

    /// Where someone who has a seat may be moved.
    pub fn mover(&self, terms: &Terms) -> Wish {
        self.wish(terms, self.horizon)
    }

    /// Where someone may go who waits, perhaps because a closure took the seat `lost`.
    ///
    /// That one was told a time, so the notice period holds for them, except that they can always
    /// keep their time. If pinned, they wait for the very same seat.
    pub fn waiter(&self, terms: &Terms, lost: Option<Place>) -> Wish {
        let Some(lost) = lost else { return self.newcomer(terms) };
        let same_time = self.newcomer(terms).at(lost.start);
        if terms.pinned() {
            return same_time.on(&lost.lane.into());
        }
        let mut wish = self.mover(terms);
        if lost.start < self.horizon {
            wish.windows.extend(same_time.windows);
        }
        wish
    }

    fn wish(&self, terms: &Terms, earliest: Slot) -> Wish {
        let (roster, length) = (self.schedule.roster(), terms.length());
        let windows = terms.windows().iter().map(|window| window.not_before(earliest));
        Wish {
            windows: windows.filter(|window| window.length() >= length).collect(),
            lanes: roster.in_service() & terms.lanes().unwrap_or(roster.in_service()),
            length,
            prefer: terms.prefer().unwrap_or(roster.settings().prefer),
        }
    }
}
