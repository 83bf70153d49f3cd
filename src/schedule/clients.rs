//! Finds the seated appointments of a client.
//!
//! A client is no more than a name on appointments, so one who has none costs nothing. The index
//! holds a hash of the name, and the appointment itself settles whether it is that client's.

use std::hash::{BuildHasher, RandomState};
use std::iter;

use super::ordered::Ordered;
use super::{Entry, Handle, Schedule};
use crate::model::{Client, Length, Slot, Window};

/// That a client attends an appointment. Visits sort by client, and then by start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Visit {
    /// The hash of the name.
    client: u32,
    start: Slot,
    handle: Handle,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clients {
    pub visits: Ordered<Visit, ()>,
    /// No visit is longer than this.
    longest: Length,
    /// SipHash with a random key: names come from users, who must not be able to make them collide.
    hasher: RandomState,
}

impl Clients {
    pub fn insert(&mut self, client: &Client, slots: Window, handle: Handle) {
        self.longest = self.longest.max(slots.length());
        self.visits.insert(self.visit(client, slots.from, handle), ());
    }

    pub fn remove(&mut self, client: &Client, start: Slot, handle: Handle) {
        self.visits.remove(self.visit(client, start, handle));
    }

    fn visit(&self, client: &Client, start: Slot, handle: Handle) -> Visit {
        Visit { client: self.hasher.hash_one(client.as_str()) as u32, start, handle }
    }
}

impl Schedule {
    /// The seated appointments of `client` that overlap `window`, in order.
    pub(crate) fn attended<'a>(
        &'a self,
        client: &Client,
        window: Window,
    ) -> impl Iterator<Item = (Handle, &'a Entry)> {
        let (first, visits) =
            (self.clients.visit(client, window.from, Handle(0)), &self.clients.visits);
        let own = move |&(Visit { handle, .. }, ()): &(Visit, ())| {
            Some((
                handle,
                self.entry(handle).filter(|entry| entry.terms.clients().contains(client))?,
            ))
        };
        let [earlier, later] = visits.around(|&visit| visit < first);
        // They do not overlap each other, so only the last that begins earlier can reach in.
        let may_reach = |(visit, ()): &&(Visit, ())| {
            visit.client == first.client
                && visit.start.saturating_add(self.clients.longest) > window.from
        };
        let earlier = iter::successors(earlier.filter(may_reach), |(visit, ())| {
            visits.before(*visit).filter(may_reach)
        })
        .find_map(own);
        let is_inside = move |(visit, ()): &&(Visit, ())| {
            visit.client == first.client && visit.start < window.to
        };
        let inside = iter::successors(later.filter(is_inside), move |(visit, ())| {
            visits.after(*visit).filter(is_inside)
        })
        .filter_map(own);
        earlier
            .filter(|(_, entry)| entry.slots().is_some_and(|slots| slots.overlaps(window)))
            .into_iter()
            .chain(inside)
    }
}
