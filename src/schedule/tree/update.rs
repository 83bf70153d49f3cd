//! Adding appointments to the tree and removing them.

use super::{Cell, DIGIT_BITS, FANOUT, Mobility, Node, Reach, Tree, low_bits};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Entry, Handle, Pages, Place, ResourceId};

/// One node's worth of an appointment.
#[derive(Clone, Copy)]
struct Piece {
    first: Slot,
    height: u32,
    cell: Cell,
    reach: Reach,
}

impl Piece {
    /// Cuts an appointment into the largest nodes that it fills.
    fn all(handle: Handle, entry: &Entry, place: Place) -> impl Iterator<Item = Piece> {
        let (mobility, reach) = (Mobility::of(entry), Reach::of(entry));
        let mut rest = Window::at(place.start, entry.terms.length());
        std::iter::from_fn(move || {
            let first = rest.from;
            let height =
                rest.length().0.checked_ilog2()?.min(first.0.trailing_zeros()) / DIGIT_BITS;
            let cell = Cell { handle, lane: place.lane, mobility, is_first: first == place.start };
            let piece = Piece { first, height, cell, reach };
            rest.from = first.saturating_add(piece.seats());
            Some(piece)
        })
    }

    fn seats(&self) -> u64 {
        low_bits(self.height) + 1
    }
}

impl Tree {
    /// Notes `entry` at `place`, unless that is taken, and returns whether it did.
    pub fn insert(&mut self, handle: Handle, entry: &Entry, place: Place) -> bool {
        // A single slot finds out on its way down, before it has changed anything.
        let length = entry.terms.length();
        (length == Length::ONE || !self.is_taken(place.lane, Window::at(place.start, length)))
            && Piece::all(handle, entry, place).all(|piece| self.root.insert(&piece).is_some())
    }

    /// Undoes an [`insert`](Tree::insert). Everyone else in the tree must be in `entries`.
    pub fn remove(&mut self, handle: Handle, entry: &Entry, place: Place, entries: &Pages<Entry>) {
        for piece in Piece::all(handle, entry, place) {
            self.root.remove(&piece, entries);
        }
    }
}

impl Node {
    /// Returns whether the piece's lane is now full here, or `None` if it already was.
    fn insert(&mut self, piece: &Piece) -> Option<bool> {
        let lane = piece.cell.lane;
        if self.full.contains(lane) {
            return None;
        }
        let is_home = self.height == piece.height;
        let is_full = if is_home {
            let (before, after) =
                self.cells().split_at(self.cells().partition_point(|cell| cell.lane < lane));
            self.cells = Some([before, &[piece.cell], after].concat().into());
            true
        } else {
            self.child_for(piece)?.insert(piece)? && self.is_tiled(lane)
        };
        self.load += piece.seats();
        self.reach = self.reach.merge(piece.reach);
        if let Some(branch) = self.branch_mut() {
            branch.touched.insert(lane);
            if is_home {
                branch.covered.insert(lane);
            }
        }
        if is_full {
            self.full.insert(lane);
        }
        Some(is_full)
    }

    /// Whether the children leave no slot of `lane` free.
    fn is_tiled(&self, lane: ResourceId) -> bool {
        let fills = |child: &Node| child.height + 1 == self.height && child.full.contains(lane);
        // Diaries fill from the front, so a gap is likeliest at the back.
        self.children().len() == FANOUT && self.children().iter().rev().all(fills)
    }

    /// The child that contains `piece`, made or enlarged if need be. A leaf has none.
    fn child_for(&mut self, piece: &Piece) -> Option<&mut Node> {
        let digit = self.digit(piece.first);
        let branch = self.branch_mut()?;
        let position = branch.position(digit);
        if !branch.has_child(digit) {
            branch.insert_child(digit, Node::new(piece.first, piece.height));
        }
        let child = &mut branch.children[position];
        let differing_bits = u64::BITS - (child.first.0 ^ piece.first.0).leading_zeros();
        let height = differing_bits.div_ceil(DIGIT_BITS).max(piece.height);
        if height > child.height {
            child.wrap(height);
        }
        Some(child)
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
    fn remove(&mut self, piece: &Piece, entries: &Pages<Entry>) -> bool {
        let lane = piece.cell.lane;
        self.load -= piece.seats();
        self.full.remove(lane);
        let is_home = self.height == piece.height;
        let may_shrink = if is_home {
            let rest: Vec<_> =
                self.cells().iter().filter(|cell| cell.lane != lane).copied().collect();
            self.cells = (!rest.is_empty()).then(|| rest.into());
            true
        } else {
            self.remove_below(piece, entries)
        };
        if let Some(branch) = self.branch_mut() {
            branch.covered.remove(lane);
            if !branch.children.iter().any(|child| child.touched().contains(lane)) {
                branch.touched.remove(lane);
            }
        }
        may_shrink && self.shrink_reach(piece.reach, entries)
    }

    /// Removes `piece` from its child, and the child if it no longer has a reason to exist.
    fn remove_below(&mut self, piece: &Piece, entries: &Pages<Entry>) -> bool {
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
    fn shrink_reach(&mut self, removed: Reach, entries: &Pages<Entry>) -> bool {
        let old = self.reach;
        let at_edge = |part: Window, all: Window| {
            !part.is_empty() && (part.from == all.from || part.to == all.to)
        };
        if !at_edge(removed.plain, old.plain) && !at_edge(removed.choosy, old.choosy) {
            return false;
        }
        let below = self.children().iter().map(|child| child.reach);
        let own = self.cells().iter().filter_map(|cell| entries.get(cell.handle)).map(Reach::of);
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
