//! Why a request was turned down.

use std::fmt;

use super::{Client, Id, Obstacle, Resource, Revision, Seat, Window};

/// A request that was turned down. It changed nothing and has no sequence number.
///
/// It displays as a sentence for people, in local times if the database has a calendar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The cause, for programs.
    pub reason: Reason,
    /// The cause, for people. The wording may change between releases.
    pub message: String,
    /// If there was no room: the nearest seats before and after the windows that could be booked
    /// without moving anyone, nearest first.
    pub alternatives: Vec<Seat>,
    /// For each of the `alternatives`, the further resources that would go with it.
    pub alternatives_also: Vec<Vec<Resource>>,
    /// If there was no room, and that is down to some of what the booking needs: to what.
    pub bottleneck: Option<Box<Bottleneck>>,
    /// For a series, the occurrence that could not be booked.
    pub occurrence: Option<Box<Id>>,
    /// For [`Reason::GaveUp`]: it is proved that making room would take at least this many moves. So 4
    /// means that there is no room within three moves, and 1 that there is no free seat.
    pub at_least: Option<u32>,
    /// If there was no room: up to [ten](crate::limits::OBSTACLES) of the appointments that are in the
    /// way. They are other people's, so unlike the `message` this is for staff only.
    pub in_the_way: Vec<Obstacle>,
}

/// What stands in the way of a booking.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bottleneck {
    /// One of its lists of resources.
    Resources(Vec<Resource>),
    /// These of its clients, whose other appointments are in the way.
    Clients(Vec<Client>),
}

impl Refusal {
    pub(crate) fn new(reason: Reason, message: impl Into<String>) -> Refusal {
        Refusal {
            reason,
            message: message.into(),
            alternatives: Vec::new(),
            alternatives_also: Vec::new(),
            bottleneck: None,
            occurrence: None,
            at_least: None,
            in_the_way: Vec::new(),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Refusal {}

/// The cause of a [`Refusal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is proved that no rearrangement fits the booking.
    #[non_exhaustive]
    Full {
        /// Covers every seat that the proof rests on.
        stretch: Window,
        /// Whether nothing that was asked for is open, taken or not.
        closed: bool,
    },
    /// The booking fits only by moving more appointments than it allows.
    #[non_exhaustive]
    TooManyMoves {
        /// The moves that it would take. They are the fewest possible if everyone involved takes one
        /// slot, or if the exact search got that deep, and otherwise the fewest found.
        needed: u32,
    },
    /// The bounded search found neither room nor a proof that there is none. [`Refusal::at_least`]
    /// says how much it has proved.
    GaveUp,
    /// A current appointment has this id.
    DuplicateId,
    /// No current appointment has this id.
    UnknownId,
    /// The appointment has changed since the revision that the request expects, or the request would
    /// not have the [outcome](crate::Request::expect()) that it expects.
    #[non_exhaustive]
    Stale {
        /// The revision that the appointment has now, or 0 if there is none.
        current: Revision,
    },
    /// The retry key was used for a different request.
    KeyReused,
    /// Every window has passed, or the request would turn the clock back.
    Past,
    /// The appointment has begun, and the request would move it.
    Begun,
    /// No window is as long as the appointment.
    WindowTooShort,
    /// No current resource has this name.
    UnknownResource,
    /// A current resource has this name.
    DuplicateResource,
    /// The request makes no sense: an empty id, window or list of resources, for example.
    Invalid,
    /// The request exceeds one of the [`limits`](crate::limits).
    OverLimit,
    /// Every start meets an appointment of the same client that cannot move.
    ClientBusy,
    /// Every start is nearer than the [lead](crate::Settings::lead()) allows.
    TooSoon,
    /// Every start is beyond the [horizon](crate::Settings::horizon()).
    TooFar,
    /// reslot caught itself making a mistake, and dropped the whole request. This says nothing about
    /// the diary. Please report it, with the message.
    Defect,
}

impl Reason {
    /// Whether other appointments or closures are in the way, which may change.
    pub(crate) fn is_lack_of_room(self) -> bool {
        matches!(
            self,
            Reason::Full { .. } | Reason::TooManyMoves { .. } | Reason::GaveUp | Reason::ClientBusy
        )
    }

    /// The name used in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Reason::Full { .. } => "full",
            Reason::TooManyMoves { .. } => "too-many-moves",
            Reason::GaveUp => "gave-up",
            Reason::DuplicateId => "duplicate-id",
            Reason::UnknownId => "unknown-id",
            Reason::Stale { .. } => "stale",
            Reason::KeyReused => "key-reused",
            Reason::Past => "past",
            Reason::Begun => "begun",
            Reason::WindowTooShort => "window-too-short",
            Reason::UnknownResource => "unknown-resource",
            Reason::DuplicateResource => "duplicate-resource",
            Reason::Invalid => "invalid",
            Reason::OverLimit => "over-limit",
            Reason::ClientBusy => "client-busy",
            Reason::TooSoon => "too-soon",
            Reason::TooFar => "too-far",
            Reason::Defect => "defect",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A transaction that changed nothing, because one of its requests was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aborted {
    /// The position of the refused request, from 0.
    pub index: usize,
    /// Why it was refused.
    pub refusal: Refusal,
}

impl fmt::Display for Aborted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "request {} of the transaction was refused: {}", self.index + 1, self.refusal)
    }
}

impl std::error::Error for Aborted {}
