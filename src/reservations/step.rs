//! What one request did to a plan: enough to carry it out elsewhere, to replay it or to undo it.

use smallvec::SmallVec;

use super::{Job, JobId, Machine, Trimming};

/// The net effect of one insertion or deletion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Step {
    pub(super) changes: SmallVec<[Change; 2]>,
    /// Each machine whose trimming changed, with its state before and after.
    pub(crate) trimming: SmallVec<[(Machine, Trimming, Trimming); 1]>,
    pub(super) work: Work,
}

/// One job before and after a [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Which job.
    pub job: JobId,
    /// `None` if it was inserted.
    pub before: Option<Job>,
    /// `None` if it was deleted, or dropped for lack of slack.
    pub after: Option<Job>,
}

/// How often a [`Step`] reached each part of the algorithm, which the tests must show that they do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Work {
    /// Calls of MOVE because a job's reservation was waitlisted.
    pub waitlisted: u64,
    /// Calls of MOVE because a deletion withdrew a job's reservation.
    pub withdrawn: u64,
    /// Jobs of a higher level that changed places with a job in MOVE.
    pub swapped: u64,
    /// Jobs displaced by a job of a lower level.
    pub displaced: u64,
    /// Jobs of level 0 displaced by a shorter one.
    pub pecked: u64,
    /// Jobs carried into a rebuilt schedule.
    pub carried: u64,
}

impl Step {
    /// Every job that changed, once, in order of id. A rebuild may change a job's trimmed window
    /// and leave it in its slot.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The paper's reallocation cost: how many jobs went to another slot or machine.
    pub fn moves(&self) -> usize {
        self.kept().filter(|(old, new)| (old.machine, old.slot) != (new.machine, new.slot)).count()
    }

    /// The paper's migration cost: how many jobs went to another machine. It is 0 or 1.
    pub fn migrations(&self) -> usize {
        self.kept().filter(|(old, new)| old.machine != new.machine).count()
    }

    fn kept(&self) -> impl Iterator<Item = (Job, Job)> {
        self.changes.iter().filter_map(|change| change.before.zip(change.after))
    }

    /// Turns a list of every change, in the order in which they were made, into the net changes.
    pub(super) fn net(mut self) -> Step {
        if self.changes.len() > 1 {
            self.changes.sort_by_key(|change| change.job);
            self.changes.dedup_by(|later, first| {
                let same = later.job == first.job;
                if same {
                    first.after = later.after;
                }
                same
            });
            self.changes.retain(|change| change.before != change.after);
        }
        self
    }
}
