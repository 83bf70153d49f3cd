//! Scheduling in memory, and reading a schedule.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use reslot::reservations::Plan;
use reslot::{
    Aborted, AgendaItem, Answer, Appointment, Closure, Error, Filter, Guarantee, Hours, Id,
    Opening, Receipt, Request, Resource, Schedule, Scheduler, Search, Seq, Settings, Slack, Slot,
    Stats, Window,
};
use reslot::{ClosureName, Group};

use super::{Threadsafe, Value};

released! {
    shape AgendaItem { id: &Id, resource: &Resource, slots: Window, note: &str, .. };
    impl['a] AgendaItem<'a>: Value, Copy, Eq;

    shape Closure { window: Window, resources: Vec<Resource>, .. };
    impl Closure: Value, Eq;

    impl Schedule: Threadsafe, Clone, Debug;
    fn get(this: &Schedule, id: impl AsRef<str>) -> Option<Appointment>;
    fn list(this: &Schedule, filter: impl Into<Filter>) -> Vec<Appointment>;
    fn agenda(
        this: &Schedule, filter: impl Into<Filter>
    ) -> impl Iterator<Item = AgendaItem<'_>> + Threadsafe;
    fn waiting(this: &Schedule) -> Vec<Appointment>;
    fn closures(this: &Schedule, window: impl Into<Window>) -> Vec<Closure>;
    fn open_windows(
        this: &Schedule, resource: impl Into<Resource>, window: impl Into<Window>
    ) -> Vec<Window>;
    fn settings(this: &Schedule) -> &Settings;
    fn own_hours(this: &Schedule, resource: impl Into<Resource>) -> Option<&Hours>;
    fn now(this: &Schedule) -> Slot;
    fn seq(this: &Schedule) -> Seq;
    fn len(this: &Schedule) -> usize;
    fn is_empty(this: &Schedule) -> bool;

    enum Guarantee {
        InForce = 0, OtherPolicy = 1, Constraints = 2, Closures = 3, Clock = 4, TooTight = 5,
        OffPlan = 6, Unproven = 7
    };
    impl Guarantee: Value, Copy, Eq, Hash, Display;
    const Guarantee::ALL: &[Guarantee];
    fn name(this: Guarantee) -> &'static str;
    fn Guarantee::from_name(name: &str) -> Option<Guarantee>;

    impl Scheduler: Threadsafe, Clone, Debug;
    fn stats(this: &Scheduler) -> Stats;
    fn Scheduler::new(settings: Settings) -> Result<Scheduler, Error>;
    fn submit(this: &mut Scheduler, request: impl Into<Request>) -> Answer;
    fn transaction(
        this: &mut Scheduler, requests: impl IntoIterator<Item: Into<Request>>
    ) -> Result<Vec<Receipt>, Aborted>;
    fn preview(this: &mut Scheduler, request: impl Into<Request>) -> Answer;
    fn free(this: &Scheduler, search: impl Into<Search>) -> Result<Vec<Opening>, Error>;
    fn schedule(this: &Scheduler) -> &Schedule;
    fn plan(this: &Scheduler) -> Option<&Plan>;
    fn check(this: &Scheduler) -> Result<(), Error>;

    shape Slack { stretch: Window, seats: u128, needed: u64, .. };
    impl Slack: Value, Copy, Eq;
    fn factor(this: &Slack) -> f64;

    shape Stats {
        seq: Seq, now: Slot, seated: usize, waiting: usize, pinned: usize, off_plan: Option<usize>,
        slack: Option<Slack>, guarantee: Guarantee, ..
    };
    impl Stats: Value;
}

released! {
    shape Closure { name: Option<ClosureName>, .. };

    shape Group { name: Resource, resources: Vec<Resource>, .. };
    impl Group: Value, Eq;

    fn extra_hours(
        this: &Schedule, resource: impl Into<Resource>, window: impl Into<Window>
    ) -> Vec<Window>;
    fn knows(this: &Schedule, name: impl Into<Resource>) -> bool;
    fn capacity(this: &Schedule, resource: impl Into<Resource>) -> Option<u32>;
    fn groups(this: &Schedule) -> Vec<Group>;
    fn occurrences(this: &Schedule, series: impl AsRef<str>) -> Vec<Appointment>;

    shape Stats { held: usize, .. };
}
