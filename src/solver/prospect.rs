//! What one party in a cascade asks for, and what the schedule as it stands has to offer it.

use std::cell::RefCell;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Budget;
use super::budget::INDEX_STEPS;
use super::occupancy::{Occupancy, Stay};
use crate::model::Window;
use crate::schedule::{Assignment, Claim, Demand, ResourceId, ResourceSet, Step};

/// Windows in which more seats than this are taken are read at once, and only as far as is
/// affordable. All others are read as their resources come up.
const CROWDED: u64 = 65_536;

/// After so many reads a search is likely to need every resource, and reads them all together.
const SPARING_READS: usize = 24;

type Starts = SmallVec<[Window; 2]>;

pub(super) struct Prospect {
    pub demand: Demand,
    /// Those of its starts that are searched.
    pub starts: Starts,
    /// Of those, the ones at which each group of its resources is open.
    open: SmallVec<[(ResourceSet, Starts); 1]>,
    /// The other appointments of its clients, around those starts.
    pub engagements: Vec<Stay>,
    pub free: Option<Assignment>,
    /// Its resources that have not been read around those starts yet.
    unread: RefCell<ResourceSet>,
}

/// All that decides which seats suit someone who has no other engagements.
type Kind = (Starts, SmallVec<[Claim; 1]>, Option<Step>);

/// The different things that the parties of a search ask for. Those who ask for the same, and have
/// no other engagements, are interchangeable.
#[derive(Default)]
pub(super) struct Kinds {
    /// Whether each has a free seat.
    known: HashMap<Kind, bool>,
    engaged: usize,
}

impl Kinds {
    /// How many there are. One who has engagements counts several times, as those make for many more
    /// ways.
    pub fn variety(&self) -> u64 {
        (self.known.len() + 4 * self.engaged) as u64
    }
}

impl Prospect {
    pub fn new(
        occupancy: &mut Occupancy<'_>,
        demand: Demand,
        kinds: &mut Kinds,
        budget: &mut Budget,
    ) -> Prospect {
        let (view, main, mut starts) = (occupancy.view, demand.main(), demand.starts.clone());
        let resources = demand.resources();
        let hull = main.footprints(Window::hull_of(&starts));
        if view.schedule.tree().load(hull) > CROWDED {
            for starts in &mut starts {
                let wanted = main.footprints(*starts);
                let loaded = occupancy.load(wanted, &resources, budget);
                if loaded != wanted {
                    *starts = starts.before(main.starts_meeting(wanted.not_before(loaded.to)).from);
                }
            }
            starts.retain(|starts| !starts.is_empty());
        }
        let groups =
            view.schedule.open_alike(&resources, main.footprints(Window::hull_of(&starts)));
        let open = groups.into_iter().filter_map(|group| {
            let one = group.first()?;
            let open =
                starts.iter().flat_map(|&starts| occupancy.open_starts(main, one, starts, budget));
            Some((group, open.collect()))
        });
        let open = open.collect();

        let engagements = occupancy.load_engagements(&demand, &starts, budget);
        let mut find_free = || {
            budget.spend(INDEX_STEPS * demand.starts.len());
            view.free_seat(&demand)
        };
        let free = if engagements.is_empty() && starts == demand.starts {
            let kind = (starts.clone(), demand.claims.clone(), demand.terms.step());
            let has_free_seat = kinds.known.entry(kind).or_insert(true);
            let free = has_free_seat.then(find_free).flatten();
            *has_free_seat = free.is_some();
            free
        } else {
            kinds.engaged += 1;
            find_free()
        };
        Prospect { demand, starts, open, engagements, free, unread: resources.into() }
    }

    /// Makes sure that `occupancy` knows who holds `resources` around its starts, unless the budget
    /// runs out.
    #[inline]
    pub fn read(
        &self,
        occupancy: &mut Occupancy<'_>,
        resources: &ResourceSet,
        budget: &mut Budget,
    ) {
        let mut unread = self.unread.borrow_mut();
        if unread.overlaps(resources) {
            let wanted = if occupancy.reads() < SPARING_READS {
                &*unread & resources
            } else {
                unread.clone()
            };
            for &starts in &self.starts {
                occupancy.load_all(self.demand.main().footprints(starts), &wanted, budget);
            }
            *unread -= &wanted;
        }
    }

    /// Those of its starts at which `resource` is open, in order.
    #[inline]
    pub fn open_starts(&self, resource: ResourceId) -> &[Window] {
        let group = self.open.iter().find(|(group, _)| group.contains(resource));
        group.map_or(&[], |(_, starts)| starts)
    }
}
