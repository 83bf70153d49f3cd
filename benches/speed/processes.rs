//! Four processes that book into one directory, beside four that book into one SQLite file.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use reslot::{Database, Options};

use crate::report::{at_least, cost, timed};
use crate::sqlite::Bookings;
use crate::workload::{Client, arrivals, settings};
use crate::{Outcome, machine};

const PROCESSES: usize = 4;
/// The contestants alternate, so that a slow spell of the disk hits both.
const ROUNDS: usize = 10;
/// How many clients each process books in a round.
const SHARE: usize = 500;

pub fn run() -> Outcome {
    let directory = machine::directory()?;
    Database::create(directory.path().join("reslot"), settings())?.close()?;
    Bookings::create(directory.path())?;
    let mut ours = Team::start("reslot", directory.path())?;
    let mut theirs = Team::start("sqlite", directory.path())?;
    for _ in 0..ROUNDS {
        ours.round()?;
        theirs.round()?;
    }
    let (ours, theirs) = (ours.finish("reslot")?, theirs.finish("SQLite")?);
    at_least("times SQLite", theirs / ours, 1.0);
    Ok(())
}

/// Processes that book a share for each line that they read, and answer with a line of figures.
#[derive(Default)]
struct Team {
    workers: Vec<Child>,
    seconds: f64,
    commits: usize,
    longest: f64,
}

impl Team {
    fn start(contestant: &str, directory: &Path) -> Outcome<Team> {
        let mut team = Team::default();
        for number in 0..PROCESSES {
            let mut command = Command::new(std::env::current_exe()?);
            command.args(["book", contestant, &number.to_string()]).arg(directory);
            team.workers.push(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        }
        // Each says when it has opened the database.
        team.listen().map(|()| team)
    }

    fn round(&mut self) -> Outcome {
        let ((), seconds) = timed(|| {
            for worker in &mut self.workers {
                writeln!(worker.stdin.as_mut().ok_or("no input")?)?;
            }
            self.listen()
        })?;
        self.seconds += seconds;
        Ok(())
    }

    fn listen(&mut self) -> Outcome {
        for worker in &mut self.workers {
            let mut line = String::new();
            BufReader::new(worker.stdout.as_mut().ok_or("no output")?).read_line(&mut line)?;
            let (commits, longest) = line.trim().split_once(' ').ok_or("a worker failed")?;
            self.commits += commits.parse::<usize>()?;
            self.longest = self.longest.max(longest.parse()?);
        }
        Ok(())
    }

    /// Prints the figures, and gives the seconds for each commit.
    fn finish(self, name: &str) -> Outcome<f64> {
        self.workers.into_iter().try_for_each(|mut worker| worker.wait().map(drop))?;
        cost(&format!("{PROCESSES} processes: {name}"), self.seconds, self.commits);
        println!("  the slowest booking took {:.1} ms", self.longest * 1e3);
        Ok(self.seconds / self.commits as f64)
    }
}

/// Does a worker's job, if these are a worker's arguments.
pub fn child(arguments: &[String]) -> Option<Outcome> {
    match arguments {
        [task, contestant, number, directory] if task == "book" => {
            Some(work(contestant, number.parse().ok()?, directory.as_ref()))
        }
        _ => None,
    }
}

fn work(contestant: &str, number: usize, directory: &Path) -> Outcome {
    if contestant == "sqlite" {
        let mut sqlite = Bookings::open(directory)?;
        return serve(number, |client| sqlite.book(std::slice::from_ref(client)));
    }
    let database = Options::new().shared(true).open(directory.join("reslot"))?;
    serve(number, |client| Ok(database.book(client.booking())?.iter().count()))
}

/// `book` says how many it has seated. A refusal needs no sync, so it is not counted.
fn serve(number: usize, mut book: impl FnMut(&Client) -> Outcome<usize>) -> Outcome {
    let mut clients = arrivals(80).skip(number).step_by(PROCESSES);
    println!("0 0");
    for line in io::stdin().lines() {
        line?;
        let (mut commits, mut longest) = (0, 0.0_f64);
        for client in clients.by_ref().take(SHARE) {
            let (seated, seconds) = timed(|| book(&client))?;
            (commits, longest) = (commits + seated, longest.max(seconds));
        }
        println!("{commits} {longest}");
    }
    Ok(())
}
