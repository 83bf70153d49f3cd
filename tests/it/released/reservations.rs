//! The paper's scheduler.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroU32;

use reslot::reservations::{
    Allowance, Broken, Change, Interval, Job, JobId, Level, MOVES, MOVES_AMORTIZED,
    MOVES_DEAMORTIZED, Machine, Parity, Plan, Rejected, Reservations, SLACK, SLACK_DEAMORTIZED,
    Step,
};
use reslot::{Slot, Trim, Window};

use super::{Threadsafe, Unwindable, Value};

released! {
    impl Broken: Value, Eq, Display, std::error::Error;

    impl Job: Value, Copy, Eq;
    fn machine(this: &Job) -> Machine;
    fn slot(this: &Job) -> Slot;
    fn trimmed(this: &Job) -> Window;

    shape JobId(u64);
    impl JobId: Value, Copy, Eq, PartialOrd, Ord, Hash;

    shape Machine(u32);
    impl Machine: Value, Copy, Eq, PartialOrd, Ord, Hash;

    shape Allowance {
        machine: Machine, parity: Parity, level: Level, interval: Window, missing: Vec<Slot>, ..
    };
    impl Allowance: Value, Eq;
    fn size(this: &Allowance) -> u64;

    enum Level { Zero = 0, One = 1, Two = 2 };
    impl Level: Value, Copy, Eq, PartialOrd, Ord, Hash;

    impl Plan: Unwindable, Threadsafe, Clone, Debug;
    fn check(this: &Plan) -> Result<(), Broken>;
    fn Plan::new(machines: NonZeroU32, trim: Trim) -> Plan;
    fn insert(this: &mut Plan, job: JobId, window: Window) -> Result<Step, Rejected>;
    fn delete(this: &mut Plan, job: JobId) -> Step;
    fn job(this: &Plan, job: JobId) -> Option<Job>;
    fn jobs(this: &Plan) -> impl Iterator<Item = (JobId, Job)> + Threadsafe + Unwindable;
    fn len(this: &Plan) -> usize;
    fn is_empty(this: &Plan) -> bool;
    fn reservations(this: &Plan) -> Vec<Reservations>;
    fn starved(this: &Plan) -> usize;
    fn allowances(this: &Plan) -> Vec<Allowance>;
    fn interval(this: &Plan, machine: Machine, level: Level, slot: Slot) -> Option<Interval>;

    enum Rejected { Duplicate = 0, EmptyWindow = 1, NoSlack = 2 };
    impl Rejected: Value, Copy, Eq, Display, std::error::Error;

    shape Change { job: JobId, before: Option<Job>, after: Option<Job>, .. };
    impl Change: Value, Copy, Eq;

    impl Step: Value, Default, Eq;
    fn changes(this: &Step) -> &[Change];
    fn moves(this: &Step) -> usize;
    fn migrations(this: &Step) -> usize;

    enum Parity { Any = 0, Even = 1, Odd = 2 };
    impl Parity: Value, Copy, Eq, PartialOrd, Ord, Hash;

    shape Interval { allowance: Allowance, reservations: Vec<Reservations>, .. };
    impl Interval: Value, Eq;

    shape Reservations {
        machine: Machine, parity: Parity, window: Window, jobs: u64, total: u64, fulfilled: u64,
        waitlisted: u64, ..
    };
    impl Reservations: Value, Copy, Eq;

    const SLACK: u64;

    const SLACK_DEAMORTIZED: u64;

    const MOVES: usize;

    const MOVES_AMORTIZED: usize;

    const MOVES_DEAMORTIZED: usize;
}
