//! What `read()` gives: the queries of one moment, kept until the caller closes them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use reslot::{Error, Seq};

use crate::process::PerProcess;
use crate::{Fault, Handle, Queries, guard};

/// A view of one moment, which threads may share and any of them may close.
///
/// It needs no storage, so it goes on working after its handle has been closed. Until it is closed or
/// dropped, it keeps the old version of everything that changes in memory.
pub struct View {
    seq: Seq,
    /// `None` once the view has been closed.
    queries: PerProcess<Mutex<Option<Arc<Queries>>>>,
}

impl Handle {
    /// A view of the schedule as it is now.
    pub fn read(&self) -> Result<View, Fault> {
        let queries = self.queries()?;
        let seq = guard(|| Ok(queries.seq()))?;
        Ok(View { seq, queries: PerProcess::new(Mutex::new(Some(Arc::new(queries)))) })
    }
}

impl View {
    /// The number of the last request that the view includes. It is known after closing too.
    pub fn seq(&self) -> Seq {
        self.seq
    }

    /// Its queries, unless it is closed or was made before a `fork`.
    pub fn queries(&self) -> Result<Arc<Queries>, Fault> {
        let forked = "a view cannot be used after fork: call `read` again in the child";
        let kept = self.kept().ok_or_else(|| Fault::new(Fault::FORKED, forked))?;
        kept.clone().ok_or_else(|| Fault::new(Error::Closed.code(), "the view is closed"))
    }

    /// Whether it can no longer be used.
    pub fn is_closed(&self) -> bool {
        self.kept().is_none_or(|kept| kept.is_none())
    }

    /// Frees its memory, once the queries that are under way have ended. Closing again does nothing.
    pub fn close(&self) {
        // Freeing can take long, so it happens after the lock has been released.
        let queries = self.kept().and_then(|mut kept| kept.take());
        drop(queries);
    }

    fn kept(&self) -> Option<MutexGuard<'_, Option<Arc<Queries>>>> {
        Some(self.queries.get()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
