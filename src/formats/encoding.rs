//! Turns a file's bytes into text. A byte that cannot be decoded is an error, and a guess is shown.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Warning;
use crate::Error;
use crate::model::limits;

/// With fewer bytes above ASCII than this, a guess at a rarer alphabet is mostly wrong.
const ENOUGH_TO_GUESS: usize = 24;

/// Reads to the end, or until a line is too long in any encoding: endless input may be one line.
/// A workbook is read until it is too large.
pub(super) fn read(mut input: impl Read) -> io::Result<Vec<u8>> {
    const TOO_LONG: usize = 4 * limits::LINE_BYTES;
    let mut bytes = Vec::new();
    loop {
        let before = bytes.len();
        input.by_ref().take(TOO_LONG as u64).read_to_end(&mut bytes)?;
        let chunk = &bytes[before..];
        let is_enough = if is_archive(&bytes) {
            bytes.len() > limits::WORKBOOK_BYTES
        } else {
            !chunk.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
        };
        if chunk.len() < TOO_LONG || is_enough {
            bytes.shrink_to_fit();
            return Ok(bytes);
        }
    }
}

/// Goes by the `stated` encoding, then a byte-order mark, then valid UTF-8, and then guesses.
pub(super) fn decode(
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
    warnings: &mut Vec<Warning>,
) -> Result<String, Error> {
    reject_other_formats(&bytes)?;
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    // The label "utf-16" leaves the byte order to the mark.
    let stated = stated.filter(|&it| !(it == UTF_16LE && marked == Some(UTF_16BE)));
    let known = stated.or(marked).or_else(|| unmarked_utf_16(&bytes));
    let bytes = match known {
        Some(encoding) if encoding != UTF_8 => return transcode(&bytes, encoding),
        _ => match String::from_utf8(bytes) {
            Ok(text) => return Ok(text),
            Err(error) => error.into_bytes(),
        },
    };
    let encoding = known.unwrap_or_else(|| guess(&bytes));
    warnings.push(Warning::GuessedEncoding(encoding.name()));
    transcode(&bytes, encoding)
}

fn reject_other_formats(bytes: &[u8]) -> Result<(), Error> {
    let kind = match bytes {
        _ if is_archive(bytes) => "a workbook, which needs reslot's `xlsx` feature, or an archive",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an .xls workbook, or one with a password",
        [0x1f, 0x8b, ..] => "compressed",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "in UTF-32",
        _ => return Ok(()),
    };
    Err(Error::Invalid(format!("the file is {kind}: save it as CSV in UTF-8")))
}

/// Whether the file is a ZIP archive, as a workbook is.
pub(super) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

#[cfg(feature = "ics")]
pub(super) fn is_utf_16(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes)
        .map(|(marked, _)| marked)
        .or(unmarked_utf_16(bytes))
        .is_some_and(|found| found != UTF_8)
}

/// Headings are ASCII, so in UTF-16 every other byte of them is zero.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // Mostly sound UTF-8 is a damaged or mixed file: a code page would garble all of its accents.
    let (sound, unsound) = bytes.utf8_chunks().fold((0, 0), |(sound, unsound), chunk| {
        let accents = chunk.valid().chars().filter(|it| !it.is_ascii()).count();
        (sound + accents, unsound + usize::from(!chunk.invalid().is_empty()))
    });
    if sound >= unsound {
        return UTF_8;
    }
    let lines = bytes.split(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in lines.take(10_000) {
        detector.feed(line, false);
        detector.feed(b"\n", false);
    }
    let has_words = bytes.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    let evidence = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    if has_words || evidence >= ENOUGH_TO_GUESS {
        detector.guess(None, Utf8Detection::Deny)
    } else {
        WINDOWS_1252
    }
}

fn transcode(mut bytes: &[u8], encoding: &'static Encoding) -> Result<String, Error> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut text = String::new();
    loop {
        text.reserve_exact(bytes.len() / 2 + 64);
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => {
                return Err(Error::Invalid(format!(
                    "line {}: this is not {}: mend the line, or name the file's encoding \
                     with --encoding",
                    line_at(&text, text.len()),
                    encoding.name()
                )));
            }
        }
    }
}

/// The line, from 1, that has the byte at `offset`.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    let before = text.get(..offset).unwrap_or(text);
    let after_returns = before.split('\r').skip(1);
    1 + before.matches('\n').count() + after_returns.filter(|it| !it.starts_with(['\n'])).count()
}
