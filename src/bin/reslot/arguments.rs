//! The arguments that several commands take.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use reslot::calendar::DateOrder;
use reslot::calendar::jiff::SignedDuration;
use reslot::formats::{Reader, RequestFile, Timebase};
use reslot::{Database, Error, Location, Options};

use crate::status::Failure;
use crate::{messages, progress};

/// The end of a command's help.
macro_rules! examples {
    ($($line:literal),+ $(,)?) => {
        concat!("Examples:", $("\n  reslot ", $line),+)
    };
}
pub(crate) use examples;

/// The database that a command is about.
#[derive(Args)]
pub struct Target {
    /// The database
    #[arg(value_name = "DB")]
    pub location: Location,
}

impl Target {
    /// Opens it without waiting for a turn or changing a file.
    pub fn read(&self) -> Result<Database, Error> {
        self.open(Options::new().read_only(true))
    }

    pub fn open(&self, options: Options) -> Result<Database, Error> {
        let database = progress::during("Opening", || options.open(&self.location))?;
        let torn_bytes = database.recovery().torn_bytes;
        if torn_bytes > 0 {
            messages::note(format_args!(
                "dropped a torn tail of {} from the log of {}: \
                 a commit was interrupted before it was answered",
                messages::count(torn_bytes, "byte"),
                self.location,
            ));
        }
        Ok(database)
    }
}

/// How a command that writes shares the database with other processes.
#[derive(Args)]
pub struct Sharing {
    /// How long to wait for the turn to write, such as 30s or 200ms
    #[arg(long, value_name = "TIME", default_value = "5s", value_parser = timeout)]
    #[arg(display_order = 150)]
    turn_timeout: Duration,
}

impl Sharing {
    pub fn options(&self) -> Options {
        Options::new().shared(true).turn_timeout(self.turn_timeout)
    }
}

/// A bare number is in seconds.
fn timeout(text: &str) -> Result<Duration, &'static str> {
    let timeout = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => text.parse::<SignedDuration>().ok().and_then(|time| time.try_into().ok()),
    };
    timeout.ok_or("it is not a time such as 30s, 2m or 200ms")
}

/// The appointment that a command is about.
#[derive(Args)]
pub struct Named {
    /// The appointment
    #[arg(value_name = "ID", required_unless_present = "id", conflicts_with = "id")]
    appointment: Option<String>,
    /// The appointment, as a flag
    #[arg(long, allow_negative_numbers = true)]
    id: Option<String>,
}

impl Named {
    pub fn id(&self) -> &str {
        self.appointment.as_deref().or(self.id.as_deref()).unwrap_or_default()
    }
}

/// How to read dates.
#[derive(Args)]
pub struct Dates {
    /// Whether 03/04/2027 has the day or the month first
    #[arg(long, value_name = "ORDER", value_parser = one_of(DateOrder::ALL), ignore_case = true)]
    #[arg(display_order = 100)]
    date_order: Option<DateOrder>,
}

impl Dates {
    pub fn timebase(&self, timebase: Timebase) -> Timebase {
        self.date_order.into_iter().fold(timebase, Timebase::date_order)
    }
}

/// A file of requests.
#[derive(Args)]
pub struct Input {
    /// Requests as CSV, JSON Lines or an .xlsx workbook; - is standard input
    file: PathBuf,
    /// The file's encoding, such as windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", display_order = 100)]
    encoding: Option<String>,
    /// Which column is a field, such as start=Begins; start=Day+Time joins two, and note= takes none
    #[arg(long, value_name = "FIELD=HEADING", value_parser = column, display_order = 100)]
    column: Vec<(String, String)>,
    /// The workbook's sheet [default: the first with a header]
    #[arg(long, value_name = "NAME", display_order = 100)]
    sheet: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

fn column(text: &str) -> Result<(String, String), &'static str> {
    let (field, heading) =
        text.split_once('=').ok_or("write it as FIELD=HEADING, such as start=Begins")?;
    Ok((field.into(), heading.into()))
}

impl Input {
    /// A reader that does as the flags say.
    pub fn reader(&self, timebase: &Timebase) -> Result<Reader, Error> {
        let mut reader = Reader::new(&self.dates.timebase(timebase.clone()));
        if let Some(label) = &self.encoding {
            reader = reader.encoding(label)?;
        }
        for (field, heading) in &self.column {
            reader = reader.column(field, heading)?;
        }
        Ok(self.sheet.iter().fold(reader, Reader::sheet))
    }

    /// Reads and checks all of it, and tells the user what was guessed or left out.
    pub fn read(&self, reader: &Reader) -> Result<RequestFile, Failure> {
        let file = if self.file == Path::new("-") {
            reader.read(std::io::stdin().lock())
        } else {
            progress::during("Reading", || reader.open(&self.file))
        };
        // A file that cannot be read is the user's to mend, and says nothing about the database.
        let file = file.map_err(Failure::bad_input)?;
        file.warnings().iter().for_each(messages::note);
        Ok(file)
    }
}

/// Accepts the names of an enum's variants, and shows them in the help and in completions.
pub fn one_of<T>(all: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Display + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(T::to_string)).try_map(|name| {
        let found = all.iter().find(|it| it.to_string().eq_ignore_ascii_case(&name));
        found.copied().ok_or("it is none of the possible values")
    })
}
