//! Changes to the resources, the closures, the settings and the clock.

use std::sync::Arc;

use super::{Catalog, Entry, Invalid, ResourceId, ResourceSet, Schedule};
use crate::model::{
    Action, Adjustment, Choose, ClosureName, Holidays, Hours, Resource, Slot, Tick, Window,
};

/// `None` stands for all resources, those yet to be added included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Amendment {
    /// A closure without a name.
    Close(Option<ResourceSet>, Window),
    /// Lifts closures, whatever their names.
    Reopen(Option<ResourceSet>, Window),
    /// Lifts the closures of one name during a period, and then closes some windows under it.
    SetClosures(ClosureName, Option<ResourceSet>, Window, Vec<Window>),
    Open(Option<ResourceSet>, Window),
    /// Drops the closures and the extra hours before this.
    Forget(Slot),
    /// A resource that is new, or that comes back from retirement.
    AddResource(Resource),
    RetireResource(ResourceId),
    SetHours(Option<ResourceSet>, Option<Hours>),
    SetHolidays(Holidays),
    Adjust(Adjustment),
    SetCapacity(ResourceSet, u32),
    /// `None` dissolves the group.
    SetGroup(Resource, Option<ResourceSet>),
    /// The clock goes on to this [`tick`](super::Progress::tick).
    Advance(Tick),
    /// The clock goes back, and leaves this as [`stranded_until`](super::Progress::stranded_until).
    Rewind(Slot),
    /// Raises `stranded_until` to this.
    Strand(Slot),
}

impl Amendment {
    /// What an admitted request amends, if anything.
    pub fn of(action: &Action, catalog: &Catalog) -> Option<Amendment> {
        // A group stands for those who are its members now.
        let members = |named| Some(catalog.expand(&catalog.resolve(named)?));
        Some(match action {
            Action::Close(named, window) => Amendment::Close(members(named), *window),
            Action::Reopen(named, window) => Amendment::Reopen(members(named), *window),
            Action::CloseNamed(closure) => Amendment::SetClosures(
                closure.name.clone(),
                members(&closure.resources),
                Window::new(0, 0),
                vec![closure.window],
            ),
            Action::ReopenNamed(closure) => Amendment::SetClosures(
                closure.name.clone(),
                members(&closure.resources),
                closure.window,
                Vec::new(),
            ),
            Action::SetClosures(change) => {
                let windows =
                    change.windows.iter().map(|window| window.intersection(change.period));
                let windows =
                    Window::joined(windows.filter(|window| !window.is_empty()).collect(), 0);
                Amendment::SetClosures(
                    change.name.clone(),
                    members(&change.resources),
                    change.period,
                    windows,
                )
            }
            Action::Open(opening) => {
                // Slots beyond a calendar's years have no time.
                let end = catalog.present(Tick(u64::MAX)).slot;
                Amendment::Open(members(&opening.resources), opening.window.before(end))
            }
            Action::AddResource(name) => Amendment::AddResource(name.clone()),
            Action::RetireResource(name) => Amendment::RetireResource(catalog.id(name)?),
            Action::SetHours(named, hours) => Amendment::SetHours(members(named), hours.clone()),
            Action::SetHolidays(change) => Amendment::SetHolidays(change.holidays.clone()),
            Action::Adjust(adjustment) => Amendment::Adjust(adjustment.clone()),
            Action::SetCapacity(change) => Amendment::SetCapacity(
                catalog.usable(members(&change.resources).as_ref(), 1),
                change.capacity,
            ),
            Action::SetGroup(change) => Amendment::SetGroup(
                change.group.clone(),
                change.resources.as_ref().and_then(|named| catalog.resolve(named)),
            ),
            _ => return None,
        })
    }
}

impl Schedule {
    pub(super) fn amend(&mut self, amendment: &Amendment) -> Result<(), Invalid> {
        self.catalog.validate(amendment)?;
        let (progress, catalog) = (&mut self.progress, &self.catalog);
        match amendment {
            Amendment::Advance(tick) => {
                progress.tick = progress.tick.max(Some(*tick));
                return Ok(());
            }
            Amendment::Rewind(until) => (progress.stranded_until, progress.tick) = (*until, None),
            Amendment::Strand(until) => {
                progress.stranded_until = progress.stranded_until.max(*until)
            }
            Amendment::Close(named, window) => {
                self.closures.replace(None, &catalog.or_all(named), Window::NONE, &[*window])
            }
            Amendment::SetClosures(name, named, period, windows) => {
                self.closures.replace(Some(name), &catalog.or_all(named), *period, windows)
            }
            Amendment::Reopen(named, window) => {
                let resources = catalog.or_all(named);
                self.closures.update(*window, |closed| *closed = &*closed - &resources);
            }
            Amendment::Forget(before) => {
                self.closures
                    .update(Window::ALL.before(*before), |closed| *closed = ResourceSet::EMPTY);
                self.amend_catalog(amendment);
            }
            _ => self.amend_catalog(amendment),
        }
        self.proof = None;
        Ok(())
    }

    /// Changes the catalog, and whatever is derived from it.
    fn amend_catalog(&mut self, amendment: &Amendment) {
        let (count, shared) = (self.catalog.resources().len(), self.catalog.shared().clone());
        Arc::make_mut(&mut self.catalog).amend(amendment);
        if self.catalog.resources().len() > count {
            self.closures.update(Window::ALL, pass_on(count));
        }
        let newly_shared = self.catalog.shared() - &shared;
        for handle in self.seated_in(Window::ALL, Some(&newly_shared)) {
            let loads = self.table.get(handle).into_iter().flat_map(Entry::loads);
            for (resource, slots, places) in
                loads.filter(|&(resource, ..)| newly_shared.contains(resource))
            {
                self.loads.change(resource, slots, places.into());
            }
        }
        if (self.settings().choose == Choose::LeastBusy) != self.workloads.is_some() {
            self.workloads = self
                .workloads
                .is_none()
                .then(|| self.recount(Default::default(), Slot::MAX, self.now()));
        }
    }
}

/// The new resource at `index` has inherited what held for "those yet to be added". This hands that
/// on to the number which stands for them from now on.
pub(super) fn pass_on(index: usize) -> impl Fn(&mut ResourceSet) {
    move |resources| {
        if let [Some(new), Some(next)] = [index, index + 1].map(ResourceId::new)
            && resources.contains(new)
        {
            resources.insert(next)
        }
    }
}
