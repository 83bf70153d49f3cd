//! What a client has asked for.
//!
//! A booking, a reschedule and a pin all come down to a list of [`Term`]s to set. An appointment
//! keeps the usual ones in fields, and only those others that differ from their default, so a new
//! kind of term costs nothing where it is not used.

use std::mem::discriminant;
use std::sync::Arc;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::{Assignment, Catalog, Claim, ResourceId, ResourceSet};
use crate::model::{Booking, Length, Prefer, Reschedule, Window, Windows};

/// One field of a [`Booking`], with resources as numbers.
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
}

impl Term {
    /// The terms that a reschedule sets.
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
        } = change;
        let terms = [
            windows.as_deref().map(|windows| Term::Windows(windows.into())),
            length.map(Term::Length),
            resources.as_ref().map(|named| Term::Resources(catalog.resolve(named))),
            pinned.map(Term::Pinned),
            prefer.map(|prefer| Term::Prefer(Some(prefer))),
            max_moves.map(|moves| Term::MaxMoves(Some(moves))),
            note.as_ref().map(|note| Term::Note(note.into())),
        ];
        terms.into_iter().flatten().collect()
    }

    /// Whether it has a say in which seats suit the appointment.
    pub fn is_about_seats(&self) -> bool {
        !matches!(self, Term::Pinned(_) | Term::Prefer(_) | Term::MaxMoves(_) | Term::Note(_))
    }

    /// Whether it has a say in whether a search finds a seat.
    pub fn is_about_searching(&self) -> bool {
        !matches!(self, Term::Prefer(_) | Term::Note(_))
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

/// All the terms of one appointment. Ordinary ones need no allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Terms {
    hull: Window,
    length: u32,
    pinned: bool,
    prefer: Option<Prefer>,
    /// At most one of each kind, in a fixed order, so that equal terms compare equal.
    rare: Option<Arc<SmallVec<[Term; 1]>>>,
}

/// The value of the rare term of one kind, if there is one.
macro_rules! rare {
    ($terms:expr, $kind:ident) => {
        $terms
            .rare()
            .iter()
            .find_map(|term| if let Term::$kind(value) = term { Some(value) } else { None })
    };
}

impl Terms {
    /// One slot on any resource in `window`.
    pub fn new(window: Window) -> Terms {
        Terms { hull: window, length: 1, pinned: false, prefer: None, rare: None }
    }

    pub fn of(booking: &Booking, catalog: &Catalog) -> Terms {
        let Booking {
            id: _,
            windows,
            length,
            resources,
            pinned,
            prefer,
            max_moves,
            wait: _,
            note,
            seat: _,
        } = booking;
        let mut terms = Terms::new(Window::NONE);
        terms.set(Term::Windows(windows[..].into()));
        terms.set(Term::Length(*length));
        terms.set(Term::Resources(catalog.resolve(resources)));
        terms.set(Term::Pinned(*pinned));
        terms.set(Term::Prefer(*prefer));
        terms.set(Term::MaxMoves(*max_moves));
        terms.set(Term::Note(note.into()));
        terms
    }

    #[inline]
    pub fn set(&mut self, term: Term) {
        let is_default = match &term {
            Term::Length(length) => return self.length = length.0.clamp(1, u32::MAX.into()) as u32,
            Term::Pinned(pinned) => return self.pinned = *pinned,
            Term::Prefer(prefer) => return self.prefer = *prefer,
            Term::Windows(windows) => {
                self.hull = Window::hull_of(windows.given());
                matches!(windows, WindowList::One(_))
            }
            Term::Resources(resources) => resources.is_none(),
            Term::MaxMoves(moves) => moves.is_none(),
            Term::Note(note) => note.is_empty(),
        };
        if !is_default || self.rare.is_some() {
            self.set_rare(term, is_default);
        }
    }

    fn set_rare(&mut self, term: Term, is_default: bool) {
        let rare = Arc::make_mut(self.rare.get_or_insert_default());
        rare.retain(|old| discriminant(old) != discriminant(&term));
        if !is_default {
            rare.insert(rare.partition_point(|old| rank(old) < rank(&term)), term);
        }
        self.rare.take_if(|rare| rare.is_empty());
    }

    /// The same, with `changes` set.
    pub fn with(&self, changes: &[Term]) -> Terms {
        let mut terms = self.clone();
        changes.iter().for_each(|term| terms.set(term.clone()));
        terms
    }

    /// What has to be set to get these terms from `Terms::new(self.hull())`.
    pub fn unusual(&self) -> impl Iterator<Item = Term> {
        let length = (self.length != 1).then(|| Term::Length(self.length()));
        let pinned = self.pinned.then_some(Term::Pinned(true));
        let prefer = self.prefer.map(|prefer| Term::Prefer(Some(prefer)));
        length.into_iter().chain(pinned).chain(prefer).chain(self.rare().iter().cloned())
    }

    fn rare(&self) -> &[Term] {
        self.rare.as_deref().map_or(&[], |rare| rare)
    }

    /// The smallest window that covers all its windows.
    pub fn hull(&self) -> Window {
        self.hull
    }

    /// The windows as the client gave them.
    pub fn given_windows(&self) -> &[Window] {
        rare!(self, Windows).map_or(std::slice::from_ref(&self.hull), WindowList::given)
    }

    /// The windows that no other covers, in order.
    pub fn windows(&self) -> &[Window] {
        match rare!(self, Windows) {
            Some(WindowList::Several { widest, .. }) => widest,
            _ => std::slice::from_ref(&self.hull),
        }
    }

    pub fn length(&self) -> Length {
        Length(self.length.into())
    }

    /// `None` accepts every resource.
    pub fn resources(&self) -> Option<&ResourceSet> {
        rare!(self, Resources)?.as_ref()
    }

    pub fn pinned(&self) -> bool {
        self.pinned
    }

    pub fn prefer(&self) -> Option<Prefer> {
        self.prefer
    }

    pub fn max_moves(&self) -> Option<u32> {
        *rare!(self, MaxMoves)?
    }

    pub fn note(&self) -> &str {
        rare!(self, Note).map_or("", |note| note)
    }

    /// One slot, one window, any resource and no pin: a job in the paper's sense.
    pub fn is_plain(&self) -> bool {
        self.is_simple() && !self.pinned && self.windows().len() == 1 && self.resources().is_none()
    }

    /// Whether it takes one seat, and so needs just one other appointment to make way for it.
    pub fn is_simple(&self) -> bool {
        self.length == 1
    }

    /// What it needs, of the resources that are `in_service`.
    pub fn claims(&self, in_service: &ResourceSet) -> SmallVec<[Claim; 1]> {
        let resources =
            self.resources().map_or_else(|| in_service.clone(), |named| named & in_service);
        SmallVec::from_buf([Claim::new(resources, self.length())])
    }

    /// Each resource that it would hold under `assignment`, and when.
    pub fn stays(&self, assignment: Assignment) -> impl Iterator<Item = (ResourceId, Window)> {
        let slots = Window::at(assignment.start, self.length());
        assignment.resources().map(move |resource| (resource, slots))
    }

    /// Whether the client accepts `assignment`.
    pub fn admits(&self, assignment: Assignment) -> bool {
        let slots = Window::at(assignment.start, self.length());
        slots.length() == self.length()
            && assignment.resources().count() == 1
            && self.resources().is_none_or(|named| named.contains(assignment.main))
            && self.windows().iter().any(|window| window.covers(slots))
    }
}

/// Orders the kinds of rare term, those that searches ask for first.
fn rank(term: &Term) -> u8 {
    match term {
        Term::Length(_) | Term::Pinned(_) | Term::Prefer(_) => 0,
        Term::Resources(_) => 1,
        Term::Windows(_) => 2,
        Term::MaxMoves(_) => 3,
        Term::Note(_) => 4,
    }
}
