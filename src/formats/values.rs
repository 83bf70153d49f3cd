//! Numbers, truth values, names and lists, as people and spreadsheets write them.

use std::borrow::Cow;
use std::fmt::Display;
use std::str::FromStr;

use serde_json::value::RawValue;

#[cfg(feature = "formats")]
use super::Field;
use super::plain::{self, Items};
use crate::Error;
#[cfg(feature = "formats")]
use crate::calendar::DateOrder;
use crate::model::{Resources, Same};

/// [`str::trim`], made quick for the usual cell, which has no padding.
#[inline]
pub(super) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim(),
    }
}

/// A whole number: `12`, `12.0`, `12,00`, `1.2E+03`, `1 200` or `1,200,000`.
pub(super) fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, Error> {
    let number = text.parse().or_else(|_| spelled(text))?;
    T::try_from(number).map_err(|_| too_large(text))
}

fn spelled(text: &str) -> Result<u64, Error> {
    let mut digits = text.trim().trim_start_matches('+');
    if digits.contains(['e', 'E']) {
        // Spreadsheets round longer numbers when they write them with an exponent.
        let exact = |number: &f64| number.fract() == 0.0 && (0.0..1e11).contains(number);
        if let Some(number) = digits.parse().ok().filter(exact) {
            return Ok(number as u64);
        }
    }
    if let Some((before, after)) = digits.rsplit_once(['.', ',']) {
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if (1..=3).contains(&before.len())
            && after.len() == 3
            && is_digits(before)
            && is_digits(after)
        {
            return Err(Error::Invalid(format!(
                "{text:?} is ambiguous, because the mark could separate thousands or decimals: \
                 write the whole number without it"
            )));
        }
        let groups_thousands = before.contains(&digits[before.len()..=before.len()]);
        if !groups_thousands && after.bytes().all(|byte| byte == b'0') {
            digits = before;
        }
    }
    let separator = digits.chars().find(|it| ",.'’_".contains(*it) || it.is_whitespace());
    let groups: Vec<_> = digits.split(separator.unwrap_or(',')).collect();
    let joined = groups.concat();
    let is_number = !joined.is_empty() && joined.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = groups.len() == 1 || (1..=3).contains(&groups[0].len());
    if !is_number || !is_grouped || groups.iter().skip(1).any(|group| group.len() != 3) {
        return Err(Error::Invalid(format!("{text:?} is not a whole number, 0 or more")));
    }
    joined.parse().map_err(|_| too_large(text))
}

fn too_large(text: &str) -> Error {
    Error::Invalid(format!("{text:?} is too large"))
}

pub(super) fn truth(text: &str) -> Result<bool, Error> {
    // Spreadsheets save truth values in their own language.
    const YES: [&str; 13] =
        ["true", "yes", "1", "1.0", "y", "t", "x", "on", "ein", "ja", "wahr", "vrai", "verdadero"];
    const NO: [&str; 12] =
        ["false", "no", "0", "0.0", "n", "f", "off", "aus", "nein", "falsch", "faux", "falso"];
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if among(&YES) || among(&NO) {
        return Ok(among(&YES));
    }
    Err(Error::Invalid(format!("{text:?} is neither true nor false")))
}

/// The one of `all` that `text` names.
pub(super) fn choice<T: Copy + Display>(
    text: &str,
    from_name: fn(&str) -> Option<T>,
    all: &[T],
) -> Result<T, Error> {
    from_name(text).or_else(|| from_name(&text.replace(['_', ' '], "-"))).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(T::to_string).collect();
        Error::Invalid(format!("{text:?} is not one of {}", names.join(", ")))
    })
}

/// `resource`, `time`, a list of both, or `none`.
pub(super) fn same(text: &str) -> Result<Option<Same>, Error> {
    let names: Vec<String> = names(text)?;
    let names = names.iter().filter(|name| !name.eq_ignore_ascii_case("none"));
    let all = names
        .map(|name| choice(name, Same::from_name, Same::ALL))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(all.into_iter().reduce(|one, other| if one == other { one } else { Same::Both }))
}

/// `*`, `ana,ben` or `["ana","ben"]`.
pub(super) fn resources(text: &str) -> Result<Resources, Error> {
    if text == "*" { Ok(Resources::All) } else { names(text).map(Resources::Only) }
}

/// `ana,ben` or `["ana","ben"]`.
pub(super) fn names<Name: for<'a> From<&'a str>>(text: &str) -> Result<Vec<Name>, Error> {
    if !text.starts_with('[') {
        return Ok(items(text).map(Name::from).collect());
    }
    let names = list(text).and_then(|items| {
        let mut names = Vec::with_capacity(items.len());
        for item in &items {
            names.push(Name::from(&scalar(item)?));
        }
        Some(names)
    });
    names.ok_or_else(|| {
        Error::Invalid(format!(
            r#"{text:?} is not a list of names, such as ana,ben or ["ana","ben"]"#
        ))
    })
}

/// `room1,room2+scanner` or `[["room1","room2"],["scanner"]]`. In the latter a bare name is a list
/// of one, and `"*"` is all.
pub(super) fn lists(text: &str) -> Result<Vec<Resources>, Error> {
    if !text.starts_with('[') {
        return text.split('+').map(str::parse).collect();
    }
    let invalid = || {
        Error::Invalid(format!(
            r#"{text:?} is not lists of names, such as room1,room2+scanner or [["room1","room2"],["scanner"]]"#
        ))
    };
    let items = list(text).ok_or_else(invalid)?;
    let mut lists = Vec::with_capacity(items.len());
    for item in &items {
        lists.push(match scalar(item) {
            Some(name) if name == "*" => Resources::All,
            Some(name) => [&*name].into(),
            None if item.starts_with('[') => resources(item)?,
            None => return Err(invalid()),
        });
    }
    Ok(lists)
}

/// Reads `ana,ben`, `["ana","ben"]`, or `*` for all.
impl FromStr for Resources {
    type Err = Error;

    fn from_str(text: &str) -> Result<Resources, Error> {
        resources(text.trim())
    }
}

/// The two ends of a window, as text.
pub(super) type Ends<'a> = (Cow<'a, str>, Cow<'a, str>);

/// `0..4,10..12` or `[[0,4],[10,12]]`.
pub(super) fn windows(text: &str) -> Result<Vec<Ends<'_>>, Error> {
    let ends = if text.starts_with('[') {
        let ends = |pair| match list(pair)?[..] {
            [from, to] => scalar(from).zip(scalar(to)),
            _ => None,
        };
        list(text).and_then(|pairs| pairs.into_iter().map(ends).collect())
    } else {
        let pairs = items(text).map(|item| item.split_once(".."));
        pairs.map(|pair| pair.map(|(from, to)| (from.into(), to.into()))).collect()
    };
    ends.ok_or_else(|| {
        Error::Invalid(format!(
            "{text:?} is not a list of windows, such as [[FROM,TO],[FROM,TO]] or FROM..TO,FROM..TO"
        ))
    })
}

/// The order of day and month that `text` shows, if `field` holds times.
#[cfg(feature = "formats")]
pub(super) fn date_order(field: Field, text: &str) -> Option<DateOrder> {
    match field {
        Field::From | Field::To | Field::Start | Field::End => DateOrder::shown_by(text),
        Field::Windows => {
            let windows = windows(text).ok()?;
            windows
                .iter()
                .flat_map(|(from, to)| [from, to])
                .find_map(|end| DateOrder::shown_by(end))
        }
        _ => None,
    }
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ';', '|']).map(str::trim).filter(|item| !item.is_empty())
}

/// The items of a JSON list, as they are written.
fn list(text: &str) -> Option<Items<'_>> {
    plain::list(text).or_else(|| any_list(text))
}

/// Like [`plain::list`], for all of JSON.
pub(super) fn any_list(text: &str) -> Option<Items<'_>> {
    let items = serde_json::from_str::<Vec<&RawValue>>(text).ok()?;
    Some(items.into_iter().map(RawValue::get).collect())
}

/// What a JSON string holds, or a number or truth value as it was written. `text` is valid JSON.
#[inline]
pub(super) fn scalar(text: &str) -> Option<Cow<'_, str>> {
    match text.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
        Some(inner) if inner.bytes().all(|byte| byte != b'\\') => Some(inner.into()),
        Some(_) => serde_json::from_str::<String>(text).ok().map(Cow::Owned),
        None => (!text.starts_with(['[', '{']) && text != "null").then_some(text.into()),
    }
}
