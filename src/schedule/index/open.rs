//! When resources are open, whether anyone has taken them or not.
//!
//! Three things decide that: the opening hours in the catalog, the extra hours that were added to
//! them, and the closures. Searches need the result as bits, so that is worked out once for each
//! page and then cached. Resources with different hours therefore cost a search no more than
//! resources with the same hours.

use std::iter;

use triomphe::Arc;

use super::Closures;
use crate::model::{Timetable, Window};
use crate::schedule::{
    Amendment, Catalog, PageNumber, ResourceId, ResourceSet, SeatSet, TILE_RESOURCES,
};
use crate::sync::Mutex;

/// The most pages in the cache. With slots of a quarter hour that is nearly two years.
const CACHED_PAGES: usize = 1024;

/// Where there are many resources, fewer pages are cached, so that they take 2 MiB at most.
const CACHED_WORDS: usize = 1 << 17;

#[derive(Clone, Default)]
pub(crate) struct OpenTime {
    closures: Closures,
    /// When resources are open whatever their hours say. As with closures, the resource after the
    /// last stands for those that are yet to be added.
    extra_hours: SeatSet,
    /// Each page has one place here, which it shares with others. Clones share the cache until one
    /// of them is amended.
    cache: Arc<Mutex<Vec<Option<Arc<OpenPage>>>>>,
}

/// The slots of one page in which each resource in service is not open.
pub(crate) struct OpenPage {
    number: PageNumber,
    /// A buffer may lie in these slots, but an appointment itself may not.
    pub outside_hours: Words,
    /// Not even a buffer may lie in these.
    pub closed: Words,
    /// Whether a closure or some extra hours begin or end in this page.
    pub has_changes: bool,
}

/// A word for each resource.
pub(crate) enum Words {
    /// All resources have the same.
    Uniform(u64),
    Tiles(Vec<[u64; TILE_RESOURCES]>),
}

impl Words {
    #[inline]
    pub fn uniform(&self) -> Option<u64> {
        if let Words::Uniform(word) = self { Some(*word) } else { None }
    }

    #[inline(always)]
    pub fn tile(&self, number: usize) -> [u64; TILE_RESOURCES] {
        match self {
            Words::Uniform(word) => [*word; _],
            Words::Tiles(tiles) => tiles.get(number).copied().unwrap_or_default(),
        }
    }

    /// Lets `change` alter the word of each of `resources`.
    fn update(&mut self, resources: &ResourceSet, catalog: &Catalog, change: impl Fn(&mut u64)) {
        if let Words::Uniform(word) = self {
            if catalog.in_service().is_subset(resources) {
                return change(word);
            }
            *self =
                Words::Tiles(vec![[*word; _]; catalog.resources().len().div_ceil(TILE_RESOURCES)]);
        }
        if let Words::Tiles(tiles) = self {
            for resource in resources.iter() {
                tiles.as_flattened_mut().get_mut(resource.index()).into_iter().for_each(&change);
            }
        }
    }
}

impl OpenTime {
    pub fn new(closures: Closures, extra_hours: SeatSet) -> OpenTime {
        OpenTime { closures, extra_hours, cache: Arc::default() }
    }

    #[inline]
    pub fn closures(&self) -> &Closures {
        &self.closures
    }

    pub fn extra_hours(&self) -> &SeatSet {
        &self.extra_hours
    }

    /// Follows an amendment. `catalog` is as it was before that.
    pub fn amend(&mut self, amendment: &Amendment, catalog: &Catalog) {
        self.cache = Arc::default();
        match amendment {
            Amendment::Close(named, window) => {
                self.closures.replace(None, &catalog.or_all(named), Window::NONE, &[*window])
            }
            Amendment::SetClosures(name, named, period, windows) => {
                self.closures.replace(Some(name.clone()), &catalog.or_all(named), *period, windows)
            }
            Amendment::Reopen(named, window) => {
                let resources = catalog.or_all(named);
                self.closures.update(*window, |closed| *closed -= &resources);
            }
            Amendment::Open(named, window) => {
                self.extra_hours.insert(*window, &catalog.or_all(named))
            }
            Amendment::Forget(before) => self
                .update(Window::ALL.before(*before), |resources| *resources = ResourceSet::EMPTY),
            Amendment::AddResource(name) | Amendment::SetGroup(name, _)
                if catalog.id(name).is_none() =>
            {
                // The new name takes the number that stood for "those yet to be added", and inherits
                // what held for them. The next number stands for them from now on.
                let count = catalog.resources().len();
                if let [Some(new), Some(next)] = [count, count + 1].map(ResourceId::new) {
                    self.update(Window::ALL, |resources| {
                        if resources.contains(new) {
                            resources.insert(next)
                        }
                    });
                }
            }
            _ => {}
        }
    }

    fn update(&mut self, window: Window, change: impl Fn(&mut ResourceSet)) {
        self.closures.update(window, &change);
        self.extra_hours.update(window, &change);
    }

    /// The words for one page. `None` means that everything is always open.
    #[inline]
    pub fn page(&self, number: PageNumber, catalog: &Catalog) -> Option<Arc<OpenPage>> {
        let is_ever_shut = catalog.calendar_settings().is_some() || !self.closures.all().is_empty();
        is_ever_shut.then(|| self.cached_page(number, catalog))
    }

    fn cached_page(&self, number: PageNumber, catalog: &Catalog) -> Arc<OpenPage> {
        let places = (CACHED_WORDS / catalog.resources().len().max(1)).clamp(4, CACHED_PAGES);
        let place = (number.index() % places as u64) as usize;
        let cached = self.cache.lock().get(place).cloned().flatten();
        cached.filter(|page| page.number == number).unwrap_or_else(|| {
            // The lock is not held meanwhile, so that no other thread's query has to wait.
            let page = Arc::new(self.work_out(number, catalog));
            let mut cache = self.cache.lock();
            cache.resize(places, None);
            cache[place] = Some(page.clone());
            page
        })
    }

    fn work_out(&self, number: PageNumber, catalog: &Catalog) -> OpenPage {
        let slots = number.slots();
        let mut outside_hours = Words::Uniform(0);
        for (timetable, resources) in catalog.timetables() {
            let open = runs(timetable, slots).fold(0, |open, run| open | number.bits(run));
            outside_hours.update(&resources, catalog, |word| *word = !open);
        }
        for block in self.extra_hours.blocks(slots) {
            outside_hours
                .update(&block.resources, catalog, |word| *word &= !number.bits(block.window));
        }
        let mut closed = Words::Uniform(0);
        for block in self.closures.all().blocks(slots) {
            closed.update(&block.resources, catalog, |word| *word |= number.bits(block.window));
        }
        let changes = |seats: &SeatSet| !seats.around(slots.from).0.covers(slots);
        OpenPage {
            number,
            outside_hours,
            closed,
            has_changes: changes(&self.extra_hours) || changes(self.closures.all()),
        }
    }
}

/// The stretches of `window` that `timetable` leaves open, in order. Neighbours may touch. Without
/// a timetable, all of the window is open.
pub(crate) fn runs(
    timetable: Option<&dyn Timetable>,
    mut window: Window,
) -> impl Iterator<Item = Window> {
    iter::from_fn(move || {
        let rest = Some(window).filter(|window| !window.is_empty())?;
        let run = timetable.map_or(Some(rest), |timetable| timetable.first_open(rest))?;
        window.from = run.to;
        Some(run)
    })
}
