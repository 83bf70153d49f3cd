//! A schedule's whole state, on its way into a snapshot or out of one.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::pages::Pages;
use super::table::Table;
use super::{
    Catalog, Closures, Entry, Handle, Invalid, PAGE_ITEMS, Progress, ResourceEntry, Schedule,
    SeatSet, Tree,
};
use crate::layered::{Layered, LayeredMap};
use crate::model::{Choose, ClosureName, Policy, Settings};
use crate::reservations::{Job, JobId, Machine, Plan, PlanChanges, Trimming};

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
    entries: Layered<Pages<Entry>>,
    pub jobs: Option<LayeredMap<JobId, Job>>,
}

impl Checkpoint {
    /// The same with every page, for a backup or to replace a snapshot that failed. Pages that have
    /// been emptied count too, because a stored one has to be removed.
    pub fn whole(self) -> Checkpoint {
        let (base, changed) = self.entries.parts();
        let count = changed.map(|handle| handle.page() + 1).fold(base.0.len() as u32, u32::max);
        Checkpoint { pages: (0..count).collect(), ..self }
    }

    pub fn entry(&self, handle: Handle) -> Option<&Entry> {
        self.entries.get(handle)
    }
}

impl Schedule {
    /// A schedule without appointments.
    pub(crate) fn new(header: Header) -> Result<Schedule, Invalid> {
        let Header {
            progress,
            settings,
            resources,
            closures,
            named_closures,
            extra_hours,
            machines,
            trimming,
        } = header;
        let named = named_closures.into_iter().map(|(name, seats)| (Some(name), seats));
        if progress.expired > progress.seq
            || machines.is_some_and(|count| count.get() as usize > resources.len())
        {
            return Err(Invalid("its header is impossible".into()));
        }
        let mut schedule = Schedule {
            workloads: (settings.choose == Choose::LeastBusy).then(Default::default),
            plan: machines.map(|machines| Plan::new(machines, settings.trim)),
            catalog: Arc::new(Catalog::new(settings, resources, extra_hours)?),
            closures: Closures::new(named.chain([(None, closures)])),
            progress,
            table: Table::new(),
            tree: Tree::new(),
            waiting: Default::default(),
            loads: Default::default(),
            clients: Default::default(),
            holds: Default::default(),
            series: Default::default(),
            census: Default::default(),
            unsaved: Default::default(),
            last_unsaved: None,
            proof: None,
        };
        schedule.restore_plan(PlanChanges { jobs: Vec::new(), trimming })?;
        Ok(schedule)
    }

    /// Fills an empty schedule with the appointments of a snapshot.
    pub(crate) fn restore_entries(
        &mut self,
        entries: impl Iterator<Item = (Handle, Entry)>,
    ) -> Result<(), Invalid> {
        for (handle, entry) in entries {
            let mut is_sound = self.entry(handle).is_none();
            if let Some((seat, slots)) = entry.assignment().zip(entry.slots()) {
                self.validate_seat(&entry.id, &entry.terms, seat)?;
                let is_free = |(resource, held)| {
                    self.catalog.shared().contains(resource) || !self.tree.is_taken(resource, held)
                };
                is_sound &= entry.stays().all(is_free)
                    && entry
                        .terms
                        .clients()
                        .iter()
                        .all(|client| self.attended(client, slots).next().is_none());
            }
            if !is_sound {
                return Err(Invalid::appointment(
                    &entry.id,
                    "shares its number, its seat or a client",
                ));
            }
            self.table.put(handle, entry);
            self.index(handle);
        }
        self.table.index_ids()
    }

    /// Restores a part of the plan of a snapshot. [`Schedule::check_plan`] has to follow.
    pub(crate) fn restore_plan(&mut self, changes: PlanChanges) -> Result<(), Invalid> {
        match &mut self.plan {
            Some(plan) => plan.restore(&changes).map_err(|broken| Invalid(broken.to_string())),
            None if changes.is_empty() => Ok(()),
            None => Err(Invalid("there are jobs but no plan".into())),
        }
    }

    pub(crate) fn header(&self) -> Header {
        let layers = || self.closures.layers().map(|(name, seats)| (name.cloned(), seats.clone()));
        Header {
            progress: self.progress,
            settings: Settings { resources: Vec::new(), ..self.settings().clone() },
            resources: self.catalog.resources().to_vec(),
            closures: layers()
                .find(|(name, _)| name.is_none())
                .map(|(_, seats)| seats)
                .unwrap_or_default(),
            named_closures: layers().filter_map(|(name, seats)| Some((name?, seats))).collect(),
            extra_hours: self.catalog.extra_hours().clone(),
            machines: self.plan().map(Plan::machines),
            trimming: self.plan().into_iter().flat_map(Plan::trimming).collect(),
        }
    }

    /// The state as it is now, with the pages that have changed since they were last saved.
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        let (entries, jobs) = (self.table.entries.clone(), self.plan().map(Plan::job_table));
        Checkpoint {
            header: self.header(),
            pages: self.unsaved.iter().copied().collect(),
            entries,
            jobs,
        }
    }

    /// Declares that no page differs from the stored snapshot.
    pub(crate) fn mark_saved(&mut self) {
        (self.unsaved, self.last_unsaved) = Default::default();
    }

    /// About how many appointments and jobs the next snapshot would have to look at.
    pub(crate) fn snapshot_work(&self) -> usize {
        // Reservations and allowances are worked out from all jobs, changed or not.
        self.unsaved.len() * PAGE_ITEMS + self.plan().map_or(0, Plan::len)
    }
}
