//! Rebuilds the state from what is stored, and keeps up with what other handles commit.
//!
//! The logged move sets are applied as they are. No policy is asked, so a better one in a later
//! release cannot move an appointment that somebody was already told about.

use super::engine::{Engine, State, Status};
use super::snapshots::Backlog;
use crate::codec;
use crate::model::Seq;
use crate::schedule::Invalid;
use crate::store::{Contents, Frame, News};
use crate::{Error, Scheduler};

/// What opening a database took.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// The last request that was in the snapshot.
    pub snapshot: Seq,
    /// How many later requests were replayed from the log.
    pub replayed: u64,
    /// The bytes of an unfinished commit that a crash left at the end of the log, and that were
    /// dropped. It had not been answered.
    pub torn_bytes: u64,
}

pub(super) fn recover(mut contents: Contents) -> Result<(State, Recovery), Error> {
    let (log, torn_bytes) = (std::mem::take(&mut contents.log), contents.torn_bytes);
    let (snapshot, location) = (contents.seq, contents.log_location.clone());
    let mut state = restore(contents)?;
    log.into_iter().try_for_each(|frame| state.replay(&frame, &location))?;
    state.scheduler.check_plan().map_err(|invalid| Error::damaged(&location, invalid))?;
    let replayed = state.scheduler.schedule().seq().0 - snapshot.0;
    Ok((state, Recovery { snapshot, replayed, torn_bytes }))
}

/// The state in the snapshot alone.
pub(super) fn restore(contents: Contents) -> Result<State, Error> {
    let damaged = |invalid| Error::damaged(&contents.snapshot_location, invalid);
    let scheduler = codec::restore(contents.pages).map_err(damaged)?;
    if scheduler.schedule().seq() != contents.seq {
        return Err(damaged(Invalid("its pages are from another moment than its number".into())));
    }
    Ok(State { scheduler, backlog: Backlog::default(), status: Status::Open })
}

impl State {
    /// Applies those records of `frame` that are new: all of them, or none.
    pub fn replay(&mut self, frame: &Frame, location: &str) -> Result<(), Error> {
        let (mark, seen) = (self.scheduler.mark(), self.scheduler.schedule().seq());
        for record in frame.records().skip_while(|record| record.seq <= seen) {
            let replayed = if record.seq == self.scheduler.schedule().seq().next() {
                codec::decode_record(record.key, record.body)
                    .and_then(|it| self.scheduler.replay(&it.0, &it.1))
            } else {
                Err(Invalid("the records before it are missing".into()))
            };
            if let Err(invalid) = replayed {
                self.scheduler.roll_back(mark);
                return Err(Error::damaged(location, format!("record {}: {invalid}", record.seq)));
            }
        }
        self.scheduler.settle();
        if frame.last() > seen {
            self.backlog.add(frame);
        }
        Ok(())
    }
}

impl Engine {
    /// Catches up before a query, without keeping other queries waiting if there is no news.
    pub fn refresh(&self) -> Result<(), Error> {
        let seq = {
            let state = self.state.read();
            state.can_read()?;
            state.scheduler.schedule().seq()
        };
        match self.store.news(seq)? {
            News::Frames(frames) if frames.is_empty() => Ok(()),
            news => self.absorb(&mut self.state.write(), news),
        }
    }

    pub fn absorb(&self, state: &mut State, news: News) -> Result<(), Error> {
        match news {
            News::Frames(frames) => {
                // Each handle answers for its own commits, or all would write every snapshot.
                let backlog = state.backlog;
                let replayed = frames.iter().try_for_each(|it| state.replay(it, &self.location));
                state.backlog = backlog;
                replayed
            }
            News::Reload(contents) if contents.id != self.id => {
                Err(Error::damaged(&self.location, "another database has taken this one's place"))
            }
            News::Reload(contents) => {
                let State { scheduler, backlog, .. } = recover(contents)?.0;
                // Another thread may have got further meanwhile.
                if scheduler.schedule().seq() > state.scheduler.schedule().seq() {
                    (state.scheduler, state.backlog) = (scheduler, backlog);
                }
                Ok(())
            }
        }
    }

    pub fn check(&self) -> Result<(), Error> {
        self.refresh()?;
        let _no_snapshot = self.pause_snapshots();
        let state = self.state.read();
        state.can_read()?;
        let stored: Scheduler = recover(self.store.read_back()?)?.0.scheduler;
        state.scheduler.check()?;
        let (live, progress) = (&state.scheduler, stored.schedule().progress());
        // What is stored can be ahead: others may have committed, or a failed write succeeded.
        if progress.seq <= live.schedule().seq() && !stored.is_same_as(live) {
            return Err(Error::damaged(&self.location, "what is stored is not what is in memory"));
        }
        drop(state);
        for frame in self.history(progress.expired, progress.seq) {
            let roster = stored.schedule().roster();
            match frame {
                // Another instance has pruned them since.
                Err(Error::Expired { .. }) => break,
                frame => frame?.records().try_for_each(|it| self.receipt(it, roster).map(drop))?,
            }
        }
        Ok(())
    }
}
