//! Diaries into which more people want than fit.

use std::collections::BTreeMap;

use fastrand::Rng;
use reslot::Request;

use super::kinds::Diary;
use crate::report::{at_most, cost, percentile, timed};
use crate::{Outcome, machine};

/// How much of the open time is asked for.
const PERCENT: u64 = 120;

/// What it costs to be refused.
pub fn overfull() -> Outcome {
    let of_lengths = |lengths| Diary::of_lengths(20, 10, PERCENT, lengths);
    for (label, diary) in [
        ("45 minutes", of_lengths(&[3])?),
        ("45 minutes, each within three days", of_lengths(&[3])?.with_more_days(2)),
        ("30, 45 and 60 minutes", of_lengths(&[2, 3, 4])?),
    ] {
        let directory = machine::directory()?;
        let database = diary.create(directory.path())?;
        let (mut reasons, mut refusing) = (BTreeMap::<_, usize>::new(), 0.0);
        for visit in &diary.visits {
            if let (Err(refusal), seconds) = timed(|| Ok(database.book(diary.booking(visit))?))? {
                *reasons.entry((refusal.reason.name(), refusal.at_least)).or_default() += 1;
                refusing += seconds;
            }
        }
        let refused = reasons.values().sum();
        println!("-- {label}: {} seated, and refused {reasons:?}", diary.visits.len() - refused);
        cost("a refusal", refusing, refused);
    }
    Ok(())
}

/// The slowest requests where those who find no room wait, and others cancel and change.
pub fn waiting() -> Outcome {
    let (diary, directory) =
        (Diary::of_lengths(20, 10, PERCENT, &[2, 3, 4])?, machine::directory()?);
    let (database, mut rng) = (diary.create(directory.path())?, Rng::with_seed(11));
    let (mut times, mut commits, mut booked) = (Vec::new(), Vec::new(), Vec::new());
    for (index, visit) in diary.visits.iter().enumerate() {
        let mut requests = vec![Request::from(diary.booking(visit).wait(true))];
        let is_full = index * PERCENT as usize > diary.visits.len() * 100;
        if is_full && rng.bool() {
            requests.push(Request::cancel(booked.swap_remove(rng.usize(..booked.len()))));
        }
        for request in requests {
            let (receipt, seconds) = timed(|| Ok(database.submit(request)??))?;
            if is_full {
                times.push(seconds);
            } else if receipt.placed.is_some() && receipt.moves.is_empty() {
                commits.push(seconds);
            }
        }
        booked.push(&visit.id);
    }
    let commit = percentile(&mut commits, 500);
    let [median, tail, worst] = [500, 990, 1000].map(|per_mille| percentile(&mut times, per_mille));
    println!("{} requests, after which {} wait", times.len(), database.waiting()?.len());
    for (label, seconds) in [
        ("a durable commit that needs no search", commit),
        ("in the full diary: the median", median),
        ("the 99th percentile", tail),
        ("the worst", worst),
    ] {
        cost(label, seconds, 1);
    }
    at_most("the 99th percentile, times that commit", tail / commit, 50.0);
    Ok(())
}
