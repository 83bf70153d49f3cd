//! The index of who sits where.
//!
//! It is a 16-way radix tree over the slots. Paths with a single child are left out, so its size
//! follows the appointments and not the slots between them. An appointment is noted, as a [`Cell`],
//! in the largest nodes that it fills. With two children to a node instead of 16:
//!
//! ```text
//!                 0..8
//!        0..4              4..8 a            a holds slots 3..8
//!   0..2      2..4                           b holds slot 0
//!  0 b           3 a
//! ```
//!
//! Each node sums up everything at or below it: the resources that are full, how many seats are
//! taken, and how far those who sit there could move. A search can therefore skip a whole node.
//! The shape depends only on the content, never on the order of the changes. Clones share their
//! nodes, and a change copies only the path that leads to it.

mod search;
#[cfg(test)]
mod tests;
mod update;

use std::sync::Arc;

use ecow::EcoVec;

use super::{Entry, Handle, ResourceId, ResourceSet};
use crate::model::{Slot, Window};

/// The bits of a slot that each height consumes.
const DIGIT_BITS: u32 = 4;
const FANOUT: usize = 1 << DIGIT_BITS;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tree {
    root: Node,
}

impl Tree {
    pub fn new() -> Tree {
        Tree { root: Node::new(Slot(0), u64::BITS / DIGIT_BITS) }
    }

    /// The smallest node that holds all that there is to know about `window`.
    fn around(&self, window: Window) -> &Node {
        let (mut node, last) = (&self.root, window.to.0.wrapping_sub(1));
        while let Some(branch) = &node.branch
            && branch.covered.is_empty()
            && let Some(child) = branch.children.get(branch.position(node.digit(window.from)))
            && ((child.first.0 ^ window.from.0) | (child.first.0 ^ last)) <= low_bits(child.height)
        {
            node = child;
        }
        node
    }
}

/// How an appointment can be moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mobility {
    /// To any seat of one window; see [`Terms::is_plain`](super::Terms::is_plain).
    Plain,
    /// It has other terms besides, and has to be looked at.
    Choosy,
    Pinned,
}

/// An appointment's mark in a node that it fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub handle: Handle,
    pub resource: ResourceId,
    pub mobility: Mobility,
    /// Whether the appointment's stay on the resource begins in this node.
    is_first: bool,
}

/// How far some appointments could move: the hull of their windows, for each kind that can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reach {
    pub plain: Window,
    pub choosy: Window,
}

impl Reach {
    const NONE: Reach = Reach { plain: Window::NONE, choosy: Window::NONE };

    pub fn hull(self) -> Window {
        self.plain.hull(self.choosy)
    }

    fn of(entry: &Entry) -> Reach {
        match Mobility::of(entry) {
            Mobility::Plain => Reach { plain: entry.terms.hull(), ..Reach::NONE },
            Mobility::Choosy => Reach { choosy: entry.terms.hull(), ..Reach::NONE },
            Mobility::Pinned => Reach::NONE,
        }
    }

    fn merge(self, other: Reach) -> Reach {
        Reach { plain: self.plain.hull(other.plain), choosy: self.choosy.hull(other.choosy) }
    }
}

impl Mobility {
    fn of(entry: &Entry) -> Mobility {
        match &entry.terms {
            terms if terms.is_plain() => Mobility::Plain,
            terms if terms.is_fixed() => Mobility::Pinned,
            _ => Mobility::Choosy,
        }
    }
}

/// An aligned run of `16^height` slots.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Node {
    first: Slot,
    height: u32,
    /// The resources that are taken in every slot: by anyone at all, if they have a capacity.
    full: ResourceSet,
    /// How many seats are taken.
    load: u64,
    reach: Reach,
    /// The appointments that fill this node but not its parent, by resource and handle.
    cells: EcoVec<Cell>,
    /// `None` in a leaf, which is a single slot.
    branch: Option<Arc<Branch>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Branch {
    /// The resources of the node's own cells.
    covered: ResourceSet,
    /// The resources that are taken in any slot.
    touched: ResourceSet,
    /// For each sixteenth, and for the end, how many children come before it.
    positions: [u8; FANOUT + 1],
    /// In order. A child may be much smaller than its sixteenth.
    children: Vec<Node>,
}

impl Node {
    /// An empty node of this height around `slot`.
    fn new(slot: Slot, height: u32) -> Node {
        Node {
            first: Slot(slot.0 & !low_bits(height)),
            height,
            full: ResourceSet::EMPTY,
            load: 0,
            reach: Reach::NONE,
            cells: EcoVec::new(),
            branch: (height > 0).then(Arc::default),
        }
    }

    fn slots(&self) -> Window {
        Window::new(self.first, (self.first.0 | low_bits(self.height)).saturating_add(1))
    }

    /// Which sixteenth of this branch `slot` is in.
    fn digit(&self, slot: Slot) -> usize {
        digit(self.height, slot)
    }

    fn covered(&self) -> &ResourceSet {
        self.branch.as_ref().map_or(&self.full, |branch| &branch.covered)
    }

    fn touched(&self) -> &ResourceSet {
        self.branch.as_ref().map_or(&self.full, |branch| &branch.touched)
    }

    fn branch_mut(&mut self) -> Option<&mut Branch> {
        self.branch.as_mut().map(Arc::make_mut)
    }

    fn children(&self) -> &[Node] {
        self.branch.as_ref().map_or(&[], |branch| &branch.children)
    }

    /// The children that overlap `window`.
    fn children_in(&self, window: Window) -> impl DoubleEndedIterator<Item = &Node> {
        let window = window.intersection(self.slots());
        let candidates = match &self.branch {
            Some(branch) if !window.is_empty() => {
                let (first, last) = (self.digit(window.from), self.digit(Slot(window.to.0 - 1)));
                &branch.children[branch.position(first)..branch.position(last + 1)]
            }
            _ => &[],
        };
        candidates.iter().filter(move |child| child.slots().overlaps(window))
    }
}

impl Branch {
    fn position(&self, digit: usize) -> usize {
        self.positions[digit].into()
    }

    fn has_child(&self, digit: usize) -> bool {
        self.positions[digit] < self.positions[digit + 1]
    }

    fn insert_child(&mut self, digit: usize, child: Node) {
        self.children.insert(self.position(digit), child);
        self.positions[digit + 1..].iter_mut().for_each(|position| *position += 1);
    }

    fn remove_child(&mut self, digit: usize) {
        self.children.remove(self.position(digit));
        self.positions[digit + 1..].iter_mut().for_each(|position| *position -= 1);
    }
}

/// Which sixteenth of a branch of this height `slot` is in.
fn digit(height: u32, slot: Slot) -> usize {
    (slot.0 >> ((height - 1) * DIGIT_BITS)) as usize % FANOUT
}

/// The bits in which the slots of a node of this height differ.
fn low_bits(height: u32) -> u64 {
    !u64::MAX.unbounded_shl(height * DIGIT_BITS)
}
