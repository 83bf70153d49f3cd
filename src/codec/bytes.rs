//! The one module that touches bincode, which is no longer maintained.
//!
//! The encoding is bincode 2's standard one: little-endian variable-length integers, a length
//! before each text and list, and a variant's position before its fields.
//!
//! Bincode allocates a `String` of whatever length the bytes claim, so stored types must borrow
//! their text instead. Serde grows a `Vec` only as items arrive. Decoding therefore needs no size
//! limit, and whatever can be written can be read.

use bincode::config::standard;
use serde::{Deserialize, Serialize};

use super::Decoded;
use crate::schedule::Invalid;

/// Appends `value` to `bytes`.
pub(super) fn encode(value: &impl Serialize, bytes: &mut Vec<u8>) {
    // This fails only for a writer that can fail or a list of unknown length, and there is neither.
    let written = bincode::serde::encode_into_std_write(value, bytes, standard());
    debug_assert!(written.is_ok());
}

/// Takes one value off the front of `bytes`.
pub(super) fn decode_next<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Decoded<T> {
    let (value, length) = bincode::serde::borrow_decode_from_slice(bytes, standard())
        .map_err(|error| Invalid(format!("it does not decode: {error}")))?;
    *bytes = bytes.get(length..).unwrap_or_default();
    Ok(value)
}

/// The value that is all of `bytes`.
pub(super) fn decode<'a, T: Deserialize<'a>>(mut bytes: &'a [u8]) -> Decoded<T> {
    let value = decode_next(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(Invalid("it has bytes left over".into())) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_claimed_length_is_an_error_and_no_allocation() {
        let claim = [253, 255, 255, 255, 255, 255, 255, 255, 127];
        assert!(decode::<&str>(&claim).is_err());
        assert!(decode::<Vec<u64>>(&claim).is_err());
    }
}
