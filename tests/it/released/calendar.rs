//! Civil time.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::str::FromStr;
use std::time::Duration;

use reslot::calendar::Spell;
use reslot::calendar::jiff::civil::Weekday;
use reslot::calendar::jiff::civil::{Date, DateTime};
use reslot::calendar::jiff::tz::TimeZone;
use reslot::calendar::jiff::{SignedDuration, Span, Timestamp, ZonedDateTime};
use reslot::calendar::{Calendar, DateOrder, Moment, ToDuration, ToMoment};
use reslot::{CalendarSettings, Clock, Database, Error, Hours, Length, Slot, Window};
use reslot::{Holidays, Time};

use super::{Threadsafe, Unwindable, Value};

released! {
    shape Moment::Date(Date);
    shape Moment::Local(DateTime);
    shape Moment::Instant(Timestamp);
    impl Moment: Value, Copy, Eq, ToMoment;
    fn Moment::parse(text: &str, order: Option<DateOrder>) -> Result<Moment, Error>;

    impl SignedDuration: ToDuration;
    impl Duration: ToDuration;
    impl Span: ToDuration;
    impl str: ToDuration;
    impl String: ToDuration;
    impl[T: ToDuration + ?Sized] &T: ToDuration;

    impl Date: ToMoment;
    impl DateTime: ToMoment;
    impl Timestamp: ToMoment;
    impl ZonedDateTime: ToMoment;
    impl str: ToMoment;
    impl String: ToMoment;
    impl[T: ToMoment + ?Sized] &T: ToMoment;

    enum DateOrder { DayFirst = 0, MonthFirst = 1 };
    impl DateOrder: Value, Copy, Eq, Hash, Display;
    const DateOrder::ALL: &[DateOrder];
    fn name(this: DateOrder) -> &'static str;
    fn DateOrder::from_name(name: &str) -> Option<DateOrder>;

    impl Calendar: Unwindable, Threadsafe, Clone, Debug;
    fn window(this: &Calendar, from: impl ToMoment, to: impl ToMoment) -> Result<Window, Error>;
    fn covering(this: &Calendar, from: impl ToMoment, to: impl ToMoment) -> Result<Window, Error>;
    fn during(this: &Calendar, day: Date, hours: Range<u8>) -> Result<Window, Error>;
    fn slot(this: &Calendar, time: impl ToMoment) -> Result<Slot, Error>;
    fn length(this: &Calendar, duration: impl ToDuration) -> Result<Length, Error>;
    fn duration(this: &Calendar, length: impl Into<Length>) -> SignedDuration;
    fn time(this: &Calendar, slot: Slot) -> ZonedDateTime;
    fn rfc3339(this: &Calendar, slot: Slot) -> impl Display + Threadsafe + Unwindable + use<>;
    fn local(this: &Calendar, slot: Slot) -> String;
    fn Calendar::new(settings: &CalendarSettings) -> Result<Calendar, Error>;
    fn zone(this: &Calendar) -> &TimeZone;
    fn slots_are_days(this: &Calendar) -> bool;

    fn calendar(this: &Database) -> Result<Option<Calendar>, Error>;

    fn CalendarSettings::new(zone: &str, slot: impl ToDuration) -> Result<CalendarSettings, Error>;
    fn hours(this: CalendarSettings, hours: Hours) -> CalendarSettings;
    fn clock(this: CalendarSettings, clock: Clock) -> CalendarSettings;
    fn zone(this: &CalendarSettings) -> &str;
    fn slot_duration(this: &CalendarSettings) -> SignedDuration;

    impl Hours: FromStr<Err = Error>;
}

/// An application can implement the two traits, and use them as objects.
struct Foreign(Box<dyn ToMoment>, Box<dyn ToDuration>);

impl ToMoment for Foreign {
    fn to_moment(&self) -> Result<Moment, Error> {
        self.0.to_moment()
    }
}

impl ToDuration for Foreign {
    fn to_duration(&self) -> Result<SignedDuration, Error> {
        self.1.to_duration()
    }
}

released! {
    fn exactly(this: &Calendar, time: impl ToMoment) -> Result<Time, Error>;
    fn timestamp(this: &Calendar, time: Time) -> Timestamp;

    fn holidays(this: CalendarSettings, holidays: Holidays) -> CalendarSettings;

    fn Holidays::from_dates(dates: impl IntoIterator<Item = Date>) -> Result<Holidays, Error>;
    fn Holidays::of_country(country: &str) -> Result<Holidays, Error>;
    fn dates(
        this: &Holidays
    ) -> impl DoubleEndedIterator<Item = Date> + ExactSizeIterator + Threadsafe + Unwindable + '_;

    fn on(this: &Hours, date: Date, holidays: &Holidays) -> Vec<Spell>;
    fn usually_on(this: &Hours, weekday: Weekday) -> Vec<Spell>;
    fn vary_by_date(this: &Hours) -> bool;
    fn name_holidays(this: &Hours) -> bool;
    fn are_misread(this: &Hours) -> bool;
    fn restated(this: &Hours) -> String;

    impl['a] reslot::Span: From<&'a str>, From<&'a String>;
    impl reslot::Span: From<String>, From<SignedDuration>, From<Span>;

    shape Spell { from: u16, to: u16, .. };
    impl Spell: Value, Copy, Eq, Hash, Display;

    impl Time: From<Timestamp>, From<ZonedDateTime>;
}
