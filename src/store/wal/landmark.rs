//! A few bytes of the log that a handle remembers, to notice when the file is overwritten.

use super::entry::HEADER_BYTES;
use crate::Error;
use crate::store::disk::File;

/// The header of the last entry that a cursor has passed, or the end of the segment's own header if
/// it has passed none. These bytes never change, and they include a checksum. An older copy of the
/// segment lacks them, and the segment of a backup or of another database has different ones.
#[derive(Clone, Copy)]
pub(super) struct Landmark {
    offset: u64,
    bytes: [u8; HEADER_BYTES],
}

impl Landmark {
    /// Remembers the start of `written`, which is at `offset` in the file.
    pub fn new(offset: u64, written: &[u8]) -> Landmark {
        Landmark { offset, bytes: written.first_chunk().copied().unwrap_or_default() }
    }

    pub fn check(&self, file: &File) -> Result<(), Error> {
        let mut found = [0; HEADER_BYTES];
        file.read_at(self.offset, &mut found)?;
        if found == self.bytes { Ok(()) } else { Err(file.overwritten()) }
    }
}
