//! Finds one resource, or one time on the wall clock, that suits every occurrence of a series.
//!
//! Each choice is ranked by how many occurrences would have no free seat. The choices are then
//! tried in that order, so a series moves others only if no choice is free throughout.

use std::iter;

use super::decision::Decision;
use super::occurrences::{Series, later};
use crate::model::{Booking, Length, Reason, Refusal, Resources, Same, Slot, Window};
use crate::schedule::{Demand, Direction, ResourceId, Terms, Vacancies};

/// The most seats that one request looks for, and the most starts that it chooses among.
const PROBES: usize = 400_000;
const STARTS: usize = 10_000;

/// The probes that trying to book an occurrence is worth.
const BOOKING_PROBES: usize = 8;

/// Choices that lack this many more free seats than may be skipped all rank alike.
const FAR_FROM_FREE: usize = 4;

/// What all occurrences would have in common. The start is that of the first.
#[derive(Clone, Copy)]
struct Choice {
    resource: Option<ResourceId>,
    start: Option<Slot>,
}

impl Decision<'_> {
    pub fn book_alike(&mut self, series: &Series<'_>, same: Same) -> Result<(), Refusal> {
        let (booking, count) = (series.booking, series.lags.len());
        let demand = self.view().demand(&Terms::of(booking, self.schedule.catalog()), Window::ALL);
        let (ranked, mut is_complete) = self.rank_choices(series, &demand, same);
        let mut best: Option<Refusal> = None;
        let attempts = (PROBES / BOOKING_PROBES / count.max(1)).max(1);
        is_complete &= ranked.len() <= attempts;
        for choice in ranked.into_iter().take(attempts) {
            let Err(refusal) = self.book_occurrences(series, &self.narrowed(booking, choice))
            else {
                return Ok(());
            };
            // Only if every choice is proved to fail is the series.
            let is_open = |refusal: &Refusal| {
                matches!(refusal.reason, Reason::TooManyMoves { .. } | Reason::GaveUp)
            };
            best = best.filter(|best| is_open(best) || !is_open(&refusal)).or(Some(refusal));
            if self.scan_limit.has_stopped() {
                is_complete = false;
                break;
            }
        }
        // Without any choice, the first occurrence has the explanation.
        let Some(best) = best else { return self.book_occurrences(series, booking) };
        let what = if same == Same::Both { "resource and time" } else { same.name() };
        let message = format!("no one {what} suits the whole series; with the best, {best}");
        let reason = if is_complete || !best.reason.is_lack_of_room() {
            best.reason
        } else {
            Reason::GaveUp
        };
        // Another choice might need fewer moves than the one that is described.
        let at_least = (reason == Reason::GaveUp).then_some(0);
        Err(Refusal { reason, message, at_least, ..best })
    }

    /// The choices, best first, and whether those are all that matter.
    fn rank_choices(
        &self,
        series: &Series<'_>,
        demand: &Demand,
        same: Same,
    ) -> (Vec<Choice>, bool) {
        let mut resources: Vec<_> = demand.main().resources.iter().map(Some).collect();
        if let Some(workloads) = self.schedule.workloads(self.now) {
            resources.sort_by_key(|resource| resource.map(|resource| workloads.of(resource)));
        }
        let resources = if same == Same::Time { vec![None] } else { resources };
        let starts: Vec<_> = if same == Same::Resource {
            vec![None]
        } else {
            self.starts(demand).take(STARTS + 1).map(Some).collect()
        };
        let choices = starts
            .iter()
            .flat_map(|&start| resources.iter().map(move |&resource| Choice { resource, start }));
        // A seat that the booking names is the first choice.
        let named = series.booking.seat.as_ref().map(|seat| Choice {
            resource: self.schedule.catalog().id(&seat.resource).filter(|_| same != Same::Time),
            start: Some(seat.start).filter(|_| same != Same::Resource),
        });
        let named = named
            .filter(|named| resources.contains(&named.resource) && starts.contains(&named.start));
        let (mut ranked, mut probes) = (Vec::new(), 0);
        for choice in named.into_iter().chain(choices) {
            if probes > PROBES || self.scan_limit.has_stopped() {
                break;
            }
            let lacking = self
                .has_free_seats(series, demand, choice)
                .inspect(|_| probes += 1)
                .filter(|has_seat| !has_seat);
            match lacking
                .take((series.booking.may_skip as usize).saturating_add(FAR_FROM_FREE))
                .count()
            {
                // Occurrences that overlap each other may yet be in each other's way.
                0 if series.lags.len() == 1 || self.are_apart(series, demand, choice) => {
                    return (vec![choice], true);
                }
                lacking => ranked.push((lacking, choice)),
            }
        }
        ranked.sort_by_key(|&(lacking, _)| lacking);
        (
            ranked.into_iter().map(|(_, choice)| choice).collect(),
            probes <= PROBES && !self.scan_limit.has_stopped() && starts.len() <= STARTS,
        )
    }

    /// The starts that the first occurrence may take, the preferred ones first.
    fn starts(&self, demand: &Demand) -> impl Iterator<Item = Slot> {
        let direction = Direction::of(demand.prefer);
        let mut windows = demand.starts.iter().copied();
        iter::from_fn(move || direction.next(&mut windows)).flat_map(move |mut starts| {
            iter::from_fn(move || {
                let start =
                    self.schedule.catalog().first_on_stride(demand.stride(), starts, direction)?;
                starts = direction.beyond(starts, Window::at(start, Length::ONE));
                Some(start)
            })
        })
    }

    /// For each occurrence, whether it would have a free seat under `choice`.
    fn has_free_seats(
        &self,
        series: &Series<'_>,
        demand: &Demand,
        choice: Choice,
    ) -> impl Iterator<Item = bool> {
        let (view, catalog, length) = (self.view(), self.schedule.catalog(), series.booking.length);
        let demand =
            choice.resource.map_or_else(|| demand.clone(), |resource| demand.on(&resource.into()));
        let (windows, bookable) = (windows(&demand, choice), view.bookable(demand.terms()));
        series.lags.iter().map(move |&lag| {
            windows.iter().any(|&window| {
                let starts = demand.main().starts_inside(later(window, length, lag, catalog));
                Vacancies::new(view, &demand.starting_in(starts))
                    .first(bookable, Direction::Forward)
                    .is_some()
            })
        })
    }

    /// Whether no two occurrences can meet under `choice`.
    fn are_apart(&self, series: &Series<'_>, demand: &Demand, choice: Choice) -> bool {
        let (hull, claim) = (Window::hull_of(&windows(demand, choice)), demand.main());
        let reach = |&lag| {
            claim.footprints(claim.starts_inside(later(
                hull,
                claim.length,
                lag,
                self.schedule.catalog(),
            )))
        };
        series.lags.iter().map(reach).is_sorted_by(|earlier, later| earlier.to <= later.from)
    }

    /// The booking of the first occurrence under `choice`.
    fn narrowed(&self, booking: &Booking, choice: Choice) -> Booking {
        let mut booking = booking.clone();
        if let Some(resource) = choice.resource {
            booking.resources = Resources::Only(vec![self.schedule.catalog().name(resource)]);
        }
        if let Some(start) = choice.start {
            booking.windows = Window::at(start, booking.length).into();
        }
        booking
    }
}

/// The windows of the first occurrence under `choice`.
fn windows(demand: &Demand, choice: Choice) -> Vec<Window> {
    choice.start.map_or_else(
        || demand.terms().windows().to_vec(),
        |start| vec![Window::at(start, demand.main().length)],
    )
}
