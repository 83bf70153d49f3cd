//! How flags become a request. They stay text here, and have the names of a file's fields.

use clap::Args;
use reslot::formats::{Field, Fields, Timebase};

use crate::arguments::Named;

/// Each field that a flag could have given, with its value if it did.
pub type Given<'a> = Vec<(Field, Option<&'a str>)>;

pub trait Flags: Args {
    fn fields(&self) -> Given<'_>;

    /// The fields that have been given.
    fn given(&self) -> Fields<'_> {
        let mut fields = Fields::new();
        for (field, value) in self.fields() {
            value.into_iter().for_each(|value| _ = fields.set(field, value));
        }
        fields
    }

    /// How to read the times among them.
    fn timebase(&self, timebase: Timebase) -> Timebase {
        timebase
    }

    /// What the user should know once the request has been accepted.
    fn caveat(&self) -> Option<&'static str> {
        None
    }
}

impl Flags for Named {
    fn fields(&self) -> Given<'_> {
        vec![(Field::Id, Some(self.id()))]
    }
}
