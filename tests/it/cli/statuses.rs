//! The exit status of a command that fails after it has committed.

use std::fs::{self, File};
use std::process::Command;

use super::Shell;

/// A database, and a file with one booking.
fn new_database() -> Shell {
    let shell = Shell::new();
    shell.run("init db --resources 1");
    fs::write(shell.path("rows.csv"), "id,from,to\nfrom-file,0,99\n").unwrap();
    shell
}

#[test]
fn a_booking_ends_with_status_0_exactly_if_it_is_committed_however_few_files_may_be_open() {
    for line in ["book db alice --from 0 --to 9", "apply db rows.csv --snapshot-every 1"] {
        let mut failed_closings = 0;
        for open_files in 4..64 {
            let shell = new_database();
            let script = format!("ulimit -n {open_files}; exec \"$0\" {line}");
            let mut command = Command::new("sh");
            command.args(["-c", &script, env!("CARGO_BIN_EXE_reslot")]).current_dir(shell.path(""));
            let output = command.output().unwrap();
            let stderr = String::from_utf8(output.stderr).unwrap();
            if !stderr.contains("outcome of this request is unknown") {
                let is_committed = shell.json("list db").len() == 1;
                assert_eq!(output.status.success(), is_committed, "{script}: {stderr}");
            }
            failed_closings += usize::from(stderr.contains("was not closed cleanly"));
            if output.status.success() && stderr.is_empty() {
                break;
            }
        }
        assert!(failed_closings > 0, "no limit made `{line}` fail to close the database");
    }
}

#[test]
fn output_that_cannot_be_written_gives_status_4_only_after_a_commit() {
    let shell = new_database();
    for (line, status) in [
        ("init other --resources 1", 4),
        ("book db alice --from 0 --to 9 --dry-run", 3),
        ("book db alice --from 0 --to 9", 4),
        ("book db alice --from 0 --to 9", 3),
        ("apply db rows.csv --dry-run", 3),
        ("apply db rows.csv", 4),
        ("snapshot db", 4),
        ("compact db", 4),
        ("backup db copy", 4),
        ("salvage db saved", 4),
        ("list db", 3),
    ] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let output = shell.command(line).stdout(full).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {stderr}");
        assert_eq!(stderr.contains("was committed"), status == 4, "{line}: {stderr}");
    }
    assert_eq!(shell.json("list copy").len(), 2);
}
