//! Writes the end of the log.
//!
//! A frame is one write and one sync. It goes into space that was filled with zeroes before, so
//! that the sync has no length or allocation to record.

use std::ops::Range;

use super::entry::{self, SEAL_BYTES};
use super::{Cursor, Link, Segment};
use crate::Error;
use crate::store::Frame;
use crate::store::disk::{Folder, Mode, Purpose};

/// Only whole segments are pruned, and opening reads the first from its beginning.
const SEGMENT_BYTES: u64 = 8 << 20;

/// A segment doubles in steps between these sizes, so that a small database stays small and no
/// commit waits for many zeroes.
const SMALLEST_STEP: u64 = 16 << 10;
const LARGEST_STEP: u64 = 1 << 20;

/// Writing a frame this large twice, first as zeroes, costs more than it saves.
const LARGE_FRAME: u64 = 128 << 10;

/// The end of the log. It must not be used again after an error.
pub(in crate::store) struct Appender {
    segment: Segment,
    offset: u64,
    /// The length of the file.
    filled: u64,
    /// A frame that would take the segment past this size begins a new one.
    pub segment_bytes: u64,
}

impl Appender {
    /// Takes over the log at `end`: erases the `torn` bytes there and makes the `last` entry
    /// durable.
    pub fn resume(
        folder: &Folder,
        end: &Cursor,
        torn: u64,
        last: Option<(Link, Range<u64>)>,
    ) -> Result<Appender, Error> {
        let segment = Segment::follow(folder, end.segment.header.link, Mode::Write)?;
        segment.write_zeroes(end.offset..end.offset + torn)?;
        if let Some((link, range)) = last {
            // A failed sync leaves bytes that read well, but that no later sync will write.
            let file = Segment::follow(folder, link, Mode::Write)?.file;
            let mut bytes = vec![0; (range.end - range.start) as usize];
            let read = file.read_at(range.start, &mut bytes)?;
            file.write_at(range.start, &bytes[..read])?;
            file.sync(Purpose::InheritedEntry)?;
        }
        let filled = segment.file.length()?;
        Ok(Appender { segment, offset: end.offset, filled, segment_bytes: SEGMENT_BYTES })
    }

    /// Makes room for `frame` without writing any of it, and gives the segment that it will go to.
    pub fn prepare(&mut self, folder: &Folder, frame: &Frame) -> Result<Link, Error> {
        let size = entry::frame_size(frame) + SEAL_BYTES as u64;
        if self.offset + size > self.segment_bytes && self.offset > self.segment.start() {
            let next = Segment::create(folder, self.segment.header.id, frame.first(), &[])?;
            let seal = entry::encode_seal(self.segment.header.link.salt, next.header.link);
            self.write(&seal, Purpose::Seal)?;
            (self.offset, self.filled) = (next.start(), next.start());
            self.segment = next;
        }
        let needed = self.offset + size;
        if needed > self.filled && size < LARGE_FRAME {
            let ahead = (needed + needed.clamp(SMALLEST_STEP, LARGEST_STEP)).next_multiple_of(4096);
            let filled = ahead.min(self.segment_bytes).max(needed);
            // The frame's own sync covers these.
            self.segment.write_zeroes(self.filled..filled)?;
            self.filled = filled;
        }
        Ok(self.segment.header.link)
    }

    /// Makes `frame` durable.
    pub fn append(&mut self, frame: &Frame) -> Result<(), Error> {
        self.write(&entry::encode_frame(self.segment.header.link.salt, frame), Purpose::Frame)
    }

    fn write(&mut self, entry: &[u8], purpose: Purpose) -> Result<(), Error> {
        self.segment.file.write_at(self.offset, entry)?;
        self.segment.file.sync(purpose)?;
        self.offset += entry.len() as u64;
        self.filled = self.filled.max(self.offset);
        Ok(())
    }
}
