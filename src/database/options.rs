//! How a handle is opened.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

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
    pub(super) shared: bool,
    pub(super) turn_timeout: Duration,
    pub(super) private: bool,
    pub(super) stale_reads: bool,
    pub(super) strict_settings: bool,
    pub(super) snapshot_every: Option<u64>,
    pub(crate) disk: Arc<dyn Disk>,
}

impl Options {
    /// The defaults, which [`Database::open`](crate::Database::open) uses.
    pub fn new() -> Options {
        Options {
            read_only: false,
            shared: false,
            turn_timeout: Duration::from_secs(5),
            private: false,
            stale_reads: false,
            strict_settings: false,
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

    /// Lets several handles, in any processes, write to one directory. Off by default.
    ///
    /// They take turns: each catches up with the others, decides and appends. Every writer of the
    /// directory must choose this, or the later one gets [`Error::Locked`](crate::Error::Locked).
    /// A schedule on PostgreSQL is always shared.
    ///
    /// ```
    /// use reslot::{Booking, Options, Settings};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("clinic");
    /// let open = || Options::new().shared(true).open_or_create(&path, Settings::numbered(1));
    /// let (web, desk) = (open()?, open()?);
    /// web.book(Booking::new("alice", 9..10))??;
    /// assert!(desk.book(Booking::new("bob", 9..10))?.is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shared(mut self, shared: bool) -> Options {
        self.shared = shared;
        self
    }

    /// How long a handle that [shares](Options::shared) a directory waits for its turn to write, or
    /// for a handle that does not share to close. It is also how long
    /// [`snapshot`](crate::Database::snapshot) and [`compact`](crate::Database::compact) wait for
    /// other handles that are using the stored snapshot. The default is 5 seconds.
    ///
    /// It then fails with [`Error::Locked`](crate::Error::Locked), and can try again.
    pub fn turn_timeout(mut self, timeout: Duration) -> Options {
        self.turn_timeout = timeout;
        self
    }

    /// Lets only its owner read a directory that is created with these options. Off by default.
    ///
    /// Later files and backups take the mode and the owner of the database, whoever writes them.
    /// This needs Unix. On PostgreSQL, the server's privileges say who may read.
    pub fn private(mut self, private: bool) -> Options {
        self.private = private;
        self
    }

    /// Lets queries skip catching up with what other handles have committed. Off by default.
    ///
    /// Queries then do no I/O, and see the state as of this handle's last request or read of the
    /// feed. They also skip the check that the directory has not been replaced, which is the only
    /// difference that this makes to a sole writer.
    pub fn stale_reads(mut self, stale_reads: bool) -> Options {
        self.stale_reads = stale_reads;
        self
    }

    /// Makes [`Options::open_or_create`] fail with [`Error::Invalid`](crate::Error::Invalid) if the
    /// database exists with another time zone, slot, clock, policy or trim than it was given. Off by
    /// default.
    ///
    /// No request can change those settings, and a program that assumes the wrong ones books the
    /// wrong times. See [`Database::conflicting_settings`](crate::Database::conflicting_settings).
    pub fn strict_settings(mut self, strict_settings: bool) -> Options {
        self.strict_settings = strict_settings;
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
            .field("shared", &self.shared)
            .field("turn_timeout", &self.turn_timeout)
            .field("private", &self.private)
            .field("stale_reads", &self.stale_reads)
            .field("strict_settings", &self.strict_settings)
            .field("snapshot_every", &self.snapshot_every)
            .finish_non_exhaustive()
    }
}
