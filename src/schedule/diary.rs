//! The appointments and the resources, with the indexes that say which seats are free.

use std::sync::Arc;

use super::index::Clients;
use super::{
    Amendment, Catalog, Entry, Findings, Handle, Invalid, OpenTime, ResourceSet, Table, Tree,
    Workloads,
};
use crate::layered::Quota;
use crate::model::{Client, Slot, Window};

/// The part of a [`Schedule`](super::Schedule) that searches read. It checks nothing: the schedule
/// asks the [`Rules`](super::Rules) before it seats anyone here.
#[derive(Clone)]
pub(crate) struct Diary {
    catalog: Arc<Catalog>,
    open: OpenTime,
    table: Table,
    tree: Tree,
    clients: Clients,
    census: Census,
    findings: Findings,
}

/// How many seated appointments there are of the kinds that rule a short cut out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Census {
    with_buffers: u32,
    with_several_resources: u32,
}

impl Census {
    /// Counts an appointment in with a `sign` of 1, and out with one of -1.
    fn count(&mut self, entry: &Entry, sign: i32) {
        if entry.terms.has_buffers() {
            self.with_buffers = self.with_buffers.saturating_add_signed(sign);
        }
        if !entry.terms.also().is_empty() {
            self.with_several_resources = self.with_several_resources.saturating_add_signed(sign);
        }
    }
}

impl Diary {
    /// A diary without appointments.
    pub fn new(catalog: Arc<Catalog>, open: OpenTime) -> Diary {
        Diary {
            catalog,
            open,
            table: Table::new(),
            tree: Tree::default(),
            clients: Clients::default(),
            census: Census::default(),
            findings: Findings::default(),
        }
    }

    #[inline]
    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    #[inline]
    pub fn open_time(&self) -> &OpenTime {
        &self.open
    }

    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    #[inline]
    pub(super) fn table(&self) -> &Table {
        &self.table
    }

    /// An entry that is changed or removed through this must not be [seated](Diary::seat) just then.
    #[inline]
    pub(super) fn table_mut(&mut self) -> &mut Table {
        &mut self.table
    }

    /// Whether anyone holds a resource outside their own slots.
    pub fn has_buffers(&self) -> bool {
        self.census.with_buffers > 0
    }

    /// The seated appointments of `client` that overlap `window`, in order, each with its slots.
    #[inline]
    pub fn attended<'a>(
        &'a self,
        client: &Client,
        window: Window,
    ) -> impl Iterator<Item = (Handle, Window)> + use<'a> {
        self.clients.attended(client, window)
    }

    /// Who holds `resources` (`None`: any) during `window`, each once, roughly in order of time.
    pub fn seated_in(&self, window: Window, resources: Option<&ResourceSet>) -> Vec<Handle> {
        let mut handles = Vec::new();
        self.tree.for_each(window, resources, |_, cell| handles.push(cell.handle));
        if self.census.with_several_resources > 0 {
            let mut seen = hashbrown::HashSet::new();
            handles.retain(|&handle| seen.insert(handle));
        }
        handles
    }

    /// Takes `workloads` from one present to another. At the end of time all are 0.
    pub(super) fn recount(&self, mut workloads: Workloads, from: Slot, to: Slot) -> Workloads {
        let between = Window::new(from.min(to), from.max(to));
        let change = if from < to { -1 } else { 1 };
        self.tree.for_each(between, None, |_, cell| {
            let seat = self.table.get(cell.handle).and_then(Entry::assignment);
            if seat.is_some_and(|seat| between.contains(seat.start)) {
                workloads.change(cell.resource, change);
            }
        });
        workloads
    }

    /// Enters a seated appointment in the indexes.
    #[inline]
    pub(super) fn seat(&mut self, handle: Handle, entry: &Entry) {
        self.findings.detach();
        self.tree.insert(handle, entry);
        if let Some(slots) = entry.slots().filter(|_| entry.terms.has_rare_ones()) {
            entry
                .terms
                .clients()
                .iter()
                .for_each(|client| self.clients.insert(client, slots, handle));
            self.census.count(entry, 1);
        }
    }

    /// Takes a seated appointment out of the indexes. It stays in the table.
    pub(super) fn unseat(&mut self, handle: Handle) {
        let Some(entry) = self.table.get(handle) else { return };
        let Some((seat, load)) = entry.assignment().zip(entry.loads().next()) else { return };
        self.findings.vacate(load.slots);
        self.tree.remove(handle, entry, &|other| self.table.get(other));
        entry.terms.clients().iter().for_each(|client| self.clients.remove(client, seat.start));
        self.census.count(entry, -1);
    }

    /// Makes an amendment of the resources, the closures or the settings.
    pub(super) fn amend(&mut self, amendment: &Amendment) -> Result<(), Invalid> {
        self.catalog.validate(amendment)?;
        self.findings = Findings::default();
        self.open.amend(amendment, &self.catalog);
        if amendment.concerns_catalog() {
            Arc::make_mut(&mut self.catalog).amend(amendment);
        }
        Ok(())
    }

    /// Whether the two have the same in their indexes.
    pub(super) fn is_indexed_like(&self, other: &Diary) -> bool {
        self.tree == other.tree
            && self.clients == other.clients
            && self.census == other.census
            && self.open.closures() == other.open.closures()
    }

    pub(super) fn settle(&mut self, quota: &mut Quota) {
        self.table.settle(quota);
        self.clients.settle(quota);
    }
}
