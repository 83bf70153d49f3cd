//! Sums up what a request did in a short token, so that a preview can be confirmed.

use super::{Id, Outcome, Receipt, Resource, Seat};

impl Receipt {
    /// A short token for the seats and the moves in this receipt, to give to
    /// [`Request::expect`](crate::Request::expect) after a preview.
    ///
    /// Those of a cancellation are the seats that it gives up.
    ///
    /// It depends on neither the sequence number nor revisions, nor on who is promoted.
    pub fn outcome(&self) -> Outcome {
        let mut digest = Digest::new();
        digest.seat(self.id.as_ref(), self.placed.as_ref(), &self.also);
        for occurrence in &self.occurrences {
            digest.seat(Some(&occurrence.id), occurrence.placed.as_ref(), &occurrence.also);
        }
        for gone in self.cancelled.as_deref().into_iter().chain(&self.cancelled_occurrences) {
            digest.seat(Some(&gone.id), gone.seat.as_ref(), &gone.also);
        }
        let mut others: Vec<_> = self.affected().filter(|other| other.from.is_some()).collect();
        others.sort_unstable_by_key(|other| other.id);
        for other in others {
            digest.seat(Some(other.id), other.from, other.from_also);
            digest.seat(None, other.to, other.to_also);
        }
        // Letters alone, which no spreadsheet takes for a number.
        let letters =
            (0..13).map(|place| char::from(b'a' + (digest.0 / 26u64.pow(place) % 26) as u8));
        Outcome(letters.collect())
    }
}

/// FNV-1a, which unlike the standard library's hashers is the same in every process and release.
struct Digest(u64);

impl Digest {
    fn new() -> Digest {
        Digest(0xcbf2_9ce4_8422_2325)
    }

    fn seat(&mut self, id: Option<&Id>, seat: Option<&Seat>, also: &[Resource]) {
        self.field(id.map_or("", Id::as_str).as_bytes());
        if let Some(seat) = seat {
            self.field(&seat.start.0.to_le_bytes());
            let resources = [&seat.resource].into_iter().chain(also);
            resources.for_each(|resource| self.field(resource.as_str().as_bytes()));
        }
        self.field(&[]);
    }

    fn field(&mut self, bytes: &[u8]) {
        for &byte in [bytes.len() as u8].iter().chain(bytes) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
}
