//! The one module that touches bincode, which is no longer maintained.
//!
//! The encoding is bincode 2's standard one: little-endian variable-length integers, a length
//! before each text and list, and a variant's position before its fields.
//!
//! Bincode allocates a `String` of whatever length the bytes claim, so text is always decoded as a
//! borrowed `&str`. Lists grow only as items arrive. Decoding therefore needs no size limit, and
//! whatever can be written can be read.

use bincode::config::standard;
use serde::{Deserialize, Serialize};

use crate::schedule::Invalid;

/// The first byte of each record and page of format 2. No integer begins with it, and so nothing
/// of format 1 does.
pub(super) const FORMAT_2: u8 = 0xFF;

/// Why stored bytes cannot be read, although their checksum has matched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unreadable {
    Damaged(Invalid),
    /// They hold a tag that a later release has added.
    Newer,
}

impl From<Invalid> for Unreadable {
    fn from(invalid: Invalid) -> Unreadable {
        Unreadable::Damaged(invalid)
    }
}

pub(super) type Decoded<T> = Result<T, Unreadable>;

pub(super) fn impossible<T>(what: &str) -> Decoded<T> {
    Err(Invalid(format!("it holds an impossible {what}")).into())
}

/// Appends `value` to `bytes`.
#[inline]
pub(super) fn encode(value: &(impl Serialize + ?Sized), bytes: &mut Vec<u8>) {
    // This fails only for a writer that can fail or a list of unknown length, and there is neither.
    let written = bincode::serde::encode_into_std_write(value, bytes, standard());
    debug_assert!(written.is_ok());
}

/// Appends the same bytes as [`encode`] would. A record has a dozen numbers, and this takes a fifth
/// of the time for each.
#[inline]
pub(super) fn encode_number(number: u64, bytes: &mut Vec<u8>) {
    match number {
        0..=250 => bytes.push(number as u8),
        _ => encode_large_number(number, bytes),
    }
}

fn encode_large_number(number: u64, bytes: &mut Vec<u8>) {
    let [a, b, c, d, e, f, g, h] = number.to_le_bytes();
    match number {
        ..=0xFFFF => bytes.extend_from_slice(&[251, a, b]),
        0x1_0000..=0xFFFF_FFFF => bytes.extend_from_slice(&[252, a, b, c, d]),
        _ => bytes.extend_from_slice(&[253, a, b, c, d, e, f, g, h]),
    }
}

/// Appends the same bytes as [`encode`] would.
#[inline]
pub(super) fn encode_text(text: &str, bytes: &mut Vec<u8>) {
    encode_number(text.len() as u64, bytes);
    bytes.extend_from_slice(text.as_bytes());
}

/// Takes one value off the front of `bytes`.
#[inline]
pub(super) fn decode<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Decoded<T> {
    let (value, length) = bincode::serde::borrow_decode_from_slice(bytes, standard())
        .map_err(|error| Invalid(format!("it does not decode: {error}")))?;
    *bytes = bytes.get(length..).unwrap_or_default();
    Ok(value)
}

/// What `read` makes of `bytes`, of which it has to take all.
pub(super) fn all_of<'a, T>(
    mut bytes: &'a [u8],
    read: impl FnOnce(&mut &'a [u8]) -> Decoded<T>,
) -> Decoded<T> {
    let value = read(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(Invalid("it has bytes left over".into()).into()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_texts_get_the_bytes_that_bincode_gives_them() {
        let around_powers = (0..64).flat_map(|bits| [(1 << bits) - 1, 1 << bits]);
        for number in (0..300).chain(around_powers).chain([u64::MAX]) {
            let text = "é".repeat(number as usize % 300);
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            encode_number(number, &mut ours);
            encode_text(&text, &mut ours);
            encode(&(number, &text), &mut theirs);
            assert_eq!(ours, theirs);
        }
    }
}
