//! A schedule at a moment in time: who may still move, and where to.
//!
//! This is all that the solver sees of a schedule. It meets each appointment as an [`Occupant`], and
//! learns what that needs from its [`Demand`].

use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::{
    Assignment, Catalog, Claim, Demand, Direction, Entry, Handle, Load, Reach, ResourceId, Rules,
    Scan, ScanLimit, Schedule, SeatSet, Terms, Tree, Wanted,
};
use crate::model::{Client, Id, Length, Slot, Window};

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub schedule: &'a Schedule,
    /// Nothing is placed before this.
    pub now: Slot,
    /// The end of the notice period. Nobody moves out of or into the slots before it.
    pub frozen_until: Slot,
    pub scan_limit: &'a ScanLimit,
    pub peers: Option<&'a Peers>,
}

/// Appointments that the current request has displaced and seated again. Nobody has been told their
/// new seats yet, so they can make way for each other, whatever the notice period says.
#[derive(Default)]
pub(crate) struct Peers {
    /// Where each may go.
    pub demands: HashMap<Handle, Demand>,
    /// Whether the other appointments may move too.
    pub may_others_move: bool,
}

/// A seated appointment, as a search sees it.
#[derive(Clone, Copy)]
pub(crate) struct Occupant<'a> {
    view: View<'a>,
    entry: &'a Entry,
    pub handle: Handle,
    pub seat: Assignment,
}

impl<'a> View<'a> {
    pub fn new(schedule: &'a Schedule, scan_limit: &'a ScanLimit) -> View<'a> {
        View::at(schedule, schedule.now(), scan_limit)
    }

    /// The schedule as it would be after advancing to `now`.
    #[inline]
    pub fn at(schedule: &'a Schedule, now: Slot, scan_limit: &'a ScanLimit) -> View<'a> {
        let now = now.max(schedule.now());
        let frozen_until = now.saturating_add(schedule.catalog().notice());
        View { schedule, now, frozen_until, scan_limit, peers: None }
    }

    #[inline]
    pub fn catalog(self) -> &'a Catalog {
        self.schedule.catalog()
    }

    #[inline]
    pub fn tree(self) -> &'a Tree {
        self.schedule.diary().tree()
    }

    #[inline]
    pub fn rules(self) -> Rules<'a> {
        self.schedule.rules()
    }

    /// A scan of those starts of `demand` that are in `bounds`.
    #[inline(always)]
    pub fn scan(
        self,
        demand: &'a Demand,
        wanted: Wanted,
        bounds: Window,
        direction: Direction,
    ) -> Scan<'a> {
        Scan::new(self.schedule.diary(), self.scan_limit, demand, wanted, bounds, direction)
    }

    /// The appointment with this handle, if it is seated.
    #[inline(always)]
    pub fn occupant(self, handle: Handle) -> Option<Occupant<'a>> {
        let entry = self.schedule.entry(handle)?;
        Some(Occupant { view: self, entry, handle, seat: entry.assignment()? })
    }

    /// The same, if it may be moved.
    #[inline]
    pub fn mover(self, handle: Handle) -> Option<Occupant<'a>> {
        self.occupant(handle).filter(Occupant::is_movable)
    }

    /// Whether every appointment from the end of the notice period on may move anywhere in its windows,
    /// unless it [is immovable](Entry::is_immovable). The tree's [`Reach`](super::Reach) then tells the whole truth
    /// about those in `window`.
    pub fn is_ordinary(self, window: Window) -> bool {
        self.peers.is_none() && window.from >= self.schedule.progress().stranded_until
    }

    /// The part of `window` in which someone who can move might hold a seat.
    pub fn unfrozen(self, window: Window) -> Window {
        let is_simple = self.peers.is_none() && !self.schedule.diary().has_buffers();
        if is_simple { window.not_before(self.frozen_until) } else { window }
    }

    /// The starts that the lead and the horizon leave to someone with these terms.
    #[inline]
    pub fn bookable(self, terms: &Terms) -> Window {
        let settings = self.schedule.settings();
        if terms.is_urgent() {
            return Window::ALL.not_before(self.now);
        }
        let end = settings.horizon.map_or(Slot::MAX, |horizon| self.now.saturating_add(horizon));
        Window::new(self.now.saturating_add(settings.lead), end)
    }

    /// Where someone may go who has these terms, of the starts in `bounds`.
    #[inline(always)]
    pub fn demand(self, terms: &Terms, bounds: Window) -> Demand {
        Demand::new(terms, bounds, self.catalog())
    }

    /// Where someone who asks for a seat may go.
    #[inline(always)]
    pub fn newcomer(self, terms: &Terms) -> Demand {
        self.demand(terms, self.bookable(terms))
    }

    /// Where someone may go who keeps a `start` that they have, whatever the clock says.
    pub fn keeping(self, terms: &Terms, start: Slot) -> Demand {
        self.demand(terms, Window::at(start, Length::ONE))
    }

    /// Where someone may go who waits, perhaps because a closure took the seat `lost`.
    ///
    /// A displaced appointment is never given an earlier time inside the notice period, because the
    /// client might miss it. The lead and the horizon do not apply to it. If it is pinned or held,
    /// it waits for the very same seat.
    pub fn waiter(self, terms: &Terms, lost: Option<Assignment>) -> Demand {
        let Some(seat) = lost else { return self.newcomer(terms) };
        let earliest = seat.start.clamp(self.now, self.frozen_until);
        let mut demand = self.demand(terms, Window::ALL.not_before(earliest));
        demand.keeps = lost;
        if terms.is_fixed() { demand.exactly(seat) } else { demand }
    }

    /// The other appointments of the clients of `demand` that it would meet at any of `starts`,
    /// client by client.
    pub fn engagements(
        self,
        demand: &'a Demand,
        starts: Window,
    ) -> impl Iterator<Item = (&'a Client, Occupant<'a>)> {
        let clients = demand.clients().iter().filter(move |_| !starts.is_empty());
        clients.flat_map(move |client| {
            let attended = self.schedule.diary().attended(client, demand.main().slots(starts));
            let others = attended.filter(move |&(handle, _)| Some(handle) != demand.mover);
            others.filter_map(move |(handle, _)| Some((client, self.occupant(handle)?)))
        })
    }

    /// The same for all of its starts.
    pub fn all_engagements(
        self,
        demand: &'a Demand,
    ) -> impl Iterator<Item = (&'a Client, Occupant<'a>)> {
        demand.starts.iter().flat_map(move |&starts| self.engagements(demand, starts))
    }

    /// The seats that `demand` could take, and those of its clients' other appointments. Whether it
    /// has a free seat depends on no others.
    pub fn seats_that_matter(self, demand: &Demand) -> SeatSet {
        let mut seats = demand.seats();
        self.all_engagements(demand).for_each(|(_, other)| other.add_seat_to(&mut seats));
        seats
    }

    /// The first of `starts` at which someone who might move is in the way of `demand`. Before it, no
    /// move frees a seat. It does not know of [`Peers`].
    pub fn first_contested(self, demand: &'a Demand, starts: Window) -> Option<Slot> {
        if starts.is_empty() {
            return None;
        }
        let main = demand.main();
        let first_mover = self.tree().visit(
            main.footprints(starts),
            Some(&demand.resources()),
            Reach::has_movers,
            |slot, cell| match self.mover(cell.handle).is_some_and(|mover| mover.has_choice()) {
                true => ControlFlow::Break(slot),
                false => ControlFlow::Continue(()),
            },
        );
        let on_resources = first_mover
            .break_value()
            .map(|slot| main.starts_meeting(Window::at(slot, Length::ONE)).from);
        let engagements =
            self.engagements(demand, starts.before(on_resources.unwrap_or(Slot::MAX)));
        let movable = engagements.filter(|(_, other)| other.compulsory_part() != other.slots());
        let first = movable
            .map(|(_, other)| main.starts_during(other.slots()).from)
            .chain(on_resources)
            .min()?;
        Some(first.max(starts.from))
    }

    /// Whether the stride of `demand` allows any of its starts.
    #[inline]
    pub fn has_start(self, demand: &Demand) -> bool {
        demand
            .starts
            .iter()
            .any(|&starts| self.catalog().has_start_on_stride(demand.stride(), starts))
    }

    /// Whether the stride of `demand` allows `start`, and its clients are free then.
    pub fn can_start(self, demand: &Demand, start: Slot) -> bool {
        let slots = Window::at(start, demand.main().length);
        self.catalog().is_on_stride(demand.stride(), start)
            && self.rules().are_clients_free(demand.clients(), slots, demand.mover)
    }

    /// Whether the appointment would meet one of `obstacles` from every start of `demand`.
    pub fn always_meets(self, demand: &Demand, obstacles: impl Iterator<Item = Window>) -> bool {
        let obstacles = obstacles.filter(|slots| !slots.is_empty());
        let blocked =
            Window::joined(obstacles.map(|slots| demand.main().starts_during(slots)).collect(), 0);
        demand.starts.iter().all(|&starts| {
            let near = &blocked[blocked.partition_point(|window| window.to <= starts.from)..];
            let near = near.iter().copied().take_while(|window| window.from < starts.to);
            starts.gaps(near).all(|gap| !self.catalog().has_start_on_stride(demand.stride(), gap))
        })
    }
}

impl<'a> Occupant<'a> {
    pub fn id(&self) -> &'a Id {
        &self.entry.id
    }

    /// The slots in which it takes place.
    #[inline]
    pub fn slots(&self) -> Window {
        Window::at(self.seat.start, self.entry.terms.length())
    }

    /// What it takes of each resource that it holds.
    #[inline]
    pub fn loads(&self) -> impl Iterator<Item = Load> + use<'a> {
        self.entry.loads()
    }

    pub fn clients(&self) -> &'a [Client] {
        self.entry.terms.clients()
    }

    /// Whether it takes a single place in a single slot.
    pub fn is_simple(&self) -> bool {
        self.entry.terms.is_simple()
    }

    /// The claim for which it holds `resource`.
    pub fn claim_on(&self, resource: ResourceId) -> Option<Claim> {
        self.entry.claim_on(resource, self.view.catalog())
    }

    pub fn add_seat_to(&self, seats: &mut SeatSet) {
        self.entry.add_seat_to(seats);
    }

    #[inline]
    fn as_peer(&self) -> Option<&'a Demand> {
        self.view.peers?.demands.get(&self.handle)
    }

    #[inline]
    pub fn is_movable(&self) -> bool {
        let Occupant { view, entry, seat, .. } = self;
        if self.as_peer().is_some() {
            return true;
        }
        // Moving someone off a seat that is not sound would free nothing.
        let is_stranded = || view.rules().is_stranded(entry);
        view.peers.is_none_or(|peers| peers.may_others_move)
            && seat.start >= view.frozen_until
            && !entry.is_immovable()
            && (seat.start >= view.schedule.progress().stranded_until || !is_stranded())
    }

    /// Where it may be moved, if it [is movable](Occupant::is_movable). An appointment with clients or
    /// several resources would rather change a resource than its time.
    pub fn demand(&self) -> Demand {
        let terms = &self.entry.terms;
        let mut demand = self.as_peer().cloned().unwrap_or_else(|| {
            let mut demand =
                self.view.demand(terms, Window::ALL.not_before(self.view.frozen_until));
            demand.keeps =
                Some(self.seat).filter(|_| !terms.clients().is_empty() || !terms.also().is_empty());
            demand
        });
        demand.mover = Some(self.handle);
        demand
    }

    /// Whether it accepts a seat other than its own.
    pub fn has_choice(&self) -> bool {
        let demand = self.demand();
        demand.claims.iter().any(|claim| claim.resources.len() > 1)
            || demand.hull().length() > Length::ONE
    }

    /// The smallest window in which it stays wherever it is moved.
    #[inline]
    pub fn range(&self) -> Window {
        match self.as_peer() {
            Some(demand) => demand.main().slots(demand.hull()),
            None => self.entry.terms.hull().not_before(self.view.frozen_until),
        }
    }

    /// Its *compulsory part*: the slots in which it takes place wherever it is moved.
    pub fn compulsory_part(&self) -> Window {
        if !self.is_movable() {
            return self.slots();
        }
        let [earliest, latest] = [Direction::Forward, Direction::Backward]
            .map(|end| end.head(self.range(), self.entry.terms.length()));
        self.slots().intersection(earliest).intersection(latest)
    }
}
