//! What a request does before anybody is given a seat, and what is wrong with it.

use reslot::{
    Action, Booking, CancelFrom, ClosureName, Confirm, Hold, Id, Request, Resource, Resources,
    Span, Window,
};

use super::model::{Bond, Closing, Model, Party, Seat, each};

/// The direct effect of a request.
#[derive(Default)]
pub struct Effect {
    /// The names of the reasons for which it must be refused, any one of which will do.
    pub faults: Vec<&'static str>,
    /// Who asks for a seat.
    pub seeker: Option<Id>,
    /// Whether the seeker waits if there is no room.
    pub may_wait: bool,
    /// Whether the seeker takes more or less than it did, so that others move for it to keep its start.
    pub is_resized: bool,
    /// Who lost a seat.
    pub displaced: Vec<Id>,
    /// For one who has begun and grows: what it holds so far, and a seeker for the slots that it gains.
    pub extension: Option<(Party, Party)>,
    /// The occurrences of a series that is booked or confirmed.
    pub occurrences: Vec<Id>,
    /// Who was cancelled, or has lapsed.
    pub cancelled: Vec<Party>,
    /// Who has begun, and sits where the request closes.
    pub staying: Vec<Id>,
    pub nothing_closed: bool,
    pub purged: u64,
}

impl Effect {
    pub fn fault(&mut self, name: &'static str, applies: bool) {
        self.faults.extend(applies.then_some(name));
    }
}

impl Model {
    /// Takes the direct effect. The model is of no further use if that has faults.
    pub fn take(&mut self, request: &Request) -> Effect {
        let mut effect = Effect::default();
        self.seq += 1;
        match &request.action {
            Action::Book(booking) if booking.repeat.is_some() => {
                self.book_series(booking, &mut effect)
            }
            Action::Book(booking) => self.book(booking, &mut effect),
            Action::Cancel(id)
            | Action::CancelFrom(CancelFrom { id, .. })
            | Action::Confirm(Confirm { id, .. })
                if self.is_series(id) =>
            {
                self.change_series(id, &request.action, &mut effect)
            }
            _ if request.id().is_some_and(|id| !self.parties.contains_key(id)) => {
                effect.faults.push("unknown-id");
            }
            Action::Reschedule(change) => self.reschedule(change, &mut effect),
            Action::Cancel(id) | Action::CancelFrom(CancelFrom { id, .. }) => {
                if let (Action::CancelFrom(cancel), Some(seat)) =
                    (&request.action, &self.parties[id].seat)
                {
                    effect.fault("invalid", seat.start < cancel.from);
                }
                effect.cancelled.extend(self.parties.remove(id))
            }
            Action::Confirm(confirm) => self.confirm(&confirm.id),
            Action::Pin(id) | Action::Unpin(id) => {
                let party = self.parties.get_mut(id).unwrap();
                let pinned = matches!(request.action, Action::Pin(_));
                party.revision += u64::from(party.terms.pinned != pinned);
                party.terms.pinned = pinned;
            }
            Action::Advance(now) => {
                effect.fault("past", now.0 < self.now);
                self.now = now.0;
                let lapsed = self
                    .parties
                    .extract_if(.., |_, party| party.hold.is_some_and(|until| until <= now.0));
                effect.cancelled = lapsed.map(|(_, party)| party).collect();
            }
            Action::Purge(before) => effect.purged = self.purge(before.0.min(self.now)),
            Action::Adjust(change) => {
                let settings = &mut self.settings;
                settings.prefer = change.prefer.unwrap_or(settings.prefer);
                settings.choose = change.choose.unwrap_or(settings.choose);
                settings.notice = change.notice.unwrap_or(settings.notice);
                settings.max_moves = change.max_moves.unwrap_or(settings.max_moves);
                settings.lead = change.lead.unwrap_or(settings.lead);
                settings.horizon = change.horizon.unwrap_or(settings.horizon);
                effect.fault(
                    "invalid",
                    settings.horizon.is_some_and(|horizon| horizon <= settings.lead),
                );
            }
            action => self.change_resources(action, &mut effect),
        }
        effect
    }

    fn book(&mut self, booking: &Booking, effect: &mut Effect) {
        let mut party = self.admit(booking, effect);
        let exact = booking
            .windows
            .iter()
            .filter(|window| booking.windows.len() == 1 && window.length() == booking.length);
        let start =
            booking.seat.as_ref().map(|seat| seat.start).or(exact.map(|window| window.from).next());
        effect.fault("invalid", booking.past && start.is_none());
        match start.filter(|start| booking.past && start.0 <= self.now) {
            Some(start) => {
                effect.fault("invalid", !self.may_start(booking, start.0));
                party.bond = Bond::Start(start);
                let is_meant = |seat: &Seat| {
                    booking.seat.iter().all(|named| named.resource == seat.resources[0])
                };
                let is_taken = !self.free_seats(&party).iter().any(is_meant);
                effect.faults.extend(["full", "client-busy"].iter().filter(|_| is_taken));
            }
            None => self.judge_terms(&party, effect),
        }
        self.parties.insert(booking.id.clone(), party);
        effect.seeker = Some(booking.id.clone());
        effect.may_wait = booking.wait;
    }

    /// The appointment that `booking` asks for, with what is wrong with its names and its hold.
    pub fn admit(&self, booking: &Booking, effect: &mut Effect) -> Party {
        effect.fault(
            "duplicate-id",
            self.parties.contains_key(&booking.id) || self.is_series(&booking.id),
        );
        effect.fault(
            "unknown-resource",
            !booking.also.iter().chain([&booking.resources]).all(|list| self.knows(list)),
        );
        let is_unknown = |seat: &reslot::Seat| !self.settings.resources.contains(&seat.resource);
        effect.fault("unknown-resource", booking.seat.as_ref().is_some_and(is_unknown));
        Party {
            hold: booking.hold.as_ref().map(|hold| self.lapse(hold, effect)),
            ..Party::new(booking.clone(), self.seq)
        }
    }

    /// The slot at which a hold that is asked for now would lapse.
    pub fn lapse(&self, hold: &Hold, effect: &mut Effect) -> u64 {
        let (until, fault) = match hold {
            Hold::For(Span::Slots(slots)) => (self.now.saturating_add(slots.0), "invalid"),
            Hold::Until(time) => (Model::slot(*time), "past"),
            _ => panic!("the model does not know {hold:?}"),
        };
        effect.fault(fault, until <= self.now);
        until
    }

    pub fn confirm(&mut self, id: &Id) {
        let party = self.parties.get_mut(id).unwrap();
        party.revision += u64::from(party.hold.take().is_some());
    }

    fn purge(&mut self, before: u64) -> u64 {
        let (count, now) = (self.parties.len(), self.now);
        self.closures.push(Closing {
            name: None,
            resources: Resources::All,
            window: Window::new(0, before),
            is_closed: false,
        });
        self.extra_hours
            .iter_mut()
            .for_each(|(_, window)| window.from = window.from.max(before.into()));
        self.parties.retain(|_, party| match &party.seat {
            Some(seat) => party.slots(seat).to.0 > before || party.held(seat).to.0 > now,
            None => party.terms.windows.iter().any(|window| window.to.0 > before),
        });
        (count - self.parties.len()) as u64
    }

    fn change_resources(&mut self, action: &Action, effect: &mut Effect) {
        match action {
            Action::Close(named, window) => self.close(None, named, *window, effect),
            Action::CloseNamed(closure) => {
                self.close(Some(&closure.name), &closure.resources, closure.window, effect)
            }
            Action::Reopen(named, window) => {
                effect.nothing_closed = !self.reopen(None, named, *window, effect)
            }
            Action::ReopenNamed(closure) => {
                effect.nothing_closed =
                    !self.reopen(Some(&closure.name), &closure.resources, closure.window, effect)
            }
            Action::SetClosures(change) => {
                self.reopen(Some(&change.name), &change.resources, change.period, effect);
                for window in &change.windows {
                    self.close(
                        Some(&change.name),
                        &change.resources,
                        window.intersection(change.period),
                        effect,
                    );
                }
            }
            Action::Open(opening) => {
                effect.fault("unknown-resource", !self.knows(&opening.resources));
                self.extra_hours.push((self.members(&opening.resources), opening.window));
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

    fn close(
        &mut self,
        name: Option<&ClosureName>,
        named: &Resources,
        window: Window,
        effect: &mut Effect,
    ) {
        effect.fault("unknown-resource", !self.knows(named));
        let is_there = |party: &&Party| {
            party.seat.iter().any(|seat| {
                each(party.slots(seat).intersection(window)).any(|slot| slot >= self.now)
                    && seat.resources.iter().any(|resource| self.includes(named, resource))
            })
        };
        let staying = self.parties.values().filter(|party| self.has_begun(party)).filter(is_there);
        effect.staying.extend(staying.map(|party| party.terms.id.clone()));
        self.closures.push(Closing {
            name: name.cloned(),
            resources: self.members(named),
            window,
            is_closed: true,
        });
    }

    /// Tells whether anything was closed there.
    fn reopen(
        &mut self,
        name: Option<&ClosureName>,
        named: &Resources,
        window: Window,
        effect: &mut Effect,
    ) -> bool {
        effect.fault("unknown-resource", !self.knows(named));
        let is_meant = |resource: &&Resource| {
            self.includes(named, resource) && (*named != Resources::All || self.serves(resource))
        };
        let closed = self.closures.iter().filter(|closing| closing.is_closed);
        let was_closed =
            closed.flat_map(|closing| each(closing.window.intersection(window))).any(|slot| {
                self.settings.resources.iter().filter(is_meant).any(|resource| match name {
                    Some(_) => self.is_closed_as(name, resource, slot),
                    None => self.is_closed(resource, slot),
                })
            });
        self.closures.push(Closing {
            name: name.cloned(),
            resources: self.members(named),
            window,
            is_closed: false,
        });
        was_closed
    }

    /// The resources that `named` stands for now.
    fn members(&self, named: &Resources) -> Resources {
        let listed =
            self.settings.resources.iter().filter(|resource| self.includes(named, resource));
        if *named == Resources::All { Resources::All } else { listed.collect() }
    }

    /// Notes what would keep `party` from having a seat even in an empty schedule.
    pub fn judge_terms(&self, party: &Party, effect: &mut Effect) {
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
        let bookable = self.bookable(&party.terms);
        if !starts().any(|start| {
            bookable.contains(start.into())
                || [Bond::MayKeep, Bond::Start].iter().any(|bond| party.bond == bond(start.into()))
        }) {
            effect.fault(
                "too-soon",
                starts().any(|start| (self.now..bookable.from.0).contains(&start)),
            );
            effect.fault("too-far", starts().any(|start| start >= bookable.to.0));
        }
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

    pub fn serves(&self, name: &Resource) -> bool {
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
