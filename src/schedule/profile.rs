//! A value for each slot, stored as the slots at which it changes, so that the length of a stretch
//! costs nothing. Clones share their memory.

use smallvec::SmallVec;

use super::Direction;
use super::ordered::Ordered;
use crate::model::{Slot, Window};

/// What a profile has in a slot.
pub(super) trait Level: Clone + PartialEq + 'static {
    /// What it has wherever nothing has been changed.
    const NONE: &Self;
}

/// One profile for each `Track`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Profile<Track: Copy + Ord, L: Level> {
    /// No step repeats the level before it.
    steps: Ordered<(Track, Slot), L>,
}

impl<Track: Copy + Ord, L: Level> Profile<Track, L> {
    /// Cuts `window` into the stretches in which the level stays the same.
    #[inline]
    pub fn stretches(
        &self,
        track: Track,
        mut window: Window,
        direction: Direction,
    ) -> impl Iterator<Item = (Window, &L)> {
        std::iter::from_fn(move || {
            if window.is_empty() {
                return None;
            }
            let (around, level) = self.around(track, direction.edge(window));
            let stretch = window.intersection(around);
            window = direction.beyond(window, stretch);
            Some((stretch, level))
        })
    }

    /// Lets `change` alter the level of every slot in `window`.
    pub fn update(&mut self, track: Track, window: Window, change: impl Fn(&mut L)) {
        if window.is_empty() {
            return;
        }
        // The slots on either side tell whether the window's ends need a step.
        let wider = Window::new(window.from.saturating_sub(1), window.to.saturating_add(1));
        let mut edits = SmallVec::<[(Slot, Option<L>); 4]>::new();
        let [mut old_before, mut new_before] = [L::NONE; 2].map(L::clone);
        let mut step = |slot, old: &L, new: L| {
            let (was_step, is_step) = (*old != old_before, new != new_before);
            if was_step != is_step || is_step && new != *old {
                edits.push((slot, is_step.then(|| new.clone())));
            }
            (old_before, new_before) = (old.clone(), new);
        };
        let mut after = L::NONE;
        for (stretch, old) in self.stretches(track, wider, Direction::Forward) {
            if stretch.from < window.from {
                step(stretch.from, old, old.clone());
            }
            if stretch.overlaps(window) {
                let mut new = old.clone();
                change(&mut new);
                step(stretch.from.max(window.from), old, new);
            }
            if stretch.to > window.to {
                after = old;
            }
        }
        step(window.to, after, after.clone());
        for (slot, level) in edits {
            match level {
                Some(level) => self.steps.insert((track, slot), level),
                None => self.steps.remove((track, slot)),
            }
        }
    }

    /// The widest stretch around `slot` with the same level.
    #[inline]
    pub fn around(&self, track: Track, slot: Slot) -> (Window, &L) {
        let [step, next] = (self.steps.around(|&key| key <= (track, slot)))
            .map(|step| step.filter(|((owner, _), _)| *owner == track));
        let (from, level) = step.map_or((Slot(0), L::NONE), |((_, from), level)| (*from, level));
        (Window::new(from, next.map_or(Slot::MAX, |&((_, to), _)| to)), level)
    }
}

impl<L: Level> Profile<(), L> {
    /// The smallest window outside which it has nothing.
    pub fn hull(&self) -> Window {
        let ends = self.steps.first().zip(self.steps.around(|_| true)[0]);
        ends.map_or(Window::NONE, |(&((_, from), _), &((_, to), _))| Window::new(from, to))
    }
}

impl<Track: Copy + Ord, L: Level> Default for Profile<Track, L> {
    fn default() -> Self {
        Profile { steps: Ordered::default() }
    }
}
