//! Finds the occurrences of a series. A series is no more than an id that they share.

use super::{Entry, Handle, Schedule};
use crate::model::{Appointment, Id, Slot};

impl Schedule {
    /// The appointments of the series with this id, seated or waiting, in order of time.
    pub fn occurrences(&self, series: impl AsRef<str>) -> Vec<Appointment> {
        let members = self.members(&series.as_ref().into());
        members.into_iter().map(|(_, entry)| self.catalog.appointment(entry)).collect()
    }

    #[inline]
    pub(crate) fn is_series(&self, id: &Id) -> bool {
        !self.series.is_empty() && self.handles_in(id).next().is_some()
    }

    /// The occurrences of a series, in order of time.
    pub(crate) fn members(&self, series: &Id) -> Vec<(Handle, &Entry)> {
        let mut members: Vec<_> = self
            .handles_in(series)
            .filter_map(|handle| Some((handle, self.entry(handle)?)))
            .collect();
        members.sort_by_key(|(_, entry)| (entry.due(), &entry.id));
        members
    }

    fn handles_in(&self, series: &Id) -> impl Iterator<Item = Handle> {
        let range = (series.clone(), Handle(0))..=(series.clone(), Handle(u32::MAX));
        self.series.range(range).map(|&(_, handle)| handle)
    }
}

impl Entry {
    /// Its start, or while it waits the last that it could get.
    pub fn due(&self) -> Slot {
        let last = || self.terms.hull().to.saturating_sub(self.terms.length());
        self.assignment().map_or_else(last, |seat| seat.start)
    }
}
