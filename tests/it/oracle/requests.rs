//! What a request does before anybody is given a seat, and what is wrong with it.

use reslot::{Action, Booking, Id, Request, Reschedule, Resource, Resources, Window};

use super::model::{Model, Party, Seat, each};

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
    pub cancelled: Option<Party>,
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
            _ if request.id().is_some_and(|id| !self.parties.contains_key(id)) => {
                effect.faults.push("unknown-id");
            }
            Action::Reschedule(change) => self.reschedule(change, &mut effect),
            Action::Cancel(id) => effect.cancelled = self.parties.remove(id),
            Action::Pin(id) | Action::Unpin(id) => {
                let party = self.parties.get_mut(id).unwrap();
                let pinned = matches!(request.action, Action::Pin(_));
                party.revision += u64::from(party.terms.pinned != pinned);
                party.terms.pinned = pinned;
            }
            Action::Advance(now) => {
                effect.fault("past", now.0 < self.now);
                self.now = now.0;
            }
            Action::Purge(before) => effect.purged = self.purge(before.0.min(self.now)),
            Action::Adjust(change) => {
                let settings = &mut self.settings;
                settings.prefer = change.prefer.unwrap_or(settings.prefer);
                settings.choose = change.choose.unwrap_or(settings.choose);
                settings.notice = change.notice.unwrap_or(settings.notice);
                settings.max_moves = change.max_moves.unwrap_or(settings.max_moves);
            }
            action => self.change_resources(action, &mut effect),
        }
        effect
    }

    fn book(&mut self, booking: &Booking, effect: &mut Effect) {
        effect.fault("duplicate-id", self.parties.contains_key(&booking.id));
        effect.fault(
            "unknown-resource",
            !booking.also.iter().chain([&booking.resources]).all(|list| self.knows(list)),
        );
        let is_unknown = |seat: &reslot::Seat| !self.settings.resources.contains(&seat.resource);
        effect.fault("unknown-resource", booking.seat.as_ref().is_some_and(is_unknown));
        self.judge_terms(&Party::new(booking.clone(), 0), effect);
        self.parties.insert(booking.id.clone(), Party::new(booking.clone(), self.seq));
        effect.seeker = Some(booking.id.clone());
        effect.may_wait = booking.wait;
    }

    fn reschedule(&mut self, change: &Reschedule, effect: &mut Effect) {
        let old = self.parties[&change.id].clone();
        let mut new = Party { revision: old.revision + 1, ..old.clone() };
        let terms = &mut new.terms;
        terms.windows = change.windows.clone().unwrap_or(terms.windows.clone());
        terms.length = change.length.unwrap_or(terms.length);
        terms.resources = change.resources.clone().unwrap_or(terms.resources.clone());
        terms.pinned = change.pinned.unwrap_or(terms.pinned);
        terms.prefer = change.prefer.or(terms.prefer);
        terms.max_moves = change.max_moves.or(terms.max_moves);
        terms.note = change.note.clone().unwrap_or(terms.note.clone());
        terms.clients = change.clients.clone().unwrap_or(terms.clients.clone());
        terms.also = change.also.clone().unwrap_or(terms.also.clone());
        terms.before = change.before.unwrap_or(terms.before);
        terms.after = change.after.unwrap_or(terms.after);
        terms.places = change.places.unwrap_or(terms.places);
        terms.step = change.step.unwrap_or(terms.step);
        terms.offset = change.offset.unwrap_or(terms.offset);
        // With other further resources, it keeps its time and its main resource if it can.
        let kept = old.seat.as_ref().filter(|_| change.also.is_some());
        terms.seat = kept.map(|seat| reslot::Seat::new(&seat.resources[0], seat.start));
        effect.fault("stale", change.revision.is_some_and(|it| it.0 != old.revision));
        effect.fault(
            "unknown-resource",
            change.resources.iter().chain(change.also.iter().flatten()).any(|it| !self.knows(it)),
        );
        let stays = old.seat.as_ref().is_some_and(|seat| self.may_stay(&old, &new, seat));
        let Reschedule {
            windows,
            length,
            resources,
            clients,
            also,
            before,
            after,
            places,
            step,
            offset,
            ..
        } = change;
        let asks = [
            windows.is_some(),
            resources.is_some(),
            clients.is_some(),
            also.is_some(),
            places.is_some(),
        ]
        .contains(&true)
            || [length, before, after, step, offset].iter().any(|slots| slots.is_some());
        if asks && !stays {
            new.lost = None;
            effect.fault("begun", self.has_begun(&old));
            self.judge_terms(&new, effect);
            effect.seeker = Some(change.id.clone());
            effect.may_wait = new.seat.take().is_none();
        }
        self.parties.insert(change.id.clone(), new);
    }

    fn purge(&mut self, before: u64) -> u64 {
        let (count, now) = (self.parties.len(), self.now);
        self.closures.push((Resources::All, Window::new(0, before), false));
        self.parties.retain(|_, party| match &party.seat {
            Some(seat) => party.slots(seat).to.0 > before || party.held(seat).to.0 > now,
            None => party.terms.windows.iter().any(|window| window.to.0 > before),
        });
        (count - self.parties.len()) as u64
    }

    fn change_resources(&mut self, action: &Action, effect: &mut Effect) {
        match action {
            Action::Close(named, window) | Action::Reopen(named, window) => {
                effect.fault("unknown-resource", !self.knows(named));
                self.closures.push((
                    self.members(named),
                    *window,
                    matches!(action, Action::Close(..)),
                ));
            }
            Action::AddResource(name) => {
                effect.fault(
                    "duplicate-resource",
                    self.serves(name) || self.groups.contains_key(name),
                );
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
                let Resources::Only(names) = &self.members(&names.into()) else { return };
                self.own_hours.retain(|name, _| !names.contains(name));
                self.own_hours
                    .extend(names.iter().filter_map(|it| Some((it.clone(), hours.clone()?))));
            }
            Action::SetHours(_, hours) => self.hours = hours.clone(),
            Action::SetCapacity(change) => {
                effect.fault("unknown-resource", !self.knows(&change.resources));
                let named: Vec<_> = self
                    .in_service()
                    .filter(|resource| self.includes(&change.resources, resource))
                    .cloned()
                    .collect();
                self.capacities
                    .extend(named.into_iter().map(|resource| (resource, change.capacity)));
            }
            Action::SetGroup(change) => {
                if let Some(named @ Resources::Only(members)) = &change.resources {
                    effect.fault("unknown-resource", !self.knows(named));
                    self.groups.insert(change.group.clone(), members.clone());
                } else {
                    effect.fault("unknown-resource", self.groups.remove(&change.group).is_none());
                    let names_it = |list: &Resources| matches!(list, Resources::Only(names) if names.contains(&change.group));
                    effect.fault(
                        "invalid",
                        self.parties.values().any(|party| party.lists().any(names_it)),
                    );
                    effect.fault(
                        "invalid",
                        self.groups.values().any(|members| members.contains(&change.group)),
                    );
                }
            }
            _ => panic!("the model does not know {action:?}"),
        }
        let mut parties: Vec<_> =
            self.parties.values().filter(|party| !self.has_begun(party)).cloned().collect();
        parties.sort_by_key(|party| std::cmp::Reverse(party.booked));
        // First those whose seat is closed, and then, the latest booked first, those who do not fit.
        for is_kept in [Model::is_open_for, Model::is_free] {
            for party in &mut parties {
                if party.seat.as_ref().is_some_and(|seat| !is_kept(self, party, seat)) {
                    party.lost = party.seat.take();
                    effect.displaced.push(party.terms.id.clone());
                    self.parties.insert(party.terms.id.clone(), party.clone());
                }
            }
        }
    }

    /// The resources that `named` stands for now.
    fn members(&self, named: &Resources) -> Resources {
        let listed =
            self.settings.resources.iter().filter(|resource| self.includes(named, resource));
        if *named == Resources::All { Resources::All } else { listed.collect() }
    }

    /// Notes what would keep `party` from having a seat even in an empty schedule.
    fn judge_terms(&self, party: &Party, effect: &mut Effect) {
        let starts = || {
            party
                .terms
                .windows
                .iter()
                .copied()
                .flat_map(each)
                .filter(|&start| self.may_start(&party.terms, start))
        };
        effect.fault("window-too-short", starts().next().is_none());
        effect.fault("past", starts().all(|start| start < self.now));
        effect.fault("invalid", self.is_impossible(party));
    }

    /// Whether the resources that `party` lists are too small or too few.
    pub fn is_impossible(&self, party: &Party) -> bool {
        let listed = |list| self.in_service().filter(move |resource| self.includes(list, resource));
        let largest = listed(&party.terms.resources).map(|resource| self.capacity(resource)).max();
        largest.is_some_and(|largest| largest < party.terms.places)
            || party.lists().all(|list| listed(list).next().is_some())
                && self.assignments(party).is_empty()
    }

    /// Whether an appointment can keep `seat` under new terms. What it holds already is its own.
    fn may_stay(&self, old: &Party, new: &Party, seat: &Seat) -> bool {
        let others = self.others(new);
        let suits = |((list, old_list), resource): ((&Resources, _), &Resource)| {
            let gained = |new: Window, old: Window| {
                each(new).filter(move |&slot| !old.contains(slot.into()))
            };
            let has_room = |slot| {
                let load: u32 =
                    others.iter().map(|(other, taken)| other.takes(taken, resource, slot)).sum();
                let places = new.takes(seat, resource, slot);
                places <= old.takes(seat, resource, slot)
                    || load + places <= self.capacity(resource)
            };
            (is_same_list(list, old_list) || self.includes(list, resource))
                && gained(new.slots(seat), old.slots(seat)).all(|slot| self.is_open(resource, slot))
                && !gained(new.held(seat), old.held(seat))
                    .any(|slot| self.is_closed(resource, slot))
                && each(new.held(seat)).all(has_room)
        };
        self.may_start(&new.terms, seat.start.0)
            && new.terms.also.len() == old.terms.also.len()
            && new.lists().zip(old.lists()).zip(&seat.resources).all(suits)
            && !others.iter().any(|(other, taken)| {
                other.shares_a_client(new) && other.slots(taken).overlaps(new.slots(seat))
            })
    }

    fn serves(&self, name: &Resource) -> bool {
        self.in_service().any(|it| it == name)
    }

    pub fn knows(&self, resources: &Resources) -> bool {
        !matches!(resources, Resources::Only(names) if names.iter().any(|name| !self.serves(name) && !self.groups.contains_key(name)))
    }
}

/// Whether the two have the same names, in any order.
pub fn is_same_list(one: &Resources, other: &Resources) -> bool {
    match (one, other) {
        (Resources::Only(one), Resources::Only(other)) => {
            one.iter().all(|name| other.contains(name))
                && other.iter().all(|name| one.contains(name))
        }
        _ => one == other,
    }
}
