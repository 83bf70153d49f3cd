//! The small stored values from which records and pages are made.

use serde::Deserialize;

use crate::codec::bytes::Decoded;
use crate::codec::hours::weekly;
use crate::codec::layout::{resource, resources_in};
use crate::model::{self, Slot};
use crate::schedule::{Assignment, ResourceSet};

/// Declares a stored enum with the same variants as a model enum that has no fields.
macro_rules! mirror {
    ($name:ident: $($variant:ident),+) => {
        #[derive(Clone, Copy, Deserialize)]
        pub(super) enum $name {
            $($variant),+
        }

        impl From<$name> for model::$name {
            fn from(value: $name) -> Self {
                match value {
                    $($name::$variant => Self::$variant),+
                }
            }
        }
    };
}

mirror!(Policy: FewestMoves, Reservations);
mirror!(Prefer: Earliest, Latest, Spread);
mirror!(Trim: Off, Amortized, Deamortized);
mirror!(Clock: System, Manual);
mirror!(Via: Chain, Reservations);

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Window {
    from: u64,
    length: u64,
}

impl From<Window> for model::Window {
    fn from(window: Window) -> model::Window {
        model::Window::at(window.from, window.length)
    }
}

/// One window or more. Most bookings have one, which needs no list.
#[derive(Deserialize)]
pub(super) struct Windows {
    first: Window,
    more: Vec<Window>,
}

impl From<Windows> for model::Windows {
    fn from(Windows { first, more }: Windows) -> model::Windows {
        if more.is_empty() { first.into() } else { [first].into_iter().chain(more).collect() }
    }
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Place {
    start: u64,
    resource: u16,
}

impl Place {
    pub fn read(self) -> Decoded<Assignment> {
        Ok(Assignment::new(Slot(self.start), resource(self.resource.into())?))
    }
}

/// Runs of consecutive resources, as the first and the last of each.
#[derive(Deserialize)]
pub(super) struct ResourceRuns(Vec<(u16, u16)>);

impl ResourceRuns {
    pub fn read(self) -> Decoded<ResourceSet> {
        resources_in(self.0)
    }
}

#[derive(Deserialize)]
pub(super) struct Hours<'a> {
    text: &'a str,
    /// From and to, in minutes since Monday 00:00.
    open: Vec<(u16, u16)>,
}

impl Hours<'_> {
    pub fn read(self) -> Decoded<model::Hours> {
        weekly(self.text.into(), self.open.into_iter().map(|(from, to)| from..to).collect())
    }
}
