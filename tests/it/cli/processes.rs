//! Commands that are killed, run side by side, or lose their reader.

use std::fs;
use std::io::{self, BufRead, BufReader, Read};

use reslot::{Booking, Database};
use serde_json::Value;

use super::Shell;

/// A database, and a file of bookings in which every second one moves the one before it.
fn with_bookings(policy: &str, count: usize) -> Shell {
    let shell = Shell::new();
    shell.run(&format!("init db --resources 1 --policy {policy}"));
    let rows = (0..count).map(|it| format!("{it},{},{}\n", it / 2 * 2, it / 2 * 2 + 2 - it % 2));
    fs::write(shell.path("rows.csv"), format!("id,from,to\n{}", String::from_iter(rows))).unwrap();
    shell
}

#[test]
fn a_killed_apply_keeps_everything_answered_and_at_most_one_batch_more() {
    let runs = [("fewest-moves", 1, 1), ("reservations", 1, 70), ("fewest-moves", 64, 900)];
    for (policy, batch, patience) in runs {
        let shell = with_bookings(policy, 5_000);
        let mut planned = shell.json("apply db rows.csv --dry-run");
        for preview in planned.iter_mut().flat_map(Value::as_object_mut) {
            assert!(preview.remove("dry_run").and(preview.remove("outcome")).is_some());
        }
        let line = format!("apply db rows.csv --json --batch {batch} --snapshot-every 50");
        let mut child = shell.command(&line).spawn().unwrap();
        let (mut stdout, mut printed) =
            (BufReader::new(child.stdout.take().unwrap()), String::new());
        (0..patience).for_each(|_| assert!(stdout.read_line(&mut printed).unwrap() > 0));
        child.kill().unwrap();
        child.wait().unwrap();
        stdout.read_to_string(&mut printed).unwrap();
        let answered: Vec<Value> = printed.lines().flat_map(serde_json::from_str).collect();

        let kept = shell.json("changes db");
        assert!(kept.len() < planned.len() && kept.len() <= answered.len() + batch);
        assert!(kept.starts_with(&answered) && planned.starts_with(&kept));
        assert_eq!(shell.json("list db").len(), kept.len());
        shell.run("check db");
        assert_eq!(shell.json("book db next --from 9000 --to 9001")[0]["seq"], kept.len() + 1);
    }
}

#[test]
fn readers_work_beside_a_writer_and_other_writers_are_told_of_the_lock() {
    let shell = with_bookings("fewest-moves", 2);
    let application = Database::open(shell.path("db")).unwrap();
    application.book(Booking::new("alice", 9..12)).unwrap().unwrap();
    for line in ["book db bob --from 9 --to 12", "apply db rows.csv", "snapshot db", "compact db"] {
        let finished = shell.feed(&format!("{line} --turn-timeout 20ms"), b"");
        assert_eq!((finished.status, &*finished.stdout), (3, ""), "{line}");
        assert!(finished.stderr.contains("db is locked"), "{}", finished.stderr);
    }
    for line in ["list db", "show db alice", "changes db", "export db", "cancel db alice --dry-run"]
    {
        assert!(shell.run(line).contains("alice"), "{line}");
    }
    for line in ["free db", "stats db", "check db", "backup db copy", "apply db rows.csv --dry-run"]
    {
        shell.run(line);
    }
    assert_eq!(shell.json("list copy"), shell.json("list db"));
}

#[test]
fn the_feed_is_followed_as_it_grows() {
    let shell = with_bookings("fewest-moves", 0);
    let application = Database::open(shell.path("db")).unwrap();
    let mut child = shell.command("changes db --follow --limit 3").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (seq, id) in [(1, "a"), (2, "b"), (3, "c")] {
        application.book(Booking::new(id, 1..9)).unwrap().unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), format!("#{seq} book {id}: 1 at {seq}"));
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_changes_neither_the_work_nor_the_status() {
    let shell = with_bookings("fewest-moves", 2_000);
    for (line, status) in [
        ("apply db rows.csv --batch 100", 0),
        ("book db 7 --from 0 --to 1", 1),
        ("list db", 0),
        ("list db --json", 0),
        ("export db --format html", 0),
        ("changes db --follow", 0),
        ("completions bash", 0),
        ("--help", 0),
    ] {
        let (_, closed) = io::pipe().unwrap();
        let output = shell.command(line).stdout(closed).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), &*stderr), (Some(status), ""), "{line}");
    }
    assert_eq!(shell.json("list db").len(), 2_000);
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_stops_apply_and_says_where() {
    let shell = with_bookings("fewest-moves", 10);
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output = shell.command("apply db rows.csv --batch 4").stdout(full).output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(stderr.contains("stopped after the first 4 of 10 requests"), "{stderr}");
    assert_eq!(shell.json("list db").len(), 4);
}

/// Damages the one place in the log that holds `text`.
fn damage(shell: &Shell, database: &str, text: &str) {
    for entry in fs::read_dir(shell.path(database)).unwrap() {
        let path = entry.unwrap().path();
        let mut bytes = fs::read(&path).unwrap();
        if let Some(at) = bytes.windows(text.len()).position(|it| it == text.as_bytes()) {
            bytes[at] ^= 1;
            return fs::write(path, bytes).unwrap();
        }
    }
    panic!("no file holds {text}");
}

#[test]
fn a_torn_tail_is_reported_and_damage_can_be_salvaged() {
    let shell = with_bookings("fewest-moves", 0);
    let application = Database::open(shell.path("db")).unwrap();
    for id in ["the-first", "the-second", "the-third"] {
        application.book(Booking::new(id, 0..9)).unwrap().unwrap();
    }
    // The files of an open database are what a crash would leave.
    fs::create_dir(shell.path("crashed")).unwrap();
    for entry in fs::read_dir(shell.path("db")).unwrap().flatten() {
        fs::copy(entry.path(), shell.path("crashed").join(entry.file_name())).unwrap();
    }
    damage(&shell, "crashed", "the-third");
    let torn = shell.feed("list crashed --json", b"");
    assert_eq!((torn.status, torn.stdout.lines().count()), (0, 2));
    assert!(torn.stderr.contains("torn tail"), "{}", torn.stderr);

    drop(application);
    damage(&shell, "db", "the-second");
    let damaged = shell.feed("check db", b"");
    assert!(damaged.status == 3 && damaged.stderr.contains("is damaged"), "{}", damaged.stderr);
    assert!(shell.run("salvage db saved").contains("Lost 2 requests, up to number 3."));
    assert_eq!(shell.json("list saved").len(), 1);
}
