//! What a request does before anybody is given a seat, and what is wrong with it.

use reslot::{Action, Booking, Id, Request, Reschedule, Resource, Resources, Seat, Window};

use super::model::{Client, Model};

/// The direct effect of a request.
#[derive(Default)]
pub struct Effect {
    /// The names of the reasons for which it must be refused, any one of which will do.
    pub faults: Vec<&'static str>,
    /// Who asks for a seat.
    pub seeker: Option<Id>,
    /// Whether the seeker waits if there is no room.
    pub may_wait: bool,
    /// Who lost a seat.
    pub displaced: Vec<Id>,
    pub cancelled: Option<Client>,
    pub purged: u64,
}

impl Effect {
    fn fault(&mut self, name: &'static str, applies: bool) {
        self.faults.extend(applies.then_some(name));
    }
}

impl Model {
    /// Takes the direct effect. The model is of no further use if that has faults.
    pub fn take(&mut self, request: &Request) -> Effect {
        let mut effect = Effect::default();
        self.seq += 1;
        match &request.action {
            Action::Book(booking) => self.book(booking, &mut effect),
            _ if request.id().is_some_and(|id| !self.clients.contains_key(id)) => {
                effect.faults.push("unknown-id");
            }
            Action::Reschedule(change) => self.reschedule(change, &mut effect),
            Action::Cancel(id) => effect.cancelled = self.clients.remove(id),
            Action::Pin(id) | Action::Unpin(id) => {
                let client = self.clients.get_mut(id).unwrap();
                let pinned = matches!(request.action, Action::Pin(_));
                client.revision += u64::from(client.terms.pinned != pinned);
                client.terms.pinned = pinned;
            }
            Action::Advance(now) => {
                effect.fault("past", now.0 < self.now);
                self.now = now.0;
            }
            Action::Purge(before) => effect.purged = self.purge(before.0.min(self.now)),
            Action::Adjust(change) => {
                let settings = &mut self.settings;
                settings.prefer = change.prefer.unwrap_or(settings.prefer);
                settings.notice = change.notice.unwrap_or(settings.notice);
                settings.max_moves = change.max_moves.unwrap_or(settings.max_moves);
            }
            action => self.change_resources(action, &mut effect),
        }
        effect
    }

    fn book(&mut self, booking: &Booking, effect: &mut Effect) {
        effect.fault("duplicate-id", self.clients.contains_key(&booking.id));
        effect.fault("unknown-resource", !self.knows(&booking.resources));
        let is_unknown = |seat: &Seat| !self.settings.resources.contains(&seat.resource);
        effect.fault("unknown-resource", booking.seat.as_ref().is_some_and(is_unknown));
        effect.fault("window-too-short", !fits(booking, 0));
        effect.fault("past", !fits(booking, self.now));
        self.clients.insert(booking.id.clone(), Client::new(booking.clone(), self.seq));
        effect.seeker = Some(booking.id.clone());
        effect.may_wait = booking.wait;
    }

    fn reschedule(&mut self, change: &Reschedule, effect: &mut Effect) {
        let old = self.clients[&change.id].clone();
        let mut new = Client { revision: old.revision + 1, ..old.clone() };
        let terms = &mut new.terms;
        terms.windows = change.windows.clone().unwrap_or(terms.windows.clone());
        terms.length = change.length.unwrap_or(terms.length);
        terms.resources = change.resources.clone().unwrap_or(terms.resources.clone());
        terms.pinned = change.pinned.unwrap_or(terms.pinned);
        terms.prefer = change.prefer.or(terms.prefer);
        terms.max_moves = change.max_moves.or(terms.max_moves);
        terms.note = change.note.clone().unwrap_or(terms.note.clone());
        terms.seat = None;
        effect.fault("stale", change.revision.is_some_and(|it| it.0 != old.revision));
        effect.fault("unknown-resource", change.resources.iter().any(|it| !self.knows(it)));
        effect.fault("window-too-short", !fits(&new.terms, 0));
        let stays = old.seat.as_ref().is_some_and(|seat| {
            let gained = Window::new(old.slots(seat).to, new.slots(seat).to);
            new.accepts(seat)
                && self.is_free(&new, seat)
                && (gained.is_empty() || self.is_open(&seat.resource, gained))
        });
        let asks =
            change.windows.is_some() || change.length.is_some() || change.resources.is_some();
        if asks && !stays {
            new.lost = None;
            effect.fault("begun", self.has_begun(&old));
            effect.fault("past", !fits(&new.terms, self.now));
            effect.seeker = Some(change.id.clone());
            effect.may_wait = new.seat.take().is_none();
        }
        self.clients.insert(change.id.clone(), new);
    }

    fn purge(&mut self, before: u64) -> u64 {
        let count = self.clients.len();
        self.clients.retain(|_, client| match &client.seat {
            Some(seat) => client.slots(seat).to.0 > before,
            None => client.terms.windows.iter().any(|window| window.to.0 > before),
        });
        (count - self.clients.len()) as u64
    }

    fn change_resources(&mut self, action: &Action, effect: &mut Effect) {
        match action {
            Action::Close(named, window) | Action::Reopen(named, window) => {
                effect.fault("unknown-resource", !self.knows(named));
                self.closures.push((named.clone(), *window, matches!(action, Action::Close(..))));
            }
            Action::AddResource(name) => {
                effect.fault("duplicate-resource", self.serves(name));
                self.retired.retain(|it| it != name);
                if !self.serves(name) {
                    self.settings.resources.push(name.clone());
                }
            }
            Action::RetireResource(name) => {
                effect.fault("unknown-resource", !self.serves(name));
                self.retired.push(name.clone());
                effect.fault("invalid", self.in_service().next().is_none());
            }
            Action::SetHours(named @ Resources::Only(names), hours) => {
                effect.fault("unknown-resource", !self.knows(named));
                self.own_hours.retain(|name, _| !names.contains(name));
                self.own_hours
                    .extend(names.iter().filter_map(|it| Some((it.clone(), hours.clone()?))));
            }
            Action::SetHours(_, hours) => self.hours = hours.clone(),
            _ => panic!("the model does not know {action:?}"),
        }
        for mut client in self.clients.clone().into_values() {
            let is_closed = |seat: &_| !self.is_open_for(&client, seat);
            if client.seat.as_ref().is_some_and(is_closed) && !self.has_begun(&client) {
                client.lost = client.seat.take();
                effect.displaced.push(client.terms.id.clone());
                self.clients.insert(client.terms.id.clone(), client);
            }
        }
    }

    fn serves(&self, name: &Resource) -> bool {
        self.in_service().any(|it| it == name)
    }

    pub fn knows(&self, resources: &Resources) -> bool {
        !matches!(resources, Resources::Only(names) if names.iter().any(|it| !self.serves(it)))
    }
}

/// Whether a window has room for the booking from `slot` on.
fn fits(booking: &Booking, slot: u64) -> bool {
    booking.windows.iter().any(|it| it.to.0.saturating_sub(it.from.0.max(slot)) >= booking.length.0)
}
