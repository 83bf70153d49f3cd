//! The index of who sits where.
//!
//! It is a 16-way radix tree over the [pages](super::page) of time. Paths with a single child are
//! left out, so its size follows the appointments and not the slots between them. With two children
//! to a branch instead of 16:
//!
//! ```text
//!                     0..256
//!         0..128                 128..256 a        a holds slots 100..256
//!   0..64 b    64..128 a                           b holds slot 3
//! ```
//!
//! A stay is noted in each page that it touches. A stay that fills a whole branch is noted only in
//! that branch, as a *cover*, so even the longest stay needs few nodes.
//!
//! Each node sums up everything at or below it: the resources that are full, how many seats are
//! taken, and how far the appointments there could move. A search can therefore skip a whole node.
//! The shape depends only on the content, never on the order of the changes. Clones share their
//! nodes, and a change copies only the path that leads to it.

use std::ops::ControlFlow;

use triomphe::Arc;

use super::page::Page;
use super::stay::{Cell, Entries, Reach, Stay};
use crate::model::{Length, Slot, Window};
use crate::schedule::{
    Direction, Entry, Handle, PAGE_SLOTS, PageNumber, ResourceId, ResourceSet, TILE_RESOURCES, Tile,
};

/// The bits of a slot that each level of branches consumes.
const DIGIT_BITS: u32 = 4;
const FANOUT: usize = 1 << DIGIT_BITS;
const PAGE_BITS: u32 = PAGE_SLOTS.ilog2();

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tree {
    root: Link,
}

type Link = Option<Arc<Node>>;

/// An aligned run of slots, and all that is noted in it.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Node {
    first: Slot,
    /// In how many of their lowest bits its slots differ.
    bits: u32,
    /// The other bits, which all its slots have in common with the first.
    shared_bits: u64,
    /// The resources that someone holds in any slot.
    touched: ResourceSet,
    /// The resources that someone holds in every slot.
    full: ResourceSet,
    /// How many seats are taken.
    load: u64,
    reach: Reach,
    body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Body {
    Page(Page),
    Branch(Branch),
}

/// It has a cover, or at least two children.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Branch {
    /// One for each sixteenth. A child may be much smaller than its sixteenth.
    children: [Link; FANOUT],
    /// By resource, and then by handle.
    covers: Vec<Cover>,
}

/// A stay that fills a branch, but not that branch's parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Cover {
    cell: Cell,
    places: u32,
    reach: Reach,
    /// Whether the stay begins with this branch.
    is_first: bool,
}

/// What is taken in one page, covers included.
pub(crate) struct TakenPage<'a> {
    page: Option<&'a Page>,
    /// The branches above it that have covers.
    covered_by: Vec<&'a Branch>,
}

impl TakenPage<'_> {
    /// Whether any stay is noted in the page itself.
    pub fn is_stored(&self) -> bool {
        self.page.is_some()
    }

    /// The slots in which more than `limit` places of `resource` are taken.
    #[inline]
    pub fn above(&self, resource: ResourceId, limit: u64) -> u64 {
        let covered = if self.covered_by.is_empty() { 0 } else { self.covered(resource) };
        let Some(limit) = limit.checked_sub(covered) else { return u64::MAX };
        self.page.map_or(0, |page| page.above(resource, limit))
    }

    /// For each resource of a tile, the slots in which anyone holds it.
    #[inline(always)]
    pub fn busy_tile(&self, tile: Tile) -> [u64; TILE_RESOURCES] {
        self.tile_above(tile, None::<&fn(ResourceId) -> u64>)
    }

    /// For each resource of a tile: 1 if nobody holds it in `slot`, which is in this page, or else 0.
    #[inline(always)]
    pub fn idle_at(&self, tile: Tile, slot: Slot) -> [u64; TILE_RESOURCES] {
        self.busy_tile(tile).map(|busy| !busy >> (slot.0 % u64::from(PAGE_SLOTS)) & 1)
    }

    /// [`TakenPage::above`] for the resources of a tile, each with its `limit`. `None` stands for a limit of 0.
    #[inline(always)]
    pub fn tile_above(
        &self,
        tile: Tile,
        limit: Option<&impl Fn(ResourceId) -> u64>,
    ) -> [u64; TILE_RESOURCES] {
        if limit.is_none() && self.covered_by.is_empty() {
            return self
                .page
                .and_then(|page| page.busy_tile(tile.number))
                .copied()
                .unwrap_or_default();
        }
        self.each_above(tile, limit)
    }

    #[inline(never)]
    fn each_above(
        &self,
        tile: Tile,
        limit: Option<&impl Fn(ResourceId) -> u64>,
    ) -> [u64; TILE_RESOURCES] {
        let mut words = [0; _];
        for (position, resource) in tile.resources() {
            words[position] = self.above(resource, limit.map_or(0, |limit| limit(resource)));
        }
        words
    }

    /// How many places of `resource` are taken in the slot at this `position`.
    pub fn places_taken(&self, resource: ResourceId, position: u32) -> u64 {
        self.covered(resource) + self.page.map_or(0, |page| page.places_taken(resource, position))
    }

    #[inline(never)]
    fn covered(&self, resource: ResourceId) -> u64 {
        self.covered_by.iter().map(|branch| branch.covered(resource)).sum()
    }
}

/// What [`Tree::find`] looks for.
#[derive(Clone, Copy)]
struct Probe {
    resource: ResourceId,
    limit: u64,
    /// Whether it wants a slot in which more than `limit` places are taken, or one in which they are not.
    wants_above: bool,
    direction: Direction,
}

impl Tree {
    /// Notes a seated appointment.
    #[inline]
    pub fn insert(&mut self, handle: Handle, entry: &Entry) {
        for stay in Stay::all_of(handle, entry) {
            if Node::insert_at(&mut self.root, &stay, stay.slots) {
                Node::find_full(&mut self.root, stay.cell.resource, stay.slots);
            }
        }
    }

    /// The reverse of [`Tree::insert`].
    pub fn remove(&mut self, handle: Handle, entry: &Entry, entries: &Entries<'_>) {
        for stay in Stay::all_of(handle, entry) {
            Node::remove_at(&mut self.root, &stay, stay.slots, entries);
        }
    }

    #[inline]
    pub fn page(&self, number: PageNumber) -> TakenPage<'_> {
        let slot = number.slot(0);
        let mut found = TakenPage { page: None, covered_by: Vec::new() };
        let mut link = &self.root;
        while let Some(node) = link.as_deref().filter(|node| node.contains(slot)) {
            match &node.body {
                Body::Page(page) => {
                    found.page = Some(page);
                    break;
                }
                Body::Branch(branch) => {
                    if !branch.covers.is_empty() {
                        found.covered_by.push(branch);
                    }
                    link = &branch.children[node.digit(slot)];
                }
            }
        }
        found
    }

    /// Whether one of `resources` is idle throughout the part of `window` that lies in its first page.
    pub fn is_any_idle(&self, resources: &ResourceSet, window: Window) -> bool {
        let number = PageNumber::of(window.from);
        let (page, slots) = (self.page(number), number.bits(window));
        let mut is_any_idle = false;
        resources.for_each_tile(|tile| {
            let mut words = page.busy_tile(tile).into_iter().zip(tile.mask());
            is_any_idle = is_any_idle || words.any(|(busy, mask)| (busy | !mask) & slots == 0);
        });
        is_any_idle
    }

    /// The first slot of `window` in which more than `limit` places of `resource` are taken.
    #[inline]
    pub fn first_above(
        &self,
        resource: ResourceId,
        limit: u64,
        window: Window,
        direction: Direction,
    ) -> Option<Slot> {
        self.find(Probe { resource, limit, wants_above: true, direction }, window)
    }

    /// The first slot of `window` in which at most `limit` places of `resource` are taken.
    pub fn first_within(
        &self,
        resource: ResourceId,
        limit: u64,
        window: Window,
        direction: Direction,
    ) -> Option<Slot> {
        self.find(Probe { resource, limit, wants_above: false, direction }, window)
    }

    #[inline]
    fn find(&self, probe: Probe, window: Window) -> Option<Slot> {
        match self.smallest_around(window) {
            Some(node) if !window.is_empty() && node.slots().covers(window) => {
                probe.inside(node, window)
            }
            node => probe.among(node.into_iter(), window),
        }
    }

    /// How many seats of `window` are taken.
    pub fn load(&self, window: Window) -> u64 {
        self.smallest_around(window).map_or(0, |node| node.load(window))
    }

    /// How far the appointments in `window` could move. It is exact for the plain ones, and for the
    /// choosy ones it may be too wide.
    pub fn reach(&self, window: Window) -> Reach {
        self.smallest_around(window).map_or(Reach::NONE, |node| node.reach(window))
    }

    /// Visits the appointments on `resources` (`None`: on any) that overlap `window`, in order of
    /// time and once for each resource. It skips the parts whose reach fails `is_of_interest`.
    ///
    /// The visitor also gets the first slot of the stay that is inside `window`.
    pub fn visit<B>(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        is_of_interest: impl Fn(Reach) -> bool,
        mut visitor: impl FnMut(Slot, Cell) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.visit_stays(window, resources, is_of_interest, |slot, cell, _| visitor(slot, cell))
    }

    /// Like [`Tree::visit`], but the visitor also gets all slots of the stay, unless that could go on
    /// in another page. This saves looking the appointment up, which is usually a cache miss.
    pub fn visit_stays<B>(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        is_of_interest: impl Fn(Reach) -> bool,
        mut visitor: impl FnMut(Slot, Cell, Option<Window>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match self.smallest_around(window) {
            Some(node) => node.visit(window, resources, &is_of_interest, &mut visitor),
            None => ControlFlow::Continue(()),
        }
    }

    /// Visits all that [`Tree::visit`] could.
    pub fn for_each(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        mut visitor: impl FnMut(Slot, Cell),
    ) {
        let go_on = |slot, cell| {
            visitor(slot, cell);
            ControlFlow::<()>::Continue(())
        };
        let _ = self.visit(window, resources, |_| true, go_on);
    }

    /// The smallest node that holds all that there is to know about `window`. It overlaps the window.
    #[inline]
    fn smallest_around(&self, window: Window) -> Option<&Node> {
        let last = Slot(window.to.0.checked_sub(1)?);
        let mut node = self.root.as_deref()?;
        while let Body::Branch(branch) = &node.body
            && branch.covers.is_empty()
            && node.contains(window.from)
            && (window.from.0 ^ last.0) >> (node.bits - DIGIT_BITS) == 0
        {
            node = branch.children[node.digit(window.from)].as_deref()?;
        }
        Some(node).filter(|node| node.slots().overlaps(window))
    }
}

impl Probe {
    /// Looks through `window`, in which nothing is taken outside `nodes`. Those are in order of time.
    #[inline]
    fn among<'a>(
        self,
        mut nodes: impl DoubleEndedIterator<Item = &'a Node>,
        mut window: Window,
    ) -> Option<Slot> {
        while let Some(node) = self.direction.next(&mut nodes) {
            let slots = node.slots();
            if !self.wants_above && !slots.contains(self.direction.edge(window)) {
                break;
            }
            if let Some(slot) = self.inside(node, window.intersection(slots)) {
                return Some(slot);
            }
            window = self.direction.beyond(window, slots);
        }
        (!self.wants_above && !window.is_empty()).then(|| self.direction.edge(window))
    }

    /// `window` is inside `node`, and not empty.
    #[inline]
    fn inside(self, node: &Node, window: Window) -> Option<Slot> {
        let throughout =
            |is_above| (is_above == self.wants_above).then(|| self.direction.edge(window));
        match &node.body {
            Body::Page(page) => {
                let number = PageNumber::of(node.first);
                let above = page.above(self.resource, self.limit);
                let found = number.bits(window) & if self.wants_above { above } else { !above };
                (found != 0).then(|| number.slot(self.direction.first_bit(found)))
            }
            _ if !node.touched.contains(self.resource) => throughout(false),
            _ if self.limit == 0 && node.full.contains(self.resource) => throughout(true),
            Body::Branch(branch) => match self.limit.checked_sub(branch.covered(self.resource)) {
                Some(limit) => Probe { limit, ..self }.among(node.children_in(window), window),
                None => throughout(true),
            },
        }
    }
}

impl Node {
    /// The node at `link`, which is made or enlarged so that it contains `slots`.
    #[inline(always)]
    fn around(link: &mut Link, slots: Window) -> &mut Node {
        let node =
            link.get_or_insert_with(|| Node::new(slots.from, bits_around(slots.from, slots)));
        if !(node.contains(slots.from) && node.contains(Slot(slots.to.0 - 1))) {
            *node = Node::parent_of(node, bits_around(node.first, slots));
        }
        Arc::make_mut(node)
    }

    /// An empty node of this size around `slot`.
    #[cold]
    fn new(slot: Slot, bits: u32) -> Arc<Node> {
        let body = match bits {
            PAGE_BITS => Body::Page(Page::new(PageNumber::of(slot))),
            _ => Body::Branch(Branch::default()),
        };
        let shared_bits = u64::MAX.unbounded_shl(bits);
        Arc::new(Node {
            first: Slot(slot.0 & shared_bits),
            bits,
            shared_bits,
            touched: ResourceSet::EMPTY,
            full: ResourceSet::EMPTY,
            load: 0,
            reach: Reach::NONE,
            body,
        })
    }

    /// A node of this size whose only child is `child`.
    #[cold]
    fn parent_of(child: &Arc<Node>, bits: u32) -> Arc<Node> {
        let mut parent = Node::new(child.first, bits);
        let node = Arc::make_mut(&mut parent);
        node.touched = child.touched.clone();
        node.load = child.load;
        node.reach = child.reach;
        let digit = node.digit(child.first);
        if let Body::Branch(branch) = &mut node.body {
            branch.children[digit] = Some(child.clone());
        }
        parent
    }

    #[inline]
    fn contains(&self, slot: Slot) -> bool {
        slot.0 & self.shared_bits == self.first.0
    }

    #[inline]
    fn slots(&self) -> Window {
        let last = self.first.0 | !self.shared_bits;
        Window::new(self.first, last.saturating_add(1))
    }

    /// Which sixteenth of this branch `slot` is in.
    #[inline]
    fn digit(&self, slot: Slot) -> usize {
        digit(self.bits, slot)
    }

    /// The children that overlap `window`.
    fn children_in(&self, window: Window) -> impl DoubleEndedIterator<Item = &Node> {
        let window = window.intersection(self.slots());
        let candidates = match &self.body {
            Body::Branch(branch) if !window.is_empty() => {
                &branch.children[self.digit(window.from)..=self.digit(Slot(window.to.0 - 1))]
            }
            _ => &[],
        };
        let children = candidates.iter().filter_map(Option::as_deref);
        children.filter(move |child| child.slots().overlaps(window))
    }

    /// Notes some `slots` of a stay in the node at `link`, and below it. Tells whether that has filled
    /// a node for the stay's resource, in which case [`Node::find_full`] has to follow.
    fn insert_at(mut link: &mut Link, stay: &Stay, slots: Window) -> bool {
        loop {
            let node = Node::around(link, slots);
            node.touched.insert(stay.cell.resource);
            node.load += slots.length().0;
            node.reach = node.reach.merge(stay.reach);
            let branch = match &mut node.body {
                Body::Page(page) => return page.insert(stay) == u64::MAX,
                Body::Branch(branch) => branch,
            };
            if !is_in_one_sixteenth(node.bits, slots) {
                return branch.insert(node.bits, stay, slots);
            }
            link = &mut branch.children[digit(node.bits, slots.from)];
        }
    }

    /// Notes in which nodes `resource` is full, now that it is held during `slots`. Tells whether it is
    /// full in the node at `link`.
    #[inline(never)]
    fn find_full(link: &mut Link, resource: ResourceId, slots: Window) -> bool {
        let Some(node) = link.as_mut().map(Arc::make_mut) else { return false };
        let is_full = match &mut node.body {
            Body::Page(page) => page.busy(resource) == u64::MAX,
            Body::Branch(_) if fills(slots, node.bits) => true,
            Body::Branch(branch) => {
                let mut are_full = true;
                for (digit, part) in sixteenths(node.bits, slots) {
                    are_full &= Node::find_full(&mut branch.children[digit], resource, part);
                }
                are_full && branch.is_tiled(node.bits, resource)
            }
        };
        if is_full {
            node.full.insert(resource);
        }
        is_full
    }

    /// Removes those `slots` of a stay that are inside the node at `link`, and then the node itself
    /// if it is no longer needed. Tells whether the node's reach has shrunk.
    fn remove_at(link: &mut Link, stay: &Stay, slots: Window, entries: &Entries<'_>) -> bool {
        let Some(node) = link.as_mut().map(Arc::make_mut) else { return false };
        let has_shrunk = node.remove(stay, slots, entries);
        match &node.body {
            Body::Page(page) if page.is_empty() => *link = None,
            Body::Branch(branch) if branch.covers.is_empty() => {
                let mut children = branch.children.iter().flatten();
                if let (only, None) = (children.next(), children.next()) {
                    *link = only.cloned();
                }
            }
            _ => {}
        }
        has_shrunk
    }

    fn remove(&mut self, stay: &Stay, slots: Window, entries: &Entries<'_>) -> bool {
        let resource = stay.cell.resource;
        self.load -= slots.length().0;
        // On a resource with a capacity, others may still hold the same slots.
        let (is_touched, is_full, has_shrunk) = match &mut self.body {
            Body::Page(page) => {
                let has_shrunk =
                    page.remove(stay, entries) && self.reach.shrink(stay.reach, page.reaches());
                (page.busy(resource) != 0, page.busy(resource) == u64::MAX, has_shrunk)
            }
            Body::Branch(branch) => {
                let has_shrunk = branch.remove(self.bits, stay, slots, entries)
                    && self.reach.shrink(stay.reach, branch.reaches());
                let is_covered = branch.covered(resource) > 0;
                let is_below = branch.nodes().any(|child| child.touched.contains(resource));
                let is_tiled = self.full.contains(resource) && branch.is_tiled(self.bits, resource);
                (is_covered || is_below, is_covered || is_tiled, has_shrunk)
            }
        };
        if !is_touched {
            self.touched.remove(resource);
        }
        if !is_full && self.full.contains(resource) {
            self.full.remove(resource);
        }
        has_shrunk
    }

    fn load(&self, window: Window) -> u64 {
        match &self.body {
            _ if window.covers(self.slots()) => self.load,
            Body::Page(page) => page.load(window),
            Body::Branch(branch) => {
                let Length(slots) = window.intersection(self.slots()).length();
                let below: u64 = self.children_in(window).map(|child| child.load(window)).sum();
                below + slots * branch.covers.len() as u64
            }
        }
    }

    fn reach(&self, window: Window) -> Reach {
        match &self.body {
            _ if window.covers(self.slots()) => self.reach,
            Body::Page(page) => page.reach(window),
            Body::Branch(branch) => {
                let below = self.children_in(window).map(|child| child.reach(window));
                let covers = branch.covers.iter().map(|cover| cover.reach);
                below.chain(covers).fold(Reach::NONE, Reach::merge)
            }
        }
    }

    fn visit<B>(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        is_of_interest: &impl Fn(Reach) -> bool,
        visitor: &mut impl FnMut(Slot, Cell, Option<Window>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let is_unwanted = resources.is_some_and(|wanted| !wanted.overlaps(&self.touched));
        if is_unwanted || !is_of_interest(self.reach) {
            return ControlFlow::Continue(());
        }
        let branch = match &self.body {
            Body::Page(page) => return page.visit(window, resources, is_of_interest, visitor),
            Body::Branch(branch) => branch,
        };
        for cover in &branch.covers {
            // A long stay is noted in many nodes. It is visited in the first that the window has.
            if (cover.is_first || self.first <= window.from)
                && resources.is_none_or(|wanted| wanted.contains(cover.cell.resource))
            {
                visitor(self.first.max(window.from), cover.cell, None)?;
            }
        }
        let mut children = self.children_in(window);
        children.try_for_each(|child| child.visit(window, resources, is_of_interest, visitor))
    }
}

impl Branch {
    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.children.iter().filter_map(Option::as_deref)
    }

    fn reaches(&self) -> impl Iterator<Item = Reach> {
        self.nodes().map(|child| child.reach).chain(self.covers.iter().map(|cover| cover.reach))
    }

    /// Where the cover for `cell` is, or belongs.
    fn position_of(&self, cell: Cell) -> usize {
        let key = |cell: Cell| (cell.resource, cell.handle);
        self.covers.partition_point(|cover| key(cover.cell) < key(cell))
    }

    /// How many places of `resource` its covers take.
    #[inline]
    fn covered(&self, resource: ResourceId) -> u64 {
        let first = self.covers.partition_point(|cover| cover.cell.resource < resource);
        let own = self.covers[first..].iter().take_while(|cover| cover.cell.resource == resource);
        own.map(|cover| u64::from(cover.places)).sum()
    }

    /// Whether the children of a branch of this size leave no slot of `resource` free.
    fn is_tiled(&self, bits: u32, resource: ResourceId) -> bool {
        let is_filled = |child: &Link| {
            child
                .as_ref()
                .is_some_and(|it| it.bits + DIGIT_BITS == bits && it.full.contains(resource))
        };
        // Diaries fill from the front, so a gap is likeliest at the back.
        self.children.iter().rev().all(is_filled)
    }

    /// [`Node::insert_at`] for `slots` that are in several sixteenths of a branch of this size.
    #[inline(never)]
    fn insert(&mut self, bits: u32, stay: &Stay, slots: Window) -> bool {
        if fills(slots, bits) {
            let is_first = slots.from == stay.slots.from;
            let cover = Cover { cell: stay.cell, places: stay.places, reach: stay.reach, is_first };
            self.covers.insert(self.position_of(stay.cell), cover);
            return true;
        }
        let mut has_filled = false;
        for (digit, part) in sixteenths(bits, slots) {
            has_filled |= Node::insert_at(&mut self.children[digit], stay, part);
        }
        has_filled
    }

    /// Removes `slots` of a stay from a branch of this size. Tells whether its reach may have shrunk.
    fn remove(&mut self, bits: u32, stay: &Stay, slots: Window, entries: &Entries<'_>) -> bool {
        if fills(slots, bits) {
            self.covers.retain(|cover| cover.cell != stay.cell);
            return true;
        }
        let mut may_have_shrunk = false;
        for (digit, part) in sixteenths(bits, slots) {
            may_have_shrunk |= Node::remove_at(&mut self.children[digit], stay, part, entries);
        }
        may_have_shrunk
    }
}

/// The size of the smallest node that has both `slot` and `slots`.
#[cold]
fn bits_around(slot: Slot, slots: Window) -> u32 {
    let differing = (slot.0 ^ slots.from.0) | (slot.0 ^ (slots.to.0 - 1));
    let bits = (u64::BITS - differing.leading_zeros()).saturating_sub(PAGE_BITS);
    PAGE_BITS + bits.next_multiple_of(DIGIT_BITS)
}

/// Which sixteenth of a branch of this size `slot` is in.
#[inline]
fn digit(bits: u32, slot: Slot) -> usize {
    (slot.0 >> (bits - DIGIT_BITS)) as usize % FANOUT
}

/// Whether `slots` begin and end in the same sixteenth of a branch of this size.
#[inline]
fn is_in_one_sixteenth(bits: u32, slots: Window) -> bool {
    (slots.from.0 ^ (slots.to.0 - 1)) >> (bits - DIGIT_BITS) == 0
}

/// Whether `slots`, which are inside a node of this size, are all of its slots.
#[inline]
fn fills(slots: Window, bits: u32) -> bool {
    slots.length().0.unbounded_shr(bits) != 0
}

/// Cuts `slots`, which are inside a branch of this size, into their sixteenths of it.
#[inline]
fn sixteenths(bits: u32, mut slots: Window) -> impl Iterator<Item = (usize, Window)> {
    std::iter::from_fn(move || {
        let first = Some(slots.from).filter(|_| !slots.is_empty())?;
        let last = first.0 | !(u64::MAX << (bits - DIGIT_BITS));
        let part = slots.before(Slot(last.saturating_add(1)));
        slots.from = part.to;
        Some((digit(bits, first), part))
    })
}
