//! A position in the change feed that survives a restart.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use reslot::Seq;

/// The number of the last receipt that needs no more attention, kept in a file.
pub struct Bookmark {
    path: PathBuf,
    seq: Mutex<Seq>,
}

impl Bookmark {
    pub fn open(path: PathBuf) -> Result<Bookmark, String> {
        let seq = match fs::read_to_string(&path) {
            Ok(text) => text.trim().parse().map_err(io::Error::other),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(0),
            Err(error) => Err(error),
        };
        let seq = seq.map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(Bookmark { path, seq: Mutex::new(Seq(seq)) })
    }

    pub fn get(&self) -> Seq {
        *self.seq.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Moves the bookmark forwards. A page that was left open cannot move it back.
    pub fn advance(&self, to: Seq) -> io::Result<()> {
        let mut seq = self.seq.lock().unwrap_or_else(PoisonError::into_inner);
        let (to, draft) = (to.max(*seq), self.path.with_extension("new"));
        let mut file = fs::File::create(&draft)?;
        writeln!(file, "{to}")?;
        file.sync_all()?;
        fs::rename(draft, &self.path)?;
        *seq = to;
        Ok(())
    }
}
