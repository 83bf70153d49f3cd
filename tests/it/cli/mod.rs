//! The `reslot` binary, run as a user would run it.

mod documents;
mod flags;
mod hours;
mod processes;
mod scripts;
#[cfg(target_os = "linux")]
mod statuses;
mod writers;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// An empty directory in which to run commands.
struct Shell(TempDir);

struct Finished {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Shell {
    fn new() -> Shell {
        Shell(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_reslot"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn feed(&self, line: &str, input: &[u8]) -> Finished {
        let mut child = self.command(line).spawn().unwrap();
        // A command that fails early does not read its input.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Finished { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// The output of a command that must succeed.
    fn run(&self, line: &str) -> String {
        let finished = self.feed(line, b"");
        assert_eq!(finished.status, 0, "{line}: {}{}", finished.stdout, finished.stderr);
        finished.stdout
    }

    fn json(&self, line: &str) -> Vec<Value> {
        let output = self.run(&format!("{line} --json"));
        output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
