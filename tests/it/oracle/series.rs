//! A series is so many appointments, booked, confirmed or cancelled together.

use reslot::{Action, Booking, Id, Receipt, Refusal, Resource, Same, Window};

use super::Checked;
use super::model::{Model, Party, each};
use super::requests::Effect;
use super::search::Best;

impl Model {
    pub fn is_series(&self, id: &Id) -> bool {
        self.parties.values().any(|party| party.terms.series.as_ref() == Some(id))
    }

    pub fn book_series(&mut self, booking: &Booking, effect: &mut Effect) {
        let first = self.admit(booking, effect);
        let number = |name: &str| -> u64 {
            let mut parts = booking.repeat.as_ref().unwrap().as_str().split(';');
            parts.find_map(|part| part.strip_prefix(name)?.parse().ok()).unwrap()
        };
        for index in 0..number("COUNT=") {
            let (mut party, lag) = (first.clone(), index * number("INTERVAL="));
            party.terms.id = format!("{}#{}", booking.id, index + 1).into();
            party.terms.windows = booking
                .windows
                .iter()
                .map(|window| Window::at(window.from.0 + lag, window.length()))
                .collect();
            (party.terms.series, party.booked.1) = (Some(booking.id.clone()), index as usize);
            effect.fault(
                "duplicate-id",
                self.parties.contains_key(&party.terms.id) || self.is_series(&party.terms.id),
            );
            effect.occurrences.push(party.terms.id.clone());
            self.parties.insert(party.terms.id.clone(), party);
        }
    }

    pub fn change_series(&mut self, id: &Id, action: &Action, effect: &mut Effect) {
        let members = self.parties.values().filter(|party| party.terms.series.as_ref() == Some(id));
        let from = if let Action::CancelFrom(cancel) = action {
            cancel.from.0.max(self.now)
        } else {
            self.now
        };
        for party in members.cloned().collect::<Vec<_>>() {
            let end = party.terms.windows.iter().map(|window| window.to.0).max().unwrap();
            let is_later = match &party.seat {
                Some(seat) => seat.start.0 >= from,
                None => from == self.now || end.saturating_sub(party.terms.length.0) >= from,
            };
            if matches!(action, Action::Confirm(_)) {
                self.confirm(&party.terms.id);
                effect.occurrences.push(party.terms.id);
            } else if is_later {
                effect.cancelled.extend(self.parties.remove(&party.terms.id));
            }
        }
    }

    /// Narrows the occurrences of `booking` to the choice that `receipt` shows, and takes out those
    /// that it has skipped, which it returns.
    pub fn settle(
        &mut self,
        booking: &Booking,
        effect: &mut Effect,
        receipt: &Receipt,
    ) -> Checked<Vec<Party>> {
        ensure!(receipt.skipped.len() <= booking.may_skip as usize, "it skips more than it may");
        ensure!(
            booking.wait || receipt.occurrences.iter().all(|one| one.placed.is_some()),
            "it did not ask to wait"
        );
        let first = receipt.occurrences.first().ok_or("nothing is booked")?;
        if let Some(seat) = &first.placed {
            let lag = self.parties[&first.id].terms.windows[0].from.0 - booking.windows[0].from.0;
            let start = seat.start.0 - lag;
            ensure!(
                self.may_start(booking, start)
                    || booking.same.is_none_or(|same| same == Same::Resource),
                "the common time is outside the windows"
            );
            ensure!(
                self.includes(&booking.resources, &seat.resource),
                "the resource is not listed"
            );
            self.narrow(booking, &effect.occurrences, &seat.resource, start);
        }
        effect.occurrences.retain(|id| !receipt.skipped.contains(id));
        receipt
            .skipped
            .iter()
            .map(|id| self.parties.remove(id).ok_or(format!("{id} is no occurrence")))
            .collect()
    }

    /// Gives the occurrences what they have to have in common. `start` is that of the first.
    fn narrow(&mut self, booking: &Booking, occurrences: &[Id], resource: &Resource, start: u64) {
        for id in occurrences {
            let terms = &mut self.parties.get_mut(id).unwrap().terms;
            if matches!(booking.same, Some(Same::Resource | Same::Both)) {
                terms.resources = resource.into();
            }
            if matches!(booking.same, Some(Same::Time | Same::Both)) {
                let lag = terms.windows[0].from.0 - booking.windows[0].from.0;
                terms.windows = Window::at(start + lag, terms.length).into();
            }
        }
    }

    /// Checks that those who were `skipped` cannot be seated, where the answer has to be exact.
    pub fn judge_skipped(&self, skipped: &[Party]) -> Checked {
        for party in
            skipped.iter().filter(|party| self.is_exact(party) && self.limit(party) == usize::MAX)
        {
            ensure_same!(format!("seating {}", party.terms.id), self.best(party), Best::Impossible);
        }
        Ok(())
    }

    /// Checks that no choice seats enough occurrences, and tells whether the answer had to be exact.
    pub fn judge_refused_series(
        &self,
        booking: &Booking,
        effect: &Effect,
        refusal: &Refusal,
    ) -> Checked<bool> {
        let named = refusal.occurrence.as_deref();
        ensure!(named.is_some_and(|id| effect.occurrences.contains(id)), "it names no occurrence");
        let first = &self.parties[&effect.occurrences[0]];
        // A pinned or held occurrence does not make way for the next.
        if !self.is_exact(first)
            || self.limit(first) != usize::MAX
            || first.is_fixed()
            || self.settings.notice.0 > 0
        {
            return Ok(false);
        }
        let needed = effect.occurrences.len().saturating_sub(booking.may_skip as usize).max(1);
        let resources =
            self.in_service().filter(|resource| self.includes(&booking.resources, resource));
        for resource in resources.take(if matches!(booking.same, None | Some(Same::Time)) {
            1
        } else {
            usize::MAX
        }) {
            let starts = booking
                .windows
                .iter()
                .copied()
                .flat_map(each)
                .filter(|&start| self.may_start(booking, start));
            for start in starts.take(if matches!(booking.same, None | Some(Same::Resource)) {
                1
            } else {
                usize::MAX
            }) {
                let mut narrowed = self.clone();
                narrowed.narrow(booking, &effect.occurrences, resource, start);
                let parties: Vec<_> =
                    effect.occurrences.iter().map(|id| &narrowed.parties[id]).collect();
                ensure!(
                    narrowed.most_seated(&parties) < needed,
                    "it fits with {resource} and {start}"
                );
            }
        }
        Ok(true)
    }
}
