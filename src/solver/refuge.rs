//! Finds an evicted party a seat that is free in a cascade, so that it evicts nobody in turn.
//!
//! It is quick rather than complete: a seat that it misses is among the ways that are listed next.

use smallvec::SmallVec;

use super::Budget;
use super::budget::INDEX_STEPS;
use super::ways::{Extent, Ways};
use crate::model::{Length, Prefer, Slot, Window};
use crate::schedule::{Assignment, Claim, Direction, ResourceSet};

/// How many starts are tried one by one.
const STARTS: usize = 32;

/// The resources that the cascade has touched must have been read.
impl Ways<'_, '_> {
    /// A seat in the room that the cascade has made if there is one, as that leaves the rest of the
    /// schedule as loose as it was.
    pub fn refuge(self, budget: &mut Budget) -> Option<Assignment> {
        (self.at_its_time(budget))
            .or_else(|| self.in_vacated_room(budget))
            .or_else(|| self.elsewhere(budget))
    }

    /// A seat at the time that the party would keep.
    pub fn at_its_time(self, budget: &mut Budget) -> Option<Assignment> {
        let start = self.prospect.demand.keeps?.start;
        self.prospect.starts.iter().find(|starts| starts.contains(start))?;
        self.at(start, budget)
    }

    fn in_vacated_room(self, budget: &mut Budget) -> Option<Assignment> {
        let (view, prospect, direction) = (self.occupancy.view, self.prospect, self.direction());
        let demand = &prospect.demand;
        // On its own, a claim finds nothing new on the resources that are untouched.
        if let ([claim], []) = (&demand.claims[..], &prospect.engagements[..]) {
            let touched = claim.on(&claim.resources & &self.cascade.touched);
            return self.first(&[touched], &prospect.starts, budget);
        }
        let vacated = self.cascade.vacated.iter().map(|&slots| demand.main().starts_meeting(slots));
        let (vacated, mut tried) = (Window::joined(vacated.collect(), 0), 0);
        let mut near = vacated
            .iter()
            .flat_map(|&near| prospect.starts.iter().map(move |starts| starts.intersection(near)));
        while let Some(mut starts) = direction.next(&mut near) {
            while let Some(start) =
                view.schedule.catalog().first_on_step(demand.terms.step(), starts, direction)
                && tried < STARTS
            {
                let is_tried = demand.keeps.is_some_and(|old| old.start == start);
                if !is_tried && let Some(seat) = self.at(start, budget) {
                    return Some(seat);
                }
                (starts, tried) =
                    (direction.beyond(starts, Window::at(start, Length::ONE)), tried + 1);
            }
        }
        None
    }

    /// A seat that was free before the cascade, on resources that it has not touched.
    fn elsewhere(self, budget: &mut Budget) -> Option<Assignment> {
        let (demand, touched) = (&self.prospect.demand, &self.cascade.touched);
        let mut free = self.prospect.free?;
        if free.resources().any(|resource| touched.contains(resource)) {
            if let Some(seat) = self.at(free.start, budget) {
                return Some(seat);
            }
            budget.spend(INDEX_STEPS * demand.starts.len());
            let mut untouched = demand.clone();
            untouched.claims.iter_mut().for_each(|claim| claim.resources -= touched);
            free = self.occupancy.view.free_seat(&untouched)?;
        }
        let slots = Window::at(free.start, demand.main().length);
        let is_busy = !demand.terms.clients().is_empty()
            && self
                .cascade
                .engagements(self.prospect, budget)
                .iter()
                .any(|stay| stay.slots.overlaps(slots));
        (!is_busy).then_some(free)
    }

    /// A seat at `start`. Of the untouched resources, the index tells which are free.
    fn at(self, start: Slot, budget: &mut Budget) -> Option<Assignment> {
        let (demand, touched) = (&self.prospect.demand, &self.cascade.touched);
        budget.spend(INDEX_STEPS / 4);
        let free = self.occupancy.view.schedule.free_for_each(&demand.claims, start);
        let narrow = |(index, (claim, free)): (usize, (&Claim, ResourceSet))| {
            // So many are enough, whichever the other claims take.
            let mut resources: ResourceSet =
                (&free - touched).iter().take(demand.claims.len()).collect();
            let own = demand.keeps.and_then(|old| old.resource(index));
            own.into_iter().filter(|&own| free.contains(own)).for_each(|own| resources.insert(own));
            resources |= &(&claim.resources & touched);
            claim.on(resources)
        };
        let claims: SmallVec<[_; 2]> =
            demand.claims.iter().zip(free).enumerate().map(narrow).collect();
        self.first(&claims, &[Window::at(start, Length::ONE)], budget)
    }

    /// The seat at the most preferred of `starts` that serves `claims` and evicts nobody.
    fn first(self, claims: &[Claim], starts: &[Window], budget: &mut Budget) -> Option<Assignment> {
        let (direction, mut best) = (self.direction(), None::<Assignment>);
        self.list(claims, starts, Extent::Free, budget, &mut |way, _| {
            let start = direction.edge(way.starts);
            if best.is_none_or(|best| direction.rank(start) < direction.rank(best.start)) {
                best = way.at(start);
            }
        });
        best
    }

    fn direction(self) -> Direction {
        let is_latest = self.prospect.demand.prefer == Prefer::Latest;
        if is_latest { Direction::Backward } else { Direction::Forward }
    }
}
