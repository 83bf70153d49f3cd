//! The unit in which a snapshot is stored.

/// The kinds of page in a snapshot. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Section {
    /// Settings, resources, closures and the clock.
    Header = 0,
    /// Appointments and their seats.
    Placements = 1,
    /// Where the paper's scheduler has put its jobs.
    Plan = 2,
    Reservations = 3,
    Allowances = 4,
}

/// A piece of a snapshot, usually well under 64 KiB. Saving an empty one removes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Page {
    pub section: Section,
    pub index: u32,
    pub bytes: Vec<u8>,
}

impl Page {
    /// Its section and index as one number, which orders pages.
    pub fn number(&self) -> u64 {
        (self.section as u64) << 32 | u64::from(self.index)
    }

    /// The page with this [`Page::number`], unless it names no section.
    pub fn numbered(number: u64, bytes: Vec<u8>) -> Option<Page> {
        use Section::*;
        let sections = [Header, Placements, Plan, Reservations, Allowances];
        let section = sections.into_iter().find(|&section| section as u64 == number >> 32)?;
        Some(Page { section, index: number as u32, bytes })
    }
}
