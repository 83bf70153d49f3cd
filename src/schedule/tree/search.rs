//! Questions to the tree. Each costs the tree's height, plus what it lists.

use std::ops::ControlFlow;

use super::{Cell, Node, Reach, Tree};
use crate::model::{Slot, Window};
use crate::schedule::{Assignment, Direction, ResourceId, ResourceSet};

impl Tree {
    /// The first slot of `window` in which one of `resources` is not taken, with the lowest such resource.
    pub fn first_untaken(
        &self,
        window: Window,
        resources: &ResourceSet,
        direction: Direction,
    ) -> Option<Assignment> {
        if window.is_empty() {
            None
        } else {
            self.around(window).first_untaken(window, resources, direction)
        }
    }

    /// Whether `resource` is taken in any slot of `window`.
    pub fn is_taken(&self, resource: ResourceId, window: Window) -> bool {
        !window.is_empty() && self.around(window).is_taken(resource, window)
    }

    /// The resources that are taken in any slot of `window`.
    pub fn taken(&self, window: Window) -> ResourceSet {
        let mut resources = ResourceSet::EMPTY;
        self.around(window).split(window, &mut |node, is_inside| {
            resources |= if is_inside { node.touched() } else { node.covered() };
        });
        resources
    }

    /// Reports resources with slots throughout which they are taken, until all of `window` is told.
    pub fn each_taken(&self, window: Window, mut report: impl FnMut(Window, &ResourceSet)) {
        self.around(window).each_taken(window, &mut report);
    }

    /// How many seats of `window` are taken.
    pub fn load(&self, window: Window) -> u64 {
        let mut load = 0;
        self.around(window).split(window, &mut |node, is_inside| {
            let shared = window.intersection(node.slots()).length().0;
            load += if is_inside { node.load } else { shared * node.cells.len() as u64 };
        });
        load
    }

    /// How far those who sit in `window` could move. It is exact for the plain ones, and for the
    /// choosy ones may be too wide.
    pub fn reach(&self, window: Window) -> Reach {
        let mut reach = Reach::NONE;
        self.around(window).split(window, &mut |node, is_inside| {
            if is_inside {
                reach = reach.merge(node.reach);
            } else if !node.cells.is_empty() {
                reach.choosy = reach.choosy.hull(node.reach.choosy);
            }
        });
        reach
    }

    /// Visits in order of time, and once for each resource, the appointments on `resources`
    /// (`None`: on any) that overlap `window`.
    /// It skips the nodes whose reach fails `is_of_interest`.
    ///
    /// The visitor also gets the first slot of the appointment that is inside `window`.
    pub fn visit<B>(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        is_of_interest: impl Fn(Reach) -> bool,
        mut visitor: impl FnMut(Slot, Cell) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if window.is_empty() {
            return ControlFlow::Continue(());
        }
        self.around(window).visit(window, resources, &is_of_interest, &mut visitor)
    }
}

impl Node {
    /// `window` must be inside this node, and not empty.
    fn first_untaken(
        &self,
        window: Window,
        resources: &ResourceSet,
        direction: Direction,
    ) -> Option<Assignment> {
        let resource = resources.first_outside(&self.full)?;
        let Some(branch) = &self.branch else { return Some(Assignment::new(self.first, resource)) };
        let uncovered;
        let resources = if branch.covered.is_empty() {
            resources
        } else {
            uncovered = resources - &branch.covered;
            &uncovered
        };
        let (mut rest, mut children) = (window, self.children_in(window));
        while let Some(child) = direction.next(&mut children) {
            let slots = child.slots();
            if !slots.contains(direction.edge(rest)) {
                break;
            }
            if let Some(seat) = child.first_untaken(rest.intersection(slots), resources, direction)
            {
                return Some(seat);
            }
            rest = direction.beyond(rest, slots);
        }
        // Where there is no child, only this node's own cells take anything.
        let resource = resources.first().filter(|_| !rest.is_empty())?;
        Some(Assignment::new(direction.edge(rest), resource))
    }

    fn is_taken(&self, resource: ResourceId, window: Window) -> bool {
        self.touched().contains(resource)
            && (self.covered().contains(resource)
                || self.children_in(window).any(|child| child.is_taken(resource, window)))
    }

    fn each_taken(&self, window: Window, report: &mut impl FnMut(Window, &ResourceSet)) {
        report(self.slots(), self.covered());
        for child in self.children_in(window) {
            match child.branch {
                Some(_) => child.each_taken(window, report),
                None => report(Window::at(child.first, 1), &child.full),
            }
        }
    }

    /// Reports the largest nodes inside `window`, and those above them that are partly inside.
    fn split(&self, window: Window, report: &mut impl FnMut(&Node, bool)) {
        if window.is_empty() {
            return;
        }
        let is_inside = window.covers(self.slots());
        report(self, is_inside);
        if !is_inside {
            for child in self.children_in(window) {
                match child.branch {
                    Some(_) => child.split(window, report),
                    None => report(child, true),
                }
            }
        }
    }

    fn visit<B>(
        &self,
        window: Window,
        resources: Option<&ResourceSet>,
        is_of_interest: &impl Fn(Reach) -> bool,
        visitor: &mut impl FnMut(Slot, Cell) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if !is_of_interest(self.reach)
            || resources.is_some_and(|wanted| !wanted.overlaps(self.touched()))
        {
            return ControlFlow::Continue(());
        }
        // A long appointment has many cells: the one that counts is its first inside the window.
        let counts = |cell: &Cell| cell.is_first || self.first <= window.from;
        let mut offer = |cell: &Cell| visitor(self.first.max(window.from), *cell);
        match resources.map(|resources| resources & self.covered()) {
            // Each of a few resources is quicker to find by itself.
            Some(few) if few.len() * 8 < self.cells.len() => {
                for resource in few.iter() {
                    let first = self.cells.partition_point(|cell| cell.resource < resource);
                    let cells = self.cells[first..].iter();
                    let cells = cells.take_while(|cell| cell.resource == resource);
                    cells.filter(|cell| counts(cell)).try_for_each(&mut offer)?;
                }
            }
            wanted => {
                let is_wanted = |cell: &&Cell| {
                    wanted.as_ref().is_none_or(|wanted| wanted.contains(cell.resource))
                };
                self.cells
                    .iter()
                    .filter(|cell| counts(cell) && is_wanted(cell))
                    .try_for_each(offer)?;
            }
        }
        self.children_in(window)
            .try_for_each(|child| child.visit(window, resources, is_of_interest, visitor))
    }
}
