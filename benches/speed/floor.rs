//! The least that a durable commit can cost: a write into zero-filled space, and a sync.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;

use crate::Outcome;

/// What one booking takes in reslot's log, with its frame.
const COMMIT_BYTES: usize = 64;

pub struct Floor(File);

impl Floor {
    pub fn create(directory: &Path, commits: usize) -> Outcome<Floor> {
        let mut file = File::create(directory.join("floor"))?;
        // Page by page: one large write can leave large pages in the cache, which sync slower.
        for _ in 0..(commits * COMMIT_BYTES).div_ceil(4096) {
            file.write_all(&[0; 4096])?;
        }
        file.sync_all()?;
        file.rewind()?;
        Ok(Floor(file))
    }

    pub fn commit(&mut self) -> Outcome {
        self.0.write_all(&[1; COMMIT_BYTES])?;
        Ok(self.0.sync_data()?)
    }
}
