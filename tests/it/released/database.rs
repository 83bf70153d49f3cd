//! The handle, its options and its errors.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use reslot::reservations::Plan;
use reslot::{
    Aborted, Answer, Appointment, Booking, Database, DatabaseId, Error, Filter, Id, Location,
    Opening, Options, Receipt, Recovery, Request, Salvage, Schedule, Search, Seq, Settings, Slot,
    Stats,
};
use reslot::{ClosureName, Holidays, Hours, Resource, Resources, Time, Window};

use super::{Threadsafe, Value};

released! {
    impl Database: Threadsafe, Clone, Debug;
    fn Database::create(
        location: impl Into<Location>, settings: Settings
    ) -> Result<Database, Error>;
    fn Database::open(location: impl Into<Location>) -> Result<Database, Error>;
    fn Database::in_memory(settings: Settings) -> Result<Database, Error>;
    fn close(this: Database) -> Result<(), Error>;
    fn submit(this: &Database, request: impl Into<Request>) -> Result<Answer, Error>;
    fn book(this: &Database, booking: Booking) -> Result<Answer, Error>;
    fn cancel(this: &Database, id: impl Into<Id>) -> Result<Answer, Error>;
    fn batch(
        this: &Database, requests: impl IntoIterator<Item: Into<Request>>
    ) -> Result<Vec<Answer>, Error>;
    fn transaction(
        this: &Database, requests: impl IntoIterator<Item: Into<Request>>
    ) -> Result<Result<Vec<Receipt>, Aborted>, Error>;
    fn preview(this: &Database, request: impl Into<Request>) -> Result<Answer, Error>;
    fn preview_batch(
        this: &Database, requests: impl IntoIterator<Item: Into<Request>>
    ) -> Result<Vec<Answer>, Error>;
    fn read[T](this: &Database, query: impl FnOnce(&Schedule) -> T) -> Result<T, Error>;
    fn get(this: &Database, id: impl AsRef<str>) -> Result<Option<Appointment>, Error>;
    fn list(this: &Database, filter: impl Into<Filter>) -> Result<Vec<Appointment>, Error>;
    fn waiting(this: &Database) -> Result<Vec<Appointment>, Error>;
    fn free(this: &Database, search: impl Into<Search>) -> Result<Vec<Opening>, Error>;
    fn now(this: &Database) -> Result<Slot, Error>;
    fn settings(this: &Database) -> Result<Settings, Error>;
    fn stats(this: &Database) -> Result<Stats, Error>;
    fn plan(this: &Database) -> Result<Option<Plan>, Error>;
    fn id(this: &Database) -> DatabaseId;
    fn recovery(this: &Database) -> Recovery;
    fn changes(this: &Database, after: impl Into<Seq>, limit: usize) -> Result<Vec<Receipt>, Error>;
    fn changes_with_requests(
        this: &Database, after: impl Into<Seq>, limit: usize
    ) -> Result<Vec<(Request, Receipt)>, Error>;
    fn wait_for_changes(
        this: &Database, after: impl Into<Seq>, limit: usize, timeout: Duration
    ) -> Result<Vec<Receipt>, Error>;
    fn last_expired(this: &Database) -> Result<Seq, Error>;
    fn snapshot(this: &Database) -> Result<Seq, Error>;
    fn check(this: &Database) -> Result<(), Error>;
    fn backup(this: &Database, destination: impl Into<Location>) -> Result<Seq, Error>;
    fn Database::salvage(
        damaged: impl AsRef<Path>, destination: impl Into<Location>
    ) -> Result<Salvage, Error>;
}

released! {
    impl Location: Value, Eq, Display;
    impl[P: AsRef<Path>] Location: From<P>;
    impl['a] Location: From<&'a Location>;

    impl Options: Threadsafe, Clone, Default, Debug;
    fn Options::new() -> Options;
    fn read_only(this: Options, read_only: bool) -> Options;
    fn stale_reads(this: Options, stale_reads: bool) -> Options;
    fn snapshot_every(this: Options, requests: u64) -> Options;
    fn open(this: &Options, location: impl Into<Location>) -> Result<Database, Error>;
    fn create(
        this: &Options, location: impl Into<Location>, settings: Settings
    ) -> Result<Database, Error>;
    fn open_or_create(
        this: &Options, location: impl Into<Location>, settings: Settings
    ) -> Result<Database, Error>;

    shape Recovery { snapshot: Seq, replayed: u64, torn_bytes: u64, .. };
    impl Recovery: Value, Copy, Eq;

    shape Salvage { recovered: Seq, last_seen: Seq, damage: Vec<Error>, .. };
    impl Salvage: Threadsafe, Clone, Debug;

    shape Error::NotFound { location: String, .. };
    shape Error::AlreadyExists { location: String, .. };
    shape Error::Locked { location: String, .. };
    shape Error::Damaged { location: String, offset: Option<u64>, detail: String, .. };
    shape Error::NewerFormat { location: String, version: u32, .. };
    shape Error::Io { location: String, cause: Arc<io::Error>, .. };
    shape Error::OutcomeUnknown(Box<Error>);
    shape Error::Halted(Box<Error>);
    shape Error::Expired { oldest: Seq, .. };
    shape Error::Invalid(String);
    shape Error::Unsupported(String);
    enum Error { ReadOnly, Closed };
    impl Error: Threadsafe, Clone, Debug, Display, std::error::Error;

    impl DatabaseId: Value, Copy, Eq, Hash, Display;
}

released! {
    fn Database::open_or_create(
        location: impl Into<Location>, settings: Settings
    ) -> Result<Database, Error>;
    fn book(this: &Database, booking: impl Into<Request>) -> Result<Answer, Error>;
    fn reschedule(this: &Database, change: impl Into<Request>) -> Result<Answer, Error>;
    fn adjust(this: &Database, adjustment: impl Into<Request>) -> Result<Answer, Error>;
    fn cancel_from(
        this: &Database, series: impl Into<Id>, from: impl Into<Slot>
    ) -> Result<Answer, Error>;
    fn confirm(this: &Database, id: impl Into<Id>) -> Result<Answer, Error>;
    fn pin(this: &Database, id: impl Into<Id>) -> Result<Answer, Error>;
    fn unpin(this: &Database, id: impl Into<Id>) -> Result<Answer, Error>;
    fn close_resources(
        this: &Database, resources: impl Into<Resources>, window: impl Into<Window>
    ) -> Result<Answer, Error>;
    fn reopen(
        this: &Database, resources: impl Into<Resources>, window: impl Into<Window>
    ) -> Result<Answer, Error>;
    fn close_named(
        this: &Database, name: impl Into<ClosureName>, resources: impl Into<Resources>,
        window: impl Into<Window>
    ) -> Result<Answer, Error>;
    fn reopen_named(
        this: &Database, name: impl Into<ClosureName>, resources: impl Into<Resources>,
        window: impl Into<Window>
    ) -> Result<Answer, Error>;
    fn set_closures(
        this: &Database, name: impl Into<ClosureName>, resources: impl Into<Resources>,
        period: impl Into<Window>, windows: impl IntoIterator<Item: Into<Window>>
    ) -> Result<Answer, Error>;
    fn open_resources(
        this: &Database, resources: impl Into<Resources>, window: impl Into<Window>
    ) -> Result<Answer, Error>;
    fn set_hours(
        this: &Database, resources: impl Into<Resources>, hours: Option<Hours>
    ) -> Result<Answer, Error>;
    fn set_holidays(this: &Database, holidays: Holidays) -> Result<Answer, Error>;
    fn advance(this: &Database, now: impl Into<Slot>) -> Result<Answer, Error>;
    fn advance_to(this: &Database, time: impl Into<Time>) -> Result<Answer, Error>;
    fn rewind(this: &Database, to: impl Into<Slot>) -> Result<Answer, Error>;
    fn rewind_to_now(this: &Database) -> Result<Answer, Error>;
    fn purge(this: &Database, before: impl Into<Slot>) -> Result<Answer, Error>;
    fn add_resource(this: &Database, name: impl Into<Resource>) -> Result<Answer, Error>;
    fn retire_resource(this: &Database, name: impl Into<Resource>) -> Result<Answer, Error>;
    fn set_capacity(
        this: &Database, resources: impl Into<Resources>, capacity: u32
    ) -> Result<Answer, Error>;
    fn set_group(
        this: &Database, group: impl Into<Resource>, resources: impl Into<Resources>
    ) -> Result<Answer, Error>;
    fn dissolve_group(this: &Database, group: impl Into<Resource>) -> Result<Answer, Error>;
    fn compact(this: &Database) -> Result<Seq, Error>;

    shape Error::Locked { waited: Option<Duration>, .. };
    fn code(this: &Error) -> &'static str;

    fn directory(this: &Location) -> Option<&Path>;

    fn shared(this: Options, shared: bool) -> Options;
    fn turn_timeout(this: Options, timeout: Duration) -> Options;
    fn private(this: Options, private: bool) -> Options;
}
