//! The part of the schedule that a search has looked at, lane by lane, and the effort it has left.

use std::collections::HashSet;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::model::Window;
use crate::schedule::{Direction, Handle, ResourceId, SeatSet};
use crate::solver::Diary;

/// The most appointments read for one window. Of a wider one, only the beginning is searched.
const WINDOW_STAYS: usize = 8_192;

/// An appointment's slots on one lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stay {
    pub slots: Window,
    /// `None` if it cannot be moved.
    pub mover: Option<Handle>,
}

#[derive(Clone)]
pub(super) struct Board<'a> {
    pub diary: Diary<'a>,
    /// For each lane, in order of time.
    rows: Vec<Vec<Stay>>,
    known: HashSet<Handle>,
    loaded: SeatSet,
    effort: u64,
}

impl<'a> Board<'a> {
    pub fn new(diary: Diary<'a>) -> Board<'a> {
        let rows = vec![Vec::new(); diary.schedule.roster().members().len()];
        Board { diary, rows, known: HashSet::new(), loaded: SeatSet::default(), effort: 0 }
    }

    pub fn allow(&mut self, steps: u64) {
        self.effort = steps;
    }

    pub fn spend(&mut self, steps: usize) {
        self.effort = self.effort.saturating_sub(steps as u64);
    }

    pub fn is_spent(&self) -> bool {
        self.effort == 0
    }

    pub fn loaded(&self) -> impl Iterator<Item = Window> {
        self.loaded.blocks(Window::ALL).map(|block| block.window)
    }

    /// Reads in who overlaps `window`, and returns how much of it that was possible for.
    pub fn load(&mut self, window: Window) -> Window {
        let (diary, most) = (self.diary, self.known.len() + WINDOW_STAYS);
        let all = diary.schedule.roster().in_service();
        let stretches = self.loaded.stretches(window, Direction::Forward);
        let missing: SmallVec<[_; 2]> =
            stretches.filter(|it| it.1.is_empty()).map(|it| it.0).collect();
        for stretch in missing {
            let stopped_at = diary.schedule.tree().visit(
                stretch,
                None,
                |_| true,
                |slot, cell| {
                    if self.known.len() >= most || self.is_spent() {
                        return ControlFlow::Break(slot);
                    }
                    self.spend(1);
                    if let Some(entry) = diary.schedule.entry(cell.handle)
                        && let Some(slots) = entry.slots()
                        && self.known.insert(cell.handle)
                    {
                        let mover = diary.is_movable(entry).then_some(cell.handle);
                        self.put(cell.lane, Stay { slots, mover });
                    }
                    ControlFlow::Continue(())
                },
            );
            let end = stopped_at.break_value().unwrap_or(stretch.to);
            self.loaded.update(stretch.before(end), |lanes| *lanes |= all);
            if end < stretch.to {
                return window.before(end);
            }
        }
        window
    }

    /// The stays on `lane` that overlap `window`, which must have been loaded.
    pub fn stays(&self, lane: ResourceId, window: Window) -> &[Stay] {
        let row = self.rows.get(lane.index()).map_or(&[][..], Vec::as_slice);
        let rest = &row[row.partition_point(|stay| stay.slots.to <= window.from)..];
        &rest[..rest.partition_point(|stay| stay.slots.from < window.to)]
    }

    /// The longest stretches of `window` in which `lane` is open, as far as the effort lasts.
    pub fn open_runs(&mut self, lane: ResourceId, window: Window) -> SmallVec<[Window; 2]> {
        let mut runs = SmallVec::<[Window; 2]>::new();
        for run in self.diary.schedule.open_runs(lane, window) {
            self.spend(1);
            match runs.last_mut() {
                _ if self.is_spent() => break,
                Some(last) if last.to == run.from => last.to = run.to,
                _ => runs.push(run),
            }
        }
        runs
    }

    pub fn put(&mut self, lane: ResourceId, stay: Stay) {
        if let Some(row) = self.rows.get_mut(lane.index()) {
            row.insert(row.partition_point(|it| it.slots.from < stay.slots.from), stay);
        }
    }

    /// Takes off `lane` the stays that overlap `window`.
    pub fn take(&mut self, lane: ResourceId, window: Window) -> Vec<Stay> {
        let row = self.rows.get_mut(lane.index());
        row.map_or_else(Vec::new, |row| {
            row.extract_if(.., |it| it.slots.overlaps(window)).collect()
        })
    }
}

/// What is left of `window` between `obstacles`, which are in order and apart.
pub(super) fn gaps(
    window: Window,
    obstacles: impl Iterator<Item = Window>,
) -> impl Iterator<Item = Window> {
    let mut from = window.from;
    let gaps = obstacles.chain([Window::new(window.to, window.to)]).map(move |obstacle| {
        let gap = Window::new(from, obstacle.from).intersection(window);
        from = from.max(obstacle.to);
        gap
    });
    gaps.filter(|gap| !gap.is_empty())
}
