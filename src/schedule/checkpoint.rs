//! A schedule's whole state, on its way into a snapshot or out of one.

use std::num::NonZeroU32;

use super::{Entry, Handle, Pages, ResourceEntry, SeatSet};
use crate::layered::{Layered, LayeredMap};
use crate::model::{ClosureName, Policy, Seq, Settings, Slot, Tick};
use crate::reservations::{Job, JobId, Machine, Trimming};

/// How far the requests and the clock have got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    /// The last committed request.
    pub seq: Seq,
    /// The last request whose receipt and retry key have expired.
    pub expired: Seq,
    pub now: Slot,
    /// With a calendar, the exact time that the last advance since a rewind went to.
    pub tick: Option<Tick>,
    /// Someone who starts before this may have a seat that is not [sound](super::Rules::is_sound): it
    /// was closed under them while they counted as begun, and then the clock was taken back. Or they
    /// have walked in outside the opening hours.
    pub stranded_until: Slot,
}

/// Everything but the appointments and their jobs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub progress: Progress,
    /// Its list of resources is left empty.
    pub settings: Settings,
    pub resources: Vec<ResourceEntry>,
    /// The closures that have no name.
    pub closures: SeatSet,
    pub named_closures: Vec<(ClosureName, SeatSet)>,
    pub extra_hours: SeatSet,
    /// How many machines the paper's plan has, if there is one.
    pub machines: Option<NonZeroU32>,
    pub trimming: Vec<(Machine, Trimming)>,
}

impl Header {
    /// The header of a new schedule.
    pub fn new(mut settings: Settings) -> Header {
        let names = std::mem::take(&mut settings.resources);
        let is_planned = settings.policy == Policy::Reservations;
        Header {
            progress: Progress::default(),
            settings,
            machines: NonZeroU32::new(names.len() as u32).filter(|_| is_planned),
            resources: names.into_iter().map(ResourceEntry::new).collect(),
            closures: SeatSet::default(),
            named_closures: Vec::new(),
            extra_hours: SeatSet::default(),
            trimming: Vec::new(),
        }
    }
}

/// The state at one moment. Taking it copies no appointment.
pub(crate) struct Checkpoint {
    pub header: Header,
    /// The pages that are to be written.
    pub pages: Vec<u32>,
    pub(super) entries: Layered<Pages<Entry>>,
    pub jobs: Option<LayeredMap<JobId, Job>>,
}

impl Checkpoint {
    /// The same with every page, for a backup or to replace a snapshot that failed. Pages that have
    /// been emptied count too, because a stored one has to be removed.
    pub fn whole(self) -> Checkpoint {
        let (base, changed) = self.entries.parts();
        let count = changed.map(|handle| handle.page() + 1).fold(base.count(), u32::max);
        Checkpoint { pages: (0..count).collect(), ..self }
    }

    pub fn entry(&self, handle: Handle) -> Option<&Entry> {
        self.entries.get(handle)
    }
}
