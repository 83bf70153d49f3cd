//! Follows the end of the log while others write it, and passes only what is durable.

use super::turn::Watch;
use crate::Error;
use crate::store::disk::Folder;
use crate::store::wal::{Cursor, Found, Link};

/// How far a handle has read the log.
pub(super) struct Tail {
    pub cursor: Cursor,
    /// The segments that lead up to the cursor, oldest first.
    pub links: Vec<Link>,
    /// The length of the torn entry that was last seen at the cursor.
    pub torn_bytes: u64,
    watch: Option<Watch>,
}

impl Tail {
    pub fn new(cursor: Cursor, links: Vec<Link>, torn_bytes: u64) -> Tail {
        Tail { cursor, links, torn_bytes, watch: None }
    }

    /// Whether the half entry at the cursor was the work of a live writer, and so no sign of a
    /// crash. That writer either has the turn still, or has finished the entry.
    pub fn was_being_written(&self, folder: &Folder) -> Result<bool, Error> {
        let Some(mut watch) = Watch::open(folder)? else { return Ok(false) };
        if watch.is_turn_taken()? {
            return Ok(true);
        }
        let mut found = Found::default();
        let advanced = self.cursor.clone().advance(folder, &mut found);
        if found.last.is_some() { Ok(true) } else { advanced.map(|()| false) }
    }

    /// Moves past at least every commit that has been answered. With the turn, it moves to the
    /// very end. It syncs only what no live writer answers for.
    pub fn follow(&mut self, folder: &Folder, has_turn: bool) -> Result<Found, Error> {
        let mut found = Found::default();
        // A power cut can tear an entry so that it begins with a blank.
        let must_measure = has_turn && self.torn_bytes > 0;
        if !must_measure && self.cursor.is_at_blank()? {
            return Ok(found);
        }
        if self.watch.is_none() {
            self.watch = Watch::open(folder)?;
        }
        let (mut cursor, start) = (self.cursor.clone(), self.cursor.segment.header.link.first);
        let mut is_complete = false;
        if let Some(watch) = &mut self.watch
            && let Some(mark) = watch.mark()?
        {
            cursor.advance_past(mark, folder, &mut found)?;
            is_complete = cursor.is_at_blank()?
                || (!has_turn && cursor.last() >= mark && watch.has_writer_since(mark)?);
        }
        if must_measure || !is_complete {
            found.last = None;
            cursor.advance(folder, &mut found)?;
            if must_measure || !cursor.is_at_blank()? {
                self.torn_bytes = cursor.finish(folder, start, &mut found)?;
            }
            found.make_durable()?;
        }
        self.cursor = cursor;
        self.links.extend(&found.links);
        Ok(found)
    }
}
