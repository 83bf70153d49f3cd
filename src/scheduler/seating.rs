//! Asks the solver for a seat, and takes the step that follows from its answer.

use std::sync::Arc;

use super::decision::Decision;
use super::feasibility::check_resources;
use crate::model::{Id, Refusal, Via, Window};
use crate::schedule::{
    Assignment, Delta, Demand, Entry, Handle, Invalid, SeatSet, Status, Terms, Update, View, Wait,
    Watch,
};
use crate::solver::{self, Cause, Failure, MoveLimit, Solution, Steps};

/// An appointment that needs a seat.
pub(super) struct Seeker {
    pub handle: Handle,
    pub terms: Terms,
    /// Its id, if it is not in the schedule yet.
    pub new_id: Option<Id>,
}

impl Decision<'_> {
    pub fn seeker(&self, handle: Handle) -> Result<Seeker, Invalid> {
        Ok(Seeker { handle, terms: self.entry(handle)?.terms.clone(), new_id: None })
    }

    /// Seats someone who has not been told a time. Without room they wait, or are refused.
    pub fn seat_newcomer(
        &mut self,
        seeker: &Seeker,
        limit: MoveLimit,
        may_wait: bool,
    ) -> Result<(), Refusal> {
        let view = self.view();
        let demand = view.newcomer(&seeker.terms);
        if !view.has_start(&demand) {
            return Err(self.explain_no_window(&demand));
        }
        check_resources(&demand, self.schedule.catalog())?;
        if self.schedule.plan().is_some() && self.seat_by_plan(seeker, limit) {
            return Ok(());
        }
        let view = self.view();
        let findings = self.schedule.diary().findings();
        if !may_wait && let Some(stretch) = findings.dead_end_around(&demand, view.frozen_until) {
            return Err(self.explain_full(&demand, stretch, None));
        }
        match self.seat(seeker, &demand, limit, self.budget.left()) {
            Ok(()) => self.log.sum.via = Some(Via::Chain),
            Err(failure) if may_wait => {
                let watch = self.watch(&seeker.terms, failure.examined);
                self.wait(seeker, Wait { watch, ..Wait::default() })?
            }
            Err(failure) => {
                return Err(self.explain_no_room(&demand, limit, failure));
            }
        }
        Ok(())
    }

    /// Seats `seeker` if the solver finds room within so many `steps`.
    pub fn seat(
        &mut self,
        seeker: &Seeker,
        demand: &Demand,
        limit: MoveLimit,
        steps: Steps,
    ) -> Result<(), Failure> {
        let solution = self.solve(demand, limit, steps)?;
        // A step that is rejected has been noted as a defect, which decides the request's answer.
        self.seating(seeker, &solution, Delta::default())
            .and_then(|step| self.step(step))
            .map_err(|_| Failure::new(Cause::Effort, demand.seats()))
    }

    pub fn solve(
        &mut self,
        demand: &Demand,
        limit: MoveLimit,
        steps: Steps,
    ) -> Result<Solution, Failure> {
        let view = View::at(self.schedule, self.now, &self.scan_limit);
        self.budget
            .lend(steps, || solver::solve(view, demand, limit, self.budget, &mut self.dead_ends))
    }

    /// `step`, with the moves and the seat of `solution` added.
    #[inline]
    pub fn seating(
        &self,
        seeker: &Seeker,
        solution: &Solution,
        mut step: Delta,
    ) -> Result<Delta, Invalid> {
        step.updated = self.moves(&solution.moves)?;
        self.add_status(seeker, Status::Seated(solution.assignment), &mut step)?;
        Ok(step)
    }

    /// What someone watches whose search has `examined` some seats in vain: those, and the seats
    /// that are still beyond the horizon.
    pub fn watch(&self, terms: &Terms, mut examined: SeatSet) -> Watch {
        let view = self.view();
        examined
            .extend(&view.demand(terms, Window::ALL.not_before(view.bookable(terms).to)).seats());
        Watch::over(&examined)
    }

    pub fn wait(&mut self, seeker: &Seeker, wait: Wait) -> Result<(), Invalid> {
        self.give(seeker, Status::Waiting(Arc::new(wait)), Delta::default())
    }

    /// Takes `step`, with a new status for `seeker` added.
    #[inline(always)]
    pub fn give(
        &mut self,
        seeker: &Seeker,
        status: Status,
        mut step: Delta,
    ) -> Result<(), Invalid> {
        self.add_status(seeker, status, &mut step)?;
        self.step(step)
    }

    #[inline]
    fn add_status(&self, seeker: &Seeker, status: Status, step: &mut Delta) -> Result<(), Invalid> {
        match &seeker.new_id {
            Some(id) => step.added.push((
                seeker.handle,
                Entry::new(id.clone(), seeker.terms.clone(), status, self.seq),
            )),
            None => {
                step.updated.push(Update::new(seeker.handle, self.entry(seeker.handle)?, status))
            }
        }
        Ok(())
    }

    #[inline]
    pub fn moves(&self, moves: &[(Handle, Assignment)]) -> Result<Vec<Update>, Invalid> {
        moves
            .iter()
            .map(|&(handle, to)| Ok(Update::new(handle, self.entry(handle)?, Status::Seated(to))))
            .collect()
    }

    /// The most others that may move to seat someone with these terms.
    pub fn limit(&self, terms: &Terms) -> MoveLimit {
        terms.max_moves().map_or(self.usual_limit(), MoveLimit)
    }

    pub fn usual_limit(&self) -> MoveLimit {
        self.schedule.settings().max_moves.map_or(MoveLimit::ANY, MoveLimit)
    }
}
