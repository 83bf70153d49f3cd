//! Names the appointments that are in the way of a booking, and says why each stays where it is.

use std::ops::ControlFlow;

use super::decision::Decision;
use crate::model::{Bottleneck, Hindrance, Obstacle, Refusal, Window, limits};
use crate::schedule::{
    Demand, Direction, Footprints, Handle, Load, Occupant, ResourceSet, ScanLimit, View, Wanted,
};

/// The most pages of open starts that are searched for obstacles. The booking found no free seat, so
/// nearly every such page has one.
const PAGES: usize = 16;

impl Decision<'_> {
    /// Adds the first appointments that hold a seat which `demand` could take, or that one of its
    /// clients attends meanwhile. If the refusal has a bottleneck, they are those that are part of it.
    pub fn with_obstacles(&self, refusal: Refusal, demand: &Demand) -> Refusal {
        let (view, catalog) = (self.view(), self.schedule.catalog());
        let (resources, wants_clients) = match refusal.bottleneck.as_deref() {
            Some(Bottleneck::Resources(names)) => {
                (names.iter().filter_map(|name| catalog.id(name)).collect(), false)
            }
            Some(Bottleneck::Clients(_)) => (ResourceSet::EMPTY, true),
            None => (demand.resources(), true),
        };
        let mut found = Found(Vec::new());
        let mut engagements =
            wants_clients.then(|| view.all_engagements(demand)).into_iter().flatten();
        if engagements.try_for_each(|(_, other)| found.add(other.handle)).is_continue()
            && !resources.is_empty()
        {
            // Explaining must not use up, or be cut short by, the limit of the request's own scans.
            let scan_limit = ScanLimit::new();
            let _ = found.add_holders(View { scan_limit: &scan_limit, ..view }, demand, &resources);
        }
        self.with_these_obstacles(refusal, found.0)
    }

    /// Adds these appointments. Those that cannot move come first, because they explain the most.
    pub fn with_these_obstacles(
        &self,
        refusal: Refusal,
        handles: impl IntoIterator<Item = Handle>,
    ) -> Refusal {
        let view = self.view();
        let occupants = handles.into_iter().filter_map(|handle| view.occupant(handle));
        let obstacle =
            |other: Occupant<'_>| Obstacle { id: other.id().clone(), why: hindrance(view, &other) };
        let mut in_the_way: Vec<_> = occupants.take(limits::OBSTACLES).map(obstacle).collect();
        in_the_way.sort_by_key(|other| other.why == Hindrance::Movable);
        Refusal { in_the_way, ..refusal }
    }
}

/// The obstacles so far, each once.
struct Found(Vec<Handle>);

impl Found {
    /// Adds one, and breaks when there are enough.
    fn add(&mut self, handle: Handle) -> ControlFlow<()> {
        if !self.0.contains(&handle) {
            self.0.push(handle);
        }
        if self.0.len() < limits::OBSTACLES {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// Adds those who hold one of `resources` during a seat that is open to `demand`.
    fn add_holders(
        &mut self,
        view: View<'_>,
        demand: &Demand,
        resources: &ResourceSet,
    ) -> ControlFlow<()> {
        let mut scan = view.scan(demand, Wanted::Open, Window::ALL, Direction::Forward);
        for _ in 0..PAGES {
            if !scan.advance() {
                break;
            }
            let held = Footprints::held(demand.main(), scan.page);
            let is_in_the_way = |load: Load| {
                let starts = held.meeting(load.slots);
                (0..demand.claims.len())
                    .any(|claim| scan.starts_on(claim, load.resource) & starts != 0)
            };
            view.tree().visit(
                held.span(scan.starts),
                Some(resources),
                |_| true,
                |_, cell| {
                    let mut loads =
                        view.occupant(cell.handle).into_iter().flat_map(|other| other.loads());
                    match loads
                        .find(|load| load.resource == cell.resource)
                        .is_some_and(is_in_the_way)
                    {
                        true => self.add(cell.handle),
                        false => ControlFlow::Continue(()),
                    }
                },
            )?;
        }
        ControlFlow::Continue(())
    }
}

fn hindrance(view: View<'_>, other: &Occupant<'_>) -> Hindrance {
    let terms = view.schedule.entry(other.handle).map(|entry| &entry.terms);
    match other.seat.start {
        start if start < view.now => Hindrance::Begun,
        _ if terms.is_some_and(|terms| terms.pinned()) => Hindrance::Pinned,
        _ if terms.is_some_and(|terms| terms.hold().is_some()) => Hindrance::Held,
        start if start < view.frozen_until => Hindrance::Notice,
        _ if !other.is_movable() || !other.has_choice() => Hindrance::NoChoice,
        _ => Hindrance::Movable,
    }
}
