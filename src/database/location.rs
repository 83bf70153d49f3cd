//! Where a database is kept, and which store serves it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Options;
use crate::Error;
use crate::store::{Access, Contents, DirectoryStore, Seed, Store};

/// Where a database is kept. A path to a directory converts into one.
#[derive(Clone, PartialEq, Eq)]
pub struct Location(PathBuf);

impl Location {
    pub(super) fn create(&self, options: &Options, seed: Seed<'_>) -> Result<(), Error> {
        DirectoryStore::create(options.disk.clone(), &self.0, seed)
    }

    pub(super) fn open(&self, options: &Options) -> Result<(Arc<dyn Store>, Contents), Error> {
        let access = if options.read_only { Access::Read } else { Access::Write };
        let (store, contents) = DirectoryStore::open(options.disk.clone(), &self.0, access)?;
        Ok((Arc::new(store), contents))
    }
}

impl<P: AsRef<Path>> From<P> for Location {
    fn from(path: P) -> Location {
        Location(path.as_ref().to_owned())
    }
}

impl From<&Location> for Location {
    fn from(location: &Location) -> Location {
        location.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}
