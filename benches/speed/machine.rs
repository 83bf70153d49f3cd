//! Directories to work in, and what a process takes of memory and disk.

use std::path::Path;

use tempfile::TempDir;

use crate::Outcome;

/// Under `target`, since the system's temporary directory may be in memory, where syncs are free.
pub fn directory() -> Outcome<TempDir> {
    Ok(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?)
}

/// The resident bytes of this process now and at their peak. Only Linux tells; elsewhere, zeroes.
pub fn memory() -> (u64, u64) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let bytes = |name: &str| {
        let line = status.lines().find_map(|line| line.strip_prefix(name));
        line.and_then(|it| it.trim_end_matches("kB").trim().parse::<u64>().ok()).unwrap_or(0) * 1024
    };
    (bytes("VmRSS:"), bytes("VmHWM:"))
}

pub fn disk(directory: &Path) -> Outcome<u64> {
    // A segment may be pruned between the listing and the look at it.
    let files = std::fs::read_dir(directory)?.filter_map(|file| file.ok()?.metadata().ok());
    Ok(files.map(|file| file.len()).sum())
}
