//! The exit statuses of the command line, and the keys of the JSON that it prints.
//!
//! The files in `scripts/` say what the released binary did. They are never regenerated.
//!
//! | Line | Means |
//! |---|---|
//! | `$ ARGUMENTS` | Run `reslot`, with `--json` if any pattern follows. |
//! | `exit N` | That command ends with this status. Without this line, it ends with 0. |
//! | `{…}` | Some line that the command prints matches this [pattern](super::patterns). |
//! | `file NAME TEXT` | Add a line to this file. |
//! | `# …` | A comment. |
//!
//! The scripts leave the search no choice that would change the keys of an answer.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::patterns::{Times, matches};

/// One command, and what is expected of it.
struct Step {
    arguments: String,
    status: i32,
    patterns: Vec<Value>,
}

impl Step {
    fn check(&self, directory: &Path, times: Times) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_reslot"));
        command.args(shlex::split(&self.arguments).unwrap()).current_dir(directory);
        if !self.patterns.is_empty() {
            command.arg("--json");
        }
        let output = command.output().unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        let transcript = format!("reslot {}\n{stdout}{stderr}", self.arguments);

        assert_eq!(output.status.code(), Some(self.status), "{transcript}");
        for pattern in &self.patterns {
            let mut printed = stdout.lines().map(|line| serde_json::from_str(line).unwrap());
            let is_printed = printed.any(|object| matches(pattern, &object, times));
            assert!(is_printed, "{transcript}No line matches {pattern}");
        }
    }
}

/// Writes the script's files, and then runs its commands, in an empty directory.
fn run(script: &str, times: Times) {
    let directory = tempfile::tempdir().unwrap();
    let mut steps = Vec::new();
    for line in script.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let line = times.fill_in(line);
        if let Some(arguments) = line.strip_prefix("$ ") {
            steps.push(Step { arguments: arguments.into(), status: 0, patterns: Vec::new() });
        } else if let Some(status) = line.strip_prefix("exit ") {
            steps.last_mut().unwrap().status = status.parse().unwrap();
        } else if let Some(name_and_text) = line.strip_prefix("file ") {
            let (name, text) = name_and_text.split_once(' ').unwrap();
            let file = File::options().create(true).append(true).open(directory.path().join(name));
            writeln!(file.unwrap(), "{text}").unwrap();
        } else {
            steps.last_mut().unwrap().patterns.push(serde_json::from_str(&line).unwrap());
        }
    }
    for step in steps {
        step.check(directory.path(), times);
    }
}

#[test]
fn answers_keep_their_keys_without_a_calendar() {
    run(include_str!("scripts/answers.txt"), Times::Slots);
}

#[test]
fn answers_keep_their_keys_with_a_calendar() {
    run(include_str!("scripts/answers.txt"), Times::Civil);
}

#[test]
fn hours_holidays_and_busy_times_keep_their_keys() {
    run(include_str!("scripts/calendar.txt"), Times::Civil);
}

#[test]
fn plans_and_comparisons_keep_their_keys() {
    run(include_str!("scripts/paper.txt"), Times::Slots);
}

#[test]
fn exit_statuses_keep_their_meaning() {
    run(include_str!("scripts/statuses.txt"), Times::Slots);
}
