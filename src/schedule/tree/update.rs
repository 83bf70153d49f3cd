//! Adding appointments to the tree and removing them.

use std::sync::Arc;

use super::{Branch, Cell, DIGIT_BITS, FANOUT, Mobility, Node, Reach, Tree, low_bits};
use crate::model::{Slot, Window};
use crate::schedule::{Entry, Handle, ResourceId};

/// Finds the appointments that are in the tree.
type Entries<'a> = dyn Fn(Handle) -> Option<&'a Entry> + 'a;

/// One node's worth of an appointment.
#[derive(Clone, Copy)]
struct Piece {
    first: Slot,
    height: u32,
    cell: Cell,
    reach: Reach,
}

impl Piece {
    /// Cuts each stay of an appointment into the largest nodes that it fills.
    #[inline]
    fn each(handle: Handle, entry: &Entry, mut use_piece: impl FnMut(&Piece)) {
        let (mobility, reach) = (Mobility::of(entry), Reach::of(entry));
        for (resource, stay) in entry.stays() {
            let mut rest = stay;
            while let Some(bits) = rest.length().0.checked_ilog2() {
                let first = rest.from;
                let height = bits.min(first.0.trailing_zeros()) / DIGIT_BITS;
                let cell = Cell { handle, resource, mobility, is_first: first == stay.from };
                let piece = Piece { first, height, cell, reach };
                use_piece(&piece);
                rest.from = first.saturating_add(piece.seats());
            }
        }
    }

    fn seats(&self) -> u64 {
        low_bits(self.height) + 1
    }
}

impl Tree {
    /// Notes an appointment, whose seats must be free.
    pub fn insert(&mut self, handle: Handle, entry: &Entry) {
        Piece::each(handle, entry, |piece| _ = self.root.insert(piece));
    }

    /// The reverse of [`Tree::insert`].
    pub fn remove(&mut self, handle: Handle, entry: &Entry, entries: &Entries<'_>) {
        Piece::each(handle, entry, |piece| _ = self.root.remove(piece, entries));
    }
}

impl Branch {
    /// The child that contains `piece`, which is in this sixteenth. It is made or enlarged if need be.
    #[inline]
    fn child_for(&mut self, digit: usize, piece: &Piece) -> &mut Node {
        let position = self.position(digit);
        if !self.has_child(digit) {
            self.insert_child(digit, Node::new(piece.first, piece.height));
        }
        let child = &mut self.children[position];
        let differing_bits = u64::BITS - (child.first.0 ^ piece.first.0).leading_zeros();
        let height = differing_bits.div_ceil(DIGIT_BITS).max(piece.height);
        if height > child.height {
            child.wrap(height);
        }
        child
    }
}

impl Node {
    /// Returns whether the piece's resource is now full here.
    fn insert(&mut self, piece: &Piece) -> bool {
        let resource = piece.cell.resource;
        let digit = (self.height > piece.height).then(|| self.digit(piece.first));
        let mut is_full = true;
        if let Some(branch) = self.branch.as_mut().map(Arc::make_mut) {
            branch.touched.insert(resource);
            match digit {
                Some(digit) => {
                    is_full =
                        branch.child_for(digit, piece).insert(piece) && self.is_tiled(resource)
                }
                None => branch.covered.insert(resource),
            }
        }
        if digit.is_none() {
            let (cells, key) = (self.cells(), (resource, piece.cell.handle));
            let (before, after) =
                cells.split_at(cells.partition_point(|cell| (cell.resource, cell.handle) < key));
            self.cells = Some(before.iter().chain([&piece.cell]).chain(after).copied().collect());
        }
        self.load += piece.seats();
        self.reach = self.reach.merge(piece.reach);
        if is_full {
            self.full.insert(resource);
        }
        is_full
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

    /// Returns whether the node's reach has shrunk.
    fn remove(&mut self, piece: &Piece, entries: &Entries<'_>) -> bool {
        let resource = piece.cell.resource;
        self.load -= piece.seats();
        let is_home = self.height == piece.height;
        let may_shrink = if is_home {
            let rest: Vec<_> =
                self.cells().iter().filter(|&&cell| cell != piece.cell).copied().collect();
            self.cells = (!rest.is_empty()).then(|| rest.into());
            true
        } else {
            self.remove_below(piece, entries)
        };
        // Others may hold it too, if it has a capacity.
        let is_covered = self.cells().binary_search_by_key(&resource, |cell| cell.resource).is_ok();
        if !is_covered && self.full.contains(resource) && !self.is_tiled(resource) {
            self.full.remove(resource);
        }
        if let Some(branch) = self.branch_mut().filter(|_| !is_covered) {
            branch.covered.remove(resource);
            if !branch.children.iter().any(|child| child.touched().contains(resource)) {
                branch.touched.remove(resource);
            }
        }
        may_shrink && self.shrink_reach(piece.reach, entries)
    }

    /// Removes `piece` from its child, and the child if it no longer has a reason to exist.
    fn remove_below(&mut self, piece: &Piece, entries: &Entries<'_>) -> bool {
        let digit = self.digit(piece.first);
        let Some(branch) = self.branch_mut() else { return false };
        let position = branch.position(digit);
        let Some(child) = branch.children.get_mut(position) else { return false };
        let has_shrunk = child.remove(piece, entries);
        if child.cells.is_none() && child.children().len() < 2 {
            match child.branch_mut().and_then(|branch| branch.children.pop()) {
                Some(grandchild) => *child = grandchild,
                None => branch.remove_child(digit),
            }
        }
        has_shrunk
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
        let own = self.cells().iter().filter_map(|cell| entries(cell.handle)).map(Reach::of);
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
