//! The layout of the values in format 2, in the notation of [`stored`](super::stored). Those about
//! civil time are in [`calendar`](super::calendar).
//!
//! **Tags, defaults and the order of fields are the format.** To add a field or a variant, give it
//! the next tag. Never change or reuse one.

use std::num::NonZeroU32;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use compact_str::CompactString;
use smallvec::SmallVec;

use super::bytes::{Decoded, Unreadable, impossible};
use super::stored::{Stored, converted, differs, fields, read_list, variants, write_list};
use crate::model::{
    Action, Adjustment, AdvanceTo, Booking, CancelFrom, Choose, Client, ClosureName, Confirm, Hold,
    Id, Length, NamedClosure, Open, Policy, Prefer, Recurrence, Reschedule, Resource, Resources,
    Revision, Rewind, Same, Seat, Seq, SetCapacity, SetClosures, SetGroup, SetHolidays, Settings,
    Slot, Span, Tick, Time, Trim, Via, Window, Windows,
};
use crate::reservations::{Job, JobId, Machine, PlanChanges, Trimming};
use crate::schedule::{
    Amendment, Assignment, Block, Delta, Entry, Handle, Header, Progress, Remarks, ResourceEntry,
    ResourceId, ResourceSet, SeatSet, Status, Term, Terms, Update, Wait, Watch, WindowList,
};

variants! {
    Action {
        0 => Book(booking),
        1 => Reschedule(change),
        2 => Cancel(id),
        3 => Pin(id),
        4 => Unpin(id),
        5 => Close(resources, window),
        6 => Reopen(resources, window),
        7 => Advance(now),
        8 => Purge(before),
        9 => AddResource(name),
        10 => RetireResource(name),
        11 => SetHours(resources, hours),
        12 => Adjust(adjustment),
        13 => Rewind(rewind),
        14 => SetCapacity(change),
        15 => SetGroup(change),
        16 => Confirm(confirm),
        17 => CancelFrom(cancel),
        18 => AdvanceTo(advance),
        19 => CloseNamed(closure),
        20 => ReopenNamed(closure),
        21 => SetClosures(change),
        22 => Open(opening),
        23 => SetHolidays(change),
    }
    Amendment {
        0 => Close(resources, window),
        1 => Reopen(resources, window),
        2 => AddResource(name),
        3 => RetireResource(resource),
        4 => SetHours(resources, hours),
        5 => Adjust(adjustment),
        6 => Rewind(stranded_until),
        7 => SetCapacity(resources, capacity),
        8 => SetGroup(name, members),
        9 => SetClosures(name, resources, period, windows),
        10 => Open(resources, window),
        11 => Forget(before),
        12 => SetHolidays(holidays),
        13 => Advance(tick),
        14 => Strand(until),
    }
    Term {
        0 => Windows(windows),
        1 => Length(length),
        2 => Resources(resources),
        3 => Pinned(pinned),
        4 => Prefer(prefer),
        5 => MaxMoves(moves),
        6 => Note(note),
        7 => Clients(clients),
        8 => Also(lists),
        9 => Before(slots),
        10 => After(slots),
        11 => Places(places),
        12 => Step(slots),
        13 => Offset(slots),
        14 => Hold(until),
        15 => Series(series),
        16 => Urgent(urgent),
    }
    Status { 0 => Seated(assignment), 1 => Waiting(wait) }
    Resources { 0 => All, 1 => Only(names) }
    Policy { 0 => FewestMoves, 1 => Reservations }
    Prefer { 0 => Earliest, 1 => Latest, 2 => Spread }
    Choose { 0 => First, 1 => LeastBusy }
    Trim { 0 => Off, 1 => Amortized, 2 => Deamortized }
    Via { 0 => Chain, 1 => Reservations }
    Same { 0 => Resource, 1 => Time, 2 => Both }
    Hold { 0 => For(span), 1 => Until(time) }
    Span { 0 => Slots(slots), 1 => Duration(duration), 2 => Invalid(problem) }
    Time { 0 => Slot(slot), 1 => Instant(instant) }
}

fields! {
    Booking { id, windows } {
        1 => length = Length::ONE,
        2 => resources = Resources::All,
        3 => pinned = false,
        4 => prefer = None,
        5 => max_moves = None,
        6 => wait = false,
        7 => note = String::new(),
        8 => seat = None,
        9 => seat_also = Vec::new(),
        10 => clients = Vec::new(),
        11 => also = Vec::new(),
        12 => before = Length(0),
        13 => after = Length(0),
        14 => places = 1,
        15 => step = Length::ONE,
        16 => offset = Length(0),
        17 => hold = None,
        18 => urgent = false,
        19 => past = false,
        20 => repeat = None,
        21 => may_skip = 0,
        22 => same = None,
        23 => series = None,
        24 => as_is = false,
    } without { unmeasured };
    Reschedule { id } {
        1 => revision = None,
        2 => windows = None,
        3 => length = None,
        4 => resources = None,
        5 => pinned = None,
        6 => prefer = None,
        7 => max_moves = None,
        8 => note = None,
        9 => clients = None,
        10 => also = None,
        11 => before = None,
        12 => after = None,
        13 => places = None,
        14 => step = None,
        15 => offset = None,
        16 => start = None,
        17 => end = None,
        18 => seat = None,
        19 => urgent = false,
        20 => hold = None,
        21 => clear_prefer = false,
        22 => clear_max_moves = false,
    } without { unmeasured };
    Adjustment {} {
        1 => prefer = None,
        2 => notice = None,
        3 => max_moves = None,
        4 => retention = None,
        5 => choose = None,
        6 => lead = None,
        7 => horizon = None,
    } without { unmeasured };
    Rewind { to } {};
    SetCapacity { resources, capacity } {};
    SetGroup { group, resources } {};
    Confirm { id } {};
    CancelFrom { id, from } {};
    AdvanceTo { time } {};
    NamedClosure { name, resources, window } {};
    SetClosures { name, resources, period, windows } {};
    Open { resources, window } {};
    SetHolidays { holidays } {};
    Delta {} {
        1 => now = None,
        2 => amendment = None,
        3 => updated = Vec::new(),
        4 => cancelled = Vec::new(),
        5 => purged = Vec::new(),
        6 => plan = PlanChanges::default(),
        7 => via = None,
        8 => remarks = None,
    } without { seq, added };
    Remarks {} {
        1 => skipped = Vec::new(),
        2 => staying = Vec::new(),
        3 => nothing_closed = false,
    };
    Update { handle, id, from, status, revision } { 1 => terms = Vec::new() };
    Wait {} { 1 => lost = None, 2 => watch = Watch::default(), 3 => skipped = None };
    Watch { windows, resources } {};
    Header { progress, settings, resources, closures } {
        1 => machines = None,
        2 => trimming = Vec::new(),
        3 => named_closures = Vec::new(),
        4 => extra_hours = SeatSet::default(),
    };
    Progress { seq, expired, now } { 1 => stranded_until = Slot(0), 2 => tick = None };
    Settings { policy, prefer, trim, notice, max_moves, retention } {
        1 => calendar = None,
        2 => choose = Choose::First,
        3 => lead = Length(0),
        4 => horizon = None,
    } without { resources, unmeasured };
    ResourceEntry { name } {
        1 => is_retired = false,
        2 => hours = None,
        3 => capacity = None,
        4 => members = None,
    };
    PlanChanges { jobs } { 1 => trimming = Vec::new() };
    Job { window, order, interleaved, machine, slot } {};
    Trimming { exponent, odd } {};
}

converted! {
    Slot as u64: |slot| slot.0, |number| Ok(Slot(number));
    Length as u64: |length| length.0, |number| Ok(Length(number));
    Seq as u64: |seq| seq.0, |number| Ok(Seq(number));
    Revision as u64: |revision| revision.0, |number| Ok(Revision(number));
    Tick as u64: |tick| tick.0, |number| Ok(Tick(number));
    Duration as (u64, u32): |duration| (duration.as_secs(), duration.subsec_nanos()), |parts| duration(parts);
    SystemTime as (bool, Duration): |instant| since_1970(*instant), |parts| instant(parts);
    Handle as u32: |handle| handle.0, |number| Ok(Handle(number));
    JobId as u64: |job| job.0, |number| Ok(JobId(number));
    Machine as u32: |machine| machine.0, |number| Ok(Machine(number));
    NonZeroU32 as u32: |count| count.get(), |count| NonZeroU32::new(count).map_or_else(|| impossible("count"), Ok);
    Id as CompactString: |id| id.0, |text| Ok(Id(text));
    Client as CompactString: |name| name.0, |text| Ok(Client(text));
    Resource as CompactString: |name| name.0, |text| Ok(Resource(text));
    ClosureName as CompactString: |name| name.0, |text| Ok(ClosureName(text));
    Recurrence as CompactString: |rule| rule.0, |text| Ok(Recurrence(text));
    ResourceId as u16: |resource| resource.index() as u16, |index| resource(index.into());
    Window as (Slot, Length): |window| (window.from, window.length()), |(from, length)| Ok(Window::at(from, length));
    Seat as (Resource, Slot): |seat| (seat.resource.clone(), seat.start), |(name, start)| Ok(Seat::new(name, start));
    WindowList as Windows: |list| list.given().into(), |windows| Ok(windows[..].into());
    ResourceSet as Vec<(u16, u16)>: |resources| runs(resources), |runs| resources_in(runs);
    SeatSet as Vec<(Window, ResourceSet)>:
        |seats| seats.blocks(Window::ALL).map(|Block { window, resources }| (window, resources)).collect(),
        |blocks| Ok(seats_in(blocks));
}

impl Stored for Windows {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Windows> {
        read_list::<Window, Windows>(input)
    }
}

/// The start, then twice the number of each resource, plus one if another follows.
impl Stored for Assignment {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        self.start.write(out);
        let mut resources = self.resources().peekable();
        while let Some(resource) = resources.next() {
            (2 * resource.index() as u32 + u32::from(resources.peek().is_some())).write(out);
        }
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Assignment> {
        let (start, mut resources) = (Slot::read(input)?, SmallVec::<[ResourceId; 8]>::new());
        loop {
            let number = u32::read(input)?;
            resources.push(resource(number as usize / 2)?);
            if number % 2 == 0 {
                return Assignment::of(start, &resources).map_or_else(|| impossible("seat"), Ok);
            }
        }
    }
}

/// The hull of the windows, then the list of the terms that are unusual.
impl Stored for Terms {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        self.hull().write(out);
        write_list(&self.unusual().collect::<SmallVec<[Term; 6]>>(), out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Terms> {
        let mut terms = Terms::new(Window::read(input)?);
        terms.set(read_list::<_, SmallVec<[Term; 4]>>(input)?);
        Ok(terms)
    }
}

/// It has no tags of its own: what an appointment gains is a new kind of term or of status.
impl Stored for Entry {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        self.id.write(out);
        self.terms.write(out);
        self.status.write(out);
        (self.revision, self.booked).write(out);
    }

    #[inline]
    fn read(input: &mut &[u8]) -> Decoded<Entry> {
        let (id, terms, status) = (Id::read(input)?, Terms::read(input)?, Status::read(input)?);
        Ok(Entry { id, terms, status, revision: Revision::read(input)?, booked: Seq::read(input)? })
    }
}

fn duration((seconds, nanoseconds): (u64, u32)) -> Decoded<Duration> {
    if nanoseconds < 1_000_000_000 {
        Ok(Duration::new(seconds, nanoseconds))
    } else {
        impossible("duration")
    }
}

/// Whether `instant` is before 1970, and how far from it.
fn since_1970(instant: SystemTime) -> (bool, Duration) {
    instant
        .duration_since(UNIX_EPOCH)
        .map_or_else(|before| (true, before.duration()), |after| (false, after))
}

fn instant((is_before, distance): (bool, Duration)) -> Decoded<SystemTime> {
    let instant =
        if is_before { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) };
    instant.map_or_else(|| impossible("time"), Ok)
}

pub(super) fn resource(index: usize) -> Decoded<ResourceId> {
    ResourceId::new(index).map_or_else(|| impossible("resource number"), Ok)
}

/// The first and the last number of each run of consecutive resources.
fn runs(resources: &ResourceSet) -> Vec<(u16, u16)> {
    let mut runs: Vec<(u16, u16)> = Vec::new();
    for index in resources.iter().map(|resource| resource.index() as u16) {
        match runs.last_mut() {
            Some((_, last)) if *last + 1 == index => *last = index,
            _ => runs.push((index, index)),
        }
    }
    runs
}

pub(super) fn resources_in(runs: Vec<(u16, u16)>) -> Decoded<ResourceSet> {
    if runs.iter().any(|(first, last)| first > last)
        || !runs.is_sorted_by(|earlier, later| earlier.1 < later.0)
    {
        return impossible("set of resources");
    }
    let indexes = runs.into_iter().flat_map(|(first, last)| first..=last);
    Ok(indexes.filter_map(|index| ResourceId::new(index.into())).collect())
}

pub(super) fn seats_in(blocks: Vec<(Window, ResourceSet)>) -> SeatSet {
    let mut seats = SeatSet::default();
    blocks.iter().for_each(|(window, resources)| seats.insert(*window, resources));
    seats
}
