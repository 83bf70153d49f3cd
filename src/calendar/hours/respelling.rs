//! Groups words into rules, and spells each rule as OpenStreetMap's grammar wants it.
//!
//! To that grammar a comma and a space always begin another rule, so `Mo, We 09:00-17:00` would
//! open all of Monday. Here a comma ends a rule only once the rule has said when or whether it
//! opens. Any other comma is part of a list.

use std::fmt::{self, Write as _};
use std::mem;

use super::Problem;
use super::times::{Reading, Span};
use super::words::Word::{
    self, Comment, Days, Mark, Month, Number, Offset, Onward, Other, State, Time,
};
use super::words::words;

/// The text of one rule, and how it follows the one before.
pub(super) struct Clause {
    pub joint: Joint,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joint {
    Semicolon,
    Comma,
    Bars,
}

/// The rules of `text`, of which there is at least one.
pub(super) fn clauses(text: &str) -> Result<Vec<Clause>, Problem> {
    let words = words(text)?;
    let (mut rest, mut clauses) = (words.as_slice(), Vec::new());
    let mut draft = Draft { joint: Joint::Semicolon, words: Vec::new() };
    while !rest.is_empty() {
        if let Some(joint) = draft.take(&mut rest)? {
            clauses.extend(mem::replace(&mut draft, Draft { joint, words: Vec::new() }).finish()?);
        }
    }
    clauses.extend(draft.finish()?);
    if clauses.is_empty() { Err(Problem::Unreadable(text.into())) } else { Ok(clauses) }
}

pub(super) fn joined(clauses: &[Clause]) -> String {
    let mut text = String::new();
    for clause in clauses {
        text += match clause.joint {
            _ if text.is_empty() => "",
            Joint::Semicolon => "; ",
            Joint::Comma => ", ",
            Joint::Bars => " || ",
        };
        text += &clause.text;
    }
    text
}

/// A rule that is being read.
struct Draft<'a> {
    joint: Joint,
    words: Vec<Word<'a>>,
}

impl<'a> Draft<'a> {
    /// Takes one word or one span off `rest`. If that ends the rule, returns the next one's joint.
    fn take(&mut self, rest: &mut &[Word<'a>]) -> Result<Option<Joint>, Problem> {
        if let Some((start, end)) = self.span_in(rest) {
            let previous = match self.words[..] {
                [.., Word::Span(previous), Mark(',')] => Some(previous),
                _ => None,
            };
            self.words.push(Word::Span(Span::new(start, end, previous)?));
            *rest = &rest[3..];
            return Ok(None);
        }
        let Some(&word) = rest.split_off_first() else { return Ok(None) };
        match (&self.words[..], word) {
            (_, Mark(';')) => return Ok(Some(Joint::Semicolon)),
            (_, Mark('|')) => return Ok(Some(Joint::Bars)),
            // In `09:00-12:00, 14:00-17:00`, the list of spans goes on.
            ([.., Word::Span(_)], Mark(',')) if self.span_in(rest).is_some() => {}
            (_, Mark(',')) if self.is_complete() => return Ok(Some(Joint::Comma)),
            // In `Monday, 9am-5pm`, the comma means nothing. Nor does the second of `, and`.
            ([.., Days(_)], Mark(',')) if self.span_in(rest).is_some() => return Ok(None),
            (_, Mark(',')) if matches!(rest, [Time(_) | State(_), ..]) => return Ok(None),
            ([] | [.., Mark(',')], Mark(',')) => return Ok(None),
            // Only after a month does a colon matter: `Apr,Oct Su[1]` would be all of April.
            ([.., Month(_), Mark(',' | '-'), Month(_)], Days(_)) => self.words.push(Mark(':')),
            ([.., Month(_)], Mark(':')) => {}
            (_, Mark(':')) => return Ok(None),
            (_, Number(day)) if day.len() <= 2 => self.repeat_month(),
            ([.., Word::Span(_)], Mark('/')) => {
                return Err(Problem::Unsupported("a repeating time", "give the bookings a `step`"));
            }
            ([.., Time(_)], Onward) => {
                return Err(Problem::Unsupported("an open end", "give the closing time"));
            }
            _ => {}
        }
        self.words.push(word);
        Ok(None)
    }

    /// The ends of the span that `words` begin with, if they do.
    fn span_in(&self, words: &[Word<'_>]) -> Option<(Reading, Reading)> {
        let &[start, Mark('-'), end, ..] = words else { return None };
        // Bare numbers are hours in `Mo 9-12`, but not in `Dec 9-12` or `week 9-12`.
        let takes_bare_hours = match self.words[..] {
            [.., Word::Span(_), Mark(',')] | [.., Mark(']')] => true,
            [.., Month(_) | Mark(_) | Other("week")] => false,
            _ => true,
        };
        let reading = |word| match word {
            Time(reading) => Some(reading),
            Number(digits) => Reading::new(digits, None, None),
            _ => None,
        };
        let is_bare = matches!((start, end), (Number(_), Number(_)));
        reading(start).zip(reading(end)).filter(|_| takes_bare_hours || !is_bare)
    }

    /// Lets the 31 of `Dec 24, 31` follow the month, and the year, of the date before it.
    fn repeat_month(&mut self) {
        let [before @ .., Number(_), Mark(',')] = &self.words[..] else { return };
        let is_in_list = |word: &&Word<'_>| matches!(word, Number(_) | Mark(',' | '-'));
        let before = &before[..before.len() - before.iter().rev().take_while(is_in_list).count()];
        match *before {
            [.., year @ Number(digits), month @ Month(_)] if digits.len() == 4 => {
                self.words.extend([year, month]);
            }
            [.., month @ Month(_)] => self.words.push(month),
            _ => {}
        }
    }

    /// Whether it has said when or whether it opens.
    fn is_complete(&self) -> bool {
        self.words.starts_with(&[Number("24"), Mark('/'), Number("7")])
            || self.words.iter().any(|word| matches!(word, Word::Span(_) | State(_) | Comment))
    }

    /// A comment at the end is left out, if the rule says enough without it.
    fn finish(mut self) -> Result<Option<Clause>, Problem> {
        let had_comment = self.words.pop_if(|word| *word == Comment).is_some();
        if self.words.contains(&Comment) || had_comment && !self.is_complete() {
            let instead = "give the days and times, or add `open` or `off`";
            return Err(Problem::Unsupported("a comment in place of days or times", instead));
        }
        if self.joint == Joint::Comma && !self.words.is_empty() && !self.is_complete() {
            return Err(Problem::Mistaken(format!(
                "no times follow \"{self}\": put days before their times, or add `open` for all day"
            )));
        }
        Ok((!self.words.is_empty()).then(|| Clause { joint: self.joint, text: self.to_string() }))
    }
}

impl fmt::Display for Draft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, word) in self.words.iter().enumerate() {
            let is_spaced = match (&self.words[..index], word) {
                ([], _) | (_, Mark(_) | Onward) => false,
                ([.., Mark(mark)], _) => matches!(mark, ']' | ':'),
                _ => true,
            };
            if is_spaced {
                f.write_char(' ')?;
            }
            match word {
                Days(text) | Month(text) | Number(text) | State(text) | Other(text) => {
                    f.write_str(text)
                }
                Time(reading) => reading.fmt(f),
                Word::Span(span) => span.fmt(f),
                Offset(sign, "1") => write!(f, "{sign}1 day"),
                Offset(sign, number) => write!(f, "{sign}{number} days"),
                Mark(mark) => f.write_char(*mark),
                Onward => f.write_char('+'),
                Comment => Ok(()),
            }?;
        }
        Ok(())
    }
}
