//! Notices blocks of the snapshot that change while it is open.
//!
//! redb verifies its checksums when it opens a file, and afterwards trusts what it reads, up to
//! the point of panicking. So each block's checksum is noted when it is written or first read,
//! which for a block in use is during that verification, and compared whenever it is read again.

use crate::sync::Mutex;

/// The size of redb's smallest page. Only its header is read or written in smaller parts.
const BLOCK_BYTES: usize = 4096;

/// The checksum of each block, if it is known.
#[derive(Default)]
pub(super) struct Checksums(Mutex<Vec<Option<u32>>>);

impl Checksums {
    pub fn note_write(&self, offset: u64, bytes: &[u8]) {
        for (index, checksum) in blocks(offset, bytes) {
            *slot(&mut self.0.lock(), index) = Some(checksum);
        }
    }

    pub fn note_resize(&self, length: u64) {
        self.0.lock().truncate((length / BLOCK_BYTES as u64) as usize);
    }

    /// The offset of the first block in `bytes` that is not what it was.
    pub fn find_change(&self, offset: u64, bytes: &[u8]) -> Option<u64> {
        let has_changed = |&(index, checksum): &(usize, u32)| {
            *slot(&mut self.0.lock(), index).get_or_insert(checksum) != checksum
        };
        blocks(offset, bytes).find(has_changed).map(|(index, _)| (index * BLOCK_BYTES) as u64)
    }
}

/// The index and checksum of each whole block in `bytes`, except the one with the header.
fn blocks(offset: u64, bytes: &[u8]) -> impl Iterator<Item = (usize, u32)> {
    let start = offset.max(1).next_multiple_of(BLOCK_BYTES as u64);
    let whole = bytes.get((start - offset) as usize..).unwrap_or_default();
    let first = (start / BLOCK_BYTES as u64) as usize;
    (first..).zip(whole.chunks_exact(BLOCK_BYTES).map(crc32fast::hash))
}

fn slot(checksums: &mut Vec<Option<u32>>, index: usize) -> &mut Option<u32> {
    checksums.resize(checksums.len().max(index + 1), None);
    &mut checksums[index]
}
