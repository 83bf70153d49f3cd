//! Files and JSON.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::io::{Read, Write};
use std::path::Path;

use reslot::Client;
use reslot::calendar::{Calendar, DateOrder};
use reslot::formats::{Export, Field, Fields, Json, Reader, RequestFile, Timebase, Warning};
use reslot::{
    Answer, Appointment, CalendarSettings, Database, Error, Id, Length, Op, Opening, Receipt,
    Request, Resource, Slot, Window,
};
use serde::Serialize;

use super::{Threadsafe, Unwindable, Value};

released! {
    impl['a] Export<'a>: Threadsafe, Clone, Debug;
    fn Export::of['a](database: &'a Database) -> Result<Export<'a>, Error>;
    fn Export::new['a](timebase: &Timebase, appointments: &'a [Appointment]) -> Export<'a>;
    fn only_resource['a](this: Export<'a>, resource: impl Into<Resource>) -> Export<'a>;
    fn only_appointment['a](this: Export<'a>, id: impl Into<Id>) -> Export<'a>;
    fn csv['a](this: &Export<'a>, out: impl Write) -> Result<(), Error>;
    fn icalendar['a](this: &Export<'a>, out: impl Write) -> Result<(), Error>;
    fn html['a](this: &Export<'a>, out: impl Write, title: &str) -> Result<(), Error>;

    enum Field {
        Op = 0, Id = 1, From = 2, To = 3, Windows = 4, Length = 5, Resources = 6, Resource = 7,
        Start = 8, End = 9, Pinned = 10, Prefer = 11, MaxMoves = 12, Wait = 13, Note = 14,
        Revision = 15, Key = 16, Hours = 17, Notice = 18, Retention = 19
    };
    impl Field: Value, Copy, Eq, Hash, Display;
    const Field::ALL: &[Field];
    fn name(this: Field) -> &'static str;
    fn Field::from_name(name: &str) -> Option<Field>;

    impl['a] Fields<'a>: Unwindable, Threadsafe, Clone, Debug, Default;
    fn Fields::new['a]() -> Fields<'a>;
    fn set['this, 'a](
        this: &'this mut Fields<'a>, field: Field, value: impl Into<Cow<'a, str>>
    ) -> &'this mut Fields<'a>;
    fn request(this: &Fields<'_>, timebase: &Timebase) -> Result<Request, Error>;

    impl['a] Json<'a>: Unwindable, Threadsafe, Clone, Copy, Debug;
    fn Json::new['a](timebase: &'a Timebase) -> Json<'a>;
    fn answer['a](
        this: Json<'a>, out: impl Write, op: Op, id: Option<&Id>, answer: &Answer
    ) -> io::Result<()>;
    fn receipt['a](this: Json<'a>, out: impl Write, receipt: &Receipt) -> io::Result<()>;
    fn appointment['a](
        this: Json<'a>, out: impl Write, appointment: &Appointment
    ) -> io::Result<()>;
    fn opening['a](this: Json<'a>, out: impl Write, opening: &Opening) -> io::Result<()>;

    impl Reader: Unwindable, Threadsafe, Clone, Debug;
    fn Reader::new(timebase: &Timebase) -> Reader;
    fn encoding(this: Reader, label: &str) -> Result<Reader, Error>;
    fn open(this: &Reader, path: impl AsRef<Path>) -> Result<RequestFile, Error>;
    fn read(this: &Reader, input: impl Read) -> Result<RequestFile, Error>;

    impl RequestFile: Unwindable, Threadsafe, Debug;
    fn len(this: &RequestFile) -> usize;
    fn is_empty(this: &RequestFile) -> bool;
    fn warnings(this: &RequestFile) -> &[Warning];
    fn requests(this: &RequestFile) -> impl Iterator<Item = Request> + Threadsafe + Unwindable + '_;

    impl Timebase: Unwindable, Threadsafe, Clone, Debug, From<Calendar>;
    fn Timebase::new(settings: Option<&CalendarSettings>) -> Result<Timebase, Error>;
    fn Timebase::of(database: &Database) -> Result<Timebase, Error>;
    fn Timebase::slots() -> Timebase;
    fn date_order(this: Timebase, order: DateOrder) -> Timebase;
    fn calendar(this: &Timebase) -> Option<&Calendar>;
    fn parse_slot(this: &Timebase, text: &str) -> Result<Slot, Error>;
    fn parse_window(this: &Timebase, from: Option<&str>, to: Option<&str>) -> Result<Window, Error>;
    fn parse_covering(
        this: &Timebase, from: Option<&str>, to: Option<&str>
    ) -> Result<Window, Error>;
    fn parse_length(this: &Timebase, text: &str) -> Result<Length, Error>;
    fn show_slot(this: &Timebase, slot: Slot) -> String;
    fn show_window(this: &Timebase, window: Window) -> String;
    fn show_length(this: &Timebase, length: Length) -> String;
    fn json_slot(this: &Timebase, slot: Slot) -> impl Serialize + Threadsafe + Unwindable + '_;

    shape Warning::GuessedEncoding(&'static str);
    shape Warning::SkippedTitle(usize);
    shape Warning::IgnoredColumn(String);
    shape Warning::InferredDateOrder(DateOrder);
    enum Warning { Empty };
    impl Warning: Value, Eq, Display;
}

released! {
    fn only_client['a](this: Export<'a>, client: impl Into<Client>) -> Export<'a>;
    fn during['a](this: Export<'a>, period: impl Into<Window>) -> Export<'a>;

    fn resources(this: Reader, resources: impl IntoIterator<Item: Into<Resource>>) -> Reader;
    fn resources_of(this: Reader, database: &Database) -> Result<Reader, Error>;
    fn past_before(this: Reader, present: impl Into<Slot>) -> Reader;
    fn column(this: Reader, field: &str, headings: &str) -> Result<Reader, Error>;
    fn sheet(this: Reader, name: impl Into<String>) -> Reader;

    shape Warning::TookColumns { headings: Vec<String>, field: String, .. };
    enum Warning { NoLength };
    shape Warning::MadeIds(usize);
    shape Warning::LeftOutCancelled(usize);
    shape Warning::ChoseSheet(String);
    shape Warning::ReadAsWindow { from: String, to: String, .. };
    shape Warning::RowsWithoutLength(usize);
    shape Warning::OtherLocations(usize);
}

#[cfg(feature = "ics")]
released! {
    fn reslot::formats::busy_windows(
        input: impl Read, calendar: &Calendar, period: impl Into<Window>
    ) -> Result<Vec<Window>, Error>;
}
