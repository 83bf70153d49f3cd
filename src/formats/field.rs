//! The named fields of a request. Columns, JSON keys and flags all arrive here as text.

use std::borrow::Cow;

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
    /// Where a window begins.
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
    /// The limit on moves. For `adjust`, `none` lifts it.
    MaxMoves,
    /// Whether to join the waiting list.
    Wait,
    /// The application's own text.
    Note,
    /// The revision that a `reschedule` expects.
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
});

impl Field {
    /// The field that a heading names, whatever its case and spacing: `Max Moves`, `maxMoves`.
    pub(super) fn from_heading(heading: &str) -> Option<Field> {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            let kept = text.chars().filter(|it| !it.is_whitespace() && !"_-\u{feff}".contains(*it));
            kept.map(|it| it.to_ascii_lowercase())
        }
        Field::from_name(heading).or_else(|| {
            Field::ALL.iter().copied().find(|field| letters(field.name()).eq(letters(heading)))
        })
    }

    /// Whether the field holds the user's own text, in which spaces matter.
    pub(super) fn is_text(self) -> bool {
        matches!(self, Field::Id | Field::Note | Field::Key | Field::Resource | Field::Group)
    }

    /// Whether JSON may give the field as an array.
    pub(super) fn is_list(self) -> bool {
        matches!(
            self,
            Field::Windows | Field::Resources | Field::Clients | Field::Also | Field::SeatAlso
        )
    }

    /// Says that `error` is about this field.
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
#[derive(Clone, Debug, Default)]
pub struct Fields<'a> {
    values: [Cow<'a, str>; Field::ALL.len()],
    /// A bit for each field that is given, so that one value can be reused for every row.
    given: u32,
}

impl<'a> Fields<'a> {
    /// No fields.
    pub fn new() -> Fields<'a> {
        Fields::default()
    }

    /// Gives `field` a value, replacing any that it had.
    pub fn set(&mut self, field: Field, value: impl Into<Cow<'a, str>>) -> &mut Fields<'a> {
        self.values[field as usize] = value.into();
        self.given |= 1 << field as u32;
        self
    }

    pub(super) fn unset(&mut self, field: Field) -> &mut Fields<'a> {
        self.given &= !(1 << field as u32);
        self
    }

    pub(super) fn clear(&mut self) {
        self.given = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.given == 0
    }

    pub(super) fn has(&self, field: Field) -> bool {
        self.given & (1 << field as u32) != 0
    }

    pub(super) fn get(&self, field: Field) -> Option<&str> {
        let value = self.has(field).then(|| &*self.values[field as usize])?;
        Some(if field.is_text() { value } else { values::trim(value) })
    }
}
