//! The choice of a slot for a job, wherever the paper says "any".
//!
//! An empty slot that the caller can use comes first, then any empty slot, and only then the slot
//! of a longer job. The choice depends on the job and the timetable alone.

use super::block::{self, Block};
use super::timetable::Timetable;
use super::track::Track;
use super::{Aligned, Job, JobId, Level, MACHINE_SLACK, Machine};
use crate::Slot;

/// Whether the caller can use an empty slot.
pub(super) type Usable<'a> = &'a dyn Fn(Machine, Slot) -> bool;

/// `Usable` is asked about at most 2^5 slots of an interval, which is all of a level-0 window.
const HINTED_SLOTS_ORDER: u8 = 5;

/// How many intervals are searched for a usable slot before any slot will do.
const HINTED_INTERVALS: usize = 4;

/// How many intervals are tried in a stretch of the window before the stretch is doubled.
const PROBES_PER_STRETCH: usize = 4;

/// How many intervals are tried even in a window that is known to lack slack.
const PROBES_WITHOUT_SLACK: usize = 16;

/// A position, ordered from the most welcome to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Choice {
    Usable(u64),
    Empty(u64),
    Occupied(u64),
}

/// The position in which `job`, which has no seat, should sit.
pub(super) fn position(timetable: &Timetable, id: JobId, job: &Job, usable: Usable) -> Option<u64> {
    let search = Search { timetable, track: job.track(), window: job.positions(), usable };
    let (Choice::Usable(position) | Choice::Empty(position) | Choice::Occupied(position)) =
        match timetable.level(job) {
            Level::Zero => search.naive(),
            level => search.reserved(id, level),
        }?;
    Some(position)
}

struct Search<'a> {
    timetable: &'a Timetable,
    track: Track,
    window: Aligned,
    usable: Usable<'a>,
}

impl Search<'_> {
    /// Naive pecking order: an empty slot, or else that of the longest job if it is longer.
    fn naive(&self) -> Option<Choice> {
        let parts = || {
            let parts = self.window.parts(self.window.order.min(block::ORDER));
            parts.map(|part| (self.timetable.block(self.track, part.from), part))
        };
        parts().find_map(|(block, part)| self.empty(block, part)).or_else(|| {
            let (order, position) =
                parts().filter_map(|(block, part)| block.longest(part)).max()?;
            (order > self.window.order).then_some(Choice::Occupied(position))
        })
    }

    /// A slot in an interval where the window has a fulfilled reservation to spare.
    ///
    /// With slack, fewer than half of the intervals are filled by the window's own jobs and fewer
    /// than a third waitlist it, so a few probes find one however many jobs there are.
    fn reserved(&self, id: JobId, level: Level) -> Option<Choice> {
        let jobs = self.timetable.jobs(self.track, self.window);
        let mut nested = jobs;
        let mut best: Option<Choice> = None;
        let mut hinted = 0;
        for (probe, (interval, once)) in probes(id, self.window, level, jobs).enumerate() {
            let block = self.timetable.block(self.track, interval.from);
            let standing = block.standing(interval, self.window.order);
            if standing.seated < standing.fulfilled {
                let choice = self.empty(block, interval).or_else(|| higher(block, level, interval));
                best = best.into_iter().chain(choice).min();
                hinted += 1;
                if hinted == HINTED_INTERVALS || matches!(best, Some(Choice::Usable(_))) {
                    break;
                }
            } else if once {
                nested += interval.span() - block.allowance(interval);
            }
            // Nothing is promised to a crowded window, and to search it all would be slow.
            let crowded = nested > self.window.span() / MACHINE_SLACK;
            if probe >= PROBES_WITHOUT_SLACK && (crowded || best.is_some()) {
                break;
            }
        }
        best
    }

    /// The first usable one of some empty slots spread over `part`, or else the first empty one.
    fn empty(&self, block: &Block, part: Aligned) -> Option<Choice> {
        let usable = |&position: &u64| (self.usable)(self.track.machine, self.track.slot(position));
        let first = block.first_empty(part)?;
        let pieces = part.parts(part.order.saturating_sub(HINTED_SLOTS_ORDER));
        let later = pieces.filter(|it| it.from > first).filter_map(|it| block.first_empty(it));
        let found = std::iter::once(first).chain(later).find(usable);
        Some(found.map_or(Choice::Empty(first), Choice::Usable))
    }
}

/// The slot of a job above `level`.
fn higher(block: &Block, level: Level, interval: Aligned) -> Option<Choice> {
    let (order, position) = block.longest(interval)?;
    (order > *level.orders().end()).then_some(Choice::Occupied(position))
}

/// The intervals to try for a job. It starts among the leftmost, so that a job with a very wide
/// window is not sent to the far future, and ends with a pass that visits each interval once; the
/// flag is set during that pass.
fn probes(
    id: JobId,
    window: Aligned,
    level: Level,
    jobs: u64,
) -> impl Iterator<Item = (Aligned, bool)> {
    // An odd stride goes round a power of two without repeating itself. Each job has its own, or
    // runs of full intervals would form along it.
    let start = scramble(id.0 ^ window.from);
    let stride = (start >> 32) | 1;
    let order = level.interval_order();
    let scatter = move |stretch: u8| {
        let stretch = Aligned { from: window.from, order: stretch };
        let indexes = (0..stretch.count(order)).map(move |probe| probe.wrapping_mul(stride));
        indexes.map(move |index| stretch.part(order, start.wrapping_add(index)))
    };
    let first = order + (2 * jobs).next_power_of_two().ilog2() as u8;
    let near = (first..window.order).flat_map(move |it| scatter(it).take(PROBES_PER_STRETCH));
    near.map(|it| (it, false)).chain(scatter(window.order).map(|it| (it, true)))
}

/// The finalizer of SplitMix64. It is fixed, unlike a hasher, because decisions depend on it.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
