//! What an appointment needs, in the one shape that the solver knows.

use smallvec::{SmallVec, smallvec};

use super::{
    Assignment, Catalog, Claim, Claims, Handle, ResourceSet, SeatSet, Stride, Term, Terms,
};
use crate::model::{Client, Length, Prefer, Slot, Window};

/// When an appointment may start, and which tracks it then needs: one resource for each of its
/// claims, and all of its clients.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// In order, apart, and none of them empty. The [stride](Demand::stride) rules some of them out.
    pub starts: SmallVec<[Window; 2]>,
    /// There is at least one. All have the same length and buffers, and no two may get the same
    /// resource.
    pub claims: Claims,
    pub prefer: Prefer,
    /// The appointment that has this demand, if it is seated. Its own seat does not keep its clients
    /// busy.
    pub mover: Option<Handle>,
    /// A seat of which it would keep as much as it can: its time first, and then its resources.
    pub keeps: Option<Assignment>,
    /// The booking's terms, from which this demand was built.
    terms: Terms,
}

impl Demand {
    /// The demand of an appointment with these `terms`, for those of its starts that are in `bounds`.
    #[inline(always)]
    pub fn new(terms: &Terms, bounds: Window, catalog: &Catalog) -> Demand {
        let mut demand = Demand {
            starts: SmallVec::new(),
            claims: SmallVec::new(),
            prefer: terms.prefer().unwrap_or(catalog.settings().prefer),
            mover: None,
            keeps: None,
            terms: terms.clone(),
        };
        while let Some(claim) = terms.claim(demand.claims.len(), catalog) {
            demand.claims.push(claim);
        }
        for &window in terms.windows() {
            demand.allow(demand.main().starts_inside(window).intersection(bounds));
        }
        demand
    }

    /// A demand for nothing but `claim`, at any of `starts`.
    pub fn of_claim(claim: Claim, starts: Window) -> Demand {
        Demand {
            starts: Some(starts).filter(|starts| !starts.is_empty()).into_iter().collect(),
            terms: Terms::new(claim.slots(starts)),
            claims: smallvec![claim],
            prefer: Prefer::Earliest,
            mover: None,
            keeps: None,
        }
    }

    /// A demand for one place of any of `resources`, in any one slot of `window`.
    pub fn for_one_slot(resources: ResourceSet, window: Window) -> Demand {
        Demand::of_claim(Claim::new(resources, Length::ONE), window)
    }

    /// The booking's terms, for messages. The solver does not look at them.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The clients, who are busy for the appointment's length but not during its buffers.
    #[inline]
    pub fn clients(&self) -> &[Client] {
        self.terms.clients()
    }

    /// `None` allows every start.
    #[inline]
    pub fn stride(&self) -> Option<Stride> {
        self.terms.stride()
    }

    /// The smallest window that covers all its starts.
    pub fn hull(&self) -> Window {
        Window::hull_of(&self.starts)
    }

    /// Those of its starts that are in `bounds`, in order.
    #[inline]
    pub fn starts_in(&self, bounds: Window) -> impl DoubleEndedIterator<Item = Window> {
        let mut windows = &self.starts[..];
        if windows.len() > 1 {
            windows = &windows[windows.partition_point(|starts| starts.to <= bounds.from)..];
            windows = &windows[..windows.partition_point(|starts| starts.from < bounds.to)];
        }
        windows
            .iter()
            .map(move |starts| starts.intersection(bounds))
            .filter(|starts| !starts.is_empty())
    }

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
        matches!(&self.claims[..], [claim] if claim.held() == Length::ONE && claim.places == 1)
    }

    /// Also allows `starts`, which must not begin before any that are allowed so far.
    #[inline]
    fn allow(&mut self, starts: Window) {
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

    /// The same demand, for only those of its starts that are in `bounds`.
    pub fn within(&self, bounds: Window) -> Demand {
        Demand { starts: self.starts_in(bounds).collect(), ..self.starting_in(Window::NONE) }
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
        self.within(Window::at(start, Length::ONE))
    }

    /// The same demand, with only those of its main resources that are among `resources`.
    pub fn on(&self, resources: &ResourceSet) -> Demand {
        let mut demand = self.clone();
        demand.claims[0].resources = &self.main().resources & resources;
        demand
    }

    /// The same demand, with `claim` as its only one, and without clients.
    pub fn only_for(&self, claim: &Claim) -> Demand {
        let terms = self.terms.with(&[Term::Clients(SmallVec::new())]);
        Demand { starts: self.starts.clone(), claims: smallvec![claim.clone()], terms, ..*self }
    }

    /// The same demand, for this very assignment alone, if it allows that.
    pub fn exactly(&self, assignment: Assignment) -> Demand {
        let mut demand = self.at(assignment.start);
        for (claim, resource) in demand.claims.iter_mut().zip(assignment.resources()) {
            claim.resources = &claim.resources & &resource.into();
        }
        demand
    }

    /// Whether the two accept the same seats, whoever their clients are.
    pub fn has_domain_of(&self, other: &Demand) -> bool {
        self.starts == other.starts
            && self.claims == other.claims
            && self.stride() == other.stride()
    }

    /// Whether the two have the same footprint, and this one accepts every seat that `other` does.
    /// It is only worked out for a single claim without clients, and is false for any other demand.
    pub fn is_as_free_as(&self, other: &Demand) -> bool {
        let ([own], [theirs]) = (&self.claims[..], &other.claims[..]) else { return false };
        let is_covered = |&starts: &Window| self.starts_in(starts).next() == Some(starts);
        (own.before, own.length, own.after, own.places)
            == (theirs.before, theirs.length, theirs.after, theirs.places)
            && self.clients().is_empty()
            && other.clients().is_empty()
            && (self.stride().is_none() || self.stride() == other.stride())
            && theirs.resources.is_subset(&own.resources)
            && other.starts.iter().all(is_covered)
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
