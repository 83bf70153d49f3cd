//! Counts the appointments that have not begun on each resource, for
//! [`Choose::LeastBusy`](crate::Choose::LeastBusy). Under any other setting nothing is counted.

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::{ResourceId, Schedule};
use crate::model::{Slot, Window};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Workloads(imbl::OrdMap<ResourceId, u32>);

impl Workloads {
    pub fn of(&self, resource: ResourceId) -> u32 {
        self.0.get(&resource).copied().unwrap_or(0)
    }

    pub(super) fn change(&mut self, resource: ResourceId, by: i32) {
        match self.of(resource).saturating_add_signed(by) {
            0 => self.0.remove(&resource),
            count => self.0.insert(resource, count),
        };
    }
}

impl Schedule {
    /// The counts as they would be if the present were `now`, where they are kept.
    pub(crate) fn workloads(&self, now: Slot) -> Option<Workloads> {
        Some(self.recount(self.workloads.clone()?, self.now(), now))
    }

    /// Takes the counts from one present to another. At the end of time all are 0.
    pub(super) fn recount(&self, mut workloads: Workloads, from: Slot, to: Slot) -> Workloads {
        let (between, by) =
            if from < to { (Window::new(from, to), -1) } else { (Window::new(to, from), 1) };
        let ControlFlow::<Infallible>::Continue(()) = self.tree.visit(
            between,
            None,
            |_| true,
            |_, cell| {
                let seat = self.entry(cell.handle).and_then(|entry| entry.assignment());
                if seat.is_some_and(|seat| between.contains(seat.start)) {
                    workloads.change(cell.resource, by);
                }
                ControlFlow::Continue(())
            },
        );
        workloads
    }
}
