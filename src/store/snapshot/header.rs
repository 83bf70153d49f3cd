//! The first bytes of the snapshot, which redb rewrites with every commit.
//!
//! Reading them takes one system call, whereas opening the snapshot verifies all of it. So they are
//! how a handle finds out whether the file has changed.

use std::ops::Range;

use crate::Error;
use crate::store::disk::File;
use crate::store::fields::Fields;

/// In redb's file format, 64 bytes of flags and sizes are followed by two commit slots, which
/// describe the last two commits.
const SLOTS: Range<usize> = 64..320;
const SLOT_BYTES: usize = 128;

/// Where a slot has the number of its commit, which redb calls the transaction id.
const COMMIT_NUMBER: usize = 104;

#[derive(Clone, PartialEq, Eq)]
pub(in crate::store) struct Header([u8; Header::BYTES]);

impl Header {
    pub(super) const BYTES: usize = SLOTS.end;

    /// What the file lacks counts as zeroes.
    pub fn read(file: &File) -> Result<Header, Error> {
        let mut bytes = [0; _];
        file.read_at(0, &mut bytes)?;
        Ok(Header(bytes))
    }

    /// Whether saving snapshots can have turned `earlier` into this header. Every save raises the
    /// commit number, so this is false for an older copy of the file, and for a new backup.
    pub fn may_follow(&self, earlier: &Header) -> bool {
        self.0[SLOTS] == earlier.0[SLOTS] || self.last_commit() > earlier.last_commit()
    }

    fn last_commit(&self) -> Option<u64> {
        let slots = self.0[SLOTS].chunks_exact(SLOT_BYTES);
        slots.filter_map(|slot| Fields(&slot[COMMIT_NUMBER..]).u64()).max()
    }
}
