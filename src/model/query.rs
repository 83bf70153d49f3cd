//! Questions about a schedule.

use super::{Length, Resource, Resources, Seat, Window};

/// Which seated appointments to list. A window converts into one, and `..` means all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// Only those that overlap this window.
    pub window: Window,
    /// See [`Filter::resource()`].
    pub resource: Option<Resource>,
}

impl Filter {
    /// The appointments that overlap `window`, those that began before it included.
    pub fn new(window: impl Into<Window>) -> Filter {
        Filter { window: window.into(), resource: None }
    }

    /// Only those on this resource. An unknown name matches nothing.
    pub fn resource(mut self, resource: impl Into<Resource>) -> Filter {
        self.resource = Some(resource.into());
        self
    }
}

impl<W: Into<Window>> From<W> for Filter {
    fn from(window: W) -> Filter {
        Filter::new(window)
    }
}

/// Which bookable starts to look for. A window converts into one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Search {
    /// The appointment would lie wholly inside this window.
    pub window: Window,
    /// See [`Search::length()`].
    pub length: Length,
    /// See [`Search::resources()`].
    pub resources: Resources,
    /// See [`Search::max_moves()`].
    pub max_moves: u32,
    /// See [`Search::limit()`].
    pub limit: usize,
}

impl Search {
    /// The starts in `window` at which one slot is free.
    pub fn new(window: impl Into<Window>) -> Search {
        Search {
            window: window.into(),
            length: Length::ONE,
            resources: Resources::All,
            max_moves: 0,
            limit: 10_000,
        }
    }

    /// Room for this many slots. The default is 1.
    pub fn length(mut self, length: impl Into<Length>) -> Search {
        self.length = length.into();
        self
    }

    /// Only on these resources. The default is all.
    pub fn resources(mut self, resources: impl Into<Resources>) -> Search {
        self.resources = resources.into();
        self
    }

    /// Also the starts that would move up to this many others. The default is 0; more costs one
    /// search for each start that is taken.
    pub fn max_moves(mut self, moves: u32) -> Search {
        self.max_moves = moves;
        self
    }

    /// Stops after this many starts. The default is 10,000; 1 finds the next free slot.
    pub fn limit(mut self, starts: usize) -> Search {
        self.limit = starts;
        self
    }
}

impl<W: Into<Window>> From<W> for Search {
    fn from(window: W) -> Search {
        Search::new(window)
    }
}

/// A start that could be booked now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Opening {
    /// The start, and a resource that could serve it.
    pub seat: Seat,
    /// How many others would move.
    pub moves: u32,
}
