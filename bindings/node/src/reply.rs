//! Writes results for `lib/replies.ts` to read.
//!
//! A result is its JSON form, but not as text, since parsing that would be the largest cost of a batch.
//! It is a row of numbers, beside one string with all of its text and a table of its keys:
//!
//! ```text
//! {"id":"al","seq":7}   tokens: OBJECT 0 TEXT 2 1 NUMBER 7 END   text: "al"   keys: ["id", "seq"]
//! ```

use std::io::{self, Write};

use hashbrown::HashMap;
use napi::bindgen_prelude::Buffer;
use napi_derive::napi;
use reslot_binding::Fault;
use serde::Serialize;
use serde_json::ser::{CharEscape, Formatter, Serializer};

/// How many items the event loop gets to read at a time.
const ITEMS_A_PAGE: usize = 1000;

/// Room for the tokens of a plain receipt or appointment.
const USUAL_ITEM_BYTES: usize = 320;

/// What comes next. These are negative, so that the number of a key is never taken for the end.
#[derive(Clone, Copy)]
enum Token {
    End = -1,
    Null = -2,
    False = -3,
    True = -4,
    /// The number follows.
    Number = -5,
    /// Its length in UTF-16 follows.
    Text = -6,
    Array = -7,
    /// The number of a key and a value take turns until the end.
    Object = -8,
}

/// Some items of a reply.
#[napi(object, object_from_js = false)]
pub struct Page {
    /// Floating-point numbers of 64 bits, with the lowest byte first.
    pub tokens: Buffer,
    /// In UTF-8.
    pub text: Buffer,
    /// An array in JSON.
    pub keys: String,
}

/// The items of a result.
pub type Reply = Vec<Page>;

/// A fault, as it is reported.
#[napi(object, object_from_js = false)]
#[derive(Serialize)]
pub struct Failure {
    /// Always `failed`, which tells it from an answer.
    pub status: String,
    pub code: String,
    pub message: String,
    pub oldest: Option<f64>,
}

impl From<&Fault> for Failure {
    fn from(Fault { code, message, oldest }: &Fault) -> Failure {
        let oldest = oldest.map(|seq| seq.0 as f64);
        Failure { status: "failed".into(), code: (*code).into(), message: message.clone(), oldest }
    }
}

pub fn list(items: &[impl Serialize]) -> Result<Reply, Fault> {
    let pages = items.chunks(ITEMS_A_PAGE).map(page).collect::<Result<_, _>>();
    pages.map_err(|error| Fault::new(Fault::INTERNAL, error.to_string()))
}

pub fn one(item: impl Serialize) -> Result<Reply, Fault> {
    list(&[item])
}

fn page(items: &[impl Serialize]) -> serde_json::Result<Page> {
    let tokens = Vec::with_capacity(items.len() * USUAL_ITEM_BYTES);
    let mut writer = Writer { tokens, ..Writer::default() };
    items.serialize(&mut Serializer::with_formatter(io::sink(), &mut writer))?;
    let mut keys: Vec<_> = writer.keys.iter().collect();
    keys.sort_unstable_by_key(|(_, number)| **number);
    let keys = serde_json::to_string(&Vec::from_iter(keys.into_iter().map(|(key, _)| key)))?;
    Ok(Page { tokens: writer.tokens.into(), text: writer.text.into_bytes().into(), keys })
}

#[derive(Default)]
struct Writer {
    tokens: Vec<u8>,
    text: String,
    keys: HashMap<String, u32>,
    /// Where in `text` the string that is being written begins.
    start: usize,
    is_in_key: bool,
}

impl Writer {
    fn put(&mut self, number: f64) -> io::Result<()> {
        self.tokens.extend_from_slice(&number.to_le_bytes());
        Ok(())
    }

    fn token(&mut self, token: Token) -> io::Result<()> {
        self.put((token as i8).into())
    }
}

macro_rules! numbers {
    ($($method:ident: $type:ty),+) => {$(
        fn $method<W: ?Sized + Write>(&mut self, _: &mut W, number: $type) -> io::Result<()> {
            self.token(Token::Number)?;
            self.put(number as f64)
        }
    )+};
}

macro_rules! brackets {
    ($($method:ident: $token:ident),+) => {$(
        fn $method<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
            self.token(Token::$token)
        }
    )+};
}

/// `serde_json` says what the JSON would be, piece by piece. Its commas and quotes go to a sink.
impl Formatter for &mut Writer {
    numbers!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64, write_u128: u128);
    numbers!(write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_i128: i128);
    numbers!(write_f32: f32, write_f64: f64);
    brackets!(write_null: Null, begin_array: Array, end_array: End);
    brackets!(begin_object: Object, end_object: End);

    fn write_bool<W: ?Sized + Write>(&mut self, _: &mut W, truth: bool) -> io::Result<()> {
        self.token(if truth { Token::True } else { Token::False })
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, _: &mut W, _: bool) -> io::Result<()> {
        self.is_in_key = true;
        Ok(())
    }

    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        _: &mut W,
        text: &str,
    ) -> io::Result<()> {
        self.text.push_str(text);
        Ok(())
    }

    fn write_char_escape<W: ?Sized + Write>(
        &mut self,
        _: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        self.text.push(match escape {
            CharEscape::Quote => '"',
            CharEscape::ReverseSolidus => '\\',
            CharEscape::Solidus => '/',
            CharEscape::Backspace => '\x08',
            CharEscape::FormFeed => '\x0c',
            CharEscape::LineFeed => '\n',
            CharEscape::CarriageReturn => '\r',
            CharEscape::Tab => '\t',
            CharEscape::AsciiControl(byte) => byte.into(),
        });
        Ok(())
    }

    fn end_string<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        let string = &self.text[self.start..];
        if std::mem::take(&mut self.is_in_key) {
            let next = self.keys.len() as u32;
            let number = *self.keys.entry_ref(string).or_insert(next);
            self.text.truncate(self.start);
            return self.put(number.into());
        }
        let length = if string.is_ascii() { string.len() } else { string.encode_utf16().count() };
        self.start = self.text.len();
        self.token(Token::Text)?;
        self.put(length as f64)
    }
}
