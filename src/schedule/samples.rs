//! Random values for the tests of the indexes, from where their arithmetic has edges.

use super::{Assignment, Entry, ResourceId, ResourceSet, Status, Term, Terms};
use crate::model::{Revision, Seq, Slot, Window};

/// On either side of the words of a [`ResourceSet`].
const RESOURCES: [usize; 4] = [0, 63, 64, 129];

/// A short stretch of time to draw from.
pub(super) struct Stage {
    pub random: fastrand::Rng,
    pub slots: Window,
}

impl Stage {
    /// Stretches at both ends of time and across powers of 16.
    pub fn all(span: u64) -> impl Iterator<Item = Stage> {
        [0, 256, 4096, 1 << 32, 1 << 60, 1 << 63, u64::MAX].into_iter().map(move |centre| Stage {
            random: fastrand::Rng::with_seed(centre),
            slots: Window::at(centre.saturating_sub(span / 2).min(u64::MAX - span), span),
        })
    }

    /// Never empty, and more often narrow than wide.
    pub fn window(&mut self) -> Window {
        let widest = self.random.u64(1..=self.slots.length().0);
        self.window_up_to(widest)
    }

    fn window_up_to(&mut self, widest: u64) -> Window {
        let from = self.random.u64(self.slots.from.0..self.slots.to.0);
        Window::at(from, self.random.u64(1..=widest)).intersection(self.slots)
    }

    pub fn resource(&mut self) -> ResourceId {
        ResourceId::new(RESOURCES[self.random.usize(..RESOURCES.len())]).unwrap()
    }

    pub fn resources(&mut self) -> ResourceSet {
        (0..self.random.usize(..5)).map(|_| self.resource()).collect()
    }

    /// A seated appointment of up to `longest` slots.
    pub fn entry(&mut self, number: u64, longest: u64) -> Entry {
        let slots = self.window_up_to(longest);
        let mut terms = Terms::new(slots.hull(self.window()));
        terms.set([Term::Length(slots.length()), Term::Pinned(self.random.u8(..8) == 0)]);
        let status = Status::Seated(Assignment::new(slots.from, self.resource()));
        let id = number.to_string().into();
        Entry { id, terms, status, revision: Revision(0), booked: Seq(number) }
    }
}

pub(super) fn slots(window: Window) -> impl DoubleEndedIterator<Item = Slot> {
    (window.from.0..window.to.0).map(Slot)
}
