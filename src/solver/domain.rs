//! A task's *domain*: the starts and resources that it could take if nobody else were there, as bits.
//!
//! A domain is read from the index one page of starts at a time. Tasks that ask for the same share
//! one domain. If a window is very wide, only some of its pages are read, and the domain is *partial*.

use std::rc::Rc;

use smallvec::SmallVec;

use super::budget::INDEX_STEPS;
use super::neighbourhood::Neighbourhood;
use super::track::TrackId;
use crate::model::{Length, Slot, Window};
use crate::schedule::{
    Demand, Direction, Footprints, Offer, PageNumber, ResourceId, Scan, TILE_RESOURCES, Wanted,
};

/// A domain stops growing once so many of its pages have a free seat. A task with that much room is
/// hardly ever the reason why a search fails.
const ROOMY_PAGES: usize = 6;

/// The newcomer's domain begins to leave out useless pages once it has so many. Most have fewer.
const PAGES_BEFORE_PRUNING: usize = 2;

/// A domain also stops growing once reading it has taken this many steps.
const DOMAIN_STEPS: u64 = 40_000;

#[derive(Default)]
pub(super) struct Domain {
    pub pages: Vec<Rc<DomainPage>>,
    /// Whether the demand has starts in other pages too. A search that fails for lack of a seat for
    /// this task then proves nothing.
    pub is_partial: bool,
    /// Whether pages are left out that this one task could never use. No other task can share it then.
    pub is_pruned: bool,
    /// About how many seats it has. It is exact if it is 0 or 1.
    pub size: u64,
    /// Whether the schedule has any free seat for a partial domain, and so it pays to look for more.
    has_free_seat: bool,
    /// The starts from which it has been [widened](Domain::widen).
    anchors: Vec<Slot>,
}

/// The part of a domain whose starts are in one page.
pub(super) struct DomainPage {
    /// The slots for which the resources are held, and those in which the clients attend.
    pub held: Footprints,
    pub attended: Footprints,
    pub starts: u64,
    /// For each claim, the resources that could serve it.
    pub claims: SmallVec<[Choices; 2]>,
    /// Whether any of those has a capacity.
    pub has_capacities: bool,
}

pub(super) struct Choices {
    pub places: u32,
    /// In the order of the resources.
    pub all: Vec<Choice>,
    /// Those of them that have a free start in the schedule.
    pub vacant: Vec<Choice>,
}

/// A resource that could serve a claim.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub resource: ResourceId,
    pub track: TrackId,
    /// The starts at which it is open.
    pub open: u64,
    /// The starts at which it is free in the schedule, before the search has changed anything.
    pub free: u64,
}

impl Choices {
    #[inline]
    pub fn find(&self, resource: ResourceId) -> Option<&Choice> {
        // Most lists are a run of resources without a gap.
        let guess = resource.index().checked_sub(self.all.first()?.resource.index())?;
        if resource > self.all.last()?.resource {
            return None;
        }
        self.all.get(guess).filter(|choice| choice.resource == resource).or_else(|| {
            self.all.get(self.all.binary_search_by_key(&resource, |choice| choice.resource).ok()?)
        })
    }
}

impl Domain {
    /// Reads the domain of `demand`, and the stays that are in its way. A partial domain at least has
    /// the page of the start that the task has `now`, and one with a free seat if there is any.
    pub fn read(
        neighbourhood: &mut Neighbourhood<'_>,
        demand: &Demand,
        now: Option<Slot>,
        is_newcomer: bool,
    ) -> Domain {
        let (view, budget) = (neighbourhood.view, neighbourhood.budget);
        let direction = Direction::of(demand.prefer);
        let steps_before = budget.left().0;
        let mut domain = Domain::default();
        let may_prune = is_newcomer && view.peers.is_none();
        let mut roomy_pages = 0;
        let mut scan = view.scan(demand, Wanted::Open, Window::ALL, direction);
        while scan.advance() {
            // The newcomer has no free seat, so a page is of use to it only if someone there can move.
            if may_prune
                && domain.pages.len() >= PAGES_BEFORE_PRUNING
                && is_uncontested(neighbourhood, demand, scan.page)
            {
                domain.is_pruned = true;
                if direction == Direction::Forward {
                    let rest = demand.hull().not_before(scan.page.slots().to);
                    let Some(next) = view.first_contested(demand, rest) else { break };
                    let rest = rest.not_before(PageNumber::of(next).slots().from);
                    scan = view.scan(demand, Wanted::Open, rest, direction);
                }
                continue;
            }
            if roomy_pages == ROOMY_PAGES
                || steps_before - budget.left().0 > DOMAIN_STEPS
                || !domain.add(neighbourhood, demand, &scan)
            {
                domain.is_partial = true;
                break;
            }
            let suits_clients = || {
                demand.clients().is_empty()
                    || view.scan(demand, Wanted::Free, scan.page.slots(), direction).advance()
            };
            roomy_pages += usize::from(
                domain.pages.last().is_some_and(|page| page.has_free_start()) && suits_clients(),
            );
        }
        if domain.is_partial && !budget.is_spent() {
            if let Some(start) = now {
                domain.add_first(
                    neighbourhood,
                    demand,
                    Wanted::Open,
                    Window::at(start, Length::ONE),
                    direction,
                );
            }
            domain.has_free_seat =
                domain.add_first(neighbourhood, demand, Wanted::Free, Window::ALL, direction);
        }
        domain
    }

    /// Gives a partial domain the pages beside `slots`, which the search has given to another task.
    /// Tells whether it has grown.
    pub fn widen(
        &mut self,
        neighbourhood: &mut Neighbourhood<'_>,
        demand: &Demand,
        slots: Window,
    ) -> bool {
        let in_the_way = demand.main().starts_meeting(slots);
        if !self.is_partial || self.anchors.contains(&in_the_way.to) {
            return false;
        }
        self.anchors.push(in_the_way.to);
        let known = self.pages.len();
        for direction in [Direction::Forward, Direction::Backward] {
            let bounds = direction.beyond(Window::ALL, in_the_way);
            self.add_first(neighbourhood, demand, Wanted::Open, bounds, direction);
            if self.has_free_seat {
                self.add_first(neighbourhood, demand, Wanted::Free, bounds, direction);
            }
        }
        self.pages.len() > known
    }

    /// Adds the first page that has a `wanted` start in `bounds`, and tells whether there is one.
    fn add_first(
        &mut self,
        neighbourhood: &mut Neighbourhood<'_>,
        demand: &Demand,
        wanted: Wanted,
        bounds: Window,
        direction: Direction,
    ) -> bool {
        neighbourhood.budget.spend(INDEX_STEPS);
        let mut search = neighbourhood.view.scan(demand, wanted, bounds, direction);
        if !search.advance() {
            return false;
        }
        let mut whole_page =
            neighbourhood.view.scan(demand, Wanted::Open, search.page.slots(), direction);
        if self.pages.iter().all(|page| page.number() != search.page) && whole_page.advance() {
            self.add(neighbourhood, demand, &whole_page);
        }
        true
    }

    /// Adds the page at which `scan` has stopped, unless there is too much to read for it.
    fn add(
        &mut self,
        neighbourhood: &mut Neighbourhood<'_>,
        demand: &Demand,
        scan: &Scan<'_>,
    ) -> bool {
        let held = Footprints::held(demand.main(), scan.page);
        neighbourhood.budget.spend(INDEX_STEPS);
        if !neighbourhood.load(held.span(scan.starts), &demand.resources())
            || neighbourhood.budget.is_spent()
        {
            return false;
        }
        let mut page = DomainPage {
            held,
            attended: Footprints::attended(demand.main(), scan.page),
            starts: scan.starts,
            claims: SmallVec::new(),
            has_capacities: demand.resources().overlaps(neighbourhood.view.catalog().shared()),
        };
        for (position, claim) in demand.claims.iter().enumerate() {
            let rows = scan.rows(position).len();
            let mut all = Vec::with_capacity(rows * TILE_RESOURCES);
            scan.offers(position).for_each(|Offer { resource, starts, free }| {
                let choice = Choice {
                    resource,
                    track: neighbourhood.track_of(resource),
                    open: starts,
                    free,
                };
                all.push(choice);
            });
            let vacant = all.iter().copied().filter(|choice| choice.free != 0).collect();
            neighbourhood.budget.spend(all.len().div_ceil(2));
            page.claims.push(Choices { places: claim.places, all, vacant });
        }
        let seats =
            page.claims.iter().fold(page.starts.count_ones().into(), |seats: u64, claim| {
                seats.saturating_mul(claim.all.len() as u64)
            });
        self.size = self.size.saturating_add(seats);
        self.pages.push(Rc::new(page));
        true
    }
}

/// Whether nobody who might move is in the way of any start of `demand` in this page. Once the budget
/// is spent it does not look, and the answer is no.
fn is_uncontested(neighbourhood: &Neighbourhood<'_>, demand: &Demand, page: PageNumber) -> bool {
    let Neighbourhood { view, budget, .. } = *neighbourhood;
    if budget.is_spent() {
        return false;
    }
    budget.spend(INDEX_STEPS);
    view.first_contested(demand, page.slots().intersection(demand.hull())).is_none()
}

impl DomainPage {
    pub fn number(&self) -> PageNumber {
        self.held.page
    }

    /// Whether the schedule has a start at which every claim has a free resource.
    fn has_free_start(&self) -> bool {
        let free =
            |claim: &Choices| claim.vacant.iter().fold(0, |starts, choice| starts | choice.free);
        self.claims.iter().fold(self.starts, |starts, claim| starts & free(claim)) != 0
    }
}
