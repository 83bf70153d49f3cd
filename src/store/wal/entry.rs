//! What one sync adds to a segment: a frame, the seal that ends it, or the fence of an upgrade.
//!
//! An entry is the segment's salt (8 bytes), a kind (1), the next record number (8), the length
//! of the body (4), a CRC-32 of all these and the body (4), then the body. Users cannot know the
//! salt, so nothing that they store passes for an entry, and no salt is zero, so neither does
//! empty space.

use std::io::{self, Read};
use std::ops::Range;

use super::Link;
use crate::model::Seq;
use crate::store::Frame;
use crate::store::fields::Fields;

pub(super) const HEADER_BYTES: usize = 25;
pub(super) const SEAL_BYTES: usize = HEADER_BYTES + 8;

const CHECKED_BYTES: usize = HEADER_BYTES - 4;
const FRAME: u8 = 1;
const SEAL: u8 = 2;

/// An entry that has passed its checks.
pub(super) enum Entry {
    Frame(Frame),
    /// The log goes on in this segment.
    Seal(Link),
    /// The records from here on are in format 2, although the segment began in format 1.
    ///
    /// It is stored as an empty frame with the number 0. To a reader of format 1 that is following
    /// the log, this is damage. So it opens the snapshot again, and finds the newer version there.
    Fence,
}

impl Entry {
    /// Reads the entry that `source` begins with, unless it is bad or there is none.
    /// It leaves the entry's header in `bytes`.
    pub fn read(
        source: &mut impl Read,
        salt: u64,
        bytes: &mut [u8; HEADER_BYTES],
    ) -> io::Result<Option<Entry>> {
        match source.read_exact(bytes) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            result => result?,
        }
        let Some(header) = Header::parse(bytes, salt) else { return Ok(None) };
        // The length is not verified yet, so it must not decide how much is allocated.
        let mut body = Vec::with_capacity(header.length.min(1 << 20) as usize);
        source.take(header.length.into()).read_to_end(&mut body)?;
        if body.len() != header.length as usize
            || checksum(&bytes[..CHECKED_BYTES], &body) != header.checksum
        {
            return Ok(None);
        }
        let first = header.first;
        Ok(match header.kind {
            FRAME if first == Seq(0) && body.is_empty() => Some(Entry::Fence),
            FRAME => Frame::parse(first, body).map(Entry::Frame),
            SEAL if body.len() == SEAL_BYTES - HEADER_BYTES => {
                Fields(&body).u64().map(|salt| Entry::Seal(Link { first, salt }))
            }
            _ => None,
        })
    }

    /// The numbers of its records. Those of a seal are none, at the next number.
    pub fn records(&self) -> Option<Range<Seq>> {
        match self {
            Entry::Frame(frame) => Some(frame.first()..frame.end()),
            Entry::Seal(link) => Some(link.first..link.first),
            Entry::Fence => None,
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Entry::Frame(frame) => frame_size(frame),
            Entry::Seal(_) => SEAL_BYTES as u64,
            Entry::Fence => HEADER_BYTES as u64,
        }
    }
}

struct Header {
    kind: u8,
    first: Seq,
    length: u32,
    checksum: u32,
}

impl Header {
    fn parse(bytes: &[u8], salt: u64) -> Option<Header> {
        let mut fields = Fields(bytes);
        fields.u64().filter(|&found| found == salt)?;
        let [kind] = fields.bytes()?;
        let first = Seq(fields.u64()?);
        Some(Header { kind, first, length: fields.u32()?, checksum: fields.u32()? })
    }
}

pub(super) fn frame_size(frame: &Frame) -> u64 {
    (HEADER_BYTES + frame.bytes().len()) as u64
}

pub(super) fn encode_frame(salt: u64, frame: &Frame) -> Vec<u8> {
    encode(salt, FRAME, frame.first(), frame.bytes())
}

pub(super) fn encode_seal(salt: u64, next: Link) -> Vec<u8> {
    encode(salt, SEAL, next.first, &next.salt.to_le_bytes())
}

pub(super) fn encode_fence(salt: u64) -> Vec<u8> {
    encode(salt, FRAME, Seq(0), &[])
}

fn encode(salt: u64, kind: u8, first: Seq, body: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(HEADER_BYTES + body.len());
    bytes.extend(salt.to_le_bytes());
    bytes.push(kind);
    bytes.extend(first.0.to_le_bytes());
    bytes.extend((body.len() as u32).to_le_bytes());
    bytes.extend(checksum(&bytes, body).to_le_bytes());
    bytes.extend_from_slice(body);
    bytes
}

fn checksum(header: &[u8], body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(header);
    hasher.update(body);
    hasher.finalize()
}
