//! The closures, in one layer for each name. A seat is closed if any layer has it.
//!
//! ```text
//! "christmas"        ....####....      everybody
//! "leave"            ..#######...      Ana
//! Ana is closed      ..#######...      and, with "leave" lifted,  ....####....
//! ```

use std::collections::BTreeSet;

use imbl::OrdMap;

use crate::model::{ClosureName, Window};
use crate::schedule::{Block, Intervals, ResourceSet, SeatSet};

/// The name of a layer. Closures without a name have a layer too.
type Name = Option<ClosureName>;

/// The resource after the last stands for those that are yet to be added.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closures {
    /// None is empty.
    layers: OrdMap<Name, SeatSet>,
    /// The hull of each layer, so that a change has to look only at the layers near it.
    hulls: Intervals<Name, ()>,
    /// All layers together, which is what searches ask about.
    all: SeatSet,
}

impl Closures {
    pub fn new(layers: impl IntoIterator<Item = (Name, SeatSet)>) -> Closures {
        let mut closures = Closures::default();
        for (name, seats) in layers {
            closures.all.extend(&seats);
            closures.edit(name, |layer| layer.extend(&seats));
        }
        closures
    }

    /// The seats that are closed, under any name.
    #[inline]
    pub fn all(&self) -> &SeatSet {
        &self.all
    }

    /// The seats that are closed under this name.
    pub fn named(&self, name: &ClosureName) -> Option<&SeatSet> {
        self.layers.get(&Some(name.clone()))
    }

    /// The layers whose hull overlaps `window`, in the order of their names.
    pub fn layers(&self, window: Window) -> impl Iterator<Item = (Name, &SeatSet)> {
        let mut names = BTreeSet::new();
        self.hulls.overlapping(window, |name, ()| _ = names.insert(name.clone()));
        names.into_iter().filter_map(|name| Some((name.clone(), self.layers.get(&name)?)))
    }

    /// Replaces what one layer has of `resources` during `period` with `windows`, which may also
    /// lie outside it.
    pub fn replace(
        &mut self,
        name: Name,
        resources: &ResourceSet,
        period: Window,
        windows: &[Window],
    ) {
        let layer = self.layers.get(&name);
        let lifted = layer.into_iter().flat_map(|layer| layer.blocks(period));
        let lifted = lifted.filter(|block| block.resources.overlaps(resources));
        let lifted = Window::joined(lifted.map(|block| block.window).collect(), 0);
        self.edit(name, |layer| {
            layer.remove(period, resources);
            windows.iter().for_each(|&window| layer.insert(window, resources));
        });
        for window in lifted {
            // Other layers may close some of the same seats.
            let layers = self.layers(window);
            let remaining: Vec<Block> =
                layers.flat_map(|(_, layer)| layer.blocks(window)).collect();
            self.all.remove(window, resources);
            for block in remaining {
                self.all.insert(block.window, &(&block.resources & resources));
            }
        }
        windows.iter().for_each(|&window| self.all.insert(window, resources));
    }

    /// Makes the same change to every layer that has anything in `window`. It must commute with
    /// taking their union.
    pub fn update(&mut self, window: Window, change: impl Fn(&mut ResourceSet)) {
        let touched =
            self.layers(window).filter(|(_, layer)| layer.blocks(window).next().is_some());
        for name in touched.map(|(name, _)| name).collect::<Vec<_>>() {
            self.edit(name, |layer| layer.update(window, &change));
        }
        self.all.update(window, change);
    }

    fn edit(&mut self, name: Name, change: impl FnOnce(&mut SeatSet)) {
        let layer = self.layers.entry(name.clone()).or_default();
        let old_hull = layer.hull();
        change(layer);
        let hull = layer.hull();
        if hull != old_hull {
            self.hulls.remove(old_hull, name.clone());
            self.hulls.insert(hull, name.clone(), ());
        }
        if hull.is_empty() {
            self.layers.remove(&name);
        }
    }
}
