//! Asks a policy for a move set and applies it: the steps from which every decision is made.

use std::sync::Arc;

use super::Scheduler;
use crate::model::Refusal;
use crate::schedule::{Handle, Invalid, Place, Standing, Terms, Wait, Watch};
use crate::solver::chain::{self, Chain, Stall};
use crate::solver::{Diary, Wish};

impl Scheduler {
    /// Asks the plan, and carries out its move set if that is valid on the real schedule.
    pub(super) fn seat_by_plan(&mut self, handle: Handle, limit: u32) -> bool {
        let mark = self.mark();
        let Some(planner) = &mut self.planner else { return false };
        let chain = planner.propose(Diary::new(&self.schedule), handle);
        let is_done =
            chain.is_some_and(|it| it.cost() <= limit && self.follow(handle, &it).is_ok());
        if !is_done {
            self.roll_back(mark);
        }
        is_done
    }

    /// Takes an appointment out of the plan, and makes the moves that follow if it can.
    pub(super) fn withdraw(&mut self, handle: Handle, limit: u32) {
        if let Some(planner) = &mut self.planner
            && let Some(moves) = planner.withdraw(Diary::new(&self.schedule), handle)
            && moves.len() <= limit as usize
        {
            // If a planned seat is taken, nobody moves, and they are off the plan.
            let _ = self.schedule.apply(moves.iter().map(|&(it, to)| (it, Standing::Seated(to))));
        }
    }

    pub(super) fn seat_by_chain(
        &mut self,
        handle: Handle,
        wish: &Wish,
        limit: u32,
    ) -> Result<Result<(), Stall>, Invalid> {
        match self.search(wish, limit) {
            Ok(chain) => self.follow(handle, &chain).map(Ok),
            Err(stall) => Ok(Err(stall)),
        }
    }

    pub(super) fn search(&mut self, wish: &Wish, limit: u32) -> Result<Chain, Stall> {
        chain::search(Diary::new(&self.schedule), wish, limit).inspect_err(|stall| {
            if stall.is_worth_keeping {
                self.schedule.remember_full(stall.reached.clone());
            }
        })
    }

    fn follow(&mut self, handle: Handle, chain: &Chain) -> Result<(), Invalid> {
        let moves = chain.moves.iter().copied().chain([(handle, chain.place)]);
        self.schedule.apply(moves.map(|(handle, place)| (handle, Standing::Seated(place))))
    }

    pub(super) fn wait(
        &mut self,
        handle: Handle,
        lost: Option<Place>,
        stall: &Stall,
    ) -> Result<(), Refusal> {
        let wait = Arc::new(Wait { lost, watch: Watch::over(&stall.reached) });
        Ok(self.schedule.apply([(handle, Standing::Waiting(wait))])?)
    }

    pub(super) fn is_free_for(&self, handle: Handle, place: Place) -> Result<bool, Invalid> {
        let diary = Diary::new(&self.schedule);
        let wish = diary.newcomer(self.terms(handle)?).at(place.start).on(&place.lane.into());
        Ok(diary.free_seat(&wish).is_some())
    }

    pub(super) fn terms(&self, handle: Handle) -> Result<&Terms, Invalid> {
        let entry = self.schedule.entry(handle);
        entry.map(|entry| &entry.terms).ok_or_else(|| Invalid("an appointment has vanished".into()))
    }

    /// The most others that may move to seat someone with these terms.
    pub(super) fn limit(&self, terms: &Terms) -> u32 {
        terms.max_moves().unwrap_or(self.usual_limit())
    }

    pub(super) fn usual_limit(&self) -> u32 {
        self.schedule.settings().max_moves.unwrap_or(u32::MAX)
    }
}
