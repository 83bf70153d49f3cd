//! Every command, positional argument and flag of the command line.
//!
//! Each command is given all of its arguments at once, and then `--help`. The parser reads from
//! left to right, so it prints the help only if it has accepted everything before that. Flags that
//! exclude each other can be tried together in this way, and no database is needed.

use std::process::{Command, Output};

// In the lists below, `|` separates the ways to write one argument: its aliases, and its values.

const ID: &str = "alice --id=alice";
const PERIOD: &str = "--from=9 --to=12";
const DATE_ORDER: &str = "--date-order=dmy|--date-order=mdy|--date-order=DMY";
const RESOURCES: &str = "--resources=ana|--resource=ana";
const MAX_MOVES: &str = "--max-moves=1|--max_moves=1";
const TURN: &str = "--turn-timeout=30s|--turn-timeout=200ms|--turn-timeout=0";
const SENDING: &str = "--key=click --dry-run --expect=outcome";
const INPUT: &str = "requests.csv --encoding=utf-8 --column=start=Day+Time --sheet=May";

const NEEDS: &str = "--length=2 --also=room --clients=pat|--client=pat --before=1 --after=1
    --places=2 --step=2 --offset=1 --urgent|--urgent=true|--urgent=false";

const TERMS: &str = "--windows=9..12 --start=9 --end=11 --hold=5 --hold-until=5|--hold_until=5
    --pinned|--pinned=true|--pinned=false --note=hello
    --prefer=earliest|--prefer=latest|--prefer=spread";

const BOOKING: &str = "--wait|--wait=true|--wait=false --past|--past=true|--past=false
    --repeat=COUNT=3 --may-skip=1|--may_skip=1 --series=yoga
    --same=resource|--same=time|--same=resource,time";

const SETTINGS: &str = "--resources=ana,ben --notice=1 --lead=1 --horizon=9 --max-moves=1
    --prefer=earliest|--prefer=latest|--prefer=spread|--prefer=Latest
    --choose=first|--choose=least-busy|--choose=First
    --trim=off|--trim=amortized|--trim=deamortized|--trim=Off
    --zone=UTC --slot=1h --hours=24/7 --clock=system|--clock=manual|--clock=Manual";

const CREATION: &str = "--retention=9 --private
    --policy=fewest-moves|--policy=reservations|--policy=Reservations";

const ADJUSTMENT: &str = "--notice=1 --lead=1 --horizon=9|--horizon=none --retention=9
    --prefer=earliest|--prefer=latest|--prefer=spread|--prefer=none
    --choose=first|--choose=least-busy";

const EXPORT: &str = "--resource=ana --client=pat --id=alice --title=May
    --format=csv|--format=ics|--format=html|--format=CSV";

/// Each command, with its positional arguments in order and its flags.
const COMMANDS: &[&[&str]] = &[
    &["init db", SETTINGS, CREATION],
    &["apply db", INPUT, "--batch=9 --snapshot-every=9 --past --dry-run", DATE_ORDER, TURN],
    &["busy db own.ics --name=own", PERIOD, RESOURCES, DATE_ORDER, SENDING, TURN],
    &[
        "book db", ID, PERIOD, RESOURCES, NEEDS, TERMS, MAX_MOVES, BOOKING, DATE_ORDER, SENDING,
        TURN,
    ],
    &[
        "reschedule db --revision=1",
        ID,
        PERIOD,
        RESOURCES,
        NEEDS,
        TERMS,
        MAX_MOVES,
        DATE_ORDER,
        SENDING,
        TURN,
    ],
    &["confirm db", ID, SENDING, TURN],
    &["cancel db", ID, "--from=9", DATE_ORDER, SENDING, TURN],
    &["pin db", ID, SENDING, TURN],
    &["unpin db", ID, SENDING, TURN],
    &["close db --name=flu", PERIOD, RESOURCES, DATE_ORDER, SENDING, TURN],
    &["reopen db --name=flu", PERIOD, RESOURCES, DATE_ORDER, SENDING, TURN],
    &["open db", PERIOD, RESOURCES, DATE_ORDER, SENDING, TURN],
    &["advance db --to=9", DATE_ORDER, SENDING, TURN],
    &["rewind db --to=9", DATE_ORDER, SENDING, TURN],
    &["purge db --to=9", DATE_ORDER, SENDING, TURN],
    &["add-resource db ana", RESOURCES, SENDING, TURN],
    &["retire-resource db ana", RESOURCES, SENDING, TURN],
    &["set-hours db --hours=24/7", RESOURCES, SENDING, TURN],
    &["set-holidays db --dates=2031-12-25 --country=DE", DATE_ORDER, SENDING, TURN],
    &["set-capacity db --capacity=2", RESOURCES, SENDING, TURN],
    &["set-group db staff --group=staff", RESOURCES, SENDING, TURN],
    &["adjust db", ADJUSTMENT, MAX_MOVES, SENDING, TURN],
    &["list db --resource=ana --client=pat --series=yoga --waiting", PERIOD, DATE_ORDER],
    &["show db", ID],
    &["free db --for=alice --limit=9", PERIOD, RESOURCES, NEEDS, MAX_MOVES, DATE_ORDER],
    &["closures db", PERIOD, DATE_ORDER],
    &["changes db --after=1 --limit=9 --follow"],
    &["export db", EXPORT, PERIOD, DATE_ORDER],
    &["stats db"],
    &["plan db --allowances"],
    &["compare", INPUT, SETTINGS, DATE_ORDER],
    &["check db"],
    &["snapshot db", TURN],
    &["compact db", TURN],
    &["backup db copy"],
    &["salvage db copy"],
    &["completions bash|elvish|fish|powershell|zsh"],
];

fn ask_for_help(arguments: &[&str]) -> Output {
    // Nothing should be written, but a broken parser must not write into the source tree.
    let directory = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_reslot"));
    command.args(arguments).args(["--json", "--help"]).current_dir(&directory).output().unwrap()
}

#[test]
fn every_released_argument_is_accepted() {
    for command in COMMANDS {
        let arguments = command.iter().flat_map(|list| list.split_whitespace());
        let spellings: Vec<Vec<&str>> =
            arguments.map(|argument| argument.split('|').collect()).collect();
        // The first run takes the first spelling of each argument, the second run the second, and
        // so on. That tries them all with few processes.
        for run in 0..spellings.iter().map(Vec::len).max().unwrap() {
            let line: Vec<&str> = spellings.iter().map(|ways| ways[run % ways.len()]).collect();
            let output = ask_for_help(&line);
            let stderr = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "reslot {}\n{stderr}", line.join(" "));
        }
    }
}

/// The test above would prove nothing if `--help` hid the mistakes before it.
#[test]
fn asking_for_help_hides_no_unknown_argument() {
    let mistakes: [&[&str]; 5] = [
        &["no-such-command"],
        &["stats", "db", "--no-such-flag"],
        &["stats", "db", "one-too-many"],
        &["init", "db", "--policy=no-such-policy"],
        &["changes", "db", "--limit"],
    ];
    for line in mistakes {
        assert_eq!(ask_for_help(line).status.code(), Some(2), "reslot {}", line.join(" "));
    }
}
