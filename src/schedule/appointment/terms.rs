//! All that one client has asked for.
//!
//! An appointment keeps the usual [`Term`]s in fields, and only those others that differ from their
//! default, so a new kind of term costs nothing where it is not used.

use std::iter;

use smallvec::SmallVec;
use triomphe::ThinArc;

use super::term::{Kind, Kinds};
use super::{Assignment, Term, WindowList};
use crate::model::{Booking, Client, Id, Length, Prefer, Resources, Tick, Window, limits};
use crate::schedule::{Catalog, Claim, Load, ResourceId, ResourceSet, Stride};

/// All the terms of one appointment. Ordinary ones need no allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Terms {
    hull: Window,
    length: u32,
    pinned: bool,
    prefer: Option<Prefer>,
    /// The kinds that are in `rare`, which tells where each is without a search.
    kinds: Kinds,
    /// At most one of each kind, in the order of the kinds, so that equal terms compare equal.
    rare: Option<ThinArc<(), Term>>,
}

/// Rare terms while they are being set.
type Rare = SmallVec<[Term; 6]>;

/// The value of the rare term of one kind, if there is one.
macro_rules! rare {
    ($terms:expr, $kind:ident) => {
        match $terms.kinds.position(Kind::$kind).ok().and_then(|at| $terms.rare().get(at)) {
            Some(Term::$kind(value)) => Some(value),
            _ => None,
        }
    };
}

impl Terms {
    /// One slot on any resource in `window`.
    pub fn new(window: Window) -> Terms {
        Terms {
            hull: window,
            length: 1,
            pinned: false,
            prefer: None,
            kinds: Kinds::NONE,
            rare: None,
        }
    }

    /// The terms of `booking`, except its hold, which depends on the present.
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
            seat_also: _,
            clients,
            also,
            before,
            after,
            places,
            step,
            offset,
            hold: _,
            urgent,
            past: _,
            as_is: _,
            repeat: _,
            may_skip: _,
            same: _,
            series,
            unmeasured: _,
        } = booking;
        let mut terms =
            Terms { pinned: *pinned, prefer: *prefer, ..Terms::new(Window::hull_of(windows)) };
        let mut rare = Rare::new();
        terms.set_length(*length);
        // Most bookings say no more, and are spared the rest.
        macro_rules! set {
            ($($is_given:expr => $term:expr,)*) => {
                $(if $is_given { terms.set_in(&mut rare, $term) })*
            };
        }
        set! {
            *resources != Resources::All => Term::Resources(catalog.resolve(resources)),
            windows.len() != 1 => Term::Windows(windows[..].into()),
            max_moves.is_some() => Term::MaxMoves(*max_moves),
            !note.is_empty() => Term::Note(note.into()),
            !clients.is_empty() => Term::clients(clients),
            !also.is_empty() => Term::also(also, catalog),
            before.0 != 0 => Term::Before(*before),
            after.0 != 0 => Term::After(*after),
            *places != 1 => Term::Places(*places),
            step.0 != 1 => Term::Step(*step),
            offset.0 != 0 => Term::Offset(*offset),
            series.is_some() => Term::Series(series.clone()),
            *urgent => Term::Urgent(true),
        }
        terms.keep(&mut rare);
        terms
    }

    /// Sets each of `changes` in turn.
    pub fn set(&mut self, changes: impl IntoIterator<Item = Term>) {
        let mut changes = changes.into_iter().peekable();
        if changes.peek().is_some() {
            let mut rare = Rare::from(self.rare());
            changes.for_each(|term| self.set_in(&mut rare, term));
            self.keep(&mut rare);
        }
    }

    /// Sets one term, with `rare` in the place of its own rare ones.
    #[inline(always)]
    fn set_in(&mut self, rare: &mut Rare, term: Term) {
        let (kind, is_default) = match &term {
            Term::Length(length) => return self.set_length(*length),
            Term::Pinned(pinned) => return self.pinned = *pinned,
            Term::Prefer(prefer) => return self.prefer = *prefer,
            Term::Windows(windows) => {
                self.hull = Window::hull_of(windows.given());
                (Kind::Windows, matches!(windows, WindowList::One(_)))
            }
            Term::Resources(resources) => (Kind::Resources, resources.is_none()),
            Term::MaxMoves(moves) => (Kind::MaxMoves, moves.is_none()),
            Term::Note(note) => (Kind::Note, note.is_empty()),
            Term::Clients(clients) => (Kind::Clients, clients.is_empty()),
            Term::Also(lists) => (Kind::Also, lists.is_empty()),
            Term::Before(slots) => (Kind::Before, slots.0 == 0),
            Term::After(slots) => (Kind::After, slots.0 == 0),
            Term::Places(places) => (Kind::Places, *places <= 1),
            Term::Step(slots) => (Kind::Step, slots.0 <= 1),
            Term::Offset(slots) => (Kind::Offset, slots.0 == 0),
            Term::Hold(until) => (Kind::Hold, until.is_none()),
            Term::Series(series) => (Kind::Series, series.is_none()),
            Term::Urgent(urgent) => (Kind::Urgent, !urgent),
        };
        match (self.kinds.position(kind), is_default) {
            (Ok(at), false) => rare[at] = term,
            (Ok(at), true) => drop(rare.remove(at)),
            (Err(at), false) if at == rare.len() => rare.push(term),
            (Err(at), false) => rare.insert(at, term),
            (Err(_), true) => {}
        }
        self.kinds.set(kind, !is_default);
    }

    #[inline]
    fn set_length(&mut self, length: Length) {
        self.length = length.0.clamp(1, u32::MAX.into()) as u32;
    }

    /// Moves `rare` into one allocation, which clones share.
    #[inline]
    fn keep(&mut self, rare: &mut Rare) {
        self.rare = (!rare.is_empty()).then(|| ThinArc::from_header_and_iter((), rare.drain(..)));
    }

    /// The same, with `changes` set.
    pub fn with(&self, changes: &[Term]) -> Terms {
        let mut terms = self.clone();
        terms.set(changes.iter().cloned());
        terms
    }

    /// What has to be set to get these terms from `Terms::new(self.hull())`.
    pub fn unusual(&self) -> impl Iterator<Item = Term> {
        let length = (self.length != 1).then(|| Term::Length(self.length()));
        let pinned = self.pinned.then_some(Term::Pinned(true));
        let prefer = self.prefer.map(|prefer| Term::Prefer(Some(prefer)));
        length.into_iter().chain(pinned).chain(prefer).chain(self.rare().iter().cloned())
    }

    #[inline]
    fn rare(&self) -> &[Term] {
        self.rare.as_deref().map_or(&[], |rare| &rare.slice)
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
    #[inline]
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

    /// When it lapses, if it is held.
    #[inline]
    pub fn hold(&self) -> Option<Tick> {
        *rare!(self, Hold)?
    }

    /// Whether it is pinned or held.
    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.pinned || self.hold().is_some()
    }

    #[inline]
    pub fn series(&self) -> Option<&Id> {
        rare!(self, Series)?.as_ref()
    }

    pub fn is_urgent(&self) -> bool {
        rare!(self, Urgent).is_some()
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

    #[inline]
    pub fn clients(&self) -> &[Client] {
        rare!(self, Clients).map_or(&[], |clients| clients)
    }

    pub fn also(&self) -> &[Option<ResourceSet>] {
        rare!(self, Also).map_or(&[], |lists| lists)
    }

    /// The buffers before and after.
    #[inline]
    pub fn buffers(&self) -> [Length; 2] {
        [rare!(self, Before), rare!(self, After)].map(within_limit)
    }

    pub fn has_buffers(&self) -> bool {
        self.buffers() != [Length(0); 2]
    }

    #[inline]
    pub fn places(&self) -> u32 {
        rare!(self, Places).copied().unwrap_or(1)
    }

    /// The step and the offset as the client gave them.
    pub fn given_step(&self) -> (Length, Length) {
        (within_limit(rare!(self, Step)).max(Length::ONE), within_limit(rare!(self, Offset)))
    }

    /// The starts that its step and its offset allow. `None` allows every start.
    #[inline]
    pub fn stride(&self) -> Option<Stride> {
        rare!(self, Step)?;
        let (every, offset) = self.given_step();
        (every > Length::ONE).then(|| Stride { every, offset: Length(offset.0 % every.0) })
    }

    /// Whether it has more than a window, a length, a pin and a preference.
    #[inline]
    pub fn has_rare_ones(&self) -> bool {
        self.rare.is_some()
    }

    /// A job in the paper's sense: it can take any one seat of one window.
    #[inline]
    pub fn is_plain(&self) -> bool {
        const HARMLESS: Kinds = Kinds::of(&[
            Kind::Windows,
            Kind::MaxMoves,
            Kind::Note,
            Kind::Offset,
            Kind::Series,
            Kind::Urgent,
        ]);
        self.length == 1 && !self.pinned && HARMLESS.covers(self.kinds) && self.windows().len() == 1
    }

    /// Whether it takes one seat, and so needs just one other appointment to make way for it.
    pub fn is_simple(&self) -> bool {
        // A kind of term that is not listed here makes an appointment complex, which is the safe side.
        const SIMPLE: Kinds = Kinds::of(&[
            Kind::Resources,
            Kind::Windows,
            Kind::MaxMoves,
            Kind::Note,
            Kind::Clients,
            Kind::Step,
            Kind::Offset,
            Kind::Hold,
            Kind::Series,
            Kind::Urgent,
        ]);
        self.length == 1 && SIMPLE.covers(self.kinds)
    }

    /// The resources and groups that it names for each claim. `None` accepts every resource.
    pub fn lists(&self) -> impl Iterator<Item = Option<&ResourceSet>> {
        iter::once(self.resources()).chain(self.also().iter().map(Option::as_ref))
    }

    /// What it needs, of the resources that are in service and large enough.
    #[inline]
    pub fn claims(&self, catalog: &Catalog) -> impl Iterator<Item = Claim> {
        (0..).map_while(|position| self.claim(position, catalog))
    }

    /// The one of its [claims](Terms::claims) at this position.
    #[inline(always)]
    pub fn claim(&self, position: usize, catalog: &Catalog) -> Option<Claim> {
        let (named, places) = match position.checked_sub(1) {
            None => (self.resources(), self.places()),
            Some(further) => (self.also().get(further)?.as_ref(), 1),
        };
        let ([before, after], length) = (self.buffers(), self.length());
        Some(Claim { resources: catalog.usable(named, places), before, length, after, places })
    }

    /// What it would take of each resource under `assignment`.
    #[inline(always)]
    pub fn loads(&self, assignment: impl Into<Option<Assignment>>) -> impl Iterator<Item = Load> {
        let (assignment, [before, after], places) =
            (assignment.into(), self.buffers(), self.places());
        let slots = assignment.map_or(Window::NONE, |seat| Window::at(seat.start, self.length()));
        let held = Window::new(slots.from.saturating_sub(before), slots.to.saturating_add(after));
        (0..).map_while(move |claim| {
            let places = if claim == 0 { places } else { 1 };
            Some(Load { resource: assignment?.resource(claim)?, slots: held, places })
        })
    }

    /// Whether `assignment` lies in a window, on a different resource from each list. A list with a
    /// group in it admits any, because someone who has begun stays when the group changes.
    #[inline]
    pub fn admits(&self, assignment: Assignment, catalog: &Catalog) -> bool {
        let slots = Window::at(assignment.start, self.length());
        if !self.has_rare_ones() {
            return slots.length() == self.length()
                && self.hull.covers(slots)
                && assignment.resource(1).is_none();
        }
        let also = self.also();
        let is_listed = |named: Option<&ResourceSet>, resource: ResourceId| {
            named.is_none_or(|named| named.contains(resource) || catalog.has_group(named))
        };
        let is_suitable = |(named, claim): (&Option<ResourceSet>, usize)| {
            assignment.resource(claim).is_some_and(|resource| {
                is_listed(named.as_ref(), resource)
                    && (0..claim).all(|earlier| assignment.resource(earlier) != Some(resource))
            })
        };
        slots.length() == self.length()
            && is_listed(self.resources(), assignment.main)
            && also.iter().zip(1..).all(is_suitable)
            && assignment.resource(1 + also.len()).is_none()
            && self.windows().iter().any(|window| window.covers(slots))
    }
}

/// Stored terms may say anything, and the arithmetic on them must not overflow.
#[inline]
fn within_limit(slots: Option<&Length>) -> Length {
    slots.map_or(Length(0), |&slots| slots.min(Length(limits::LENGTH)))
}
