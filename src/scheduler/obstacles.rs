//! Names the appointments that are in the way of a booking, and says why each stays where it is.

use std::ops::ControlFlow;

use super::decision::Decision;
use crate::model::{Bottleneck, Hindrance, Obstacle, Refusal, limits};
use crate::schedule::{Demand, Entry, Handle};

impl Decision<'_> {
    /// Adds the first appointments that hold a seat which `demand` could take, or that one of its
    /// clients attends meanwhile. If the refusal has a bottleneck, they are those that are part of it.
    pub fn with_obstacles(&self, mut refusal: Refusal, demand: &Demand) -> Refusal {
        let (view, catalog) = (self.view(), self.schedule.catalog());
        let (resources, wants_clients) = match refusal.bottleneck.as_deref() {
            Some(Bottleneck::Resources(names)) => {
                (Some(names.iter().filter_map(|name| catalog.id(name)).collect()), false)
            }
            Some(Bottleneck::Clients(_)) => (None, true),
            None => (Some(demand.resources()), true),
        };
        let mut handles = Vec::new();
        let mut note = |handle: Handle| {
            if Some(handle) != demand.mover && !handles.contains(&handle) {
                handles.push(handle);
            }
            if handles.len() < limits::OBSTACLES {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let mut engagements =
            wants_clients.then(|| view.all_engagements(demand)).into_iter().flatten();
        if engagements.try_for_each(|(_, other)| note(other.handle)).is_continue()
            && resources.is_some()
        {
            let _ = demand.starts.iter().try_for_each(|&starts| {
                let slots = demand.main().footprints(starts);
                view.tree().visit(slots, resources.as_ref(), |_| true, |_, cell| note(cell.handle))
            });
        }
        let entries = handles.into_iter().filter_map(|handle| self.schedule.entry(handle));
        let obstacle =
            |entry: &Entry| Obstacle { id: entry.id.clone(), why: self.hindrance(entry) };
        refusal.in_the_way = entries.map(obstacle).collect();
        refusal
    }

    fn hindrance(&self, entry: &Entry) -> Hindrance {
        let view = self.view();
        match entry.due() {
            start if start < view.now => Hindrance::Begun,
            _ if entry.terms.pinned() => Hindrance::Pinned,
            _ if entry.terms.hold().is_some() => Hindrance::Held,
            start if start < view.frozen_until => Hindrance::Notice,
            _ if entry.is_immovable() => Hindrance::NoChoice,
            _ => Hindrance::NoRoom,
        }
    }
}
