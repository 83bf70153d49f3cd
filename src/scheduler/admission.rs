//! Refuses the requests that are wrong for this schedule, before anything changes.

use smallvec::SmallVec;

use super::decision::Decision;
use super::feasibility::check_step;
use crate::model::{
    Action, Booking, Id, NamedClosure, Open, Reason, Refusal, Request, Reschedule, Resource,
    Resources, Revision, SetCapacity, SetClosures, SetGroup, Slot, at_most, limits,
};
use crate::schedule::{Catalog, Entry, Handle, ResourceSet, Schedule};

/// The appointments that a request is about.
pub(super) type Named = SmallVec<[Handle; 1]>;

impl Decision<'_> {
    /// Returns the current appointments that the request is about: one, or those of a series.
    pub fn admit(&self, request: &Request) -> Result<Named, Refusal> {
        let catalog = self.schedule.catalog();
        if request.is_unmeasured() {
            // Measuring it on arrival has failed, and this says why.
            request.clone().measure(catalog.settings().calendar.as_ref())?;
        }
        request.validate_with(catalog.wording())?;
        if let Some((id, expected)) = request.id().zip(request.revision) {
            if self.schedule.is_series(id) {
                let message =
                    format!("{id:?} is a series, and only each of its occurrences has a revision");
                return Err(Refusal::new(Reason::Invalid, message));
            }
            self.current(id, Some(expected))?;
        }
        match &request.action {
            Action::Book(booking) => {
                self.room_for(&booking.id, 1)?;
                if let Some(series) = booking
                    .series
                    .as_ref()
                    .filter(|series| self.schedule.find(series.as_str()).is_some())
                {
                    return Err(Refusal::new(
                        Reason::DuplicateId,
                        format!("{series:?} is an appointment, not a series"),
                    ));
                }
                admit_needs(booking, catalog)?;
            }
            Action::Reschedule(change) => {
                let handle = self.current(&change.id, change.revision)?;
                admit_change(change, catalog)?;
                return Ok([handle].into());
            }
            Action::Pin(id) | Action::Unpin(id) => return Ok([self.current(id, None)?].into()),
            Action::Confirm(confirm) => return self.one_or_series(&confirm.id, Slot(0)),
            Action::Cancel(id) => return self.one_or_series(id, self.now),
            Action::CancelFrom(cancel) => {
                return self.one_or_series(&cancel.id, cancel.from.max(self.now));
            }
            Action::Close(resources, _)
            | Action::Reopen(resources, _)
            | Action::CloseNamed(NamedClosure { resources, .. })
            | Action::ReopenNamed(NamedClosure { resources, .. })
            | Action::SetClosures(SetClosures { resources, .. })
            | Action::SetCapacity(SetCapacity { resources, .. }) => in_service(catalog, resources)?,
            Action::AddResource(name) => self.addable(name)?,
            Action::RetireResource(name) => self.retirable(name)?,
            Action::SetHours(resources, _) | Action::Open(Open { resources, .. }) => {
                has_calendar(catalog, "opening hours")?;
                in_service(catalog, resources)?;
            }
            Action::SetHolidays(_) => has_calendar(catalog, "holidays")?,
            Action::AdvanceTo(_) => has_calendar(catalog, "exact times")?,
            Action::SetGroup(change) => self.groupable(change)?,
            Action::Adjust(adjustment) => catalog.check_rules(adjustment)?,
            Action::Advance(_) | Action::Purge(_) | Action::Rewind(_) => {}
        }
        Ok(Named::new())
    }

    /// Checks that `id` is unused, and that so many `more` appointments fit.
    pub fn room_for(&self, id: &Id, more: usize) -> Result<(), Refusal> {
        let is_series = self.schedule.is_series(id);
        if is_series || self.schedule.find(id.as_str()).is_some() {
            let what = if is_series { "a series" } else { "an appointment" };
            return Err(Refusal::new(
                Reason::DuplicateId,
                format!("there is {what} {id:?} already"),
            ));
        }
        at_most((self.schedule.len() + more) as u64, limits::APPOINTMENTS as u64, || {
            "appointments".into()
        })
    }

    /// The appointment `id`, or the occurrences of that series. Those that are seated before `from`
    /// are left out, and so are those that wait for an earlier start, unless that is the present.
    fn one_or_series(&self, id: &Id, from: Slot) -> Result<Named, Refusal> {
        if !self.schedule.is_series(id) {
            return Ok([self.current(id, None)?].into());
        }
        let is_meant =
            |entry: &Entry| entry.due() >= from || from == self.now && entry.assignment().is_none();
        Ok(self
            .schedule
            .members(id)
            .into_iter()
            .filter(|(_, entry)| is_meant(entry))
            .map(|(handle, _)| handle)
            .collect())
    }

    fn current(&self, id: &Id, expected: Option<Revision>) -> Result<Handle, Refusal> {
        let (handle, entry) = find(self.schedule, id)?;
        match (expected, entry.revision) {
            (Some(expected), current) if expected != current => Err(Refusal::new(
                Reason::Stale { current },
                format!("{id:?} is at revision {current}, not {expected}: it has changed since"),
            )),
            _ => Ok(handle),
        }
    }

    fn addable(&self, name: &Resource) -> Result<(), Refusal> {
        if serving(self.schedule.catalog(), name).is_ok() {
            let message = format!("there is a resource or a group {name:?} already");
            return Err(Refusal::new(Reason::DuplicateResource, message));
        }
        self.room_for_name(name)
    }

    fn room_for_name(&self, name: &Resource) -> Result<(), Refusal> {
        let catalog = self.schedule.catalog();
        let count = catalog.resources().len() + usize::from(catalog.id(name).is_none());
        at_most(count as u64, limits::RESOURCES as u64, || "resources".into())
    }

    fn groupable(&self, change: &SetGroup) -> Result<(), Refusal> {
        let (catalog, name) = (self.schedule.catalog(), &change.group);
        let id = catalog.id(name);
        if id.is_some_and(|id| catalog.is_resource(id)) {
            return Err(Refusal::new(
                Reason::DuplicateResource,
                format!("{name:?} is the name of a resource"),
            ));
        }
        if let Some(members) = &change.resources {
            return in_service(catalog, members).and_then(|()| self.room_for_name(name));
        }
        let unknown =
            || Refusal::new(Reason::UnknownResource, format!("there is no group {name:?}"));
        let id = id.filter(|&id| catalog.groups().contains(id)).ok_or_else(unknown)?;
        let names_it = |list: Option<&ResourceSet>| list.is_some_and(|named| named.contains(id));
        let group =
            catalog.groups().iter().find(|&other| other != id && names_it(catalog.members(other)));
        let user =
            group.map(|group| format!("the group {:?}", catalog.name(group))).or_else(|| {
                let (_, entry) =
                    self.schedule.entries().find(|(_, entry)| entry.terms.lists().any(names_it))?;
                Some(format!("the appointment {:?}", entry.id))
            });
        user.map_or(Ok(()), |user| {
            Err(Refusal::new(
                Reason::Invalid,
                format!("the group {name:?} cannot be dissolved while {user} names it"),
            ))
        })
    }

    fn retirable(&self, name: &Resource) -> Result<(), Refusal> {
        let catalog = self.schedule.catalog();
        let is_retired = |id| catalog.is_resource(id) && !catalog.in_service().contains(id);
        if catalog
            .id(name)
            .is_some_and(|id| is_retired(id) && self.no_longer_accepted().contains(id))
        {
            return Ok(());
        }
        serving(catalog, name)?;
        if catalog.id(name).is_some_and(|id| !catalog.is_resource(id)) {
            return Err(Refusal::new(
                Reason::Invalid,
                format!("{name:?} is a group: retire its members one by one"),
            ));
        }
        if self.schedule.catalog().in_service().len() > 1 {
            return Ok(());
        }
        let message =
            format!("{name:?} is the last resource: add another first, or close it instead");
        Err(Refusal::new(Reason::Invalid, message))
    }
}

/// Checks the resources and the step of a booking against the catalog.
#[inline]
pub(super) fn admit_needs(booking: &Booking, catalog: &Catalog) -> Result<(), Refusal> {
    let check =
        |list| if booking.as_is { ever_known(catalog, list) } else { in_service(catalog, list) };
    check(&booking.resources)?;
    booking.also.iter().try_for_each(check)?;
    check_step(booking.step, catalog)
}

/// The same for a reschedule.
pub(super) fn admit_change(change: &Reschedule, catalog: &Catalog) -> Result<(), Refusal> {
    change
        .resources
        .iter()
        .chain(change.also.iter().flatten())
        .try_for_each(|named| in_service(catalog, named))?;
    change.seat.iter().try_for_each(|seat| serving(catalog, &seat.resource))?;
    change.step.into_iter().try_for_each(|step| check_step(step, catalog))
}

pub(super) fn find<'a>(schedule: &'a Schedule, id: &Id) -> Result<(Handle, &'a Entry), Refusal> {
    schedule.find(id.as_str()).ok_or_else(|| {
        let message = match schedule.members(id).last() {
            Some((_, one)) => {
                format!("{id:?} is a series: name one of its occurrences, such as {:?}", one.id)
            }
            None => format!("there is no appointment {id:?}"),
        };
        Refusal::new(Reason::UnknownId, message)
    })
}

fn has_calendar(catalog: &Catalog, what: &str) -> Result<(), Refusal> {
    if catalog.settings().calendar.is_some() {
        return Ok(());
    }
    Err(Refusal::new(
        Reason::Invalid,
        format!("{what} need a calendar database, and this one counts slots"),
    ))
}

#[inline]
fn in_service(catalog: &Catalog, resources: &Resources) -> Result<(), Refusal> {
    let Resources::Only(names) = resources else { return Ok(()) };
    names.iter().try_for_each(|name| serving(catalog, name))
}

/// Like [`in_service`], but a retired resource will do.
fn ever_known(catalog: &Catalog, resources: &Resources) -> Result<(), Refusal> {
    let Resources::Only(names) = resources else { return Ok(()) };
    let is_resource = |name| catalog.id(name).is_some_and(|id| catalog.is_resource(id));
    names.iter().filter(|name| !is_resource(name)).try_for_each(|name| serving(catalog, name))
}

fn serving(catalog: &Catalog, name: &Resource) -> Result<(), Refusal> {
    let id = catalog.id(name).ok_or_else(|| unknown(name))?;
    if catalog.in_service().contains(id) || catalog.groups().contains(id) {
        return Ok(());
    }
    if !catalog.is_resource(id) {
        return Err(unknown(name));
    }
    Err(Refusal::new(Reason::UnknownResource, format!("the resource {name:?} is retired")))
}

pub(super) fn unknown(name: &Resource) -> Refusal {
    Refusal::new(Reason::UnknownResource, format!("there is no resource {name:?}"))
}
