//! Text that identifies something. Names are compared byte for byte.

use std::borrow::Borrow;
use std::fmt;

use compact_str::CompactString;

macro_rules! name {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) CompactString);

        impl $name {
            /// The text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                Self(text.into())
            }
        }

        impl From<&String> for $name {
            fn from(text: &String) -> Self {
                Self(text.into())
            }
        }

        impl From<&$name> for $name {
            fn from(name: &$name) -> Self {
                name.clone()
            }
        }

        impl From<$name> for String {
            fn from(name: $name) -> Self {
                name.0.into()
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl Borrow<str> for $name {
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, text: &&str) -> bool {
                self.as_str() == *text
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(self.as_str(), f)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }
    };
}

name! {
    /// The application's name for an appointment. It can be used again after a cancellation.
    Id
}

name! {
    /// A doctor, room or machine: something that serves one appointment at a time, unless it has a
    /// [capacity](crate::Request::set_capacity). In a list of resources it may also name a
    /// [group](crate::Request::set_group).
    Resource
}

name! {
    /// Someone who attends: a patient, a teacher or a class. Any text will do, and nobody has to be
    /// registered.
    Client
}

name! {
    /// A retry key. Sending the same request with the same key again returns the first receipt.
    Key
}

name! {
    /// What a closure is called. Closures with different names overlap independently.
    ClosureName
}

name! {
    /// A token for the seats and the moves of a [receipt](crate::Receipt::outcome).
    Outcome
}

name! {
    /// When the occurrences of a series take place; see [`Booking::repeat()`](crate::Booking::repeat()).
    Recurrence
}

/// Which resources a request is about. A name, or a list of names, converts into one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resources {
    /// Every resource, those added later included.
    #[default]
    All,
    /// These alone.
    Only(Vec<Resource>),
}

impl<R: Into<Resource>> FromIterator<R> for Resources {
    fn from_iter<I: IntoIterator<Item = R>>(names: I) -> Resources {
        Resources::Only(names.into_iter().map(Into::into).collect())
    }
}

impl<R: Into<Resource>> From<R> for Resources {
    fn from(name: R) -> Resources {
        Resources::from_iter([name])
    }
}

impl<R: Into<Resource>, const N: usize> From<[R; N]> for Resources {
    fn from(names: [R; N]) -> Resources {
        Resources::from_iter(names)
    }
}

impl<R: Into<Resource>> From<Vec<R>> for Resources {
    fn from(names: Vec<R>) -> Resources {
        Resources::from_iter(names)
    }
}

impl<R: Into<Resource> + Clone> From<&[R]> for Resources {
    fn from(names: &[R]) -> Resources {
        names.iter().cloned().collect()
    }
}

impl<R: Into<Resource> + Clone> From<&Vec<R>> for Resources {
    fn from(names: &Vec<R>) -> Resources {
        names.as_slice().into()
    }
}

/// The random identity that a database gets when it is created. Its backups keep it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DatabaseId(pub(crate) [u8; 16]);

impl fmt::Display for DatabaseId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl Id {
    /// The 3 of `physio#3`, if `series` is `physio`.
    pub(crate) fn number_in(&self, series: &Id) -> Option<usize> {
        self.as_str().strip_prefix(series.as_str())?.strip_prefix('#')?.parse().ok()
    }
}
