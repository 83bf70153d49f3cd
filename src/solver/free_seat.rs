//! Chooses among the seats that a demand could take without moving anyone.

use smallvec::SmallVec;

use super::View;
use crate::model::{Length, Prefer, Slot, Window};
use crate::schedule::{
    Assignment, Demand, Direction, OPENINGS, ResourceId, ResourceSet, Workloads,
};

impl View<'_> {
    /// The free seat that `demand` prefers, if it admits any.
    pub fn free_seat(&self, demand: &Demand) -> Option<Assignment> {
        let seat = match demand.prefer {
            Prefer::Earliest => self.first_seat(demand, Window::ALL, Direction::Forward)?,
            Prefer::Latest => self.first_seat(demand, Window::ALL, Direction::Backward)?,
            Prefer::Spread => self.spread(demand)?,
        };
        let seat = if demand.main().is_one_slot() { seat } else { self.snuggest(demand, seat) };
        Some(demand.keeps.map_or(seat, |old| {
            self.choose_again(demand, seat, |index, free| {
                old.resource(index).filter(|&own| free.contains(own))
            })
        }))
    }

    /// `seat`, on the resources that have the least to do, if `workloads` are kept.
    #[inline]
    pub fn least_busy(
        &self,
        demand: &Demand,
        seat: Assignment,
        workloads: Option<&Workloads>,
    ) -> Assignment {
        let Some(workloads) = workloads else { return seat };
        self.choose_again(demand, seat, |index, free| {
            let own = demand.keeps.and_then(|old| old.resource(index));
            free.iter().min_by_key(|&resource| (Some(resource) != own, workloads.of(resource)))
        })
    }

    /// Sorts starts from the most preferred.
    pub fn rank(&self, prefer: Prefer, start: Slot) -> u64 {
        match prefer {
            Prefer::Earliest => Direction::Forward.rank(start),
            Prefer::Latest => Direction::Backward.rank(start),
            Prefer::Spread => self.schedule.tree().load(Window::at(start, Length::ONE)),
        }
    }

    /// The first free seat that `demand` admits and that starts in `bounds`.
    #[inline]
    pub fn first_seat(
        &self,
        demand: &Demand,
        bounds: Window,
        direction: Direction,
    ) -> Option<Assignment> {
        let mut windows = demand.starts.iter().map(|starts| starts.intersection(bounds));
        std::iter::from_fn(|| direction.next(&mut windows)).find_map(|starts| {
            match &demand.claims[..] {
                [claim] if demand.terms.step().is_none() && demand.terms.clients().is_empty() => {
                    self.schedule.first_fit(claim, starts, direction)
                }
                _ => self.first_common_seat(demand, starts, direction),
            }
        })
    }

    /// Lets each claim, the clients and the step leap to their next start in turn, until all land on
    /// the same.
    fn first_common_seat(
        &self,
        demand: &Demand,
        mut starts: Window,
        direction: Direction,
    ) -> Option<Assignment> {
        // Leaps over nothing but opening hours and steps, which may never agree.
        let mut idle_leaps = 0;
        while idle_leaps < OPENINGS {
            let before = starts;
            let fit = self.schedule.first_fit(demand.main(), starts, direction)?;
            starts = direction.starting_with(starts, Window::at(fit.start, Length::ONE));
            let start = self.first_start(demand, starts, direction)?;
            let free = self.schedule.free_for_each(&demand.claims, start);
            if let Some(resources) = one_from_each(&free) {
                return Assignment::of(start, &resources);
            }
            // Nothing changes until a resource that is not free now becomes free, and that has to
            // be for the claim that has none, if there is one.
            let later = direction.beyond(starts, Window::at(start, Length::ONE));
            let lacking = free.iter().position(ResourceSet::is_empty);
            let others = (demand.claims.iter().zip(&free).enumerate())
                .filter(|&(index, _)| lacking.is_none_or(|lacking| index == lacking))
                .map(|(_, (claim, free))| claim.on(&claim.resources - free));
            let changes =
                others.filter_map(|claim| self.schedule.first_fit(&claim, later, direction));
            let next = changes.map(|seat| seat.start).min_by_key(|&start| direction.rank(start))?;
            starts = direction.starting_with(later, Window::at(next, Length::ONE));
            let passed = direction.ending_with(before, Window::at(next, Length::ONE));
            idle_leaps +=
                usize::from(self.schedule.tree().load(demand.main().footprints(passed)) == 0);
        }
        None
    }

    /// Takes the emptiest window that has room, then its emptier half, again and again.
    fn spread(&self, demand: &Demand) -> Option<Assignment> {
        let (mut starts, mut seat) = self.emptiest(demand, &demand.starts)?;
        // Where nobody sits, one seat is as good as another, so the width costs nothing.
        while starts.length() > Length::ONE && self.schedule.tree().load(starts) > 0 {
            let middle = starts.from.saturating_add(starts.length().0 / 2);
            (starts, seat) =
                self.emptiest(demand, &[starts.before(middle), starts.not_before(middle)])?;
        }
        Some(seat)
    }

    /// Of the `choices` in which the demand can start, the one with the fewest seats taken for each
    /// slot, and the first free seat in it.
    fn emptiest(&self, demand: &Demand, choices: &[Window]) -> Option<(Window, Assignment)> {
        let load = |&starts: &Window| (starts, u128::from(self.schedule.tree().load(starts)));
        let mut choices: SmallVec<[_; 2]> = choices.iter().map(load).collect();
        let width = |window: &Window| u128::from(window.length().0);
        choices.sort_by(|(a, a_load), (b, b_load)| (a_load * width(b)).cmp(&(b_load * width(a))));
        let seat =
            |(starts, _)| Some((starts, self.first_seat(demand, starts, Direction::Forward)?));
        choices.into_iter().find_map(seat)
    }

    /// Of the resources that are free at the time of `seat`, those on which it leaves no gap before
    /// and after, if there are any. Short gaps are of no use to long appointments.
    fn snuggest(&self, demand: &Demand, seat: Assignment) -> Assignment {
        let held = demand.main().footprint(seat.start);
        let before = Window::new(held.from.saturating_sub(Length::ONE), held.from);
        let neighbours =
            [before, Window::at(held.to, Length::ONE)].map(|slot| self.schedule.tree().taken(slot));
        self.choose_again(demand, seat, |_, mut choice| {
            for taken in &neighbours {
                if choice.overlaps(taken) {
                    choice &= taken;
                }
            }
            choice.first()
        })
    }

    /// Lets `pick` replace each resource of `seat`. It gets the position of the claim, and the
    /// resources that are free for it.
    fn choose_again(
        &self,
        demand: &Demand,
        mut seat: Assignment,
        pick: impl Fn(usize, ResourceSet) -> Option<ResourceId>,
    ) -> Assignment {
        let free = self.schedule.free_for_each(&demand.claims, seat.start);
        for (index, (mut free, chosen)) in free.into_iter().zip(seat.resources()).enumerate() {
            seat.resources().filter(|&other| other != chosen).for_each(|other| free.remove(other));
            seat = seat.replacing(chosen, pick(index, free).unwrap_or(chosen));
        }
        seat
    }
}

/// A different resource from each of `choices`, if that is possible: a bipartite matching.
pub(crate) fn one_from_each(choices: &[ResourceSet]) -> Option<SmallVec<[ResourceId; 4]>> {
    /// Finds a resource for the choice at `index`, if need be by making another choose again.
    fn choose(
        index: usize,
        choices: &[ResourceSet],
        chosen: &mut [Option<ResourceId>],
        tried: &mut ResourceSet,
    ) -> bool {
        let unused = choices[index].iter().find(|&resource| !chosen.contains(&Some(resource)));
        let found = unused.or_else(|| {
            (&choices[index] - tried).iter().find(|&resource| {
                let is_new = !tried.contains(resource);
                tried.insert(resource);
                let holder = chosen.iter().position(|&held| held == Some(resource));
                is_new && holder.is_some_and(|holder| choose(holder, choices, chosen, tried))
            })
        });
        chosen[index] = found.or(chosen[index]);
        found.is_some()
    }
    // Mostly the first of each is another, and then there is nothing to search for.
    let mut firsts = SmallVec::new();
    for choice in choices {
        let first = choice.first()?;
        if firsts.contains(&first) {
            break;
        }
        firsts.push(first);
    }
    if firsts.len() == choices.len() {
        return Some(firsts);
    }
    let mut chosen = SmallVec::<[_; 4]>::from_elem(None, choices.len());
    let is_matched = (0..choices.len())
        .all(|index| choose(index, choices, &mut chosen, &mut ResourceSet::default()));
    is_matched.then(|| chosen.into_iter().flatten().collect())
}
