//! The small stored values from which records and pages are made.

use serde::{Deserialize, Serialize};

use super::{Decoded, invalid};
use crate::model::{self, Slot};
use crate::schedule::{self, ResourceId, ResourceSet};

/// Declares a stored enum with the same variants as a model enum that has no fields.
macro_rules! mirror {
    ($name:ident: $($variant:ident),+) => {
        #[derive(Clone, Copy, Serialize, Deserialize)]
        pub(super) enum $name {
            $($variant),+
        }

        impl From<model::$name> for $name {
            fn from(value: model::$name) -> Self {
                match value {
                    $(model::$name::$variant => Self::$variant),+
                }
            }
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

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Window {
    from: u64,
    length: u64,
}

impl From<model::Window> for Window {
    fn from(window: model::Window) -> Window {
        Window { from: window.from.0, length: window.length().0 }
    }
}

impl From<Window> for model::Window {
    fn from(window: Window) -> model::Window {
        model::Window::at(window.from, window.length)
    }
}

/// One window or more. Most bookings have one, which needs no list.
#[derive(Serialize, Deserialize)]
pub(super) struct Windows {
    first: Window,
    more: Vec<Window>,
}

impl From<&[model::Window]> for Windows {
    fn from(windows: &[model::Window]) -> Windows {
        let mut windows = windows.iter().map(|&window| window.into());
        Windows { first: windows.next().unwrap_or_default(), more: windows.collect() }
    }
}

impl From<Windows> for model::Windows {
    fn from(Windows { first, more }: Windows) -> model::Windows {
        if more.is_empty() { first.into() } else { [first].into_iter().chain(more).collect() }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Place {
    start: u64,
    lane: u16,
}

impl Place {
    pub fn new(place: schedule::Place) -> Place {
        Place { start: place.start.0, lane: place.lane.index() as u16 }
    }

    pub fn read(self) -> Decoded<schedule::Place> {
        let place = ResourceId::new(self.lane.into())
            .map(|lane| schedule::Place { start: Slot(self.start), lane });
        place.map_or_else(|| invalid("resource number"), Ok)
    }
}

/// Runs of consecutive lanes, as the first and the last of each.
#[derive(Serialize, Deserialize)]
pub(super) struct LaneRuns(Vec<(u16, u16)>);

impl LaneRuns {
    pub fn new(lanes: &ResourceSet) -> LaneRuns {
        let mut runs: Vec<(u16, u16)> = Vec::new();
        for lane in lanes.iter().map(|lane| lane.index() as u16) {
            match runs.last_mut() {
                Some((_, last)) if *last + 1 == lane => *last = lane,
                _ => runs.push((lane, lane)),
            }
        }
        LaneRuns(runs)
    }

    pub fn read(self) -> Decoded<ResourceSet> {
        if self.0.iter().any(|run| run.0 > run.1) || self.0.windows(2).any(|it| it[0].1 >= it[1].0)
        {
            return invalid("set of resources");
        }
        let indexes = self.0.into_iter().flat_map(|(first, last)| first..=last);
        Ok(indexes.filter_map(|index| ResourceId::new(index.into())).collect())
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Hours<'a> {
    text: &'a str,
    /// From and to, in minutes since Monday 00:00.
    open: Vec<(u16, u16)>,
}

impl<'a> Hours<'a> {
    pub fn new(hours: &'a model::Hours) -> Hours<'a> {
        Hours { text: &hours.text, open: hours.open.iter().map(|it| (it.start, it.end)).collect() }
    }

    pub fn read(self) -> Decoded<model::Hours> {
        const WEEK_MINUTES: u16 = 7 * 24 * 60;
        if self.open.iter().any(|&(from, to)| from >= to || to > WEEK_MINUTES)
            || self.open.windows(2).any(|pair| pair[0].1 >= pair[1].0)
        {
            return invalid("set of opening hours");
        }
        let open = self.open.into_iter().map(|(from, to)| from..to).collect();
        Ok(model::Hours { text: self.text.into(), open })
    }
}
