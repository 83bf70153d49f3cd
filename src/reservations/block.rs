//! A block is one level-2 interval of a track, with the eight level-1 intervals inside it.
//!
//! It lists who sits there and which reservations were made for jobs. The one reservation that
//! every window holds in each of its intervals is computed, never stored. Fulfilled reservations
//! are counted and not tied to slots: an interval is in order if no window has more jobs in it than
//! fulfilled reservations.

use smallvec::SmallVec;

use super::{Aligned, JobId, Level};

/// The order of a block.
pub(super) const ORDER: u8 = Level::Two.interval_order();

/// A job in its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Occupant {
    pub(super) job: JobId,
    /// The order of its window.
    pub(super) order: u8,
    offset: u8,
}

impl Occupant {
    pub(super) fn new(job: JobId, order: u8, position: u64) -> Occupant {
        Occupant { job, order, offset: offset(position) }
    }
}

/// The reservations that the jobs of one window made in one interval.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Claim {
    /// Where the interval begins.
    offset: u8,
    /// The order of the window. Only one window of each order contains the interval.
    order: u8,
    /// A window has at most a job for each slot, so this is at most twice the interval's span.
    count: u16,
}

/// How one window stands in one interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Standing {
    pub(super) reserved: u64,
    pub(super) fulfilled: u64,
    pub(super) seated: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Block {
    /// Sorted by offset.
    occupants: SmallVec<[Occupant; 1]>,
    /// Sorted by offset, then by order.
    claims: SmallVec<[Claim; 4]>,
}

fn offset(position: u64) -> u8 {
    (position % (1 << ORDER)) as u8
}

impl Block {
    /// How many occupants and how many stored reservations it has.
    pub(super) fn totals(&self) -> (u64, u64) {
        let reservations = self.claims.iter().map(|claim| u64::from(claim.count));
        (self.occupants.len() as u64, reservations.sum())
    }

    fn find(&self, position: u64) -> Result<usize, usize> {
        self.occupants.binary_search_by_key(&offset(position), |occupant| occupant.offset)
    }

    pub(super) fn occupant(&self, position: u64) -> Option<Occupant> {
        self.find(position).ok().map(|index| self.occupants[index])
    }

    /// Seats `occupant`, and returns the one that sat there.
    pub(super) fn seat(&mut self, occupant: Occupant) -> Option<Occupant> {
        match self.find(occupant.offset.into()) {
            Ok(index) => Some(std::mem::replace(&mut self.occupants[index], occupant)),
            Err(index) => {
                self.occupants.insert(index, occupant);
                None
            }
        }
    }

    /// Empties the slot if `job` sits in it.
    pub(super) fn unseat(&mut self, job: JobId, position: u64) {
        if let Ok(index) = self.find(position)
            && self.occupants[index].job == job
        {
            self.occupants.remove(index);
        }
    }

    /// Those who sit in `part` of the block.
    fn occupants(&self, part: Aligned) -> &[Occupant] {
        let from = self.occupants.partition_point(|it| it.offset < offset(part.from));
        let rest = &self.occupants[from..];
        &rest[..rest.partition_point(|it| it.offset <= offset(part.last()))]
    }

    pub(super) fn first_empty(&self, part: Aligned) -> Option<u64> {
        let occupants = self.occupants(part);
        if occupants.len() as u64 == part.span() {
            return None;
        }
        let run = occupants.iter().zip(u64::from(offset(part.from))..);
        Some(part.from + run.take_while(|&(it, next)| u64::from(it.offset) == next).count() as u64)
    }

    /// The order and position of the occupant of `part` that has the longest window.
    pub(super) fn longest(&self, part: Aligned) -> Option<(u8, u64)> {
        let longest = self.occupants(part).iter().max_by_key(|occupant| occupant.order)?;
        Some((longest.order, Aligned::around(part.from, ORDER).from + u64::from(longest.offset)))
    }

    fn find_claim(&self, interval: Aligned, order: u8) -> Result<usize, usize> {
        self.claims
            .binary_search_by_key(&(offset(interval.from), order), |it| (it.offset, it.order))
    }

    pub(super) fn reserve(&mut self, interval: Aligned, order: u8) {
        match self.find_claim(interval, order) {
            Ok(index) => self.claims[index].count += 1,
            Err(index) => {
                self.claims.insert(index, Claim { offset: offset(interval.from), order, count: 1 });
            }
        }
    }

    pub(super) fn withdraw(&mut self, interval: Aligned, order: u8) {
        if let Ok(index) = self.find_claim(interval, order) {
            self.claims[index].count -= 1;
            if self.claims[index].count == 0 {
                self.claims.remove(index);
            }
        }
    }

    /// How many slots of `interval` are not occupied by jobs of a lower level.
    pub(super) fn allowance(&self, interval: Aligned) -> u64 {
        let lower = self.occupants(interval).iter().filter(|it| it.order <= interval.order);
        interval.span() - lower.count() as u64
    }

    /// How the window of this `order` stands in `interval`.
    pub(super) fn standing(&self, interval: Aligned, order: u8) -> Standing {
        let seated = self.occupants(interval).iter().filter(|it| it.order == order).count();
        self.queue(interval).standing(order, seated as u64)
    }

    /// A job in `interval` that is left without a fulfilled reservation, and how its window stands.
    pub(super) fn overbooked(&self, level: Level, interval: Aligned) -> Option<(JobId, Standing)> {
        let occupants = self.occupants(interval);
        let mut seated = [0_u16; 64];
        let mut orders = 0_u64;
        for occupant in occupants.iter().filter(|it| level.orders().contains(&it.order)) {
            seated[usize::from(occupant.order)] += 1;
            orders |= 1 << occupant.order;
        }
        if orders == 0 {
            return None;
        }
        let mut queue = self.queue(interval);
        while orders != 0 {
            let order = orders.trailing_zeros() as u8;
            orders &= orders - 1;
            let standing = queue.standing(order, seated[usize::from(order)].into());
            if standing.seated > standing.fulfilled {
                return occupants.iter().rfind(|it| it.order == order).map(|it| (it.job, standing));
            }
        }
        None
    }

    fn queue(&self, interval: Aligned) -> Queue<'_> {
        let (Ok(first) | Err(first)) = self.find_claim(interval, interval.order + 1);
        Queue { interval, claims: &self.claims[first..], room: self.allowance(interval) }
    }
}

/// The reservations of an interval in the order in which it fulfils them: shortest window first.
struct Queue<'a> {
    interval: Aligned,
    /// The claims not yet passed, followed by those of later intervals.
    claims: &'a [Claim],
    /// The allowance, less the claims passed.
    room: u64,
}

impl Queue<'_> {
    /// Passes on to the window of this `order`. Each call must name a longer one than the last.
    fn standing(&mut self, order: u8, seated: u64) -> Standing {
        let mut reserved = 1;
        while let Some((claim, rest)) = self.claims.split_first()
            && claim.offset == offset(self.interval.from)
            && claim.order <= order
        {
            if claim.order == order {
                reserved += u64::from(claim.count);
                break;
            }
            self.room = self.room.saturating_sub(claim.count.into());
            self.claims = rest;
        }
        let shorter_windows = u64::from(order - self.interval.order - 1);
        let fulfilled = reserved.min(self.room.saturating_sub(shorter_windows));
        Standing { reserved, fulfilled, seated }
    }
}
