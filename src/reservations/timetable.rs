//! The seats and reservations of every track, in sparse blocks. It records and never decides.
//!
//! Only blocks with an occupant or a job's reservation exist, at most three for each job, so
//! neither the width of a window nor the number of machines costs anything.

use super::block::{self, Block, Occupant};
use super::level::Levels;
use super::track::Track;
use super::{Aligned, Job, JobId, Level};
use crate::layered::{LayeredMap, Quota};

#[derive(Clone, Debug)]
pub(super) struct Timetable {
    pub(super) levels: Levels,
    blocks: LayeredMap<(Track, u64), Block>,
    /// For each window above level 0, the reservations made for its jobs: two each.
    reserved: LayeredMap<(Track, Aligned), u64>,
    /// Stands for every block that does not exist.
    empty: Block,
}

fn key(track: Track, position: u64) -> (Track, u64) {
    (track, position >> block::ORDER)
}

impl Timetable {
    pub(super) fn new(levels: Levels) -> Timetable {
        Timetable {
            levels,
            blocks: LayeredMap::default(),
            reserved: LayeredMap::default(),
            empty: Block::default(),
        }
    }

    pub(super) fn level(&self, job: &Job) -> Level {
        self.levels.of(job.positions().order)
    }

    /// The block that contains `position`.
    pub(super) fn block(&self, track: Track, position: u64) -> &Block {
        self.blocks.get(key(track, position)).unwrap_or(&self.empty)
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().map(|(_, block)| block)
    }

    /// How many jobs have a window above level 0.
    pub(super) fn jobs(&self, track: Track, window: Aligned) -> u64 {
        self.reserved.get((track, window)).map_or(0, |reserved| reserved / 2)
    }

    /// Who sits in the slot that `job` names.
    pub(super) fn occupant(&self, job: &Job) -> Option<Occupant> {
        self.block(job.track(), job.position()).occupant(job.position())
    }

    /// Seats a job, and returns the one that this unseats.
    pub(super) fn seat(&mut self, id: JobId, job: &Job) -> Option<Occupant> {
        let occupant = Occupant::new(id, job.positions().order, job.position());
        self.blocks.update(key(job.track(), job.position()), |block| block.seat(occupant))
    }

    /// Unseats a job, unless that has happened already.
    pub(super) fn unseat(&mut self, id: JobId, job: &Job) {
        self.blocks
            .update(key(job.track(), job.position()), |block| block.unseat(id, job.position()));
    }

    /// Adds the next reservation in the round-robin of the job's window, and returns its interval:
    /// the leftmost of those that have the fewest. Level 0 makes none.
    pub(super) fn reserve(&mut self, job: &Job) -> Option<Aligned> {
        let (track, window, order) = (job.track(), job.positions(), self.interval_order(job)?);
        let made =
            self.reserved.update((track, window), |count| std::mem::replace(count, *count + 1));
        let interval = window.part(order, made);
        self.blocks
            .update(key(track, interval.from), |block| block.reserve(interval, window.order));
        Some(interval)
    }

    /// Takes back the latest reservation of the job's window, and returns its interval: the
    /// rightmost of those that have the most.
    pub(super) fn withdraw(&mut self, job: &Job) -> Option<Aligned> {
        let (track, window, order) = (job.track(), job.positions(), self.interval_order(job)?);
        let left = self
            .reserved
            .update((track, window), |count| count.checked_sub(1).inspect(|&left| *count = left))?;
        let interval = window.part(order, left);
        self.blocks
            .update(key(track, interval.from), |block| block.withdraw(interval, window.order));
        Some(interval)
    }

    fn interval_order(&self, job: &Job) -> Option<u8> {
        let level = self.level(job);
        (level != Level::Zero).then(|| level.interval_order())
    }

    pub(super) fn settle(&mut self, quota: &mut Quota) {
        self.blocks.settle(quota);
        self.reserved.settle(quota);
    }
}
