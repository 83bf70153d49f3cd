//! A rearrangement in the making: who has been seated, and who evicted, on top of the schedule.

use std::rc::Rc;

use smallvec::SmallVec;

use super::occupancy::{Occupancy, Stay};
use super::prospect::Prospect;
use super::{Budget, Solution};
use crate::model::Window;
use crate::schedule::{Assignment, Handle, ResourceId, ResourceSet};

/// Someone who needs a seat: an evicted appointment, or `None` for the newcomer.
pub(super) type Party = Option<Handle>;

pub(super) type Stays = SmallVec<[Stay; 8]>;

#[derive(Clone, Default)]
pub(super) struct Cascade {
    evicted: Vec<Handle>,
    /// The slots for which those held their resources.
    pub vacated: Vec<Window>,
    /// Nobody is evicted from one of these seats again.
    seated: Vec<(Rc<Prospect>, Assignment)>,
    /// The stays that go with those seats.
    stays: Vec<(ResourceId, Stay)>,
    /// The resources on which it differs from the schedule.
    pub touched: ResourceSet,
}

impl Cascade {
    /// Makes it the empty cascade, and keeps its memory.
    pub fn clear(&mut self) {
        self.evicted.clear();
        self.vacated.clear();
        self.seated.clear();
        self.stays.clear();
        self.touched = ResourceSet::EMPTY;
    }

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
        for entry in handles.iter().filter_map(|&handle| occupancy.view.schedule.entry(handle)) {
            entry.stays().for_each(|(resource, _)| self.touched.insert(resource));
            self.vacated.extend(entry.stays().next().map(|(_, slots)| slots));
        }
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
        let moves =
            occupancy.view.real_moves(seats().filter_map(|(party, seat)| Some((party?, seat))));
        Some(Solution { assignment: seats().find(|(party, _)| party.is_none())?.1, moves })
    }

    /// Who holds `resource` during `window`, in order. If the cascade has changed that, the answer
    /// is put together in `room`.
    #[inline]
    pub fn stays<'s>(
        &self,
        occupancy: &'s Occupancy<'_>,
        resource: ResourceId,
        window: Window,
        room: &'s mut Stays,
    ) -> &'s [Stay] {
        let stays = occupancy.stays(resource, window);
        if !self.touched.contains(resource) {
            return stays;
        }
        room.clear();
        room.extend_from_slice(stays);
        let seated = self
            .stays
            .iter()
            .filter(|(held, stay)| *held == resource && stay.slots.overlaps(window));
        self.amend(room, seated.map(|&(_, stay)| stay));
        room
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
