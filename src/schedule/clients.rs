//! Finds the seated appointments of a client.
//!
//! A client is no more than a name on appointments, so one who has none costs nothing. The index
//! holds a hash of the name, and the appointment itself settles whether it is that client's.

use std::hash::{BuildHasher, RandomState};

use imbl::OrdSet;

use super::{Entry, Handle, Schedule};
use crate::model::{Client, Slot, Window};

#[derive(Clone, Debug, Default)]
pub(super) struct Clients {
    /// By client, and then by start.
    pub visits: OrdSet<(u32, Slot, Handle)>,
    /// SipHash with a random key: names come from users, who must not be able to make them collide.
    hasher: RandomState,
}

impl Clients {
    pub fn insert(&mut self, client: &Client, start: Slot, handle: Handle) {
        self.visits.insert((self.hash(client), start, handle));
    }

    pub fn remove(&mut self, client: &Client, start: Slot, handle: Handle) {
        self.visits.remove(&(self.hash(client), start, handle));
    }

    fn hash(&self, client: &Client) -> u32 {
        self.hasher.hash_one(client.as_str()) as u32
    }
}

impl Schedule {
    /// The seated appointments of `client` that overlap `window`, in order.
    pub(crate) fn attended<'a>(
        &'a self,
        client: &Client,
        window: Window,
    ) -> impl Iterator<Item = (Handle, &'a Entry)> {
        let (hash, visits) = (self.clients.hash(client), &self.clients.visits);
        let key = |start| (hash, start, Handle(0));
        let own = move |&(_, _, handle): &(u32, Slot, Handle)| {
            Some((
                handle,
                self.entry(handle).filter(|entry| entry.terms.clients().contains(client))?,
            ))
        };
        // They do not overlap each other, so only the last that begins earlier can reach in.
        let earlier = visits.range(key(Slot(0))..key(window.from)).rev().find_map(own);
        let inside =
            visits.range(key(window.from)..key(window.to.max(window.from))).filter_map(own);
        earlier
            .filter(|(_, entry)| entry.slots().is_some_and(|slots| slots.overlaps(window)))
            .into_iter()
            .chain(inside)
    }
}
