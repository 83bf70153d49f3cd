//! Where a database is kept, and which store serves it.
//!
//! Text that looks like a server's address is never taken for a directory, and never shown as it
//! was given, because it may hold a password.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::options::Options;
use crate::Error;
use crate::store::disk::Permissions;
#[cfg(feature = "postgres")]
use crate::store::postgres::{Address, PostgresStore};
use crate::store::{Access, Contents, Creation, DirectoryStore, Seed, Store};

/// Where a database is kept. A path to a directory converts into one, and so does a URL such as
/// `postgres://user:password@host/database?schedule=clinic`, which needs the `postgres` feature.
///
/// Anything with `://` or `password=` in it counts as a URL. Neither `Display` nor `Debug` shows
/// a password.
#[derive(Clone, PartialEq, Eq)]
pub struct Location(Place);

#[derive(Clone, PartialEq, Eq)]
enum Place {
    Directory(PathBuf),
    Server(String),
}

impl Location {
    /// The directory, unless this is a URL.
    pub fn directory(&self) -> Option<&Path> {
        match &self.0 {
            Place::Directory(path) => Some(path),
            Place::Server(_) => None,
        }
    }

    /// The same place, even after the process has changed its current directory.
    pub(super) fn absolute(self, options: &Options) -> Location {
        match &self.0 {
            Place::Directory(path) => Location(Place::Directory(options.disk.absolute(path))),
            Place::Server(_) => self,
        }
    }

    /// Creates a database. A copy takes the permissions of its `original`, if that is a directory.
    pub(super) fn create(
        &self,
        options: &Options,
        original: Option<&Location>,
        seed: Seed<'_>,
    ) -> Result<(), Error> {
        match &self.0 {
            Place::Directory(path) => {
                let permissions = match original.and_then(Location::directory) {
                    _ if options.private => Permissions::Private,
                    Some(original) => DirectoryStore::permissions(original),
                    None => Permissions::Usual,
                };
                let patience = if options.shared { options.turn_timeout } else { Duration::ZERO };
                let creation = Creation { permissions, patience };
                DirectoryStore::create(options.disk.clone(), path, creation, seed)
            }
            Place::Server(_) if options.private && original.is_none() => Err(Error::Invalid(
                "only a directory can be private; on a server, grant privileges instead".into(),
            )),
            #[cfg(feature = "postgres")]
            Place::Server(url) => PostgresStore::create(&Address::parse(url)?, seed),
            #[cfg(not(feature = "postgres"))]
            Place::Server(_) => Err(unsupported()),
        }
    }

    pub(super) fn open(&self, options: &Options) -> Result<(Arc<dyn Store>, Contents), Error> {
        match &self.0 {
            Place::Directory(path) => {
                let access = match options {
                    Options { read_only: true, .. } => Access::Read,
                    Options { shared: true, turn_timeout, .. } => Access::Share(*turn_timeout),
                    _ => Access::Write,
                };
                let (store, contents) = DirectoryStore::open(options.disk.clone(), path, access)?;
                Ok((Arc::new(store), contents))
            }
            #[cfg(feature = "postgres")]
            Place::Server(url) => {
                let (store, contents) =
                    PostgresStore::open(&Address::parse(url)?, !options.read_only)?;
                Ok((Arc::new(store), contents))
            }
            #[cfg(not(feature = "postgres"))]
            Place::Server(_) => Err(unsupported()),
        }
    }
}

#[cfg(not(feature = "postgres"))]
fn unsupported() -> Error {
    Error::Unsupported(
        "this is a URL, not a directory; for postgres:// URLs, build reslot with its `postgres` \
         feature"
            .into(),
    )
}

/// Mistyped URLs count too.
fn is_address(text: &str) -> bool {
    let text = text.trim_start().to_ascii_lowercase();
    let rest = text.strip_prefix("postgresql").or_else(|| text.strip_prefix("postgres"));
    rest.is_some_and(|rest| rest.starts_with(':') || rest.starts_with("//"))
        || text.contains("://")
        || text.replace(' ', "").contains("password=")
        || text
            .split(['/', '\\'])
            .next()
            .and_then(|first| first.split_once(':'))
            .is_some_and(|(_user, rest)| rest.contains('@'))
}

impl<P: AsRef<Path>> From<P> for Location {
    fn from(path: P) -> Location {
        let (path, text) = (path.as_ref(), path.as_ref().to_string_lossy());
        Location(if is_address(&text) {
            Place::Server(text.into_owned())
        } else {
            Place::Directory(path.to_owned())
        })
    }
}

impl From<&Location> for Location {
    fn from(location: &Location) -> Location {
        location.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "postgres")]
        if let Place::Server(url) = &self.0
            && let Ok(address) = Address::parse(url)
        {
            return address.fmt(f);
        }
        self.directory().unwrap_or(Path::new("<URL>")).display().fmt(f)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}
