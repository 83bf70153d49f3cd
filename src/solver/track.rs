//! A *track* is anything that has a capacity over time. Resources and clients are tracks, and the
//! search treats them alike.

use std::cell::OnceCell;
use std::num::NonZeroU32;

use crate::model::{Length, Slot, Window};
use crate::schedule::{Footprints, Handle};

/// Room for so many stays is made at once, which is a day of a doctor's.
const USUAL_STAYS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TrackId(pub u32);

/// An appointment that a search may seat: the newcomer, or one that can be moved. Tasks are numbered
/// in the order in which the search meets them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TaskId(NonZeroU32);

impl TaskId {
    pub const NEWCOMER: TaskId = TaskId(NonZeroU32::MIN);

    pub fn new(index: usize) -> TaskId {
        TaskId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// The slots for which an appointment holds one track in the schedule.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stay {
    pub slots: Window,
    pub places: u32,
    pub owner: Handle,
    /// `None` if the appointment cannot be moved.
    pub task: Option<TaskId>,
}

/// What is on a track at one time, or a change to that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Usage {
    /// The places that are taken.
    pub load: i64,
    /// Those of them that the search will not free.
    pub firm: i64,
    /// How much more than usual the [repair](super::repair) has to pay for overloading a slot.
    pub surcharge: i64,
}

impl Usage {
    /// So many places, taken by an appointment that may be moved again.
    pub fn movable(places: i64) -> Usage {
        Usage { load: places, ..Usage::default() }
    }

    /// So many places, taken for good.
    pub fn fixed(places: i64) -> Usage {
        Usage { load: places, firm: places, surcharge: 0 }
    }

    pub fn negated(self) -> Usage {
        Usage { load: -self.load, firm: -self.firm, surcharge: -self.surcharge }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Track {
    pub capacity: i64,
    /// The stays that have been read, by their beginnings and then by their owners.
    stays: Vec<Stay>,
    /// The length of the longest of them.
    longest: Length,
    /// Whether stays on it may overlap each other.
    pub is_shared: bool,
    /// It begins as the sum of the stays, and then follows the search. Most tracks are never asked
    /// for it, so it is made when it is first needed.
    profile: OnceCell<Profile>,
    /// How many of the search's current changes are to this track.
    pub changes: u32,
}

impl Track {
    pub fn new(capacity: u32, is_shared: bool) -> Track {
        Track {
            capacity: capacity.into(),
            stays: Vec::new(),
            longest: Length(0),
            is_shared,
            profile: OnceCell::new(),
            changes: 0,
        }
    }

    /// Adds a stay, unless it is known already.
    #[inline(always)]
    pub fn insert(&mut self, stay: Stay) {
        let key = |stay: &Stay| (stay.slots.from, stay.owner);
        // Stays are mostly read in order of time.
        let found = match self.stays.last() {
            Some(last) if key(last) >= key(&stay) => {
                self.stays.binary_search_by_key(&key(&stay), key)
            }
            _ => Err(self.stays.len()),
        };
        let Err(position) = found else { return };
        if self.stays.is_empty() {
            self.stays.reserve(USUAL_STAYS);
        }
        if position == self.stays.len() {
            self.stays.push(stay);
        } else {
            self.stays.insert(position, stay);
        }
        self.longest = self.longest.max(stay.slots.length());
        if self.profile.get().is_some() {
            self.add(stay.slots, stay.usage());
        }
    }

    /// Removes the stays that overlap `window`, and returns them.
    pub fn take(&mut self, window: Window) -> Vec<Stay> {
        let taken: Vec<_> = self.stays.extract_if(.., |stay| stay.slots.overlaps(window)).collect();
        if self.profile.get().is_some() {
            taken.iter().for_each(|stay| self.add(stay.slots, stay.usage().negated()));
        }
        taken
    }

    /// The stays that overlap `window`, in order.
    #[inline]
    pub fn stays(&self, window: Window) -> impl Iterator<Item = &Stay> + Clone {
        // Where stays overlap each other, their ends are in no order.
        let slack = if self.is_shared { self.longest } else { Length(0) };
        let has_ended =
            |stay: &Stay| stay.slots.to.max(stay.slots.from.saturating_add(slack)) <= window.from;
        let rest = self.stays[self.stays.partition_point(has_ended)..].iter();
        rest.take_while(move |stay| stay.slots.from < window.to)
            .filter(move |stay| stay.slots.to > window.from)
    }

    #[inline(always)]
    fn profile(&self) -> &Profile {
        self.profile.get_or_init(|| Profile::of(&self.stays))
    }

    /// Changes the profile throughout `slots`.
    #[inline]
    pub fn add(&mut self, slots: Window, change: Usage) {
        self.profile();
        if let Some(profile) = self.profile.get_mut() {
            profile.add(slots, change);
        }
    }

    /// The stretches of the profile that overlap `window`, in order. They are not cut to it.
    #[inline]
    pub fn usage(&self, window: Window) -> impl Iterator<Item = (Window, Usage)> {
        let profile = self.profile();
        // After its last slot, the profile is empty.
        let pairs = profile.0[profile.position_of(window.from)..].windows(2);
        pairs
            .take_while(move |pair| pair[0].0 < window.to)
            .map(|pair| (Window::new(pair[0].0, pair[1].0), pair[0].1))
    }

    /// Those of `starts` whose `footprints` have room for so many `places`, beside what is `taken`.
    #[inline]
    pub fn with_room(
        &self,
        footprints: Footprints,
        mut starts: u64,
        places: u32,
        taken: impl Fn(Usage) -> i64,
    ) -> u64 {
        if starts == 0 {
            return 0;
        }
        let most = self.capacity - i64::from(places);
        for (slots, usage) in self.usage(footprints.span(starts)) {
            if taken(usage) > most {
                starts &= !footprints.meeting(slots);
            }
        }
        starts
    }

    /// How full it is at its fullest during `window`, in thousandths.
    pub fn fullness(&self, window: Window) -> i64 {
        1000 * self.usage(window).map(|(_, usage)| usage.load).max().unwrap_or(0)
            / self.capacity.max(1)
    }

    /// The stretch of `window` that is furthest beyond the capacity, if any is beyond it.
    pub fn worst_overload(&self, window: Window) -> Option<Window> {
        let overloads = self.usage(window).filter(|(_, usage)| usage.load > self.capacity);
        overloads.max_by_key(|(_, usage)| usage.load).map(|(slots, _)| slots.intersection(window))
    }
}

/// What is on a track over time. Each usage holds from its slot up to the next. The first is at slot 0,
/// and the last is nothing. Neighbours always differ, so a full day takes only a few entries.
#[derive(Clone, Debug)]
struct Profile(Vec<(Slot, Usage)>);

impl Profile {
    #[inline(never)]
    fn of(stays: &[Stay]) -> Profile {
        let mut profile = Profile(Vec::with_capacity(stays.len() + 6));
        profile.0.push((Slot(0), Usage::default()));
        stays.iter().for_each(|stay| profile.add(stay.slots, stay.usage()));
        profile
    }

    /// Changes it throughout `slots`.
    #[inline]
    fn add(&mut self, slots: Window, change: Usage) {
        if slots.is_empty() {
            return;
        }
        let mut first = self.position_of(slots.from);
        let entries = &mut self.0;
        if entries[first].0 < slots.from {
            entries.insert(first + 1, (slots.from, entries[first].1));
            first += 1;
        }
        let mut end = first;
        while entries[end].0 < slots.to {
            if entries.get(end + 1).is_none_or(|&(next, _)| next > slots.to) {
                entries.insert(end + 1, (slots.to, entries[end].1));
            }
            let usage = &mut entries[end].1;
            usage.load += change.load;
            usage.firm += change.firm;
            usage.surcharge += change.surcharge;
            end += 1;
        }
        for edge in [end, first] {
            if edge > 0 && entries[edge - 1].1 == entries[edge].1 {
                entries.remove(edge);
            }
        }
    }

    /// The position of the usage that holds at `slot`.
    #[inline]
    fn position_of(&self, slot: Slot) -> usize {
        let is_reached = |&(from, _): &(Slot, Usage)| from <= slot;
        // Among a few entries, counting is quicker than halving.
        match self.0.len() {
            ..=8 => self.0[1..].iter().take_while(|entry| is_reached(entry)).count(),
            _ => self.0.partition_point(is_reached) - 1,
        }
    }
}

impl Stay {
    fn usage(&self) -> Usage {
        let places = self.places.into();
        if self.task.is_some() { Usage::movable(places) } else { Usage::fixed(places) }
    }
}
