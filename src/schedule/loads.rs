//! How many places are taken on the resources that have a capacity.
//!
//! The load is stored as the slots at which it changes, so neither the capacity nor the length of
//! an appointment costs anything.

use smallvec::SmallVec;

use super::ordered::Ordered;
use super::{Direction, ResourceId};
use crate::model::{Slot, Window};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Loads {
    /// No step repeats the load before it, and before a resource's first the load is 0.
    steps: Ordered<(ResourceId, Slot), u64>,
}

impl Loads {
    /// Takes more `places` throughout `window`, or gives them back if that is negative.
    pub fn change(&mut self, resource: ResourceId, window: Window, places: i64) {
        let stretches: SmallVec<[_; 4]> =
            self.stretches(resource, window, Direction::Forward).collect();
        let (_, after) = self.around(resource, window.to);
        let mut previous =
            window.from.0.checked_sub(1).map_or(0, |slot| self.around(resource, Slot(slot)).1);
        let changed = stretches
            .into_iter()
            .map(|(stretch, load)| (stretch.from, load.saturating_add_signed(places)));
        for (slot, load) in changed.chain([(window.to, after)]) {
            if std::mem::replace(&mut previous, load) == load {
                self.steps.remove((resource, slot));
            } else {
                self.steps.insert((resource, slot), load);
            }
        }
    }

    /// Cuts `window` into the stretches in which the load stays the same.
    pub fn stretches(
        &self,
        resource: ResourceId,
        mut window: Window,
        direction: Direction,
    ) -> impl Iterator<Item = (Window, u64)> {
        std::iter::from_fn(move || {
            let (around, load) = self
                .around(resource, direction.edge(Some(window).filter(|rest| !rest.is_empty())?));
            let stretch = window.intersection(around);
            window = direction.beyond(window, stretch);
            Some((stretch, load))
        })
    }

    /// The greatest load in `window`.
    pub fn peak(&self, resource: ResourceId, window: Window) -> u64 {
        self.stretches(resource, window, Direction::Forward)
            .map(|(_, load)| load)
            .max()
            .unwrap_or(0)
    }

    /// The widest stretch around `slot` with the same load.
    fn around(&self, resource: ResourceId, slot: Slot) -> (Window, u64) {
        let [step, next] = (self.steps.around(|&key| key <= (resource, slot)))
            .map(|step| step.filter(|((owner, _), _)| *owner == resource));
        let (from, load) = step.map_or((Slot(0), 0), |&((_, from), load)| (from, load));
        (Window::new(from, next.map_or(Slot::MAX, |&((_, to), _)| to)), load)
    }
}
