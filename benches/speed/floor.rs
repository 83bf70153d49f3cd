//! The least that a durable commit can cost: a write into zero-filled space, and a sync.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;

use crate::Outcome;

/// What one booking takes in reslot's log, and what a frame adds.
const RECORD_BYTES: usize = 39;
const FRAME_BYTES: usize = 25;

pub struct Floor {
    file: File,
    frame: Vec<u8>,
}

impl Floor {
    pub fn create(directory: &Path, commits: usize, bookings_each: usize) -> Outcome<Floor> {
        let frame = vec![1; FRAME_BYTES + bookings_each * RECORD_BYTES];
        let mut file = File::create(directory.join("floor"))?;
        // Page by page: one large write can leave large pages in the cache, which sync slower.
        for _ in 0..(commits * frame.len()).div_ceil(4096) {
            file.write_all(&[0; 4096])?;
        }
        file.sync_all()?;
        file.rewind()?;
        Ok(Floor { file, frame })
    }

    pub fn commit(&mut self) -> Outcome {
        self.file.write_all(&self.frame)?;
        Ok(self.file.sync_data()?)
    }
}
