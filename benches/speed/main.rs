//! reslot against a bookings table in SQLite, against the disk, and against itself at other sizes.
//!
//! `cargo bench` runs every section; `cargo bench -- commits queries` runs those named.
//! `docs/performance.md` explains the method and gives the figures.

mod command_line;
mod commits;
mod corners;
mod diaries;
mod floor;
mod machine;
mod processes;
mod queries;
mod reads;
mod report;
mod scale;
mod sqlite;
mod upkeep;
mod workload;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;
type Section = fn() -> Outcome;

const SECTIONS: &[(&str, Section)] = &[
    ("commits", commits::single),
    ("batches", commits::batches),
    ("threads", commits::threads),
    ("processes", processes::run),
    ("apply", command_line::run),
    ("diaries", diaries::bookings),
    ("lengths", diaries::apply),
    ("overfull", diaries::overfull),
    ("waiting", diaries::waiting),
    ("month", diaries::month),
    ("queries", queries::run),
    ("reads", reads::run),
    ("scale", scale::sizes),
    ("huge", scale::huge),
    ("policies", scale::policies),
    ("snapshot", upkeep::latency),
    ("opening", upkeep::opening),
    ("endless", upkeep::endless),
    ("corners", corners::run),
    ("growth", diaries::growth),
    ("costs", diaries::costs),
];

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [task, path] = arguments.as_slice()
        && let Some(result) = upkeep::child(task, path.as_ref())
    {
        return result;
    }
    let children = [processes::child, diaries::child, diaries::instructions::child];
    if let Some(result) = children.iter().find_map(|child| child(&arguments)) {
        return result;
    }
    // `cargo test --benches` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let named: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    for (name, section) in SECTIONS {
        if named.is_empty() || named.iter().any(|it| it == name) {
            println!("\n== {name}");
            section()?;
        }
    }
    Ok(())
}
