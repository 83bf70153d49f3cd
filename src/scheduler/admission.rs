//! Refuses the requests that are wrong for this schedule, before anything changes.

use super::decision::Decision;
use super::feasibility::check_step;
use crate::model::{
    Action, Booking, Id, Reason, Refusal, Request, Resource, Resources, Revision, SetGroup, Slot,
    at_most, limits,
};
use crate::schedule::{Catalog, Handle, ResourceSet};

impl Decision<'_> {
    /// Returns the current appointment that the request names, if it names one.
    pub fn admit(&self, request: &Request) -> Result<Option<Handle>, Refusal> {
        let catalog = self.schedule.catalog();
        request.validate_with(catalog.wording())?;
        match &request.action {
            Action::Book(booking) => {
                self.room_for(&booking.id)?;
                admit_needs(booking, catalog)?;
            }
            Action::Reschedule(change) => {
                let handle = self.current(&change.id, change.revision)?;
                change.resources.iter().try_for_each(|named| in_service(catalog, named))?;
                change.also.iter().flatten().try_for_each(|named| in_service(catalog, named))?;
                change.step.into_iter().try_for_each(|step| check_step(step, catalog))?;
                return Ok(Some(handle));
            }
            Action::Cancel(id) | Action::Pin(id) | Action::Unpin(id) => {
                return self.current(id, None).map(Some);
            }
            Action::Close(resources, _) | Action::Reopen(resources, _) => {
                in_service(catalog, resources)?
            }
            Action::Advance(now) => self.not_passed(*now)?,
            Action::AddResource(name) => self.addable(name)?,
            Action::RetireResource(name) => self.retirable(name)?,
            Action::SetHours(resources, _) => {
                if self.schedule.settings().calendar.is_none() {
                    let message =
                        "opening hours need a calendar database, and this one counts slots";
                    return Err(Refusal::new(Reason::Invalid, message));
                }
                in_service(catalog, resources)?;
            }
            Action::SetCapacity(change) => in_service(catalog, &change.resources)?,
            Action::SetGroup(change) => self.groupable(change)?,
            Action::Purge(_) | Action::Adjust(_) | Action::Rewind(_) => {}
        }
        Ok(None)
    }

    fn room_for(&self, id: &Id) -> Result<(), Refusal> {
        if self.schedule.find(id.as_str()).is_some() {
            let message = format!("there is an appointment {id:?} already");
            return Err(Refusal::new(Reason::DuplicateId, message));
        }
        at_most(self.schedule.len() as u64 + 1, limits::APPOINTMENTS as u64, || {
            "appointments".into()
        })
    }

    fn current(&self, id: &Id, expected: Option<Revision>) -> Result<Handle, Refusal> {
        let unknown = || Refusal::new(Reason::UnknownId, format!("there is no appointment {id:?}"));
        let (handle, entry) = self.schedule.find(id.as_str()).ok_or_else(unknown)?;
        match (expected, entry.revision) {
            (Some(expected), current) if expected != current => Err(Refusal::new(
                Reason::Stale { current },
                format!("{id:?} is at revision {current}, not {expected}: it has changed since"),
            )),
            _ => Ok(handle),
        }
    }

    fn not_passed(&self, slot: Slot) -> Result<(), Refusal> {
        let (now, wording) = (self.now, self.schedule.catalog().wording());
        if slot >= now {
            return Ok(());
        }
        let (slot, now) = (wording.slot(slot), wording.slot(now));
        Err(Refusal::new(
            Reason::Past,
            format!("the clock is at {now}, and only `rewind` takes it back to {slot}"),
        ))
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
pub(super) fn admit_needs(booking: &Booking, catalog: &Catalog) -> Result<(), Refusal> {
    [&booking.resources]
        .into_iter()
        .chain(&booking.also)
        .try_for_each(|named| in_service(catalog, named))?;
    check_step(booking.step, catalog)
}

fn in_service(catalog: &Catalog, resources: &Resources) -> Result<(), Refusal> {
    let Resources::Only(names) = resources else { return Ok(()) };
    names.iter().try_for_each(|name| serving(catalog, name))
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
