//! Notices when the files that a handle has open are no longer the database.
//!
//! The usual cause is a backup that is restored while a service still runs: the directory is
//! renamed or deleted, or `cp` overwrites its files. The handle's open files go on working, so
//! without this check it would answer from the old state, commit into a log that nobody will read
//! again, and save its own snapshot over the restored one.
//!
//! The check runs before every write to the log, and before queries. It normally takes three
//! system calls, which look for any sign of a change:
//!
//! | Call | Reveals |
//! |---|---|
//! | The status of the directory | Another directory, or a file that was added, removed or renamed |
//! | A read of the last entry's header | A segment that was overwritten |
//! | A read of the snapshot's header | A snapshot that was saved or overwritten |
//!
//! Writers also add, remove and change files. So after a sign, an inspection decides whether the
//! directory still holds one chain, from the snapshot through the handle's position in the log.
//!
//! After a write, only the first call is repeated, which keeps the cost to about 4% of a quick commit.
//! The other two would add only a copy that overwrites files during that very commit and brings no
//! new name. Such a copy undoes the commit just as it would a moment later.
//!
//! The status of the segment itself is not asked for. On Linux, that makes the next write record a
//! finer time of modification, which costs every commit an update of the inode.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::keeper::Keeper;
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{File, Folder, Identity, Mode, NamesVersion};
use crate::store::snapshot::{self, Header, Summary};
use crate::store::wal::{self, Cursor, Found, Link, Segment};
use crate::sync::{Mutex, RwLock};

/// Queries that begin within this time of a check share that check. It costs several times as much
/// as a look-up, so a page that makes hundreds of look-ups should not pay for each. Moving a
/// directory away and another into its place takes longer than this.
const SHARED_FOR: Duration = Duration::from_micros(10);

#[derive(Default)]
pub(super) struct Sentry {
    /// When the last check began that passed on behalf of a query.
    last_passed: Mutex<Option<Instant>>,
    /// What the last inspection accepted.
    accepted: RwLock<Option<Signs>>,
    /// The lock files that a writer has open. A lock on a file that has lost its name keeps nobody out.
    lock_files: Mutex<Vec<(&'static str, Identity)>>,
    /// How the files were found to be replaced. That never heals.
    verdict: OnceLock<Error>,
}

/// What changes whenever the directory needs another inspection.
struct Signs {
    names: Option<NamesVersion>,
    snapshot: File,
    header: Header,
}

/// What a handle knows of the log at one moment.
pub(super) struct Chain {
    pub end: Cursor,
    /// The segments that lead up to `end`, oldest first.
    pub links: Vec<Link>,
    /// The snapshot is known to include this record.
    pub saved: Seq,
}

/// What a check is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    Query,
    /// The handle has the turn, so no other can be in the middle of beginning a segment.
    Commit,
}

impl Sentry {
    /// Makes it an error if `name` ever stands for another file than `file`.
    pub fn watch_lock(&self, name: &'static str, file: &File) -> Result<(), Error> {
        let mut lock_files = self.lock_files.lock();
        lock_files.retain(|(other, _)| *other != name);
        lock_files.push((name, file.identity()?));
        Ok(())
    }

    pub fn verdict(&self) -> Option<&Error> {
        self.verdict.get()
    }

    /// Remembers `error` if it says that the files were replaced.
    pub fn note(&self, error: &Error) {
        if error.is_replaced() {
            self.verdict.get_or_init(|| error.clone());
        }
    }

    /// Runs `check` for a query, unless one that passed began only a moment ago.
    pub fn share(&self, check: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        let now = Instant::now();
        let last_passed = *self.last_passed.lock();
        if last_passed.is_none_or(|then| now.saturating_duration_since(then) >= SHARED_FOR) {
            check()?;
            *self.last_passed.lock() = Some(now);
        }
        Ok(())
    }

    /// Whether the directory certainly has the names that the last inspection accepted.
    pub fn has_same_names(&self, folder: &Folder) -> bool {
        let Ok(Some(names)) = folder.check_in_place() else { return false };
        self.accepted.read().as_ref().is_some_and(|accepted| accepted.names == Some(names))
    }

    /// Fails if the directory no longer holds the log that ends at `end`. `chain` is called only
    /// if an inspection is needed.
    pub fn check(
        &self,
        folder: &Folder,
        keeper: &Keeper,
        end: &Cursor,
        chain: impl FnOnce() -> Chain,
        occasion: Occasion,
    ) -> Result<(), Error> {
        if let Some(verdict) = self.verdict() {
            return Err(verdict.clone());
        }
        let names = folder.check_in_place()?;
        end.check_not_overwritten()?;
        if let Some(accepted) = &*self.accepted.read()
            && names.is_some()
            && names == accepted.names
            && Header::read(&accepted.snapshot)? == accepted.header
        {
            return Ok(());
        }
        // The signs are read first, so that a change during the inspection causes another.
        let snapshot = folder.find(snapshot::NAME, Mode::Read)?;
        let snapshot = snapshot.ok_or_else(|| folder.lost(snapshot::NAME))?;
        let signs = Signs { names, header: Header::read(&snapshot)?, snapshot };
        if self.inspect(folder, keeper, chain(), &signs, occasion)? {
            *self.accepted.write() = Some(signs);
        }
        Ok(())
    }

    /// Fails if the files were replaced. Gives `false` if another handle is in the middle of a
    /// change, or has pruned the log past this one, so that the next check has to look again.
    fn inspect(
        &self,
        folder: &Folder,
        keeper: &Keeper,
        mut chain: Chain,
        signs: &Signs,
        occasion: Occasion,
    ) -> Result<bool, Error> {
        let lock_files = self.lock_files.lock().clone();
        lock_files.into_iter().try_for_each(|(name, file)| folder.check_holds(name, file))?;

        // The order matters. A segment that is missing from this list was pruned before the summary
        // is read below, so that summary cannot need it.
        let (known, present) = (chain.links.clone(), segments(folder)?);
        if !chain.extend(folder)? {
            return Ok(false);
        }

        // A backup that is copied over a database brings a segment of its own. So does a writer, for
        // the moment between creating the next segment and sealing the last.
        let mut strangers = present.iter().filter(|(link, _)| !chain.links.contains(link));
        let may_be_next = |&(link, is_empty): &(Link, bool)| {
            occasion == Occasion::Query && link.first == chain.end.next && is_empty
        };
        let has_strangers = strangers.clone().next().is_some();
        let is_suspect = !strangers.all(may_be_next) || !self.may_have_been_saved(signs)?;

        let summary = keeper.present_summary(is_suspect);
        if let Err(Error::Damaged { .. }) = summary {
            // `cp` empties a file and then fills it, so a copy that is under way looks like damage.
            keeper.check_not_cut_short()?;
            if self.accepted.read().is_some() && !self.may_have_been_saved(signs)? {
                return Err(signs.snapshot.overwritten());
            }
        }
        if let Some(summary) = summary? {
            chain.check_continues(folder, &summary)?;
            let mut needed = known.iter().filter(|link| link.first >= summary.start.first);
            let is_missing = |link: &&Link| present.iter().all(|(other, _)| other != *link);
            if let Some(missing) = needed.find(is_missing) {
                return Err(folder.lost(&wal::name(missing.first)));
            }
        }
        Ok(is_suspect || !has_strangers)
    }

    /// Whether ordinary saves explain all that has happened to the snapshot since the last
    /// inspection. Verifying the file after each of them would hold up commits and queries.
    fn may_have_been_saved(&self, signs: &Signs) -> Result<bool, Error> {
        let Some(accepted) = &*self.accepted.read() else { return Ok(false) };
        let is_same_file = accepted.snapshot.identity()? == signs.snapshot.identity()?;
        Ok(is_same_file && signs.header.may_follow(&accepted.header))
    }
}

impl Chain {
    /// Fails unless the snapshot with this `summary` belongs to this log. The chain must have been
    /// taken before the summary was read.
    pub fn check_continues(&mut self, folder: &Folder, summary: &Summary) -> Result<(), Error> {
        let is_ours = summary.id == self.end.segment.header.id
            && summary.seq >= self.saved
            && (!self.extend(folder)? || self.links.contains(&summary.start));
        if is_ours {
            return Ok(());
        }
        let location = folder.location_of(snapshot::NAME);
        Err(Error::replaced(location, "an older copy, a backup or another database took its place"))
    }

    /// Moves on to where the log ends now, and fails if the file that it ends in has lost its name.
    /// Gives `false` if the way there is broken: following the log then tells pruning from damage.
    fn extend(&mut self, folder: &Folder) -> Result<bool, Error> {
        // The name is looked up first. A segment is pruned only after it is sealed, so if it was
        // pruned by then, the cursor finds the seal and leaves it.
        let Link { first, .. } = self.end.segment.header.link;
        let is_in_place = folder.check_holds(&wal::name(first), self.end.segment.file.identity()?);
        let mut found = Found::default();
        match self.end.advance(folder, &mut found) {
            Err(Error::Damaged { .. }) => return Ok(false),
            Ok(()) if found.links.is_empty() => is_in_place?,
            advanced => advanced?,
        }
        self.links.extend(found.links);
        Ok(true)
    }
}

/// The link of each segment in `folder` that has a sound header, and whether it has no entry yet.
fn segments(folder: &Folder) -> Result<Vec<(Link, bool)>, Error> {
    let mut segments = Vec::new();
    for first in wal::list(folder)? {
        match Segment::open(folder, first, Mode::Read) {
            Ok(segment) => {
                segments.push((segment.header.link, Cursor::new(segment).is_at_blank()?))
            }
            // It has just been pruned, or is just being created.
            Err(Error::Damaged { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(segments)
}
