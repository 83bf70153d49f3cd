//! Seats those who wait, first come first served, as soon as a request has made room.
//!
//! All whom the request could help are offered a free seat or an exact chain. The searches among
//! long appointments share a part of the request's budget. Whoever gets none of it is marked
//! as [skipped](Wait::skipped), and a later request sets a share aside for the oldest marks first.

use std::collections::BTreeSet;
use std::mem::take;

use super::decision::Decision;
use crate::schedule::{Block, Delta, Handle, Invalid, Load, Schedule, Status, Term, Turn, Wait};
use crate::solver::{Budget, Cause, MoveLimit, Steps};

/// The reasons that the steps so far have given to try those who wait.
#[derive(Default)]
pub(super) struct Triggers {
    /// Seats that were vacated or opened, or whose appointment has become easier to move.
    pub changed: Vec<Block>,
    /// Those who are to be tried whatever they watch.
    pub due: BTreeSet<Turn>,
}

impl Triggers {
    /// The triggers of a step that is about to be applied to `schedule`.
    #[inline]
    pub fn of(step: &Delta, schedule: &Schedule) -> Triggers {
        let (mut triggers, list) = (Triggers::default(), schedule.waiting_list());
        if list.len() == 0 {
            return triggers;
        }
        let updated = step.updated.iter().filter(|update| {
            let loosens = |term: &Term| {
                term.is_about_seats() || matches!(term, Term::Pinned(false) | Term::Hold(None))
            };
            let leaves_its_queue =
                update.from.is_none() && update.terms.iter().any(Term::is_about_searching);
            update.status.assignment() != update.from
                || leaves_its_queue
                || update.terms.iter().any(loosens)
        });
        for handle in updated
            .map(|update| update.handle)
            .chain(step.cancelled.iter().map(|&(handle, _)| handle))
        {
            let Some(entry) = schedule.entry(handle) else { continue };
            let vacated =
                |load: Load| Block { window: load.slots, resources: load.resource.into() };
            triggers.changed.extend(entry.loads().map(vacated));
            if entry.status.wait().is_some() && list.is_head(Turn::new(handle, entry)) {
                triggers.due.extend(list.successor(handle, entry));
            }
        }
        triggers
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.changed.is_empty() && self.due.is_empty()
    }

    #[inline]
    pub fn extend(&mut self, later: Triggers) {
        self.changed.extend(later.changed);
        if !later.due.is_empty() {
            self.due.extend(later.due);
        }
    }
}

impl Decision<'_> {
    /// Tries everyone whom the request so far might have helped. One that has not `made_room` has
    /// at most shuffled people around.
    ///
    /// A promotion moves people, which can help others in turn. They get another round, and not
    /// another try at once, or each promotion would cost a pass over the list.
    pub fn promote(&mut self, mut made_room: bool) -> Result<(), Invalid> {
        let spared = self.budget.set_aside(Budget::WAITING_LIST);
        while !self.triggers.is_empty() {
            let Triggers { changed, due } = take(&mut self.triggers);
            let mut round = due.clone();
            self.schedule.waiting_list().wake(changed, &mut round);
            self.try_round(round, due, take(&mut made_room))?;
        }
        self.budget.take_back(spared);
        Ok(())
    }

    fn try_round(
        &mut self,
        mut round: BTreeSet<Turn>,
        mut due: BTreeSet<Turn>,
        made_room: bool,
    ) -> Result<(), Invalid> {
        let mut reserved = self.longest_skipped(&round);
        while let Some(turn) = round.pop_first() {
            let is_reserved = reserved.remove(&turn);
            let head = self
                .schedule
                .entry(turn.handle)
                .filter(|_| self.schedule.waiting_list().is_head(turn));
            let Some(entry) = head else { continue };
            // A shuffle leaves no more room than there was, but may bring it within a limit.
            let is_hopeful = made_room
                || is_reserved
                || due.contains(&turn)
                || self.limit(&entry.terms) != MoveLimit::ANY;
            let steps = if is_hopeful {
                self.budget.share(round.len() + 1, reserved.len())
            } else {
                Steps(0)
            };
            self.seat_waiter(turn.handle, steps, is_hopeful)?;
            // The next in a queue keeps its turn in this round.
            for next in self.triggers.due.split_off(&turn) {
                round.insert(next);
                due.insert(next);
            }
        }
        Ok(())
    }

    /// Those in `round` with the oldest marks, as many as the budget has a share for.
    fn longest_skipped(&self, round: &BTreeSet<Turn>) -> BTreeSet<Turn> {
        let mark =
            |&turn: &Turn| Some((self.schedule.entry(turn.handle)?.status.wait()?.skipped?, turn));
        let mut marked: Vec<_> = round.iter().filter_map(mark).collect();
        marked.sort_unstable();
        let shares = self.budget.left().0 / Budget::LEAST_SHARE.0;
        marked.into_iter().take(shares as usize).map(|(_, turn)| turn).collect()
    }

    /// Seats someone who waits, if so many `steps` find room, and tells whether they did. Without
    /// steps, one who `is_owed` a search is marked.
    pub fn seat_waiter(
        &mut self,
        handle: Handle,
        steps: Steps,
        is_owed: bool,
    ) -> Result<bool, Invalid> {
        let (seeker, Status::Waiting(old)) =
            (self.seeker(handle)?, self.entry(handle)?.status.clone())
        else {
            return Ok(false);
        };
        let demand = self.view().waiter(&seeker.terms, old.lost);
        let Err(mut failure) = self.seat(&seeker, &demand, self.limit(&seeker.terms), steps) else {
            return Ok(true);
        };
        let mut skipped = None;
        if failure.cause == Cause::Effort && steps == Steps(0) {
            old.watch
                .windows
                .iter()
                .for_each(|&window| failure.examined.insert(window, &old.watch.resources));
            skipped = old.skipped.or(is_owed.then_some(self.seq));
        }
        let watch = self.watch(&seeker.terms, failure.examined);
        if skipped != old.skipped || !old.watch.covers(&watch) {
            self.wait(&seeker, Wait { lost: old.lost, watch, skipped })?;
        }
        Ok(false)
    }
}
