//! Seats those who wait, first come first served, as soon as a request has made room.

use std::collections::BTreeSet;

use super::Scheduler;
use crate::model::Refusal;
use crate::schedule::{Handle, Stir, Turn, Watch};
use crate::solver::Diary;

impl Scheduler {
    /// Tries everyone whom the request so far might have helped.
    ///
    /// A promotion moves people, which can help others in turn. They get another round, and not
    /// another try at once, or each promotion would cost a pass over the list.
    pub(super) fn promote(&mut self) -> Result<(), Refusal> {
        let mut stirs = self.schedule.take_stirs();
        while !stirs.is_empty() {
            let mut round = self.schedule.waiting_list().woken_by(std::mem::take(&mut stirs));
            while let Some(turn) = round.pop_first() {
                self.try_waiter(turn)?;
                self.sort_stirs(turn, &mut round, &mut stirs);
            }
        }
        Ok(())
    }

    /// Has a waiting appointment tried again before the request ends.
    pub(super) fn wake(&mut self, handle: Handle) {
        if let Some(entry) = self.schedule.entry(handle) {
            self.schedule.stir(Stir::Head(Turn { booked: entry.booked, handle }));
        }
    }

    /// The next in a queue keeps its turn in this round; all else is for the next.
    fn sort_stirs(&mut self, current: Turn, round: &mut BTreeSet<Turn>, later: &mut Vec<Stir>) {
        for stir in self.schedule.take_stirs() {
            match stir {
                Stir::Head(turn) if turn > current => drop(round.insert(turn)),
                stir => later.push(stir),
            }
        }
    }

    fn try_waiter(&mut self, turn: Turn) -> Result<(), Refusal> {
        let entry =
            self.schedule.entry(turn.handle).filter(|_| self.schedule.waiting_list().is_head(turn));
        let Some((terms, wait)) =
            entry.and_then(|it| Some((&it.terms, it.standing.wait()?.clone())))
        else {
            return Ok(());
        };
        let wish = Diary::new(&self.schedule).waiter(terms, wait.lost);
        match self.seat_by_chain(turn.handle, &wish, self.limit(terms))? {
            Err(stall) if !wait.watch.covers(&Watch::over(&stall.reached)) => {
                self.wait(turn.handle, wait.lost, &stall)
            }
            _ => Ok(()),
        }
    }
}
