//! The appointments, the resources and the closures; the indexes over them; and queries.
//!
//! The invariant: no resource is held beyond its capacity, no client is in two places, each
//! appointment lies inside one of its windows on resources that it accepts, and the indexes say exactly what the entries say.
//! Only [`Schedule::apply`] changes any of that.
//!
//! A clone of a schedule shares nearly all of its memory with the original, and costs the same
//! whatever their size. That makes it an *overlay*: a place to try changes out, which are undone
//! by dropping it.

mod amendment;
mod apply;
mod catalog;
mod check;
mod checkpoint;
mod clients;
mod clock;
mod closures;
mod delta;
mod demand;
mod direction;
mod entry;
mod holds;
mod ids;
mod indexing;
mod loads;
mod naming;
mod open;
mod ordered;
mod pages;
mod profile;
mod proof;
mod query;
mod receipt;
mod resources;
#[cfg(test)]
mod samples;
mod seats;
mod series;
mod shift;
mod step;
mod strip;
mod table;
mod term;
mod terms;
mod timing;
mod tree;
mod vacancy;
mod validation;
mod waiting;
mod workload;

use std::sync::Arc;

pub(crate) use amendment::Amendment;
pub(crate) use catalog::{Catalog, ResourceEntry};
pub(crate) use checkpoint::{Checkpoint, Header};
pub(crate) use clock::Calendar;
pub use closures::Closure;
pub(crate) use closures::Closures;
pub(crate) use delta::{Delta, Remarks, Update};
pub(crate) use demand::{Claim, Demand};
pub(crate) use direction::Direction;
pub(crate) use entry::{Assignment, Entry, Handle, Invalid, Status, Wait, Watch};
pub(crate) use ids::FETCH_AHEAD;
pub(crate) use open::OPENINGS;
pub(crate) use pages::PAGE_ITEMS;
pub use query::{AgendaItem, Group};
pub(crate) use resources::{ResourceId, ResourceSet};
pub(crate) use seats::{Block, SeatSet};
pub(crate) use step::Step;
pub(crate) use strip::{STRIP, Strip};
pub(crate) use term::{Term, WindowList};
pub(crate) use terms::Terms;
pub(crate) use tree::{Cell, Mobility, Reach, Tree};
pub(crate) use waiting::{Turn, WaitingList};
pub(crate) use workload::Workloads;

use self::clients::Clients;
use self::indexing::Census;
use self::loads::Loads;
use self::proof::Proof;
use self::table::Table;
use crate::layered::Quota;
use crate::model::{Id, Request, Seq, Slot, Tick};
use crate::reservations::Plan;

/// The current appointments, resources and closures, to be read.
///
/// [`Database::read`](crate::Database::read) and
/// [`Scheduler::schedule`](crate::Scheduler::schedule) lend one out. Cloning it copies no
/// appointment.
#[derive(Clone)]
pub struct Schedule {
    catalog: Arc<Catalog>,
    closures: Closures,
    progress: Progress,
    table: Table,
    tree: Tree,
    waiting: WaitingList,
    loads: Loads,
    clients: Clients,
    /// The held appointments, by when they lapse.
    holds: imbl::OrdSet<(Tick, Handle)>,
    /// The occurrences, by the ids of their series.
    series: imbl::OrdSet<(Id, Handle)>,
    workloads: Option<Workloads>,
    census: Census,
    /// Present under [`Policy::Reservations`](crate::Policy::Reservations).
    plan: Option<Plan>,
    /// The pages of appointments and jobs that have changed since the last snapshot.
    unsaved: imbl::OrdSet<u32>,
    /// The one that changed last, which the next change is likely to be in as well.
    last_unsaved: Option<u32>,
    proof: Option<Arc<Proof>>,
}

/// How far the requests and the clock have got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    /// The last committed request.
    pub seq: Seq,
    /// The last request whose receipt and retry key have expired.
    pub expired: Seq,
    pub now: Slot,
    /// With a calendar, the exact time that the last advance since a rewind went to.
    pub tick: Option<Tick>,
    /// Someone who starts before this may have a seat that is not [sound](Schedule::is_sound): it
    /// was closed under them while they counted as begun, and then the clock was taken back. Or they
    /// have walked in outside the opening hours.
    pub stranded_until: Slot,
}

impl Schedule {
    pub(crate) fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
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

    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// Every appointment, in the order of the handles.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (Handle, &Entry)> {
        self.table.iter()
    }

    #[inline]
    pub(crate) fn entry(&self, handle: Handle) -> Option<&Entry> {
        self.table.get(handle)
    }

    pub(crate) fn find(&self, id: &str) -> Option<(Handle, &Entry)> {
        self.table.find(id)
    }

    /// The handle that the next appointment gets.
    pub(crate) fn unused_handle(&self) -> Handle {
        self.table.first_unused()
    }

    /// Makes the ids of the first [`FETCH_AHEAD`] of `requests` quicker to find.
    pub(crate) fn fetch_ahead(&self, requests: &[Request]) {
        self.table.fetch(requests.iter().take(FETCH_AHEAD).filter_map(Request::id));
    }

    /// Folds an overlay that has replaced its original into the memory that they shared. That
    /// changes no content, and makes reading quicker.
    pub(crate) fn settle(&mut self) {
        self.settle_within(&mut Quota::unlimited());
    }

    /// Does as much of [`Schedule::settle`] as `quota` allows.
    pub(crate) fn settle_within(&mut self, quota: &mut Quota) {
        self.table.settle(quota);
        self.plan.iter_mut().for_each(|plan| plan.settle(quota));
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
