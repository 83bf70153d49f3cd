//! The building blocks of format 2.
//!
//! | Value | Bytes |
//! |---|---|
//! | A number, a flag or a text | As bincode has it. |
//! | A list | Its length, then its items. |
//! | An enum | The tag of its variant, then that variant's values. |
//! | A struct | Its required fields. Then a tag and a value for each optional one that is not at its default, and a 0. |
//!
//! A later release may add a variant or an optional field, under a tag that was never used. What
//! does not use it stays readable here. What does is [newer](super::bytes::Unreadable::Newer): nothing is skipped.

use std::sync::Arc;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::bytes::{Decoded, decode, encode_number, encode_text, impossible};

/// A type with a layout in format 2.
pub(super) trait Stored: Sized {
    fn write(&self, out: &mut Vec<u8>);

    /// Takes one value off the front of `input`.
    fn read(input: &mut &[u8]) -> Decoded<Self>;
}

/// Stores each type as another: `Type as Other: |value| to other, |other| back`.
macro_rules! converted {
    ($($type:ty as $other:ty: |$value:pat_param| $to:expr, |$stored:pat_param| $back:expr;)+) => {$(
        impl Stored for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                let $value = self;
                <$other>::write(&$to, out);
            }

            #[inline]
            fn read(input: &mut &[u8]) -> Decoded<Self> {
                let $stored = <$other>::read(input)?;
                $back
            }
        }
    )+};
}

/// Stores each enum by the tags of its variants: `Type { 0 => Variant(value), … }`.
macro_rules! variants {
    ($($type:ident { $($tag:literal => $variant:ident $(($($value:ident),+))?),+ $(,)? })+) => {$(
        impl Stored for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                match self {$(
                    $type::$variant $(($($value),+))? => {
                        out.push($tag);
                        $($($value.write(out);)+)?
                    }
                )+}
            }

            #[inline]
            fn read(input: &mut &[u8]) -> Decoded<Self> {
                match u8::read(input)? {
                    $($tag => {
                        $($(let $value = Stored::read(input)?;)+)?
                        Ok($type::$variant $(($($value),+))?)
                    })+
                    _ => Err(Unreadable::Newer),
                }
            }
        }
    )+};
}

/// Stores each struct: `Type { required, … } { 1 => optional = default, … } without { field, … }`.
/// Those that it is stored without come back at their default. Every field has to be named.
macro_rules! fields {
    ($($type:ident { $($required:ident),* } { $($tag:literal => $optional:ident = $default:expr),* $(,)? } $(without { $($left_out:ident),+ })?;)+) => {$(
        impl Stored for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$required.write(out);)*
                $(if differs(&self.$optional, || $default) {
                    out.push($tag);
                    self.$optional.write(out);
                })*
                out.push(0);
            }

            #[inline]
            fn read(input: &mut &[u8]) -> Decoded<Self> {
                $(let $required = Stored::read(input)?;)*
                let tag = u8::read(input)?;
                $(let (tag, $optional) = if tag == $tag {
                    let (value, next) = Stored::read(input)?;
                    (next, value)
                } else {
                    (tag, $default)
                };)*
                if tag != 0u8 {
                    return Err(Unreadable::Newer);
                }
                Ok($type { $($required,)* $($optional,)* $($($left_out: Default::default(),)+)? })
            }
        }
    )+};
}

pub(super) use {converted, fields, variants};

/// Lets the field's type decide what its default is.
#[inline(always)]
pub(super) fn differs<T: PartialEq>(value: &T, default: impl FnOnce() -> T) -> bool {
    *value != default()
}

macro_rules! by_bincode {
    ($($type:ty),+) => {$(
        impl Stored for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                encode_number((*self).into(), out);
            }

            #[inline]
            fn read(input: &mut &[u8]) -> Decoded<Self> {
                decode(input)
            }
        }
    )+};
}

by_bincode!(bool, u16, u32, u64);

impl Stored for u8 {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Self> {
        decode(input)
    }
}

impl Stored for CompactString {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        encode_text(self, out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Self> {
        decode::<&str>(input).map(Into::into)
    }
}

impl Stored for String {
    fn write(&self, out: &mut Vec<u8>) {
        encode_text(self, out);
    }

    fn read(input: &mut &[u8]) -> Decoded<Self> {
        decode::<&str>(input).map(Into::into)
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(input: &mut &[u8]) -> Decoded<Self> {
        bool::read(input)?.then(|| T::read(input)).transpose()
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Self> {
        Ok((A::read(input)?, B::read(input)?))
    }
}

impl<T: Stored> Stored for Box<T> {
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    fn read(input: &mut &[u8]) -> Decoded<Self> {
        T::read(input).map(Box::new)
    }
}

impl<T: Stored> Stored for Arc<T> {
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    fn read(input: &mut &[u8]) -> Decoded<Self> {
        T::read(input).map(Arc::new)
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(input: &mut &[u8]) -> Decoded<Self> {
        read_list(input)
    }
}

impl<T: Stored> Stored for SmallVec<[T; 1]> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(input: &mut &[u8]) -> Decoded<Self> {
        read_list(input)
    }
}

#[inline]
pub(super) fn write_list<T: Stored>(items: &[T], out: &mut Vec<u8>) {
    (items.len() as u64).write(out);
    items.iter().for_each(|item| item.write(out));
}

#[inline]
pub(super) fn read_list<T: Stored, List: FromIterator<T>>(input: &mut &[u8]) -> Decoded<List> {
    let length = u64::read(input)?;
    if length > input.len() as u64 {
        return impossible("length of a list");
    }
    (0..length).map(|_| T::read(input)).collect()
}
