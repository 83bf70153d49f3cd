//! Reads the log forwards, also while it is being written.
//!
//! A cursor only ever passes valid entries whose numbers follow on without a gap.

use std::io::BufReader;
use std::ops::Range;
use std::sync::Arc;

use super::entry::Entry;
use super::{Landmark, Link, Segment, list, name};
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{Folder, Mode, Purpose};
use crate::store::{FORMAT_VERSION, Frame};

/// A position between entries.
#[derive(Clone)]
pub(in crate::store) struct Cursor {
    pub segment: Arc<Segment>,
    pub offset: u64,
    /// The number of the record that belongs here.
    pub next: Seq,
    /// Whether the log is still in format 1 here.
    pub needs_upgrade: bool,
    pub(super) landmark: Landmark,
}

/// What a cursor has passed.
#[derive(Default)]
pub(in crate::store) struct Found {
    pub frames: Vec<Frame>,
    /// The segments that seals led it into.
    pub links: Vec<Link>,
    /// Where the last entry is.
    pub last: Option<(Arc<Segment>, Range<u64>)>,
}

impl Found {
    /// Makes the last entry durable, and so all of them, for whoever cannot tell that it is.
    pub fn make_durable(&self) -> Result<(), Error> {
        let Some((segment, range)) = &self.last else { return Ok(()) };
        if segment.mode == Mode::Read {
            return segment.file.sync(Purpose::Reader);
        }
        // A failed sync leaves bytes that read well, but that no later sync will write.
        let mut bytes = vec![0; (range.end - range.start) as usize];
        let read = segment.file.read_at(range.start, &mut bytes)?;
        segment.file.write_at(range.start, &bytes[..read])?;
        segment.file.sync(Purpose::InheritedEntry)
    }
}

impl Cursor {
    pub fn new(segment: Segment) -> Cursor {
        let (offset, next) = (segment.start(), segment.header.link.first);
        let needs_upgrade = segment.header.version < FORMAT_VERSION;
        let landmark = segment.landmark();
        Cursor { segment: Arc::new(segment), offset, next, needs_upgrade, landmark }
    }

    /// Fails if the segment no longer holds what was last read from it or written to it here.
    pub fn check_not_overwritten(&self) -> Result<(), Error> {
        self.landmark.check(&self.segment.file)
    }

    /// The number of the last record behind it.
    pub fn last(&self) -> Seq {
        Seq(self.next.0.saturating_sub(1))
    }

    pub fn damaged(&self, detail: String) -> Error {
        self.segment.file.damaged_at(self.offset, detail)
    }

    /// Moves on to the first place that holds no valid entry.
    pub fn advance(&mut self, folder: &Folder, found: &mut Found) -> Result<(), Error> {
        self.advance_past(Seq(u64::MAX), folder, found)
    }

    /// Like [`Cursor::advance`], but stops as soon as record `last` is behind it.
    pub fn advance_past(
        &mut self,
        last: Seq,
        folder: &Folder,
        found: &mut Found,
    ) -> Result<(), Error> {
        while let Some(link) = self.advance_to_seal(last, found)? {
            *self = Cursor::new(Segment::follow(folder, link, self.segment.mode)?);
            found.links.push(link);
        }
        Ok(())
    }

    fn advance_to_seal(&mut self, last: Seq, found: &mut Found) -> Result<Option<Link>, Error> {
        let (file, here) = (&self.segment.file, self.segment.header.link);
        let mut source = BufReader::new(file.stream(self.offset));
        let mut header = [0; _];
        while self.next <= last
            && let Some(entry) = Entry::read(&mut source, here.salt, &mut header)
                .map_err(|cause| file.unreadable(cause))?
        {
            // A segment is never sealed empty: the seal would lead back to the same name.
            let fits = |records: Range<Seq>| records.start == self.next && records.end > here.first;
            if !entry.records().map_or(self.needs_upgrade, fits) {
                return Err(self.damaged(format!("the entry here is not record {}", self.next)));
            }
            let end = self.offset + entry.size();
            found.last = Some((self.segment.clone(), self.offset..end));
            self.landmark = Landmark::new(self.offset, &header);
            match entry {
                Entry::Seal(link) => return Ok(Some(link)),
                Entry::Fence => (self.offset, self.needs_upgrade) = (end, false),
                Entry::Frame(frame) => {
                    (self.offset, self.next) = (end, frame.end());
                    found.frames.push(frame);
                }
            }
        }
        Ok(None)
    }

    /// Whether nothing at all has been written here yet.
    pub fn is_at_blank(&self) -> Result<bool, Error> {
        let mut salt = [0; 8];
        self.segment.file.read_at(self.offset, &mut salt)?;
        Ok(salt == [0; 8])
    }

    /// Moves to the end of the log, proves that it is the end, and gives the length of the torn
    /// entry there. The log began at the segment named after `start`.
    pub fn finish(&mut self, folder: &Folder, start: Seq, found: &mut Found) -> Result<u64, Error> {
        self.advance(folder, found)?;
        let verdict = self.check_other_segments(folder, start, found).and_then(|()| self.torn());
        // Whatever was seen further on was written after the entry here was complete. So if a
        // writer was merely in the middle of that entry, it reads well now.
        let stop = (self.segment.header.link, self.offset);
        self.advance(folder, found)?;
        if stop == (self.segment.header.link, self.offset) { verdict } else { Ok(0) }
    }

    fn torn(&self) -> Result<u64, Error> {
        let end = self.segment.written_end(self.offset)?;
        let Some((later, _)) = self.segment.search(self.offset..end)? else {
            return Ok(end - self.offset);
        };
        let next = self.next;
        Err(self.damaged(format!("record {next} is unreadable, but the log goes on at {later}")))
    }

    /// Any segment outside the chain must be one that was pruned or never came into use.
    fn check_other_segments(
        &self,
        folder: &Folder,
        start: Seq,
        found: &Found,
    ) -> Result<(), Error> {
        let in_chain = |first| first == start || found.links.iter().any(|it| it.first == first);
        for first in list(folder)?.into_iter().filter(|&first| !in_chain(first)) {
            let has_entries = match Segment::open(folder, first, Mode::Read) {
                Ok(other) if other.header.id != self.segment.header.id => Err(other.foreign()),
                Ok(other) if first > start => Ok(other.written_end(other.start())? > other.start()),
                Ok(_) | Err(Error::Damaged { .. }) => Ok(false),
                Err(error) => Err(error),
            }?;
            if has_entries || first > self.next {
                let (last, other) = (self.last(), name(first));
                let detail = format!("the log stops after record {last} and never reaches {other}");
                return Err(self.damaged(detail));
            }
        }
        Ok(())
    }
}
