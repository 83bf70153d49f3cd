//! The whole state of a schedule, and the one way to change it.
//!
//! The invariant: no resource is held beyond its capacity, no client is in two places, each
//! appointment lies inside one of its windows on resources that it accepts, and the indexes say
//! exactly what the entries say. Only [`Schedule::apply`] changes any of that.
//!
//! A clone of a schedule shares nearly all of its memory with the original, and costs the same
//! whatever their size. That makes it an *overlay*: a place to try changes out, which are undone
//! by dropping it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::rules::Exemption;
use super::{
    Amendment, Catalog, Checkpoint, Closures, Delta, Diary, Entry, FETCH_AHEAD, Handle, Header,
    Invalid, OpenTime, PAGE_ITEMS, Progress, Rules, Update, WaitingList, Workloads,
};
use crate::layered::Quota;
use crate::model::{Choose, Id, Present, Request, Seq, Settings, Slot, Tick, Window, limits};
use crate::reservations::{Plan, PlanChanges};

/// The current appointments, resources and closures, to be read.
///
/// [`Database::read`](crate::Database::read) and
/// [`Scheduler::schedule`](crate::Scheduler::schedule) lend one out. Cloning it copies no
/// appointment.
#[derive(Clone)]
pub struct Schedule {
    diary: Diary,
    progress: Progress,
    waiting: WaitingList,
    /// The held appointments, by when they lapse.
    holds: imbl::OrdSet<(Tick, Handle)>,
    /// The occurrences, by the ids of their series. A series is no more than an id that they share.
    series: imbl::OrdSet<(Id, Handle)>,
    workloads: Option<Workloads>,
    /// Present under [`Policy::Reservations`](crate::Policy::Reservations).
    plan: Option<Plan>,
    /// The pages of appointments and jobs that have changed since the last snapshot.
    unsaved: imbl::OrdSet<u32>,
    /// The page that changed last, which the next change is likely to be in as well.
    last_unsaved: Option<u32>,
}

/// How far the changes of a delta have got, so that they can be taken back.
#[derive(Default)]
struct Changes {
    /// The appointments that have been taken out of the indexes.
    lifted: SmallVec<[Handle; 4]>,
    /// The updated appointments that are back in the indexes, each as it was before.
    replaced: Vec<(Handle, Entry)>,
    /// How many of the new appointments have been added.
    added: usize,
}

/// Reading.
impl Schedule {
    /// The stored settings, with the resources that are in service now.
    #[inline]
    pub fn settings(&self) -> &Settings {
        self.catalog().settings()
    }

    /// The present, as of the last committed request. The slots before it have passed.
    #[inline]
    pub fn now(&self) -> Slot {
        self.progress.now
    }

    /// The number of the last committed request.
    #[inline]
    pub fn seq(&self) -> Seq {
        self.progress.seq
    }

    /// How many appointments there are, waiting ones included.
    pub fn len(&self) -> usize {
        self.diary.table().len()
    }

    /// Whether there is no appointment.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub(crate) fn diary(&self) -> &Diary {
        &self.diary
    }

    #[inline]
    pub(crate) fn rules(&self) -> Rules<'_> {
        Rules(&self.diary)
    }

    #[inline]
    pub(crate) fn catalog(&self) -> &Arc<Catalog> {
        self.diary.catalog()
    }

    #[inline]
    pub(crate) fn progress(&self) -> Progress {
        self.progress
    }

    pub(crate) fn waiting_list(&self) -> &WaitingList {
        &self.waiting
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// Every appointment, in the order of the handles.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (Handle, &Entry)> {
        self.diary.table().iter()
    }

    #[inline]
    pub(crate) fn entry(&self, handle: Handle) -> Option<&Entry> {
        self.diary.table().get(handle)
    }

    pub(crate) fn find(&self, id: &str) -> Option<(Handle, &Entry)> {
        self.diary.table().find(id)
    }

    /// The handle that the next appointment gets.
    #[inline]
    pub(crate) fn unused_handle(&self) -> Handle {
        self.diary.table().first_unused()
    }

    /// Makes the ids of the first [`FETCH_AHEAD`] of `requests` quicker to find.
    pub(crate) fn fetch_ahead(&self, requests: &[Request]) {
        self.diary.table().fetch(requests.iter().take(FETCH_AHEAD).filter_map(Request::id));
    }

    /// The exact present: that of the system's `clock` if it is followed, or of a later advance.
    pub(crate) fn tick(&self, clock: Option<Present>) -> Tick {
        match (clock, self.progress.tick) {
            (Some(clock), advanced) => clock.tick.max(advanced.unwrap_or_default()),
            (None, advanced) => advanced.unwrap_or_else(|| self.catalog().tick(self.now())),
        }
    }

    /// The workloads as they would be if the present were `now`, where they are kept.
    #[inline]
    pub(crate) fn workloads(&self, now: Slot) -> Option<Workloads> {
        Some(self.diary.recount(self.workloads.clone()?, self.now(), now))
    }

    /// When the next hold lapses.
    #[inline]
    pub(crate) fn next_lapse(&self) -> Option<Tick> {
        self.holds.get_min().map(|&(until, _)| until)
    }

    /// The appointments whose holds have run out by `tick`, earliest first.
    pub(crate) fn lapsed_by(&self, tick: Tick) -> Vec<Handle> {
        let lapsed = self.holds.iter().take_while(|&&(until, _)| until <= tick);
        lapsed.map(|&(_, handle)| handle).collect()
    }

    /// An overlay without those appointments, for queries to see until their lapse is committed.
    pub(crate) fn without_lapsed(&self, tick: Tick) -> Schedule {
        let mut overlay = self.clone();
        let removed = overlay.apply(&Delta {
            seq: self.seq(),
            purged: self.lapsed_by(tick),
            ..Delta::default()
        });
        debug_assert!(removed.is_ok());
        overlay
    }

    #[inline]
    pub(crate) fn is_series(&self, id: &Id) -> bool {
        !self.series.is_empty() && self.handles_in(id).next().is_some()
    }

    /// The occurrences of a series, in order of time.
    pub(crate) fn members(&self, series: &Id) -> Vec<(Handle, &Entry)> {
        let members =
            self.handles_in(series).filter_map(|handle| Some((handle, self.entry(handle)?)));
        let mut members: Vec<_> = members.collect();
        members.sort_by_key(|(_, entry)| (entry.due(), &entry.id));
        members
    }

    fn handles_in(&self, series: &Id) -> impl Iterator<Item = Handle> {
        let range = (series.clone(), Handle(0))..=(series.clone(), Handle(u32::MAX));
        self.series.range(range).map(|&(_, handle)| handle)
    }
}

/// Changing.
impl Schedule {
    /// Applies all of `delta`, or nothing if it would break the schedule's invariant.
    #[inline]
    pub(crate) fn apply(&mut self, delta: &Delta) -> Result<(), Invalid> {
        if let Some((handle, entry)) = delta.only_addition() {
            self.add(*handle, entry)?;
            self.finish(delta);
            return Ok(());
        }
        match &delta.amendment {
            None => self.apply_to_appointments(delta),
            Some(amendment) => self.apply_with(amendment, delta),
        }
    }

    #[inline(never)]
    fn apply_with(&mut self, amendment: &Amendment, delta: &Delta) -> Result<(), Invalid> {
        if delta.names_nobody() {
            return self.amend(amendment).and_then(|()| self.apply_to_appointments(delta));
        }
        // Whether the appointments fit depends on the amendment, which cannot be taken back.
        let mut overlay = self.clone();
        overlay.amend(amendment)?;
        overlay.apply_to_appointments(delta)?;
        *self = overlay;
        self.settle();
        Ok(())
    }

    fn amend(&mut self, amendment: &Amendment) -> Result<(), Invalid> {
        let progress = &mut self.progress;
        match amendment {
            Amendment::Advance(tick) => {
                // It is the most frequent amendment, and leaves the diary's caches valid.
                progress.tick = progress.tick.max(Some(*tick));
                return Ok(());
            }
            Amendment::Rewind(until) => {
                progress.stranded_until = *until;
                progress.tick = None;
            }
            Amendment::Strand(until) => {
                progress.stranded_until = progress.stranded_until.max(*until)
            }
            _ => {}
        }
        self.diary.amend(amendment)?;
        if self.settings().choose != Choose::LeastBusy {
            self.workloads = None;
        } else if self.workloads.is_none() {
            self.workloads = Some(self.diary.recount(Workloads::default(), Slot::MAX, self.now()));
        }
        Ok(())
    }

    fn apply_to_appointments(&mut self, delta: &Delta) -> Result<(), Invalid> {
        self.check_names(delta)?;
        let mut changes = Changes::default();
        if let Err(invalid) = self.rearrange(delta, &mut changes) {
            self.take_back(delta, changes);
            return Err(invalid);
        }
        for handle in delta.removed() {
            self.diary.table_mut().remove(handle);
            self.mark_unsaved(handle);
        }
        let jobs = delta.plan.jobs.iter().filter_map(|&(job, _)| Handle::of_job(job));
        jobs.for_each(|handle| self.mark_unsaved(handle));
        self.finish(delta);
        Ok(())
    }

    /// Adds a new appointment, or changes nothing if it would break the invariant.
    #[inline]
    fn add(&mut self, handle: Handle, entry: &Entry) -> Result<(), Invalid> {
        if handle.0 as usize >= limits::APPOINTMENTS {
            return Err(Invalid::appointment(&entry.id, "has an impossible number"));
        }
        self.rules().admit(entry, Exemption::None)?;
        self.diary.table_mut().insert(handle, entry)?;
        self.index(handle, entry);
        self.mark_unsaved(handle);
        Ok(())
    }

    /// Makes `delta` the last request, once all its changes are made.
    #[inline]
    fn finish(&mut self, delta: &Delta) {
        let expired = Seq(delta.seq.0.saturating_sub(self.settings().retention));
        self.progress.expired = self.progress.expired.max(expired);
        if let Some(now) = delta.now {
            self.workloads = self.workloads(now);
            self.progress.now = now;
        }
        self.progress.seq = delta.seq;
    }

    /// Checks that the appointments which `delta` changes are there as it says, and are named once.
    fn check_names(&self, delta: &Delta) -> Result<(), Invalid> {
        let is_as_said = |update: &Update| {
            self.entry(update.handle)
                .is_some_and(|it| it.id == update.id && it.assignment() == update.from)
        };
        let is_appointment = |handle| {
            self.entry(handle).is_some() || delta.added.iter().any(|added| added.0 == handle)
        };
        let mut named: SmallVec<[Handle; 8]> = delta.removed().collect();
        named.extend(delta.updated.iter().map(|update| update.handle));
        named.sort_unstable();
        let is_sound =
            named.is_sorted_by(|earlier, later| earlier < later)
                && delta.removed().all(|handle| self.entry(handle).is_some())
                && delta.updated.iter().all(is_as_said)
                && delta.plan.jobs.iter().all(|&(id, job)| {
                    job.is_none() || Handle::of_job(id).is_some_and(is_appointment)
                });
        if is_sound {
            Ok(())
        } else {
            Err(Invalid("it names an appointment that is missing, or one twice".into()))
        }
    }

    /// Takes every changed appointment off its seat, and then seats them one by one under the rules.
    /// That order lets two appointments change places.
    #[inline]
    fn rearrange(&mut self, delta: &Delta, changes: &mut Changes) -> Result<(), Invalid> {
        let overloaded = self.overloaded_in(&delta.updated);
        for handle in delta.updated.iter().map(|update| update.handle).chain(delta.removed()) {
            self.unindex(handle);
            changes.lifted.push(handle);
        }
        for update in &delta.updated {
            let Some(old) = self.entry(update.handle) else { continue };
            let (status, revision) = (update.status.clone(), update.revision);
            let entry = Entry {
                id: old.id.clone(),
                terms: old.terms.with(&update.terms),
                status,
                revision,
                booked: old.booked,
            };
            let is_exempt = overloaded.binary_search(&update.handle).is_ok();
            self.rules().admit(
                &entry,
                if is_exempt { Exemption::AsBefore(old) } else { Exemption::None },
            )?;
            changes.replaced.push((update.handle, old.clone()));
            self.index(update.handle, &entry);
            self.diary.table_mut().replace(update.handle, entry);
            self.mark_unsaved(update.handle);
        }
        for (handle, entry) in &delta.added {
            self.add(*handle, entry)?;
            changes.added += 1;
        }
        self.restore_plan(&delta.plan)
    }

    /// Those of the updated appointments that keep their seat, and are beyond a capacity on it. They
    /// are in the order of their handles.
    #[inline]
    fn overloaded_in(&self, updated: &[Update]) -> Vec<Handle> {
        let staying = updated.iter().filter(|update| update.status.assignment() == update.from);
        let is_overloaded = |&handle: &Handle| {
            self.entry(handle).is_some_and(|entry| self.rules().is_overloaded(entry))
        };
        let mut handles: Vec<_> =
            staying.map(|update| update.handle).filter(is_overloaded).collect();
        handles.sort_unstable();
        handles
    }

    /// Takes back the `changes` that a rejected `delta` has made.
    #[cold]
    fn take_back(&mut self, delta: &Delta, changes: Changes) {
        for &(handle, _) in delta.added.iter().take(changes.added) {
            self.unindex(handle);
            self.diary.table_mut().remove(handle);
        }
        for (handle, old) in changes.replaced {
            self.unindex(handle);
            self.diary.table_mut().replace(handle, old);
        }
        for handle in changes.lifted {
            if let Some(entry) = self.entry(handle).cloned() {
                self.index(handle, &entry);
            }
        }
    }

    /// Enters an appointment in the indexes.
    #[inline]
    fn index(&mut self, handle: Handle, entry: &Entry) {
        if entry.terms.has_rare_ones() {
            self.holds.extend(entry.terms.hold().map(|until| (until, handle)));
            self.series.extend(entry.terms.series().map(|series| (series.clone(), handle)));
        }
        if entry.assignment().is_some() {
            self.diary.seat(handle, entry);
            count_workloads(&mut self.workloads, entry, self.progress.now, 1);
        } else {
            self.waiting.insert(handle, entry);
        }
    }

    /// Takes an appointment out of the indexes. It stays in the table.
    fn unindex(&mut self, handle: Handle) {
        let Some(entry) = self.diary.table().get(handle) else { return };
        if let Some(until) = entry.terms.hold() {
            self.holds.remove(&(until, handle));
        }
        if let Some(series) = entry.terms.series() {
            self.series.remove(&(series.clone(), handle));
        }
        if entry.assignment().is_some() {
            count_workloads(&mut self.workloads, entry, self.progress.now, -1);
            self.diary.unseat(handle);
        } else {
            self.waiting.remove(handle, entry);
        }
    }

    #[inline]
    fn mark_unsaved(&mut self, handle: Handle) {
        let page = handle.page();
        if self.last_unsaved.replace(page) != Some(page) && !self.unsaved.contains(&page) {
            self.unsaved.insert(page);
        }
    }

    /// Prepares an overlay for about so many `requests`, so that it need not grow step by step.
    pub(crate) fn reserve(&mut self, requests: usize) {
        self.diary.table_mut().reserve(requests);
    }

    /// Folds an overlay that has replaced its original into the memory that they shared. That
    /// changes no content, and makes reading quicker.
    pub(crate) fn settle(&mut self) {
        self.settle_within(&mut Quota::unlimited());
    }

    /// Does as much of [`Schedule::settle`] as `quota` allows.
    pub(crate) fn settle_within(&mut self, quota: &mut Quota) {
        self.diary.settle(quota);
        self.plan.iter_mut().for_each(|plan| plan.settle(quota));
    }
}

/// Counts a seated appointment in with a `sign` of 1, and out with one of -1, unless it has begun.
#[inline]
fn count_workloads(workloads: &mut Option<Workloads>, entry: &Entry, now: Slot, sign: i32) {
    if let Some(workloads) = workloads
        && let Some(seat) = entry.assignment().filter(|seat| seat.start >= now)
    {
        seat.resources().for_each(|resource| workloads.change(resource, sign));
    }
}

/// Saving and restoring.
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
        if progress.expired > progress.seq
            || machines.is_some_and(|count| count.get() as usize > resources.len())
        {
            return Err(Invalid("its header is impossible".into()));
        }
        let named = named_closures.into_iter().map(|(name, seats)| (Some(name), seats));
        let open_time = OpenTime::new(Closures::new(named.chain([(None, closures)])), extra_hours);
        let mut schedule = Schedule {
            workloads: (settings.choose == Choose::LeastBusy).then(Default::default),
            plan: machines.map(|machines| Plan::new(machines, settings.trim)),
            diary: Diary::new(Arc::new(Catalog::new(settings, resources)?), open_time),
            progress,
            waiting: WaitingList::default(),
            holds: imbl::OrdSet::new(),
            series: imbl::OrdSet::new(),
            unsaved: imbl::OrdSet::new(),
            last_unsaved: None,
        };
        schedule.restore_plan(&PlanChanges { jobs: Vec::new(), trimming })?;
        Ok(schedule)
    }

    /// Fills an empty schedule with the appointments of a snapshot.
    pub(crate) fn restore_entries(
        &mut self,
        entries: impl Iterator<Item = (Handle, Entry)>,
    ) -> Result<(), Invalid> {
        for (handle, entry) in entries {
            if self.diary.table().is_used(handle) {
                return Err(Invalid::appointment(&entry.id, "shares its number"));
            }
            self.rules().admit(&entry, Exemption::All)?;
            self.index(handle, &entry);
            self.diary.table_mut().put(handle, entry);
        }
        self.diary.table_mut().index_ids()
    }

    /// Makes changes to the paper's plan. After those of a snapshot, [`Schedule::check_plan`] has to
    /// follow.
    #[inline]
    pub(crate) fn restore_plan(&mut self, changes: &PlanChanges) -> Result<(), Invalid> {
        match &mut self.plan {
            _ if changes.is_empty() => Ok(()),
            Some(plan) => plan.restore(changes).map_err(|broken| Invalid(broken.to_string())),
            None => Err(Invalid("there are jobs but no plan".into())),
        }
    }

    pub(crate) fn header(&self) -> Header {
        let open_time = self.diary.open_time();
        let layers = || open_time.closures().layers(Window::ALL);
        let unnamed = layers().find(|(name, _)| name.is_none());
        Header {
            progress: self.progress,
            settings: Settings { resources: Vec::new(), ..self.settings().clone() },
            resources: self.catalog().resources().to_vec(),
            closures: unnamed.map(|(_, seats)| seats.clone()).unwrap_or_default(),
            named_closures: layers()
                .filter_map(|(name, seats)| Some((name?, seats.clone())))
                .collect(),
            extra_hours: open_time.extra_hours().clone(),
            machines: self.plan().map(Plan::machines),
            trimming: self.plan().into_iter().flat_map(Plan::trimming).collect(),
        }
    }

    /// The state as it is now, with the pages that have changed since they were last saved.
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            header: self.header(),
            pages: self.unsaved.iter().copied().collect(),
            entries: self.diary.table().share_entries(),
            jobs: self.plan().map(Plan::job_table),
        }
    }

    /// Declares that no page differs from the stored snapshot.
    pub(crate) fn mark_saved(&mut self) {
        self.unsaved.clear();
        self.last_unsaved = None;
    }

    /// About how many appointments and jobs the next snapshot would have to look at.
    pub(crate) fn snapshot_work(&self) -> usize {
        // Reservations and allowances are worked out from all jobs, changed or not.
        self.unsaved.len() * PAGE_ITEMS + self.plan().map_or(0, Plan::len)
    }
}

/// Checking.
impl Schedule {
    /// Seats every appointment afresh under the rules, and compares the indexes that this gives with
    /// the schedule's own.
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let mut fresh = Schedule::new(self.header())?;
        for (handle, entry) in self.entries() {
            if self.find(entry.id.as_str()).map(|(found, _)| found) != Some(handle) {
                return Err(Invalid::appointment(&entry.id, "is not found under its id"));
            }
            fresh.rules().admit(entry, Exemption::All)?;
            fresh.index(handle, entry);
            self.rules().check_seat(entry, self.now().max(self.progress.stranded_until))?;
        }
        let agree = fresh.diary.is_indexed_like(&self.diary)
            && fresh.waiting == self.waiting
            && fresh.workloads == self.workloads
            && fresh.holds == self.holds
            && fresh.series == self.series;
        if !agree {
            return Err(Invalid("an index disagrees with the appointments".into()));
        }
        self.check_plan()
    }

    /// Checks the paper's invariants, and that each of the plan's jobs is an appointment.
    pub(crate) fn check_plan(&self) -> Result<(), Invalid> {
        let Some(plan) = self.plan() else { return Ok(()) };
        plan.check().map_err(|broken| Invalid(format!("in the plan, {broken}")))?;
        let is_appointment =
            |job| Handle::of_job(job).and_then(|handle| self.entry(handle)).is_some();
        if plan.jobs().all(|(job, _)| is_appointment(job)) {
            return Ok(());
        }
        Err(Invalid("the plan has a job that is no appointment".into()))
    }

    /// Whether the two hold the same, and so will decide alike.
    pub(crate) fn is_same_as(&self, other: &Schedule) -> bool {
        let job = |schedule: &Schedule, handle: Handle| schedule.plan()?.job(handle.job());
        self.header() == other.header()
            && self.entries().eq(other.entries())
            && self.entries().all(|(handle, _)| job(self, handle) == job(other, handle))
    }
}

impl std::fmt::Debug for Schedule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schedule")
            .field("seq", &self.seq())
            .field("now", &self.now())
            .field("appointments", &self.len())
            .finish_non_exhaustive()
    }
}
