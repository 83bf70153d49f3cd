//! The stored plan: its jobs and its trimming.

use serde::Deserialize;

use super::values::Window;
use crate::model::Slot;
use crate::reservations::{self, JobId, Machine, PlanChanges};

#[derive(Deserialize)]
pub(super) struct Job {
    window: Window,
    order: u8,
    interleaved: bool,
    machine: u32,
    slot: u64,
}

#[derive(Deserialize)]
pub(super) struct Trimming {
    machine: u32,
    exponent: u8,
    odd: bool,
}

#[derive(Deserialize)]
pub(super) struct Changes {
    jobs: Vec<(u64, Option<Job>)>,
    trimming: Vec<Trimming>,
}

impl Job {
    pub fn read(self) -> reservations::Job {
        let Job { window, order, interleaved, machine, slot } = self;
        reservations::Job {
            window: window.into(),
            order,
            interleaved,
            machine: Machine(machine),
            slot: Slot(slot),
        }
    }
}

impl Trimming {
    pub fn read(self) -> (Machine, reservations::Trimming) {
        (Machine(self.machine), reservations::Trimming { exponent: self.exponent, odd: self.odd })
    }
}

impl Changes {
    pub fn read(self) -> PlanChanges {
        PlanChanges {
            jobs: self.jobs.into_iter().map(|(id, job)| (JobId(id), job.map(Job::read))).collect(),
            trimming: self.trimming.into_iter().map(Trimming::read).collect(),
        }
    }
}
