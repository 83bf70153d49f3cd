//! Who sits where, the indexes over it, and queries.
//!
//! The invariant: no two appointments share a seat, each lies inside one of its windows on a
//! resource that it accepts, and the indexes say exactly what the entries say. Only `edit` changes
//! anything, and all that it does can be undone.

mod capacity;
mod check;
mod direction;
mod edit;
mod entry;
mod ids;
mod pages;
mod proof;
mod query;
mod resources;
mod roster;
#[cfg(test)]
mod samples;
mod seats;
mod table;
mod tree;
mod vacancy;
mod waiting;

use std::sync::Arc;

pub(crate) use direction::Direction;
pub(crate) use edit::{Invalid, Mark};
pub(crate) use entry::{Details, Entry, Handle, Place, Standing, Terms, Wait};
pub(crate) use ids::FETCH_AHEAD;
pub(crate) use pages::{PAGE_ITEMS, Pages, SharedPage};
pub use query::{AgendaItem, Closure};
pub(crate) use resources::{ResourceId, ResourceSet};
pub(crate) use roster::{Amendment, Member, Roster};
pub(crate) use seats::{Block, SeatSet};
pub(crate) use tree::{Cell, Mobility, Reach, Tree};
pub(crate) use waiting::{Stir, Turn, WaitingList, Watch};

use self::edit::Undo;
use self::proof::Proof;
use self::table::Table;
use crate::model::{Request, Seq, Slot};

/// The current appointments, resources and closures, to be read.
///
/// [`Database::read`](crate::Database::read) and
/// [`Scheduler::schedule`](crate::Scheduler::schedule) lend one out.
#[derive(Clone)]
pub struct Schedule {
    roster: Arc<Roster>,
    /// The lane after the last stands for the resources that are yet to be added.
    closures: SeatSet,
    progress: Progress,
    table: Table,
    tree: Tree,
    waiting: WaitingList,
    /// How to undo the edits that are not yet settled, oldest first.
    journal: Vec<Undo>,
    /// What the request under way has done that might help someone who waits.
    stirs: Vec<Stir>,
    proof: Option<Proof>,
}

/// The counters that only ever go up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    /// The last committed request.
    pub seq: Seq,
    /// The last request whose receipt and retry key have expired.
    pub expired: Seq,
    pub now: Slot,
}

impl Schedule {
    /// A schedule without appointments.
    pub(crate) fn new(roster: Roster, closures: SeatSet, progress: Progress) -> Schedule {
        Schedule {
            roster: Arc::new(roster),
            closures,
            progress,
            table: Table::new(),
            tree: Tree::new(),
            waiting: WaitingList::default(),
            journal: Vec::new(),
            stirs: Vec::new(),
            proof: None,
        }
    }

    pub(crate) fn roster(&self) -> &Arc<Roster> {
        &self.roster
    }

    pub(crate) fn closed(&self) -> &SeatSet {
        &self.closures
    }

    pub(crate) fn progress(&self) -> Progress {
        self.progress
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(crate) fn waiting_list(&self) -> &WaitingList {
        &self.waiting
    }

    pub(crate) fn entries(&self) -> &Pages<Entry> {
        &self.table.entries
    }

    pub(crate) fn entry(&self, handle: Handle) -> Option<&Entry> {
        self.table.entries.get(handle)
    }

    pub(crate) fn find(&self, id: &str) -> Option<(Handle, &Entry)> {
        self.table.find(id)
    }

    /// Makes the ids of the first [`FETCH_AHEAD`] of `requests` quicker to find.
    pub(crate) fn fetch_ahead(&self, requests: &[Request]) {
        self.table.fetch(requests.iter().take(FETCH_AHEAD).filter_map(Request::id));
    }
}

impl std::fmt::Debug for Schedule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schedule")
            .field("seq", &self.seq())
            .field("now", &self.now())
            .field("appointments", &self.len())
            .finish_non_exhaustive()
    }
}
