//! Questions about a schedule.

use super::measures::{Measure, Measured, Unmeasured};
use super::{
    Booking, Client, Id, Length, Reschedule, Resource, Resources, Seat, Slot, Span, Window,
};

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
    pub(crate) stated: Stated,
}

/// Which terms of a search a builder method has set. A search for an existing appointment must
/// replace those even where the value is the default, as in `length(1)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stated {
    length: bool,
    resources: bool,
    clients: bool,
    before: bool,
    after: bool,
    places: bool,
    step: bool,
    offset: bool,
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
            stated: Stated::default(),
        }
    }

    /// Room for this many slots. The default is 1.
    pub fn length(mut self, length: impl Into<Span>) -> Search {
        self.stated.length = true;
        self.with(Measure::Length, length.into())
    }

    /// Only on these resources. The default is all.
    pub fn resources(mut self, resources: impl Into<Resources>) -> Search {
        self.stated.resources = true;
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
        self.stated.clients = true;
        self.clients = clients.into_iter().map(Into::into).collect();
        self
    }

    /// As in [`Booking::also()`].
    pub fn also(mut self, resources: impl Into<Resources>) -> Search {
        self.also.push(resources.into());
        self
    }

    /// As in [`Booking::before()`].
    pub fn before(mut self, before: impl Into<Span>) -> Search {
        self.stated.before = true;
        self.with(Measure::Before, before.into())
    }

    /// As in [`Booking::after()`].
    pub fn after(mut self, after: impl Into<Span>) -> Search {
        self.stated.after = true;
        self.with(Measure::After, after.into())
    }

    /// As in [`Booking::places()`].
    pub fn places(mut self, places: u32) -> Search {
        self.stated.places = true;
        self.places = places;
        self
    }

    /// As in [`Booking::step()`].
    pub fn step(mut self, step: impl Into<Span>) -> Search {
        self.stated.step = true;
        self.with(Measure::Step, step.into())
    }

    /// As in [`Booking::offset()`].
    pub fn offset(mut self, offset: impl Into<Span>) -> Search {
        self.stated.offset = true;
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

    /// The reschedule that it looks for room for, if it is about an existing appointment.
    pub(crate) fn reschedule(&self) -> Option<Reschedule> {
        /// A field can also be set directly, and then only its value shows that.
        fn given<T: Clone + PartialEq>(is_stated: bool, value: &T, default: T) -> Option<T> {
            (is_stated || *value != default).then(|| value.clone())
        }
        let change = self.change.as_deref()?.clone();
        let (stated, usual) = (self.stated, Search::new(self.window));
        Some(Reschedule {
            length: given(stated.length, &self.length, usual.length).or(change.length),
            resources: given(stated.resources, &self.resources, usual.resources)
                .or(change.resources),
            clients: given(stated.clients, &self.clients, usual.clients).or(change.clients),
            also: given(false, &self.also, usual.also).or(change.also),
            before: given(stated.before, &self.before, usual.before).or(change.before),
            after: given(stated.after, &self.after, usual.after).or(change.after),
            places: given(stated.places, &self.places, usual.places).or(change.places),
            step: given(stated.step, &self.step, usual.step).or(change.step),
            offset: given(stated.offset, &self.offset, usual.offset).or(change.offset),
            urgent: self.urgent || change.urgent,
            ..change
        })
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
            stated: _,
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

/// What a search for free times has found, and whether it got to its end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Openings {
    /// In order.
    pub found: Vec<Opening>,
    /// If the search ended early because it had done as much work as one query may: the first start
    /// that it has not looked at. Search again from there to go on.
    ///
    /// That takes a few seconds of looking for moves, or opening hours that suit no start in years.
    pub stopped_at: Option<Slot>,
}
