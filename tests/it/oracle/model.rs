//! The state of a schedule, and the rules about who may sit where.

use std::collections::BTreeMap;

use reslot::{Booking, Hours, Id, Resource, Resources, Seat, Settings, Window};

use super::Story;

/// Opening hours, with a plain statement of the slots that they leave open.
pub type Timetable = (Hours, fn(u64) -> bool);

/// An appointment.
#[derive(Clone, Debug)]
pub struct Client {
    pub terms: Booking,
    pub seat: Option<Seat>,
    /// The seat that a closure took, until it has another.
    pub lost: Option<Seat>,
    pub revision: u64,
    pub booked: u64,
}

impl Client {
    pub fn new(terms: Booking, booked: u64) -> Client {
        Client { terms, seat: None, lost: None, revision: 0, booked }
    }

    pub fn slots(&self, seat: &Seat) -> Window {
        Window::at(seat.start, self.terms.length)
    }

    /// Whether it sits on any of `slots` of `resource`.
    pub fn occupies(&self, resource: &Resource, slots: Window) -> bool {
        self.seat
            .as_ref()
            .is_some_and(|it| self.slots(it).overlaps(slots) && it.resource == *resource)
    }

    /// Whether its own terms allow `seat`.
    pub fn accepts(&self, seat: &Seat) -> bool {
        let slots = self.slots(seat);
        slots.length() == self.terms.length
            && self.terms.windows.iter().any(|window| window.covers(slots))
            && includes(&self.terms.resources, &seat.resource)
    }
}

#[derive(Clone)]
pub struct Model {
    /// Its resources are all that there ever were, in the order in which they first came.
    pub settings: Settings,
    pub retired: Vec<Resource>,
    /// Every closure (`true`) and reopening. The last one that applies counts.
    pub closures: Vec<(Resources, Window, bool)>,
    pub timetables: Vec<Timetable>,
    pub hours: Option<Hours>,
    pub own_hours: BTreeMap<Resource, Hours>,
    pub clients: BTreeMap<Id, Client>,
    pub now: u64,
    pub seq: u64,
}

impl Model {
    pub fn new(story: &Story) -> Model {
        Model {
            settings: story.settings.clone(),
            retired: Vec::new(),
            closures: Vec::new(),
            timetables: story.timetables.clone(),
            hours: None,
            own_hours: BTreeMap::new(),
            clients: BTreeMap::new(),
            now: 0,
            seq: 0,
        }
    }

    pub fn in_service(&self) -> impl Iterator<Item = &Resource> {
        self.settings.resources.iter().filter(|it| !self.retired.contains(it))
    }

    pub fn is_open(&self, resource: &Resource, slots: Window) -> bool {
        let hours = self.own_hours.get(resource).or(self.hours.as_ref());
        let timetable = self.timetables.iter().find(|(it, _)| Some(it) == hours);
        let is_open = |slot: u64| {
            let mut closures = self.closures.iter().rev();
            let last = closures.find(|it| it.1.contains(slot.into()) && includes(&it.0, resource));
            last.is_none_or(|it| !it.2) && timetable.is_none_or(|(_, is_open)| is_open(slot))
        };
        !self.retired.contains(resource) && (slots.from.0..slots.to.0).all(is_open)
    }

    pub fn is_open_for(&self, client: &Client, seat: &Seat) -> bool {
        self.is_open(&seat.resource, client.slots(seat))
    }

    pub fn has_begun(&self, client: &Client) -> bool {
        client.seat.as_ref().is_some_and(|seat| seat.start.0 < self.now)
    }

    pub fn is_short_notice(&self, seat: &Seat) -> bool {
        seat.start.0 < self.now.saturating_add(self.settings.notice.0)
    }

    pub fn is_movable(&self, client: &Client) -> bool {
        !client.terms.pinned && client.seat.as_ref().is_some_and(|it| !self.is_short_notice(it))
    }

    /// Whether `client` may be given `seat`, if nobody else is there.
    pub fn allows(&self, client: &Client, seat: &Seat) -> bool {
        let is_fair = match (&client.seat, &client.lost) {
            (Some(_), _) => self.is_movable(client) && !self.is_short_notice(seat),
            (None, Some(lost)) if client.terms.pinned => seat == lost,
            (None, Some(lost)) => seat.start == lost.start || !self.is_short_notice(seat),
            (None, None) => true,
        };
        is_fair
            && seat.start.0 >= self.now
            && client.accepts(seat)
            && self.is_open_for(client, seat)
    }

    /// Every seat that [`Model::allows`], by start and then in the order of the resources.
    pub fn seats(&self, client: &Client) -> Vec<Seat> {
        let windows = client.terms.windows.iter();
        let mut starts: Vec<u64> = windows.flat_map(|it| it.from.0..it.to.0).collect();
        starts.sort_unstable();
        starts.dedup();
        let seats = starts
            .into_iter()
            .flat_map(|start| self.in_service().map(move |resource| Seat::new(resource, start)));
        seats.filter(|seat| self.allows(client, seat)).collect()
    }

    /// Whether nobody but `client` sits where it would on `seat`.
    pub fn is_free(&self, client: &Client, seat: &Seat) -> bool {
        let mut others = self.clients.values().filter(|it| it.terms.id != client.terms.id);
        !others.any(|it| it.occupies(&seat.resource, client.slots(seat)))
    }

    pub fn free_seats(&self, client: &Client) -> Vec<Seat> {
        self.seats(client).into_iter().filter(|seat| self.is_free(client, seat)).collect()
    }

    /// How many others may move to seat `client`.
    pub fn limit(&self, client: &Client) -> usize {
        client.terms.max_moves.or(self.settings.max_moves).map_or(usize::MAX, |it| it as usize)
    }

    /// Whether the answer for `client` must be exact: it and all who could move take one slot.
    pub fn is_exact(&self, client: &Client) -> bool {
        let movable = self.clients.values().filter(|it| self.is_movable(it));
        movable.chain([client]).all(|it| it.terms.length.0 == 1)
    }

    /// The waiting list, first come first.
    pub fn waiting(&self) -> Vec<&Client> {
        let mut waiting: Vec<_> = self.clients.values().filter(|it| it.seat.is_none()).collect();
        waiting.sort_by_key(|client| client.booked);
        waiting
    }
}

pub fn includes(resources: &Resources, resource: &Resource) -> bool {
    match resources {
        Resources::Only(names) => names.contains(resource),
        _ => true,
    }
}
