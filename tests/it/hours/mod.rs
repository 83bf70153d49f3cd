//! Opening hours: how they may be written, what they mean, and what can be booked under them.

mod booking;
mod countries;
mod reference;
mod spellings;

use reslot::Hours;

fn hours(text: &str) -> Hours {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}
