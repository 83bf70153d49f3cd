//! When resources are open: in service, within their hours and not closed, whether taken or not.

use std::iter;

use smallvec::SmallVec;

use super::shift::Shift;
use super::{Claim, Direction, Entry, ResourceId, ResourceSet, Schedule};
use crate::model::{Length, Slot, Window};

/// Opening hours repeat weekly and clock changes yearly, so what has not been found in this many
/// openings in a row, which is years, will not be. A window may reach thousands of years ahead.
pub(crate) const OPENINGS: usize = 10_000;

/// Among more closures than this, it is not worth finding out which resources have the same.
const STRETCHES: usize = 64;

impl Schedule {
    /// Whether `resource` could serve `claim` at `start`, if nobody else were there.
    pub(crate) fn is_open_for(&self, claim: &Claim, resource: ResourceId, start: Slot) -> bool {
        let slots = Window::at(start, claim.length);
        self.shift_of(resource).is_some_and(|shift| self.is_within_hours(shift, slots))
            && self.closed_windows(resource, claim.footprint(start)).next().is_none()
    }

    /// Whether a seated appointment could still be given its seat, other appointments aside.
    pub(crate) fn is_sound(&self, entry: &Entry) -> bool {
        entry.assignment().is_some_and(|seat| {
            let mut claims = entry.terms.claims(&self.catalog).into_iter().zip(seat.resources());
            claims.all(|(claim, resource)| {
                claim.resources.contains(resource) && self.is_open_for(&claim, resource, seat.start)
            })
        })
    }

    /// Whether a seated appointment holds a resource at a time when that is beyond its capacity.
    pub(crate) fn is_overloaded(&self, entry: &Entry) -> bool {
        let mut shares =
            entry.stays().filter(|&(resource, _)| self.catalog.shared().contains(resource));
        shares.any(|(resource, held)| {
            self.loads.peak(resource, held) > self.catalog.capacity(resource).into()
        })
    }

    /// Whether `resource` is open throughout `window`.
    pub(crate) fn is_open(&self, resource: ResourceId, window: Window) -> bool {
        self.is_open_for(&Claim::new(ResourceSet::EMPTY, window.length()), resource, window.from)
    }

    /// The stretches of `window` that closures take from `resource`, in order.
    pub(crate) fn closed_windows(
        &self,
        resource: ResourceId,
        window: Window,
    ) -> impl Iterator<Item = Window> {
        let stretches = self.closed().stretches(window, Direction::Forward);
        stretches.filter(move |(_, closed)| closed.contains(resource)).map(|(stretch, _)| stretch)
    }

    /// The stretches of `window` in which `resource` is open, in order. Neighbours may touch.
    pub(crate) fn open_runs(
        &self,
        resource: ResourceId,
        window: Window,
    ) -> impl Iterator<Item = Window> {
        let shift = self.shift_of(resource);
        let unclosed = window.gaps(self.closed_windows(resource, window));
        unclosed
            .flat_map(move |gap| shift.into_iter().flat_map(move |shift| self.hours_in(shift, gap)))
    }

    /// `resources`, in groups that are open at the same times throughout `window`.
    pub(crate) fn open_alike(
        &self,
        resources: &ResourceSet,
        window: Window,
    ) -> SmallVec<[ResourceSet; 1]> {
        let shifts = self.catalog.shifts().iter().map(|shift| &shift.resources & resources);
        let mut groups: SmallVec<[_; 1]> = shifts.filter(|group| !group.is_empty()).collect();
        for (passed, (_, closed)) in self.closed().stretches(window, Direction::Forward).enumerate()
        {
            if passed == STRETCHES {
                return resources.iter().map(ResourceSet::from).collect();
            }
            for index in 0..groups.len() {
                if groups[index].overlaps(closed) && !groups[index].is_subset(closed) {
                    let part = &groups[index] & closed;
                    groups[index] -= closed;
                    groups.push(part);
                }
            }
        }
        groups
    }

    /// Whether one of `resources` is open for `length` slots on end in `window`.
    pub(crate) fn is_ever_open(
        &self,
        resources: &ResourceSet,
        window: Window,
        length: Length,
    ) -> bool {
        resources.iter().any(|resource| add_up_to(self.open_runs(resource, window), length))
    }

    /// How many open places there are in `window`.
    pub(crate) fn open_seats(&self, window: Window) -> u128 {
        let mut seats = 0;
        for (stretch, closed) in self.closed().stretches(window, Direction::Forward) {
            for shift in self.catalog.shifts() {
                let slots = self
                    .hours_in(shift, stretch)
                    .take(OPENINGS)
                    .map(|run| u128::from(run.length().0));
                let open = &shift.resources - closed;
                let shared = &open & self.catalog.shared();
                let places =
                    shared.iter().map(|resource| u128::from(self.catalog.capacity(resource)));
                seats += ((open.len() - shared.len()) as u128 + places.sum::<u128>())
                    * slots.sum::<u128>();
            }
        }
        seats
    }

    /// Whether all of `window` lies within the shift's hours.
    pub(super) fn is_within_hours(&self, shift: &Shift, window: Window) -> bool {
        let end = self
            .hours_in(shift, window)
            .try_fold(window.from, |end, run| (run.from == end).then_some(run.to));
        end == Some(window.to)
    }

    /// The stretches of `window` within the shift's hours, in order. Neighbours may touch.
    pub(super) fn hours_in(
        &self,
        shift: &Shift,
        mut window: Window,
    ) -> impl Iterator<Item = Window> {
        iter::from_fn(move || {
            let run = shift.first_open(window, Direction::Forward)?;
            window.from = run.to;
            Some(run)
        })
    }

    fn shift_of(&self, resource: ResourceId) -> Option<&Shift> {
        self.catalog.shifts().iter().find(|shift| shift.resources.contains(resource))
    }
}

/// Whether some of `runs` that touch each other are `length` slots long together.
pub(super) fn add_up_to(runs: impl Iterator<Item = Window>, length: Length) -> bool {
    let (mut open, mut openings) = (Window::new(Slot::MAX, Slot::MAX), 0);
    for run in runs {
        openings += usize::from(run.from != open.to);
        open = if run.from == open.to { open.hull(run) } else { run };
        if open.length() >= length || openings > OPENINGS {
            break;
        }
    }
    open.length() >= length
}
