//! The first page of a snapshot: settings, resources, closures and the clock.

use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

use super::plan::Trimming;
use super::values::{Clock, Hours, LaneRuns, Policy, Prefer, Trim, Window};
use super::{Decoded, invalid};
use crate::model::{self, CalendarSettings, Length, Seq, Settings, Slot, limits};
use crate::schedule::{self, Progress, SeatSet};
use crate::scheduler::{self, PlanHeader};

#[derive(Serialize, Deserialize)]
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
    members: Vec<Member<'a>>,
    closures: Vec<(Window, LaneRuns)>,
    /// The number of machines, and their trimming.
    plan: Option<(NonZeroU32, Vec<Trimming>)>,
}

#[derive(Serialize, Deserialize)]
struct Calendar<'a> {
    zone: &'a str,
    slot_minutes: u32,
    shift_minutes: u32,
    hours: Option<Hours<'a>>,
    clock: Clock,
}

#[derive(Serialize, Deserialize)]
struct Member<'a> {
    name: &'a str,
    is_retired: bool,
    hours: Option<Hours<'a>>,
}

impl<'a> Header<'a> {
    pub fn new(header: &'a scheduler::Header) -> Header<'a> {
        let scheduler::Header { settings, members, closures, progress, plan } = header;
        let closures = closures.blocks(model::Window::ALL);
        Header {
            seq: progress.seq.0,
            expired: progress.expired.0,
            now: progress.now.0,
            policy: settings.policy.into(),
            prefer: settings.prefer.into(),
            trim: settings.trim.into(),
            notice: settings.notice.0,
            max_moves: settings.max_moves,
            retention: settings.retention,
            calendar: settings.calendar.as_ref().map(Calendar::new),
            members: members.iter().map(Member::new).collect(),
            closures: closures.map(|it| (it.window.into(), LaneRuns::new(&it.lanes))).collect(),
            plan: plan
                .as_ref()
                .map(|it| (it.machines, it.trimming.iter().map(Trimming::new).collect())),
        }
    }

    pub fn read(self) -> Decoded<scheduler::Header> {
        let machines = self.plan.as_ref().map_or(0, |plan| plan.0.get() as usize);
        if !(machines..=limits::RESOURCES).contains(&self.members.len()) || self.expired > self.seq
        {
            return invalid("header");
        }
        let mut closures = SeatSet::default();
        for (window, lanes) in self.closures {
            let lanes = lanes.read()?;
            closures.update(window.into(), |closed| *closed |= &lanes);
        }
        Ok(scheduler::Header {
            settings: Settings {
                // The roster fills these in from its members.
                resources: Vec::new(),
                policy: self.policy.into(),
                prefer: self.prefer.into(),
                trim: self.trim.into(),
                notice: Length(self.notice),
                max_moves: self.max_moves,
                retention: self.retention,
                calendar: self.calendar.map(Calendar::read).transpose()?,
            },
            members: self.members.into_iter().map(Member::read).collect::<Decoded<_>>()?,
            closures,
            progress: Progress {
                seq: Seq(self.seq),
                expired: Seq(self.expired),
                now: Slot(self.now),
            },
            plan: self.plan.map(|(machines, trimming)| PlanHeader {
                machines,
                trimming: trimming.into_iter().map(Trimming::read).collect(),
            }),
        })
    }
}

impl<'a> Calendar<'a> {
    fn new(settings: &'a CalendarSettings) -> Calendar<'a> {
        Calendar {
            zone: &settings.zone,
            slot_minutes: settings.slot_minutes,
            shift_minutes: settings.shift_minutes,
            hours: settings.hours.as_ref().map(Hours::new),
            clock: settings.clock.into(),
        }
    }

    fn read(self) -> Decoded<CalendarSettings> {
        Ok(CalendarSettings {
            zone: self.zone.into(),
            slot_minutes: self.slot_minutes,
            shift_minutes: self.shift_minutes,
            hours: self.hours.map(Hours::read).transpose()?,
            clock: self.clock.into(),
        })
    }
}

impl<'a> Member<'a> {
    fn new(member: &'a schedule::Member) -> Member<'a> {
        let hours = member.hours.as_ref().map(Hours::new);
        Member { name: member.name.as_str(), is_retired: member.is_retired, hours }
    }

    fn read(self) -> Decoded<schedule::Member> {
        let hours = self.hours.map(Hours::read).transpose()?;
        Ok(schedule::Member { name: self.name.into(), is_retired: self.is_retired, hours })
    }
}
