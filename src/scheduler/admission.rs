//! Refuses the requests that are wrong for this schedule, before anything changes.

use super::decision::Decision;
use crate::model::{
    Action, Id, Reason, Refusal, Request, Resource, Resources, Revision, Slot, at_most, limits,
};
use crate::schedule::{Catalog, Handle};

impl Decision<'_> {
    /// Returns the current appointment that the request names, if it names one.
    pub fn admit(&self, request: &Request) -> Result<Option<Handle>, Refusal> {
        let catalog = self.schedule.catalog();
        request.validate_with(catalog.wording())?;
        match &request.action {
            Action::Book(booking) => {
                self.room_for(&booking.id)?;
                in_service(catalog, &booking.resources)?;
            }
            Action::Reschedule(change) => {
                let handle = self.current(&change.id, change.revision)?;
                change.resources.iter().try_for_each(|named| in_service(catalog, named))?;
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
            Action::Purge(_) | Action::Adjust(_) => {}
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
            format!("the clock cannot go back to {slot}: it is at {now}"),
        ))
    }

    fn addable(&self, name: &Resource) -> Result<(), Refusal> {
        if serving(self.schedule.catalog(), name).is_ok() {
            let message = format!("there is a resource {name:?} already");
            return Err(Refusal::new(Reason::DuplicateResource, message));
        }
        let catalog = self.schedule.catalog();
        let count = catalog.resources().len() + usize::from(catalog.id(name).is_none());
        at_most(count as u64, limits::RESOURCES as u64, || "resources".into())
    }

    fn retirable(&self, name: &Resource) -> Result<(), Refusal> {
        serving(self.schedule.catalog(), name)?;
        if self.schedule.catalog().in_service().len() > 1 {
            return Ok(());
        }
        let message =
            format!("{name:?} is the last resource: add another first, or close it instead");
        Err(Refusal::new(Reason::Invalid, message))
    }
}

pub(super) fn in_service(catalog: &Catalog, resources: &Resources) -> Result<(), Refusal> {
    let Resources::Only(names) = resources else { return Ok(()) };
    names.iter().try_for_each(|name| serving(catalog, name))
}

fn serving(catalog: &Catalog, name: &Resource) -> Result<(), Refusal> {
    if catalog.in_service().contains(catalog.id(name).ok_or_else(|| unknown(name))?) {
        return Ok(());
    }
    Err(Refusal::new(Reason::UnknownResource, format!("the resource {name:?} is retired")))
}

pub(super) fn unknown(name: &Resource) -> Refusal {
    Refusal::new(Reason::UnknownResource, format!("there is no resource {name:?}"))
}
