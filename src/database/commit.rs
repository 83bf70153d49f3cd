//! The way of a request: decide, log, sync, publish, answer. A preview stops after the first step.

use std::time::Instant;

use super::engine::Engine;
use super::job::{Job, Progress};
use super::records::outrun_expiry;
use super::session::Session;
use super::snapshots::Backlog;
use crate::model::Answer;
use crate::store::{Appended, Frame};
use crate::{Error, Scheduler};

/// A frame takes no further transaction once it has this many bytes.
const FRAME_BYTES: usize = 4 * 1024 * 1024;

/// How often in a row a frame is decided again because another handle got in first. A handle that
/// was overtaken takes the turn next time, so it comes near this only if it keeps losing the turn.
const OVERTAKINGS: usize = 100;

impl Engine {
    /// The answers that a job would get now.
    pub fn preview(&self, job: Job) -> Result<Vec<Answer>, Error> {
        let jobs = [job];
        // A retry key leads to a receipt, which another handle may prune just then.
        outrun_expiry(|| {
            let (mut overlay, mut progress) =
                (Scheduler::clone(&*self.latest()?), Progress::new(1));
            Session::new(&self.records, &mut overlay).run(&jobs, &mut progress, usize::MAX)?;
            Ok(progress.answers.pop().unwrap_or_default())
        })
    }

    /// Answers a job once it is durable, together with whatever other threads have queued.
    pub fn commit(&self, job: Job) -> Result<Vec<Answer>, Error> {
        let answers = self.queue.run(job, |jobs| self.commit_together(jobs));
        // The thread that had the job panicked, before its append or after it.
        answers.unwrap_or_else(|| Err(Error::OutcomeUnknown(Box::new(Error::Closed))))
    }

    /// A result for each of `jobs`, which share as few frames as they can.
    pub fn commit_together(&self, jobs: &[Job]) -> Vec<Result<Vec<Answer>, Error>> {
        let mut progress = Progress::new(jobs.len());
        let failure = self.commit_group(jobs, &mut progress).err();
        progress.into_results(failure)
    }

    fn commit_group(&self, jobs: &[Job], progress: &mut Progress) -> Result<(), Error> {
        let mut backlog = self.begin_writing()?;
        let before = *backlog;
        while !progress.is_done() {
            self.commit_frame(jobs, progress, &mut backlog)?;
        }
        // Refusals and retries alone change no file. If a backup or a check is holding snapshots
        // off, the next commit asks again.
        if *backlog != before
            && let Some(mut snapshots) = self.snapshots.try_lock()
        {
            snapshots.start_if_due(
                &mut backlog,
                &self.options,
                &self.records.store,
                &self.published,
            );
        }
        Ok(())
    }

    /// Decides requests until they fill a frame, and makes that durable.
    fn commit_frame(
        &self,
        jobs: &[Job],
        progress: &mut Progress,
        backlog: &mut Backlog,
    ) -> Result<(), Error> {
        let began = Instant::now();
        for _ in 0..OVERTAKINGS {
            if self.try_frame(jobs, progress, backlog)? == Appended::Durable {
                return Ok(());
            }
        }
        let location = self.records.location.clone();
        Err(Error::Locked { location, waited: Some(began.elapsed()) })
    }

    /// One attempt at a frame. If another handle gets in first, the answers are dropped.
    fn try_frame(
        &self,
        jobs: &[Job],
        progress: &mut Progress,
        backlog: &mut Backlog,
    ) -> Result<Appended, Error> {
        let (turn, mut overlay) = self.take_turn()?;
        let position = progress.position();
        let has_news = overlay.schedule().seq() > self.published.get().schedule().seq();
        let nothing = Frame::new(overlay.schedule().seq().next());
        let decided = Session::new(&self.records, &mut overlay).run(jobs, progress, FRAME_BYTES);
        // A failure, like a refusal, counts only if it came from the latest state.
        let appended = self.store().append(decided.as_ref().unwrap_or(&nothing));
        match (appended, decided) {
            (Ok(Appended::Durable), Ok(frame)) if frame.is_empty() && !has_news => {}
            (Ok(Appended::Durable), Ok(frame)) => {
                backlog.add(&frame);
                // The end of the turn shows the commit to other handles. They must not show it
                // before this one does, and should show it right after.
                self.published.publish_and_then(overlay, || drop(turn));
            }
            (Ok(Appended::Overtaken), _) => {
                progress.rewind(position);
                return Ok(Appended::Overtaken);
            }
            (Err(error), _) | (_, Err(error)) => {
                progress.rewind(position);
                return Err(error);
            }
        }
        Ok(Appended::Durable)
    }
}
