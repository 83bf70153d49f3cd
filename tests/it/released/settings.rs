//! What a database is created with.

use std::fmt::Display;
use std::hash::Hash;

use reslot::{CalendarSettings, Clock, Hours, Length, Policy, Prefer, Resource, Settings, Trim};
use reslot::{Choose, Holidays, Span};

use super::Value;

released! {
    shape CalendarSettings { hours: Option<Hours>, clock: Clock, .. };
    impl CalendarSettings: Value, Eq;

    enum Clock { System = 0, Manual = 1 };
    impl Clock: Value, Copy, Default, Eq, Hash, Display;
    const Clock::ALL: &[Clock];
    fn name(this: Clock) -> &'static str;
    fn Clock::from_name(name: &str) -> Option<Clock>;

    impl Hours: Value, Eq, Hash, Display;

    enum Policy { FewestMoves = 0, Reservations = 1 };
    impl Policy: Value, Copy, Default, Eq, Hash, Display;
    const Policy::ALL: &[Policy];
    fn name(this: Policy) -> &'static str;
    fn Policy::from_name(name: &str) -> Option<Policy>;

    shape Settings {
        resources: Vec<Resource>, policy: Policy, prefer: Prefer, trim: Trim, notice: Length,
        max_moves: Option<u32>, retention: u64, calendar: Option<CalendarSettings>, ..
    };
    impl Settings: Value, Eq;
    fn Settings::new(resources: impl IntoIterator<Item: Into<Resource>>) -> Settings;
    fn Settings::numbered(count: usize) -> Settings;
    fn policy(this: Settings, policy: Policy) -> Settings;
    fn prefer(this: Settings, prefer: Prefer) -> Settings;
    fn trim(this: Settings, trim: Trim) -> Settings;
    fn notice(this: Settings, notice: impl Into<Length>) -> Settings;
    fn max_moves(this: Settings, moves: u32) -> Settings;
    fn retention(this: Settings, receipts: u64) -> Settings;
    fn calendar(this: Settings, calendar: CalendarSettings) -> Settings;

    enum Trim { Off = 0, Amortized = 1, Deamortized = 2 };
    impl Trim: Value, Copy, Default, Eq, Hash, Display;
    const Trim::ALL: &[Trim];
    fn name(this: Trim) -> &'static str;
    fn Trim::from_name(name: &str) -> Option<Trim>;
}

released! {
    shape CalendarSettings { holidays: Holidays, .. };

    enum Choose { First = 0, LeastBusy = 1 };
    const Choose::ALL: &[Choose];
    fn name(this: Choose) -> &'static str;
    fn Choose::from_name(name: &str) -> Option<Choose>;
    impl Choose: Value, Copy, Default, Eq, Hash, Display;

    fn len(this: &Holidays) -> usize;
    fn is_empty(this: &Holidays) -> bool;
    impl Holidays: Value, Default, Eq, Hash;

    shape Settings { choose: Choose, lead: Length, horizon: Option<Length>, .. };
    fn choose(this: Settings, choose: Choose) -> Settings;
    fn notice(this: Settings, notice: impl Into<Span>) -> Settings;
    fn lead(this: Settings, lead: impl Into<Span>) -> Settings;
    fn horizon(this: Settings, horizon: impl Into<Span>) -> Settings;
}
