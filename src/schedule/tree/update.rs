//! Adding appointments to the tree and removing them.

use super::{Branch, Cell, DIGIT_BITS, FANOUT, Mobility, Node, Reach, Tree, digit, low_bits};
use crate::model::{Slot, Window};
use crate::schedule::{Entry, Handle, ResourceId};

/// Finds the appointments that are in the tree.
type Entries<'a> = dyn Fn(Handle) -> Option<&'a Entry> + 'a;

/// An appointment's stay on one resource, as the tree notes it.
struct Stay {
    handle: Handle,
    resource: ResourceId,
    mobility: Mobility,
    from: Slot,
    reach: Reach,
}

impl Stay {
    /// The stays of an appointment, each with its slots.
    #[inline]
    fn all_of(handle: Handle, entry: &Entry) -> impl Iterator<Item = (Stay, Window)> {
        let (mobility, reach) = (Mobility::of(entry), Reach::of(entry));
        let stays = entry.stays().filter(|(_, slots)| !slots.is_empty());
        stays.map(move |(resource, slots)| {
            (Stay { handle, resource, mobility, from: slots.from, reach }, slots)
        })
    }
}

impl Tree {
    /// Notes an appointment, whose seats must be free.
    pub fn insert(&mut self, handle: Handle, entry: &Entry) {
        Stay::all_of(handle, entry).for_each(|(stay, slots)| _ = self.root.insert(&stay, slots));
    }

    /// The reverse of [`Tree::insert`].
    pub fn remove(&mut self, handle: Handle, entry: &Entry, entries: &Entries<'_>) {
        for (stay, slots) in Stay::all_of(handle, entry) {
            self.root.remove(&stay, slots, entries);
        }
    }
}

impl Branch {
    /// The child that contains `slots`, which are in this sixteenth. It is made or enlarged if need be.
    #[inline]
    fn child_for(&mut self, digit: usize, slots: Window) -> &mut Node {
        let (position, last) = (self.position(digit), slots.to.0 - 1);
        let height_from = |first: Slot| {
            let differing = (first.0 ^ slots.from.0) | (first.0 ^ last);
            (u64::BITS - differing.leading_zeros()).div_ceil(DIGIT_BITS)
        };
        if !self.has_child(digit) {
            self.insert_child(digit, Node::new(slots.from, height_from(slots.from)));
        }
        let child = &mut self.children[position];
        let height = height_from(child.first);
        if height > child.height {
            child.wrap(height);
        }
        child
    }

    /// Removes a stay's `slots` from their child, and the child if it no longer has a reason to
    /// exist. Returns whether the child's reach has shrunk.
    fn remove_below(
        &mut self,
        digit: usize,
        stay: &Stay,
        slots: Window,
        entries: &Entries<'_>,
    ) -> bool {
        let position = self.position(digit);
        let Some(child) = self.children.get_mut(position) else { return false };
        let has_shrunk = child.remove(stay, slots, entries);
        if child.cells.is_empty() && child.children().len() < 2 {
            match child.branch_mut().and_then(|branch| branch.children.pop()) {
                Some(grandchild) => *child = grandchild,
                None => self.remove_child(digit),
            }
        }
        has_shrunk
    }
}

/// Cuts `slots`, which are inside a branch of this height, into their sixteenths of it.
#[inline]
fn sixteenths(height: u32, mut slots: Window) -> impl Iterator<Item = (usize, Window)> {
    std::iter::from_fn(move || {
        let first = Some(slots.from).filter(|_| !slots.is_empty())?;
        let part = slots.before(Slot((first.0 | low_bits(height - 1)).saturating_add(1)));
        slots.from = part.to;
        Some((digit(height, first), part))
    })
}

impl Node {
    /// Notes those `slots` of a stay that are inside this node. Returns whether its resource is now
    /// full here.
    fn insert(&mut self, stay: &Stay, slots: Window) -> bool {
        let Stay { handle, resource, mobility, .. } = *stay;
        let (is_home, height, mut is_full) = (self.is_filled_by(slots), self.height, true);
        if let Some(branch) = self.branch_mut() {
            branch.touched.insert(resource);
            if is_home {
                branch.covered.insert(resource);
            } else {
                for (digit, part) in sixteenths(height, slots) {
                    is_full &= branch.child_for(digit, part).insert(stay, part);
                }
                is_full = is_full && self.is_tiled(resource);
            }
        }
        if is_home {
            let cell = Cell { handle, resource, mobility, is_first: slots.from == stay.from };
            self.cells.insert(self.position_of(stay), cell);
        }
        self.load += slots.length().0;
        self.reach = self.reach.merge(stay.reach);
        if is_full {
            self.full.insert(resource);
        }
        is_full
    }

    fn is_filled_by(&self, slots: Window) -> bool {
        slots.length().0 - 1 == low_bits(self.height)
    }

    /// Where the cell of `stay` is, or belongs.
    #[inline]
    fn position_of(&self, stay: &Stay) -> usize {
        let is_before = |cell: &Cell| (cell.resource, cell.handle) < (stay.resource, stay.handle);
        // Resources are taken from the lowest up, so the end is the likeliest place.
        if self.cells.last().is_none_or(is_before) {
            return self.cells.len();
        }
        self.cells.partition_point(is_before)
    }

    /// Whether the children leave no slot of `resource` free.
    fn is_tiled(&self, resource: ResourceId) -> bool {
        let fills = |child: &Node| child.height + 1 == self.height && child.full.contains(resource);
        // Diaries fill from the front, so a gap is likeliest at the back.
        self.children().len() == FANOUT && self.children().iter().rev().all(fills)
    }

    /// Replaces this node with one of the given height that has it as its only child.
    #[cold]
    fn wrap(&mut self, height: u32) {
        let child = std::mem::replace(self, Node::new(self.first, height));
        let digit = self.digit(child.first);
        (self.load, self.reach) = (child.load, child.reach);
        if let Some(branch) = self.branch_mut() {
            branch.touched = child.touched().clone();
            branch.children.reserve_exact(2);
            branch.insert_child(digit, child);
        }
    }

    /// The reverse of [`Node::insert`]. Returns whether the node's reach has shrunk.
    fn remove(&mut self, stay: &Stay, slots: Window, entries: &Entries<'_>) -> bool {
        let (resource, height) = (stay.resource, self.height);
        let mut may_shrink = self.is_filled_by(slots);
        self.load -= slots.length().0;
        if may_shrink {
            let position = self.position_of(stay);
            if position < self.cells.len() {
                self.cells.remove(position);
            }
        } else if let Some(branch) = self.branch_mut() {
            for (digit, part) in sixteenths(height, slots) {
                may_shrink |= branch.remove_below(digit, stay, part, entries);
            }
        }
        // Others may hold it too, if it has a capacity.
        let is_covered = self.cells.binary_search_by_key(&resource, |cell| cell.resource).is_ok();
        if !is_covered && self.full.contains(resource) && !self.is_tiled(resource) {
            self.full.remove(resource);
        }
        if let Some(branch) = self.branch_mut().filter(|_| !is_covered) {
            branch.covered.remove(resource);
            if !branch.children.iter().any(|child| child.touched().contains(resource)) {
                branch.touched.remove(resource);
            }
        }
        may_shrink && self.shrink_reach(stay.reach, entries)
    }

    /// Sums the reach up again if `removed` was at its edge, and returns whether it changed.
    fn shrink_reach(&mut self, removed: Reach, entries: &Entries<'_>) -> bool {
        let old = self.reach;
        let at_edge = |part: Window, all: Window| {
            !part.is_empty() && (part.from == all.from || part.to == all.to)
        };
        if !at_edge(removed.plain, old.plain) && !at_edge(removed.choosy, old.choosy) {
            return false;
        }
        let below = self.children().iter().map(|child| child.reach);
        let own = self.cells.iter().filter_map(|cell| entries(cell.handle)).map(Reach::of);
        let mut reach = Reach::NONE;
        for part in below.chain(own) {
            reach = reach.merge(part);
            if reach == old {
                return false;
            }
        }
        self.reach = reach;
        true
    }
}
