//! Several processes that write to one directory.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::process::Child;
use std::thread;
use std::time::Duration;

use reslot::{Booking, Options};
use serde_json::Value;

use super::Shell;

fn new_database() -> Shell {
    let shell = Shell::new();
    shell.run("init db --resources 2");
    shell
}

/// Starts an `apply` of bookings with keys, which competes with every other for the same slots.
fn start(shell: &Shell, name: &str, rows: usize, flags: &str) -> Child {
    let row = |slot| format!("{name}{slot},{slot},{},{name}{slot}\n", slot + 3);
    let file = format!("id,from,to,key\n{}", String::from_iter((0..rows).map(row)));
    fs::write(shell.path(&format!("{name}.csv")), file).unwrap();
    let line = format!("apply db {name}.csv --json --turn-timeout 60 {flags}");
    shell.command(&line).spawn().unwrap()
}

#[test]
fn all_the_receipts_that_are_kept_are_printed_while_a_writer_makes_them_expire() {
    let shell = Shell::new();
    shell.run("init db --resources 1 --retention 5");
    let writer = Options::new().shared(true).open(shell.path("db")).unwrap();
    let book = |slot: u64| writer.book(Booking::new(slot.to_string(), slot..slot + 1)).unwrap();
    (0..5).for_each(|slot| assert!(book(slot).is_ok()));
    thread::scope(|scope| {
        let reading = scope.spawn(|| {
            for _ in 0..20 {
                let numbers: Vec<_> =
                    shell.json("changes db").iter().map(|it| it["seq"].as_u64().unwrap()).collect();
                assert!(numbers.iter().copied().eq(numbers[0]..numbers[0] + 5), "{numbers:?}");
            }
        });
        (5..).take_while(|_| !reading.is_finished()).for_each(|slot| assert!(book(slot).is_ok()));
    });
}

/// The receipts among its answers. The last line of a process that was killed may be cut short.
fn receipts(printed: &str) -> Vec<Value> {
    let answers = printed.lines().flat_map(serde_json::from_str::<Value>);
    answers.filter(|answer| answer["status"] == "ok").collect()
}

fn finish(child: Child) -> Vec<Value> {
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    receipts(&String::from_utf8(output.stdout).unwrap())
}

#[track_caller]
fn assert_kept(shell: &Shell, answered: &[Value]) {
    let feed = shell.json("changes db");
    for receipt in answered {
        assert_eq!(&feed[receipt["seq"].as_u64().unwrap() as usize - 1], receipt);
    }
    shell.run("check db");
}

#[test]
fn four_processes_fill_one_diary_between_them() {
    let shell = new_database();
    let children = ["a", "b", "c", "d"].map(|name| start(&shell, name, 150, "--snapshot-every 20"));
    let answered = thread::scope(|scope| {
        children.map(|child| scope.spawn(|| finish(child))).map(|it| it.join().unwrap()).concat()
    });
    assert_eq!((answered.len(), shell.json("list db").len()), (2 * 152, 2 * 152));
    assert_kept(&shell, &answered);
}

#[test]
fn killed_processes_hold_nobody_up_and_lose_no_answer() {
    let (shell, mut random) = (new_database(), fastrand::Rng::with_seed(1));
    let application = Options::new().shared(true).open(shell.path("db")).unwrap();
    let mut answered = Vec::new();
    for round in 0..8 {
        // With a snapshot after every request, most of them die in the middle of one.
        let mut victims = ["a", "b"].map(|name| {
            let mut child = start(&shell, name, 2_000, "--snapshot-every 1");
            let (mut stdout, mut printed) =
                (BufReader::new(child.stdout.take().unwrap()), String::new());
            (0..=round * 20).for_each(|_| assert!(stdout.read_line(&mut printed).unwrap() > 0));
            (child, stdout, printed)
        });
        let mut compaction = shell.command("compact db").spawn().unwrap();
        thread::sleep(Duration::from_micros(random.u64(..30_000)));
        compaction.kill().unwrap();
        compaction.wait().unwrap();
        for (child, stdout, printed) in &mut victims {
            child.kill().unwrap();
            child.wait().unwrap();
            stdout.read_to_string(printed).unwrap();
            answered.extend(receipts(printed));
        }
        let line = format!("book db after{round} --from 9000 --to 9100 --turn-timeout 0");
        answered.extend(shell.json(&line));
        assert!(application.get(format!("after{round}")).unwrap().is_some());
        application
            .submit(Booking::new(round.to_string(), 9_100..).key(round.to_string()))
            .unwrap()
            .unwrap();
        assert_kept(&shell, &answered);
    }
    application.check().unwrap();
}

#[test]
fn a_long_apply_lets_others_in_between_its_batches() {
    let shell = new_database();
    let mut long = start(&shell, "a", 40_000, "--batch 2");
    let mut stdout = BufReader::new(long.stdout.take().unwrap());
    assert!(stdout.read_line(&mut String::new()).unwrap() > 0);
    let drain = thread::spawn(move || stdout.lines().count());
    let receipt = shell.json("book db between --from 90000 --to 90001").remove(0);
    long.kill().unwrap();
    long.wait().unwrap();
    drain.join().unwrap();
    assert!((2..40_000).contains(&receipt["seq"].as_u64().unwrap()), "{receipt}");
}

#[test]
fn a_command_whose_turn_does_not_come_says_so() {
    let shell = new_database();
    shell.run("book db alice --from 9 --to 12");
    let turn = File::open(shell.path("db/turn.lock")).unwrap();
    turn.lock().unwrap();
    let finished = shell.feed("cancel db alice --turn-timeout 0.05", b"");
    assert_eq!(finished.status, 3);
    assert!(finished.stderr.contains("db is locked: waited 50ms"), "{}", finished.stderr);
    assert_eq!(shell.json("list db").len(), 1);
    for timeout in ["soon", "-1", "NaN", "1e99"] {
        assert_eq!(shell.feed(&format!("cancel db alice --turn-timeout={timeout}"), b"").status, 2);
    }
    turn.unlock().unwrap();
    shell.run("cancel db alice --turn-timeout 0");
}

#[test]
fn commands_finish_beside_a_process_that_is_stopped_with_the_snapshot_lock() {
    for lock in [File::lock_shared, File::lock] {
        let shell = new_database();
        let stopped = File::open(shell.path("db/snapshot.lock")).unwrap();
        lock(&stopped).unwrap();
        shell.run("book db alice --from 9 --to 12 --key first");
        for line in ["show db alice", "check db", "backup db copy", "salvage db saved"] {
            shell.run(line);
        }
        for command in ["snapshot", "compact"] {
            let finished = shell.feed(&format!("{command} db --turn-timeout 20ms"), b"");
            assert_eq!(finished.status, 3);
            assert!(finished.stderr.contains("snapshot.lock is locked"), "{}", finished.stderr);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_private_database_is_for_its_owner_alone() {
    use std::os::unix::fs::MetadataExt;

    let shell = Shell::new();
    shell.run("init db --resources 1 --private");
    shell.run("book db alice --from 9 --to 12");
    let inside = fs::read_dir(shell.path("db")).unwrap().map(|file| file.unwrap().path());
    for path in inside.chain([shell.path("db")]) {
        assert_eq!(fs::metadata(&path).unwrap().mode() & 0o077, 0, "{path:?}");
    }
}
