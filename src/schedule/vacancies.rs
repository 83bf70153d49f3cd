//! Chooses among the seats that a demand could take without moving anyone.

use smallvec::SmallVec;

use super::{
    Assignment, Demand, Direction, PageNumber, ResourceSet, Row, Scan, TILE_RESOURCES, View,
    Wanted, Workloads, each_bit,
};
use crate::model::{Length, Prefer, Slot, Window};

/// The free seats of one demand.
#[derive(Clone, Copy)]
pub(crate) struct Vacancies<'a> {
    view: View<'a>,
    demand: &'a Demand,
    workloads: Option<&'a Workloads>,
}

impl<'a> Vacancies<'a> {
    #[inline]
    pub fn new(view: View<'a>, demand: &'a Demand) -> Vacancies<'a> {
        Vacancies { view, demand, workloads: None }
    }

    /// Takes the resources that have the least to do, if `workloads` are kept.
    #[inline]
    pub fn least_busy(self, workloads: Option<&'a Workloads>) -> Vacancies<'a> {
        Vacancies { workloads, ..self }
    }

    /// The free seat that the demand prefers.
    #[inline]
    pub fn preferred(self) -> Option<Assignment> {
        let bounds = match self.demand.prefer {
            Prefer::Spread => Window::at(self.spread()?, Length::ONE),
            Prefer::Earliest | Prefer::Latest => Window::ALL,
        };
        let direction = Direction::of(self.demand.prefer);
        let mut scan = self.view.scan(self.demand, Wanted::Free, bounds, direction);
        let position = scan.advance().then(|| direction.first_bit(scan.starts))?;
        let is_long = self.demand.main().held() > Length::ONE;
        if self.workloads.is_none() && is_long {
            return self.snuggest(&scan, position);
        }
        self.least_busy_at(&scan, position)
    }

    /// The first free seat that starts in `bounds`, on the lowest resources that are free then.
    pub fn first(self, bounds: Window, direction: Direction) -> Option<Assignment> {
        let mut scan = self.view.scan(self.demand, Wanted::Free, bounds, direction);
        let position = scan.advance().then(|| direction.first_bit(scan.starts))?;
        self.checked(scan.seat_at(position)?)
    }

    /// The resources that are free for the main claim at `start`.
    pub fn resources_at(self, start: Slot) -> ResourceSet {
        let mut scan = self.view.scan(
            self.demand,
            Wanted::Free,
            Window::at(start, Length::ONE),
            Direction::Forward,
        );
        if scan.advance() {
            scan.resources_at(0, scan.starts.trailing_zeros()).collect()
        } else {
            ResourceSet::EMPTY
        }
    }

    /// A free seat for each start that has one, in order.
    pub fn all(self) -> impl Iterator<Item = Assignment> {
        let mut scan = self.view.scan(self.demand, Wanted::Free, Window::ALL, Direction::Forward);
        let mut starts = 0u64;
        std::iter::from_fn(move || {
            if starts == 0 {
                starts = scan.advance().then_some(scan.starts)?;
            }
            let position = starts.trailing_zeros();
            starts &= starts - 1;
            self.least_busy_at(&scan, position)
        })
    }

    /// The seat at `position` of the scan's page, on the resources that have the least to do.
    #[inline]
    fn least_busy_at(self, scan: &Scan<'_>, position: u32) -> Option<Assignment> {
        if self.workloads.is_none() && self.demand.keeps.is_none() {
            return self.checked(scan.seat_at(position)?);
        }
        self.best_at(scan, position, |row| {
            let mut costs = [0; _];
            if let Some(workloads) = self.workloads {
                for (index, resource) in row.resources_at(position) {
                    costs[index] = workloads.of(resource).into();
                }
            }
            costs
        })
    }

    /// The seat at `position` of the scan's page that leaves the most useful room to others.
    ///
    /// It takes a resource on which it leaves no gap before or after itself, because short gaps are of
    /// no use to long appointments. Of resources with a capacity it takes the one that is least full,
    /// so that each keeps room for a large party.
    fn snuggest(self, scan: &Scan<'_>, position: u32) -> Option<Assignment> {
        let (catalog, tree) = (self.view.catalog(), self.view.tree());
        let held = self.demand.main().footprint(scan.page.slot(position));
        // No slot comes before slot 0. This then wraps round to `Slot::MAX`, which is always free.
        let before = Slot(held.from.0.wrapping_sub(1));
        let here = tree.page(scan.page);
        let elsewhere = |slot| Some(PageNumber::of(slot)).filter(|&page| page != scan.page);
        let earlier = elsewhere(before).map(|page| tree.page(page));
        let later = elsewhere(held.to).map(|page| tree.page(page));
        let has_capacities = !catalog.shared().is_empty();
        self.best_at(scan, position, |row| {
            let gaps_before = earlier.as_ref().unwrap_or(&here).idle_at(row.tile, before);
            let gaps_after = later.as_ref().unwrap_or(&here).idle_at(row.tile, held.to);
            let mut costs = std::array::from_fn(|index| 2 * gaps_before[index] + gaps_after[index]);
            if has_capacities {
                let free = row.resources_at(position);
                for (index, resource) in free.filter(|it| catalog.shared().contains(it.1)) {
                    let slots = each_bit(scan.page.bits(held));
                    let taken = slots.map(|slot| here.places_taken(resource, slot)).max();
                    costs[index] =
                        taken.unwrap_or(0) * 1000 / u64::from(catalog.capacity(resource).max(1));
                }
            }
            costs
        })
    }

    /// The seat at `position` of the scan's page. For each claim it takes the resource that the demand
    /// would keep, or else the first with the lowest of the `costs` of its row.
    #[inline]
    fn best_at(
        self,
        scan: &Scan<'_>,
        position: u32,
        costs: impl Fn(&Row) -> [u64; TILE_RESOURCES],
    ) -> Option<Assignment> {
        let mut seat = scan.seat_at(position)?;
        let claims = self.demand.claims.iter().enumerate();
        for (claim, _) in claims.filter(|(_, claim)| claim.resources.only().is_none()) {
            let chosen = seat.resource(claim)?;
            let is_available = |resource| {
                !scan.are_rivals
                    || resource == chosen
                    || seat.resources().all(|held| held != resource)
            };
            let own = self.demand.keeps.and_then(|old| old.resource(claim)).filter(|&own| {
                is_available(own) && scan.resources_at(claim, position).any(|free| free == own)
            });
            let mut best = own.map_or((u64::MAX, chosen), |own| (0, own));
            for row in scan.rows(claim).iter().filter(|row| row.has(position)) {
                if best.0 == 0 {
                    break;
                }
                for (index, (cost, starts)) in costs(row).into_iter().zip(&row.starts).enumerate() {
                    if cost < best.0
                        && starts >> position & 1 == 1
                        && is_available(row.tile.resource(index))
                    {
                        best = (cost, row.tile.resource(index));
                    }
                }
            }
            seat.set(claim, best.1);
        }
        self.checked(seat)
    }

    #[inline]
    fn checked(self, seat: Assignment) -> Option<Assignment> {
        debug_assert!(self.view.rules().is_free(self.demand, seat), "{seat:?} is not free");
        Some(seat)
    }

    /// Takes the emptiest window that has room, then its emptier half, again and again.
    fn spread(self) -> Option<Slot> {
        let (mut starts, mut seat) = self.emptiest(&self.demand.starts)?;
        // Where nobody sits, one seat is as good as another, so the width costs nothing.
        while starts.length() > Length::ONE && self.view.tree().load(starts) > 0 {
            let middle = starts.from.saturating_add(starts.length().0 / 2);
            (starts, seat) = self.emptiest(&[starts.before(middle), starts.not_before(middle)])?;
        }
        Some(seat.start)
    }

    /// Of the `choices` in which the demand can start, the one with the fewest seats taken for each
    /// slot, and the first free seat in it.
    fn emptiest(self, choices: &[Window]) -> Option<(Window, Assignment)> {
        let load = |&starts: &Window| (starts, u128::from(self.view.tree().load(starts)));
        let mut choices: SmallVec<[_; 2]> = choices.iter().map(load).collect();
        let width = |window: &Window| u128::from(window.length().0);
        choices.sort_by(|(a, a_load), (b, b_load)| (a_load * width(b)).cmp(&(b_load * width(a))));
        choices
            .into_iter()
            .find_map(|(starts, _)| Some((starts, self.first(starts, Direction::Forward)?)))
    }
}
