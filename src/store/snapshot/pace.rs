//! How much of a snapshot is written between syncs.
//!
//! A commit queues behind whatever the disk is flushing, so pieces are kept in proportion to the
//! commits that are being made. When there are none they grow, because large pieces are faster.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) const SMALLEST_PIECE: usize = 64 << 10;
const LARGEST_PIECE: usize = 2 << 20;

/// The size of a piece as a multiple of a commit's, so that snapshots keep up with any load.
const PROPORTION: usize = 16;

/// The size of the next piece, and how much of it is written.
pub(super) struct Pace {
    piece: AtomicUsize,
    unsynced: AtomicUsize,
}

impl Pace {
    pub fn new() -> Pace {
        Pace { piece: AtomicUsize::new(LARGEST_PIECE), unsynced: AtomicUsize::new(0) }
    }

    pub fn note_commit(&self, bytes: usize) {
        self.set_piece(bytes.saturating_mul(PROPORTION));
    }

    /// Whether these `bytes` complete a piece.
    pub fn note_write(&self, bytes: usize) -> bool {
        let piece = self.piece.load(Relaxed);
        let is_complete = self.unsynced.fetch_add(bytes, Relaxed) + bytes >= piece;
        if is_complete {
            self.set_piece(piece * 2);
        }
        is_complete
    }

    pub fn note_sync(&self) {
        self.unsynced.store(0, Relaxed);
    }

    fn set_piece(&self, bytes: usize) {
        self.piece.store(bytes.clamp(SMALLEST_PIECE, LARGEST_PIECE), Relaxed);
    }
}
