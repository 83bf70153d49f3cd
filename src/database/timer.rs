//! Commits the lapse of a hold on time, while a handle that can write is open.
//!
//! Any commit lets the holds that have run out lapse first, so the timer only commits an empty job.
//! Where several handles race to do that, the first does and the others find nothing left.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime};

use super::engine::Engine;
use super::job::Job;
use crate::Error;
use crate::model::Request;

/// How often it looks for new holds, and so how late a shorter one can lapse. Being told of them
/// would cost every commit something, and would miss other handles' holds and a clock that jumps.
const LOOK_EVERY: Duration = Duration::from_millis(500);

/// Dropping it ends its thread and waits for that, so the engine never outlives the last handle.
pub(super) struct Timer(Option<(Sender<()>, JoinHandle<()>)>);

impl Timer {
    /// The timer for `engine`, if that writes and follows the system's clock. Without a thread to
    /// spare, holds still lapse before the next request.
    pub fn start(engine: &Arc<Engine>) -> Option<Timer> {
        if engine.options.read_only || !engine.published.get().follows_the_clock() {
            return None;
        }
        let (engine, (stop, stopped)) = (engine.clone(), channel());
        let run = move || {
            let mut pause = until_next_lapse(&engine).unwrap_or_default();
            while stopped.recv_timeout(pause.min(LOOK_EVERY)) == Err(RecvTimeoutError::Timeout) {
                pause = match lapse(&engine) {
                    Ok(pause) => pause,
                    Err(Error::Closed) => return,
                    // The next request reports a fault that lasts.
                    Err(_) => LOOK_EVERY,
                };
            }
        };
        let thread = thread::Builder::new().name("reslot holds".into()).spawn(run).ok()?;
        Some(Timer(Some((stop, thread))))
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Commits what is due, and tells how long it is until more will be.
fn lapse(engine: &Engine) -> Result<Duration, Error> {
    engine.latest()?;
    if until_next_lapse(engine).is_none() {
        engine.commit(Job::batch(Vec::<Request>::new()))?;
    }
    Ok(until_next_lapse(engine).unwrap_or(LOOK_EVERY))
}

/// `None` if a lapse is due.
fn until_next_lapse(engine: &Engine) -> Option<Duration> {
    let next = engine.published.get().schedule().next_lapse();
    next.map_or(Some(LOOK_EVERY), |until| until.instant().duration_since(SystemTime::now()).ok())
}
