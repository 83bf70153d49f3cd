//! Reads format 1. It is frozen, and nothing writes it any more.
//!
//! Format 1 stores no tags, so **the order of the fields and variants here is the format**.

mod entry;
mod header;
mod plan;
mod record;
mod request;
mod values;

pub(super) use record::{decode_delta, decode_receipt};

use super::bytes::{Decoded, decode};
use crate::reservations::Job;
use crate::schedule::{Entry, Header};

pub(super) fn read_header(input: &mut &[u8]) -> Decoded<Header> {
    decode::<header::Header<'_>>(input)?.read()
}

pub(super) fn read_entry(input: &mut &[u8]) -> Decoded<Entry> {
    decode::<entry::Entry<'_>>(input)?.read()
}

pub(super) fn read_job(input: &mut &[u8]) -> Decoded<Job> {
    decode(input).map(plan::Job::read)
}
