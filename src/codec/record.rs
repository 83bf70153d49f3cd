//! The body of a log record: a request and its delta. Its number and its retry key are beside it,
//! in the frame.

use super::bytes::{Decoded, FORMAT_2, Unreadable, all_of, impossible};
use super::format1;
use super::stored::Stored;
use crate::model::{Action, Receipt, Request, Seq};
use crate::schedule::{Catalog, Delta, Entry, Handle, Schedule, Status, Terms};

/// How an appointment that a delta adds is stored.
enum Added {
    /// It is the request's own booking, which is not stored twice. A hold depends on the present
    /// too, and so rules this out.
    AsBooked(Status),
    Whole(Entry),
}

super::stored::variants! { Added { 0 => AsBooked(status), 1 => Whole(entry) } }

/// Appends the body for a request and its delta to `out`.
pub(crate) fn encode_record(request: &Request, delta: &Delta, out: &mut Vec<u8>) {
    out.push(FORMAT_2);
    request.action.write(out);
    delta.write(out);
    (delta.added.len() as u64).write(out);
    for (handle, entry) in &delta.added {
        let is_as_booked = matches!(&request.action, Action::Book(booking) if booking.id == entry.id && booking.hold.is_none());
        let added = if is_as_booked {
            Added::AsBooked(entry.status.clone())
        } else {
            Added::Whole(entry.clone())
        };
        (*handle, added).write(out);
    }
}

/// The delta of the record that follows the last request of `schedule`.
pub(crate) fn decode_delta(body: &[u8], schedule: &Schedule) -> Decoded<Delta> {
    let seq = schedule.seq().next();
    match body.split_first() {
        Some((&FORMAT_2, body)) => Ok(decode(seq, body, schedule.catalog())?.1),
        _ => format1::decode_delta(seq, body, schedule),
    }
}

/// The request and the receipt of a record. The catalog may be any later one.
pub(crate) fn decode_receipt(
    seq: Seq,
    key: Option<&str>,
    body: &[u8],
    catalog: &Catalog,
) -> Decoded<(Request, Receipt)> {
    let (request, receipt) = match body.split_first() {
        Some((&FORMAT_2, body)) => {
            let (request, delta) = decode(seq, body, catalog)?;
            let receipt = delta.receipt(&request, catalog);
            (request, receipt)
        }
        _ => format1::decode_receipt(seq, body, catalog)?,
    };
    Ok((Request { key: key.map(Into::into), ..request }, receipt))
}

fn decode(seq: Seq, body: &[u8], catalog: &Catalog) -> Decoded<(Request, Delta)> {
    all_of(body, |input| {
        let (action, mut delta) = (Action::read(input)?, Delta { seq, ..Delta::read(input)? });
        for _ in 0..u64::read(input)? {
            let (handle, added) = <(Handle, Added)>::read(input)?;
            let entry = match (added, &action) {
                (Added::Whole(entry), _) => entry,
                (Added::AsBooked(status), Action::Book(booking)) => {
                    Entry::new(booking.id.clone(), Terms::of(booking, catalog), status, seq)
                }
                (Added::AsBooked(_), _) => {
                    return impossible("appointment, which no request has booked");
                }
            };
            delta.added.push((handle, entry));
        }
        Ok((action.into(), delta))
    })
}
