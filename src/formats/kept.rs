//! The requests that the check of a file has parsed, kept so that they need no second parsing.
//!
//! A whole request takes hundreds of bytes, and filling that much fresh memory is about as slow as
//! parsing the row again. But the bookings of one file are much alike. In a clinic, thousands ask
//! for a doctor, a room and a buffer, and differ only in their id, their time and their client. So
//! each booking keeps what is its own, and shares the rest as a template.

use std::mem;

use crate::model::{
    Action, Booking, Client, Id, Key, Length, Outcome, Request, Resource, Resources, Seat, Window,
    Windows,
};

/// How much memory the requests of one file may take. That is enough for a million plain bookings,
/// and less than those take in the database.
pub(super) const KEPT_BYTES: usize = 128 << 20;

/// How many of the latest templates a booking is compared with. Comparing with many more would take
/// longer than making a new one.
const COMPARED_TEMPLATES: usize = 16;

/// The index of the template that has every field at its default.
const BLANK: usize = 0;

/// One request of a file.
pub(super) enum Entry {
    Book(Brief),
    /// A cancellation that gives nothing but the id.
    Cancel(Id),
    /// Any other request. These are rare, so only the place of the row is kept: it begins this many
    /// bytes before the end of the rows.
    Unparsed(usize),
}

/// What sets a booking apart from its template.
pub(super) struct Brief {
    id: Id,
    windows: Windows,
    length: Length,
    template: usize,
    particulars: Option<Box<Particulars>>,
}

/// The fields that many files do not have, and that differ from row to row in those that do.
struct Particulars {
    clients: Vec<Client>,
    note: String,
    seat: Option<Seat>,
    key: Option<Key>,
    expect: Option<Outcome>,
}

pub(super) struct Kept {
    entries: Vec<Entry>,
    templates: Vec<Booking>,
    bytes: usize,
}

impl Kept {
    pub fn new() -> Kept {
        Kept { entries: Vec::new(), templates: vec![Booking::new("", Window::ALL)], bytes: 0 }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Keeps `request`, and leaves it without the parts that were taken. Its row is `row_bytes` long,
    /// and begins `left` bytes before the end of the rows.
    pub fn push(&mut self, request: &mut Request, left: usize, row_bytes: usize) {
        let Request { action, key, expect, revision, restated } = request;
        let entry = match action {
            Action::Book(booking) => Entry::Book(self.brief(booking, key, expect)),
            Action::Cancel(id)
                if key.is_none()
                    && expect.is_none()
                    && revision.is_none()
                    && restated.0.is_none() =>
            {
                Entry::Cancel(id.clone())
            }
            _ => Entry::Unparsed(left),
        };
        self.entries.push(entry);
        // The length of the row stands for those of its names and its note.
        self.bytes += size_of::<Entry>() + row_bytes;
    }

    /// The request that `brief` was made from.
    #[inline]
    pub fn booking(&self, brief: &Brief) -> Request {
        let id = brief.id.clone();
        let windows = match brief.windows[..] {
            [window] => window.into(),
            _ => brief.windows.clone(),
        };
        // Making a booking is quicker than cloning one.
        let mut booking = match brief.template {
            BLANK => Booking::new(id, windows),
            index => Booking { id, windows, ..self.templates[index].clone() },
        };
        booking.length = brief.length;
        let Some(particulars) = &brief.particulars else { return booking.into() };
        let Particulars { clients, note, seat, key, expect } = &**particulars;
        booking.clients = clients.clone();
        booking.note = note.clone();
        booking.seat = seat.clone();
        Request { key: key.clone(), expect: expect.clone(), ..booking.into() }
    }

    fn brief(
        &mut self,
        booking: &mut Booking,
        key: &mut Option<Key>,
        expect: &mut Option<Outcome>,
    ) -> Brief {
        let has_particulars = !booking.clients.is_empty()
            || !booking.note.is_empty()
            || booking.seat.is_some()
            || key.is_some()
            || expect.is_some();
        let particulars = has_particulars.then(|| {
            self.bytes += size_of::<Particulars>() + size_of_val(&booking.clients[..]);
            Box::new(Particulars {
                clients: mem::take(&mut booking.clients),
                note: mem::take(&mut booking.note),
                seat: booking.seat.take(),
                key: key.take(),
                expect: expect.take(),
            })
        });
        self.bytes += size_of_val(&booking.windows[..]);
        let id = mem::replace(&mut booking.id, Id::from(""));
        let windows = mem::replace(&mut booking.windows, Window::ALL.into());
        let length = mem::replace(&mut booking.length, Length::ONE);
        Brief { id, windows, length, template: self.template(booking), particulars }
    }

    /// The index of a template that equals `rest`, which is what remains of a booking.
    fn template(&mut self, rest: &Booking) -> usize {
        let mut latest = self.templates.iter().enumerate().rev().take(COMPARED_TEMPLATES);
        if let Some((index, _)) = latest.find(|(_, template)| *template == rest) {
            return index;
        }
        let lists = rest.also.iter().chain([&rest.resources]);
        let listed = lists.map(|list| match list {
            Resources::Only(names) => names.len(),
            Resources::All => 0,
        });
        let names = listed.sum::<usize>() + rest.seat_also.len();
        self.bytes +=
            size_of::<Booking>() + size_of_val(&rest.also[..]) + names * size_of::<Resource>();
        self.templates.push(rest.clone());
        self.templates.len() - 1
    }
}

#[test]
fn an_entry_is_small() {
    assert!(size_of::<Entry>() <= 80, "{}", size_of::<Entry>());
}
