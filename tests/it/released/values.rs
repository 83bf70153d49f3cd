//! Names, numbers, windows and seats.

use std::borrow::Borrow;
use std::fmt::Display;
use std::hash::Hash;
use std::ops::{Add, AddAssign, Mul, RangeInclusive, RangeTo, Sub, SubAssign};
use std::ops::{Deref, Range, RangeFrom, RangeFull};
use std::slice::Iter;
use std::time::{Duration, SystemTime};

use reslot::{Client, ClosureName, Span, Time};
use reslot::{Id, Key, Length, Resource, Revision, Seat, Seq, Slot, Window, Windows};

use super::Value;

released! {
    impl Id:
        Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] Id: From<&'a str>, From<&'a String>, From<&'a Id>, PartialEq<&'a str>;
    impl String: From<Id>;
    fn as_str(this: &Id) -> &str;

    impl Key:
        Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] Key: From<&'a str>, From<&'a String>, From<&'a Key>, PartialEq<&'a str>;
    impl String: From<Key>;
    fn as_str(this: &Key) -> &str;

    shape Length(u64);
    impl Length: Value, Copy, Default, Eq, PartialOrd, Ord, Hash, From<u64>, Display;
    impl u64: From<Length>;
    const Length::ONE: Length;

    impl Resource:
        Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] Resource: From<&'a str>, From<&'a String>, From<&'a Resource>, PartialEq<&'a str>;
    impl String: From<Resource>;
    fn as_str(this: &Resource) -> &str;

    shape Revision(u64);
    impl Revision: Value, Copy, Default, Eq, PartialOrd, Ord, Hash, From<u64>, Display;
    impl u64: From<Revision>;

    shape Seat { resource: Resource, start: Slot };
    impl Seat: Value, Eq, Hash;
    fn Seat::new(resource: impl Into<Resource>, start: impl Into<Slot>) -> Seat;

    shape Seq(u64);
    impl Seq: Value, Copy, Default, Eq, PartialOrd, Ord, Hash, From<u64>, Display;
    impl u64: From<Seq>;

    shape Slot(u64);
    impl Slot: Value, Copy, Default, Eq, PartialOrd, Ord, Hash, From<u64>, Display;
    impl u64: From<Slot>;
    const Slot::MAX: Slot;
    fn saturating_add(this: Slot, length: impl Into<Length>) -> Slot;
    fn saturating_sub(this: Slot, length: impl Into<Length>) -> Slot;

    shape Window { from: Slot, to: Slot };
    impl Window:
        Value, Copy, Eq, PartialOrd, Ord, Hash, From<Range<u64>>, From<Range<Slot>>,
        From<RangeFrom<u64>>, From<RangeFrom<Slot>>, From<RangeFull>, Display;
    const Window::ALL: Window;
    fn Window::new(from: impl Into<Slot>, to: impl Into<Slot>) -> Window;
    fn Window::at(start: impl Into<Slot>, length: impl Into<Length>) -> Window;
    fn length(this: Window) -> Length;
    fn is_empty(this: Window) -> bool;
    fn contains(this: Window, slot: Slot) -> bool;
    fn covers(this: Window, other: Window) -> bool;
    fn overlaps(this: Window, other: Window) -> bool;
    fn intersection(this: Window, other: Window) -> Window;

    impl Windows: Value, Default, Eq, Hash, Deref<Target = [Window]>;
    impl['a] &'a Windows: IntoIterator<Item = &'a Window, IntoIter = Iter<'a, Window>>;
    impl[W: Into<Window>] Windows: From<W>, FromIterator<W>;
    impl['a] Windows: From<&'a [Window]>;
}

released! {
    fn as_str(this: &Client) -> &str;
    impl Client: Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] Client: From<&'a str>, From<&'a String>, From<&'a Client>, PartialEq<&'a str>;
    impl String: From<Client>;

    fn as_str(this: &ClosureName) -> &str;
    impl ClosureName:
        Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] ClosureName:
        From<&'a str>, From<&'a String>, From<&'a ClosureName>, PartialEq<&'a str>;
    impl String: From<ClosureName>;

    impl[L: Into<Length>] Length:
        Add<L, Output = Length>, Sub<L, Output = Length>, AddAssign<L>, SubAssign<L>;
    impl Length: Mul<u64, Output = Length>;

    impl Seat: Display;

    impl[L: Into<Length>] Slot:
        Add<L, Output = Slot>, Sub<L, Output = Slot>, AddAssign<L>, SubAssign<L>;
    impl Slot: Sub<Output = Length>;

    shape Span::Slots(Length);
    shape Span::Duration(Duration);
    shape Span::Invalid(String);
    impl Span: Value, Eq, From<Duration>;
    impl[L: Into<Length>] Span: From<L>;

    shape Time::Slot(Slot);
    shape Time::Instant(SystemTime);
    impl Time: Value, Copy, Eq, From<SystemTime>;
    impl[S: Into<Slot>] Time: From<S>;

    impl[S: Into<Slot>] Window: From<RangeInclusive<S>>, From<RangeTo<S>>, From<(S, S)>;

    impl[W: Into<Window>] Windows: From<Vec<W>>;
    impl['a, W: Into<Window> + Clone] Windows: From<&'a Vec<W>>;
    impl[W: Into<Window>, const N: usize] Windows: From<[W; N]>;
    impl['a] Windows: From<&'a Windows>;
}
