//! A *track* is anything that has a capacity over time. Resources and clients are tracks, and the
//! search treats them alike.

use std::num::NonZeroU32;

use crate::model::{Length, Slot, Window};
use crate::schedule::{Footprints, Handle};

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
    /// The *profile*: each usage holds from its slot up to the next. The first is at slot 0. It begins
    /// as the sum of the stays, and then follows the search.
    profile: Vec<(Slot, Usage)>,
    /// How many of the search's current changes are to this track.
    pub changes: u32,
}

impl Track {
    pub fn new(capacity: u32, is_shared: bool) -> Track {
        let mut profile = Vec::with_capacity(16);
        profile.push((Slot(0), Usage::default()));
        Track {
            capacity: capacity.into(),
            stays: Vec::with_capacity(8),
            longest: Length(0),
            is_shared,
            profile,
            changes: 0,
        }
    }

    /// Adds a stay, unless it is known already.
    #[inline]
    pub fn insert(&mut self, stay: Stay) {
        let key = |stay: &Stay| (stay.slots.from, stay.owner);
        // Stays are mostly read in order of time.
        let found = match self.stays.last() {
            Some(last) if key(last) >= key(&stay) => {
                self.stays.binary_search_by_key(&key(&stay), key)
            }
            _ => Err(self.stays.len()),
        };
        if let Err(position) = found {
            self.stays.insert(position, stay);
            self.longest = self.longest.max(stay.slots.length());
            self.add(stay.slots, stay.usage());
        }
    }

    /// Removes the stays that overlap `window`, and returns them.
    pub fn take(&mut self, window: Window) -> Vec<Stay> {
        let taken: Vec<_> = self.stays.extract_if(.., |stay| stay.slots.overlaps(window)).collect();
        taken.iter().for_each(|stay| self.add(stay.slots, stay.usage().negated()));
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

    /// Changes the profile throughout `slots`.
    #[inline]
    pub fn add(&mut self, slots: Window, change: Usage) {
        // Stays are mostly read in order of time, and after its last slot the profile is empty.
        if let Some(last) =
            self.profile.last_mut().filter(|last| last.0 <= slots.from && !slots.is_empty())
        {
            match last.0 == slots.from {
                true => last.1 = change,
                false => self.profile.push((slots.from, change)),
            }
            self.profile.push((slots.to, Usage::default()));
            return;
        }
        // Taking a change back leaves entries at its two ends that repeat the usage before them.
        // They are dropped now and then, or each pass over the profile would get slower.
        if self.profile.len() > 4 * (self.stays.len() + self.changes as usize + 2) {
            self.profile.dedup_by_key(|&mut (_, usage)| usage);
        }
        let mut position = self.position_of(slots.from);
        if self.profile[position].0 < slots.from {
            self.profile.insert(position + 1, (slots.from, self.profile[position].1));
            position += 1;
        }
        while self.profile[position].0 < slots.to {
            if self.profile.get(position + 1).is_none_or(|&(next, _)| next > slots.to) {
                self.profile.insert(position + 1, (slots.to, self.profile[position].1));
            }
            let usage = &mut self.profile[position].1;
            usage.load += change.load;
            usage.firm += change.firm;
            usage.surcharge += change.surcharge;
            position += 1;
        }
    }

    /// The position in the profile of the usage that holds at `slot`.
    #[inline]
    fn position_of(&self, slot: Slot) -> usize {
        match self.profile.last() {
            Some(&(last, _)) if last <= slot => self.profile.len() - 1,
            _ => self.profile.partition_point(|&(from, _)| from <= slot) - 1,
        }
    }

    /// The stretches of the profile that overlap `window`, in order. They are not cut to it.
    #[inline]
    pub fn usage(&self, window: Window) -> impl Iterator<Item = (Window, Usage)> {
        // After its last slot, the profile is empty.
        let pairs = self.profile[self.position_of(window.from)..].windows(2);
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

impl Stay {
    fn usage(&self) -> Usage {
        let places = self.places.into();
        if self.task.is_some() { Usage::movable(places) } else { Usage::fixed(places) }
    }
}
