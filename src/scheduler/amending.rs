//! Changes the resources, the closures or the settings, and deals with those whom that concerns.

use super::decision::Decision;
use crate::model::{Length, Op, Request, Window};
use crate::schedule::{Amendment, Block, Delta, Invalid, ResourceSet};

impl Decision<'_> {
    pub fn amend(&mut self, request: &Request) -> Result<(), Invalid> {
        let catalog = self.schedule.catalog();
        let Some(amendment) = catalog.amendment(&request.action) else {
            return Err(Invalid("the request names nothing to change".into()));
        };
        if let Amendment::RetireResource(resource) = amendment
            && !catalog.in_service().contains(resource)
        {
            // It is retired already, and the request is sent again for those who were left on it.
            return self.displace(Some(&resource.into()), Window::ALL);
        }
        let leeway = self.leeway();
        let former_members = match &amendment {
            Amendment::SetGroup(name, _) => {
                let mut members = catalog.meant_by(name);
                members |= &(&self.no_longer_accepted() & catalog.in_service());
                members
            }
            _ => ResourceSet::EMPTY,
        };
        let lifted = self.lifted_by(&amendment);
        self.step(Delta { amendment: Some(Box::new(amendment.clone())), ..Delta::default() })?;
        if request.op() == Op::Reopen && lifted.is_empty() {
            self.log.sum.remarks.get_or_insert_default().nothing_closed = true;
        }
        // Another closure may still cover what one no longer does.
        let closed = self.schedule.diary().open_time().closures().all();
        let opened = lifted.iter().flat_map(|block| closed.missing(block.window, &block.resources));
        self.triggers.changed.extend(opened);
        match amendment {
            Amendment::Close(resources, window) => self.displace(resources.as_ref(), window)?,
            Amendment::SetClosures(_, resources, _, windows) => {
                self.displace(resources.as_ref(), Window::hull_of(&windows))?
            }
            Amendment::RetireResource(resource) => {
                self.displace(Some(&resource.into()), Window::ALL)?
            }
            Amendment::Open(resources, window) | Amendment::Reopen(resources, window) => {
                let resources =
                    resources.unwrap_or_else(|| self.schedule.catalog().in_service().clone());
                self.triggers.changed.push(Block { window, resources });
            }
            Amendment::SetHours(resources, _) => self.reconsider(resources.as_ref())?,
            Amendment::SetHolidays(_) => self.reconsider(None)?,
            Amendment::SetCapacity(resources, _) => self.reconsider(Some(&resources))?,
            Amendment::SetGroup(..) => self.reconsider(Some(&former_members))?,
            Amendment::AddResource(_) => self.wake_everyone(),
            Amendment::Adjust(_)
                if self.leeway().iter().zip(leeway).any(|(new, old)| *new > old) =>
            {
                self.wake_everyone()
            }
            _ => {}
        }
        Ok(())
    }

    /// The resources that still hold an appointment which no longer accepts them: they were retired,
    /// or left a group, while it counted as begun, and then the clock was taken back.
    pub fn no_longer_accepted(&self) -> ResourceSet {
        let stranded = Window::new(self.now, self.schedule.progress().stranded_until);
        let mut resources = ResourceSet::EMPTY;
        for handle in self.schedule.diary().seated_in(stranded, None) {
            let Some(entry) = self.schedule.entry(handle) else { continue };
            let Some(seat) = entry.assignment().filter(|seat| seat.start >= self.now) else {
                continue;
            };
            let claims = entry.terms.claims(self.schedule.catalog());
            for (claim, resource) in claims.zip(seat.resources()) {
                if !claim.resources.contains(resource) {
                    resources.insert(resource);
                }
            }
        }
        resources
    }

    /// The closed seats that `amendment` is about to lift a closure from.
    fn lifted_by(&self, amendment: &Amendment) -> Vec<Block> {
        let closures = self.schedule.diary().open_time().closures();
        let (closed, named, window) = match amendment {
            Amendment::Reopen(named, window) => (Some(closures.all()), named, window),
            Amendment::SetClosures(name, named, period, _) => (closures.named(name), named, period),
            _ => return Vec::new(),
        };
        let resources = named.as_ref().unwrap_or(self.schedule.catalog().in_service());
        let blocks = closed.into_iter().flat_map(|closed| closed.blocks(*window));
        blocks
            .map(|block| Block { resources: &block.resources & resources, ..block })
            .filter(|block| !block.resources.is_empty())
            .collect()
    }

    /// The settings that can keep someone waiting, each as a number that grows as it relents.
    fn leeway(&self) -> [u64; 4] {
        let (settings, Length(notice)) =
            (self.schedule.settings(), self.schedule.catalog().notice());
        [
            !notice,
            !settings.lead.0,
            settings.horizon.map_or(u64::MAX, u64::from),
            self.usual_limit().0.into(),
        ]
    }

    /// After a change that may both take seats of `resources` (`None`: of any) and give others.
    fn reconsider(&mut self, resources: Option<&ResourceSet>) -> Result<(), Invalid> {
        self.wake_everyone();
        self.displace(resources, Window::ALL)
    }

    fn wake_everyone(&mut self) {
        self.triggers.due.extend(self.schedule.waiting_list().heads());
    }
}
