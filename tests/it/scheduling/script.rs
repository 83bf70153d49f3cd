//! Runs the stories in `scripts/`.
//!
//! A script has comments (`#`), commands (`>`) and, under each command, its output. A seat is
//! written `resource@start`. With `RESLOT_UPDATE=1` the output is rewritten instead of checked.

use std::path::Path;

use reslot::{
    Adjustment, Answer, Appointment, Booking, Database, Policy, Prefer, Request, Reschedule,
    Resources, Search, Seat, Settings, Window, Windows,
};

#[test]
fn scripts_give_their_output() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it/scheduling/scripts");
    let paths: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let script = std::fs::read_to_string(&path).unwrap();
        let output = run(&script);
        if std::env::var_os("RESLOT_UPDATE").is_some() {
            std::fs::write(&path, output.join("\n") + "\n").unwrap();
        } else {
            assert!(script.lines().eq(&output), "{path:?} gives:\n{}", output.join("\n"));
        }
    }
}

fn run(script: &str) -> Vec<String> {
    let (mut database, mut output) = (None, Vec::new());
    for line in script.lines().filter(|line| line.is_empty() || line.starts_with(['#', '>'])) {
        output.push(line.to_owned());
        let Some(command) = line.strip_prefix("> ") else { continue };
        let command = Command(command.split(' ').collect());
        if command.0[0] == "init" {
            database = Some(Database::in_memory(command.settings()).unwrap());
        } else {
            output.extend(command.run(database.as_ref().unwrap()));
        }
        database.iter().for_each(|it| it.check().unwrap());
    }
    output
}

/// A verb, what it is about, and then windows, flags and `name=value` in any order.
struct Command<'a>(Vec<&'a str>);

impl Command<'_> {
    fn run(&self, database: &Database) -> Vec<String> {
        match self.0[0] {
            "list" => {
                let all = [database.list(..).unwrap(), database.waiting().unwrap()].concat();
                all.iter().map(appointment).collect()
            }
            "feed" => {
                let receipts = database.changes(0, 100).unwrap();
                receipts.iter().map(|it| format!("{} {}", it.seq, it.op)).collect()
            }
            "free" => {
                let search = Search::new(self.window()).length(self.value("length").unwrap_or(1));
                let search = search.max_moves(self.value("max_moves").unwrap_or(0));
                let openings = database.free(search).unwrap();
                openings
                    .iter()
                    .map(|it| format!("{}, moving {}", seat(&it.seat), it.moves))
                    .collect()
            }
            "preview" => answer(database.preview(Command(self.0[1..].into()).request()).unwrap()),
            _ => answer(database.submit(self.request()).unwrap()),
        }
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::new(self.0[1].split(','));
        settings.policy = self.text("policy").and_then(Policy::from_name).unwrap_or_default();
        settings.max_moves = self.value("max_moves");
        settings.notice(self.value("notice").unwrap_or(0))
    }

    fn request(&self) -> Request {
        let subject = self.0[1];
        let resources =
            || if subject == "all" { Resources::All } else { subject.split(',').collect() };
        match self.0[0] {
            "book" => self.booking().into(),
            "reschedule" => self.reschedule().into(),
            "cancel" => Request::cancel(subject),
            "pin" => Request::pin(subject),
            "unpin" => Request::unpin(subject),
            "close" => Request::close(resources(), self.window()),
            "reopen" => Request::reopen(resources(), self.window()),
            "advance" => Request::advance(subject.parse::<u64>().unwrap()),
            "purge" => Request::purge(subject.parse::<u64>().unwrap()),
            "add" => Request::add_resource(subject),
            "retire" => Request::retire_resource(subject),
            "adjust" => Adjustment::new().notice(self.value::<u64>("notice").unwrap()).into(),
            verb => panic!("there is no command {verb:?}"),
        }
    }

    fn booking(&self) -> Booking {
        let mut booking = Booking::new(self.0[1], self.windows().unwrap());
        booking.resources = self.text("only").map_or(Resources::All, |it| it.split(',').collect());
        booking.max_moves = self.value("max_moves");
        booking.prefer = self.text("prefer").and_then(Prefer::from_name);
        booking.seat = self.text("seat").and_then(|it| {
            let (resource, start) = it.split_once('@')?;
            Some(Seat::new(resource, start.parse::<u64>().ok()?))
        });
        let booking = booking.length(self.value("length").unwrap_or(1));
        booking.pinned(self.0.contains(&"pinned")).wait(self.0.contains(&"wait"))
    }

    fn reschedule(&self) -> Reschedule {
        let mut change = Reschedule::new(self.0[1]);
        change.windows = self.windows();
        change.length = self.value::<u64>("length").map(Into::into);
        change.revision = self.value::<u64>("revision").map(Into::into);
        change
    }

    fn window(&self) -> Window {
        self.windows().unwrap()[0]
    }

    fn windows(&self) -> Option<Windows> {
        let ends = self.0.iter().filter_map(|word| word.split_once(".."));
        let windows: Windows =
            ends.map(|(from, to)| from.parse::<u64>().unwrap()..to.parse().unwrap()).collect();
        (!windows.is_empty()).then_some(windows)
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
    }

    fn value<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, name: &str) -> Option<T> {
        self.text(name).map(|text| text.parse().unwrap())
    }
}

fn answer(answer: Answer) -> Vec<String> {
    let receipt = match answer {
        Ok(receipt) => receipt,
        Err(refusal) => {
            let offers = refusal.alternatives.iter().map(|it| format!("try {}", seat(it)));
            let reason = format!("refused, {}: {refusal}", refusal.reason.name());
            return [reason].into_iter().chain(offers).collect();
        }
    };
    let subject = receipt.id.iter().filter(|_| receipt.cancelled.is_none());
    let mut lines: Vec<_> = subject.map(|id| standing(id, receipt.placed.as_ref())).collect();
    for it in &receipt.moves {
        lines.push(format!("{} moves from {} to {}", it.id, seat(&it.from), seat(&it.to)));
    }
    lines.extend(receipt.unplaced.iter().map(|it| format!("{} loses {}", it.id, seat(&it.seat))));
    lines.extend(receipt.promoted.iter().map(|it| format!("{} gets {}", it.id, seat(&it.seat))));
    lines.extend((receipt.purged > 0).then(|| format!("{} purged", receipt.purged)));
    lines
}

fn appointment(it: &Appointment) -> String {
    format!("{}, revision {}", standing(&it.id, it.seat.as_ref()), it.revision)
}

fn standing(id: &reslot::Id, place: Option<&Seat>) -> String {
    place.map_or_else(|| format!("{id} waits"), |it| format!("{id} has {}", seat(it)))
}

fn seat(seat: &Seat) -> String {
    format!("{}@{}", seat.resource, seat.start)
}
