//! A schedule's calendar, which a build without the `calendar` feature cannot open.

use std::sync::Arc;

use crate::Error;
#[cfg(feature = "calendar")]
pub(crate) use crate::calendar::Calendar;
use crate::model::{CalendarSettings, WallClock};

#[cfg(not(feature = "calendar"))]
#[derive(Clone, Debug)]
pub(crate) enum Calendar {}

/// A calendar, and the same again as the schedule asks it about opening hours.
pub(super) type Opened = (Calendar, Arc<dyn WallClock>);

#[cfg(feature = "calendar")]
pub(super) fn open(settings: &CalendarSettings) -> Result<Opened, Error> {
    let calendar = Calendar::new(settings)?;
    Ok((calendar.clone(), Arc::new(calendar)))
}

#[cfg(not(feature = "calendar"))]
pub(super) fn open(_: &CalendarSettings) -> Result<Opened, Error> {
    Err(Error::Unsupported("a calendar database needs reslot's `calendar` feature for this".into()))
}
