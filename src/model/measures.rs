//! Lengths that were given as durations, and their way into slots.
//!
//! A builder does not know how long a slot is. So it notes a duration beside the field that it is
//! meant for, and the database fills that field in when the request arrives. What is decided,
//! compared with a retry and stored is always in slots.

use std::time::Duration;

use super::{
    Action, Adjustment, Booking, CalendarSettings, Length, Reason, Refusal, Request, Reschedule,
    Search, Settings, Span, Window,
};

/// A field that counts slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Measure {
    Length,
    Before,
    After,
    Step,
    Offset,
    Notice,
    Lead,
    Horizon,
}

impl Measure {
    fn name(self) -> &'static str {
        match self {
            Measure::Length => "length",
            Measure::Before => "before",
            Measure::After => "after",
            Measure::Step => "step",
            Measure::Offset => "offset",
            Measure::Notice => "notice",
            Measure::Lead => "lead",
            Measure::Horizon => "horizon",
        }
    }

    /// How many slots `span` is. It is rounded up, but rounding a step or an offset would give
    /// starts that nobody asked for.
    fn count(self, span: &Span, calendar: Option<&CalendarSettings>) -> Result<Length, Refusal> {
        let invalid = |problem: &str| {
            Err(Refusal::new(Reason::Invalid, format!("`{}`: {problem}", self.name())))
        };
        match (span, calendar) {
            (Span::Slots(slots), _) => Ok(*slots),
            (Span::Invalid(problem), _) => invalid(problem),
            (Span::Duration(_), None) => {
                invalid("a duration needs a calendar, and without one it is a number of slots")
            }
            (Span::Duration(duration), Some(CalendarSettings { slot_minutes, .. })) => {
                let slot = Duration::from_secs(u64::from(*slot_minutes) * 60).as_nanos();
                let must_be_whole = matches!(self, Measure::Step | Measure::Offset);
                if must_be_whole && !duration.as_nanos().is_multiple_of(slot) {
                    return invalid(&format!(
                        "it must be a whole number of slots of {slot_minutes}m"
                    ));
                }
                Ok(Length(duration.as_nanos().div_ceil(slot).try_into().unwrap_or(u64::MAX)))
            }
        }
    }
}

/// What a builder could not yet put into its fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unmeasured {
    /// In the order of the measures, each at most once.
    spans: Vec<(Measure, Span)>,
    /// Whether the first window is to be just as long as the appointment.
    is_exact: bool,
}

impl Unmeasured {
    /// For a booking at an exact start.
    pub const EXACT: Unmeasured = Unmeasured { spans: Vec::new(), is_exact: true };

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty() && !self.is_exact
    }

    /// The spans, each with the name of its field.
    #[cfg(feature = "json")]
    pub fn spans(&self) -> impl Iterator<Item = (&'static str, &Span)> {
        self.spans.iter().map(|(measure, span)| (measure.name(), span))
    }

    /// Whether the first window still has to grow to the length of the appointment.
    #[cfg(feature = "json")]
    pub fn lacks_end(&self) -> bool {
        self.is_exact && self.spans.iter().any(|(measure, _)| *measure == Measure::Length)
    }

    pub fn forget(&mut self, measure: Measure) {
        self.spans.retain(|(given, _)| *given != measure);
    }

    fn counts(
        &self,
        calendar: Option<&CalendarSettings>,
    ) -> Result<Vec<(Measure, Length)>, Refusal> {
        self.spans
            .iter()
            .map(|(measure, span)| Ok((*measure, measure.count(span, calendar)?)))
            .collect()
    }
}

/// A builder whose lengths may be given as durations.
pub(crate) trait Measured: Sized {
    fn unmeasured(&mut self) -> &mut Unmeasured;

    /// Sets a field. A measure that the builder does not have is ignored.
    fn set(&mut self, measure: Measure, slots: Length);

    /// Sets a field now if `span` is in slots, and otherwise in [`Measured::measure`].
    #[inline]
    fn with(mut self, measure: Measure, span: Span) -> Self {
        self.unmeasured().forget(measure);
        if let Span::Slots(slots) = span {
            self.set(measure, slots);
        } else {
            let spans = &mut self.unmeasured().spans;
            spans.insert(spans.partition_point(|(given, _)| *given < measure), (measure, span));
        }
        self
    }

    /// Turns every duration into slots, or none.
    fn measure(&mut self, calendar: Option<&CalendarSettings>) -> Result<(), Refusal> {
        for (measure, slots) in self.unmeasured().counts(calendar)? {
            self.set(measure, slots);
        }
        *self.unmeasured() = Unmeasured::default();
        Ok(())
    }
}

impl Request {
    /// Whether it has to be [measured](Request::measure) before it is decided.
    #[inline]
    pub(crate) fn is_unmeasured(&self) -> bool {
        match &self.action {
            Action::Book(Booking { unmeasured, .. })
            | Action::Reschedule(Reschedule { unmeasured, .. })
            | Action::Adjust(Adjustment { unmeasured, .. }) => !unmeasured.is_empty(),
            _ => false,
        }
    }

    /// Turns every duration into slots, or none.
    pub(crate) fn measure(&mut self, calendar: Option<&CalendarSettings>) -> Result<(), Refusal> {
        match &mut self.action {
            Action::Book(booking) => booking.measure(calendar),
            Action::Reschedule(change) => change.measure(calendar),
            Action::Adjust(adjustment) => adjustment.measure(calendar),
            _ => Ok(()),
        }
    }
}

impl Search {
    /// The same search in slots.
    pub(crate) fn measured(
        mut self,
        calendar: Option<&CalendarSettings>,
    ) -> Result<Search, Refusal> {
        self.measure(calendar)?;
        self.change.iter_mut().try_for_each(|change| change.measure(calendar))?;
        Ok(self)
    }
}

/// Says which field of a builder each measure is.
macro_rules! measured {
    ($($type:ident { $($measure:ident => $field:ident),+ } $(then $settle:path)?;)+) => {$(
        impl Measured for $type {
            fn unmeasured(&mut self) -> &mut Unmeasured {
                &mut self.unmeasured
            }

            fn set(&mut self, measure: Measure, slots: Length) {
                match measure {
                    $(Measure::$measure => self.$field = slots.into(),)+
                    _ => {}
                }
                $($settle(self);)?
            }
        }
    )+};
}

measured! {
    Booking { Length => length, Before => before, After => after, Step => step, Offset => offset } then fit_window;
    Reschedule { Length => length, Before => before, After => after, Step => step, Offset => offset };
    Search { Length => length, Before => before, After => after, Step => step, Offset => offset };
    Settings { Notice => notice, Lead => lead, Horizon => horizon };
}

impl Measured for Adjustment {
    fn unmeasured(&mut self) -> &mut Unmeasured {
        &mut self.unmeasured
    }

    fn set(&mut self, measure: Measure, slots: Length) {
        match measure {
            Measure::Notice => self.notice = Some(slots),
            Measure::Lead => self.lead = Some(slots),
            Measure::Horizon => self.horizon = Some(Some(slots)),
            _ => {}
        }
    }
}

/// Keeps the window of a booking at an exact start as long as the appointment.
fn fit_window(booking: &mut Booking) {
    if let Some(window) = booking.windows.0.first_mut().filter(|_| booking.unmeasured.is_exact) {
        *window = Window::at(window.from, booking.length.max(Length::ONE));
    }
}
