//! The ways in which the calling languages differ.

use std::time::Duration;

use reslot::Error;

use crate::Fault;

/// The language that a call comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    /// Names such as `max_moves` and `from_`, and timeouts in seconds.
    Python,
    /// Names such as `maxMoves`, and timeouts in milliseconds.
    JavaScript,
}

impl Host {
    /// How the language spells a name of the JSON.
    pub fn spell(self, name: &str) -> String {
        match self {
            Host::Python if name == "from" => "from_".into(),
            Host::Python => name.replace('-', "_"),
            Host::JavaScript => camel_case(name).collect(),
        }
    }

    /// Whether `given` is how the language [spells](Host::spell) the argument `name`.
    pub(crate) fn is_spelling(self, given: &str, name: &str) -> bool {
        match self {
            Host::Python => given == if name == "from" { "from_" } else { name },
            Host::JavaScript => camel_case(name).eq(given.chars()),
        }
    }

    /// Whether the argument `name` is an id, or a list of ids, that may be given as a whole number.
    /// JavaScript's numbers lose digits, so there an id is always text.
    pub fn takes_numbers_as(self, name: &str) -> bool {
        self == Host::Python && matches!(name, "id" | "series" | "key" | "client" | "clients")
    }

    /// Whether a call that takes `clients` also takes one `client`.
    pub(crate) fn takes_one_client(self) -> bool {
        self == Host::Python
    }

    /// Whether the binding makes a [`Value::Map`](crate::Value::Map) of a dictionary. Without that,
    /// a call has none of the arguments that need one.
    pub(crate) fn passes_maps(self) -> bool {
        self == Host::Python
    }

    /// What a bare number counts in a timeout.
    pub(crate) fn timeout_unit(self) -> (Duration, &'static str) {
        match self {
            Host::Python => (Duration::from_secs(1), "a number of seconds or a timedelta"),
            Host::JavaScript => (Duration::from_millis(1), "a number of milliseconds"),
        }
    }

    /// What the language calls its times and its durations.
    pub(crate) fn time_types(self) -> [&'static str; 2] {
        match self {
            Host::Python => [
                r#"a datetime, a date or text such as "2031-03-04 09:00""#,
                r#"a timedelta or text such as "30m""#,
            ],
            Host::JavaScript => {
                [r#"a Date or text such as "2031-03-04 09:00""#, r#"text such as "30m""#]
            }
        }
    }

    /// Puts an error of the library, which names `fields` and flags, into the caller's words.
    pub(crate) fn reword(self, error: Error, has_window: bool) -> Fault {
        let mut fault = Fault::from(error);
        let flags = [
            ("--zone and --slot", "`zone` and `slot`"),
            ("say which with --date-order dmy or --date-order mdy", "write the year first"),
        ];
        let ends = [
            (
                "`to` must be at least one slot after `from`",
                "`window` must be at least one slot long",
            ),
            ("a window as `from` and `to`", "a `window`"),
            ("between `from` and `to`", "in `window`"),
            ("`from` and `to`", "`window`"),
            ("`from` or `to`", "`window`"),
            ("`from`", "`window`"),
            ("`to`", "`window`"),
        ];
        let ends = ends.into_iter().filter(|_| has_window);
        for (theirs, ours) in flags.into_iter().chain(ends) {
            fault.message = fault.message.replace(theirs, ours);
        }
        let is_name =
            |word: &str| word.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_' | b'-'));
        let parts = fault.message.split('`').enumerate().map(|(index, part)| {
            if index % 2 == 1 && is_name(part) { self.spell(part) } else { part.into() }
        });
        Fault { message: parts.collect::<Vec<_>>().join("`"), ..fault }
    }
}

fn camel_case(name: &str) -> impl Iterator<Item = char> {
    name.split(['_', '-']).enumerate().flat_map(|(index, word)| {
        let is_capital = move |position| index > 0 && position == 0;
        word.char_indices().map(move |(position, letter)| match is_capital(position) {
            true => letter.to_ascii_uppercase(),
            false => letter,
        })
    })
}
