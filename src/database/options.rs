//! How a handle is opened.

use std::fmt;
use std::sync::Arc;

use crate::store::disk::{Disk, RealDisk};

/// Options for one handle. Unlike [`Settings`](crate::Settings), they are not stored.
///
/// ```
/// use reslot::{Options, Settings};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("clinic");
/// let writer = Options::new().open_or_create(&path, Settings::numbered(3))?;
/// let reader = Options::new().read_only(true).open(&path)?;
/// assert_eq!(reader.id(), writer.id());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Options {
    pub(super) read_only: bool,
    pub(super) stale_reads: bool,
    pub(super) snapshot_every: Option<u64>,
    pub(crate) disk: Arc<dyn Disk>,
}

impl Options {
    /// The defaults, which [`Database::open`](crate::Database::open) uses.
    pub fn new() -> Options {
        Options {
            read_only: false,
            stale_reads: false,
            snapshot_every: None,
            disk: Arc::new(RealDisk),
        }
    }

    /// Opens for queries, previews and backups only; a request fails with
    /// [`Error::ReadOnly`](crate::Error::ReadOnly). Off by default.
    ///
    /// Such a handle changes no file, works beside a writer in another process or right after a
    /// crash, and follows the writer's commits. It holds its own copy of the schedule in memory.
    pub fn read_only(mut self, read_only: bool) -> Options {
        self.read_only = read_only;
        self
    }

    /// Lets queries skip catching up with what other handles have committed. Off by default.
    ///
    /// Queries then do no I/O, and see the state as of this handle's last request or read of the
    /// feed. It makes no difference to the one writer of a directory.
    pub fn stale_reads(mut self, stale_reads: bool) -> Options {
        self.stale_reads = stale_reads;
        self
    }

    /// Begins a snapshot after every so many committed requests.
    ///
    /// By default one begins when the log has grown by a few megabytes, and by enough to justify
    /// rewriting what has changed. More snapshots make opening quicker; commits wait if they are
    /// due faster than they can be written.
    pub fn snapshot_every(mut self, requests: u64) -> Options {
        self.snapshot_every = Some(requests.max(1));
        self
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("read_only", &self.read_only)
            .field("stale_reads", &self.stale_reads)
            .field("snapshot_every", &self.snapshot_every)
            .finish_non_exhaustive()
    }
}
