//! Joins the paper's plan to a real schedule.
//!
//! Job numbers are handles, and machine `i` is the `i`th resource that the database began with.
//! The plan knows nothing of pins, closures, the clock or what the solver has done, so each move
//! set that it proposes is checked against them here. An appointment that does not sit where the
//! plan has it is *off the plan*.

use super::decision::Decision;
use super::seating::Seeker;
use crate::model::{Length, Via, Window};
use crate::reservations::{Job, Machine, Plan, PlanChanges, Step};
use crate::schedule::{Assignment, Delta, Direction, Handle, Invalid, ResourceId, Schedule, View};
use crate::solver::{MoveLimit, Solution};

impl Decision<'_> {
    /// Asks the plan, and carries out its move set if everyone in it may go there.
    #[inline(never)]
    pub fn seat_by_plan(&mut self, seeker: &Seeker, limit: MoveLimit) -> bool {
        let Some((solution, plan)) = propose(self.view(), seeker) else { return false };
        let step = Delta { plan, via: Some(Via::Reservations), ..Delta::default() };
        limit.allows(solution.moves.len())
            && self
                .seating(seeker, &solution, step)
                .and_then(|mut step| self.try_step(&mut step))
                .is_ok()
    }

    /// Takes appointments out of the plan, and makes the moves that it then asks for if all are
    /// possible. Whoever does not make such a move is off the plan.
    pub fn withdraw(&mut self, handles: &[Handle], limit: MoveLimit) -> Result<(), Invalid> {
        let Some(mut overlay) = self.schedule.plan().cloned() else { return Ok(()) };
        let steps: Vec<_> = handles.iter().map(|handle| overlay.delete(handle.job())).collect();
        drop(overlay);
        let step = Delta { plan: PlanChanges::of(&steps), ..Delta::default() };
        if let [only] = &steps[..]
            && let Some(moves) = moves(self.view(), only)
                .filter(|moves| !moves.is_empty() && limit.allows(moves.len()))
            && self.try_step(&mut Delta { updated: self.moves(&moves)?, ..step.clone() }).is_ok()
        {
            return Ok(());
        }
        if step.plan.is_empty() { Ok(()) } else { self.step(step) }
    }
}

/// What the plan would do with another job, worked out on an overlay of it.
fn propose(view: View<'_>, seeker: &Seeker) -> Option<(Solution, PlanChanges)> {
    let (schedule, job) = (view.schedule, seeker.handle.job());
    let mut overlay = schedule.plan().filter(|_| seeker.terms.is_plain())?.clone();
    let is_free = |machine: Machine, slot| {
        let slots = Window::at(slot, Length::ONE);
        ResourceId::new(machine.0 as usize).is_some_and(|resource| {
            view.tree().first_above(resource, 0, slots, Direction::Forward).is_none()
                && schedule.rules().is_open(resource, slots)
        })
    };
    let window = seeker.terms.hull().intersection(view.bookable(&seeker.terms));
    let step = overlay.insert_where(job, window, is_free).ok()?;
    let assignment = seat(overlay.job(job)?).filter(|&seat| is_open(schedule, seat))?;
    Some((Solution { assignment, moves: moves(view, &step)? }, PlanChanges::of(&[step])))
}

/// The moves of seated appointments that carry out `step`, unless one is not allowed.
fn moves(view: View<'_>, step: &Step) -> Option<Vec<(Handle, Assignment)>> {
    let mut moves = Vec::new();
    for change in step.changes() {
        if let Some((before, after)) = change.before.zip(change.after)
            && let Some(to) = seat(after).filter(|&to| seat(before) != Some(to))
            && let Some(handle) = Handle::of_job(change.job)
            && let Some(occupant) = view.occupant(handle).filter(|occupant| occupant.seat != to)
        {
            if !is_open(view.schedule, to) || !occupant.is_movable() || to.start < view.frozen_until
            {
                return None;
            }
            moves.push((handle, to));
        }
    }
    Some(moves)
}

/// How many seated appointments are off the plan.
pub(super) fn off_plan(schedule: &Schedule, plan: &Plan) -> usize {
    let seats =
        schedule.entries().filter_map(|(handle, entry)| Some((handle, entry.assignment()?)));
    seats.filter(|&(handle, actual)| plan.job(handle.job()).and_then(seat) != Some(actual)).count()
}

fn is_open(schedule: &Schedule, seat: Assignment) -> bool {
    schedule.rules().is_open(seat.main, Window::at(seat.start, Length::ONE))
}

fn seat(job: Job) -> Option<Assignment> {
    Some(Assignment::new(job.slot(), ResourceId::new(job.machine().0 as usize)?))
}
