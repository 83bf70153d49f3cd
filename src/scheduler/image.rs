//! A scheduler's whole state, on its way into a snapshot or out of one.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::Scheduler;
use super::{PlanChanges, Planner};
use crate::Error;
#[cfg(feature = "calendar")]
pub(super) use crate::calendar::Calendar;
use crate::model::{CalendarSettings, Settings, WallClock};
use crate::reservations::{Job, Machine, Trimming};
use crate::schedule::{
    Entry, Handle, Invalid, Member, Progress, ResourceId, Roster, Schedule, SeatSet, SharedPage,
};

/// Without the feature there are no calendars.
#[cfg(not(feature = "calendar"))]
#[derive(Clone, Debug)]
pub(crate) enum Calendar {}

#[cfg(not(feature = "calendar"))]
impl Calendar {
    pub fn present(&self, _: std::time::SystemTime) -> crate::Slot {
        match *self {}
    }
}

/// Everything but the appointments and their jobs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub settings: Settings,
    pub members: Vec<Member>,
    pub closures: SeatSet,
    pub progress: Progress,
    pub plan: Option<PlanHeader>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlanHeader {
    pub machines: NonZeroU32,
    pub trimming: Vec<(Machine, Trimming)>,
}

/// The state at one moment. Taking it copies no appointment.
pub(crate) struct Image {
    pub header: Header,
    pub entries: Vec<SharedPage<Entry>>,
    pub jobs: Vec<SharedPage<Job>>,
}

impl Image {
    /// The same, with every page counted as changed.
    pub fn whole(mut self) -> Image {
        self.entries.iter_mut().for_each(|page| page.changed = true);
        self.jobs.iter_mut().for_each(|page| page.changed = true);
        self
    }
}

impl Scheduler {
    pub(crate) fn image(&self) -> Image {
        let header = Header {
            settings: self.schedule.settings().clone(),
            members: self.schedule.roster().members().to_vec(),
            closures: self.schedule.closed().clone(),
            progress: self.schedule.progress(),
            plan: self.planner.as_ref().map(|planner| PlanHeader {
                machines: planner.machines,
                trimming: planner.plan().trimming().collect(),
            }),
        };
        let jobs = self.planner.as_ref().map(|planner| planner.jobs.share()).unwrap_or_default();
        Image { header, entries: self.schedule.entries().share(), jobs }
    }

    /// Declares that no page differs from the stored snapshot.
    pub(crate) fn mark_saved(&mut self) {
        self.schedule.mark_saved();
        self.planner.iter_mut().for_each(|planner| planner.jobs.mark_saved());
    }

    /// About how many appointments and jobs the next snapshot would have to look at.
    pub(crate) fn snapshot_work(&self) -> usize {
        // Reservations and allowances are worked out from all jobs, changed or not.
        self.schedule.entries().changed_items()
            + self.planner.as_ref().map_or(0, |it| it.jobs.len())
    }

    /// A scheduler without appointments. It has a calendar only if that is available here.
    pub(crate) fn from_header(header: Header) -> Result<Scheduler, Invalid> {
        let Header { settings, members, closures, progress, plan } = header;
        let (calendar, wall_clock) = match settings.calendar.as_ref().map(open_calendar) {
            Some(Ok((calendar, wall_clock))) => (Ok(Some(calendar)), Some(wall_clock)),
            Some(Err(error)) => (Err(error), None),
            None => (Ok(None), None),
        };
        let schedule =
            Schedule::new(Roster::new(settings, members, wall_clock), closures, progress);
        schedule.settings().validate().map_err(|refusal| Invalid(refusal.message))?;
        let roster = schedule.roster();
        if (0..).zip(roster.members()).any(|(at, it)| roster.lane(&it.name) != ResourceId::new(at))
        {
            return Err(Invalid("two resources have one name".into()));
        }
        let planner = plan.as_ref().map(|it| Planner::new(it.machines, schedule.settings().trim));
        let mut scheduler = Scheduler { schedule, planner, calendar };
        if let Some(PlanHeader { trimming, .. }) = plan {
            scheduler.restore_plan(&PlanChanges { jobs: Vec::new(), trimming })?;
        }
        Ok(scheduler)
    }

    pub(crate) fn restore_entries(
        &mut self,
        pages: impl Iterator<Item = Result<Vec<(Handle, Entry)>, Invalid>>,
    ) -> Result<(), Invalid> {
        self.schedule.restore(pages)
    }

    /// Sets part of the plan, whose appointments must be there already.
    pub(crate) fn restore_plan(&mut self, changes: &PlanChanges) -> Result<(), Invalid> {
        match &mut self.planner {
            Some(planner) => planner.restore(changes, &self.schedule),
            None if *changes == PlanChanges::default() => Ok(()),
            None => Err(Invalid("there are jobs but no plan".into())),
        }
    }

    /// Whether the two hold the same, and so will decide alike.
    pub(crate) fn is_same_as(&self, other: &Scheduler) -> bool {
        let jobs = |it: &Scheduler| {
            it.planner
                .iter()
                .flat_map(|it| it.jobs.iter())
                .map(|(at, job)| (at, *job))
                .collect::<Vec<_>>()
        };
        self.image().header == other.image().header
            && self.schedule.entries().iter().eq(other.schedule.entries().iter())
            && jobs(self) == jobs(other)
    }
}

#[cfg(feature = "calendar")]
fn open_calendar(settings: &CalendarSettings) -> Result<(Calendar, Arc<dyn WallClock>), Error> {
    let calendar = Calendar::new(settings)?;
    Ok((calendar.clone(), Arc::new(calendar)))
}

#[cfg(not(feature = "calendar"))]
fn open_calendar(_: &CalendarSettings) -> Result<(Calendar, Arc<dyn WallClock>), Error> {
    Err(Error::Unsupported("a calendar database needs reslot's `calendar` feature for this".into()))
}
