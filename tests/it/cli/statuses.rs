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

/// Runs `line` under ever wider `limits` of the shell, until it succeeds without a warning. Returns
/// how often the request was committed and closing the database failed.
fn run_under(limits: impl Iterator<Item = String>, line: &str) -> usize {
    let mut failed_closings = 0;
    for limit in limits {
        let shell = new_database();
        let script = format!("trap '' XFSZ; ulimit {limit}; exec \"$0\" {line}");
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_reslot")]).current_dir(shell.path(""));
        let output = command.output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        if !stderr.contains("outcome of this request is unknown") {
            let is_committed = shell.json("list db").len() == 1;
            let says_committed = matches!(output.status.code(), Some(0 | 4));
            assert_eq!(says_committed, is_committed, "{script}: {stderr}");
        }
        failed_closings += usize::from(stderr.contains("was not closed cleanly"));
        if output.status.success() && stderr.is_empty() {
            break;
        }
    }
    failed_closings
}

#[test]
fn the_status_tells_whether_a_booking_was_committed_however_few_or_small_files_may_be() {
    for line in ["book db alice --from 0 --to 9", "apply db rows.csv --snapshot-every 1"] {
        let few_files = (4..64).map(|files| format!("-n {files}"));
        let small_files = (0..32).map(|eighths| format!("-f {}", 8 * eighths));
        let failed_closings = run_under(few_files, line) + run_under(small_files, line);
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
