//! The Rust types of the JSON form.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use reslot::calendar::jiff::Timestamp;
use reslot::calendar::jiff::tz::Offset;
use reslot::comparison::{self, Contender};
use reslot::formats::json::{self, Json, ToJson};
use reslot::formats::{Field, Fields, Timebase};
use reslot::reservations::{Allowance, Parity, Reservations};
use reslot::{
    Answer, Appointment, Choose, Client, Clock, Closure, ClosureName, Error, Group, Guarantee,
    Hours, Id, Key, Length, Location, Op, Opening, Outcome, Policy, Prefer, Receipt, Refusal,
    Request, Resource, Resources, Revision, Salvage, Schedule, Search, Seq, Settings, Slack, Slot,
    Stats, Time, Trim, Via, Window, Windows,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Value;

released! {
    match json::Answer { Ok, Refused };
    shape json::Answer::Ok(json::Receipt);
    shape json::Answer::Refused(json::Refusal);
    fn json::Answer::new(
        op: Op, id: Option<&Id>, answer: &Answer, timebase: &Timebase
    ) -> json::Answer;
    fn json::Answer::preview(
        op: Op, id: Option<&Id>, answer: &Answer, timebase: &Timebase
    ) -> json::Answer;
    impl json::Answer: Value, Eq, DeserializeOwned, Serialize;

    shape json::Appointment {
        id: Id, resource: Option<Resource>, start: Option<json::Time>, end: Option<json::Time>,
        revision: Revision, waiting: bool, pinned: bool, length: json::Length,
        windows: Vec<[json::Time; 2]>, resources: Option<Vec<Resource>>, prefer: Option<Prefer>,
        max_moves: Option<u32>, note: String, also: Vec<Resource>, also_from: Vec<Resources>,
        clients: Vec<Client>, places: Option<u32>, before: Option<json::Length>,
        after: Option<json::Length>, step: Option<json::Length>, offset: Option<json::Length>,
        hold_until: Option<json::Time>, series: Option<Id>, urgent: bool,
        lost_seat: Option<json::Seat>, ..
    };
    impl json::Appointment: Value, Eq, Serialize, DeserializeOwned;

    shape json::Check { seq: Seq, appointments: usize, notes: Vec<String>, .. };
    fn json::Check::of(schedule: &Schedule) -> json::Check;
    impl json::Check: Value, Eq, Serialize, DeserializeOwned;

    shape json::Closure {
        from: json::Time, to: json::Time, resources: Vec<Resource>, name: Option<ClosureName>, ..
    };
    impl json::Closure: Value, Eq, Serialize, DeserializeOwned;

    shape json::Group { name: Resource, resources: Vec<Resource>, .. };
    impl json::Group: Value, Eq, Serialize, DeserializeOwned;

    match json::Length { Slots, Duration };
    shape json::Length::Slots(Length);
    shape json::Length::Duration(Duration);
    impl json::Length: Value, Copy, Eq, Display, Serialize, DeserializeOwned;

    shape json::Move { id: Id, from: json::Seat, to: json::Seat, revision: Revision, .. };
    impl json::Move: Value, Eq, Serialize, DeserializeOwned;

    shape json::Opening {
        resource: Resource, start: json::Time, also: Vec<Resource>, moves: u32, ..
    };
    impl json::Opening: Value, Eq, Serialize, DeserializeOwned;

    shape json::Placement { id: Id, placed: Option<json::Seat>, revision: Revision, .. };
    impl json::Placement: Value, Eq, Serialize, DeserializeOwned;

    shape json::Receipt {
        seq: Seq, op: Op, id: Option<Id>, via: Option<Via>, occurrences: Vec<json::Placement>,
        placed: Option<json::Seat>, skipped: Vec<Id>, cancelled: Vec<Id>, expired: Vec<Id>,
        moves: Vec<json::Move>, unplaced: Vec<Id>, staying: Vec<Id>,
        promoted: Vec<json::Placement>, nothing_closed: bool, message: Option<String>, purged: u64,
        revision: Option<Revision>, dry_run: bool, outcome: Option<Outcome>,
        request: Option<json::Request>, ..
    };
    impl json::Receipt: Value, Eq, DeserializeOwned, Serialize;

    shape json::Refusal {
        op: Op, id: Option<Id>, reason: String, message: String, occurrence: Option<Id>,
        stretch: Option<json::Window>, closed: bool, needed: Option<u32>,
        revision: Option<Revision>, resources: Vec<Resource>, clients: Vec<Client>,
        alternatives: Vec<json::Seat>, dry_run: bool, index: Option<usize>, ..
    };
    fn json::Refusal::new(
        op: Op, id: Option<&Id>, refusal: &Refusal, timebase: &Timebase
    ) -> json::Refusal;
    impl json::Refusal: Value, Eq, Serialize, DeserializeOwned;

    fn get(this: &json::Request, field: Field) -> Option<&serde_json::Value>;
    fn resolve(this: &json::Request, timebase: &Timebase) -> Result<Request, Error>;
    impl json::Request: Value, Eq, Serialize, DeserializeOwned;

    shape json::Salvage { database: String, seq: Seq, last_seen: Seq, damage: Vec<String>, .. };
    fn json::Salvage::new(saved: &Salvage, destination: &Location) -> json::Salvage;
    impl json::Salvage: Value, Eq, Serialize, DeserializeOwned;

    shape json::Seat { resource: Resource, start: json::Time, also: Vec<Resource>, .. };
    impl json::Seat: Value, Eq, Serialize, DeserializeOwned;

    shape json::Settings {
        retention: u64, resources: Vec<Resource>, policy: Policy, trim: Option<Trim>,
        prefer: Prefer, choose: Choose, notice: json::Length, lead: json::Length,
        horizon: Option<json::Length>, max_moves: Option<u32>, capacities: Vec<(Resource, u32)>,
        groups: Vec<(Resource, Vec<Resource>)>, zone: Option<String>, slot: Option<json::Length>,
        clock: Option<Clock>, hours: Option<String>, holidays: Option<usize>,
        own_hours: Vec<(Resource, String)>, ..
    };
    fn json::Settings::of(schedule: &Schedule, timebase: &Timebase) -> json::Settings;
    fn resolve(this: &json::Settings) -> Result<Settings, Error>;
    impl json::Settings: Value, Eq, DeserializeOwned, Default, Serialize;

    shape json::Stats {
        appointments: usize, seated: usize, waiting: usize, pinned: usize, held: usize,
        off_plan: Option<usize>, now: Option<json::Time>, seq: Seq, expired: Seq,
        slack: Option<f64>, tightest: Option<json::Tightest>, guarantee: Guarantee,
        settings: json::Settings, ..
    };
    fn json::Stats::new(stats: &Stats, schedule: &Schedule, timebase: &Timebase) -> json::Stats;
    impl json::Stats: Value, Serialize, DeserializeOwned;

    shape json::Tightest {
        from: json::Time, to: json::Time, seats: serde_json::Number, needed: u64, ..
    };
    impl json::Tightest: Value, Eq, Serialize, DeserializeOwned;
}

released! {
    match json::Time { Slot, Instant };
    shape json::Time::Slot(Slot);
    shape json::Time::Instant(Timestamp, Offset);
    impl json::Time: Value, Copy, Eq, Display, Serialize, DeserializeOwned;

    shape json::Week { restated: String, week: Vec<(String, Vec<String>)>, vary_by_date: bool, .. };
    impl json::Week: Value, Eq, Serialize, DeserializeOwned;

    shape json::Window { from: json::Time, to: json::Time };
    impl json::Window: Value, Copy, Eq, Serialize, DeserializeOwned;

    enum Field {
        Clients = 20, Also = 21, SeatAlso = 22, Before = 23, After = 24, Places = 25, Step = 26,
        Offset = 27, Capacity = 28, Group = 29, Choose = 30, Hold = 31, HoldUntil = 32,
        Urgent = 33, Past = 34, Repeat = 35, MaySkip = 36, Same = 37, Series = 38, Name = 39,
        Expect = 40, Lead = 41, Horizon = 42, Dates = 43, Country = 44
    };
    fn Field::from_key(key: &str) -> Result<Field, Error>;

    fn search(this: &Fields<'_>, window: Window, timebase: &Timebase) -> Result<Search, Error>;

    fn lack_holidays_in(this: &Hours, schedule: &Schedule) -> Option<&'static str>;

    fn line['a](this: Json<'a>, out: impl Write, value: &impl ToJson) -> io::Result<()>;
    fn preview['a](
        this: Json<'a>, out: impl Write, op: Op, id: Option<&Id>, answer: &Answer
    ) -> io::Result<()>;

    fn name(this: Parity) -> Option<&'static str>;

    fn parse_time(this: &Timebase, text: &str) -> Result<Time, Error>;
    fn show_time(this: &Timebase, time: Time) -> String;

    impl Hours: ToJson<Form = json::Week>;
    impl Reservations: ToJson<Form = serde_json::Value>;
    impl Allowance: ToJson<Form = serde_json::Value>;
    impl (Contender, comparison::Outcome): ToJson<Form = serde_json::Value>;
    impl Receipt: ToJson<Form = json::Receipt>;
    impl (Request, Receipt): ToJson<Form = json::Receipt>;
    impl Slack: ToJson<Form = json::Tightest>;
    impl Request: ToJson<Form = json::Request>;
    impl Appointment: ToJson<Form = json::Appointment>;
    impl Opening: ToJson<Form = json::Opening>;
    impl Closure: ToJson<Form = json::Closure>;
    impl Group: ToJson<Form = json::Group>;
    impl Settings: ToJson<Form = json::Settings>;
    impl Slot: ToJson<Form = json::Time>;
    impl Time: ToJson<Form = json::Time>;
    impl Length: ToJson<Form = json::Length>;
    impl Window: ToJson<Form = json::Window>;
    impl Windows: ToJson<Form = Vec<[json::Time; 2]>>;
    impl[T: ToJson] [T]: ToJson<Form = Vec<T::Form>>;
    impl[T: ToJson] Option<T>: ToJson<Form = Option<T::Form>>;
}

released! {
    impl Field: Serialize, DeserializeOwned;
    impl Choose: Serialize, DeserializeOwned;
    impl Client: Serialize, DeserializeOwned;
    impl Clock: Serialize, DeserializeOwned;
    impl ClosureName: Serialize, DeserializeOwned;
    impl Id: Serialize, DeserializeOwned;
    impl Key: Serialize, DeserializeOwned;
    impl Op: Serialize, DeserializeOwned;
    impl Outcome: Serialize, DeserializeOwned;
    impl Policy: Serialize, DeserializeOwned;
    impl Prefer: Serialize, DeserializeOwned;
    impl Resource: Serialize, DeserializeOwned;
    impl Resources: Serialize, DeserializeOwned;
    impl Revision: Serialize, DeserializeOwned;
    impl Seq: Serialize, DeserializeOwned;
    impl Trim: Serialize, DeserializeOwned;
    impl Via: Serialize, DeserializeOwned;
    impl Guarantee: Serialize, DeserializeOwned;
}

/// An application can implement `ToJson`, and use it as an object.
struct Foreign(Box<dyn ToJson<Form = String>>);

impl ToJson for Foreign {
    type Form = String;

    fn to_json(&self, timebase: &Timebase) -> String {
        self.0.to_json(timebase)
    }
}

/// Generic code can rely on serde to write and read every JSON form.
fn form_of<T: ToJson>(value: &T, timebase: &Timebase) -> impl Serialize + DeserializeOwned {
    value.to_json(timebase)
}
