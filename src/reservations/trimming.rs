//! Trimming windows to 2γn*, where n* follows the number of jobs by doubling and halving.
//!
//! Each machine has its own n* and trims after delegation, so a rebuild migrates nothing. A
//! deamortized rebuild is in progress for as long as a job sits on the old parity, and so needs no
//! state of its own.

use imbl::{OrdMap, OrdSet};

use super::pecking::Operation;
use super::{Job, JobId, MACHINE_SLACK, Machine};
use crate::{Slot, Trim, Window};

/// How many jobs a request carries across during a deamortized rebuild.
pub(super) const CARRIED: usize = 2;

/// The state of trimming on one machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trimming {
    /// n* is 2 to this power.
    pub(crate) exponent: u8,
    /// Whether the new schedule is the one on the odd slots. Only a deamortized plan sets it.
    pub(crate) odd: bool,
}

impl Trimming {
    /// No machine can hold 2^56 jobs, and 2γ times as many slots still fit a `u64`.
    pub(super) const MAX_EXPONENT: u8 = 56;

    /// The order of 2γn*.
    fn order(self) -> u8 {
        (2 * MACHINE_SLACK).ilog2() as u8 + self.exponent
    }

    /// The exponent of n* once it has been doubled or halved for this many jobs, if need be.
    fn exponent_for(self, jobs: usize) -> u8 {
        let (jobs, estimate) = (jobs as u64, 1 << self.exponent);
        if jobs > estimate {
            self.exponent + 1
        } else if 4 * jobs < estimate {
            self.exponent.saturating_sub(1)
        } else {
            self.exponent
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Trimmer {
    pub(super) trim: Trim,
    /// Empty if trimming is off.
    machines: OrdMap<Machine, Workload>,
}

#[derive(Clone, Debug, Default)]
struct Workload {
    state: Trimming,
    /// The machine's jobs: those that keep to odd slots in the second set, the rest in the first.
    jobs: [OrdSet<JobId>; 2],
}

impl Workload {
    fn side(&mut self, job: &Job) -> &mut OrdSet<JobId> {
        &mut self.jobs[usize::from(job.interleaved && job.slot.0 % 2 == 1)]
    }

    fn current(&self) -> &OrdSet<JobId> {
        &self.jobs[usize::from(self.state.odd)]
    }

    fn old(&self) -> &OrdSet<JobId> {
        &self.jobs[usize::from(!self.state.odd)]
    }
}

impl Trimmer {
    pub(super) fn new(trim: Trim) -> Trimmer {
        Trimmer { trim, machines: OrdMap::new() }
    }

    pub(super) fn interleaves(&self) -> bool {
        self.trim == Trim::Deamortized
    }

    pub(super) fn state(&self, machine: Machine) -> Trimming {
        self.machines.get(&machine).map(|workload| workload.state).unwrap_or_default()
    }

    pub(super) fn states(&self) -> impl Iterator<Item = (Machine, Trimming)> {
        self.machines.iter().map(|(&machine, workload)| (machine, workload.state))
    }

    pub(super) fn set(&mut self, machine: Machine, state: Trimming) {
        self.machines.entry(machine).or_default().state = state;
    }

    /// A job with this aligned window as `machine` trims it now, in the first slot of its track.
    pub(super) fn job(&self, machine: Machine, window: Window) -> Job {
        let (state, interleaved) = (self.state(machine), self.interleaves());
        let mut order = window.length().0.trailing_zeros() as u8;
        if self.trim != Trim::Off {
            order = order.min(state.order() + u8::from(interleaved));
        }
        let slot = Slot(window.from.0 + u64::from(state.odd));
        Job { window, order, interleaved, machine, slot }
    }

    pub(super) fn add(&mut self, id: JobId, job: &Job) {
        if self.trim != Trim::Off {
            self.machines.entry(job.machine).or_default().side(job).insert(id);
        }
    }

    pub(super) fn remove(&mut self, id: JobId, job: &Job) {
        if let Some(workload) = self.machines.get_mut(&job.machine) {
            workload.side(job).remove(&id);
        }
    }
}

impl Operation<'_> {
    /// Does a request's share of rebuilding on a machine that has gained or lost a job.
    pub(super) fn rebuild(&mut self, machine: Machine) {
        let interleaved = self.plan.trimmer.interleaves();
        let Some(workload) = self.plan.trimmer.machines.get_mut(&machine) else { return };
        let before = workload.state;
        let exponent = before.exponent_for(workload.current().len());
        let begins = workload.old().is_empty() && exponent != before.exponent;
        if begins {
            workload.state = Trimming { exponent, odd: before.odd != interleaved };
            self.step.trimming.push((machine, before, workload.state));
        }
        let due: Vec<JobId> = if begins && !interleaved {
            workload.current().iter().copied().collect()
        } else {
            workload.old().iter().copied().take(CARRIED).collect()
        };
        for id in due {
            self.carry(id);
            self.drop_stranded();
        }
    }

    /// Takes a job out of the old schedule and puts it into the new, unless they treat it alike.
    fn carry(&mut self, id: JobId) {
        let Some(old) = self.plan.job(id) else { return };
        let new = self.plan.trimmer.job(old.machine, old.window);
        if (old.track(), old.order) != (new.track(), new.order) {
            self.step.work.carried += 1;
            self.plan.trimmer.remove(id, &old);
            self.delete(id, &old);
            self.plan.trimmer.add(id, &new);
            self.insert(id, new);
        }
    }
}
