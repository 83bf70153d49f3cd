//! The seats and reservations of every lane, in sparse blocks. It records and never decides.
//!
//! Only blocks with an occupant or a job's reservation exist, at most three for each job, so
//! neither the width of a window nor the number of machines costs anything.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::block::{self, Block, Occupant};
use super::lane::Lane;
use super::level::Levels;
use super::{Aligned, Job, JobId, Level};

#[derive(Clone, Debug)]
pub(super) struct Timetable {
    pub(super) levels: Levels,
    blocks: HashMap<(Lane, u64), Block>,
    /// For each window above level 0, the reservations made for its jobs: two each.
    reserved: HashMap<(Lane, Aligned), u64>,
    /// Stands for every block that does not exist.
    empty: Block,
}

fn key(lane: Lane, position: u64) -> (Lane, u64) {
    (lane, position >> block::ORDER)
}

impl Timetable {
    pub(super) fn new(levels: Levels) -> Timetable {
        Timetable {
            levels,
            blocks: HashMap::new(),
            reserved: HashMap::new(),
            empty: Block::default(),
        }
    }

    pub(super) fn level(&self, job: &Job) -> Level {
        self.levels.of(job.positions().order)
    }

    /// The block that contains `position`.
    pub(super) fn block(&self, lane: Lane, position: u64) -> &Block {
        self.blocks.get(&key(lane, position)).unwrap_or(&self.empty)
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.values()
    }

    /// How many jobs have a window above level 0.
    pub(super) fn jobs(&self, lane: Lane, window: Aligned) -> u64 {
        self.reserved.get(&(lane, window)).map_or(0, |reserved| reserved / 2)
    }

    /// Who sits in the slot that `job` names.
    pub(super) fn occupant(&self, job: &Job) -> Option<Occupant> {
        self.block(job.lane(), job.position()).occupant(job.position())
    }

    /// Seats a job, and returns the one that this unseats.
    pub(super) fn seat(&mut self, id: JobId, job: &Job) -> Option<Occupant> {
        let occupant = Occupant::new(id, job.positions().order, job.position());
        self.blocks.entry(key(job.lane(), job.position())).or_default().seat(occupant)
    }

    /// Unseats a job, unless that has happened already.
    pub(super) fn unseat(&mut self, id: JobId, job: &Job) {
        self.shrink(job.lane(), job.position(), |block| block.unseat(id, job.position()));
    }

    /// Adds the next reservation in the round-robin of the job's window, and returns its interval:
    /// the leftmost of those that have the fewest. Level 0 makes none.
    pub(super) fn reserve(&mut self, job: &Job) -> Option<Aligned> {
        let (lane, window, order) = (job.lane(), job.positions(), self.interval_order(job)?);
        let reserved = self.reserved.entry((lane, window)).or_default();
        let interval = window.part(order, *reserved);
        *reserved += 1;
        self.blocks.entry(key(lane, interval.from)).or_default().reserve(interval, window.order);
        Some(interval)
    }

    /// Takes back the latest reservation of the job's window, and returns its interval: the
    /// rightmost of those that have the most.
    pub(super) fn withdraw(&mut self, job: &Job) -> Option<Aligned> {
        let (lane, window, order) = (job.lane(), job.positions(), self.interval_order(job)?);
        let Entry::Occupied(mut reserved) = self.reserved.entry((lane, window)) else {
            return None;
        };
        *reserved.get_mut() -= 1;
        let interval = window.part(order, *reserved.get());
        if *reserved.get() == 0 {
            reserved.remove();
        }
        self.shrink(lane, interval.from, |block| block.withdraw(interval, window.order));
        Some(interval)
    }

    fn interval_order(&self, job: &Job) -> Option<u8> {
        let level = self.level(job);
        (level != Level::Zero).then(|| level.interval_order())
    }

    fn shrink(&mut self, lane: Lane, position: u64, change: impl FnOnce(&mut Block)) {
        if let Entry::Occupied(mut block) = self.blocks.entry(key(lane, position)) {
            change(block.get_mut());
            if block.get().is_empty() {
                block.remove();
            }
        }
    }
}
