//! Changes to the resources, the closures, the settings and the clock.

use crate::model::{Adjustment, ClosureName, Holidays, Hours, Resource, Slot, Tick, Window};
use crate::schedule::{ResourceId, ResourceSet};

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
    /// The clock goes on to this [`tick`](crate::schedule::Progress::tick).
    Advance(Tick),
    /// The clock goes back, and leaves this as [`stranded_until`](crate::schedule::Progress::stranded_until).
    Rewind(Slot),
    /// Raises `stranded_until` to this.
    Strand(Slot),
}

impl Amendment {
    /// Whether it changes the resources or the settings, as opposed to the closures, the extra hours
    /// or the clock.
    pub fn concerns_catalog(&self) -> bool {
        match self {
            Amendment::AddResource(_)
            | Amendment::RetireResource(_)
            | Amendment::SetHours(..)
            | Amendment::SetHolidays(_)
            | Amendment::Adjust(_)
            | Amendment::SetCapacity(..)
            | Amendment::SetGroup(..) => true,
            Amendment::Close(..)
            | Amendment::Reopen(..)
            | Amendment::SetClosures(..)
            | Amendment::Open(..)
            | Amendment::Forget(_)
            | Amendment::Advance(_)
            | Amendment::Rewind(_)
            | Amendment::Strand(_) => false,
        }
    }
}
