//! The named fields of a request. Columns, JSON keys and flags all arrive here as text.

use std::borrow::Cow;
use std::sync::LazyLock;

use hashbrown::HashMap;

use super::values;
use crate::Error;
use crate::model::named;

/// A CSV column, JSON key or flag of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The kind of request; `book` if the file has no such field.
    Op,
    /// The appointment.
    Id,
    /// Where a window begins, or the time from which a series is cancelled.
    From,
    /// Where a window ends, or the time for `advance`, `rewind` and `purge`.
    To,
    /// Several windows: `[[0,4],[10,12]]` or `0..4,10..12`.
    Windows,
    /// A number of slots, or a duration.
    Length,
    /// `["ana","ben"]`, `ana,ben`, or `*` for all.
    Resources,
    /// With `start`, the seat to take. Without it, the same as `resources` with one name.
    Resource,
    /// With a window, the start of the seat to take. Without one, the only time that will do.
    Start,
    /// Without a window, the end of the only time that will do.
    End,
    /// Whether the appointment is pinned.
    Pinned,
    /// The choice among free seats.
    Prefer,
    /// The limit on moves; `none` lifts it.
    MaxMoves,
    /// Whether to join the waiting list.
    Wait,
    /// The application's own text.
    Note,
    /// The revision that a `reschedule` or a `cancel` expects.
    Revision,
    /// The retry key.
    Key,
    /// Opening hours for `set-hours`; `none` takes them away.
    Hours,
    /// The notice, for `adjust`.
    Notice,
    /// The retention, for `adjust`.
    Retention,
    /// Who attends: `["pat","class 7b"]` or `pat,class 7b`; `none` for nobody.
    Clients,
    /// The lists of further resources: `[["room1","room2"],["scanner"]]` or `room1,room2+scanner`;
    /// `none` for no list.
    Also,
    /// With `resource` and `start`, the further resources of the seat to take.
    SeatAlso,
    /// The buffer before an appointment.
    Before,
    /// The buffer after it.
    After,
    /// How much of its main resource's capacity it takes.
    Places,
    /// The distance between the starts that it may take.
    Step,
    /// The offset of those starts.
    Offset,
    /// The places of each resource, for `set-capacity`.
    Capacity,
    /// The name of the group, for `set-group`.
    Group,
    /// The choice among free resources, for `adjust`.
    Choose,
    /// For how long an appointment is provisional: slots, or a duration down to seconds.
    Hold,
    /// Until when it is.
    HoldUntil,
    /// Whether it ignores the lead and the horizon.
    Urgent,
    /// Whether it records something that has begun.
    Past,
    /// The rule of a series.
    Repeat,
    /// How many occurrences may be left out.
    MaySkip,
    /// What they all have in common: `resource`, `time`, or a list of both.
    Same,
    /// The series that a single appointment belongs to.
    Series,
    /// What a closure is called.
    Name,
    /// The outcome of the request's preview.
    Expect,
    /// The lead, for `adjust`.
    Lead,
    /// The horizon, for `adjust`; `none` lifts it.
    Horizon,
    /// The days for `set-holidays`; `none` for no day.
    Dates,
    /// Or the country whose holidays they are.
    Country,
    /// Whether a booking states an appointment as a fact.
    AsIs,
}

named!(Field {
    Op => "op",
    Id => "id",
    From => "from",
    To => "to",
    Windows => "windows",
    Length => "length",
    Resources => "resources",
    Resource => "resource",
    Start => "start",
    End => "end",
    Pinned => "pinned",
    Prefer => "prefer",
    MaxMoves => "max_moves",
    Wait => "wait",
    Note => "note",
    Revision => "revision",
    Key => "key",
    Hours => "hours",
    Notice => "notice",
    Retention => "retention",
    Clients => "clients",
    Also => "also",
    SeatAlso => "seat_also",
    Before => "before",
    After => "after",
    Places => "places",
    Step => "step",
    Offset => "offset",
    Capacity => "capacity",
    Group => "group",
    Choose => "choose",
    Hold => "hold",
    HoldUntil => "hold_until",
    Urgent => "urgent",
    Past => "past",
    Repeat => "repeat",
    MaySkip => "may_skip",
    Same => "same",
    Series => "series",
    Name => "name",
    Expect => "expect",
    Lead => "lead",
    Horizon => "horizon",
    Dates => "dates",
    Country => "country",
    AsIs => "as_is",
});

impl Field {
    /// The field that a heading names, whatever its case and spacing: `Max Moves`, `maxMoves`.
    pub(super) fn from_heading(heading: &str) -> Option<Field> {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            let kept = text.chars().filter(|it| !it.is_whitespace() && !"_-\u{feff}".contains(*it));
            kept.map(|it| it.to_ascii_lowercase())
        }
        // Every key of every line comes this way, and nearly all are spelled as the field is.
        static BY_NAME: LazyLock<HashMap<&str, Field>> =
            LazyLock::new(|| Field::ALL.iter().map(|&field| (field.name(), field)).collect());
        let named = BY_NAME.get(heading).copied().or_else(|| Field::from_name(heading));
        named.or_else(|| {
            Field::ALL.iter().copied().find(|field| letters(field.name()).eq(letters(heading)))
        })
    }

    /// The field that a JSON key names, whatever its case and spacing.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], quoting the key, if it names none.
    pub fn from_key(key: &str) -> Result<Field, Error> {
        Field::from_heading(key).ok_or_else(|| {
            let names: Vec<_> = Field::ALL.iter().map(|field| field.name()).collect();
            Error::Invalid(format!("the key {key:?} is not one of {}", names.join(", ")))
        })
    }

    /// Whether the field holds the user's own text, in which spaces matter.
    pub(super) fn is_text(self) -> bool {
        matches!(
            self,
            Field::Id
                | Field::Note
                | Field::Key
                | Field::Resource
                | Field::Group
                | Field::Series
                | Field::Name
        )
    }

    /// Whether JSON may give the field as an array.
    pub(super) fn is_list(self) -> bool {
        matches!(
            self,
            Field::Windows
                | Field::Resources
                | Field::Clients
                | Field::Also
                | Field::SeatAlso
                | Field::Same
                | Field::Dates
        )
    }

    /// The field's bit in a set of fields.
    pub(super) const fn bit(self) -> u64 {
        const { assert!(Field::ALL.len() <= u64::BITS as usize) };
        1 << self as u32
    }

    /// The set of these fields, for [`Fields::has_any`].
    pub(super) const fn bits(fields: &[Field]) -> u64 {
        match fields {
            [] => 0,
            [first, others @ ..] => first.bit() | Field::bits(others),
        }
    }

    /// Says that `error` is about this field.
    #[cold]
    pub(super) fn blame(self, error: Error) -> Error {
        Error::Invalid(format!("`{self}`: {error}"))
    }
}

/// The text of one request's fields, from which [`Fields::request`] builds it.
///
/// ```
/// use reslot::formats::{Field, Fields, Timebase};
///
/// let mut fields = Fields::new();
/// fields.set(Field::Op, "cancel").set(Field::Id, "alice");
/// assert_eq!(fields.request(&Timebase::slots())?, reslot::Request::cancel("alice"));
/// # Ok::<(), reslot::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fields<'a> {
    values: [Cow<'a, str>; Field::ALL.len()],
    /// A bit for each field that is given, so that one value can be reused for every row.
    given: u64,
}

impl Default for Fields<'_> {
    fn default() -> Self {
        Fields { values: [const { Cow::Borrowed("") }; Field::ALL.len()], given: 0 }
    }
}

impl<'a> Fields<'a> {
    /// No fields.
    pub fn new() -> Fields<'a> {
        Fields::default()
    }

    /// Gives `field` a value, replacing any that it had.
    pub fn set(&mut self, field: Field, value: impl Into<Cow<'a, str>>) -> &mut Fields<'a> {
        self.values[field as usize] = value.into();
        self.given |= field.bit();
        self
    }

    #[cfg(feature = "formats")]
    pub(super) fn unset(&mut self, field: Field) -> &mut Fields<'a> {
        self.given &= !field.bit();
        self
    }

    #[cfg(feature = "formats")]
    pub(super) fn clear(&mut self) {
        self.given = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.given == 0
    }

    pub(super) fn has(&self, field: Field) -> bool {
        self.has_any(field.bit())
    }

    /// Whether it has any of the fields whose [bits](Field::bit) are set.
    pub(super) fn has_any(&self, bits: u64) -> bool {
        self.given & bits != 0
    }

    /// The text of `field`, unless that is absent or blank.
    pub(super) fn filled(&self, field: Field) -> Option<&str> {
        self.get(field).filter(|text| !text.is_empty())
    }

    #[inline]
    pub(super) fn get(&self, field: Field) -> Option<&str> {
        let value = self.has(field).then(|| &*self.values[field as usize])?;
        Some(if field.is_text() { value } else { values::trim(value) })
    }
}
