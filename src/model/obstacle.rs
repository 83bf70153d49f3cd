//! Who is in the way of a booking that was refused.

use super::{Id, named};

/// An appointment that has a seat which a refused booking could use, or that one of its clients
/// attends at that time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The appointment.
    pub id: Id,
    /// Why it was not moved out of the way.
    pub why: Hindrance,
}

/// Why an [`Obstacle`] stays where it is. If several of these hold, it is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hindrance {
    /// It has begun.
    Begun,
    /// It is pinned.
    Pinned,
    /// It is held, and not yet confirmed.
    Held,
    /// It starts within the [notice](crate::Settings::notice()) period.
    Notice,
    /// It can have no other seat. Usually it has an exact start, and only one resource will do.
    NoChoice,
    /// Nothing holds it in place. But moving it was not found to make room, or was not allowed.
    Movable,
}

named!(Hindrance {
    Begun => "begun",
    Pinned => "pinned",
    Held => "held",
    Notice => "notice",
    NoChoice => "no-choice",
    Movable => "movable",
});
