//! Finding seats that are free: open, and not taken.

use std::slice;

use smallvec::SmallVec;

use super::open::add_up_to;
use super::shift::Shift;
use super::{Assignment, Claim, Direction, ResourceId, ResourceSet, Schedule};
use crate::model::{Length, Slot, Window};

/// After so many gaps that were too short, a search asks whether the opening hours are to blame.
const PATIENCE: usize = 1_000;

impl Schedule {
    /// The resources that could serve `claim` at `start` without moving anyone.
    pub(crate) fn free_resources(&self, claim: &Claim, start: Slot) -> ResourceSet {
        self.free_during(claim, claim.footprint(start), Window::at(start, claim.length))
    }

    /// The same for each of `claims`, which have one footprint.
    pub(crate) fn free_for_each(
        &self,
        claims: &[Claim],
        start: Slot,
    ) -> SmallVec<[ResourceSet; 2]> {
        let (mut free, Some(first)) = (SmallVec::new(), claims.first()) else {
            return SmallVec::new();
        };
        let footprint = first.footprint(start);
        let taken = self.tree.taken(footprint);
        free.extend(claims.iter().map(|claim| self.with_room(claim, footprint, &taken)));
        self.keep_open(&mut free, footprint, Window::at(start, first.length));
        free
    }

    /// The resources that could serve `claim` at `start`, whatever their opening hours.
    pub(crate) fn untaken_resources(&self, claim: &Claim, start: Slot) -> ResourceSet {
        self.free_during(claim, claim.footprint(start), Window::NONE)
    }

    /// The first of `starts` at which `claim` can be served without moving anyone, on the lowest
    /// resource that is free then.
    pub(crate) fn first_fit(
        &self,
        claim: &Claim,
        mut starts: Window,
        direction: Direction,
    ) -> Option<Assignment> {
        if let [only] = self.catalog.shifts()
            && claim.resources.is_subset(&only.resources)
        {
            return self.first_fit_in_shift(only, claim, starts, direction);
        }
        let mut best: Option<Assignment> = None;
        for shift in self.catalog.shifts() {
            let claim = claim.on(&claim.resources & &shift.resources);
            if let Some(fit) = self.first_fit_in_shift(shift, &claim, starts, direction) {
                starts = direction.ending_with(starts, Window::at(fit.start, Length::ONE));
                best = best
                    .filter(|best| best.start == fit.start && best.main < fit.main)
                    .or(Some(fit));
            }
        }
        best
    }

    /// Leaps to the next free slot, and if the gap there is too short, past what ends it.
    fn first_fit_in_shift(
        &self,
        shift: &Shift,
        claim: &Claim,
        mut starts: Window,
        direction: Direction,
    ) -> Option<Assignment> {
        for attempt in 0.. {
            let slots = Some(claim.slots(starts)).filter(|_| !starts.is_empty())?;
            let free = self.first_free_slot(shift, slots, claim, direction)?;
            if claim.is_one_slot() {
                return Some(free);
            }
            let rest = direction.starting_with(slots, Window::at(free.start, Length::ONE));
            starts = claim.starts_inside(rest);
            if starts.is_empty()
                || attempt == PATIENCE && !add_up_to(self.hours_in(shift, rest), claim.length)
            {
                break;
            }
            let start = direction.edge(starts);
            if let Some(resource) = self.free_resources(claim, start).first() {
                return Some(Assignment::new(start, resource));
            }
            let hopeless = self.hopeless_starts(claim, start, direction);
            starts = direction.beyond(starts, direction.head(starts, hopeless));
        }
        None
    }

    /// No resource is free for `claim` at `start`. Returns how many starts from there on fail for
    /// the same reason: they all need the far end of its footprint, and that alone is too much.
    fn hopeless_starts(&self, claim: &Claim, start: Slot, direction: Direction) -> Length {
        let (footprint, slots) = (claim.footprint(start), Window::at(start, claim.length));
        let (mut known, mut most) = (1, footprint.length().0);
        while known < most {
            let count = (known + most).div_ceil(2);
            let tail = |window| direction.beyond(window, direction.head(window, Length(count - 1)));
            if self.free_during(claim, tail(footprint), tail(slots)).is_empty() {
                known = count;
            } else {
                most = count - 1;
            }
        }
        Length(known)
    }

    /// Those of the claim's resources that have room and are not closed during `footprint`, and are
    /// within their hours during `slots`.
    fn free_during(&self, claim: &Claim, footprint: Window, slots: Window) -> ResourceSet {
        let mut free = self.with_room(claim, footprint, &self.tree.taken(footprint));
        self.keep_open(slice::from_mut(&mut free), footprint, slots);
        free
    }

    /// Those of the claim's resources that have room during `footprint`, in which some are `taken`.
    #[inline]
    fn with_room(&self, claim: &Claim, footprint: Window, taken: &ResourceSet) -> ResourceSet {
        let mut roomy = &claim.resources - taken;
        if claim.resources.overlaps(self.catalog.shared()) {
            for resource in (&claim.resources & self.catalog.shared()).iter() {
                if self.spare_places(resource, footprint) >= claim.places.into() {
                    roomy.insert(resource);
                }
            }
        }
        roomy
    }

    /// Takes out of each of `sets` what is closed during `footprint`, or outside its hours during
    /// `slots`.
    #[inline]
    fn keep_open(&self, sets: &mut [ResourceSet], footprint: Window, slots: Window) {
        let mut open = ResourceSet::EMPTY;
        for shift in self.catalog.shifts() {
            if sets.iter().any(|set| shift.resources.overlaps(set))
                && (slots.is_empty() || self.is_within_hours(shift, slots))
            {
                open |= &shift.resources;
            }
        }
        self.closed()
            .stretches(footprint, Direction::Forward)
            .for_each(|(_, closed)| open -= closed);
        sets.iter_mut().for_each(|set| *set &= &open);
    }

    /// Leaps in turn over what is closed and what is taken, until a seat is neither.
    fn first_free_slot(
        &self,
        shift: &Shift,
        window: Window,
        claim: &Claim,
        direction: Direction,
    ) -> Option<Assignment> {
        self.closed().stretches(window, direction).find_map(|(mut rest, closed)| {
            let resources = &claim.resources - closed;
            loop {
                let seat = self.first_unfilled(rest, &resources, claim.places, direction)?;
                rest = direction.starting_with(rest, Window::at(seat.start, Length::ONE));
                let run = shift.first_open(rest, direction)?;
                if run.contains(seat.start) {
                    return Some(seat);
                }
                rest = direction.starting_with(rest, run);
            }
        })
    }

    /// The first slot of `window` in which one of `resources` has so many `places` left, with the
    /// lowest such resource.
    #[inline]
    fn first_unfilled(
        &self,
        mut window: Window,
        resources: &ResourceSet,
        places: u32,
        direction: Direction,
    ) -> Option<Assignment> {
        let shared = self.catalog.shared();
        if !resources.overlaps(shared) {
            return self.tree.first_untaken(window, resources, direction);
        }
        let mut best = self.tree.first_untaken(window, &(resources - shared), direction);
        for resource in (resources & shared).iter() {
            window = best.map_or(window, |best| {
                direction.ending_with(window, Window::at(best.start, Length::ONE))
            });
            let has_room = |&(_, load): &(Window, u64)| {
                load + u64::from(places) <= self.catalog.capacity(resource).into()
            };
            let room = self.loads.stretches(resource, window, direction).find(has_room);
            let seat = room.map(|(stretch, _)| Assignment::new(direction.edge(stretch), resource));
            best = best
                .into_iter()
                .chain(seat)
                .min_by_key(|seat| (direction.rank(seat.start), seat.main));
        }
        best
    }

    /// How many places of `resource` nobody takes throughout `window`.
    pub(crate) fn spare_places(&self, resource: ResourceId, window: Window) -> u64 {
        if !self.catalog.shared().contains(resource) {
            return (!self.tree.is_taken(resource, window)).into();
        }
        u64::from(self.catalog.capacity(resource)).saturating_sub(self.loads.peak(resource, window))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Settings;
    use crate::schedule::samples::{Stage, slots};
    use crate::schedule::{Amendment, Delta, Header};

    /// A schedule, and the slots on each resource that are closed and that are taken.
    fn sample(stage: &mut Stage) -> (Schedule, [Vec<(ResourceId, Window)>; 2]) {
        let mut schedule = Schedule::new(Header::new(Settings::numbered(130))).unwrap();
        let (mut closed, mut taken) = (Vec::new(), Vec::new());
        for _ in 0..5 {
            let (resource, window) = (stage.resource(), stage.window());
            let amendment = Some(Box::new(Amendment::Close(Some(resource.into()), window)));
            schedule.apply(&Delta { amendment, ..Delta::default() }).unwrap();
            closed.push((resource, window));
        }
        for number in 0..60 {
            let entry = stage.entry(number, 5);
            let added = [(schedule.unused_handle(), entry.clone())].into();
            if schedule.apply(&Delta { added, ..Delta::default() }).is_ok() {
                taken.extend(entry.stays());
            }
        }
        (schedule, [closed, taken])
    }

    #[test]
    fn free_seats_are_those_that_a_scan_finds() {
        let avoids = |obstacles: &[(ResourceId, Window)], resource, window| {
            !obstacles.iter().any(|obstacle| obstacle.0 == resource && obstacle.1.overlaps(window))
        };
        for mut stage in Stage::all(60) {
            let (schedule, [closed, taken]) = sample(&mut stage);
            let is_free = |resource, window| {
                avoids(&closed, resource, window) && avoids(&taken, resource, window)
            };
            for _ in 0..600 {
                let (window, resources, resource) =
                    (stage.window(), stage.resources(), stage.resource());
                let mut claim = Claim::new(resources.clone(), Length(stage.random.u64(1..7)));
                [claim.before, claim.after] =
                    [(); 2].map(|()| Length(stage.random.u64(..6).saturating_sub(3)));
                let fits = slots(window).filter_map(|start| {
                    let run = Window::at(start, claim.length);
                    let held = Window::new(
                        start.saturating_sub(claim.before),
                        run.to.saturating_add(claim.after),
                    );
                    let resource = resources.iter().find(|&resource| is_free(resource, held))?;
                    (run.length() == claim.length && window.covers(run))
                        .then_some(Assignment::new(start, resource))
                });
                let fits: Vec<_> = fits.collect();
                let fit =
                    |direction| schedule.first_fit(&claim, claim.starts_inside(window), direction);
                assert_eq!(fit(Direction::Forward).as_ref(), fits.first());
                assert_eq!(fit(Direction::Backward).as_ref(), fits.last());
                let free = resources.iter().filter(|&resource| is_free(resource, window));
                let whole = Claim::new(resources.clone(), window.length());
                assert_eq!(schedule.free_resources(&whole, window.from), free.collect());
                assert_eq!(schedule.is_open(resource, window), avoids(&closed, resource, window));
                let open =
                    slots(window).filter(|&slot| avoids(&closed, resource, Window::at(slot, 1)));
                assert!(schedule.open_runs(resource, window).flat_map(slots).eq(open));
            }
        }
    }
}
