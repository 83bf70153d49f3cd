//! Committing beside other handles, without starving.
//!
//! A handle that has been alone decides on what it has in memory, and the store turns the frame
//! down if that was out of date. From then on the handle waits in line before it decides, until a
//! turn brings no news.

use super::engine::{Engine, State};
use crate::Error;
use crate::store::{News, Store};

/// The right to append next. Dropping it lets the others go on.
pub(super) struct Turn<'a>(&'a dyn Store);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.end_turn();
    }
}

impl Engine {
    /// Waits for the turn and catches up, if others have been committing.
    pub fn turn_if_contended(&self, state: &mut State) -> Result<Option<Turn<'_>>, Error> {
        if !state.is_contended {
            return Ok(None);
        }
        let turn = Turn(&*self.store);
        self.catch_up(state, self.store.take_turn(state.scheduler.schedule().seq())?)?;
        Ok(Some(turn))
    }

    /// Catches up, and tells whether there was anything to catch up with.
    pub fn was_behind(&self, state: &mut State) -> Result<bool, Error> {
        self.catch_up(state, self.store.news(state.scheduler.schedule().seq())?)?;
        Ok(state.is_contended)
    }

    fn catch_up(&self, state: &mut State, news: News) -> Result<(), Error> {
        let seq = state.scheduler.schedule().seq();
        self.absorb(state, news)?;
        state.is_contended = state.scheduler.schedule().seq() > seq;
        Ok(())
    }
}
