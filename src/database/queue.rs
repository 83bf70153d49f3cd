//! Group commit: one thread at a time works for everybody who is waiting.
//!
//! Whoever finds nobody leading takes all queued jobs and runs them as a group. It then hands the
//! lead to the first who has queued meanwhile. There is no background thread and no timer, so a
//! lone caller pays nothing.

use std::sync::mpsc::{SyncSender, sync_channel};

use crate::sync::Mutex;

pub(super) struct Queue<J, R> {
    /// `None` while nobody leads.
    waiting: Mutex<Option<Vec<Waiter<J, R>>>>,
}

struct Waiter<J, R> {
    job: J,
    mailbox: SyncSender<Message<J, R>>,
}

enum Message<J, R> {
    Done(R),
    /// Your turn to lead; here is your job back.
    Lead(J),
}

impl<J, R> Default for Queue<J, R> {
    fn default() -> Self {
        Queue { waiting: Mutex::new(None) }
    }
}

impl<J, R> Queue<J, R> {
    /// Has `job` done by some thread's `work`, which returns a result for each job in its group.
    /// Returns `None` if that thread panicked.
    pub fn run(&self, job: J, work: impl FnOnce(&[J]) -> Vec<R>) -> Option<R> {
        let job = match self.enter(job)? {
            Message::Done(result) => return Some(result),
            Message::Lead(job) => job,
        };
        let lead = Lead(self);
        let others = self.waiting.lock().replace(Vec::new()).unwrap_or_default();
        let (mut jobs, mut mailboxes) = (vec![job], Vec::new());
        for Waiter { job, mailbox } in others {
            jobs.push(job);
            mailboxes.push(mailbox);
        }
        let mut results = work(&jobs).into_iter();
        let own = results.next();
        for (mailbox, result) in mailboxes.into_iter().zip(results) {
            let _ = mailbox.send(Message::Done(result));
        }
        // Only now, so that those just answered can join the next group with their next jobs.
        drop(lead);
        own
    }

    fn enter(&self, job: J) -> Option<Message<J, R>> {
        let mut waiting = self.waiting.lock();
        let Some(others) = waiting.as_mut() else {
            *waiting = Some(Vec::new());
            return Some(Message::Lead(job));
        };
        let (mailbox, inbox) = sync_channel(1);
        others.push(Waiter { job, mailbox });
        drop(waiting);
        inbox.recv().ok()
    }
}

/// Passes the lead on when dropped, so that even a panic leaves nobody waiting for ever.
struct Lead<'a, J, R>(&'a Queue<J, R>);

impl<J, R> Drop for Lead<'_, J, R> {
    fn drop(&mut self) {
        let mut waiting = self.0.waiting.lock();
        let next =
            waiting.as_mut().filter(|others| !others.is_empty()).map(|others| others.remove(0));
        match next {
            Some(Waiter { job, mailbox }) => {
                drop(waiting);
                let _ = mailbox.send(Message::Lead(job));
            }
            None => *waiting = None,
        }
    }
}
