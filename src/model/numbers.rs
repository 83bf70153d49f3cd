//! Numbers that must not be mixed up.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

macro_rules! number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u64);

        impl From<u64> for $name {
            fn from(number: u64) -> Self {
                Self(number)
            }
        }

        impl From<$name> for u64 {
            fn from(number: $name) -> u64 {
                number.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

number! {
    /// One unit of time. Slots are sparse: neither time nor memory depends on how large they are.
    ///
    /// Arithmetic on slots and lengths never overflows: it stops at 0 and at the largest value.
    ///
    /// ```
    /// # use reslot::{Length, Slot};
    /// assert_eq!(Slot(9) + Length(2) - 1, Slot(10));
    /// assert_eq!(Slot(12) - Slot(9), Length(3));
    /// ```
    Slot
}

number! {
    /// A number of consecutive slots.
    Length
}

number! {
    /// The number of a committed request. They count from 1 without gaps, so `Seq(0)` stands for
    /// "before the first".
    Seq
}

number! {
    /// How often an appointment has changed: 0 when booked, and one more for each request that
    /// moves, seats, unseats, reschedules, pins or cancels it.
    Revision
}

impl Slot {
    /// The end of time. No window includes this slot.
    pub const MAX: Slot = Slot(u64::MAX);

    /// The slot `length` later, or [`Slot::MAX`] if there is none.
    pub fn saturating_add(self, length: impl Into<Length>) -> Slot {
        Slot(self.0.saturating_add(length.into().0))
    }

    /// The slot `length` earlier, or slot 0 if there is none.
    pub fn saturating_sub(self, length: impl Into<Length>) -> Slot {
        Slot(self.0.saturating_sub(length.into().0))
    }
}

impl Length {
    /// One slot.
    pub const ONE: Length = Length(1);
}

/// Lets a length, or a plain number, be added to `$name` and taken from it.
macro_rules! arithmetic {
    ($($name:ident),+) => {$(
        impl<L: Into<Length>> Add<L> for $name {
            type Output = $name;

            fn add(self, length: L) -> $name {
                $name(self.0.saturating_add(length.into().0))
            }
        }

        impl<L: Into<Length>> Sub<L> for $name {
            type Output = $name;

            fn sub(self, length: L) -> $name {
                $name(self.0.saturating_sub(length.into().0))
            }
        }

        impl<L: Into<Length>> AddAssign<L> for $name {
            fn add_assign(&mut self, length: L) {
                *self = *self + length;
            }
        }

        impl<L: Into<Length>> SubAssign<L> for $name {
            fn sub_assign(&mut self, length: L) {
                *self = *self - length;
            }
        }
    )+};
}

arithmetic!(Slot, Length);

impl Sub for Slot {
    type Output = Length;

    fn sub(self, earlier: Slot) -> Length {
        Length(self.0.saturating_sub(earlier.0))
    }
}

impl Mul<u64> for Length {
    type Output = Length;

    fn mul(self, times: u64) -> Length {
        Length(self.0.saturating_mul(times))
    }
}

impl Seq {
    pub(crate) fn next(self) -> Seq {
        Seq(self.0.saturating_add(1))
    }
}

impl Revision {
    pub(crate) fn next(self) -> Revision {
        Revision(self.0.saturating_add(1))
    }
}
