//! The first page of a snapshot: settings, resources, closures and the clock.

use std::num::NonZeroU32;

use serde::Deserialize;

use super::plan::Trimming;
use super::values::{Clock, Hours, Policy, Prefer, ResourceRuns, Trim, Window};
use crate::codec::bytes::Decoded;
use crate::codec::layout::seats_in;
use crate::model::{CalendarSettings, Length, Seq, Settings, Slot};
use crate::schedule::{self, Progress};

#[derive(Deserialize)]
pub(super) struct Header<'a> {
    seq: u64,
    expired: u64,
    now: u64,
    policy: Policy,
    prefer: Prefer,
    trim: Trim,
    notice: u64,
    max_moves: Option<u32>,
    retention: u64,
    #[serde(borrow)]
    calendar: Option<Calendar<'a>>,
    resources: Vec<ResourceEntry<'a>>,
    closures: Vec<(Window, ResourceRuns)>,
    /// The number of machines, and their trimming.
    plan: Option<(NonZeroU32, Vec<Trimming>)>,
}

#[derive(Deserialize)]
struct Calendar<'a> {
    zone: &'a str,
    slot_minutes: u32,
    shift_minutes: u32,
    hours: Option<Hours<'a>>,
    clock: Clock,
}

#[derive(Deserialize)]
struct ResourceEntry<'a> {
    name: &'a str,
    is_retired: bool,
    hours: Option<Hours<'a>>,
}

impl Header<'_> {
    pub fn read(self) -> Decoded<schedule::Header> {
        let closures =
            self.closures.into_iter().map(|(window, closed)| Ok((window.into(), closed.read()?)));
        let (machines, trimming) = self.plan.unzip();
        Ok(schedule::Header {
            settings: Settings {
                policy: self.policy.into(),
                prefer: self.prefer.into(),
                trim: self.trim.into(),
                notice: Length(self.notice),
                max_moves: self.max_moves,
                retention: self.retention,
                calendar: self.calendar.map(Calendar::read).transpose()?,
                ..Settings::numbered(0)
            },
            resources: self
                .resources
                .into_iter()
                .map(ResourceEntry::read)
                .collect::<Decoded<_>>()?,
            closures: seats_in(closures.collect::<Decoded<_>>()?),
            named_closures: Vec::new(),
            extra_hours: Default::default(),
            progress: Progress {
                seq: Seq(self.seq),
                expired: Seq(self.expired),
                now: Slot(self.now),
                ..Progress::default()
            },
            machines,
            trimming: trimming.into_iter().flatten().map(Trimming::read).collect(),
        })
    }
}

impl Calendar<'_> {
    fn read(self) -> Decoded<CalendarSettings> {
        Ok(CalendarSettings {
            zone: self.zone.into(),
            slot_minutes: self.slot_minutes,
            shift_minutes: self.shift_minutes,
            hours: self.hours.map(Hours::read).transpose()?,
            holidays: Default::default(),
            clock: self.clock.into(),
        })
    }
}

impl ResourceEntry<'_> {
    fn read(self) -> Decoded<schedule::ResourceEntry> {
        let hours = self.hours.map(Hours::read).transpose()?;
        Ok(schedule::ResourceEntry {
            is_retired: self.is_retired,
            hours,
            ..schedule::ResourceEntry::new(self.name.into())
        })
    }
}
