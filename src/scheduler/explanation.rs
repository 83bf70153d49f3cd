//! Says why there is no room, and what would work instead.

use std::collections::BTreeSet;

use super::decision::Decision;
use crate::model::{Bottleneck, Client, Reason, Refusal, Resource, Slot, Window};
use crate::schedule::{Claim, Demand, Direction, Invalid, Vacancies, Wanted};
use crate::solver::{Budget, Cause, Failure, MoveLimit, Steps};

/// The most seats that a refusal offers, and the most windows that it looks around for them.
const ALTERNATIVES: usize = 3;
const WINDOWS_LOOKED_AROUND: usize = 8;

/// The steps for finding out how many moves a booking would need beyond its limit.
const EXPLAINING: Steps = Steps(Budget::REQUEST.0 / 8);

/// The most names in a message.
const NAMES: usize = 5;

impl Decision<'_> {
    /// For a demand that would have no start even in an empty schedule.
    pub fn explain_no_window(&self, demand: &Demand) -> Refusal {
        let (terms, catalog) = (demand.terms(), self.schedule.catalog());
        let wording = catalog.wording();
        let asked = wording.window(terms.hull());
        let starts = || terms.windows().iter().map(|&window| demand.main().starts_inside(window));
        let bookable = self.view().bookable(terms);
        let has_start = |bounds: Window| {
            let mut starts = starts().map(|starts| starts.intersection(bounds));
            starts.any(|starts| catalog.has_start_on_stride(demand.stride(), starts))
        };
        let refusal = if starts().all(Window::is_empty) {
            let message =
                format!("the appointment is longer than any window that it has in {asked}");
            Refusal::new(Reason::WindowTooShort, message)
        } else if !has_start(Window::ALL) {
            let message =
                format!("no start on the appointment's step leaves it time to end in {asked}");
            Refusal::new(Reason::WindowTooShort, message)
        } else if has_start(Window::new(self.now, bookable.from)) {
            let message = format!(
                "it is too soon for {asked}: booking begins at {}, unless it is urgent",
                wording.slot(bookable.from)
            );
            Refusal::new(Reason::TooSoon, message)
        } else if has_start(Window::ALL.not_before(self.now)) {
            let message = format!(
                "{asked} is too far ahead: a start has to be before {}, unless it is urgent",
                wording.slot(bookable.to)
            );
            Refusal::new(Reason::TooFar, message)
        } else {
            let hint = self.clock.map(|clock| clock.slot).filter(|&clock| clock < self.now).map(|clock| {
                format!(". That is ahead of the system's clock, which says {}: if that is right, `rewind` the database", wording.slot(clock))
            });
            let message = format!(
                "it is too late for {asked}: booking begins at {}{}",
                wording.slot(self.now),
                hint.unwrap_or_default()
            );
            Refusal::new(Reason::Past, message)
        };
        self.with_alternatives(refusal, demand, terms.windows().iter().copied())
    }

    pub fn explain_no_room(
        &mut self,
        demand: &Demand,
        limit: MoveLimit,
        failure: Failure,
    ) -> Refusal {
        let proved = failure.at_least;
        let unlimited = match failure.cause {
            Cause::Limit => self.solve(demand, MoveLimit::ANY, EXPLAINING),
            _ => Err(failure),
        };
        let mut refusal = match unlimited {
            Ok(solution) if !limit.allows(solution.moves.len()) => {
                let (needed, MoveLimit(limit)) = (solution.cost(), limit);
                let others = if needed == 1 { "appointment" } else { "appointments" };
                let message = format!(
                    "making room would move {needed} other {others}, and the limit is {limit}"
                );
                Refusal::new(Reason::TooManyMoves { needed }, message)
            }
            Err(Failure { cause: Cause::Full, examined, bottleneck, .. }) => {
                return self.explain_full(demand, examined.hull(), bottleneck);
            }
            Err(failure) => gave_up(proved.max(failure.at_least)),
            Ok(_) => gave_up(proved),
        };
        refusal.bottleneck = self.bottleneck(demand, None).map(Box::new);
        refusal.message.extend(
            refusal
                .bottleneck
                .iter()
                .map(|bottleneck| format!("; the bottleneck is {}", names(bottleneck))),
        );
        let refusal = self.with_obstacles(refusal, demand);
        self.with_alternatives(refusal, demand, self.windows_to_come(demand))
    }

    /// For a demand that lies in a `stretch` that is proved to be full, perhaps for one `claim`.
    pub fn explain_full(&self, demand: &Demand, stretch: Window, claim: Option<usize>) -> Refusal {
        let (view, wording) = (self.view(), self.schedule.catalog().wording());
        let engagements = || view.all_engagements(demand).map(|(_, other)| other);
        let bottleneck = self.bottleneck(demand, claim);
        let is_down_to_clients = view
            .always_meets(demand, engagements().map(|other| other.compulsory_part()))
            || matches!(bottleneck, Some(Bottleneck::Clients(_)))
                && view.always_meets(demand, engagements().map(|other| other.slots()));
        let refusal = if is_down_to_clients && engagements().next().is_some() {
            let (clients, asked) =
                (self.engaged_clients(demand), wording.window(demand.terms().hull()));
            let message = format!(
                "every start in {asked} meets another appointment of {}, which cannot move",
                names(&clients)
            );
            Refusal {
                bottleneck: Some(Box::new(clients)),
                ..Refusal::new(Reason::ClientBusy, message)
            }
        } else {
            let whom = match &bottleneck {
                Some(resources @ Bottleneck::Resources(_)) => format!(" on {}", names(resources)),
                Some(clients) => format!(" around the other appointments of {}", names(clients)),
                None => String::new(),
            };
            let is_ever_open = |claim: &Claim| {
                // Only the hours and the closures count here, not the step or the buffers.
                let mut bare = Demand::of_claim(
                    Claim::new(claim.resources.clone(), claim.length),
                    demand.hull(),
                );
                bare.starts.clone_from(&demand.starts);
                view.scan(&bare, Wanted::Open, Window::ALL, Direction::Forward).advance()
            };
            let closed = !demand.claims.iter().all(is_ever_open) && !self.scan_limit.has_stopped();
            let cause = if closed {
                "no suitable resource is open for long enough".into()
            } else {
                self.shortage(demand, stretch)
            };
            let message = format!("no room{whom} in {}: {cause}", wording.window(stretch));
            Refusal {
                bottleneck: bottleneck.map(Box::new),
                ..Refusal::new(Reason::Full { stretch, closed }, message)
            }
        };
        let refusal = match refusal.reason {
            Reason::Full { closed: true, .. } => refusal,
            _ => self.with_obstacles(refusal, demand),
        };
        self.with_alternatives(refusal, demand, self.windows_to_come(demand))
    }

    fn shortage(&self, demand: &Demand, stretch: Window) -> String {
        let shortage = match demand.main() {
            _ if demand.is_simple() => "every seat that would help is taken or closed",
            _ if demand.claims.len() > 1 => "no rearrangement frees all that it needs at one time",
            claim if claim.places > 1 => "no rearrangement frees enough places",
            _ => "no rearrangement frees a long enough seat",
        };
        let frozen_until = self.view().frozen_until;
        let notice = if frozen_until > Slot(0) && stretch.from <= frozen_until {
            ", held by the clock,"
        } else {
            ""
        };
        format!(
            "{shortage}, and those who sit there are pinned{notice} or have nowhere else to go in their own windows"
        )
    }

    /// What stands in the way: the `proved` claim, or one without a free seat of its own, or else
    /// the clients. It is not worth saying of a lone claim that accepts every resource.
    fn bottleneck(&self, demand: &Demand, proved: Option<usize>) -> Option<Bottleneck> {
        let has_no_seat = |claim: &Claim| {
            Vacancies::new(self.view(), &demand.only_for(claim))
                .first(Window::ALL, Direction::Forward)
                .is_none()
        };
        if !demand.terms().has_rare_ones() {
            return None;
        }
        let index = proved.or_else(|| demand.claims.iter().position(has_no_seat));
        let clients = || {
            Some(self.engaged_clients(demand))
                .filter(|clients| *clients != Bottleneck::Clients(Vec::new()))
        };
        let resources = match index {
            Some(0) if demand.claims.len() == 1 && demand.terms().resources().is_none() => {
                return None;
            }
            Some(index) => demand.claims.get(index)?.resources.clone(),
            None if clients().is_some() => return clients(),
            // Each has a free seat, but not at the same time.
            None => {
                demand.claims.iter().min_by_key(|claim| claim.resources.len())?.resources.clone()
            }
        };
        (!resources.is_empty())
            .then(|| Bottleneck::Resources(self.schedule.catalog().names(&resources)))
    }

    /// The clients of `demand` who have other appointments in its windows.
    fn engaged_clients(&self, demand: &Demand) -> Bottleneck {
        let engaged: BTreeSet<_> =
            self.view().all_engagements(demand).map(|(client, _)| client).collect();
        Bottleneck::Clients(engaged.into_iter().cloned().collect())
    }

    /// What has not passed of the demand's windows, where that is long enough.
    fn windows_to_come(&self, demand: &Demand) -> impl Iterator<Item = Window> {
        let windows = demand.terms().windows().iter().map(|window| window.not_before(self.now));
        windows.filter(|window| window.length() >= demand.main().length)
    }

    /// Adds the free seats nearest to `windows` that `demand` would admit if those were wider.
    fn with_alternatives(
        &self,
        mut refusal: Refusal,
        demand: &Demand,
        windows: impl Iterator<Item = Window>,
    ) -> Refusal {
        let (view, catalog) = (self.view(), self.schedule.catalog());
        let anytime = demand.starting_in(
            demand.main().starts_inside(Window::ALL).intersection(view.bookable(demand.terms())),
        );
        let vacancies = Vacancies::new(view, &anytime);
        let mut found = Vec::new();
        for window in windows.take(WINDOWS_LOOKED_AROUND) {
            let earlier = vacancies.first(Window::ALL.before(window.from), Direction::Backward);
            let later = vacancies.first(Window::ALL.not_before(window.from), Direction::Forward);
            for seat in earlier.into_iter().chain(later) {
                let stretched = window.hull(Window::at(seat.start, demand.main().length));
                found.push((stretched.length().0 - window.length().0, seat));
            }
        }
        found.sort_unstable();
        for (_, seat) in found {
            if refusal.alternatives.len() < ALTERNATIVES
                && !refusal.alternatives.contains(&catalog.seat(seat))
            {
                refusal.alternatives.push(catalog.seat(seat));
                refusal.alternatives_also.push(catalog.also(Some(seat)));
            }
        }
        refusal
    }
}

/// The refusal of a search that has only proved that it takes `at_least` so many moves.
fn gave_up(at_least: u32) -> Refusal {
    let message = match at_least {
        0 => {
            "no seat was found before the search reached its limit, though there may be one".into()
        }
        1 => "no seat is free, and the search reached its limit before it found a way to make room"
            .into(),
        _ => format!(
            "there is no room within {}, and the search reached its limit before it found a way with more",
            if at_least == 2 { "one move".into() } else { format!("{} moves", at_least - 1) }
        ),
    };
    Refusal { at_least: Some(at_least), ..Refusal::new(Reason::GaveUp, message) }
}

/// `"ana" or "ben"`, and no more than a few.
fn names(bottleneck: &Bottleneck) -> String {
    let names: Vec<&str> = match bottleneck {
        Bottleneck::Resources(resources) => resources.iter().map(Resource::as_str).collect(),
        Bottleneck::Clients(clients) => clients.iter().map(Client::as_str).collect(),
    };
    let mut shown: Vec<_> = names.iter().take(NAMES).map(|name| format!("{name:?}")).collect();
    shown.extend((names.len() > NAMES).then(|| format!("{} more", names.len() - NAMES)));
    let last = shown.pop().unwrap_or_default();
    if shown.is_empty() { last } else { format!("{} or {last}", shown.join(", ")) }
}

/// The schedule has rejected a change that the scheduler believed to be sound.
impl From<Invalid> for Refusal {
    fn from(invalid: Invalid) -> Refusal {
        let message =
            format!("a defect in reslot stopped this request, and nothing has changed: {invalid}");
        Refusal::new(Reason::Defect, message)
    }
}
