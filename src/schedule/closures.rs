//! The closures, in one layer for each name. A seat is closed if any layer has it.
//!
//! ```text
//! "christmas"        ....####....      everybody
//! "leave"            ..#######...      Ana
//! Ana is closed      ..#######...      and, with "leave" lifted,  ....####....
//! ```

use std::sync::Arc;

use imbl::OrdMap;

use super::{ResourceSet, Schedule, SeatSet};
use crate::model::{ClosureName, Resource, Window};

/// A stretch of time in which the same resources are closed under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closure {
    /// When.
    pub window: Window,
    /// The closed resources.
    pub resources: Vec<Resource>,
    /// What it is [called](crate::Request::close_named), if anything.
    pub name: Option<ClosureName>,
}

/// The resource after the last stands for those that are yet to be added.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closures {
    /// None is empty.
    layers: OrdMap<Option<ClosureName>, Arc<SeatSet>>,
    /// All layers together, which is what searches ask about.
    all: Arc<SeatSet>,
}

impl Closures {
    pub fn new(layers: impl IntoIterator<Item = (Option<ClosureName>, SeatSet)>) -> Closures {
        let mut closures = Closures::default();
        for (name, seats) in layers {
            Arc::make_mut(&mut closures.all).extend(&seats);
            closures.edit(name, |layer| layer.extend(&seats));
        }
        closures
    }

    pub fn layers(&self) -> impl Iterator<Item = (Option<&ClosureName>, &SeatSet)> {
        self.layers.iter().map(|(name, layer)| (name.as_ref(), &**layer))
    }

    /// Replaces what one layer has of `resources` during `period` with `windows`, which may also
    /// lie outside it.
    pub fn replace(
        &mut self,
        name: Option<&ClosureName>,
        resources: &ResourceSet,
        period: Window,
        windows: &[Window],
    ) {
        let close = |seats: &mut SeatSet| {
            windows.iter().for_each(|&window| seats.insert(window, resources))
        };
        self.edit(name.cloned(), |layer| {
            layer.remove(period, resources);
            close(layer);
        });
        let all = Arc::make_mut(&mut self.all);
        if !period.is_empty() {
            all.remove(period, resources);
            let remaining = self.layers.values().flat_map(|layer| layer.blocks(period));
            remaining.for_each(|block| all.insert(block.window, &(&block.resources & resources)));
        }
        close(all);
    }

    /// Makes the same change to every layer that has anything in `window`. It must commute with
    /// taking their union.
    pub fn update(&mut self, window: Window, change: impl Fn(&mut ResourceSet)) {
        let touched = self.layers.iter().filter(|(_, layer)| layer.blocks(window).next().is_some());
        for name in touched.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
            self.edit(name, |layer| layer.update(window, &change));
        }
        Arc::make_mut(&mut self.all).update(window, change);
    }

    fn edit(&mut self, name: Option<ClosureName>, change: impl FnOnce(&mut SeatSet)) {
        let mut layer = self.layers.remove(&name).unwrap_or_default();
        change(Arc::make_mut(&mut layer));
        if !layer.hull().is_empty() {
            self.layers.insert(name, layer);
        }
    }
}

impl Schedule {
    /// The closures that overlap `window`, cut to it, by their beginnings and then by name. Opening
    /// hours are not among them.
    pub fn closures(&self, window: impl Into<Window>) -> Vec<Closure> {
        let (window, mut closures) = (window.into(), Vec::<Closure>::new());
        for (name, layer) in self.closures.layers() {
            for block in layer.blocks(window) {
                let resources = self.catalog.names(&(&block.resources & self.catalog.in_service()));
                match closures.last_mut() {
                    _ if resources.is_empty() => {}
                    Some(last)
                        if (last.window.to, &last.resources, last.name.as_ref())
                            == (block.window.from, &resources, name) =>
                    {
                        last.window.to = block.window.to
                    }
                    _ => closures.push(Closure {
                        window: block.window,
                        resources,
                        name: name.cloned(),
                    }),
                }
            }
        }
        closures.sort_by_key(|closure| closure.window.from);
        closures
    }

    /// The stretches of `window` that have been [opened](crate::Request::open) for a resource,
    /// or for any member of a group, whatever its hours say.
    pub fn extra_hours(
        &self,
        resource: impl Into<Resource>,
        window: impl Into<Window>,
    ) -> Vec<Window> {
        let members = self.catalog.meant_by(&resource.into());
        let blocks = self.catalog.extra_hours().blocks(window.into());
        let opened = blocks.filter(|block| block.resources.overlaps(&members));
        Window::joined(opened.map(|block| block.window).collect(), 0)
    }

    /// The seats that are closed, under any name.
    #[inline]
    pub(crate) fn closed(&self) -> &SeatSet {
        &self.closures.all
    }

    /// The seats that are closed under this name.
    pub(crate) fn closed_as(&self, name: &ClosureName) -> Option<&SeatSet> {
        self.closures.layers.get(&Some(name.clone())).map(|layer| &**layer)
    }
}
