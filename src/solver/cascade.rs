//! A rearrangement in the making: who has been seated, and who evicted, on top of the schedule.

use std::rc::Rc;

use smallvec::SmallVec;

use super::budget::INDEX_STEPS;
use super::occupancy::{Occupancy, Stay};
use super::{Budget, Solution};
use crate::model::Window;
use crate::schedule::{Assignment, Demand, Handle, ResourceId, ResourceSet};

/// Someone who needs a seat: an evicted appointment, or `None` for the newcomer.
pub(super) type Party = Option<Handle>;

pub(super) type Stays = SmallVec<[Stay; 16]>;

/// What a party asks for, and what the schedule as it stands has to offer it.
pub(super) struct Prospect {
    pub demand: Demand,
    /// Those of its starts whose surroundings are loaded.
    pub starts: SmallVec<[Window; 2]>,
    /// The other appointments of its clients, around those starts.
    engagements: Vec<Stay>,
    pub free: Option<Assignment>,
}

impl Prospect {
    pub fn new(occupancy: &mut Occupancy<'_>, demand: Demand, budget: &mut Budget) -> Prospect {
        budget.spend(INDEX_STEPS * demand.starts.len());
        let mut starts = demand.starts.clone();
        for claim in &demand.claims {
            for starts in starts.iter_mut().filter(|starts| !starts.is_empty()) {
                let wanted = claim.footprints(*starts);
                let loaded = occupancy.load(wanted, &claim.resources, budget);
                if loaded != wanted {
                    *starts =
                        starts.before(claim.starts_meeting(wanted.not_before(loaded.to)).from);
                }
            }
        }
        starts.retain(|starts| !starts.is_empty());
        let engagements = occupancy.load_engagements(&demand, &starts, budget);
        Prospect { free: occupancy.view.free_seat(&demand), starts, engagements, demand }
    }
}

#[derive(Default)]
pub(super) struct Cascade {
    evicted: SmallVec<[Handle; 8]>,
    /// Nobody is evicted from one of these seats again.
    seated: SmallVec<[(Rc<Prospect>, Assignment); 8]>,
    /// The stays that go with those seats.
    stays: SmallVec<[(ResourceId, Stay); 8]>,
    /// The resources on which it differs from the schedule.
    pub touched: ResourceSet,
}

impl Cascade {
    pub fn seat(&mut self, prospect: Rc<Prospect>, seat: Assignment) {
        for (claim, resource) in prospect.demand.claims.iter().zip(seat.resources()) {
            self.stays.push((
                resource,
                Stay { slots: claim.footprint(seat.start), places: claim.places, mover: None },
            ));
            self.touched.insert(resource);
        }
        self.seated.push((prospect, seat));
    }

    pub fn evict(&mut self, occupancy: &Occupancy<'_>, handles: &[Handle]) {
        self.evicted.extend_from_slice(handles);
        let seats = handles
            .iter()
            .filter_map(|&handle| occupancy.view.schedule.entry(handle)?.assignment());
        seats.flat_map(Assignment::resources).for_each(|resource| self.touched.insert(resource));
    }

    pub fn moves(&self) -> usize {
        self.evicted.len()
    }

    /// How many of those who would keep their time do not.
    pub fn retimed(&self) -> usize {
        let is_retimed = |(prospect, seat): &&(Rc<Prospect>, Assignment)| {
            prospect.demand.keeps.is_some_and(|old| old.start != seat.start)
        };
        self.seated.iter().filter(is_retimed).count()
    }

    pub fn unseated(&self) -> SmallVec<[Party; 4]> {
        let everyone = [None].into_iter().chain(self.evicted.iter().copied().map(Some));
        everyone
            .filter(|&party| self.seated.iter().all(|(prospect, _)| prospect.demand.mover != party))
            .collect()
    }

    /// The solution, if the newcomer is seated. Everyone else has to be.
    pub fn solution(&self, occupancy: &Occupancy<'_>) -> Option<Solution> {
        let seats = || self.seated.iter().map(|(prospect, seat)| (prospect.demand.mover, *seat));
        // On a resource with a capacity, someone who was evicted may have got their own seat back.
        let has_moved = |&(handle, seat): &(Handle, Assignment)| {
            occupancy
                .view
                .schedule
                .entry(handle)
                .is_some_and(|entry| entry.assignment() != Some(seat))
        };
        let moves =
            seats().filter_map(|(party, seat)| Some((party?, seat))).filter(has_moved).collect();
        Some(Solution { assignment: seats().find(|(party, _)| party.is_none())?.1, moves })
    }

    /// Who holds `resource` during `window`, in order.
    pub fn stays(
        &self,
        occupancy: &Occupancy<'_>,
        resource: ResourceId,
        window: Window,
        budget: &mut Budget,
    ) -> Stays {
        let mut stays = Stays::from_slice(occupancy.stays(resource, window));
        budget.spend(1 + stays.len());
        if self.touched.contains(resource) {
            let seated = self
                .stays
                .iter()
                .filter(|(held, stay)| *held == resource && stay.slots.overlaps(window));
            self.amend(&mut stays, seated.map(|&(_, stay)| stay));
        }
        stays
    }

    /// When the clients of `prospect` are elsewhere, in order.
    pub fn engagements(&self, prospect: &Prospect, budget: &mut Budget) -> Stays {
        let mut stays = Stays::from_slice(&prospect.engagements);
        budget.spend(stays.len() + self.seated.len());
        let others = self
            .seated
            .iter()
            .filter(|(other, _)| other.demand.terms.shares_a_client(&prospect.demand.terms));
        let stay = |(other, seat): &(Rc<Prospect>, Assignment)| Stay {
            slots: Window::at(seat.start, other.demand.main().length),
            places: 1,
            mover: None,
        };
        self.amend(&mut stays, others.map(stay));
        stays
    }

    /// Takes the evicted out of `stays`, and puts the `seated` in.
    fn amend(&self, stays: &mut Stays, seated: impl Iterator<Item = Stay>) {
        stays.retain(|stay| stay.mover.is_none_or(|handle| !self.evicted.contains(&handle)));
        stays.extend(seated);
        stays.sort_by_key(|stay| stay.slots.from);
    }
}
