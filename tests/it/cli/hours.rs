//! What the commands say about opening hours, also of those that an earlier release misread.

use std::fs;
use std::path::Path;

use super::Shell;

/// The database's hours are `Mo, We, Fr 09:00-17:00`, which Ana keeps. Ben has `Mo-Fr 9:00-5:00`,
/// Cy `Sa 18:00-23:59`, and Dee `Mo-Fr 9:00-17:00, Sa 22:00-02:00`, which was read as it is now.
fn with_fixture() -> Shell {
    let shell = Shell::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1/misread");
    fs::create_dir(shell.path("db")).unwrap();
    for file in fs::read_dir(fixture).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), shell.path("db").join(file.file_name())).unwrap();
    }
    shell
}

/// Whether Ana and Ben are free at three on a Wednesday morning, and Cy late on a Saturday.
fn free_at_odd_times(shell: &Shell, database: &str) -> [bool; 3] {
    [("ana", "2031-03-05 03:00"), ("ben", "2031-03-05 03:00"), ("cy", "2031-03-08 23:30")].map(
        |(resource, time)| {
            let line =
                format!("book {database} x --resources {resource} --start '{time}' --dry-run");
            let finished = shell.feed(&line, b"");
            assert!(finished.status < 2, "{}", finished.stderr);
            finished.status == 0
        },
    )
}

#[test]
fn misread_hours_keep_their_meaning_until_they_are_set_again() {
    let shell = with_fixture();
    assert_eq!(free_at_odd_times(&shell, "db"), [true, true, false]);
    shell.run("add-resource db eve");
    shell.run("snapshot db");
    assert_eq!(free_at_odd_times(&shell, "db"), [true, true, false]);

    let notes = shell.feed("check db", b"").stderr;
    let whose: Vec<_> = notes.lines().filter_map(|note| note.split(',').next()).collect();
    assert_eq!(whose, ["note: the hours", "note: the hours of ben", "note: the hours of cy"]);
    assert!(notes.contains("still mean \"Mo,We 00:00-24:00; Fr 09:00-17:00\""), "{notes}");
    assert_eq!(shell.json("check db")[0]["notes"].as_array().unwrap().len(), 3);

    shell.run("set-hours db --hours 'Mo, We, Fr 09:00-17:00'");
    shell.run("set-hours db --resources ben --hours 'Mo-Fr 9:00-5:00pm'");
    shell.run("set-hours db --resources cy --hours 'Sa 18:00-23:59'");
    assert_eq!(free_at_odd_times(&shell, "db"), [false, false, true]);
    assert_eq!(shell.feed("check db", b"").stderr, "");
}

#[test]
fn an_export_carries_the_meaning_of_misread_hours() {
    let shell = with_fixture();
    fs::write(shell.path("all.csv"), shell.run("export db --format csv")).unwrap();
    shell
        .run("init copy --resources ana,ben,cy,dee --zone Europe/Berlin --slot 30m --clock manual");
    shell.run("apply copy all.csv");
    assert_eq!(free_at_odd_times(&shell, "copy")[1..], [true, false]);
}

#[test]
fn init_gives_programs_the_week() {
    let line = "init db --resources 1 --zone UTC --slot 1h --hours 'sat 9-12, 2-6pm; PH off'";
    let expected = serde_json::json!({
        "restated": "Sa 09:00-12:00,14:00-18:00; PH off",
        "week": {
            "Mo": [], "Tu": [], "We": [], "Th": [], "Fr": [],
            "Sa": ["09:00-12:00", "14:00-18:00"], "Su": [],
        },
        "vary_by_date": true,
    });
    assert_eq!(Shell::new().json(line)[0]["hours"], expected);
}
