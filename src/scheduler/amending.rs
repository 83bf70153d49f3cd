//! Changes the resources, the closures or the settings, and deals with those whom that concerns.

use super::decision::Decision;
use crate::model::{Action, Window};
use crate::schedule::{Amendment, Block, Delta, Invalid, ResourceSet};

impl Decision<'_> {
    pub fn amend(&mut self, action: &Action) -> Result<(), Invalid> {
        let Some(amendment) = Amendment::of(action, self.schedule.catalog()) else {
            return Err(Invalid("the request names nothing to change".into()));
        };
        let (notice, limit) = (self.schedule.catalog().notice(), self.usual_limit());
        let catalog = self.schedule.catalog();
        let former_members = match &amendment {
            Amendment::SetGroup(name, _) => catalog.expand(&catalog.id(name).into_iter().collect()),
            _ => ResourceSet::EMPTY,
        };
        self.step(Delta { amendment: Some(Box::new(amendment.clone())), ..Delta::default() })?;
        match amendment {
            Amendment::Close(resources, window) => {
                return self.displace(resources.as_ref(), window);
            }
            Amendment::RetireResource(resource) => {
                return self.displace(Some(&resource.into()), Window::ALL);
            }
            Amendment::SetHours(resources, _) => {
                self.wake_everyone();
                return self.displace(resources.as_ref(), Window::ALL);
            }
            Amendment::Reopen(resources, window) => {
                let resources =
                    resources.unwrap_or_else(|| self.schedule.catalog().in_service().clone());
                self.triggers.changed.push(Block { window, resources });
            }
            Amendment::SetCapacity(resources, _) => {
                self.wake_everyone();
                return self.displace(Some(&resources), Window::ALL);
            }
            Amendment::SetGroup(..) => {
                self.wake_everyone();
                return self.displace(Some(&former_members), Window::ALL);
            }
            Amendment::AddResource(_) => self.wake_everyone(),
            Amendment::Adjust(_)
                if self.schedule.catalog().notice() < notice || self.usual_limit().0 > limit.0 =>
            {
                self.wake_everyone()
            }
            Amendment::Adjust(_) | Amendment::Rewind(_) => {}
        }
        Ok(())
    }

    fn wake_everyone(&mut self) {
        self.triggers.due.extend(self.schedule.waiting_list().heads());
    }
}
