//! Standard error, and text that is safe to show: no password, and nothing that steers a terminal.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write as _};

use reslot::Location;

pub fn error(message: impl Display) {
    say(&format!("error: {message}").replace('\n', "\n       "));
}

/// Something that the user should know, though the command goes on.
pub fn note(message: impl Display) {
    say(&format!("note: {message}"));
}

pub fn say(text: &str) {
    let text = without_passwords(text);
    let lines: String = text.lines().map(|line| format!("{}\n", Printable(line))).collect();
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all(lines.as_bytes());
}

/// A database's address in the wrong place is quoted back as an unknown command, file or time.
fn without_passwords(text: &str) -> String {
    std::env::args_os().skip(1).fold(text.to_owned(), |text, argument| {
        let argument = argument.to_string_lossy();
        match argument.split_once('=').filter(|(name, _)| name.starts_with('-')) {
            Some((name, value)) => without_password(without_password(text, value), name),
            None => without_password(text, &argument),
        }
    })
}

fn without_password(text: String, argument: &str) -> String {
    let shown = Location::from(argument).to_string();
    if shown == argument {
        return text;
    }
    text.replace(&format!("{argument:?}"), &format!("{shown:?}")).replace(argument, &shown)
}

/// A number with its noun: `1 move`, `2 moves`.
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// Displays with control characters spelled out, as in `\n` or `\u{1b}`.
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaper(f), "{}", self.0)
    }
}

struct Escaper<'a, 'b>(&'a mut fmt::Formatter<'b>);

impl fmt::Write for Escaper<'_, '_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        while let Some((at, control)) = text.char_indices().find(|&(_, it)| steers(it)) {
            write!(self.0, "{}{}", &text[..at], control.escape_default())?;
            text = &text[at + control.len_utf8()..];
        }
        self.0.write_str(text)
    }
}

/// Whether a character moves the cursor, begins an escape sequence or reverses the rest of a line.
fn steers(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
