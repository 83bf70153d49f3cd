//! One file of the log: a header, the seed if it is a database's first, entries, then zeroes.
//!
//! The header is the magic (8 bytes), the format version (4), the database's id (16), the salt
//! (8), the first record number (8), the seed's length (4) and CRC-32 (4), and a CRC-32 of all
//! these (4). It is durable before anything links to the segment, and never changes.

use std::io::Read;
use std::ops::Range;

use super::entry::{self, Entry};
use super::{Landmark, Link, name};
use crate::Error;
use crate::model::{DatabaseId, Seq};
use crate::store::disk::{File, Folder, Mode, Purpose};
use crate::store::fields::Fields;
use crate::store::{FORMAT_VERSION, Page, random};

const MAGIC: [u8; 8] = *b"reslotWL";
const HEADER_BYTES: usize = 56;
const BLOCK_BYTES: usize = 64 * 1024;

static ZEROES: [u8; BLOCK_BYTES] = [0; BLOCK_BYTES];

/// An open segment whose header is sound.
pub(in crate::store) struct Segment {
    pub file: File,
    pub header: Header,
    pub mode: Mode,
}

/// What a segment says of itself.
#[derive(Clone, Copy)]
pub(in crate::store) struct Header {
    pub version: u32,
    pub id: DatabaseId,
    pub link: Link,
    seed_length: u32,
    seed_checksum: u32,
}

impl Segment {
    /// Creates an empty segment durably, in place of any unfinished one. `seed` is kept so that
    /// the log alone can rebuild a database whose snapshot is lost.
    pub fn create(
        folder: &Folder,
        id: DatabaseId,
        first: Seq,
        seed: &[Page],
    ) -> Result<Segment, Error> {
        let file = folder.replace(&name(first))?;
        let random = u64::from_le_bytes(random()?);
        let seed = encode_seed(seed);
        let header = Header {
            version: FORMAT_VERSION,
            id,
            link: Link { first, salt: random | 1 },
            seed_length: seed.len() as u32,
            seed_checksum: crc32fast::hash(&seed),
        };
        file.write_at(0, &[header.encode(), seed].concat())?;
        file.sync(Purpose::SegmentHeader)?;
        folder.sync(Purpose::SegmentName)?;
        Ok(Segment { file, header, mode: Mode::Write })
    }

    /// Opens the segment that is named after record `first`.
    pub fn open(folder: &Folder, first: Seq, mode: Mode) -> Result<Segment, Error> {
        let file = folder.open(&name(first), mode)?;
        let mut bytes = [0; HEADER_BYTES];
        let read = file.read_at(0, &mut bytes)?;
        let mut fields = Fields(&bytes[..read]);
        let version = fields.bytes().filter(|&magic| magic == MAGIC).and_then(|_| fields.u32());
        if let Some(version) = version.filter(|&version| version > FORMAT_VERSION) {
            return Err(Error::NewerFormat { location: file.location(), version });
        }
        let header = version.and_then(|version| Header::parse(version, fields));
        match header.filter(|header| header.encode() == bytes) {
            Some(header) if header.link.first == first => Ok(Segment { file, header, mode }),
            Some(_) => Err(file.damaged_at(0, "its header is that of another segment")),
            None => Err(file.damaged_at(0, "its header is cut short or fails its checksum")),
        }
    }

    /// Opens the very segment that `link` means.
    pub fn follow(folder: &Folder, link: Link, mode: Mode) -> Result<Segment, Error> {
        let segment = Segment::open(folder, link.first, mode)?;
        if segment.header.link != link {
            return Err(segment.foreign());
        }
        Ok(segment)
    }

    pub fn foreign(&self) -> Error {
        Error::damaged(self.file.location(), "it belongs to another database, or to a backup")
    }

    /// The end of its header, which has a checksum of the salt and all the rest.
    pub(super) fn landmark(&self) -> Landmark {
        let offset = HEADER_BYTES - entry::HEADER_BYTES;
        Landmark::new(offset as u64, &self.header.encode()[offset..])
    }

    /// The offset of its first entry.
    pub fn start(&self) -> u64 {
        HEADER_BYTES as u64 + u64::from(self.header.seed_length)
    }

    /// The pages that it was created with.
    pub fn seed(&self) -> Result<Vec<Page>, Error> {
        let mut bytes = Vec::new();
        let mut source = self.file.stream(HEADER_BYTES as u64).take(self.header.seed_length.into());
        source.read_to_end(&mut bytes).map_err(|cause| self.file.unreadable(cause))?;
        let is_sound = crc32fast::hash(&bytes) == self.header.seed_checksum;
        decode_seed(&bytes).filter(|_| is_sound).ok_or_else(|| {
            self.file.damaged_at(HEADER_BYTES as u64, "the initial state fails its checksum")
        })
    }

    /// Where the bytes from `offset` on that are not zero end.
    pub fn written_end(&self, offset: u64) -> Result<u64, Error> {
        let (mut block, mut end) = (vec![0; BLOCK_BYTES], offset);
        for start in (offset..self.file.length()?).step_by(BLOCK_BYTES) {
            let read = self.file.read_at(start, &mut block)?;
            if block[..read] != ZEROES[..read] {
                let last = block[..read].iter().rposition(|&byte| byte != 0);
                end = last.map_or(end, |last| start + last as u64 + 1);
            }
        }
        Ok(end)
    }

    /// The first valid entry that begins in `range`, with its offset.
    pub(super) fn search(&self, range: Range<u64>) -> Result<Option<(u64, Entry)>, Error> {
        let salt = self.header.link.salt;
        let marker = salt.to_le_bytes();
        // Blocks overlap, so that no marker falls between two.
        let mut block = [0; 4096 + 7];
        for start in range.step_by(4096) {
            let read = self.file.read_at(start, &mut block)?;
            let candidates = (start..).zip(block[..read].windows(marker.len()));
            for (offset, _) in candidates.filter(|(_, bytes)| *bytes == marker) {
                let entry = Entry::read(&mut self.file.stream(offset), salt, &mut [0; _]);
                if let Some(entry) = entry.map_err(|cause| self.file.unreadable(cause))? {
                    return Ok(Some((offset, entry)));
                }
            }
        }
        Ok(None)
    }

    /// The offset and first record number of each valid entry from `offset` on, damage or no
    /// damage, then the number that follows the last.
    pub fn survey(&self, mut offset: u64) -> Result<(Vec<(u64, Seq)>, Seq), Error> {
        let (mut entries, mut next) = (Vec::new(), self.header.link.first);
        let end = self.written_end(offset)?;
        while let Some((found, entry)) = self.search(offset..end)? {
            if let Some(records) = entry.records() {
                entries.push((found, records.start));
                next = next.max(records.end);
            }
            offset = found + entry.size();
        }
        Ok((entries, next))
    }

    pub(super) fn write_zeroes(&self, range: Range<u64>) -> Result<(), Error> {
        for start in range.clone().step_by(BLOCK_BYTES) {
            let length = (range.end - start).min(BLOCK_BYTES as u64);
            self.file.write_at(start, &ZEROES[..length as usize])?;
        }
        Ok(())
    }
}

impl Header {
    fn encode(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(self.version.to_le_bytes());
        bytes.extend(self.id.0);
        bytes.extend(self.link.salt.to_le_bytes());
        bytes.extend(self.link.first.0.to_le_bytes());
        bytes.extend(self.seed_length.to_le_bytes());
        bytes.extend(self.seed_checksum.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads what follows the version. Encoding the result again verifies it.
    fn parse(version: u32, mut fields: Fields<'_>) -> Option<Header> {
        let id = DatabaseId(fields.bytes()?);
        let link = Link { salt: fields.u64()?, first: Seq(fields.u64()?) };
        let header =
            Header { version, id, link, seed_length: fields.u32()?, seed_checksum: fields.u32()? };
        fields.u32().map(|_checksum| header)
    }
}

/// Each page is its number (8 bytes), its length (4) and its bytes.
fn encode_seed(pages: &[Page]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for page in pages {
        bytes.extend(page.number().to_le_bytes());
        bytes.extend((page.bytes.len() as u32).to_le_bytes());
        bytes.extend_from_slice(&page.bytes);
    }
    bytes
}

fn decode_seed(bytes: &[u8]) -> Option<Vec<Page>> {
    let (mut fields, mut pages) = (Fields(bytes), Vec::new());
    while !fields.0.is_empty() {
        let (number, length) = (fields.u64()?, fields.u32()?);
        pages.push(Page::numbered(number, fields.0.split_off(..length as usize)?.to_vec())?);
    }
    Some(pages)
}
