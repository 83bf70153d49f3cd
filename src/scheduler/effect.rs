//! What a request does by itself, before anyone is seated or moved.
//!
//! Replaying repeats this, so it is as much a part of the stored format as the bytes are.

use super::Scheduler;
use crate::model::{
    Action, Adjustment, Booking, Hours, Reschedule, Resource, Resources, Revision, Seq, Settings,
    Slot, Window,
};
use crate::schedule::{
    Amendment, Block, Details, Entry, Handle, Member, Progress, ResourceId, ResourceSet, Standing,
    Stir, Terms,
};

/// What is left to do after a request's effect.
#[derive(Default)]
pub(super) struct Effect {
    /// The appointment that the request names. It is lifted.
    pub subject: Option<Handle>,
    /// The appointments that are gone.
    pub removed: Vec<Handle>,
}

impl Scheduler {
    /// Carries out an admitted request, and gives it the next number. `named` is from `admit`.
    pub(super) fn take_effect(&mut self, action: &Action, named: Option<Handle>) -> Effect {
        let mut effect = Effect { subject: named, removed: Vec::new() };
        match action {
            Action::Book(booking) => effect.subject = Some(self.add(booking)),
            Action::Reschedule(change) => self.reschedule(named, change),
            Action::Pin(_) => self.amend(named, |details| details.pinned = true),
            Action::Unpin(_) => self.amend(named, |details| details.pinned = false),
            Action::Cancel(_) => effect.removed.extend(effect.subject.take()),
            Action::Close(resources, window) => {
                let lanes = self.lanes_to_close(resources);
                self.schedule.update_closures(*window, |closed| *closed |= &lanes);
            }
            Action::Reopen(resources, window) => {
                self.reopen(self.lanes_to_close(resources), *window)
            }
            Action::Advance(now) => self.advance(*now),
            Action::Purge(before) => effect.removed = self.ended_by(*before),
            Action::AddResource(name) => self.add_resource(name),
            Action::RetireResource(name) => self.retire_resource(name),
            Action::SetHours(resources, hours) => self.set_hours(resources, hours),
            Action::Adjust(adjustment) => self.adjust(adjustment),
        }
        effect.removed.iter().for_each(|&handle| self.schedule.remove(handle));
        let Progress { seq, expired, now } = self.schedule.progress();
        let expired =
            expired.max(Seq(seq.next().0.saturating_sub(self.schedule.settings().retention)));
        self.schedule.set_progress(Progress { seq: seq.next(), expired, now });
        effect
    }

    pub(super) fn advance(&mut self, now: Slot) {
        let progress = self.schedule.progress();
        self.schedule.set_progress(Progress { now: now.max(progress.now), ..progress });
    }

    fn add(&mut self, booking: &Booking) -> Handle {
        let terms = Terms::new(Details {
            windows: booking.windows[..].into(),
            length: booking.length,
            lanes: self.schedule.roster().lanes(&booking.resources),
            pinned: booking.pinned,
            prefer: booking.prefer,
            max_moves: booking.max_moves,
            note: booking.note.clone(),
        });
        let (id, booked) = (booking.id.clone(), self.schedule.seq().next());
        self.schedule.add(Entry {
            id,
            terms,
            standing: Standing::Lifted,
            revision: Revision(0),
            booked,
        })
    }

    fn reschedule(&mut self, handle: Option<Handle>, change: &Reschedule) {
        let lanes = change.resources.as_ref().map(|it| self.schedule.roster().lanes(it));
        self.amend(handle, |details| {
            change.windows.iter().for_each(|it| details.windows.clone_from(it));
            change.note.iter().for_each(|it| details.note.clone_from(it));
            details.lanes = lanes.unwrap_or(details.lanes.take());
            details.length = change.length.unwrap_or(details.length);
            details.pinned = change.pinned.unwrap_or(details.pinned);
            details.prefer = change.prefer.or(details.prefer);
            details.max_moves = change.max_moves.or(details.max_moves);
        });
    }

    fn amend(&mut self, handle: Option<Handle>, change: impl FnOnce(&mut Details)) {
        if let Some(handle) = handle
            && let Some(entry) = self.schedule.entry(handle)
        {
            let mut details = entry.terms.details();
            change(&mut details);
            self.schedule.set_terms(handle, Terms::new(details));
        }
    }

    /// For all resources, that includes the lane which stands for those yet to be added.
    fn lanes_to_close(&self, resources: &Resources) -> ResourceSet {
        let roster = self.schedule.roster();
        let all = || (0..=roster.members().len()).filter_map(ResourceId::new).collect();
        roster.lanes(resources).unwrap_or_else(all)
    }

    fn reopen(&mut self, lanes: ResourceSet, window: Window) {
        self.schedule.update_closures(window, |closed| *closed = &*closed - &lanes);
        self.schedule.stir(Stir::Seats(Block { window, lanes }));
    }

    /// Those who ended by `before`, or wait for windows that did, as far as that has passed.
    fn ended_by(&self, before: Slot) -> Vec<Handle> {
        let past = Window::ALL.before(before.min(self.schedule.now()));
        let mut handles = self.schedule.seated_in(past, None);
        handles.extend(self.schedule.waiting_list().turns().iter().map(|turn| turn.handle));
        let has_ended = |entry: &Entry| past.covers(entry.slots().unwrap_or(entry.terms.hull()));
        handles.retain(|&handle| self.schedule.entry(handle).is_some_and(has_ended));
        handles
    }

    fn add_resource(&mut self, name: &Resource) {
        let roster = self.schedule.roster();
        if let Some(lane) = roster.lane(name) {
            return self.amend_member(lane, |member| member.is_retired = false);
        }
        let count = roster.members().len();
        let Some(lane) = ResourceId::new(count) else { return };
        // The newcomer inherits the closures of "those yet to be added", and passes them on.
        if let Some(next) = ResourceId::new(count + 1) {
            self.schedule.update_closures(Window::ALL, |closed| {
                if closed.contains(lane) {
                    closed.insert(next);
                }
            });
        }
        self.schedule.amend_roster(Amendment::Member(lane, Some(Member::new(name.clone()))));
    }

    fn retire_resource(&mut self, name: &Resource) {
        if let Some(lane) = self.schedule.roster().lane(name) {
            self.amend_member(lane, |member| member.is_retired = true);
        }
    }

    fn set_hours(&mut self, resources: &Resources, hours: &Option<Hours>) {
        let Some(lanes) = self.schedule.roster().lanes(resources) else {
            return self.amend_settings(|settings| {
                settings.calendar.iter_mut().for_each(|it| it.hours.clone_from(hours));
            });
        };
        lanes.iter().for_each(|lane| self.amend_member(lane, |it| it.hours.clone_from(hours)));
    }

    fn adjust(&mut self, adjustment: &Adjustment) {
        self.amend_settings(|settings| {
            settings.prefer = adjustment.prefer.unwrap_or(settings.prefer);
            settings.notice = adjustment.notice.unwrap_or(settings.notice);
            settings.max_moves = adjustment.max_moves.unwrap_or(settings.max_moves);
            settings.retention = adjustment.retention.unwrap_or(settings.retention);
        });
    }

    fn amend_member(&mut self, lane: ResourceId, change: impl FnOnce(&mut Member)) {
        if let Some(mut member) = self.schedule.roster().members().get(lane.index()).cloned() {
            change(&mut member);
            self.schedule.amend_roster(Amendment::Member(lane, Some(member)));
        }
    }

    fn amend_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let old = self.schedule.settings();
        let mut new = Settings { resources: Vec::new(), calendar: old.calendar.clone(), ..*old };
        change(&mut new);
        self.schedule.amend_roster(Amendment::Settings(Box::new(new)));
    }
}
