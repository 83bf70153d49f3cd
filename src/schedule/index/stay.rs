//! What the tree notes about an appointment on one of its resources.

use crate::model::Window;
use crate::schedule::{Entry, Handle, Load, ResourceId};

/// How an appointment can be moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mobility {
    /// To any seat of one window; see [`Terms::is_plain`](crate::schedule::Terms::is_plain).
    Plain,
    /// It has further terms, so a search has to look at the appointment itself.
    Choosy,
    /// See [`Entry::is_immovable`].
    Fixed,
}

impl Mobility {
    #[inline]
    fn of(entry: &Entry) -> Mobility {
        match &entry.terms {
            terms if terms.is_plain() => Mobility::Plain,
            _ if entry.is_immovable() => Mobility::Fixed,
            _ => Mobility::Choosy,
        }
    }
}

/// How far some appointments could move: the hull of their windows, for each kind that can move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reach {
    pub plain: Window,
    pub choosy: Window,
}

impl Reach {
    pub const NONE: Reach = Reach { plain: Window::NONE, choosy: Window::NONE };

    pub fn hull(self) -> Window {
        self.plain.hull(self.choosy)
    }

    /// Whether any of the appointments might move.
    pub fn has_movers(self) -> bool {
        !self.hull().is_empty()
    }

    #[inline]
    pub(super) fn of(entry: &Entry) -> Reach {
        Reach::with(Mobility::of(entry), entry)
    }

    /// The reach of an appointment whose `mobility` is known already.
    #[inline]
    fn with(mobility: Mobility, entry: &Entry) -> Reach {
        match mobility {
            Mobility::Plain => Reach { plain: entry.terms.hull(), ..Reach::NONE },
            Mobility::Choosy => Reach { choosy: entry.terms.hull(), ..Reach::NONE },
            Mobility::Fixed => Reach::NONE,
        }
    }

    #[inline]
    pub(super) fn merge(self, other: Reach) -> Reach {
        Reach { plain: self.plain.hull(other.plain), choosy: self.choosy.hull(other.choosy) }
    }

    /// Updates a sum from which `removed` has been taken out, and tells whether the sum has shrunk.
    /// The `remaining` parts are only read if `removed` was at an edge of the sum, and only until
    /// one of them turns out to reach as far.
    pub(super) fn shrink(
        &mut self,
        removed: Reach,
        remaining: impl Iterator<Item = Reach>,
    ) -> bool {
        let is_at_edge = |part: Window, all: Window| {
            !part.is_empty() && (part.from == all.from || part.to == all.to)
        };
        if !is_at_edge(removed.plain, self.plain) && !is_at_edge(removed.choosy, self.choosy) {
            return false;
        }
        let mut sum = Reach::NONE;
        for part in remaining {
            sum = sum.merge(part);
            if sum == *self {
                return false;
            }
        }
        *self = sum;
        true
    }
}

/// An appointment's mark on one of its resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub handle: Handle,
    pub resource: ResourceId,
    pub mobility: Mobility,
}

/// The time for which an appointment holds one resource, on its way into the tree or out of it.
pub(super) struct Stay {
    pub cell: Cell,
    pub slots: Window,
    pub places: u32,
    pub reach: Reach,
}

impl Stay {
    #[inline(always)]
    pub fn all_of(handle: Handle, entry: &Entry) -> impl Iterator<Item = Stay> {
        let mobility = Mobility::of(entry);
        let reach = Reach::with(mobility, entry);
        let loads = entry.loads().filter(|load| !load.slots.is_empty());
        loads.map(move |Load { resource, slots, places }| Stay {
            cell: Cell { handle, resource, mobility },
            slots,
            places,
            reach,
        })
    }
}

/// Finds the appointments that are in the tree.
pub(super) type Entries<'a> = dyn Fn(Handle) -> Option<&'a Entry> + 'a;
