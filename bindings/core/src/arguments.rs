//! The named arguments of one call, and errors that name the one at fault.

use std::fmt::Display;
use std::time::Duration;

use reslot::formats::Timebase;
use reslot::{Error, Window};

use crate::value::{Ends, Kind};
use crate::{Fault, Host, Value};

/// The argument that may stand for [`CLIENTS`] if there is only one.
pub(crate) const CLIENT: &str = "client";
pub(crate) const CLIENTS: &str = "clients";

/// What the caller passed, under the caller's own names. A positional argument gets its name too.
#[derive(Clone, Debug)]
pub struct Arguments {
    pub(crate) host: Host,
    pub(crate) given: Vec<(String, Value)>,
}

impl Arguments {
    /// No arguments.
    pub fn new(host: Host) -> Arguments {
        Arguments { host, given: Vec::new() }
    }

    /// Adds one.
    pub fn push(&mut self, name: impl Into<String>, value: Value) {
        let name = name.into();
        let value = if self.host.takes_numbers_as(&name) { value.numbers_as_text() } else { value };
        self.given.push((name, value));
    }

    /// Runs `attempt`, which must change nothing. If it rejects the arguments, but would take them with
    /// the first two exchanged, the fault says so. The first two are those that a call takes by position.
    pub fn noticing_a_swap<T>(
        &self,
        attempt: impl Fn(&Arguments) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        attempt(self).map_err(|fault| {
            let [(first, one), (second, other), rest @ ..] = self.given.as_slice() else {
                return fault;
            };
            if !fault.is_about_arguments() {
                return fault;
            }
            let mut swapped = Arguments::new(self.host);
            swapped.push(first, other.clone());
            swapped.push(second, one.clone());
            swapped.given.extend_from_slice(rest);
            if attempt(&swapped).is_err() {
                return fault;
            }
            let message = format!(
                "`{first}` and `{second}` seem to be swapped. Exchange them, or give each by its \
                 keyword. As they are, {fault}"
            );
            Fault { message, ..fault }
        })
    }

    /// The arguments as `call` reads them, which takes those that are `known`.
    pub(crate) fn of<'a>(
        &'a self,
        call: &'a str,
        known: impl IntoIterator<Item = &'static str, IntoIter: Clone>,
        timebase: &'a Timebase,
    ) -> Result<Reading<'a>, Fault> {
        let host = self.host;
        let known = known.into_iter().flat_map(|name| {
            let singular = (name == CLIENTS && host.takes_one_client()).then_some(CLIENT);
            std::iter::once(name).chain(singular)
        });
        for (index, (given, _)) in self.given.iter().enumerate() {
            let problem = if !known.clone().any(|name| host.is_spelling(given, name)) {
                let names: Vec<_> = known.map(|name| host.spell(name)).collect();
                format!("has no argument `{given}`: it takes {}", names.join(", "))
            } else if self.given[..index].iter().any(|(earlier, _)| earlier == given) {
                format!("was given `{given}` twice")
            } else {
                continue;
            };
            return Err(Fault::new(Fault::ARGUMENT, format!("`{}` {problem}", host.spell(call))));
        }
        Ok(Reading { arguments: self, call, timebase })
    }
}

/// Arguments whose names have been checked. Each getter gives `None` for one that is absent or null.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    arguments: &'a Arguments,
    call: &'a str,
    pub timebase: &'a Timebase,
}

impl<'a> Reading<'a> {
    pub fn host(self) -> Host {
        self.arguments.host
    }

    pub fn is_dated(self) -> bool {
        self.timebase.calendar().is_some()
    }

    /// The value as it was given, even if that is null.
    pub fn raw(self, name: &str) -> Option<&'a Value> {
        let mut given = self.arguments.given.iter();
        given.find(|(given, _)| self.host().is_spelling(given, name)).map(|(_, value)| value)
    }

    /// What `convert` makes of the argument. If nothing, the error says that it must be `wanted`.
    pub fn converted<T>(
        self,
        name: &str,
        wanted: impl FnOnce() -> String,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, Fault> {
        let Some(value) = self.raw(name).filter(|value| **value != Value::Null) else {
            return Ok(None);
        };
        convert(value).map(Some).ok_or_else(|| {
            let (name, found) = (self.host().spell(name), value.describe());
            Fault::new(Fault::ARGUMENT, format!("`{name}` must be {}, not {found}", wanted()))
        })
    }

    /// The argument as the text of a field.
    pub fn field(self, name: &str, kind: Kind) -> Result<Option<String>, Fault> {
        self.converted(name, || self.wanted(name, kind), |value| value.text(kind, self.is_dated()))
    }

    pub fn text(self, name: &str) -> Result<Option<&'a str>, Fault> {
        let text =
            |value: &'a Value| if let Value::Text(text) = value { Some(&**text) } else { None };
        self.converted(name, || self.wanted(name, Kind::Text), text)
    }

    pub fn required_text(self, name: &str) -> Result<&'a str, Fault> {
        self.text(name)?.ok_or_else(|| self.missing(name))
    }

    pub fn flag(self, name: &str) -> Result<Option<bool>, Fault> {
        let truth =
            |value: &Value| if let Value::Bool(truth) = value { Some(*truth) } else { None };
        self.converted(name, || self.wanted(name, Kind::Flag), truth)
    }

    pub fn count<T: TryFrom<i128>>(self, name: &str) -> Result<Option<T>, Fault> {
        let whole =
            |value: &Value| if let Value::Integer(count) = value { Some(*count) } else { None };
        let count = self.converted(name, || self.wanted(name, Kind::Count), whole)?;
        let problem = |count| if count < 0 { "is negative" } else { "is too large" };
        let fit = |count: i128| {
            T::try_from(count)
                .map_err(|_| self.invalid(name, format!("{count} {}", problem(count))))
        };
        count.map(fit).transpose()
    }

    /// The one of `all` that the argument names.
    pub fn choice<T: Copy + Display>(self, name: &str, all: &[T]) -> Result<Option<T>, Fault> {
        let find = |text: &str| {
            all.iter().copied().find(|choice| choice.to_string() == text).ok_or_else(|| {
                let names: Vec<_> = all.iter().map(T::to_string).collect();
                self.invalid(name, format!("{text:?} is not one of {}", names.join(", ")))
            })
        };
        self.text(name)?.map(find).transpose()
    }

    pub fn timeout(self, name: &str) -> Result<Option<Duration>, Fault> {
        let (unit, wanted) = self.host().timeout_unit();
        self.converted(name, || format!("{wanted}, 0 or more"), |value| value.timeout(unit))
    }

    /// The ends of the argument `window`.
    pub fn ends(self) -> Result<Option<Ends>, Fault> {
        self.converted(
            "window",
            || self.wanted("window", Kind::Window),
            |value| value.ends(self.is_dated()),
        )
    }

    /// The slots that the argument `window` touches, or without it all.
    pub fn covering(self) -> Result<Window, Fault> {
        let Some([from, to]) = self.ends()? else { return Ok(Window::ALL) };
        let window = self.timebase.parse_covering(from.as_deref(), to.as_deref());
        match window.map_err(|error| self.invalid("window", error))? {
            window if window.is_empty() => {
                Err(self.invalid("window", "it must end after it begins"))
            }
            window => Ok(window),
        }
    }

    pub fn missing(self, name: &str) -> Fault {
        let [call, name] = [self.call, name].map(|word| self.host().spell(word));
        Fault::new(Fault::ARGUMENT, format!("`{call}` needs the argument `{name}`"))
    }

    /// Says that the argument has the right type, but a value that cannot be used.
    pub fn invalid(self, name: &str, cause: impl Display) -> Fault {
        self.host().reword(Error::Invalid(format!("`{name}`: {cause}")), false)
    }

    fn wanted(self, name: &str, kind: Kind) -> String {
        if kind == Kind::Text && self.host().takes_numbers_as(name) {
            return "text, a whole number or a UUID".into();
        }
        kind.describe(self.host(), self.is_dated())
    }
}
