//! Every limit on what a database accepts. A request past one is refused at once, with
//! [`Reason::OverLimit`](crate::Reason::OverLimit).

/// Bytes in an appointment's id, a retry key, or the name of a resource, a group, a client or a
/// closure.
pub const NAME_BYTES: usize = 255;

/// Bytes in a note.
pub const NOTE_BYTES: usize = 16 * 1024;

/// Windows in one booking.
pub const WINDOWS: usize = 1_000;

/// Resources in one database, retired ones and groups included.
pub const RESOURCES: usize = 65_535;

/// Slots in one appointment, in each of its buffers, and in its step and its offset.
pub const LENGTH: u64 = 100_000_000;

/// Clients of one appointment.
pub const CLIENTS: usize = 1_000;

/// Further resources of one appointment, beside its main one.
pub const ALSO: usize = 7;

/// Places in a resource's capacity, and so in one appointment.
pub const PLACES: u32 = 1_000_000;

/// Occurrences in one series.
pub const OCCURRENCES: usize = 1_000;

/// Windows in one request that replaces closures.
pub const CLOSURES: usize = 1_000_000;

/// Appointments in one database, waiting ones included.
pub const APPOINTMENTS: usize = 2_000_000_000;

/// Requests in one all-or-nothing transaction. A batch may be of any size.
pub const TRANSACTION_REQUESTS: usize = 10_000;

/// Bytes that one transaction, or one request on its own, takes in the log with its moves.
pub const TRANSACTION_BYTES: usize = 256 * 1024 * 1024;

/// Bytes in one line of a request file.
pub const LINE_BYTES: usize = 1024 * 1024;

/// Bytes in a workbook.
pub const WORKBOOK_BYTES: usize = 64 * 1024 * 1024;

/// Bytes that a workbook unpacks to, and that its sheets take as CSV.
pub const UNPACKED_BYTES: usize = 256 * 1024 * 1024;

/// Bytes in an iCalendar file.
pub const CALENDAR_BYTES: usize = 64 * 1024 * 1024;

/// Occurrences that the rules of an iCalendar file have in and around the period that is read.
pub const CALENDAR_OCCURRENCES: usize = 500_000;

/// Days and times that those rules pass on their way there.
pub const CALENDAR_STEPS: u64 = 10_000_000;

/// Bytes in the text of opening hours.
pub const HOURS_BYTES: usize = 4 * 1024;

/// Days that are holidays.
pub const HOLIDAYS: usize = 10_000;

/// The appointments that a refusal names as being [in the way](crate::Refusal::in_the_way).
pub const OBSTACLES: usize = 10;
