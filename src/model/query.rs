//! Questions about a schedule.

use super::measures::{Measure, Measured, Unmeasured};
use super::{Booking, Client, Id, Length, Reschedule, Resource, Resources, Seat, Span, Window};

/// Which seated appointments to list. A window converts into one, and `..` means all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// Only those that overlap this window.
    pub window: Window,
    /// See [`Filter::resource()`].
    pub resource: Option<Resource>,
    /// See [`Filter::client()`].
    pub client: Option<Client>,
}

impl Filter {
    /// The appointments that overlap `window`, those that began before it included.
    pub fn new(window: impl Into<Window>) -> Filter {
        Filter { window: window.into(), resource: None, client: None }
    }

    /// Only those that have this resource, or one of this group, as their main or as a further
    /// one. An unknown name matches nothing.
    pub fn resource(mut self, resource: impl Into<Resource>) -> Filter {
        self.resource = Some(resource.into());
        self
    }

    /// Only those that this client attends. They are found through an index.
    pub fn client(mut self, client: impl Into<Client>) -> Filter {
        self.client = Some(client.into());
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
    /// See [`Booking::clients()`].
    pub clients: Vec<Client>,
    /// See [`Booking::also()`].
    pub also: Vec<Resources>,
    /// See [`Booking::before()`].
    pub before: Length,
    /// See [`Booking::after()`].
    pub after: Length,
    /// See [`Booking::places()`].
    pub places: u32,
    /// See [`Booking::step()`].
    pub step: Length,
    /// See [`Booking::offset()`].
    pub offset: Length,
    /// See [`Booking::urgent()`].
    pub urgent: bool,
    /// See [`Search::for_appointment()`] and [`Search::for_change()`].
    pub change: Option<Box<Reschedule>>,
    pub(crate) unmeasured: Unmeasured,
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
            clients: Vec::new(),
            also: Vec::new(),
            before: Length(0),
            after: Length(0),
            places: 1,
            step: Length::ONE,
            offset: Length(0),
            urgent: false,
            change: None,
            unmeasured: Unmeasured::default(),
        }
    }

    /// Room for this many slots. The default is 1.
    pub fn length(self, length: impl Into<Span>) -> Search {
        self.with(Measure::Length, length.into())
    }

    /// Only on these resources. The default is all.
    pub fn resources(mut self, resources: impl Into<Resources>) -> Search {
        self.resources = resources.into();
        self
    }

    /// As in [`Booking::resource()`].
    pub fn resource(self, resource: impl Into<Resource>) -> Search {
        self.resources(resource.into())
    }

    /// As in [`Booking::client()`].
    pub fn client(mut self, client: impl Into<Client>) -> Search {
        self.clients.push(client.into());
        self
    }

    /// As in [`Booking::clients()`].
    pub fn clients(mut self, clients: impl IntoIterator<Item: Into<Client>>) -> Search {
        self.clients = clients.into_iter().map(Into::into).collect();
        self
    }

    /// As in [`Booking::also()`].
    pub fn also(mut self, resources: impl Into<Resources>) -> Search {
        self.also.push(resources.into());
        self
    }

    /// As in [`Booking::before()`].
    pub fn before(self, before: impl Into<Span>) -> Search {
        self.with(Measure::Before, before.into())
    }

    /// As in [`Booking::after()`].
    pub fn after(self, after: impl Into<Span>) -> Search {
        self.with(Measure::After, after.into())
    }

    /// As in [`Booking::places()`].
    pub fn places(mut self, places: u32) -> Search {
        self.places = places;
        self
    }

    /// As in [`Booking::step()`].
    pub fn step(self, step: impl Into<Span>) -> Search {
        self.with(Measure::Step, step.into())
    }

    /// As in [`Booking::offset()`].
    pub fn offset(self, offset: impl Into<Span>) -> Search {
        self.with(Measure::Offset, offset.into())
    }

    /// As in [`Booking::urgent()`].
    pub fn urgent(mut self, urgent: bool) -> Search {
        self.urgent = urgent;
        self
    }

    /// Looks for where this appointment could be rescheduled to, without its own seat in the way.
    /// It keeps its terms, except its windows and those that the search sets.
    pub fn for_appointment(self, id: impl Into<Id>) -> Search {
        self.for_change(Reschedule::new(id))
    }

    /// Like [`Search::for_appointment()`], with the terms that it would have after `change`.
    pub fn for_change(mut self, change: Reschedule) -> Search {
        self.change = Some(Box::new(change));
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

    /// The booking that it looks for room for.
    pub(crate) fn booking(&self) -> Booking {
        let Search {
            window,
            length,
            resources,
            max_moves,
            limit: _,
            clients,
            also,
            before,
            after,
            places,
            step,
            offset,
            urgent,
            change: _,
            unmeasured: _,
        } = self.clone();
        let booking = Booking::new("", window).max_moves(max_moves);
        Booking {
            length,
            resources,
            clients,
            also,
            before,
            after,
            places,
            step,
            offset,
            urgent,
            ..booking
        }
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
    /// The further resources that could serve it.
    pub also: Vec<Resource>,
    /// How many others would move.
    pub moves: u32,
}
