//! The waiting list, indexed so that a change wakes only those whom it might help.
//!
//! Appointments that need exactly the same form a queue, of which only the head is ever tried.
//! Each head has a [`Watch`](super::Watch) over the seats that its last search looked at, and is
//! tried again when one of those changes.

use std::collections::BTreeSet;
use std::sync::Arc;

use imbl::{HashMap, OrdMap};

use super::{Assignment, Block, Entry, Handle, Intervals, Term, Terms, Wait};
use crate::model::Seq;

/// A place on the waiting list: earlier bookings come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Turn {
    pub booked: Seq,
    pub handle: Handle,
}

impl Turn {
    pub fn new(handle: Handle, entry: &Entry) -> Turn {
        Turn { booked: entry.booked, handle }
    }
}

/// All that decides whether a waiting appointment can be seated: its terms and the seat it lost.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Need(Terms, Option<Assignment>);

impl Need {
    fn of(entry: &Entry) -> Need {
        Need(
            entry.terms.with(&[Term::Note("".into()), Term::Prefer(None), Term::Series(None)]),
            entry.status.lost(),
        )
    }
}

type Queue = OrdMap<Turn, Arc<Wait>>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct WaitingList {
    queues: HashMap<Need, Queue>,
    heads: Queue,
    /// The windows of the heads' watches.
    watched: Intervals<Turn, Arc<Wait>>,
    len: usize,
}

impl WaitingList {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Everyone, in turn.
    pub fn turns(&self) -> Vec<Turn> {
        let mut turns: Vec<_> = self.queues.values().flat_map(Queue::keys).copied().collect();
        turns.sort_unstable();
        turns
    }

    pub fn heads(&self) -> impl Iterator<Item = Turn> {
        self.heads.keys().copied()
    }

    pub fn is_head(&self, turn: Turn) -> bool {
        self.heads.contains_key(&turn)
    }

    /// Who comes after a waiting appointment in its queue.
    pub fn successor(&self, handle: Handle, entry: &Entry) -> Option<Turn> {
        let next = Turn { handle: Handle(handle.0 + 1), booked: entry.booked };
        self.queues.get(&Need::of(entry))?.get_next(&next).map(|(&turn, _)| turn)
    }

    pub fn insert(&mut self, handle: Handle, entry: &Entry) {
        let (turn, Some(wait)) = (Turn::new(handle, entry), entry.status.wait()) else { return };
        let queue = self.queues.entry(Need::of(entry)).or_default();
        let head = queue.get_min().map(|&(head, _)| head);
        queue.insert(turn, wait.clone());
        self.len += 1;
        if head.is_none_or(|head| turn < head) {
            head.into_iter().for_each(|head| self.unwatch(head));
            self.watch(turn, wait.clone());
        }
    }

    pub fn remove(&mut self, handle: Handle, entry: &Entry) {
        let (turn, need) = (Turn::new(handle, entry), Need::of(entry));
        let Some(queue) = self.queues.get_mut(&need) else { return };
        self.len -= usize::from(queue.remove(&turn).is_some());
        match queue.get_min().cloned() {
            Some((successor, wait)) if turn < successor => self.watch(successor, wait),
            Some(_) => return,
            None => drop(self.queues.remove(&need)),
        }
        self.unwatch(turn);
    }

    /// Adds to `woken` the heads that watch any of the seats in `changed`.
    pub fn wake(&self, mut changed: Vec<Block>, woken: &mut BTreeSet<Turn>) {
        // A long chain vacates many seats in a row, which mostly wake the same heads.
        changed.sort_unstable_by_key(|block| block.window);
        changed.dedup_by(|after, before| {
            let joins = after.window.from <= before.window.to;
            if joins {
                before.window = before.window.hull(after.window);
                before.resources |= &after.resources;
            }
            joins
        });
        for Block { window, resources } in changed {
            self.watched.overlapping(window, |&turn, wait| {
                if wait.watch.resources.overlaps(&resources) {
                    woken.insert(turn);
                }
            });
        }
    }

    fn watch(&mut self, turn: Turn, wait: Arc<Wait>) {
        wait.watch
            .windows
            .iter()
            .for_each(|&window| self.watched.insert(window, turn, wait.clone()));
        self.heads.insert(turn, wait);
    }

    fn unwatch(&mut self, turn: Turn) {
        if let Some(wait) = self.heads.remove(&turn) {
            wait.watch.windows.iter().for_each(|&window| self.watched.remove(window, turn));
        }
    }
}
