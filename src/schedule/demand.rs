//! What an appointment needs, in the one shape that the solver knows.

use smallvec::SmallVec;

use super::{Assignment, Handle, ResourceSet, SeatSet, Terms};
use crate::model::{Length, Prefer, Slot, Window};

/// The need for one of some resources, for as long as the appointment lasts and a little more.
///
/// ```text
///          start
///   before |     length     | after
///  ........|################|.......      all of this is the footprint
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Claim {
    pub resources: ResourceSet,
    pub before: Length,
    pub length: Length,
    pub after: Length,
    /// How much of the resource's capacity it takes.
    pub places: u32,
}

impl Claim {
    /// A claim for one place, in the appointment's own slots alone.
    pub fn new(resources: ResourceSet, length: Length) -> Claim {
        Claim { resources, before: Length(0), length, after: Length(0), places: 1 }
    }

    /// The same claim, on other resources.
    #[inline]
    pub fn on(&self, resources: ResourceSet) -> Claim {
        Claim { resources, ..*self }
    }

    /// Whether it holds its resource for a single slot.
    pub fn is_one_slot(&self) -> bool {
        self.length.0 + self.before.0 + self.after.0 == 1
    }

    /// The slots for which the resource is held if the appointment begins at `start`.
    #[inline]
    pub fn footprint(&self, start: Slot) -> Window {
        self.footprints(Window::at(start, Length::ONE))
    }

    /// The slots that the footprints of all of `starts` add up to.
    #[inline]
    pub fn footprints(&self, starts: Window) -> Window {
        let slots = self.slots(starts);
        Window::new(slots.from.saturating_sub(self.before), slots.to.saturating_add(self.after))
    }

    /// The slots that the appointment itself could take if it began in `starts`.
    #[inline]
    pub fn slots(&self, starts: Window) -> Window {
        Window::new(starts.from, starts.to.saturating_add(self.length.0 - 1))
    }

    /// The starts at which the appointment lies wholly inside `window`.
    #[inline]
    pub fn starts_inside(&self, window: Window) -> Window {
        window.before(window.to.saturating_sub(self.length.0 - 1))
    }

    /// The starts at which the footprint overlaps `window`.
    #[inline]
    pub fn starts_meeting(&self, window: Window) -> Window {
        let reach = self.length.0 - 1 + self.after.0;
        Window::new(window.from.saturating_sub(reach), window.to.saturating_add(self.before))
    }
}

/// When an appointment may start, and what it then needs.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// In order, apart, and none of them empty.
    pub starts: SmallVec<[Window; 2]>,
    /// There is at least one. All have the same length, and no two may get the same resource.
    pub claims: SmallVec<[Claim; 1]>,
    pub prefer: Prefer,
    /// Those that it comes from. Their step and their clients rule some of the `starts` out.
    pub terms: Terms,
    /// Whose it is, if they have a seat. That seat does not keep their clients busy.
    pub mover: Option<Handle>,
    /// A seat of which it would keep as much as it can: its time first, and then its resources.
    pub keeps: Option<Assignment>,
}

impl Demand {
    /// The claim for the resource that the appointment is listed under.
    #[inline]
    pub fn main(&self) -> &Claim {
        &self.claims[0]
    }

    /// The resources that any of its claims could take.
    pub fn resources(&self) -> ResourceSet {
        let mut resources = ResourceSet::EMPTY;
        self.claims.iter().for_each(|claim| resources |= &claim.resources);
        resources
    }

    /// Whether it needs a single place in a single slot.
    pub fn is_simple(&self) -> bool {
        matches!(&self.claims[..], [claim] if claim.is_one_slot() && claim.places == 1)
    }

    /// The starts at which the appointment itself, without its buffers, overlaps `slots`.
    pub fn starts_during(&self, slots: Window) -> Window {
        Window::new(slots.from.saturating_sub(self.main().length.0 - 1), slots.to)
    }

    /// Also allows `starts`, which must not begin before any that are allowed so far.
    #[inline]
    pub fn allow(&mut self, starts: Window) {
        match self.starts.last_mut() {
            _ if starts.is_empty() => {}
            Some(last) if starts.from <= last.to => *last = last.hull(starts),
            _ => self.starts.push(starts),
        }
    }

    /// Whether `assignment` is among its starts and resources.
    pub fn admits(&self, assignment: Assignment) -> bool {
        let mut claims = self.claims.iter().zip(assignment.resources());
        claims.all(|(claim, resource)| claim.resources.contains(resource))
            && self.starts.iter().any(|starts| starts.contains(assignment.start))
    }

    /// The same demand, for the starts in `window` instead of its own.
    pub fn starting_in(&self, window: Window) -> Demand {
        let starts = Some(window).filter(|window| !window.is_empty()).into_iter().collect();
        Demand { starts, claims: self.claims.clone(), terms: self.terms.clone(), ..*self }
    }

    /// The same demand, without the starts in `window`.
    pub fn avoiding(&self, window: Window) -> Demand {
        let obstacle = Some(window).filter(|window| !window.is_empty());
        let starts =
            self.starts.iter().flat_map(|starts| starts.gaps(obstacle.into_iter())).collect();
        Demand { starts, ..self.clone() }
    }

    /// The same demand, for a start at `start` alone, if it allows that.
    pub fn at(&self, start: Slot) -> Demand {
        let is_allowed = self.starts.iter().any(|starts| starts.contains(start));
        self.starting_in(Window::at(start, u64::from(is_allowed)))
    }

    /// The same demand, with only those of its main resources that are among `resources`.
    pub fn on(&self, resources: &ResourceSet) -> Demand {
        let mut demand = self.clone();
        demand.claims[0].resources = &self.main().resources & resources;
        demand
    }

    /// The same demand, for this very assignment alone, if it allows that.
    pub fn exactly(&self, assignment: Assignment) -> Demand {
        let mut demand = self.at(assignment.start);
        for (claim, resource) in demand.claims.iter_mut().zip(assignment.resources()) {
            claim.resources = &claim.resources & &resource.into();
        }
        demand
    }

    /// Every seat that it could take.
    pub fn seats(&self) -> SeatSet {
        let mut seats = SeatSet::default();
        self.footprints().for_each(|(window, resources)| seats.insert(window, resources));
        seats
    }

    /// The same, for each claim and each stretch of starts.
    pub fn footprints(&self) -> impl Iterator<Item = (Window, &ResourceSet)> {
        self.claims.iter().flat_map(|claim| {
            self.starts.iter().map(move |&starts| (claim.footprints(starts), &claim.resources))
        })
    }
}
