//! No flag of a request is accepted and then dropped.

use reslot::Op;
use reslot::formats::Field;

use super::Shell;

/// The flags that the command of `op` cannot do without.
fn needed(op: Op) -> Vec<(Field, &'static str)> {
    let (from, to) = ((Field::From, "2931-03-04"), (Field::To, "2931-03-05"));
    match op {
        Op::Book => vec![(Field::Id, "al"), from, to, (Field::Repeat, "FREQ=DAILY;COUNT=2")],
        Op::Reschedule | Op::Cancel | Op::Pin | Op::Unpin | Op::Confirm => vec![(Field::Id, "al")],
        Op::Close | Op::Reopen | Op::Open => vec![from, to],
        Op::Advance | Op::Purge => vec![to],
        Op::AddResource | Op::RetireResource => vec![(Field::Resources, "ana")],
        Op::SetHours => vec![(Field::Hours, "24/7")],
        Op::SetCapacity => vec![(Field::Capacity, "2")],
        Op::SetGroup => vec![(Field::Group, "team"), (Field::Resources, "ana")],
        _ => Vec::new(),
    }
}

/// The fields that a flag for `field` cannot be given with.
fn excluded_by(field: Field) -> &'static [Field] {
    match field {
        Field::Windows | Field::Start | Field::End => &[Field::From, Field::To],
        Field::Series => &[Field::Repeat],
        _ => &[],
    }
}

#[test]
fn every_flag_of_a_request_is_a_field_that_it_reads() {
    let shell = Shell::new();
    shell.run("init db --resources ana,ben --zone UTC --slot 1h");
    // No field takes this, since it is too long for a name or a note, and is no list, time or number.
    let nonsense = format!("[{}", "?".repeat(reslot::limits::NOTE_BYTES));
    // `busy` reads a file, and builds its request without fields.
    for &op in Op::ALL.iter().filter(|&&op| op != Op::Busy) {
        let help = shell.run(&format!("{op} --help"));
        let flags =
            help.lines().filter_map(|line| line.trim().strip_prefix("--")?.split(' ').next());
        let general = ["dry-run", "json", "turn-timeout", "date-order", "key", "expect"];
        for flag in flags.filter(|flag| !general.contains(flag)) {
            let field = Field::from_key(flag).unwrap();
            assert!(Field::used_by(op).any(|used| used == field), "{op} --{flag}");
            let mut given = needed(op);
            given.retain(|(other, _)| *other != field && !excluded_by(field).contains(other));
            given.extend((field == Field::End).then_some((Field::Start, "2931-03-04")));
            given.extend(
                (field == Field::From && op == Op::Reschedule).then_some((Field::To, "2931-03-05")),
            );
            let others: String =
                given.iter().map(|(field, text)| format!(" --{field} '{text}'")).collect();
            let finished =
                shell.feed(&format!("{op} db --dry-run{others} --{flag} '{nonsense}'"), b"");
            assert_eq!(finished.status, 2, "{op} --{flag}: {}", finished.stdout);
            assert!(!finished.stderr.contains("--help"), "{op} --{flag}: {}", finished.stderr);
        }
    }
}
