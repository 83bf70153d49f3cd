//! A database decides as a scheduler that never stopped, however often it is opened again.

use std::path::Path;

use reslot::reservations::Plan;
use reslot::{Database, Policy, Request, Schedule, Scheduler, Trim};

use super::properties::stories;
use crate::oracle::story::Genre;
use crate::oracle::{Step, Story};

#[test]
fn restarts_change_no_decision() {
    for (has_lengths, has_claims) in [(false, false), (true, false), (true, true)] {
        for (index, story) in
            stories(&Genre { has_lengths, has_claims, ..Genre::default() }, 12).enumerate()
        {
            compare(story, index);
        }
    }
}

#[cfg(feature = "calendar")]
#[test]
fn restarts_change_no_decision_under_opening_hours() {
    for (index, story) in super::properties::calendar_stories(true, 4).enumerate() {
        compare(story, index);
    }
}

fn compare(story: Story, index: usize) {
    let settings = match Trim::ALL.get(index % 4) {
        Some(&trim) => story.settings.policy(Policy::Reservations).trim(trim),
        None => story.settings.policy(Policy::FewestMoves),
    };
    let submitted = |step| if let Step::Submit(request) = step { Some(request) } else { None };
    let requests: Vec<Request> = story.steps.into_iter().filter_map(submitted).collect();
    let folder = tempfile::tempdir().unwrap();
    let mut path = folder.path().join("first");
    let mut database = Database::create(&path, settings.clone()).unwrap();
    let mut scheduler = Scheduler::new(settings).unwrap();
    for (round, batch) in requests.chunks(requests.len().div_ceil(4)).enumerate() {
        if (index + round).is_multiple_of(3) {
            database.snapshot().unwrap();
        }
        let expected: Vec<_> = batch.iter().map(|it| scheduler.submit(it.clone())).collect();
        assert_eq!(database.batch(batch.to_vec()).unwrap(), expected, "story {index}");
        if !(index + round).is_multiple_of(5) {
            // What a killed process leaves, so that the log is replayed.
            let copy = folder.path().join(round.to_string());
            copy_files(&std::mem::replace(&mut path, copy.clone()), &copy);
        }
        database.close().unwrap();
        database = Database::open(&path).unwrap();
        let state = |it: &Schedule| (it.list(..), it.waiting(), it.closures(..), it.now());
        assert_eq!(database.read(state).unwrap(), state(scheduler.schedule()), "story {index}");
        assert_eq!(database.plan().unwrap().as_ref().map(jobs), scheduler.plan().map(jobs));
    }
    database.check().unwrap();
}

fn jobs(plan: &Plan) -> impl PartialEq + std::fmt::Debug + use<> {
    let mut jobs: Vec<_> = plan.jobs().collect();
    jobs.sort_by_key(|it| it.0);
    (jobs, plan.reservations(), plan.allowances())
}

fn copy_files(from: &Path, to: &Path) {
    std::fs::create_dir(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_files(&entry.path(), &target);
        } else {
            std::fs::copy(entry.path(), target).unwrap();
        }
    }
}
