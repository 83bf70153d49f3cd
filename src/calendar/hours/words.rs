//! Cuts the text of opening hours into words, and gives each its usual spelling.

use super::Problem;
use super::times::{Half, Reading, Span};

const WEEKDAYS: [&str; 7] =
    ["Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays"];

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Word<'a> {
    /// A weekday, some weekdays, or `PH`.
    Days(&'static str),
    Month(&'static str),
    /// A year, a week, a day of a month, or a bare hour.
    Number(&'a str),
    Time(Reading),
    /// Two times and the dash between them, once they have been put together.
    Span(Span),
    /// The sign and the number of `+2 days`.
    Offset(char, &'a str),
    /// The plus of `2030+`, as opposed to that of `Dec 25+Su`.
    Onward,
    /// `open` or `off`.
    State(&'static str),
    /// Text in double quotes.
    Comment,
    /// Punctuation. `|` stands for `||`.
    Mark(char),
    /// Anything else, which is left to the grammar.
    Other(&'a str),
}

pub(super) fn words(text: &str) -> Result<Vec<Word<'_>>, Problem> {
    let (mut words, mut rest) = (Vec::new(), Rest(text));
    while let Some(first) = rest.skip_spaces().0.chars().next() {
        if let Some(date) = rest.attempt(Rest::iso_date) {
            words.extend(date);
        } else if first.is_ascii_digit() {
            words.push(rest.number_or_time());
        } else if first.is_alphabetic() {
            words.extend(named(rest.take_while(char::is_alphabetic))?);
            // An abbreviation may end in a full stop.
            rest.take(".");
        } else {
            rest.0 = &rest.0[first.len_utf8()..];
            words.push(rest.after_mark(first)?);
        }
    }
    Ok(words)
}

/// The word that some letters stand for, unless they only fill the sentence.
fn named(letters: &str) -> Result<Option<Word<'_>>, Problem> {
    let abbreviated = |names: &[&'static str], shortest: usize| {
        let is_meant = |name: &&&str| {
            name.get(..letters.len()).is_some_and(|start| start.eq_ignore_ascii_case(letters))
        };
        names
            .iter()
            .find(is_meant)
            .filter(|_| letters.len() >= shortest)
            .map(|name| &name[..shortest])
    };
    let known =
        abbreviated(&WEEKDAYS, 2).map(Word::Days).or(abbreviated(&MONTHS, 3).map(Word::Month));
    if known.is_some() {
        return Ok(known);
    }
    let unsupported = |what, instead| Err(Problem::Unsupported(what, instead));
    Ok(Some(match letters.to_ascii_lowercase().as_str() {
        "weds" => Word::Days("We"),
        "daily" => Word::Days("Mo-Su"),
        "ph" => Word::Days("PH"),
        "week" => Word::Other("week"),
        "open" => Word::State("open"),
        "off" | "closed" => Word::State("off"),
        "noon" => Word::Time(Reading::twelve(Half::Afternoon)),
        "midnight" => Word::Time(Reading::twelve(Half::Morning)),
        "to" | "till" | "until" | "through" | "thru" => Word::Mark('-'),
        "and" => Word::Mark(','),
        "from" => return Ok(None),
        "dawn" | "sunrise" | "sunset" | "dusk" => {
            return unsupported("the sun's times", "those need a place, so give fixed times");
        }
        "sh" => return unsupported("`SH` for school holidays", "give their dates"),
        "unknown" => return unsupported("`unknown`", "say `open` or `off`"),
        _ => Word::Other(letters),
    }))
}

/// The text that has not been read yet.
#[derive(Clone, Copy)]
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) =
            self.0.split_at(self.0.find(|next| !is_wanted(next)).unwrap_or(self.0.len()));
        taken
    }

    /// Takes `prefix` in any letter case, if it comes next.
    fn take(&mut self, prefix: &str) -> bool {
        let split = self.0.split_at_checked(prefix.len());
        let found = split.filter(|(start, _)| start.eq_ignore_ascii_case(prefix));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    /// A line break is no space, since it ends a rule.
    fn skip_spaces(&mut self) -> &mut Self {
        self.take_while(|character| character.is_whitespace() && character != '\n');
        self
    }

    fn digits(&mut self) -> &'a str {
        self.take_while(|character| character.is_ascii_digit())
    }

    /// Keeps what `read` takes only if it succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut rest = *self;
        read(&mut rest).inspect(|_| *self = rest)
    }

    fn number_or_time(&mut self) -> Word<'a> {
        let hour = self.digits();
        let time = self.attempt(|rest| {
            let minute = rest.attempt(|rest| {
                let digits = (rest.take(":") || rest.take(".")).then(|| rest.digits())?;
                digits.parse().ok().filter(|_| digits.len() == 2)
            });
            let half = rest.attempt(Rest::half);
            Reading::new(hour, minute, half).filter(|_| minute.is_some() || half.is_some())
        });
        time.map(Word::Time).unwrap_or_else(|| {
            // The end of `25th` is no Thursday.
            self.attempt(|rest| {
                let ending = rest.take_while(char::is_alphabetic).to_ascii_lowercase();
                ["st", "nd", "rd", "th"].contains(&ending.as_str()).then_some(())
            });
            Word::Number(hour)
        })
    }

    /// `2031-12-24` as `2031 Dec 24`.
    fn iso_date(&mut self) -> Option<[Word<'a>; 3]> {
        let year = self.digits();
        let month = self.take("-").then(|| self.digits())?;
        let day = self.take("-").then(|| self.digits())?;
        let name = MONTHS.get(month.parse::<usize>().ok()?.checked_sub(1)?)?;
        let is_date = (year.len(), month.len(), day.len()) == (4, 2, 2);
        is_date.then_some([Word::Number(year), Word::Month(&name[..3]), Word::Number(day)])
    }

    fn half(&mut self) -> Option<Half> {
        self.skip_spaces();
        let half = if self.take("am") || self.take("a.m") {
            Half::Morning
        } else {
            (self.take("pm") || self.take("p.m")).then_some(Half::Afternoon)?
        };
        self.take(".");
        Some(half)
    }

    /// The word that begins with `mark`, which has been taken.
    fn after_mark(&mut self, mark: char) -> Result<Word<'a>, Problem> {
        let mark = match mark {
            '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
            '\n' => ';',
            '&' => ',',
            other => other,
        };
        Ok(match mark {
            '"' => {
                let comment = self.take_while(|character| character != '"');
                let unclosed = || Problem::Unreadable(format!("\"{comment}"));
                self.take("\"").then_some(Word::Comment).ok_or_else(unclosed)?
            }
            '|' if !self.take("|") => Word::Other("|"),
            '+' | '-' => {
                let days = self.attempt(|rest| {
                    let number = rest.skip_spaces().digits();
                    rest.skip_spaces();
                    (rest.take("days") || rest.take("day")).then_some(number)
                });
                match days {
                    Some(number) => Word::Offset(mark, number),
                    None if mark == '+' && !self.0.starts_with(char::is_alphabetic) => Word::Onward,
                    None => Word::Mark(mark),
                }
            }
            _ => Word::Mark(mark),
        })
    }
}
