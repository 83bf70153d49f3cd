//! Ids for bookings that come without one.
//!
//! An id is made from what a row means, not from where it stands or how it is spelled. So the file
//! can be sorted, saved by another program or exported again with more rows, and whoever is already
//! booked is refused as a duplicate.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::Timebase;
use crate::model::{Booking, Id, Resources, Window};

/// How often each id has been given out.
#[derive(Default)]
pub(super) struct Ids(HashMap<Id, u64>);

impl Ids {
    /// The start and a checksum, such as `20310314-0900-5c1f07ab`. The second row that is just the
    /// same has `-2` after that.
    ///
    /// A resource that was guessed from the cells of the whole file is left out of the checksum.
    /// The guess depends on the other rows, and the id of a row must not.
    pub fn next(&mut self, booking: &Booking, timebase: &Timebase, is_guessed: bool) -> Id {
        let start =
            booking.seat.as_ref().map_or(Window::hull_of(&booking.windows).from, |seat| seat.start);
        let start = match timebase.calendar() {
            Some(calendar) => calendar.time(start).strftime("%Y%m%d-%H%M").to_string(),
            None => format!("at{start}"),
        };
        let id = Id::from(format!("{start}-{:08x}", checksum(booking, is_guessed)));
        let count = self.0.entry(id.clone()).or_default();
        *count += 1;
        if *count == 1 { id } else { format!("{id}-{count}").into() }
    }
}

/// Changing this would book every file that was imported before a second time.
fn checksum(booking: &Booking, without_resources: bool) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let ends = booking.windows.iter().flat_map(|window| [window.from.0, window.to.0]);
    ends.chain([booking.length.0]).for_each(|number| hasher.update(&number.to_le_bytes()));
    let listed = match &booking.resources {
        Resources::Only(names) => &names[..],
        Resources::All => &[],
    };
    let resources = listed.iter().chain(booking.seat.as_ref().map(|seat| &seat.resource));
    let words = resources
        .filter(|_| !without_resources)
        .map(|resource| resource.as_str())
        .chain(booking.clients.iter().map(|client| client.as_str()))
        .chain(booking.note.split_whitespace());
    for word in words {
        hasher.update(word.nfc().collect::<String>().as_bytes());
        hasher.update(&[0]);
    }
    hasher.finalize()
}
