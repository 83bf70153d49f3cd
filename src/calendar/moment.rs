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
    let span = text.parse().or_else(|_| {
        // jiff wants units in lower case, and seconds after `1:30`.
        let seconds = if text.matches(':').count() == 1 { ":00" } else { "" };
        (text.to_lowercase() + seconds).parse()
    });
    span_duration(span.map_err(|_| {
        Error::Invalid(format!("{text:?} is not a duration with a unit, such as 30m, 1h30m or 2d"))
    })?)
}
