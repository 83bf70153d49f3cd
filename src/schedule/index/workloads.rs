//! Counts the appointments that have not begun on each resource, for
//! [`Choose::LeastBusy`](crate::Choose::LeastBusy). Under any other setting nothing is counted.

use crate::schedule::ResourceId;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Workloads(imbl::OrdMap<ResourceId, u32>);

impl Workloads {
    pub fn of(&self, resource: ResourceId) -> u32 {
        self.0.get(&resource).copied().unwrap_or(0)
    }

    pub fn change(&mut self, resource: ResourceId, by: i32) {
        match self.of(resource).saturating_add_signed(by) {
            0 => self.0.remove(&resource),
            count => self.0.insert(resource, count),
        };
    }
}
