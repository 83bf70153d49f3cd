//! Finding seats that are free: in service, within opening hours, not closed and not taken.

use super::roster::Shift;
use super::{Direction, Place, ResourceId, ResourceSet, Schedule};
use crate::model::{Length, Slot, Window};

/// After so many gaps that were too short, a search asks whether the opening hours are to blame.
const PATIENCE: usize = 1_000;

impl Schedule {
    /// Whether `lane` is open throughout `window`, taken or not.
    pub(crate) fn is_open(&self, lane: ResourceId, window: Window) -> bool {
        let shift = self.roster.shifts().iter().find(|shift| shift.lanes.contains(lane));
        shift.is_some_and(|shift| self.roster.is_open(shift, window))
            && !self.closures.stretches(window, Direction::Forward).any(|it| it.1.contains(lane))
    }

    /// The stretches of `window` in which `lane` is open, in order. Neighbours may touch.
    pub(crate) fn open_runs(
        &self,
        lane: ResourceId,
        window: Window,
    ) -> impl Iterator<Item = Window> {
        let shift = self.roster.shifts().iter().find(|shift| shift.lanes.contains(lane));
        (self.closures.stretches(window, Direction::Forward))
            .filter(move |(_, closed)| !closed.contains(lane))
            .flat_map(move |(rest, _)| {
                shift.into_iter().flat_map(move |it| self.hours_in(it, rest))
            })
    }

    /// The stretches of `window` within the shift's hours, in order. Neighbours may touch.
    fn hours_in(&self, shift: &Shift, mut window: Window) -> impl Iterator<Item = Window> {
        std::iter::from_fn(move || {
            let run = self.roster.first_open(shift, window, Direction::Forward)?;
            window.from = run.to;
            Some(run)
        })
    }

    /// Those of `lanes` that are free throughout `window`.
    pub(crate) fn free_lanes(&self, window: Window, lanes: &ResourceSet) -> ResourceSet {
        let mut untaken = lanes - &self.tree.taken(window);
        for (_, closed) in self.closures.stretches(window, Direction::Forward) {
            untaken = &untaken - closed;
        }
        let mut free = ResourceSet::EMPTY;
        for shift in self.roster.shifts() {
            if shift.lanes.overlaps(&untaken) && self.roster.is_open(shift, window) {
                free |= &(&shift.lanes & &untaken);
            }
        }
        free
    }

    /// The first seat in `window` at which `length` slots are free, on the lowest of `lanes`.
    pub(crate) fn first_fit(
        &self,
        mut window: Window,
        lanes: &ResourceSet,
        length: Length,
        direction: Direction,
    ) -> Option<Place> {
        let mut best: Option<Place> = None;
        for shift in self.roster.shifts() {
            let lanes = lanes & &shift.lanes;
            if let Some(place) = self.first_fit_in_shift(shift, window, &lanes, length, direction) {
                window = direction.ending_with(window, Window::at(place.start, length));
                if best.is_none_or(|best| best.start != place.start || place.lane < best.lane) {
                    best = Some(place);
                }
            }
        }
        best
    }

    fn first_fit_in_shift(
        &self,
        shift: &Shift,
        mut rest: Window,
        lanes: &ResourceSet,
        length: Length,
        direction: Direction,
    ) -> Option<Place> {
        for attempt in 0.. {
            let free = self.first_free(shift, rest, lanes, direction)?;
            if length == Length::ONE {
                return Some(free);
            }
            rest = direction.starting_with(rest, Window::at(free.start, Length::ONE));
            if rest.length() < length
                || attempt == PATIENCE && !holds(self.hours_in(shift, rest), length)
            {
                break;
            }
            let slots = direction.head(rest, length);
            if let Some(lane) = self.free_lanes(slots, lanes).first() {
                return Some(Place { start: slots.from, lane });
            }
            rest = direction.beyond(rest, self.hopeless_starts(slots, lanes, direction));
        }
        None
    }

    /// No lane is free throughout `slots`. Returns the longest head of it in which, for the same
    /// reason, no appointment of that length can begin: those that would all include its tail.
    fn hopeless_starts(&self, slots: Window, lanes: &ResourceSet, direction: Direction) -> Window {
        let (mut known, mut most) = (1, slots.length().0);
        while known < most {
            let count = (known + most).div_ceil(2);
            let tail = direction.beyond(slots, direction.head(slots, Length(count - 1)));
            if self.free_lanes(tail, lanes).is_empty() {
                known = count;
            } else {
                most = count - 1;
            }
        }
        direction.head(slots, Length(known))
    }

    /// Whether one of `lanes` is open for `length` slots on end in `window`, taken or not.
    pub(crate) fn is_ever_open(&self, lanes: &ResourceSet, window: Window, length: Length) -> bool {
        lanes.iter().any(|lane| holds(self.open_runs(lane, window), length))
    }

    /// Leaps in turn over what is closed and what is taken, until a seat is neither.
    fn first_free(
        &self,
        shift: &Shift,
        window: Window,
        lanes: &ResourceSet,
        direction: Direction,
    ) -> Option<Place> {
        self.closures.stretches(window, direction).find_map(|(mut rest, closed)| {
            let lanes = lanes - closed;
            loop {
                let place = self.tree.first_untaken(rest, &lanes, direction)?;
                rest = direction.starting_with(rest, Window::at(place.start, Length::ONE));
                let run = self.roster.first_open(shift, rest, direction)?;
                if run.contains(place.start) {
                    return Some(place);
                }
                rest = direction.starting_with(rest, run);
            }
        })
    }
}

/// Whether `runs` ever join up to `length` slots. Hours repeat weekly and clock changes yearly, so
/// the first few thousand openings settle it.
fn holds(runs: impl Iterator<Item = Window>, length: Length) -> bool {
    let (mut open, mut closings) = (Window::new(Slot::MAX, Slot::MAX), 0);
    for run in runs {
        closings += usize::from(run.from != open.to);
        open = if run.from == open.to { open.hull(run) } else { run };
        if open.length() >= length || closings > 4 * PATIENCE {
            break;
        }
    }
    open.length() >= length
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Settings;
    use crate::schedule::samples::{Stage, slots};
    use crate::schedule::{Entry, Member, Progress, Roster, SeatSet, Standing};

    /// A schedule, and the slots on each lane that are closed and that are taken.
    fn sample(stage: &mut Stage) -> (Schedule, [Vec<(ResourceId, Window)>; 2]) {
        let settings = Settings::numbered(130);
        let members = settings.resources.iter().cloned().map(Member::new).collect();
        let roster = Roster::new(settings, members, None);
        let mut schedule = Schedule::new(roster, SeatSet::default(), Progress::default());
        let (mut closed, mut taken) = (Vec::new(), Vec::new());
        for _ in 0..5 {
            let (lane, window) = (stage.lane(), stage.window());
            schedule.update_closures(window, |lanes| lanes.insert(lane));
            closed.push((lane, window));
        }
        for number in 0..60 {
            let entry = stage.entry(number, 5);
            let (place, slots) = (entry.place().unwrap(), entry.slots().unwrap());
            let handle = schedule.add(Entry { standing: Standing::Lifted, ..entry });
            if schedule.apply([(handle, Standing::Seated(place))]).is_ok() {
                taken.push((place.lane, slots));
            }
        }
        (schedule, [closed, taken])
    }

    #[test]
    fn free_seats_are_those_that_a_scan_finds() {
        let avoids = |obstacles: &[(ResourceId, Window)], lane, window| {
            !obstacles.iter().any(|it| it.0 == lane && it.1.overlaps(window))
        };
        for mut stage in Stage::all(60) {
            let (schedule, [closed, taken]) = sample(&mut stage);
            let is_free =
                |lane, window| avoids(&closed, lane, window) && avoids(&taken, lane, window);
            for _ in 0..300 {
                let (window, lanes, lane) = (stage.window(), stage.lanes(), stage.lane());
                let length = Length(stage.random.u64(1..7));
                let fits = slots(window).filter_map(|start| {
                    let run = Window::at(start, length);
                    let lane = lanes.iter().find(|&lane| is_free(lane, run))?;
                    (run.length() == length && window.covers(run)).then_some(Place { start, lane })
                });
                let fits: Vec<_> = fits.collect();
                let fit = |direction| schedule.first_fit(window, &lanes, length, direction);
                assert_eq!(fit(Direction::Forward).as_ref(), fits.first());
                assert_eq!(fit(Direction::Backward).as_ref(), fits.last());
                let free = lanes.iter().filter(|&lane| is_free(lane, window));
                assert_eq!(schedule.free_lanes(window, &lanes), free.collect());
                assert_eq!(schedule.is_open(lane, window), avoids(&closed, lane, window));
                let open = slots(window).filter(|&it| avoids(&closed, lane, Window::at(it, 1)));
                assert!(schedule.open_runs(lane, window).flat_map(slots).eq(open));
            }
        }
    }
}
