//! What a reschedule means, and whether the appointment then needs a seat.

use reslot::{Length, Reschedule, Resource, Resources, Window};

use super::model::{Bond, Model, Party, Seat, each};
use super::requests::{Effect, is_same_list};

impl Model {
    pub fn reschedule(&mut self, change: &Reschedule, effect: &mut Effect) {
        let old = self.parties[&change.id].clone();
        let mut new = self.changed(&old, change, effect);
        effect.fault("stale", change.revision.is_some_and(|expected| expected.0 != old.revision));
        let mut lists = change.resources.iter().chain(change.also.iter().flatten());
        effect.fault(
            "unknown-resource",
            lists.any(|list| !self.knows(list))
                || change.seat.iter().any(|seat| !self.serves(&seat.resource)),
        );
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
            start,
            end,
            seat,
            ..
        } = change;
        let asks = [
            windows.is_some(),
            resources.is_some(),
            clients.is_some(),
            also.is_some(),
            places.is_some(),
            start.or(*end).is_some(),
            seat.is_some(),
        ]
        .contains(&true)
            || [length, before, after, step, offset].iter().any(|slots| slots.is_some());
        let unseated = Party { seat: None, lost: None, ..new.clone() };
        let is_named = |seat: &Seat| {
            change
                .seat
                .iter()
                .any(|named| (named.start, &named.resource) == (seat.start, &seat.resources[0]))
        };
        match &old.seat {
            _ if !asks || !effect.faults.is_empty() => {}
            Some(seat)
                if !self.has_begun(&old)
                    && !is_named(seat)
                    && self.free_seats(&unseated).iter().any(is_named) =>
            {
                (new, effect.seeker) = (unseated, Some(change.id.clone()));
            }
            Some(seat) if self.may_stay(&old, &new, seat) => {}
            Some(seat) if self.has_begun(&old) => self.extend(&old, &new, seat, effect),
            seat => {
                new = unseated;
                if let Some(seat) = seat {
                    let may_keep = self.may_start(&new.terms, seat.start.0);
                    new.bond = if may_keep && new.is_fixed() {
                        Bond::Start(seat.start)
                    } else {
                        Bond::MayKeep(seat.start)
                    };
                    new.terms.seat = None;
                }
                self.judge_terms(&new, effect);
                (effect.seeker, effect.may_wait) = (Some(change.id.clone()), seat.is_none());
                effect.is_resized =
                    (old.terms.length, old.terms.before, old.terms.after, old.terms.places)
                        != (new.terms.length, new.terms.before, new.terms.after, new.terms.places);
            }
        }
        self.parties.insert(change.id.clone(), new);
    }

    /// `old` with the terms that `change` gives it.
    fn changed(&self, old: &Party, change: &Reschedule, effect: &mut Effect) -> Party {
        let mut new = Party { revision: old.revision + 1, ..old.clone() };
        let terms = &mut new.terms;
        terms.length = change.length.unwrap_or(terms.length);
        terms.resources = change.resources.clone().unwrap_or(terms.resources.clone());
        terms.pinned = change.pinned.unwrap_or(terms.pinned);
        terms.prefer = change.prefer.or(terms.prefer.filter(|_| !change.clear_prefer));
        terms.max_moves = change.max_moves.or(terms.max_moves.filter(|_| !change.clear_max_moves));
        terms.note = change.note.clone().unwrap_or(terms.note.clone());
        terms.clients = change.clients.clone().unwrap_or(terms.clients.clone());
        terms.also = change.also.clone().unwrap_or(terms.also.clone());
        terms.before = change.before.unwrap_or(terms.before);
        terms.after = change.after.unwrap_or(terms.after);
        terms.places = change.places.unwrap_or(terms.places);
        terms.step = change.step.unwrap_or(terms.step);
        terms.offset = change.offset.unwrap_or(terms.offset);
        terms.urgent = change.urgent || terms.urgent && old.seat.is_none();
        terms.seat.clone_from(&change.seat);
        let hull = terms.windows.iter().fold((u64::MAX, 0), |hull, window| {
            (hull.0.min(window.from.0), hull.1.max(window.to.0))
        });
        let exact = (hull.1 - hull.0 == old.terms.length.0).then_some(hull.0.into());
        let own = old.seat.as_ref().or(old.lost.as_ref()).map(|seat| seat.start).or(exact);
        terms.windows = match (&change.windows, change.start, change.end) {
            (Some(windows), ..) => windows.clone(),
            (None, start, Some(end)) => {
                let window = Window::new(start.or(own).unwrap_or(end), end);
                effect.fault("invalid", window.is_empty());
                terms.length = change.length.unwrap_or(window.length());
                window.into()
            }
            (None, Some(start), None) => Window::at(start, terms.length).into(),
            (None, None, None) => terms
                .windows
                .iter()
                .map(|&window| self.followed(window, old, terms.length))
                .collect(),
        };
        if let Some(hold) = &change.hold {
            effect.fault("invalid", old.hold.is_none());
            new.hold = Some(self.lapse(hold, effect));
        }
        new
    }

    /// What becomes of a window of `party` when that gets a new `length`.
    fn followed(&self, window: Window, party: &Party, length: Length) -> Window {
        match &party.seat {
            _ if window.length() == party.terms.length => Window::at(window.from, length),
            Some(seat) if self.has_begun(party) && window.covers(party.slots(seat)) => {
                Window::new(window.from, window.to.max(seat.start.saturating_add(length)))
            }
            _ => window,
        }
    }

    /// One who has begun cannot stay as it is. All that can help is that others leave its new end.
    fn extend(&self, old: &Party, new: &Party, seat: &Seat, effect: &mut Effect) {
        let mut so_far = new.clone();
        (so_far.terms.length, so_far.terms.after) = (old.terms.length, Length(0));
        let grows = new.terms.length > old.terms.length && self.may_start(&new.terms, seat.start.0);
        effect.fault("begun", !grows || !self.may_stay(old, &so_far, seat));
        let gained = Window::new(old.slots(seat).to, new.slots(seat).to);
        let mut tail = new.terms.clone().before(0).step(1).length(gained.length());
        (tail.id, tail.windows) = ("its tail".into(), gained.into());
        let bond = Bond::Seat(Seat { start: gained.from, ..seat.clone() });
        effect.extension = Some((so_far, Party { bond, ..Party::new(tail, 0) }));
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
}
