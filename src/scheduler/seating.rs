//! Asks the solver for a seat, and takes the step that follows from its answer.

use std::sync::Arc;

use super::decision::Decision;
use super::feasibility::check_resources;
use crate::model::{Id, Refusal, Via, Window};
use crate::schedule::{
    Assignment, Delta, Demand, Entry, Handle, Invalid, SeatSet, Status, Terms, Update, Wait, Watch,
};
use crate::solver::{self, Cause, Failure, MoveLimit, Solution, Steps, View};

/// A proof of this many layers is worth keeping.
const COSTLY_DEPTH: usize = 256;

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
        if demand.starts.iter().all(|&starts| view.on_step(&demand, starts).is_none()) {
            return Err(self.explain_no_window(&demand));
        }
        check_resources(&demand, self.schedule.catalog())?;
        if !may_wait && let Some(stretch) = self.schedule.known_full(&demand, view.frozen_until) {
            return Err(self.explain_full(&demand, stretch, None));
        }
        if self.seat_by_plan(seeker, limit) {
            return Ok(());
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
        let view = View::at(self.schedule, self.now);
        let (frozen_until, answer) = (
            view.frozen_until,
            self.budget.lend(steps, |budget| solver::solve(view, demand, limit, budget)),
        );
        answer.inspect_err(|failure| {
            if failure.dead_end.is_some_and(|depth| depth >= COSTLY_DEPTH) {
                self.schedule.remember_full(failure.examined.clone(), frozen_until);
            }
        })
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
        self.with_status(seeker, Status::Seated(solution.assignment), step)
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
    #[inline]
    pub fn give(&mut self, seeker: &Seeker, status: Status, step: Delta) -> Result<(), Invalid> {
        self.step(self.with_status(seeker, status, step)?)
    }

    #[inline]
    fn with_status(
        &self,
        seeker: &Seeker,
        status: Status,
        mut step: Delta,
    ) -> Result<Delta, Invalid> {
        match &seeker.new_id {
            Some(id) => step.added.push((
                seeker.handle,
                Entry::new(id.clone(), seeker.terms.clone(), status, self.seq),
            )),
            None => {
                step.updated.push(Update::new(seeker.handle, self.entry(seeker.handle)?, status))
            }
        }
        Ok(step)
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
