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
