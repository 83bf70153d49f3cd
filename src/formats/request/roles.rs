//! The table that says what each field means to each kind of request.
//!
//! A field that is dropped in silence can make a request do more than its writer meant. For
//! example, `set-capacity` with `from` and `to` would change the capacity for ever. So every pair of
//! request and field has a [`Role`], and [`check`] runs before any request is built. Columns, JSON
//! keys, flags and the arguments in Python and Node all come this way.
//!
//! A new field or a new request does not compile until it has its row or its column in [`row`].

use crate::Error;
use crate::formats::{Field, Fields, values};
use crate::model::Op;

/// What a request does with a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The field is a part of the request.
    Used,
    /// A `cancel` may repeat the field from its booking, but could also use it to name a part of
    /// the appointment. The scheduler compares it with the appointment to tell which is meant.
    Compared,
    /// The field cannot be meant to change the result, so it is passed over.
    Harmless,
    /// The field is a label for the row, and harmless if the row names its resources. If it names
    /// none, the label may be a resource in the wrong column, and the request would affect them all.
    Label,
    /// The field is harmless in a `cancel` that repeats the time of its booking too. On its own it
    /// can only be meant to name a part, such as one of its further resources.
    Repeated,
    /// The writer would expect the field to change the result, and it does not. It is an error.
    Forbidden,
}

/// The role of `field` in each request, in the order of [`Op::ALL`].
#[rustfmt::skip]
const fn row(field: Field) -> [Role; Op::ALL.len()] {
    use Role::{Compared as C, Forbidden as x, Harmless as h, Label as L, Repeated as R, Used as U};
    match field {
        //                   book
        //                   |  reschedule
        //                   |  |  cancel
        //                   |  |  |  pin
        //                   |  |  |  |  unpin
        //                   |  |  |  |  |  close
        //                   |  |  |  |  |  |  reopen
        //                   |  |  |  |  |  |  |  advance
        //                   |  |  |  |  |  |  |  |  purge
        //                   |  |  |  |  |  |  |  |  |  add-resource
        //                   |  |  |  |  |  |  |  |  |  |  retire-resource
        //                   |  |  |  |  |  |  |  |  |  |  |  set-hours
        //                   |  |  |  |  |  |  |  |  |  |  |  |  adjust
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  rewind
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  |  set-capacity
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  set-group
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  confirm
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  busy
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  open
        //                   |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  |  set-holidays
        Field::Op        => [U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U],
        Field::Id        => [U, U, U, U, U, L, L, h, x, h, h, L, x, h, L, h, U, L, L, x],
        Field::From      => [U, U, U, x, x, U, U, h, x, x, x, x, x, h, x, x, x, U, U, x],
        Field::To        => [U, U, C, x, x, U, U, U, U, x, x, x, x, U, x, x, x, U, U, x],
        Field::Windows   => [U, U, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, U, x, x],
        Field::Length    => [U, U, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Resources => [U, U, C, x, x, U, U, x, x, U, U, U, x, x, U, U, x, U, U, x],
        Field::Resource  => [U, U, C, x, x, U, U, x, x, U, U, U, x, x, U, U, x, U, U, x],
        Field::Start     => [U, U, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::End       => [U, U, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Pinned    => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Prefer    => [U, U, h, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::MaxMoves  => [U, U, h, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::Wait      => [U, h, h, h, h, x, x, x, x, x, x, x, x, x, x, x, h, x, x, x],
        Field::Note      => [U, U, h, h, h, h, h, h, h, h, h, h, h, h, h, h, h, h, h, h],
        Field::Revision  => [h, U, U, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Key       => [U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U],
        Field::Hours     => [x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x, x],
        Field::Notice    => [x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::Retention => [x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::Clients   => [U, U, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Also      => [U, U, R, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::SeatAlso  => [U, x, R, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Before    => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::After     => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Places    => [U, U, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Step      => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Offset    => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Capacity  => [x, x, x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x],
        Field::Group     => [x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x],
        Field::Choose    => [x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::Hold      => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::HoldUntil => [U, U, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Urgent    => [U, U, h, h, h, x, x, x, x, x, x, x, x, x, x, x, h, x, x, x],
        Field::Past      => [U, h, h, h, h, x, x, x, x, x, x, x, x, x, x, x, h, x, x, x],
        Field::Repeat    => [U, x, C, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::MaySkip   => [U, x, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Same      => [U, x, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Series    => [U, x, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
        Field::Name      => [h, h, h, h, h, U, U, h, x, h, h, L, x, h, L, h, h, U, L, x],
        Field::Expect    => [U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U, U],
        Field::Lead      => [x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::Horizon   => [x, x, x, x, x, x, x, x, x, x, x, x, U, x, x, x, x, x, x, x],
        Field::Dates     => [x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, U],
        Field::Country   => [h, h, h, h, h, x, x, x, x, x, x, x, x, x, x, x, h, x, x, U],
        Field::AsIs      => [U, x, h, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x],
    }
}

/// What `op` does with `field`.
pub(super) const fn role(op: Op, field: Field) -> Role {
    row(field)[op as usize]
}

/// For each request, the fields that are not always welcome in it, with the bits of [`Fields`]. An
/// ordinary request has none of them, so checking it takes a single comparison.
const DOUBTFUL: [u64; Op::ALL.len()] = {
    let mut masks = [0; Op::ALL.len()];
    let mut pair = 0;
    while pair < Op::ALL.len() * Field::ALL.len() {
        let op = Op::ALL[pair / Field::ALL.len()];
        let field = Field::ALL[pair % Field::ALL.len()];
        if matches!(role(op, field), Role::Label | Role::Repeated | Role::Forbidden) {
            masks[op as usize] |= field.bit();
        }
        pair += 1;
    }
    masks
};

impl Field {
    /// The fields that make up a request of this kind, apart from `op` itself.
    ///
    /// Any other field is an error in such a request, unless it cannot be meant to change the
    /// result, as with a `note` on a closure, or a `cancel` that repeats its booking.
    ///
    /// ```
    /// use reslot::{Op, formats::Field};
    ///
    /// assert!(Field::used_by(Op::Purge).eq([Field::To, Field::Key, Field::Expect]));
    /// ```
    pub fn used_by(op: Op) -> impl Iterator<Item = Field> + Clone {
        let is_used = move |&field: &Field| field != Field::Op && role(op, field) == Role::Used;
        Field::ALL.iter().copied().filter(is_used)
    }

    /// Whether a booking has a use for the field.
    #[cfg(feature = "formats")]
    pub(in crate::formats) fn is_part_of_booking(self) -> bool {
        role(Op::Book, self) == Role::Used
    }
}

/// Refuses the first of `fields` that `op` would drop although it could be meant to matter.
pub(super) fn check(op: Op, fields: &Fields<'_>) -> Result<(), Error> {
    if !fields.has_any(DOUBTFUL[op as usize]) {
        return Ok(());
    }
    let has_any = |wanted: &[Field]| wanted.iter().any(|&field| fields.filled(field).is_some());
    for &field in Field::ALL {
        let Some(text) = fields.filled(field) else { continue };
        let why = match role(op, field) {
            Role::Label if !has_any(&[Field::Resource, Field::Resources]) => {
                "name what it applies to in `resources`, or write * there".into()
            }
            Role::Repeated if !has_any(&[Field::To, Field::Windows, Field::Start]) => {
                "it cancels the whole appointment, and `reschedule` changes a part of one".into()
            }
            Role::Forbidden if !asks_for_nothing(op, field, text) => why_forbidden(op, field),
            _ => continue,
        };
        return Err(cannot_take(op, field, text, &why));
    }
    Ok(())
}

/// The error for a field that a request must not have.
pub(super) fn cannot_take(op: Op, field: Field, text: &str, why: &str) -> Error {
    field.blame(Error::Invalid(format!("this `{op}` cannot take {text:?}: {why}")))
}

/// Whether a truth value only says what the request does anyway. A column of check boxes has
/// `FALSE` in every row that it is not about.
fn asks_for_nothing(op: Op, field: Field, text: &str) -> bool {
    let done_anyway = op == Op::Pin && field == Field::Pinned;
    matches!(field, Field::Pinned | Field::Wait | Field::Urgent | Field::Past | Field::AsIs)
        && values::truth(text).is_ok_and(|truth| truth == done_anyway)
}

fn why_forbidden(op: Op, field: Field) -> String {
    match (op, field) {
        (Op::Confirm | Op::Pin | Op::Unpin, Field::Revision) => {
            "only `reschedule` and `cancel` check one".into()
        }
        (Op::Reschedule, Field::Repeat | Field::Same | Field::MaySkip) => {
            "cancel the series from a date, and book a new one".into()
        }
        (Op::Book | Op::Reschedule, _) => "it would act as if the field were not there".into(),
        _ => {
            // Every request takes `key` and `expect`, and `resource` is a spelling of `resources`.
            let own = Field::used_by(op)
                .filter(|field| !matches!(field, Field::Key | Field::Expect | Field::Resource));
            let own: Vec<_> = own.map(|field| format!("`{field}`")).collect();
            format!(
                "it would act as if the field were not there, since it takes only {}",
                own.join(", ")
            )
        }
    }
}
