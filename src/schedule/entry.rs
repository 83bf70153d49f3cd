//! An appointment as the schedule keeps it: small, and with resources as lanes.

use std::sync::Arc;

use super::{ResourceId, ResourceSet, Watch};
use crate::model::{Id, Length, Prefer, Revision, Seq, Slot, Window, Windows};

/// An appointment's number in the table. A new one gets the lowest that is unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Handle(pub u32);

/// A [`Seat`](crate::Seat) with its resource as a lane. Places sort by start, then lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub start: Slot,
    pub lane: ResourceId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub id: Id,
    pub terms: Terms,
    pub standing: Standing,
    pub revision: Revision,
    pub booked: Seq,
}

impl Entry {
    pub fn place(&self) -> Option<Place> {
        self.standing.place()
    }

    /// The slots that it occupies.
    pub fn slots(&self) -> Option<Window> {
        self.place().map(|place| Window::at(place.start, self.terms.length()))
    }
}

/// Whether an appointment has a seat.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Seated(Place),
    Waiting(Arc<Wait>),
    /// In the middle of a request, and in no index. Nobody is left so when the request ends.
    Lifted,
}

impl Standing {
    pub fn place(&self) -> Option<Place> {
        match self {
            Standing::Seated(place) => Some(*place),
            _ => None,
        }
    }

    pub fn wait(&self) -> Option<&Wait> {
        match self {
            Standing::Waiting(wait) => Some(wait),
            _ => None,
        }
    }

    /// The seat that a closure took away, while it waits for another.
    pub fn lost(&self) -> Option<Place> {
        self.wait()?.lost
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Wait {
    pub lost: Option<Place>,
    pub watch: Watch,
}

/// What a client asked for, in full.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub windows: Windows,
    pub length: Length,
    /// `None` accepts every resource.
    pub lanes: Option<ResourceSet>,
    pub pinned: bool,
    pub prefer: Option<Prefer>,
    pub max_moves: Option<u32>,
    pub note: String,
}

/// [`Details`], packed so that an ordinary booking needs no allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Terms {
    hull: Window,
    length: u32,
    pinned: bool,
    prefer: Option<Prefer>,
    /// Present if the fields above do not say it all.
    rare: Option<Arc<Details>>,
}

impl Terms {
    pub fn new(details: Details) -> Terms {
        let ordinary = details.windows.len() == 1
            && details.lanes.is_none()
            && details.max_moves.is_none()
            && details.note.is_empty();
        Terms {
            hull: Window::hull_of(&details.windows),
            length: u32::try_from(details.length.0).unwrap_or(u32::MAX).max(1),
            pinned: details.pinned,
            prefer: details.prefer,
            rare: (!ordinary).then(|| Arc::new(details)),
        }
    }

    pub fn details(&self) -> Details {
        self.rare.as_deref().cloned().unwrap_or_else(|| Details {
            windows: self.hull.into(),
            length: self.length(),
            lanes: None,
            pinned: self.pinned,
            prefer: self.prefer,
            max_moves: None,
            note: String::new(),
        })
    }

    /// The smallest window that covers all its windows.
    pub fn hull(&self) -> Window {
        self.hull
    }

    pub fn windows(&self) -> &[Window] {
        self.rare.as_ref().map_or(std::slice::from_ref(&self.hull), |rare| &rare.windows)
    }

    pub fn length(&self) -> Length {
        Length(self.length.into())
    }

    pub fn lanes(&self) -> Option<&ResourceSet> {
        self.rare.as_ref()?.lanes.as_ref()
    }

    pub fn pinned(&self) -> bool {
        self.pinned
    }

    pub fn prefer(&self) -> Option<Prefer> {
        self.prefer
    }

    pub fn max_moves(&self) -> Option<u32> {
        self.rare.as_ref()?.max_moves
    }

    pub fn note(&self) -> &str {
        self.rare.as_ref().map_or("", |rare| &rare.note)
    }

    /// One slot, one window, any resource and no pin: a job in the paper's sense.
    pub fn is_plain(&self) -> bool {
        self.length == 1 && !self.pinned && self.windows().len() == 1 && self.lanes().is_none()
    }

    /// Whether the client accepts `place`.
    pub fn admits(&self, place: Place) -> bool {
        let slots = Window::at(place.start, self.length());
        slots.length() == self.length()
            && self.lanes().is_none_or(|lanes| lanes.contains(place.lane))
            && self.windows().iter().any(|window| window.covers(slots))
    }
}
