//! Exports, from one command to the next.

use serde_json::Value;

use super::Shell;
use crate::exports::events;

const CLINIC: &str = "--resources ana --zone Europe/Berlin --slot 1h";

fn morning(from: u8, to: u8) -> String {
    format!("--from '2901-03-16 {from:02}:00' --to '2901-03-16 {to:02}:00'")
}

#[test]
fn an_appointment_keeps_one_uid_until_it_is_cancelled() {
    let shell = Shell::new();
    let alice = |database: &str| {
        let text = shell.run(&format!("export {database} --format ics --id alice"));
        events(&text, &["UID", "SEQUENCE", "STATUS"])
    };
    let booking = format!("book db alice {}", morning(7, 8));
    shell.run(&format!("init db {CLINIC}"));
    shell.run(&booking);
    let uid = alice("db")[0][0].clone();
    assert_eq!(alice("db"), [[&*uid, "0", "CONFIRMED"]]);
    for (line, sequence, status) in [
        (format!("reschedule db alice {}", morning(9, 11)), "1", "CONFIRMED"),
        (format!("book db bob {}", morning(9, 10)), "2", "CONFIRMED"),
        ("snapshot db".into(), "2", "CONFIRMED"),
        ("cancel db alice".into(), "3", "CANCELLED"),
    ] {
        shell.run(&line);
        assert_eq!(alice("db"), [[&*uid, sequence, status]], "{line}");
    }

    shell.run(&booking);
    let [again, cancelled] = &alice("db")[..] else { panic!("there must be two events") };
    assert!(again[0] != uid && again[2] == "CONFIRMED" && cancelled[0] == uid);

    shell.run(&format!("init other {CLINIC}"));
    shell.run(&booking.replace("db", "other"));
    assert_ne!(alice("other")[0][0], uid);
}

fn schedule(shell: &Shell, database: &str) -> Vec<Value> {
    let mut lines = shell.json(&format!("list {database}"));
    lines.extend(shell.json(&format!("list {database} --waiting")));
    lines.iter_mut().for_each(|line| line["revision"] = Value::Null);
    lines
}

#[test]
fn exported_csv_imports_with_its_past_however_it_is_saved() {
    let shell = Shell::new();
    let note = "Zoë said \"no, later\"\ntwice";
    shell.run(&format!("init db {CLINIC}"));
    let history = "id,resource,start,from,to\nold,ana,2001-03-16 10:00,2001-03-16,2001-03-16";
    assert!(shell.feed("apply db -", history.as_bytes()).stdout.contains("1 accepted"));
    shell.run(&format!("book db =cmd {} --note '{note}'", morning(9, 11)));
    shell.run(&format!("book db bob {} --pinned", morning(9, 10)));
    shell.run(&format!("close db {}", morning(11, 12)));
    shell.run(&format!("book db cy {} --wait", morning(9, 12)));
    let expected = schedule(&shell, "db");
    assert_eq!((expected.len(), expected[2]["note"].as_str()), (4, Some(note)));

    let exported = shell.run("export db --format csv");
    let mut european = csv::WriterBuilder::new();
    let mut european = european.delimiter(b';').from_writer(Vec::new());
    for row in
        csv::ReaderBuilder::new().has_headers(false).from_reader(exported.as_bytes()).records()
    {
        let row = row.unwrap();
        assert!(!row.iter().any(|cell| cell.starts_with('=')));
        european.write_record(&row).unwrap();
    }
    let european = String::from_utf8(european.into_inner().unwrap()).unwrap();
    let windows_1252: Vec<u8> = european.chars().map(|it| it as u8).collect();
    for (name, file) in [("clean", exported.as_bytes()), ("resaved", &windows_1252)] {
        shell.run(&format!("init {name} {CLINIC}"));
        let applied = shell.feed(&format!("apply {name} -"), file);
        assert_eq!(schedule(&shell, name), expected, "{}{}", applied.stdout, applied.stderr);
    }
}

#[test]
fn markup_and_control_characters_stay_text() {
    let shell = Shell::new();
    let text = "<script>\u{1b}[2J\u{9b}\r\nEND:VEVENT\u{202e}";
    shell.run(&format!("init db {CLINIC}"));
    let booking = format!("book db '{text}' {} --note '{text}'", morning(9, 10));
    let show = format!("show db '{text}'");
    for line in [&booking, &booking, &show, "list db", "changes db", &format!("'{text}'")] {
        let finished = shell.feed(line, b"");
        let printed = finished.stdout + &finished.stderr;
        assert!(printed.contains("<script>"), "{printed}");
        assert!(!printed.contains(['\u{1b}', '\u{9b}', '\r', '\u{202e}']), "{printed:?}");
    }
    assert_eq!(shell.json(&show)[0]["note"], text);
    let page = shell.run("export db --format html --title '<script>'");
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    assert_eq!(events(&shell.run("export db --format ics"), &["STATUS"]), [["CONFIRMED"]]);
}
