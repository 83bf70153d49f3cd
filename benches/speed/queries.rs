//! Queries on the same 95% full diary in both, with the answers compared.

use std::hint::black_box;
use std::ops::Range;

use fastrand::Rng;
use reslot::{AgendaItem, Appointment, Database, Search};

use crate::report::{at_least, cost, timed};
use crate::sqlite::{Booked, Bookings};
use crate::workload::{Churn, HORIZON, RESOURCES, SLOTS_A_DAY, arrivals, load, settings};
use crate::{Outcome, machine};

const SIZE: usize = 1_000_000;
const NAMES: [&str; RESOURCES as usize] = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];

pub fn run() -> Outcome {
    println!("-- booked up to a month ahead");
    on_diary(|database| load(database, &arrivals(95).take(SIZE).collect::<Vec<_>>()).map(drop))?;
    println!("-- booked in random order, which scatters a day's appointments in memory");
    on_diary(|database| Churn::fill(database, SIZE).map(drop))
}

fn on_diary(fill: impl Fn(&Database) -> Outcome) -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path().join("reslot"), settings())?;
    fill(&database)?;
    database.snapshot()?;
    let rows: Vec<_> = database.list(..)?.iter().filter_map(row).collect();
    let mut rng = Rng::with_seed(3);
    let ids: Vec<_> = (0..500_000).filter_map(|_| Some(rng.choice(&rows)?.0.clone())).collect();
    let slots = rows.last().map_or(1, |row| row.1 as u64);
    let mut sqlite = Bookings::create(directory.path())?;
    sqlite.import(rows.into_iter())?;

    let start = |it: Option<Appointment>| it.and_then(|it| it.seat).map_or(0, |seat| seat.start.0);
    compare(
        "look-up by id",
        &ids,
        |id| Ok(start(database.get(id)?)),
        |id| Ok(sqlite.get(id)?.1 as u64),
    )?;

    for (when, starts) in
        [("any day", 0..slots), ("a day this month", slots / 2..slots / 2 + HORIZON)]
    {
        let from = |_| rng.u64(starts.clone());
        let days: Vec<_> = (0..10_000).map(from).map(|from| from..from + SLOTS_A_DAY).collect();
        agendas(when, &days, &database, &sqlite)?;
    }

    let futures: Vec<_> = (0..100_000).map(|_| rng.u64(0..slots)..1 << 40).collect();
    compare(
        "the next free slot",
        &futures,
        |future| {
            let free = database.free(Search::new(future.clone()).limit(1))?;
            Ok(free.first().map_or(0, |opening| opening.seat.start.0))
        },
        |future| Ok(sqlite.first_free(future)?.map_or(0, |seat| seat.0 as u64)),
    )
}

fn agendas(when: &str, days: &[Range<u64>], database: &Database, sqlite: &Bookings) -> Outcome {
    compare(
        &format!("the agenda of {when}, read in place"),
        days,
        |day| {
            let digest =
                |it: AgendaItem<'_>| digest(it.id.as_str(), it.resource.as_str(), it.slots.from.0);
            Ok(database.read(|schedule| schedule.agenda(day.clone()).map(digest).sum())?)
        },
        |day| sqlite.agenda(day, |id, resource, start| digest(id, NAMES[resource], start)),
    )?;
    compare(
        &format!("the agenda of {when}, copied out"),
        days,
        |day| Ok(black_box(database.list(day.clone())?).len() as u64),
        |day| Ok(black_box(sqlite.list(day)?).len() as u64),
    )
}

/// Depends on each column of a line of an agenda.
fn digest(id: &str, resource: &str, start: u64) -> u64 {
    id.bytes().last().map_or(0, u64::from) + resource.len() as u64 + start
}

fn compare<Q>(
    label: &str,
    questions: &[Q],
    reslot: impl Fn(&Q) -> Outcome<u64>,
    sqlite: impl Fn(&Q) -> Outcome<u64>,
) -> Outcome {
    let (mut ours, mut theirs) = (0.0, 0.0);
    for turn in questions.chunks(questions.len() / 5) {
        let our = timed(|| turn.iter().map(&reslot).sum::<Outcome<u64>>())?;
        let their = timed(|| turn.iter().map(&sqlite).sum::<Outcome<u64>>())?;
        if our.0 != their.0 {
            return Err(format!("{label}: the answers differ").into());
        }
        (ours, theirs) = (ours + our.1, theirs + their.1);
    }
    cost(&format!("{label}: reslot"), ours, questions.len());
    cost(&format!("{label}: SQLite"), theirs, questions.len());
    at_least("times SQLite", theirs / ours, 5.0);
    Ok(())
}

fn row(appointment: &Appointment) -> Option<Booked> {
    let (seat, window) = (appointment.seat.as_ref()?, appointment.windows.first()?);
    let resource = seat.resource.as_str().parse::<i64>().ok()? - 1;
    let [start, from, to] = [seat.start, window.from, window.to].map(|slot| slot.0 as i64);
    Some((appointment.id.to_string(), start, resource, from, to))
}
