//! The way of a request: decide, log, sync, publish, answer. A preview stops after the first step.

use super::engine::Engine;
use super::job::{Job, Progress};
use super::session::Session;
use super::snapshots::Backlog;
use crate::model::Answer;
use crate::store::{Appended, Frame};
use crate::{Error, Scheduler};

/// A frame takes no further transaction once it has this many bytes.
const FRAME_BYTES: usize = 4 * 1024 * 1024;

impl Engine {
    /// The answers that a job would get now.
    pub fn preview(&self, job: Job) -> Result<Vec<Answer>, Error> {
        let (mut overlay, mut progress) = (Scheduler::clone(&*self.latest()?), Progress::new(1));
        Session::new(&self.records, &mut overlay).run(&[job], &mut progress, usize::MAX)?;
        Ok(progress.answers.pop().unwrap_or_default())
    }

    /// Answers a job once it is durable, together with whatever other threads have queued.
    pub fn commit(&self, job: Job) -> Result<Vec<Answer>, Error> {
        let answers = self.queue.run(job, |jobs| {
            let mut progress = Progress::new(jobs.len());
            let failure = self.commit_group(jobs, &mut progress).err();
            progress.into_results(failure)
        });
        // The thread that had the job panicked, before its append or after it.
        answers.unwrap_or_else(|| Err(Error::OutcomeUnknown(Box::new(Error::Closed))))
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

    /// Decides requests until they fill a frame, and makes that durable. If another handle gets in
    /// first, the answers are dropped, to be decided again.
    fn commit_frame(
        &self,
        jobs: &[Job],
        progress: &mut Progress,
        backlog: &mut Backlog,
    ) -> Result<(), Error> {
        // The turn ends after publishing, so that no other handle shows a commit before this one.
        let ((_turn, mut overlay), position) = (self.take_turn()?, progress.position());
        let has_news = overlay.schedule().seq() > self.published.get().schedule().seq();
        let nothing = Frame::new(overlay.schedule().seq().next());
        let decided = Session::new(&self.records, &mut overlay).run(jobs, progress, FRAME_BYTES);
        // A failure, like a refusal, counts only if it came from the latest state.
        let appended = self.store().append(decided.as_ref().unwrap_or(&nothing));
        match (appended, decided) {
            (Ok(Appended::Durable), Ok(frame)) if frame.is_empty() && !has_news => {}
            (Ok(Appended::Durable), Ok(frame)) => {
                backlog.add(&frame);
                self.published.publish(overlay);
            }
            (Ok(Appended::Overtaken), _) => progress.rewind(position),
            (Err(error), _) | (_, Err(error)) => {
                progress.rewind(position);
                return Err(error);
            }
        }
        Ok(())
    }
}
