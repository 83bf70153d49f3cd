//! The kinds of thing that a client can ask for. A booking, a reschedule and a pin all come down to
//! a list of these to set.

use std::sync::Arc;

use compact_str::CompactString;
use smallvec::SmallVec;

use crate::model::{Client, Id, Length, Prefer, Reschedule, Resources, Tick, Window, Windows};
use crate::schedule::{Catalog, ResourceSet};

/// One field of a [`Booking`](crate::Booking), with resources as numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Windows(WindowList),
    Length(Length),
    /// `None` accepts every resource.
    Resources(Option<ResourceSet>),
    Pinned(bool),
    Prefer(Option<Prefer>),
    MaxMoves(Option<u32>),
    Note(CompactString),
    /// None is named twice.
    Clients(SmallVec<[Client; 1]>),
    /// The lists of further resources, each as in `Resources`.
    Also(Vec<Option<ResourceSet>>),
    Before(Length),
    After(Length),
    Places(u32),
    Step(Length),
    Offset(Length),
    /// When it lapses.
    Hold(Option<Tick>),
    Series(Option<Id>),
    Urgent(bool),
}

impl Term {
    /// The terms that a reschedule sets, whatever the appointment and the present.
    pub fn changed_by(change: &Reschedule, catalog: &Catalog) -> Vec<Term> {
        let Reschedule {
            id: _,
            revision: _,
            windows,
            length,
            resources,
            pinned,
            prefer,
            max_moves,
            note,
            clients,
            also,
            before,
            after,
            places,
            step,
            offset,
            start: _,
            end: _,
            seat: _,
            urgent: _,
            hold: _,
            clear_prefer,
            clear_max_moves,
            unmeasured: _,
        } = change;
        let terms = [
            windows.as_deref().map(|windows| Term::Windows(windows.into())),
            length.map(Term::Length),
            resources.as_ref().map(|named| Term::Resources(catalog.resolve(named))),
            pinned.map(Term::Pinned),
            (prefer.is_some() || *clear_prefer).then_some(Term::Prefer(*prefer)),
            (max_moves.is_some() || *clear_max_moves).then_some(Term::MaxMoves(*max_moves)),
            note.as_ref().map(|note| Term::Note(note.into())),
            clients.as_deref().map(Term::clients),
            also.as_deref().map(|lists| Term::also(lists, catalog)),
            before.map(Term::Before),
            after.map(Term::After),
            places.map(Term::Places),
            step.map(Term::Step),
            offset.map(Term::Offset),
        ];
        terms.into_iter().flatten().collect()
    }

    pub(super) fn clients(clients: &[Client]) -> Term {
        if let [client] = clients {
            return Term::Clients([client.clone()].into());
        }
        let mut seen = hashbrown::HashSet::new();
        Term::Clients(clients.iter().filter(|&client| seen.insert(client)).cloned().collect())
    }

    pub(super) fn also(lists: &[Resources], catalog: &Catalog) -> Term {
        Term::Also(lists.iter().map(|named| catalog.resolve(named)).collect())
    }

    /// Whether it has a say in which seats suit the appointment.
    pub fn is_about_seats(&self) -> bool {
        self.is_about_searching()
            && !matches!(
                self,
                Term::Pinned(_) | Term::MaxMoves(_) | Term::Hold(_) | Term::Urgent(_)
            )
    }

    /// Whether it has a say in whether a search finds a seat.
    pub fn is_about_searching(&self) -> bool {
        !matches!(self, Term::Prefer(_) | Term::Note(_) | Term::Series(_))
    }
}

/// A client's windows. Searches use only those that no other covers, so repeating one is free.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WindowList {
    One(Window),
    Several { given: Arc<Windows>, widest: Arc<[Window]> },
}

impl WindowList {
    pub fn given(&self) -> &[Window] {
        match self {
            WindowList::One(window) => std::slice::from_ref(window),
            WindowList::Several { given, .. } => given,
        }
    }
}

impl From<&[Window]> for WindowList {
    fn from(given: &[Window]) -> WindowList {
        if let &[window] = given {
            return WindowList::One(window);
        }
        let mut widest = given.to_vec();
        widest.sort_unstable_by_key(|window| (window.from, std::cmp::Reverse(window.to)));
        widest.dedup_by(|later, earlier| earlier.covers(*later));
        WindowList::Several { given: Arc::new(given.into()), widest: widest.into() }
    }
}

/// The kinds of term that an appointment has no field for. They are stored in this order.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Resources,
    Windows,
    MaxMoves,
    Note,
    Clients,
    Also,
    Before,
    After,
    Places,
    Step,
    Offset,
    Hold,
    Series,
    Urgent,
}

// `Kinds` has one bit for each. This has to name the last kind.
const _: () = assert!((Kind::Urgent as u32) < u16::BITS);

/// A set of those, with a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Kinds(u16);

/// How many bits are set in each byte.
const BITS_IN_A_BYTE: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};

impl Kinds {
    pub const NONE: Kinds = Kinds(0);

    pub const fn of(kinds: &[Kind]) -> Kinds {
        match kinds {
            [] => Kinds::NONE,
            [first, rest @ ..] => Kinds(1 << *first as u16 | Kinds::of(rest).0),
        }
    }

    pub fn contains(self, kind: Kind) -> bool {
        self.0 & 1 << kind as u16 != 0
    }

    pub fn covers(self, other: Kinds) -> bool {
        other.0 & !self.0 == 0
    }

    pub fn set(&mut self, kind: Kind, is_present: bool) {
        self.0 = self.0 & !(1 << kind as u16) | u16::from(is_present) << kind as u16;
    }

    /// How many come before `kind`, as a binary search would say it.
    #[inline]
    pub fn position(self, kind: Kind) -> Result<usize, usize> {
        // A default build for x86-64 has no instruction that counts bits, so a table is quicker than
        // `count_ones`.
        let earlier = self.0 & ((1 << kind as u16) - 1);
        let [low, high] = earlier.to_le_bytes().map(|byte| BITS_IN_A_BYTE[usize::from(byte)]);
        let before = usize::from(low + high);
        if self.contains(kind) { Ok(before) } else { Err(before) }
    }
}
