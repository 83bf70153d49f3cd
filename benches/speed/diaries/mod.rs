//! Diaries as people keep them: with a calendar, opening hours, lengths, rooms and clients.

mod costs;
mod growth;
pub mod instructions;
mod kinds;
mod peer;
mod popular;

use std::fmt::Write;
use std::process::{Command, Stdio};

use reslot::Database;

pub use self::costs::costs;
pub use self::growth::{child, growth};
use self::kinds::{Diary, Visit};
use self::peer::Peer;
pub use self::popular::{overfull, waiting};
use crate::report::{at_least, cost, seconds, timed};
use crate::workload::BATCH;
use crate::{Outcome, machine};

/// How full the diaries get.
const PERCENT: u64 = 80;

/// Each kind of diary in batches, beside SQLite.
pub fn bookings() -> Outcome {
    for diary in [
        Diary::practice(20, 500, PERCENT)?,
        Diary::practice(200, 50, PERCENT)?,
        Diary::clinic(20, 500, PERCENT)?,
        Diary::clinic(200, 50, PERCENT)?,
        Diary::hotel(200, 2_000, PERCENT)?,
        Diary::studio(10, 100, PERCENT)?,
    ] {
        let (directory, Diary { name, visits, .. }) = (machine::directory()?, &diary);
        // Each runs alone and to its close, so that no snapshot or checkpoint escapes the timing.
        let (our_seated, ours) = timed(|| {
            let database = diary.create(&directory.path().join("reslot"))?;
            let seated = diary.load(&database, visits)?;
            database.close()?;
            Ok(seated)
        })?;
        let (their_seated, theirs) = timed(|| {
            let mut peer = Peer::create(directory.path(), &diary)?;
            visits.chunks(BATCH).map(|batch| peer.book(batch)).sum::<Outcome<usize>>()
        })?;
        println!("-- {name}: {} bookings", visits.len());
        cost(&format!("reslot, seating {our_seated}"), ours, visits.len());
        cost(&format!("SQLite, seating {their_seated}"), theirs, visits.len());
        at_least("times SQLite", theirs / ours, 5.0);
    }
    Ok(())
}

/// A practice's bookings through the command line, with dates and durations as text.
pub fn apply() -> Outcome {
    let Some(binary) = option_env!("CARGO_BIN_EXE_reslot") else { return Ok(()) };
    for diary in [Diary::practice(20, 500, PERCENT)?, Diary::practice(200, 50, PERCENT)?] {
        let directory = machine::directory()?;
        let [file, database] = ["rows.csv", "reslot"].map(|name| directory.path().join(name));
        let mut rows = String::from("id,from,to,length\n");
        for Visit { id, window, length, .. } in &diary.visits {
            let [from, to] =
                [window.start, window.end].map(|slot| diary.calendar.local(slot.into()));
            writeln!(rows, "{id},{from},{to},{}m", length * 15)?;
        }
        std::fs::write(&file, rows)?;
        diary.create(&database)?.close()?;
        let mut apply = Command::new(binary);
        apply.arg("apply").args([&database, &file]).args(["--batch", "1000", "--json"]);
        let took = seconds(|| Ok(apply.stdout(Stdio::null()).status().map(drop)?))?;
        let seated = Database::open(&database)?.read(|schedule| schedule.len())?;
        cost(&format!("apply, {}, seating {seated}", diary.name), took, diary.visits.len());
    }
    Ok(())
}

/// What a booking page shows: the starts in a month at which a doctor, a room and a client are free.
pub fn month() -> Outcome {
    let (diary, directory) = (Diary::clinic(20, 500, PERCENT)?, machine::directory()?);
    let database = diary.create(&directory.path().join("reslot"))?;
    diary.load(&database, &diary.visits)?;
    let mut peer = Peer::create(directory.path(), &diary)?;
    peer.import(&database)?;
    let pages =
        diary.visits.iter().step_by(diary.visits.len() / 500).map(|visit| diary.month_from(visit));
    let (mut ours, mut theirs, mut starts, mut count) = (0.0, 0.0, 0, 0);
    for page in pages {
        let search = diary.search(&page);
        let our = timed(|| Ok(database.free(search)?))?;
        let their = timed(|| peer.free(&page, usize::MAX))?;
        let our_starts = our.0.iter().map(|opening| opening.seat.start.0);
        if !our_starts.eq(their.0.iter().map(|seat| seat.start)) {
            return Err("a month's free times: the answers differ".into());
        }
        (ours, theirs) = (ours + our.1, theirs + their.1);
        (starts, count) = (starts + our.0.len(), count + 1);
    }
    cost(&format!("a month's {} free times: reslot", starts / count), ours, count);
    cost("the same: SQLite", theirs, count);
    at_least("times SQLite", theirs / ours, 15.0);
    Ok(())
}
