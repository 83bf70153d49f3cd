//! Writes the end of the log.
//!
//! A frame is one write and one sync. It goes into space that was filled with zeroes before, so
//! that the sync has no length or allocation to record.

use super::entry::{self, SEAL_BYTES};
use super::{Cursor, Landmark, Segment};
use crate::Error;
use crate::store::Frame;
use crate::store::disk::{Folder, Purpose};

/// Only whole segments are pruned, and opening reads the first from its beginning.
const SEGMENT_BYTES: u64 = 8 << 20;

/// A segment doubles in steps between these sizes, so that a small database stays small and no
/// commit waits for many zeroes.
const SMALLEST_STEP: u64 = 16 << 10;
const LARGEST_STEP: u64 = 1 << 20;

/// Writing a frame this large twice, first as zeroes, costs more than it saves.
const LARGE_FRAME: u64 = 128 << 10;

/// The end of the log, for whoever has the turn. It must not be used again after an error.
pub(in crate::store) struct Appender {
    pub end: Cursor,
    /// The file is at least this long.
    filled: u64,
    /// A frame that would take the segment past this size begins a new one.
    pub segment_bytes: u64,
}

impl Appender {
    pub fn new(end: Cursor) -> Appender {
        Appender { end, filled: 0, segment_bytes: SEGMENT_BYTES }
    }

    /// Takes over the log at `end`, up to which it is durable, and erases the `torn` bytes there.
    pub fn resume(&mut self, end: Cursor, torn: u64) -> Result<(), Error> {
        if end.segment.header.link != self.end.segment.header.link {
            self.filled = 0;
        }
        self.end = end;
        self.end.segment.write_zeroes(self.end.offset..self.end.offset + torn)
    }

    /// Ends the part of the log that is in format 1.
    pub fn fence(&mut self) -> Result<(), Error> {
        self.write(&entry::encode_fence(self.salt()), Purpose::Seal)?;
        self.end.needs_upgrade = false;
        Ok(())
    }

    /// Goes on in a new segment, unless this one has no records.
    pub fn begin_segment(&mut self, folder: &Folder) -> Result<(), Error> {
        let header = self.end.segment.header;
        if self.end.next == header.link.first {
            return Ok(());
        }
        let next = Segment::create(folder, header.id, self.end.next, &[])?;
        self.write(&entry::encode_seal(self.salt(), next.header.link), Purpose::Seal)?;
        self.resume(Cursor::new(next), 0)
    }

    /// Makes room for `frame` without writing any of it.
    pub fn prepare(&mut self, folder: &Folder, frame: &Frame) -> Result<(), Error> {
        let size = entry::frame_size(frame) + SEAL_BYTES as u64;
        if self.end.offset + size > self.segment_bytes {
            self.begin_segment(folder)?;
        }
        let needed = self.end.offset + size;
        if needed <= self.filled || size >= LARGE_FRAME {
            return Ok(());
        }
        // A large frame or another writer may have made the file longer.
        self.filled = self.end.segment.file.length()?;
        if needed > self.filled {
            let ahead = (needed + needed.clamp(SMALLEST_STEP, LARGEST_STEP)).next_multiple_of(4096);
            let filled = ahead.min(self.segment_bytes).max(needed);
            // The frame's own sync covers these.
            self.end.segment.write_zeroes(self.filled..filled)?;
            self.filled = filled;
        }
        Ok(())
    }

    /// Makes `frame` durable.
    pub fn append(&mut self, frame: &Frame) -> Result<(), Error> {
        self.write(&entry::encode_frame(self.salt(), frame), Purpose::Frame)?;
        self.end.next = frame.end();
        Ok(())
    }

    fn salt(&self) -> u64 {
        self.end.segment.header.link.salt
    }

    fn write(&mut self, entry: &[u8], purpose: Purpose) -> Result<(), Error> {
        let file = &self.end.segment.file;
        file.write_at(self.end.offset, entry)?;
        file.sync(purpose)?;
        self.end.landmark = Landmark::new(self.end.offset, entry);
        self.end.offset += entry.len() as u64;
        Ok(())
    }
}
