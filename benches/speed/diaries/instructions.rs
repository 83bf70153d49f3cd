//! Five typical workloads, for `benches/count-instructions` to run under callgrind. Times vary too
//! much to show a slow drift, but a count of instructions does not.

use reslot::{Database, Request};

use super::kinds::Diary;
use crate::workload::{BATCH, arrivals, settings};
use crate::{Outcome, machine};

/// Runs one workload and prints how many operations it has, if `arguments` ask for that.
pub fn child(arguments: &[String]) -> Option<Outcome> {
    let [task, name] = arguments else { return None };
    (task == "count").then(|| run(name).map(|operations| println!("{operations}")))
}

fn run(name: &str) -> Outcome<usize> {
    let directory = machine::directory()?;
    let diary = match name {
        "one-slot" => {
            let database = Database::create(directory.path(), settings())?;
            return book(
                &database,
                arrivals(80).take(50_000).map(|client| client.booking().into()).collect(),
            );
        }
        "clinic" | "month" => Diary::clinic(20, 100, 80)?,
        "classes" => Diary::studio(10, 30, 80)?,
        "overfull" => Diary::of_lengths(20, 3, 120, &[2, 3, 4])?,
        _ => return Err(format!("there is no workload {name:?}").into()),
    };
    let database = diary.create(directory.path())?;
    if name != "month" {
        return book(
            &database,
            diary.visits.iter().map(|visit| diary.booking(visit).into()).collect(),
        );
    }
    diary.load(&database, &diary.visits)?;
    let pages = diary.visits.iter().take(100).map(|visit| diary.search(&diary.month_from(visit)));
    let pages: Vec<_> = pages.collect();
    let count = pages.len();
    counted(Box::new(|| {
        pages.into_iter().try_for_each(|page| Ok(database.free(page).map(drop)?))
    }))?;
    Ok(count)
}

fn book(database: &Database, requests: Vec<Request>) -> Outcome<usize> {
    let batches: Vec<_> = requests.chunks(BATCH).map(<[_]>::to_vec).collect();
    counted(Box::new(|| {
        batches.into_iter().try_for_each(|batch| Ok(database.batch(batch).map(drop)?))
    }))?;
    Ok(requests.len())
}

/// Callgrind counts only what happens inside this function, which it finds by its name.
#[inline(never)]
fn counted(work: Box<dyn FnOnce() -> Outcome + '_>) -> Outcome {
    std::hint::black_box(std::hint::black_box(work)())
}
