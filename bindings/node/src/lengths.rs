//! Converts between the text of a length and milliseconds, with the library's own reader and writer.

use std::time::Duration;

use napi::bindgen_prelude::Either;
use napi_derive::napi;
use reslot_binding::Fault;
use reslot_binding::json::Length;
use reslot_binding::reslot::Error;
use reslot_binding::reslot::calendar::ToDuration;

use crate::reply::Failure;
use crate::settled;

#[napi(catch_unwind)]
pub fn to_milliseconds(length: String) -> Either<f64, Failure> {
    settled(|| {
        let duration = Duration::try_from(length.to_duration()?);
        let negative =
            |_| Fault::from(Error::Invalid(format!("the length {length:?} is negative")));
        Ok(duration.map_err(negative)?.as_millis() as f64)
    })
}

/// `lib/lengths.ts` has checked that the number is whole and not negative.
#[napi(catch_unwind)]
pub fn from_milliseconds(milliseconds: f64) -> String {
    Length::Duration(Duration::from_millis(milliseconds as u64)).to_string()
}
