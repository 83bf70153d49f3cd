//! Writes results for `lib/replies.ts` to read.
//!
//! A result is its JSON form, but in a shape that is quicker to read, since parsing JSON would be the
//! largest cost of a batch. Each page is one string, because Node makes a string several times faster
//! than a buffer or an object. Its first line is a table of its keys, in JSON. Tokens follow:
//!
//! ```text
//! [{"id":"al","seq":7}]   becomes   ["id","seq"]
//!                                   ARRAY OBJECT 1 TEXT 2 al 2 WHOLE 7 0 END
//! ```
//!
//! A token is one character. A whole number has a character for every six bits, the lowest first, and
//! all but the last have the bit [`MORE`] set. So everything is ASCII, except the result's own text.

use std::io::{self, Write};

use hashbrown::HashMap;
use napi::bindgen_prelude::{Buffer, Either};
use napi_derive::napi;
use reslot_binding::Fault;
use serde::Serialize;
use serde_json::ser::{CharEscape, Formatter, Serializer};

/// How many items the event loop gets to read at a time.
const ITEMS_A_PAGE: usize = 1000;

/// Room for the tokens of a plain receipt or appointment, and for its keys.
const USUAL_ITEM_BYTES: usize = 160;
const USUAL_KEYS: usize = 14;

/// Says that a whole number goes on in the next character.
const MORE: u8 = 64;

/// What comes next.
#[derive(Clone, Copy)]
enum Token {
    /// It ends an array or an object. Keys are numbered from 1, so that none is taken for it.
    End = 0,
    Null = 1,
    False = 2,
    True = 3,
    /// A whole number follows.
    Whole = 4,
    /// Any other number follows, written like a text.
    Decimal = 5,
    /// Its length in UTF-16 follows, and then the text itself.
    Text = 6,
    Array = 7,
    /// The number of a key and a value take turns until the end.
    Object = 8,
}

/// Some items of a reply. The event loop has to copy a string as soon as it gets it, so a reply with
/// several pages has them as buffers in UTF-8, which are copied only when their turn comes.
type Page = Either<String, Buffer>;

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
    let wrap = |page: String| match items.len() {
        ..=ITEMS_A_PAGE => Either::A(page),
        _ => Either::B(page.into_bytes().into()),
    };
    let pages = items.chunks(ITEMS_A_PAGE).map(|items| page(items).map(wrap));
    let pages = pages.collect::<Result<_, _>>();
    pages.map_err(|error| Fault::new(Fault::INTERNAL, error.to_string()))
}

pub fn one(item: impl Serialize) -> Result<Reply, Fault> {
    list(&[item])
}

fn page(items: &[impl Serialize]) -> serde_json::Result<String> {
    let mut writer = Writer {
        tokens: String::with_capacity(items.len() * USUAL_ITEM_BYTES),
        keys: HashMap::with_capacity(USUAL_KEYS),
        string: String::with_capacity(USUAL_ITEM_BYTES),
        is_in_key: false,
    };
    items.serialize(&mut Serializer::with_formatter(io::sink(), &mut writer))?;
    let mut keys: Vec<_> = writer.keys.iter().collect();
    keys.sort_unstable_by_key(|(_, number)| **number);
    let keys = serde_json::to_string(&Vec::from_iter(keys.into_iter().map(|(key, _)| key)))?;
    Ok([keys, writer.tokens].join("\n"))
}

struct Writer {
    tokens: String,
    keys: HashMap<String, u64>,
    /// The key or the text that is being written. It arrives in pieces.
    string: String,
    is_in_key: bool,
}

impl Writer {
    fn token(&mut self, token: Token) -> io::Result<()> {
        self.tokens.push(char::from(token as u8));
        Ok(())
    }

    fn whole(&mut self, mut number: u64) {
        let base = u64::from(MORE);
        while number >= base {
            self.tokens.push(char::from((number % base) as u8 | MORE));
            number /= base;
        }
        self.tokens.push(char::from(number as u8));
    }

    /// Writes `token` and the string that has been gathered.
    fn text(&mut self, token: Token) -> io::Result<()> {
        let string = &self.string;
        let length = if string.is_ascii() { string.len() } else { string.encode_utf16().count() };
        self.token(token)?;
        self.whole(length as u64);
        self.tokens.push_str(&self.string);
        self.string.clear();
        Ok(())
    }
}

macro_rules! wholes {
    ($($method:ident: $type:ty),+) => {$(
        fn $method<W: ?Sized + Write>(&mut self, _: &mut W, number: $type) -> io::Result<()> {
            self.token(Token::Whole)?;
            self.whole(number.into());
            Ok(())
        }
    )+};
}

macro_rules! decimals {
    ($($method:ident: $type:ty),+) => {$(
        fn $method<W: ?Sized + Write>(&mut self, _: &mut W, number: $type) -> io::Result<()> {
            self.string.push_str(&number.to_string());
            self.text(Token::Decimal)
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
    wholes!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64);
    decimals!(write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_i128: i128);
    decimals!(write_u128: u128, write_f32: f32, write_f64: f64);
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
        self.string.push_str(text);
        Ok(())
    }

    fn write_char_escape<W: ?Sized + Write>(
        &mut self,
        _: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        self.string.push(match escape {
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
        if !std::mem::take(&mut self.is_in_key) {
            return self.text(Token::Text);
        }
        let next = self.keys.len() as u64 + 1;
        let number = *self.keys.entry_ref(self.string.as_str()).or_insert(next);
        self.whole(number);
        self.string.clear();
        Ok(())
    }
}
