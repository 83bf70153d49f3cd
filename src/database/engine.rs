//! What all clones of a handle share, and the way of a commit through it.

use std::sync::Arc;

use parking_lot::{Mutex, RwLock, RwLockWriteGuard};

use super::feed::Signal;
use super::queue::Queue;
use super::recovery::{self, Recovery};
use super::session::{Job, Progress, Session, Verdict};
use super::snapshots::{Backlog, Snapshots};
use super::{Database, Options};
use crate::model::DatabaseId;
use crate::store::{Appended, Contents, Frame, Store};
use crate::{Error, Scheduler};

/// Locks are taken in the order `snapshots`, `state`, `signal`.
pub(super) struct Engine {
    pub id: DatabaseId,
    pub location: String,
    pub options: Options,
    pub recovery: Recovery,
    pub store: Arc<dyn Store>,
    pub snapshots: Mutex<Snapshots>,
    pub state: RwLock<State>,
    pub signal: Signal,
    queue: Queue<Job, Result<Verdict, Error>>,
}

pub(super) struct State {
    pub scheduler: Scheduler,
    pub backlog: Backlog,
    pub status: Status,
}

pub(super) enum Status {
    Open,
    Closed,
}

impl State {
    pub fn can_read(&self) -> Result<(), Error> {
        if matches!(self.status, Status::Closed) { Err(Error::Closed) } else { Ok(()) }
    }
}

impl Engine {
    pub fn start(
        options: &Options,
        location: String,
        store: Arc<dyn Store>,
        contents: Contents,
    ) -> Result<Database, Error> {
        let id = contents.id;
        let (state, recovery) = recovery::recover(contents)?;
        Ok(Database {
            engine: Arc::new(Engine::new(options, id, location, store, state, recovery)),
        })
    }

    pub fn new(
        options: &Options,
        id: DatabaseId,
        location: String,
        store: Arc<dyn Store>,
        state: State,
        recovery: Recovery,
    ) -> Engine {
        Engine {
            id,
            location,
            options: options.clone(),
            recovery,
            store,
            snapshots: Mutex::default(),
            state: RwLock::new(state),
            signal: Signal::default(),
            queue: Queue::default(),
        }
    }

    pub fn read<T>(&self, query: impl FnOnce(&Scheduler) -> T) -> Result<T, Error> {
        if !self.options.stale_reads {
            self.refresh()?;
        }
        let state = self.state.read();
        state.can_read()?;
        Ok(query(&state.scheduler))
    }

    pub fn preview(&self, job: &Job) -> Result<Verdict, Error> {
        self.refresh()?;
        let mut state = self.state.write();
        state.can_read()?;
        let (mark, mut progress) = (state.scheduler.mark(), Progress::new(1));
        let decided = Session::new(self, &mut state.scheduler).and_then(|mut session| {
            session.run(std::slice::from_ref(job), &mut progress, usize::MAX)
        });
        state.scheduler.roll_back(mark);
        state.scheduler.settle();
        decided.map(|()| progress.verdicts.pop().unwrap_or_default())
    }

    /// Answers a job once it is durable, together with whatever other threads have queued.
    pub fn commit(&self, job: Job) -> Result<Verdict, Error> {
        if self.options.read_only {
            return Err(Error::ReadOnly);
        }
        let verdict = self.queue.run(job, |jobs| self.commit_group(jobs));
        let lost = || Error::OutcomeUnknown(Box::new(Error::Closed));
        verdict.unwrap_or_else(|| Err(lost()))
    }

    fn commit_group(&self, jobs: &[Job]) -> Vec<Result<Verdict, Error>> {
        let mut state = self.state.write();
        let mut progress = Progress::new(jobs.len());
        let mut failure = None;
        while failure.is_none() && !progress.is_done() {
            failure = self.commit_frame(&mut state, jobs, &mut progress).err();
        }
        let is_due = state.backlog.is_due(&state.scheduler, &self.options);
        // Queries that waited for this sync go before the next commit.
        RwLockWriteGuard::unlock_fair(state);
        self.signal.notify();
        if is_due && failure.is_none() {
            self.snapshot_if_due();
        }
        progress.into_results(failure)
    }

    /// Decides requests until they fill a frame, and makes them durable or takes them back.
    fn commit_frame(
        &self,
        state: &mut State,
        jobs: &[Job],
        progress: &mut Progress,
    ) -> Result<(), Error> {
        self.can_write(state)?;
        let _turn = Turn(&*self.store);
        self.absorb(state, self.store.take_turn(state.scheduler.schedule().seq())?)?;
        let (mark, position) = (state.scheduler.mark(), progress.position());
        let mut session = Session::new(self, &mut state.scheduler)?;
        let decided = session.run(jobs, progress, Session::FRAME_BYTES);
        let mut frame = session.into_frame();
        if decided.is_err() {
            // A failure, like a refusal, counts only if it came from the latest state.
            frame = Frame::new(frame.first());
        }
        let appended = self.store.append(&frame);
        if decided.is_ok() && matches!(appended, Ok(Appended::Durable)) {
            state.backlog.add(&frame);
        } else {
            state.scheduler.roll_back(mark);
            progress.rewind(position);
        }
        state.scheduler.settle();
        if appended? == Appended::Durable { decided } else { Ok(()) }
    }

    pub fn can_write(&self, state: &State) -> Result<(), Error> {
        match &state.status {
            _ if self.options.read_only => Err(Error::ReadOnly),
            Status::Open => Ok(()),
            Status::Closed => Err(Error::Closed),
        }
    }

    pub fn close(&self) -> Result<(), Error> {
        let mut snapshots = self.snapshots.lock();
        let mut state = self.state.write();
        if matches!(std::mem::replace(&mut state.status, Status::Closed), Status::Closed) {
            return Ok(());
        }
        drop(state);
        self.signal.notify();
        let saved = snapshots.finish();
        saved.and(self.store.close())
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // Everything answered is durable already, and `Database::close` is there to hear of this.
        let _ = self.close();
    }
}

/// Ends the turn when it is dropped.
struct Turn<'a>(&'a dyn Store);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.end_turn();
    }
}
