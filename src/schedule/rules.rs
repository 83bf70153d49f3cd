//! The plain statement of each rule about who may sit where.
//!
//! | Rule | Stated by |
//! |---|---|
//! | An appointment lies in one of its windows, on resources from its lists | [`Terms::admits`] |
//! | It starts on its step | [`Catalog::is_on_stride`](super::Catalog::is_on_stride) |
//! | Its own slots are within the opening hours | [`Rules::first_outside_hours`] |
//! | No closure meets it or its buffers | [`Rules::first_closed`] |
//! | No resource is held beyond its capacity | [`Rules::first_crowded`] |
//! | No client is in two places | [`Rules::are_clients_free`] |
//!
//! Each looks at one seat. Applying a delta, loading a snapshot and `check` all use these
//! statements. Searches use [faster forms](super::Scan) that look at 64 starts at once, and debug
//! builds and tests compare those with the plain ones.

use super::index::runs;
use super::{
    Assignment, Claim, Demand, Diary, Direction, Entry, Handle, Invalid, Load, ResourceId,
    ResourceSet, Terms,
};
use crate::model::{Client, Length, Slot, Timetable, Window};

/// Where a stretch of time has more openings than this, the later ones are not counted among its
/// open seats. A window may reach thousands of years ahead.
const COUNTED_OPENINGS: usize = 10_000;

#[derive(Clone, Copy)]
pub(crate) struct Rules<'a>(pub &'a Diary);

/// The capacities that an appointment need not respect when it is seated. An appointment that had
/// begun when a capacity was lowered stays, and so may be beyond that capacity.
#[derive(Clone, Copy)]
pub(super) enum Exemption<'a> {
    None,
    /// It may keep what it held as this earlier version of itself.
    AsBefore(&'a Entry),
    /// It comes from a snapshot, which does not say in which order things happened.
    All,
}

impl<'a> Rules<'a> {
    /// The first slot of `window` that is outside both the opening hours and the extra hours of
    /// `resource`.
    pub fn first_outside_hours(
        self,
        resource: ResourceId,
        mut window: Window,
        direction: Direction,
    ) -> Option<Slot> {
        let timetable = self.0.catalog().timetable(resource)?;
        while !window.is_empty() {
            let slot = direction.edge(window);
            let (stretch, extra) = self.0.open_time().extra_hours().around(slot);
            let open = match extra.contains(resource) {
                true => Some(stretch),
                false => first_open(timetable, window, direction).filter(|run| run.contains(slot)),
            };
            let Some(open) = open else { return Some(slot) };
            window = direction.beyond(window, open);
        }
        None
    }

    /// The first slot of `window` in which `resource` is closed.
    #[inline]
    pub fn first_closed(
        self,
        resource: ResourceId,
        window: Window,
        direction: Direction,
    ) -> Option<Slot> {
        let mut stretches = self.0.open_time().closures().all().stretches(window, direction);
        let (stretch, _) = stretches.find(|(_, closed)| closed.contains(resource))?;
        Some(direction.edge(stretch))
    }

    /// The first slot in which the resource of `load` has too few places left for it.
    #[inline(always)]
    pub fn first_crowded(self, load: Load, direction: Direction) -> Option<Slot> {
        match self.0.catalog().capacity(load.resource).checked_sub(load.places) {
            Some(limit) => {
                self.0.tree().first_above(load.resource, limit.into(), load.slots, direction)
            }
            None => (!load.slots.is_empty()).then(|| direction.edge(load.slots)),
        }
    }

    /// Whether `clients` attend nothing during `slots`, apart from the appointment `own`.
    #[inline]
    pub fn are_clients_free(self, clients: &[Client], slots: Window, own: Option<Handle>) -> bool {
        let is_free = |client| self.0.attended(client, slots).all(|(other, _)| Some(other) == own);
        clients.iter().all(is_free)
    }

    #[inline]
    pub fn has_room(self, load: Load) -> bool {
        self.first_crowded(load, Direction::Forward).is_none()
    }

    pub fn is_closed(self, resource: ResourceId, window: Window) -> bool {
        self.first_closed(resource, window, Direction::Forward).is_some()
    }

    /// Whether `resource` could serve `claim` at `start`, if nobody else were there.
    pub fn is_open_for(self, claim: &Claim, resource: ResourceId, start: Slot) -> bool {
        let slots = Window::at(start, claim.length);
        self.0.catalog().in_service().contains(resource)
            && self.first_outside_hours(resource, slots, Direction::Forward).is_none()
            && !self.is_closed(resource, claim.footprint(start))
    }

    /// Whether `resource` is open throughout `window`.
    pub fn is_open(self, resource: ResourceId, window: Window) -> bool {
        self.is_open_for(&Claim::new(ResourceSet::EMPTY, window.length()), resource, window.from)
    }

    /// Whether `demand` could take `seat` without anyone moving. This is every rule together.
    pub fn is_free(self, demand: &Demand, seat: Assignment) -> bool {
        let suits = |(position, (claim, resource)): (usize, (&Claim, ResourceId))| {
            self.is_open_for(claim, resource, seat.start)
                && self.has_room(claim.load(resource, seat.start))
                && seat.resources().take(position).all(|earlier| earlier != resource)
        };
        let slots = Window::at(seat.start, demand.main().length);
        demand.admits(seat)
            && self.0.catalog().is_on_stride(demand.stride(), seat.start)
            && demand.claims.iter().zip(seat.resources()).enumerate().all(suits)
            && self.are_clients_free(demand.clients(), slots, demand.mover)
    }

    /// Whether a seated appointment could still be given its seat, other appointments aside.
    pub fn is_sound(self, entry: &Entry) -> bool {
        entry.assignment().is_some_and(|seat| {
            let mut claims = entry.terms.claims(self.0.catalog()).zip(seat.resources());
            claims.all(|(claim, resource)| {
                claim.resources.contains(resource) && self.is_open_for(&claim, resource, seat.start)
            })
        })
    }

    /// Whether a seated appointment holds a resource at a time when that is beyond its capacity.
    pub fn is_overloaded(self, entry: &Entry) -> bool {
        let mut shares =
            entry.loads().filter(|load| self.0.catalog().shared().contains(load.resource));
        shares.any(|load| !self.has_room(Load { places: 0, ..load }))
    }

    /// Whether a seated appointment is on a seat that is closed to it, or beyond a capacity.
    pub fn is_stranded(self, entry: &Entry) -> bool {
        !self.is_sound(entry) || self.is_overloaded(entry)
    }

    /// Checks the schedule's invariant for an appointment that is about to be entered.
    ///
    /// Opening hours, closures and steps are left to the scheduler, so that replaying a log needs no
    /// calendar.
    #[inline]
    pub(super) fn admit(self, entry: &Entry, exemption: Exemption<'_>) -> Result<(), Invalid> {
        let Some(seat) = entry.assignment() else { return Ok(()) };
        let catalog = self.0.catalog();
        let is_known = |resource: ResourceId| resource.index() < catalog.resources().len();
        let fits = |load: Load| match exemption {
            Exemption::All if catalog.shared().contains(load.resource) => true,
            Exemption::AsBefore(old) if catalog.shared().contains(load.resource) => {
                self.has_room_beyond(load, old)
            }
            _ => self.has_room(load),
        };
        let slots = Window::at(seat.start, entry.terms.length());
        let problem = if !entry.terms.admits(seat, catalog) || !seat.resources().all(is_known) {
            "is seated outside its windows or resources"
        } else if !entry.loads().all(fits) {
            "would share a seat"
        } else if !self.are_clients_free(entry.terms.clients(), slots, None) {
            "would have a client in two places"
        } else {
            return Ok(());
        };
        Err(Invalid::appointment(&entry.id, problem))
    }

    /// Checks the rules that [`Rules::admit`] leaves to the scheduler. An appointment that starts
    /// before `unbegun` may have stayed through a closure or a lower capacity.
    ///
    /// Opening hours, and a step in a calendar, are left out: a change to a time zone's rules can
    /// shift them under an appointment.
    pub(super) fn check_seat(self, entry: &Entry, unbegun: Slot) -> Result<(), Invalid> {
        let Some(seat) = entry.assignment() else { return Ok(()) };
        let catalog = self.0.catalog();
        let is_shut = |(claim, load): (Claim, Load)| {
            !claim.resources.contains(load.resource) || self.is_closed(load.resource, load.slots)
        };
        let problem = if catalog.calendar_settings().is_none()
            && !catalog.is_on_stride(entry.terms.stride(), seat.start)
        {
            "starts off its step"
        } else if seat.start < unbegun {
            return Ok(());
        } else if self.is_overloaded(entry) {
            "sits beyond a capacity"
        } else if entry.terms.claims(catalog).zip(entry.loads()).any(is_shut) {
            "sits on a resource that is closed to it"
        } else {
            return Ok(());
        };
        Err(Invalid::appointment(&entry.id, problem))
    }

    /// Whether there is room for as much of `load` as `old` did not hold already.
    fn has_room_beyond(self, load: Load, old: &Entry) -> bool {
        let kept =
            old.loads().filter(|held| held.resource == load.resource && held.places >= load.places);
        let mut gained = load.slots.gaps(kept.map(|held| held.slots));
        gained.all(|slots| self.has_room(Load { slots, ..load }))
    }

    /// Whether the seated appointment `own` can keep its seat under new `terms`. What it holds is
    /// its own, even if that has passed or been closed since.
    pub fn may_stay(self, own: Handle, terms: &Terms) -> bool {
        let catalog = self.0.catalog();
        let Some(entry) = self.0.table().get(own) else { return false };
        let Some(seat) = entry.assignment().filter(|&seat| terms.admits(seat, catalog)) else {
            return false;
        };
        let slots = Window::at(seat.start, terms.length());
        let is_listed = |((new, old), resource): ((Option<&ResourceSet>, _), _)| {
            new == old || new.is_none_or(|named| catalog.expand(named).contains(resource))
        };
        let can_grow = |(wanted, held): (Load, Load)| {
            let more_places = Load {
                slots: wanted.slots.intersection(held.slots),
                places: wanted.places.saturating_sub(held.places),
                ..wanted
            };
            let is_available = |slots| {
                self.has_room(Load { slots, ..wanted }) && !self.is_closed(wanted.resource, slots)
            };
            (more_places.places == 0 || self.has_room(more_places))
                && wanted.slots.gaps([held.slots].into_iter()).all(is_available)
                && slots
                    .gaps(entry.slots().into_iter())
                    .all(|gained| self.is_open(wanted.resource, gained))
        };
        terms.lists().zip(entry.terms.lists()).zip(seat.resources()).all(is_listed)
            && terms.loads(seat).zip(entry.loads()).all(can_grow)
            && (terms.stride() == entry.terms.stride()
                || catalog.is_on_stride(terms.stride(), seat.start))
            && self.are_clients_free(terms.clients(), slots, Some(own))
    }

    /// If the opening hours or a closure keep `resource` from serving `claim` at `start`: the starts
    /// from there on that fail for the same reason.
    pub fn shut_starts(
        self,
        claim: &Claim,
        resource: ResourceId,
        start: Slot,
        direction: Direction,
    ) -> Option<Window> {
        let open_time = self.0.open_time();
        if let Some(slot) =
            self.first_closed(resource, claim.footprint(start), direction.reversed())
        {
            return Some(claim.starts_meeting(open_time.closures().all().around(slot).0));
        }
        let slot =
            self.first_outside_hours(resource, Window::at(start, claim.length), direction)?;
        let same_extra_hours = open_time.extra_hours().around(slot).0;
        let rest = direction.starting_with(same_extra_hours, Window::at(slot, Length::ONE));
        let next_run = first_open(self.0.catalog().timetable(resource)?, rest, direction);
        Some(claim.starts_during(next_run.map_or(rest, |run| direction.up_to(rest, run))))
    }

    /// The same, if other appointments leave `resource` too few places.
    pub fn taken_starts(
        self,
        claim: &Claim,
        resource: ResourceId,
        start: Slot,
        direction: Direction,
    ) -> Option<Window> {
        // The last slot that is in the way rules out the most starts.
        let slot = self.first_crowded(claim.load(resource, start), direction.reversed())?;
        let rest = direction.starting_with(Window::ALL, Window::at(slot, Length::ONE));
        let limit = self.0.catalog().capacity(resource).checked_sub(claim.places);
        let room = limit
            .and_then(|limit| self.0.tree().first_within(resource, limit.into(), rest, direction));
        Some(claim.starts_meeting(
            room.map_or(rest, |slot| direction.up_to(rest, Window::at(slot, Length::ONE))),
        ))
    }

    /// The stretches of `window` in which `resource` is open, in order. Neighbours may touch.
    pub fn open_runs(
        self,
        resource: ResourceId,
        window: Window,
    ) -> impl Iterator<Item = Window> + 'a {
        let catalog = self.0.catalog();
        let window = if catalog.in_service().contains(resource) { window } else { Window::NONE };
        self.stretches(window).filter(move |(_, closed, _)| !closed.contains(resource)).flat_map(
            move |(stretch, _, extra)| {
                runs(catalog.timetable(resource).filter(|_| !extra.contains(resource)), stretch)
            },
        )
    }

    /// Makes a function that counts the open places in a window.
    pub fn open_seats(self) -> impl Fn(Window) -> u128 + 'a {
        let catalog = self.0.catalog();
        let groups = catalog.timetables();
        let places = |resources: &ResourceSet| {
            let shared = resources & catalog.shared();
            let capacities = shared.iter().map(|resource| u128::from(catalog.capacity(resource)));
            (resources.len() - shared.len()) as u128 + capacities.sum::<u128>()
        };
        move |window| {
            let mut seats = 0;
            for (stretch, closed, extra) in self.stretches(window) {
                for (timetable, resources) in &groups {
                    let unclosed = resources - closed;
                    let open = runs(*timetable, stretch).take(COUNTED_OPENINGS);
                    seats += places(&(&unclosed - extra))
                        * open.map(|run| u128::from(run.length().0)).sum::<u128>();
                    seats += places(&(&unclosed & extra)) * u128::from(stretch.length().0);
                }
            }
            seats
        }
    }

    /// Cuts `window` into stretches, each with the resources that are closed throughout it, and
    /// those that have extra hours.
    fn stretches(
        self,
        window: Window,
    ) -> impl Iterator<Item = (Window, &'a ResourceSet, &'a ResourceSet)> {
        let open_time = self.0.open_time();
        open_time.closures().all().stretches(window, Direction::Forward).flat_map(
            move |(part, closed)| {
                let parts = open_time.extra_hours().stretches(part, Direction::Forward);
                parts.map(move |(stretch, extra)| (stretch, closed, extra))
            },
        )
    }
}

fn first_open(timetable: &dyn Timetable, window: Window, direction: Direction) -> Option<Window> {
    match direction {
        Direction::Forward => timetable.first_open(window),
        Direction::Backward => timetable.last_open(window),
    }
}
