//! The ways to give a time or a duration: as one of jiff's types, or as text.

use jiff::civil::{Date, DateTime};
use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp, ZonedDateTime};

use crate::Error;

/// A time as somebody gave it, before a [`Calendar`](super::Calendar) puts it on its grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moment {
    /// A day in the calendar's zone.
    Date(Date),
    /// A time on the wall clock of the calendar's zone.
    Local(DateTime),
    /// A time that means the same everywhere.
    Instant(Timestamp),
}

/// A date, a civil time, an instant, or text that [`Moment::parse`] reads.
pub trait ToMoment {
    /// The time meant.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for text that is not a time.
    fn to_moment(&self) -> Result<Moment, Error>;
}

/// A duration, or text such as `30m`, `1h30m`, `1.5 hours`, `1:30`, `2d` or `PT45M`.
pub trait ToDuration {
    /// The duration meant. A day counts as 24 hours.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for text that is not a duration, and for months and years.
    fn to_duration(&self) -> Result<SignedDuration, Error>;
}

macro_rules! convert {
    ($trait:ident::$method:ident -> $output:ty { $($type:ty: |$it:ident| $body:expr,)+ }) => {
        $(impl $trait for $type {
            fn $method(&self) -> Result<$output, Error> {
                let $it = self;
                $body
            }
        })+

        impl<T: $trait + ?Sized> $trait for &T {
            fn $method(&self) -> Result<$output, Error> {
                T::$method(self)
            }
        }
    };
}

convert!(ToMoment::to_moment -> Moment {
    Moment: |moment| Ok(*moment),
    Date: |date| Ok(Moment::Date(*date)),
    DateTime: |time| Ok(Moment::Local(*time)),
    Timestamp: |time| Ok(Moment::Instant(*time)),
    ZonedDateTime: |time| Ok(Moment::Instant(time.timestamp())),
    str: |text| Moment::parse(text, None),
    String: |text| Moment::parse(text, None),
});

convert!(ToDuration::to_duration -> SignedDuration {
    SignedDuration: |duration| Ok(*duration),
    std::time::Duration: |duration| Ok((*duration).try_into().unwrap_or(SignedDuration::MAX)),
    Span: |span| span_duration(*span),
    str: |text| parse_duration(text),
    String: |text| parse_duration(text),
});

fn span_duration(span: Span) -> Result<SignedDuration, Error> {
    span.to_duration(SpanRelativeTo::days_are_24_hours()).map_err(|_| {
        Error::Invalid(format!("{span:#} has no fixed length: give it in weeks, days or less"))
    })
}

fn parse_duration(text: &str) -> Result<SignedDuration, Error> {
    let text = text.trim();
    short_duration(text).map_or_else(|| any_duration(text), Ok)
}

/// Reads the usual duration, such as `15m`, `2h` or `1d`, in a fraction of the time that jiff takes.
fn short_duration(text: &str) -> Option<SignedDuration> {
    let (unit, digits) = text.as_bytes().split_last()?;
    let seconds = match unit {
        b'm' => 60,
        b'h' => 3600,
        b'd' => 86_400,
        _ => return None,
    };
    // Four digits are within jiff's limit for each unit.
    if !(1..=4).contains(&digits.len()) || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let count = digits.iter().fold(0, |count, digit| count * 10 + i64::from(digit - b'0'));
    Some(SignedDuration::from_secs(count * seconds))
}

fn any_duration(text: &str) -> Result<SignedDuration, Error> {
    let span = text.parse().or_else(|_| {
        // jiff wants units in lower case, and seconds after `1:30`.
        let seconds = if text.matches(':').count() == 1 { ":00" } else { "" };
        (text.to_lowercase() + seconds).parse()
    });
    span_duration(span.map_err(|_| {
        Error::Invalid(format!("{text:?} is not a duration with a unit, such as 30m, 1h30m or 2d"))
    })?)
}

#[test]
fn a_short_duration_is_what_jiff_reads() {
    for count in ["0", "1", "007", "15", "90", "9999"] {
        for text in ["m", "h", "d"].map(|unit| format!("{count}{unit}")) {
            assert_eq!(short_duration(&text), Some(any_duration(&text).unwrap()), "{text}");
        }
    }
    for text in ["", "m", "15", "-5m", "+5m", "1.5h", "1h30m", "5M", "10000d", "é"] {
        assert_eq!(short_duration(text), None, "{text}");
    }
}
