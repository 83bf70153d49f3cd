//! Format 2, byte by byte.

use super::bytes::{Unreadable, decode};
use super::{decode_delta, decode_receipt, encode_record, pages, restore};
use crate::Scheduler;
use crate::model::{Booking, Request, Seq, Settings};
use crate::schedule::Schedule;

/// A schedule of one resource, and the record of `request` as its first.
fn record(request: impl Into<Request>) -> (Schedule, Vec<u8>) {
    let (mut scheduler, request) = (Scheduler::new(Settings::numbered(1)).unwrap(), request.into());
    let (before, mut body) = (scheduler.schedule.clone(), Vec::new());
    let mut delta = crate::schedule::Delta::default();
    scheduler.decide(&request, None, |decided| delta.clone_from(decided)).unwrap();
    encode_record(&request, &delta, &mut body);
    assert_eq!(decode_delta(&body, &before).as_ref(), Ok(&delta));
    (before, body)
}

#[test]
fn a_booking_is_stored_as_the_manual_says() {
    #[rustfmt::skip]
    let expected = [
        0xFF,                   // format 2
        0, 1, b'a', 1, 9, 3,    // book "a", in one window of 3 slots from 9
        1, 2,                   // tag 1: its length
        0,                      // no more fields
        7, 1, 0, 0,             // the delta, tag 7: via the chain; no more fields
        1, 0, 0,                // it adds one appointment, number 0, as booked
        0, 9, 0,                // seated at 9 on resource 0
    ];
    assert_eq!(record(Booking::new("a", 9..12).length(2)).1, expected);
}

#[test]
fn an_unknown_tag_is_a_newer_format_and_is_never_skipped() {
    let (schedule, body) = record(Booking::new("a", 9..12).length(2));
    // The request, a field of the booking, its end, a field of the delta, the kind of addition and
    // the status.
    for position in [1, 7, 9, 10, 16, 17] {
        let mut body = body.clone();
        body[position] = 200;
        assert_eq!(decode_delta(&body, &schedule), Err(Unreadable::Newer), "{position}");
        assert_eq!(decode_receipt(Seq(1), None, &body, schedule.catalog()), Err(Unreadable::Newer));
    }

    let mut stored: Vec<_> = pages(schedule.checkpoint()).collect();
    *stored[0].bytes.last_mut().unwrap() = 200;
    assert_eq!(restore(stored).err(), Some(Unreadable::Newer));
}

#[test]
fn a_record_that_is_cut_short_or_too_long_is_damaged() {
    let (schedule, body) = record(Booking::new("a", 9..12).note("first visit"));
    let cut = (0..body.len()).map(|length| body[..length].to_vec());
    for body in cut.chain([[&body[..], &[0]].concat()]) {
        assert!(matches!(decode_delta(&body, &schedule), Err(Unreadable::Damaged(_))), "{body:?}");
    }
}

#[test]
fn a_huge_claimed_length_is_an_error_and_no_allocation() {
    let claim = [253, 255, 255, 255, 255, 255, 255, 255, 127];
    assert!(decode::<&str>(&mut &claim[..]).is_err());
    assert!(decode::<Vec<u64>>(&mut &claim[..]).is_err());
    assert!(<Vec<u64> as super::stored::Stored>::read(&mut &claim[..]).is_err());
}
