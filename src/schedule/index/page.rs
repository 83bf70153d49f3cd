//! The leaves of the tree. Each says who holds which resource in one page of 64 slots.
//!
//! ```text
//! slot       0 1 2 3 4 5 6 …
//! Ana        a a a . b b .        a word for each resource says which slots are busy
//! Ben        . . c c c . .
//!            a   c   b            a column for each slot says who begins there
//! ```
//!
//! The words answer questions about free seats. The columns are for listing appointments, and for
//! finding out who could make way.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::marks::{Mark, Marks};
use super::stay::{Cell, Entries, Reach, Stay};
use crate::model::{Slot, Window};
use crate::schedule::{
    Counts, PAGE_SLOTS, PageNumber, ResourceId, ResourceSet, TILE_RESOURCES, each_bit, low_bits,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Page {
    number: PageNumber,
    /// In the order of their resources. Only tiles with a busy slot are stored, so a resource with a
    /// high number costs no more than one with a low number.
    tiles: SmallVec<[BusyTile; 1]>,
    /// The places that are taken on those resources that have more than one taken in some slot. In
    /// the order of the resources.
    counts: Vec<(ResourceId, Counts)>,
    /// The slots that have a column.
    begins: u64,
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct BusyTile {
    /// The position of its first resource, divided by [`TILE_RESOURCES`].
    number: usize,
    busy: [u64; TILE_RESOURCES],
}

/// The stays that begin in one slot. One that began in an earlier page counts as beginning in slot 0.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Column {
    /// There is at least one.
    marks: Marks,
    reach: Reach,
    /// The latest end of any of them.
    end: u8,
}

impl Page {
    pub fn new(number: PageNumber) -> Page {
        Page { number, tiles: SmallVec::new(), counts: Vec::new(), begins: 0, columns: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.begins == 0
    }

    /// The slots in which anyone holds `resource`.
    #[inline]
    pub fn busy(&self, resource: ResourceId) -> u64 {
        self.busy_tile(resource.index() / TILE_RESOURCES)
            .map_or(0, |tile| tile[resource.index() % TILE_RESOURCES])
    }

    /// The same for every resource of a tile.
    #[inline]
    pub fn busy_tile(&self, number: usize) -> Option<&[u64; TILE_RESOURCES]> {
        Some(&self.tiles.get(self.find_tile(number).ok()?)?.busy)
    }

    /// The slots in which more than `limit` places of `resource` are taken.
    #[inline]
    pub fn above(&self, resource: ResourceId, limit: u64) -> u64 {
        if limit == 0 {
            return self.busy(resource);
        }
        self.find_counts(resource).map_or(0, |position| self.counts[position].1.above(limit))
    }

    /// How many places of `resource` are taken in the slot at this `position`.
    pub fn places_taken(&self, resource: ResourceId, position: u32) -> u64 {
        match self.find_counts(resource) {
            Ok(found) => self.counts[found].1.at(position),
            Err(_) => self.busy(resource) >> position & 1,
        }
    }

    #[inline]
    fn find_tile(&self, number: usize) -> Result<usize, usize> {
        // Usually no earlier tile is missing, and then the number is also the position.
        if self.tiles.get(number).is_some_and(|tile| tile.number == number) {
            return Ok(number);
        }
        self.tiles.binary_search_by_key(&number, |tile| tile.number)
    }

    #[inline]
    fn find_counts(&self, resource: ResourceId) -> Result<usize, usize> {
        self.counts.binary_search_by_key(&resource, |&(resource, _)| resource)
    }

    /// Where the column of the slot at this `position` is, or would be.
    #[inline]
    fn column_index(&self, position: u32) -> usize {
        (self.begins & low_bits(position)).count_ones() as usize
    }

    /// Notes the part of `stay` that is in this page. Returns the slots of its resource that are now
    /// busy.
    #[inline]
    pub fn insert(&mut self, stay: &Stay) -> u64 {
        let resource = stay.cell.resource;
        let slots = self.number.bits(stay.slots);
        let begin = slots.trailing_zeros();
        let end = (u64::BITS - slots.leading_zeros()) as u8;
        let mark = Mark::new(stay.cell, end, stay.slots.from < self.number.slot(0));

        let index = self.column_index(begin);
        if self.begins & 1 << begin == 0 {
            self.begins |= 1 << begin;
            self.columns.insert(index, Column { marks: Marks::new(mark), reach: stay.reach, end });
        } else {
            let column = &mut self.columns[index];
            column.marks.insert(mark);
            column.reach = column.reach.merge(stay.reach);
            column.end = column.end.max(end);
        }

        let tile = self.find_tile(resource.index() / TILE_RESOURCES).unwrap_or_else(|position| {
            let number = resource.index() / TILE_RESOURCES;
            self.tiles.insert(position, BusyTile { number, busy: [0; _] });
            position
        });
        let busy = &mut self.tiles[tile].busy[resource.index() % TILE_RESOURCES];
        let busy_before = *busy;
        *busy |= slots;
        match self.find_counts(resource) {
            Ok(position) => self.counts[position].1.add(slots, stay.places),
            Err(position) if stay.places > 1 || busy_before & slots != 0 => {
                let mut counts = Counts::ones(busy_before);
                counts.add(slots, stay.places);
                self.counts.insert(position, (resource, counts));
            }
            Err(_) => {}
        }
        busy_before | slots
    }

    /// The reverse of [`Page::insert`]. Tells whether the reach of a column has shrunk.
    pub fn remove(&mut self, stay: &Stay, entries: &Entries<'_>) -> bool {
        let slots = self.number.bits(stay.slots);
        self.release(stay.cell.resource, slots, stay.places);

        let begin = slots.trailing_zeros();
        let index = self.column_index(begin);
        let Some(column) = self.columns.get_mut(index) else { return false };
        column.marks.remove(stay.cell);
        if column.marks.is_empty() {
            self.columns.remove(index);
            self.begins &= !(1 << begin);
            return true;
        }
        if column.marks.iter().all(|mark| mark.end() < column.end) {
            column.end = column.marks.iter().map(|mark| mark.end()).max().unwrap_or(0);
        }
        let remaining = column.marks.iter().filter_map(|mark| entries(mark.handle)).map(Reach::of);
        column.reach.shrink(stay.reach, remaining)
    }

    /// Gives back so many `places` of `resource` in each of `slots`.
    fn release(&mut self, resource: ResourceId, slots: u64, places: u32) {
        let Ok(tile) = self.find_tile(resource.index() / TILE_RESOURCES) else { return };
        let mut busy = self.busy(resource) & !slots;
        if let Ok(position) = self.find_counts(resource) {
            let counts = &mut self.counts[position].1;
            counts.subtract(slots, places);
            busy = counts.above(0);
            if !counts.has_several() {
                self.counts.remove(position);
            }
        }
        self.tiles[tile].busy[resource.index() % TILE_RESOURCES] = busy;
        if busy == 0 && self.tiles[tile].busy == [0; TILE_RESOURCES] {
            self.tiles.remove(tile);
        }
    }

    /// The reach of each column.
    pub fn reaches(&self) -> impl Iterator<Item = Reach> {
        self.columns.iter().map(|column| column.reach)
    }

    /// The columns in which some stay overlaps `window`, each with the position of its slot. The
    /// window must overlap the page.
    #[inline]
    fn columns_in(&self, window: Window) -> impl Iterator<Item = (u32, &Column)> {
        let slots = self.number.bits(window);
        let begins = self.begins & low_bits(u64::BITS - slots.leading_zeros());
        let columns = each_bit(begins).zip(&self.columns);
        columns.filter(move |(_, column)| u32::from(column.end) > slots.trailing_zeros())
    }

    /// How many seats of `window` are taken.
    pub fn load(&self, window: Window) -> u64 {
        let slots = self.number.bits(window);
        let load_of = |(begin, column): (u32, &Column)| {
            if u32::from(column.end) == begin + 1 {
                return column.marks.len() as u64;
            }
            let inside = |mark: &Mark| slots & low_bits(mark.end().into()) & !low_bits(begin);
            column.marks.iter().map(|mark| u64::from(inside(mark).count_ones())).sum()
        };
        self.columns_in(window).map(load_of).sum()
    }

    /// How far those who sit in `window` could move. For the choosy ones it may be too wide.
    pub fn reach(&self, window: Window) -> Reach {
        let reach_of = |(begin, column): (u32, &Column)| {
            // A plain appointment takes one slot, so it cannot reach in from before the window.
            let is_inside = self.number.slot(begin) >= window.from;
            if is_inside { column.reach } else { Reach { plain: Window::NONE, ..column.reach } }
        };
        self.columns_in(window).map(reach_of).fold(Reach::NONE, Reach::merge)
    }

    /// This page's share of [`Tree::visit`](super::Tree::visit).
    pub fn visit<B>(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        is_of_interest: &impl Fn(Reach) -> bool,
        visitor: &mut impl FnMut(Slot, Cell, Option<Window>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let first = self.number.bits(window).trailing_zeros();
        // A stay that goes on from an earlier page was visited there, if the window includes that.
        let begins_here = self.number.slot(0) <= window.from;
        let is_due =
            |mark: &&Mark| u32::from(mark.end()) > first && (begins_here || !mark.is_continued());
        let wanted = resources.map_or(usize::MAX, ResourceSet::len);
        for (begin, column) in self.columns_in(window) {
            if !is_of_interest(column.reach) {
                continue;
            }
            let slot = self.number.slot(begin.max(first));
            let mut offer = |mark: &Mark| {
                let is_whole = !mark.is_continued() && u32::from(mark.end()) < PAGE_SLOTS;
                let slots =
                    || Window::new(self.number.slot(begin), self.number.slot(mark.end().into()));
                visitor(slot, mark.cell(), is_whole.then(slots))
            };
            let marks = &column.marks[..];
            match resources {
                None => marks.iter().filter(is_due).try_for_each(offer)?,
                // Each of a few resources is quicker to find by itself.
                Some(few) if wanted * 8 < marks.len() => {
                    for resource in few.iter() {
                        let rest = &marks[marks.partition_point(|mark| mark.resource < resource)..];
                        let own = rest.iter().take_while(|mark| mark.resource == resource);
                        own.filter(is_due).try_for_each(&mut offer)?;
                    }
                }
                Some(many) => {
                    let own = marks.iter().filter(|mark| many.contains(mark.resource));
                    own.filter(is_due).try_for_each(offer)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
