//! Runs the files in `scripts/`, each of which is its own expected output.
//!
//! | A line that begins | Is |
//! |---|---|
//! | `# ` | A comment |
//! | `$ reslot ` | A command |
//! | `< ` | Its standard input |
//! | `! ` | Its standard error |
//! | `? ` | Its exit status, unless that is 0 |
//! | otherwise | Its standard output |
//!
//! `RESLOT_UPDATE=1 cargo test` rewrites the files with what the commands print now.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::Shell;

fn transcript(script: &str) -> String {
    let (shell, mut lines, mut text) = (Shell::new(), script.lines().peekable(), String::new());
    while let Some(line) = lines.next() {
        if line.is_empty() || line.starts_with("# ") {
            writeln!(text, "{line}").unwrap();
        } else if let Some(command) = line.strip_prefix("$ reslot ") {
            let mut input = String::new();
            writeln!(text, "{line}").unwrap();
            while let Some(line) = lines.next_if(|line| line.starts_with("< ")) {
                writeln!(text, "{line}").unwrap();
                writeln!(input, "{}", &line[2..]).unwrap();
            }
            let finished = shell.feed(command, input.as_bytes());
            text.push_str(&finished.stdout);
            for line in finished.stderr.lines().filter(|line| !line.is_empty()) {
                writeln!(text, "! {line}").unwrap();
            }
            if finished.status != 0 {
                writeln!(text, "? {}", finished.status).unwrap();
            }
        }
    }
    text
}

fn check(name: &str) {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/it/cli/scripts/{name}.txt"));
    let expected = fs::read_to_string(&path).unwrap();
    let actual = transcript(&expected);
    if std::env::var_os("RESLOT_UPDATE").is_some() {
        return fs::write(path, actual).unwrap();
    }
    for (index, (actual, expected)) in actual.lines().zip(expected.lines()).enumerate() {
        assert_eq!(actual, expected, "{}:{}", path.display(), index + 1);
    }
    assert_eq!(actual.lines().count(), expected.lines().count(), "{actual}");
}

macro_rules! scripts {
    ($($name:ident),+) => {
        $(#[test]
        fn $name() {
            check(stringify!($name));
        })+
    };
}

scripts!(apply, calendar, changes, claims, closures, compare, days, front_desk, holds, json);
scripts!(holidays, hours, importing, mistakes, plan, rules, series, upkeep);

#[test]
fn every_command_has_an_example_that_parses() {
    let shell = Shell::new();
    let overview = shell.run("--help");
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").collect();
    assert!(names.contains(&"book") && names.contains(&"completions"), "{overview}");
    for name in names {
        let help = shell.run(&format!("{name} --help"));
        let examples: Vec<_> = help.lines().filter_map(|it| it.strip_prefix("  reslot ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            let command = example.split(['<', '>']).next().unwrap();
            let stderr = Shell::new().feed(command, b"").stderr;
            let lacks_input = stderr.contains("no database") || stderr.contains("(os error 2)");
            assert!(stderr.is_empty() || lacks_input, "{example}: {stderr}");
        }
    }
    assert!(shell.run("completions zsh").contains("retire-resource"));
}

#[test]
fn an_address_in_the_wrong_place_is_quoted_without_its_password() {
    let (shell, url) = (Shell::new(), "postgres://app:hunter2@127.0.0.1/bookings?schedule=clinic");
    shell.run("init db --resources 1");
    for line in ["", "list db ", "list db --", "list db --from=", "apply db ", "completions "] {
        let finished = shell.feed(&format!("{line}'{url}'"), b"");
        assert_eq!(finished.status, 2, "{line}: {}", finished.stderr);
        assert!(!finished.stderr.contains("hunter2"), "{line}: {}", finished.stderr);
    }
}
