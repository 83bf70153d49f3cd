//! Finds the seated appointments of a client.
//!
//! A client is no more than a name on appointments, so a client who has none costs nothing.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::iter;

use smallvec::SmallVec;

use crate::layered::{LayeredMap, Quota};
use crate::model::{Client, Slot, Window};
use crate::schedule::{Handle, Ordered};

#[derive(Clone, Debug, Default)]
pub(crate) struct Clients {
    /// By the hash of the name. Two names hardly ever have the same.
    agendas: LayeredMap<u64, SmallVec<[Agenda; 1]>>,
    /// SipHash with a random key: names come from users, who must not be able to make them collide.
    hasher: RandomState,
}

/// The appointments of one client, which never overlap each other.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Agenda {
    client: Client,
    /// The length and the handle of each, by its start. There is at least one.
    visits: Ordered<Slot, (u32, Handle)>,
}

impl Clients {
    pub fn insert(&mut self, client: &Client, slots: Window, handle: Handle) {
        self.edit(client, |visits| visits.insert(slots.from, (slots.length().0 as u32, handle)));
    }

    pub fn remove(&mut self, client: &Client, start: Slot) {
        self.edit(client, |visits| visits.remove(start));
    }

    fn edit(&mut self, client: &Client, change: impl FnOnce(&mut Ordered<Slot, (u32, Handle)>)) {
        self.agendas.update(self.hash(client), |agendas| {
            let known = agendas.iter().position(|agenda| agenda.client == *client);
            let position = known.unwrap_or_else(|| {
                agendas.push(Agenda { client: client.clone(), visits: Ordered::default() });
                agendas.len() - 1
            });
            change(&mut agendas[position].visits);
            if agendas[position].visits.first().is_none() {
                agendas.remove(position);
            }
        });
    }

    /// The appointments of `client` that overlap `window`, in order, each with its slots.
    #[inline]
    pub fn attended<'a>(
        &'a self,
        client: &Client,
        window: Window,
    ) -> impl Iterator<Item = (Handle, Window)> + use<'a> {
        let visits = self.agenda(client).map(|agenda| &agenda.visits);
        let slots_of =
            |&(start, (length, _)): &(Slot, (u32, Handle))| Window::at(start, u64::from(length));
        // Only the last visit that begins before the window can reach into it.
        let first = visits.and_then(|visits| {
            let [earlier, later] = visits.around(|&start| start < window.from);
            earlier.filter(|visit| slots_of(visit).to > window.from).or(later)
        });
        let is_inside = move |visit: &&(Slot, (u32, Handle))| slots_of(visit).overlaps(window);
        iter::successors(first.filter(is_inside), move |&&(start, _)| {
            visits?.after(start).filter(is_inside)
        })
        .map(move |visit| (visit.1.1, slots_of(visit)))
    }

    #[inline]
    fn agenda(&self, client: &Client) -> Option<&Agenda> {
        self.agendas.get(self.hash(client))?.iter().find(|agenda| agenda.client == *client)
    }

    #[inline]
    fn hash(&self, client: &Client) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(client.as_str().as_bytes());
        hasher.finish()
    }

    fn all(&self) -> impl Iterator<Item = &Agenda> {
        self.agendas.iter().flat_map(|(_, agendas)| agendas)
    }

    pub fn settle(&mut self, quota: &mut Quota) {
        self.agendas.settle(quota);
    }
}

impl PartialEq for Clients {
    fn eq(&self, other: &Clients) -> bool {
        self.all().count() == other.all().count()
            && self.all().all(|agenda| other.agenda(&agenda.client) == Some(agenda))
    }
}
