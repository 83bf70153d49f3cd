//! The waiting list, indexed so that a change wakes only those whom it might help.
//!
//! Entries that need exactly the same form a queue, of which only the head is ever tried. Each
//! head has a [`Watch`]: the seats that its last, failed search looked at. The invariant is that a
//! head cannot be seated until something inside its watch changes.

mod intervals;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use self::intervals::Intervals;
use super::{Block, Entry, Handle, Place, ResourceSet, SeatSet, Wait};
use crate::model::{Length, Seq, Window, Windows};

/// The most windows in a watch. More would save few searches and cost room in the log.
const WATCH_WINDOWS: usize = 8;

/// Covers the seats on which a failed search rests.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Watch {
    /// Sorted and apart.
    pub windows: Windows,
    pub lanes: ResourceSet,
}

impl Watch {
    /// A watch that covers `region`, bridging its narrowest gaps if it has too many.
    pub fn over(region: &SeatSet) -> Watch {
        let (mut parts, mut lanes) = (Vec::new(), ResourceSet::EMPTY);
        for block in region.blocks(Window::ALL) {
            parts.push(block.window);
            lanes |= &block.lanes;
        }
        let mut gaps: Vec<_> = parts.windows(2).map(|pair| pair[1].from.0 - pair[0].to.0).collect();
        gaps.sort_unstable();
        let bridged = gaps.iter().rev().nth(WATCH_WINDOWS - 1).copied().unwrap_or(0);
        Watch { windows: Window::joined(parts, bridged).into_iter().collect(), lanes }
    }

    pub fn hull(&self) -> Window {
        Window::hull_of(&self.windows)
    }

    pub fn covers(&self, other: &Watch) -> bool {
        other.lanes.is_subset(&self.lanes)
            && other.windows.iter().all(|&part| self.windows.iter().any(|it| it.covers(part)))
    }
}

/// A waiting entry's turn: earlier bookings come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Turn {
    pub booked: Seq,
    pub handle: Handle,
}

/// A change that might help someone who waits.
#[derive(Clone, Debug)]
pub(crate) enum Stir {
    /// These seats were vacated or opened, or those in them can move more freely.
    Seats(Block),
    /// The entry before this one has left its queue.
    Head(Turn),
    /// The rules or the resources have changed.
    Everything,
}

/// All that decides whether an entry can be seated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Need {
    windows: Windows,
    length: Length,
    lanes: Option<ResourceSet>,
    pinned: bool,
    max_moves: Option<u32>,
    lost: Option<Place>,
}

impl Need {
    fn of(entry: &Entry, lost: Option<Place>) -> Need {
        Need {
            windows: entry.terms.windows().into(),
            length: entry.terms.length(),
            lanes: entry.terms.lanes().cloned(),
            pinned: entry.terms.pinned(),
            max_moves: entry.terms.max_moves(),
            lost,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct WaitingList {
    queues: HashMap<Need, BTreeMap<Turn, Arc<Wait>>>,
    heads: BTreeMap<Turn, Arc<Wait>>,
    /// The windows of the heads' watches.
    watched: Intervals,
    len: usize,
}

impl WaitingList {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Everyone, in turn.
    pub fn turns(&self) -> Vec<Turn> {
        let mut turns: Vec<_> = self.queues.values().flat_map(BTreeMap::keys).copied().collect();
        turns.sort_unstable();
        turns
    }

    pub fn is_head(&self, turn: Turn) -> bool {
        self.heads.contains_key(&turn)
    }

    pub fn insert(&mut self, handle: Handle, entry: &Entry, wait: &Arc<Wait>) {
        let turn = Turn { booked: entry.booked, handle };
        let queue = self.queues.entry(Need::of(entry, wait.lost)).or_default();
        let head = queue.keys().next().copied();
        queue.insert(turn, wait.clone());
        self.len += 1;
        if head.is_none_or(|head| turn < head) {
            head.into_iter().for_each(|head| self.unwatch(head));
            self.watch(turn, wait.clone());
        }
    }

    /// Returns who has become the head of the queue in its place.
    pub fn remove(&mut self, handle: Handle, entry: &Entry) -> Option<Turn> {
        let (turn, need) =
            (Turn { booked: entry.booked, handle }, Need::of(entry, entry.standing.lost()));
        let queue = self.queues.get_mut(&need)?;
        queue.remove(&turn)?;
        self.len -= 1;
        let head = queue.first_key_value().map(|(&turn, wait)| (turn, wait.clone()));
        if head.is_none() {
            self.queues.remove(&need);
        }
        self.unwatch(turn);
        let (successor, wait) = head.filter(|(head, _)| turn < *head)?;
        self.watch(successor, wait);
        Some(successor)
    }

    /// The heads that `stirs` might help.
    pub fn woken_by(&self, stirs: Vec<Stir>) -> BTreeSet<Turn> {
        let (mut woken, mut seats) = (BTreeSet::new(), Vec::new());
        for stir in stirs {
            match stir {
                Stir::Seats(block) => seats.push(block),
                Stir::Head(turn) => drop(woken.insert(turn)),
                Stir::Everything => return self.heads.keys().copied().collect(),
            }
        }
        // A long chain vacates many seats in a row, which mostly wake the same heads.
        seats.sort_unstable_by_key(|block| block.window);
        seats.dedup_by(|after, before| {
            let joins = after.window.from <= before.window.to;
            if joins {
                before.window = before.window.hull(after.window);
                before.lanes |= &after.lanes;
            }
            joins
        });
        for Block { window, lanes } in seats {
            self.watched.overlapping(window, |turn| {
                if self.heads.get(&turn).is_some_and(|it| it.watch.lanes.overlaps(&lanes)) {
                    woken.insert(turn);
                }
            });
        }
        woken
    }

    fn watch(&mut self, turn: Turn, wait: Arc<Wait>) {
        wait.watch.windows.iter().for_each(|&window| self.watched.insert(window, turn));
        self.heads.insert(turn, wait);
    }

    fn unwatch(&mut self, turn: Turn) {
        if let Some(wait) = self.heads.remove(&turn) {
            wait.watch.windows.iter().for_each(|&window| self.watched.remove(window, turn));
        }
    }
}
