//! Finds the starts at which a demand could be seated, 64 starts at a time.
//!
//! Every question about free seats comes here. A [`Scan`] goes through a demand's starts page by
//! page. In each page, every rule is one more mask:
//!
//! ```text
//! start                        0 1 2 3 4 5 6 7
//! in a window, on the step     x x x x x x x .
//! the clients are free         x x . . x x x x
//! some doctor is free          . x x x x x . .      for each claim, an OR over its resources
//! some room is free            x . x x x x x x
//! all of them, ANDed           . . . . x x . .
//! ```
//!
//! After a page without a seat, it asks the [plain rules](Rules) how far the obstacles reach, and
//! leaps over them. So a long closure or a full year costs no more than a short one.

use std::cell::Cell;

use smallvec::SmallVec;

use super::obstacles::{Obstacles, TileStarts};
use super::{
    Assignment, Claim, Demand, Diary, Direction, OpenTime, PageNumber, ResourceId, ResourceSet,
    Rules, TILE_RESOURCES, Tile, each_bit, one_from_each,
};
use crate::model::{Length, Slot, Window, limits};

/// After so many pages without a seat, a scan asks what earlier scans have found out. After four
/// times as many, its own result is worth noting.
const PAGES_BEFORE_FINDINGS: u32 = 4;

/// After so many empty pages in a row without a seat, the opening hours are probably to blame. The
/// scan then checks that, and begins to count against the [`ScanLimit`].
const EMPTY_PAGES_FOR_FREE: u32 = 64;

/// Weekly opening hours meet every change of the clocks within this many minutes, which are 54 weeks.
const MINUTES_OF_A_CYCLE: u64 = 54 * 7 * 24 * 60;

/// Bounds how much empty time the scans of one request may look through.
///
/// A scan through appointments and closures is bounded by how many of those there are. But a window
/// can be centuries wide, with opening hours that hardly ever suit the booking.
#[derive(Clone, Debug)]
pub(crate) struct ScanLimit {
    /// How many more times the words of one resource in one empty page may be read.
    left: Cell<u64>,
    stopped_at: Cell<Option<Slot>>,
}

impl ScanLimit {
    /// It allows about a tenth of a second.
    pub fn new() -> ScanLimit {
        ScanLimit { left: Cell::new(2_000_000), stopped_at: Cell::new(None) }
    }

    /// Whether any scan has ended early. Its finding no seat then proves nothing.
    pub fn has_stopped(&self) -> bool {
        self.stopped_at().is_some()
    }

    /// The start at which the last such scan ended.
    pub fn stopped_at(&self) -> Option<Slot> {
        self.stopped_at.get()
    }

    /// Counts one empty page, and tells whether the scan may go on from `start`.
    fn allows_page(&self, demand: &Demand, start: Slot) -> bool {
        // Reading a page at all costs about as much as reading eight resources in it.
        let words = demand.claims.iter().map(|claim| claim.resources.len() as u64).sum::<u64>() + 8;
        self.left.set(self.left.get().saturating_sub(words));
        self.stopped_at.set((self.left.get() == 0).then_some(start));
        !self.has_stopped()
    }
}

/// Which starts a scan stops at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Those that could be taken without moving anyone.
    Free,
    /// Those that could be taken if there were no other appointments.
    Open,
}

/// The starts of one page at which one resource could serve a claim.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub resource: ResourceId,
    /// The [wanted](Wanted) starts.
    pub starts: u64,
    /// Those of the wanted starts at which the resource has room.
    pub free: u64,
}

/// For each resource of a tile, the [wanted](Wanted) starts at which it could serve a claim.
pub(crate) struct Row {
    pub tile: Tile,
    /// It is 0 for the resources that the claim does not accept.
    pub starts: TileStarts,
    /// The starts that any of the resources has.
    any: u64,
}

/// Goes through the pages in which a demand has a [wanted](Wanted) start.
pub(crate) struct Scan<'a> {
    diary: &'a Diary,
    limit: &'a ScanLimit,
    demand: &'a Demand,
    wanted: Wanted,
    direction: Direction,
    /// The starts that have not been looked at.
    rest: Window,
    /// The page that it has stopped at.
    pub page: PageNumber,
    /// The wanted starts of that page.
    pub starts: u64,
    /// The rows for the first claim, then those for the second, and so on.
    rows: SmallVec<[Row; 4]>,
    /// In a scan for open starts: for each row, the starts at which its resources are taken.
    taken: Vec<TileStarts>,
    /// For each claim, where its rows end.
    ends: [u32; limits::ALSO + 1],
    /// Whether two claims accept the same resource, which only one of them can get.
    pub are_rivals: bool,
}

/// Why a page has no wanted start.
#[derive(Clone, Copy, Default)]
struct Miss {
    /// Neither an appointment nor a change of closures or extra hours is in the page.
    is_empty: bool,
    /// Other appointments of the clients ruled some starts out.
    has_met_clients: bool,
    /// Every claim could be met, but only on the same resources.
    has_too_few_resources: bool,
}

/// The way from one page with a wanted start to the next.
struct Journey {
    missed_pages: u32,
    /// How many of the last pages were [empty](Miss::is_empty).
    empty_pages: u32,
    /// Starts that have no free seat, whoever the clients are.
    seatless: Window,
    /// Whether nothing has been passed over yet that keeps `seatless` from growing.
    is_unbroken: bool,
    /// Whether only extra hours can offer a seat. `None` until that is worked out.
    needs_extra_hours: Option<bool>,
}

impl<'a> Scan<'a> {
    /// A scan of those starts of `demand` that are in `bounds`. It has not stopped at a page yet.
    #[inline(always)]
    pub fn new(
        diary: &'a Diary,
        limit: &'a ScanLimit,
        demand: &'a Demand,
        wanted: Wanted,
        bounds: Window,
        direction: Direction,
    ) -> Scan<'a> {
        let claims = &demand.claims[..];
        let has_rival = |position: usize| {
            claims[..position]
                .iter()
                .any(|earlier| earlier.resources.overlaps(&claims[position].resources))
        };
        Scan {
            diary,
            limit,
            demand,
            wanted,
            direction,
            rest: bounds,
            page: PageNumber::of(bounds.from),
            starts: 0,
            rows: SmallVec::new(),
            taken: Vec::new(),
            ends: [0; _],
            are_rivals: (1..claims.len()).any(has_rival),
        }
    }

    /// The rows of the claim at this position, in the order of their resources.
    #[inline]
    pub fn rows(&self, claim: usize) -> &[Row] {
        &self.rows[self.first_row(claim)..self.ends[claim] as usize]
    }

    #[inline]
    fn first_row(&self, claim: usize) -> usize {
        claim.checked_sub(1).map_or(0, |earlier| self.ends[earlier] as usize)
    }

    /// The resources that could serve that claim at some wanted start of the page, in order.
    #[inline]
    pub fn offers(&self, claim: usize) -> impl Iterator<Item = Offer> {
        let rows = self.rows(claim).iter().zip(self.first_row(claim)..);
        let offers = rows.flat_map(move |(row, index)| {
            let taken = self.taken.get(index).unwrap_or(&[0; _]);
            row.tile.resources().map(move |(position, resource)| {
                let starts = row.starts[position] & self.starts;
                Offer { resource, starts, free: starts & !taken[position] }
            })
        });
        offers.filter(|offer| offer.starts != 0)
    }

    /// The wanted starts of the page at which `resource` could serve that claim.
    pub fn starts_on(&self, claim: usize, resource: ResourceId) -> u64 {
        let (tile, position) =
            (resource.index() / TILE_RESOURCES, resource.index() % TILE_RESOURCES);
        let rows = self.rows(claim);
        let row = rows.binary_search_by_key(&tile, |row| row.tile.number);
        row.map_or(0, |row| rows[row].starts[position] & self.starts)
    }

    /// The resources that could serve that claim at the start with this `position` in the page.
    #[inline]
    pub fn resources_at(&self, claim: usize, position: u32) -> impl Iterator<Item = ResourceId> {
        self.rows(claim).iter().flat_map(move |row| row.resources_at(position)).map(|it| it.1)
    }

    #[inline(always)]
    fn first_resource_at(&self, claim: usize, position: u32) -> Option<ResourceId> {
        let row = self.rows(claim).iter().find(|row| row.has(position))?;
        Some(row.resources_at(position).next()?.1)
    }

    /// A seat at the start with this `position` in the page, on the lowest resources that will do.
    #[inline(always)]
    pub fn seat_at(&self, position: u32) -> Option<Assignment> {
        let start = self.page.slot(position);
        let claims = 0..self.demand.claims.len();
        if self.are_rivals {
            return self.seat_among_rivals(position);
        }
        let mut seat = Assignment::new(start, self.first_resource_at(0, position)?);
        for claim in claims.skip(1) {
            seat.set(claim, self.first_resource_at(claim, position)?);
        }
        Some(seat)
    }

    #[inline(never)]
    fn seat_among_rivals(&self, position: u32) -> Option<Assignment> {
        let claims = 0..self.demand.claims.len();
        let choices: Vec<ResourceSet> =
            claims.map(|claim| self.resources_at(claim, position).collect()).collect();
        Assignment::of(self.page.slot(position), &one_from_each(&choices)?)
    }

    /// Goes on to the next page that has a wanted start, and tells whether there is one.
    pub fn advance(&mut self) -> bool {
        let mut journey = Journey {
            missed_pages: 0,
            empty_pages: 0,
            seatless: Window::NONE,
            is_unbroken: self.wanted == Wanted::Free && self.demand.starts.len() == 1,
            needs_extra_hours: None,
        };
        let mut last_miss = None;
        let has_found = loop {
            let Some(mut start) = self.next_start() else { break false };
            if let Some(miss) = last_miss {
                self.leap(start, miss, &mut journey);
                let Some(further) = self.next_start() else { break false };
                start = further;
            }
            self.page = PageNumber::of(start);
            let passed = self.rest.intersection(self.page.slots());
            let miss = self.read();
            self.rest = self.direction.beyond(self.rest, passed);
            if self.starts != 0 {
                break true;
            }
            journey.pass(passed, miss);
            last_miss = Some(miss);
        };
        if journey.missed_pages >= 4 * PAGES_BEFORE_FINDINGS && !journey.seatless.is_empty() {
            self.diary
                .findings()
                .note_seatless(self.demand, journey.seatless.intersection(self.demand.hull()));
        }
        has_found
    }

    /// The first start that is left, of those that the demand's windows and its stride allow.
    #[inline(always)]
    fn next_start(&self) -> Option<Slot> {
        let mut windows = self.demand.starts_in(self.rest);
        loop {
            let starts = self.direction.next(&mut windows)?;
            let first =
                self.diary.catalog().first_on_stride(self.demand.stride(), starts, self.direction);
            if first.is_some() {
                return first;
            }
        }
    }

    /// Works out the wanted starts of the page.
    #[inline]
    fn read(&mut self) -> Miss {
        let Scan { diary, demand, page, wanted, .. } = *self;
        let catalog = diary.catalog();
        let mut miss = Miss::default();
        let mut starts = demand
            .starts_in(self.rest.intersection(page.slots()))
            .fold(0, |all, starts| all | page.bits(starts));
        if let Some(stride) = demand.stride() {
            starts &= stride.bits(page, catalog.wall_clock());
        }
        self.starts = 0;
        if starts == 0 {
            return miss;
        }

        let obstacles = Obstacles::around(diary, demand.main(), page, starts);
        miss.is_empty = obstacles.is_empty();
        let shut_for_all = obstacles.shut_for_all();
        starts &= !shut_for_all.unwrap_or(0);
        if wanted == Wanted::Free && starts != 0 {
            let span = obstacles.attended.span(starts);
            for client in demand.clients() {
                for (_, slots) in
                    diary.attended(client, span).filter(|&(other, _)| Some(other) != demand.mover)
                {
                    starts &= !obstacles.attended.meeting(slots);
                    miss.has_met_clients = true;
                }
            }
        }

        self.rows.clear();
        self.taken.clear();
        for (claim, end) in demand.claims.iter().zip(&mut self.ends) {
            if starts == 0 {
                return miss;
            }
            let spare = |resource| catalog.capacity(resource).saturating_sub(claim.places).into();
            let limit = claim.resources.overlaps(catalog.shared()).then_some(&spare);
            let mut served = 0;
            claim.resources.for_each_tile(|tile| {
                let mut row = Row { tile, starts: tile.mask().map(|mask| mask & starts), any: 0 };
                if shut_for_all.is_none() {
                    row.rule_out(obstacles.shut(tile));
                }
                let taken = obstacles.taken(tile, limit);
                if wanted == Wanted::Free {
                    row.rule_out(taken);
                }
                row.any = row.starts.iter().fold(0, |any, starts| any | starts);
                served |= row.any;
                if row.any != 0 {
                    self.rows.push(row);
                    if wanted == Wanted::Open {
                        self.taken.push(taken);
                    }
                }
            });
            starts &= served;
            *end = self.rows.len() as u32;
        }
        if self.are_rivals && starts != 0 {
            let unmatched = each_bit(starts).filter(|&position| self.seat_at(position).is_none());
            starts &= !unmatched.fold(0, |all, position| all | 1 << position);
            miss.has_too_few_resources = true;
        }
        self.starts = starts;
        miss
    }

    /// Skips the starts from `start` on that are sure to fail. The page before had the `miss`.
    #[inline(never)]
    fn leap(&mut self, start: Slot, miss: Miss, journey: &mut Journey) {
        if journey.empty_pages >= EMPTY_PAGES_FOR_FREE {
            journey.is_unbroken = false;
            if *journey.needs_extra_hours.get_or_insert_with(|| self.do_hours_never_suit(start)) {
                self.leap_to_extra_hours();
            }
            if !self.rest.is_empty() && !self.limit.allows_page(self.demand, start) {
                self.rest = Window::NONE;
            }
        }
        if self.wanted == Wanted::Free {
            let slots = Window::at(start, self.demand.main().length);
            for client in self.demand.clients() {
                for (other, busy) in self.diary.attended(client, slots) {
                    if Some(other) != self.demand.mover {
                        self.skip(self.demand.main().starts_during(busy));
                        journey.is_unbroken = false;
                    }
                }
            }
            if journey.missed_pages >= PAGES_BEFORE_FINDINGS
                && let Some(known) = self.diary.findings().seatless_around(self.demand, start)
            {
                self.skip(known);
                journey.pass(known, Miss::default());
            }
        }
        for claim in &self.demand.claims {
            let blocked =
                claim.resources.iter().map(|resource| self.blocked_starts(claim, resource, start));
            self.skip(common_part(blocked, start, self.direction));
        }
        if miss.has_too_few_resources && self.has_too_few_resources_at(start) {
            // Nothing changes until one more resource becomes available.
            let pairs =
                self.demand.claims.iter().flat_map(|claim| {
                    claim.resources.iter().map(move |resource| (claim, resource))
                });
            let blocked =
                pairs.map(|(claim, resource)| self.blocked_starts(claim, resource, start));
            self.skip(common_part(blocked.filter(Option::is_some), start, self.direction));
        }
    }

    fn skip(&mut self, starts: Window) {
        if !starts.is_empty() {
            self.rest = self.direction.beyond(self.rest, starts);
        }
    }

    /// If `resource` cannot serve `claim` at `start`: the starts that fail for the same reason.
    fn blocked_starts(&self, claim: &Claim, resource: ResourceId, start: Slot) -> Option<Window> {
        let rules = Rules(self.diary);
        let shut = rules.shut_starts(claim, resource, start, self.direction);
        let taken = (self.wanted == Wanted::Free)
            .then(|| rules.taken_starts(claim, resource, start, self.direction));
        shut.into_iter().chain(taken.flatten()).reduce(Window::hull)
    }

    fn has_too_few_resources_at(&self, start: Slot) -> bool {
        let available = |claim: &Claim| -> ResourceSet {
            claim
                .resources
                .iter()
                .filter(|&resource| self.blocked_starts(claim, resource, start).is_none())
                .collect()
        };
        one_from_each(&self.demand.claims.iter().map(available).collect::<Vec<_>>()).is_none()
    }

    /// Whether it is certain that the opening hours alone rule out every start. Weekly hours that
    /// offer no start for a whole cycle of clock changes never will.
    fn do_hours_never_suit(&self, start: Slot) -> bool {
        let catalog = self.diary.catalog();
        let Some(calendar) = catalog.calendar_settings() else { return false };
        let cycle = Length(MINUTES_OF_A_CYCLE / u64::from(calendar.slot_minutes.max(1)));
        let is_worth_it = self.rest.intersection(self.demand.hull()).length() > cycle;
        if !is_worth_it
            || !self.demand.resources().iter().all(|resource| catalog.has_weekly_hours(resource))
        {
            return false;
        }
        let last_possible =
            self.demand.main().starts_inside(catalog.span()).to.saturating_sub(cycle);
        // The sample is only one cycle long, so the scan of it does not come back here.
        let sample = self.demand.starting_in(Window::at(start.min(last_possible), cycle));
        let blank = Diary::new(catalog.clone(), OpenTime::default());
        let mut scan =
            Scan::new(&blank, self.limit, &sample, Wanted::Open, Window::ALL, Direction::Forward);
        !scan.advance() && !self.limit.has_stopped()
    }

    fn leap_to_extra_hours(&mut self) {
        let main = self.demand.main();
        let resources = self.demand.resources();
        let slots = if self.rest.is_empty() { Window::NONE } else { main.slots(self.rest) };
        let mut stretches = self.diary.open_time().extra_hours().stretches(slots, self.direction);
        self.rest = match stretches.find(|(_, extra)| extra.overlaps(&resources)) {
            Some((stretch, _)) => {
                self.direction.starting_with(self.rest, main.starts_during(stretch))
            }
            None => Window::NONE,
        };
    }
}

/// The starts around `start` that are in all of the `blocked` windows. As soon as it is clear that
/// those do not reach the end of the page, the answer is that there are none.
fn common_part(
    blocked: impl Iterator<Item = Option<Window>>,
    start: Slot,
    direction: Direction,
) -> Window {
    let end_of_page = direction.reversed().edge(PageNumber::of(start).slots());
    let mut common = Window::ALL;
    for starts in blocked {
        common = common.intersection(starts.unwrap_or(Window::NONE));
        if !common.contains(end_of_page) {
            return Window::NONE;
        }
    }
    common
}

impl Row {
    #[inline(always)]
    fn rule_out(&mut self, starts: TileStarts) {
        self.starts.iter_mut().zip(starts).for_each(|(own, starts)| *own &= !starts);
    }

    /// Whether any of its resources has the start with this `position` in the page.
    #[inline(always)]
    pub fn has(&self, position: u32) -> bool {
        self.any >> position & 1 == 1
    }

    /// The resources that have the start with this `position` in the page, each with its position in
    /// the tile.
    #[inline(always)]
    pub fn resources_at(&self, position: u32) -> impl Iterator<Item = (usize, ResourceId)> {
        let start = 1 << position;
        let own = self.starts.iter().enumerate().filter(move |&(_, starts)| starts & start != 0);
        own.map(|(index, _)| (index, self.tile.resource(index)))
    }
}

impl Journey {
    /// Notes that the scan has passed some `starts` in vain.
    fn pass(&mut self, starts: Window, miss: Miss) {
        self.missed_pages = self.missed_pages.saturating_add(1);
        self.empty_pages = if miss.is_empty { self.empty_pages.saturating_add(1) } else { 0 };
        self.is_unbroken &= !miss.has_met_clients;
        // A finding never ends among empty pages. Otherwise a scan that uses it would count fewer of
        // them than one that does not, and findings could change a decision.
        if self.is_unbroken && !miss.is_empty {
            self.seatless = self.seatless.hull(starts);
        }
    }
}
