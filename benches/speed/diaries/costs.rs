//! Ordinary uses whose cost could grow faster than the work. Each goes through a [`Database`].

use std::hint::black_box;

use fastrand::Rng;
use reslot::{Booking, Database, Request, Search, Settings};

use super::kinds::{DAY, Diary};
use crate::report::{at_most, cost, seconds, timed};
use crate::workload::BATCH;
use crate::{Outcome, machine};

pub fn costs() -> Outcome {
    own_hours()?;
    rota()?;
    many_waiting()?;
    free_with_moves()?;
    too_long()?;
    for size in [10_000, 100_000] {
        short_gaps(size)?;
    }
    for size in [1_000, 10_000] {
        named_closures(size)?;
    }
    full_chain()
}

/// Commits `requests` in batches, and returns how many were accepted.
fn commit(database: &Database, requests: impl Iterator<Item: Into<Request>>) -> Outcome<usize> {
    let requests: Vec<Request> = requests.map(Into::into).collect();
    let accepted = |batch: &[Request]| Ok(database.batch(batch.to_vec())?.iter().flatten().count());
    requests.chunks(BATCH).map(accepted).sum()
}

/// The usual hours and some in the evening, which differ for every `number`.
fn hours_with_an_evening(number: u64) -> Outcome<reslot::Hours> {
    let minutes = 19 * 60 + number % 240;
    Ok(format!("08:00-12:00,13:00-17:00,18:00-{}:{:02}", minutes / 60, minutes % 60).parse()?)
}

/// The same bookings among 200 resources, with equal hours and with different ones.
fn own_hours() -> Outcome {
    let diary = Diary::practice(200, 20, 80)?;
    let book_after = |label: &str, setup: Vec<Request>| -> Outcome<f64> {
        let directory = machine::directory()?;
        let database = diary.create(directory.path())?;
        commit(&database, setup.into_iter())?;
        let took = seconds(|| diary.load(&database, &diary.visits).map(drop))?;
        cost(label, took, diary.visits.len());
        Ok(took)
    };
    let equal = book_after("a booking among 200 with equal hours", Vec::new())?;
    let own = (1..=200)
        .map(|it| Ok(Request::set_hours([it.to_string()], Some(hours_with_an_evening(it)?))));
    let own = book_after("each with hours of its own", own.collect::<Outcome<_>>()?)?;
    at_most("times the cost of equal hours", own / equal, 1.5);
    let evening = |day: u64| diary.first + day * DAY + 72..diary.first + day * DAY + 76;
    let extra = (1..=200).map(|it| Request::open([it.to_string()], evening(it)));
    let extra = book_after("each with an extra hour on another date", extra.collect())?;
    at_most("times the cost of equal hours", extra / equal, 1.5);
    Ok(())
}

/// A year's shifts for 20 staff, and 1,000 changes of hours. Opening replays them all.
fn rota() -> Outcome {
    let diary = Diary::practice(20, 1, 0)?;
    let directory = machine::directory()?;
    let database = diary.create(directory.path())?;
    let shift = |number: u64| {
        let from = diary.first + number / 20 * DAY + 68 + number % 7;
        Request::open([(number % 20 + 1).to_string()], from..from + 16)
    };
    cost(
        "one of 5,000 extra shifts",
        seconds(|| commit(&database, (0..5_000).map(shift)).map(drop))?,
        5_000,
    );
    let hours = (0..1_000).map(|it| {
        Ok(Request::set_hours([(it % 20 + 1).to_string()], Some(hours_with_an_evening(it)?)))
    });
    let hours: Vec<_> = hours.collect::<Outcome<_>>()?;
    cost(
        "one of 1,000 changes of hours",
        seconds(|| commit(&database, hours.into_iter()).map(drop))?,
        1_000,
    );
    database.close()?;
    cost("opening that database", timed(|| Ok(Database::open(directory.path())?))?.1, 1);
    Ok(())
}

/// Four doctors are full with 16,000 one-slot bookings, each of which accepts two half days.
fn many_waiting() -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), Settings::numbered(4))?;
    let mut rng = Rng::with_seed(12);
    let half_day = |number: u64| 16 * number..16 * (number + 1);
    let booking = |number: u64| {
        let other = (number / 64 + 1 + rng.u64(..20)) % 250;
        Booking::new(number.to_string(), half_day(number / 64)).or(half_day(other))
    };
    commit(&database, (0..16_000).map(booking))?;
    let (receipt, took) = timed(|| Ok(database.submit(Request::close(["1"], 1_600..2_080))??))?;
    cost(&format!("a closure that leaves {} waiting", receipt.unplaced.len()), took, 1);
    cost("a cancellation after that", timed(|| Ok(database.cancel("12000")??))?.1, 1);
    Ok(())
}

fn free_with_moves() -> Outcome {
    let diary = Diary::clinic(10, 30, 130)?;
    let directory = machine::directory()?;
    let database = diary.create(directory.path())?;
    diary.load(&database, &diary.visits)?;
    let next = Search::new(diary.first..).length(4).after(1).max_moves(3).limit(20);
    let next = next.resources(super::kinds::DOCTORS).also(super::kinds::ROOMS);
    cost(
        "the next 20 starts with 3 moves, after a full month",
        timed(|| Ok(database.free(next)?))?.1,
        1,
    );

    const LENGTH: u64 = 100_000_000;
    let database = Database::in_memory(Settings::numbered(1))?;
    commit(&database, (0..3).map(|it| Booking::new(it.to_string(), 0..3 * LENGTH).length(LENGTH)))?;
    let next = Search::new(..).length(LENGTH).max_moves(3).limit(20);
    cost("the same among appointments of 10^8 slots", timed(|| Ok(database.openings(next)?))?.1, 1);
    Ok(())
}

/// Bookings that are longer than any opening.
fn too_long() -> Outcome {
    let diary = Diary::practice(200, 1, 0)?;
    let directory = machine::directory()?;
    let database = diary.create(directory.path())?;
    let series = Booking::new("series", diary.first..diary.first + 300 * 365 * DAY)
        .length(48)
        .resources(["1"]);
    let series = series.repeat("FREQ=DAILY;COUNT=1000").may_skip(1_000);
    cost(
        "refusing a series of 1,000 with centuries to choose from",
        timed(|| Ok(database.book(series)?.is_err()))?.1,
        1,
    );
    for number in 1..=200 {
        database.submit(Request::set_hours(
            [number.to_string()],
            Some(hours_with_an_evening(number)?),
        ))??;
    }
    let booking = Booking::new("long", diary.first..diary.first + 365 * DAY).length(48);
    cost(
        "refusing 12 hours in a year, among 200 different hours",
        timed(|| Ok(database.book(booking)?.is_err()))?.1,
        1,
    );
    Ok(())
}

/// Each booking takes the next free time, and leaves a gap that is too short for the others.
fn short_gaps(size: u64) -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), Settings::numbered(1))?;
    commit(&database, (0..size).map(|it| Booking::new(format!("fixed {it}"), 5 * it..5 * it + 1)))?;
    let bookings = (0..size).map(|it| Booking::new(it.to_string(), ..).length(3));
    let took = seconds(|| commit(&database, bookings).map(drop))?;
    cost(&format!("the next free time among short gaps, {size} times"), took, size as usize);
    Ok(())
}

fn named_closures(size: u64) -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), Settings::numbered(4))?;
    commit(
        &database,
        (0..size).map(|it| Request::close_named(it.to_string(), "1", 3 * it..3 * it + 2)),
    )?;
    let reopenings = (0..size).step_by(10).map(|it| Request::reopen_named(it.to_string(), "1", ..));
    let (count, took) = timed(|| commit(&database, reopenings))?;
    cost(&format!("lifting one of {size} closures by its name"), took, count);
    Ok(())
}

/// Refusals that are each committed alone, along a full chain of 20,000.
fn full_chain() -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), Settings::numbered(1))?;
    let link =
        |slot: u64| Booking::new(slot.to_string(), slot.saturating_sub(1)..20_000.min(slot + 2));
    commit(&database, (0..20_000).map(link))?;
    let refuse = |number: u64| {
        database
            .book(Booking::new("late", 100 * number..100 * number + 1))
            .map(|it| drop(black_box(it)))
    };
    cost(
        "one of 200 refusals along a full chain of 20,000",
        seconds(|| Ok((0..200).try_for_each(refuse)?))?,
        200,
    );
    Ok(())
}
