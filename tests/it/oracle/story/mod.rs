//! Random settings and requests, crowded into a few slots so that they get in each other's way.
//!
//! Each story turns on only some of the features, because one that is always there can hide the
//! faults of another: a schedule full of pins has no long chains.

mod desk;

use std::fmt;

use reslot::{
    Adjustment, Booking, Choose, Client, Filter, Id, Policy, Prefer, Request, Reschedule, Resource,
    Resources, Search, Seat, Settings, Trim, Window, Windows,
};

use super::model::Timetable;

/// Where stories take place: at either end of time, and across the edges of powers of 16.
const CENTRES: [u64; 8] = [0, 16, 256, 4096, 1 << 32, 1 << 60, 1 << 63, u64::MAX];

/// Settings, and what is then asked of the scheduler.
#[derive(Clone)]
pub struct Story {
    pub settings: Settings,
    /// The opening hours that the steps set.
    pub timetables: Vec<Timetable>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "nearly every step is a request")]
pub enum Step {
    Submit(Request),
    /// A transaction that is made to fail after these requests.
    Abort(Vec<Request>),
    Free(Search),
    /// Where an appointment could go.
    FreeFor(Id, Window),
    List(Filter),
}

/// What kind of story to draw.
#[derive(Clone, Default)]
pub struct Genre {
    /// Whether appointments may take several slots.
    pub has_lengths: bool,
    /// Whether there may be clients, further resources, buffers, capacities, steps and groups.
    pub has_claims: bool,
    /// Whether there may be holds, series, booking rules, walk-ins, named closures and exact changes.
    pub has_desk: bool,
    /// Opening hours to choose from. The caller adds a calendar to the story's settings.
    pub timetables: Vec<Timetable>,
    /// The slot around which the story takes place, if not one of the usual ones.
    pub centre: Option<u64>,
}

impl Story {
    /// Draws a story. `choose(n)` gives a number below `n`, which is between 1 and 256.
    pub fn draw(genre: &Genre, choose: &mut dyn FnMut(u64) -> u64) -> Story {
        let mut author = Author::new(genre, choose);
        let (settings, mut steps) = author.opening();
        let count = 10 + author.below(if genre.has_lengths || genre.has_claims { 30 } else { 70 });
        for _ in 0..count {
            if genre.has_desk && author.below(24) == 0 {
                steps.extend(author.scene().into_iter().map(Step::Submit));
            }
            steps.push(author.step());
        }
        Story { settings, timetables: genre.timetables.clone(), steps }
    }
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:?}", self.settings)?;
        self.steps.iter().enumerate().try_for_each(|(index, step)| writeln!(f, "{index}: {step:?}"))
    }
}

#[derive(Clone, Copy)]
enum Feature {
    Windows,
    Eligibility,
    Pins,
    Limits,
    Waiting,
    Closures,
    Roster,
    Clock,
    Notice,
    Wishes,
    Clients,
    Also,
    Buffers,
    Capacity,
    Parties,
    Steps,
    Groups,
    Fairness,
    Holds,
    Series,
    Rules,
    History,
    Names,
    Changes,
}

struct Author<'a> {
    choose: &'a mut dyn FnMut(u64) -> u64,
    genre: &'a Genre,
    /// One bit for each [`Feature`].
    features: u64,
    stage: Window,
    widest: u64,
    /// The few resources that requests name.
    cast: Vec<Resource>,
    booked: u64,
    now: u64,
}

impl<'a> Author<'a> {
    fn new(genre: &'a Genre, choose: &'a mut dyn FnMut(u64) -> u64) -> Author<'a> {
        let features =
            choose(256) | choose(4) << 8 | if genre.has_claims { choose(256) << 10 } else { 0 };
        let features = features | if genre.has_desk { choose(64) << 18 } else { 0 };
        let is_small = genre.has_lengths || genre.has_claims || genre.has_desk;
        let span = [4, 6, 8, 12, 12, 20, 40, 80][choose(if is_small { 6 } else { 8 }) as usize];
        let centre = genre.centre.unwrap_or_else(|| CENTRES[choose(8) as usize]);
        let stage = Window::at(centre.saturating_sub(span / 2).min(u64::MAX - span), span);
        let widest = [2, 3, 5, span][choose(4) as usize];
        let now = stage.from.0;
        Author { choose, genre, features, stage, widest, cast: Vec::new(), booked: 0, now }
    }

    fn opening(&mut self) -> (Settings, Vec<Step>) {
        let is_large = self.below(16) == 15 && !self.genre.has_claims;
        let count = self.pick(if is_large { &[64, 66, 130] } else { &[1, 1, 2, 2, 2, 3, 3, 4] })
            + usize::from(self.has(Feature::Also));
        let mut settings = Settings::numbered(count).prefer(self.pick(Prefer::ALL));
        if self.below(3) == 0 {
            settings = settings.policy(Policy::Reservations).trim(self.pick(Trim::ALL));
        }
        settings.notice = self.maybe(Feature::Notice, 1, |it| it.below(4)).unwrap_or(0).into();
        settings.max_moves = self.maybe(Feature::Limits, 3, Author::limit);
        settings.choose =
            self.maybe(Feature::Fairness, 1, |author| author.pick(Choose::ALL)).unwrap_or_default();
        let mut requests = Vec::new();
        self.cast = settings.resources.clone();
        if is_large {
            // All but a few are closed, or the schedule would never fill up.
            self.cast = [0, 63, count - 1].map(|it| settings.resources[it].clone()).into();
            requests.push(Request::close(Resources::All, self.stage));
            requests.push(Request::reopen(self.cast.clone(), ..));
        }
        requests.extend(
            self.maybe(Feature::Groups, 1, |author| {
                Request::set_group("team", [author.resource()])
            }),
        );
        requests.extend(self.maybe(Feature::Capacity, 1, Author::capacity));
        requests.extend(self.maybe(Feature::Clock, 1, |it| Request::advance(it.now)));
        (settings, requests.into_iter().map(Step::Submit).collect())
    }

    fn step(&mut self) -> Step {
        match self.below(24) {
            0 => Step::Abort((0..=self.below(4)).map(|_| self.request()).collect()),
            1 => {
                let search = Search::new(self.window(8)).length(self.length());
                let mut search =
                    search.resources(self.eligible()).limit(self.pick(&[1, 3, 100, 100]));
                let needs = self.with_needs(Booking::new("", ..));
                (search.clients, search.also, search.places) =
                    (needs.clients, needs.also, needs.places);
                let search = search
                    .before(needs.before)
                    .after(needs.after)
                    .step(needs.step)
                    .offset(needs.offset)
                    .urgent(self.is_urgent());
                Step::Free(search.max_moves(self.pick(&[0, 1, 2, u32::MAX])))
            }
            2 => {
                let mut filter = Filter::new(self.window(8));
                filter.resource = (self.below(2) == 0).then(|| self.resource());
                filter.client = self.maybe(Feature::Clients, 2, Author::client);
                Step::List(filter)
            }
            3 if self.has(Feature::Changes) => Step::FreeFor(self.id().into(), self.window(8)),
            _ => Step::Submit(self.request()),
        }
    }

    fn request(&mut self) -> Request {
        if self.genre.has_desk
            && self.below(4) == 0
            && let Some(request) = self.desk_request()
        {
            return request;
        }
        match self.below(40) {
            0..5 => Request::cancel(self.id()),
            5..8 | 25 => self.reschedule().into(),
            8 if self.has(Feature::Pins) => Request::pin(self.id()),
            9 | 10 if self.has(Feature::Pins) => Request::unpin(self.id()),
            11 | 12 if self.has(Feature::Closures) => Request::close(self.some(), self.window(6)),
            13 | 14 if self.has(Feature::Closures) => Request::reopen(self.some(), self.window(6)),
            15 if self.has(Feature::Roster) => Request::retire_resource(self.resource()),
            16 if self.has(Feature::Roster) => {
                let new = format!("new{}", self.below(2));
                self.cast.push(new.into());
                Request::add_resource(self.resource())
            }
            17 | 18 | 24 if self.has(Feature::Clock) => {
                self.now = self.now.saturating_add(self.below(2 + self.stage.length().0 / 3));
                Request::advance(self.now.saturating_sub(self.below(4) / 3))
            }
            19 if self.has(Feature::Clock) => Request::purge(self.window(1).from),
            20 => self.adjustment().into(),
            21..24 if !self.genre.timetables.is_empty() => {
                let index = self.below(self.genre.timetables.len() as u64 + 1) as usize;
                let hours = self.genre.timetables.get(index).map(|(hours, _)| hours.clone());
                Request::set_hours(self.some(), hours)
            }
            26 | 27 if self.has(Feature::Capacity) => self.capacity(),
            28 | 29 if self.has(Feature::Groups) => {
                match (self.pick(&["team", "team", "all"]), self.some()) {
                    (group, Resources::All) => Request::dissolve_group(group),
                    (group, members) => Request::set_group(group, members),
                }
            }
            _ => self.booking().into(),
        }
    }

    fn booking(&mut self) -> Booking {
        self.booked += 1;
        let id = if self.below(16) == 15 { self.id() } else { format!("a{}", self.booked) };
        let length = self.length();
        let mut booking = Booking::new(id, self.windows(length)).length(length);
        booking.resources = self.eligible();
        booking.pinned = self.maybe(Feature::Pins, 6, |_| ()).is_some();
        booking.wait = self.maybe(Feature::Waiting, 2, |_| ()).is_some();
        booking.max_moves = self.maybe(Feature::Limits, 2, Author::limit);
        booking.prefer = self.maybe(Feature::Wishes, 2, |it| it.pick(Prefer::ALL));
        booking.seat =
            self.maybe(Feature::Wishes, 4, |it| Seat::new(it.resource(), it.window(1).from));
        let booking = self.with_desk_terms(booking);
        self.with_needs(booking)
    }

    fn with_needs(&mut self, mut booking: Booking) -> Booking {
        let needs = self.needs(Reschedule::new(""), 2);
        (booking.clients, booking.also) =
            (needs.clients.unwrap_or_default(), needs.also.unwrap_or_default());
        [booking.before, booking.after, booking.offset] =
            [needs.before, needs.after, needs.offset].map(Option::unwrap_or_default);
        booking.places(needs.places.unwrap_or(1)).step(needs.step.unwrap_or(1.into()))
    }

    /// Sets each of the story's further terms once in `odds` times.
    fn needs(&mut self, mut change: Reschedule, odds: u64) -> Reschedule {
        change.clients = self.maybe(Feature::Clients, odds - 1, |author| {
            let mut clients: Vec<_> =
                (0..author.pick(&[0, 1, 1, 1, 2])).map(|_| author.client()).collect();
            clients.dedup();
            clients
        });
        change.also = self.maybe(Feature::Also, odds, |author| {
            (0..author.pick(&[0, 1, 1, 1, 2])).map(|_| author.some()).collect()
        });
        change.before = self.maybe(Feature::Buffers, 2 * odds, |author| author.below(3).into());
        change.after = self.maybe(Feature::Buffers, 2 * odds, |author| author.below(3).into());
        if self.has(Feature::Capacity) {
            change.places = self.maybe(Feature::Parties, odds, |author| author.pick(&[1, 2, 2, 3]));
        }
        change.step =
            self.maybe(Feature::Steps, odds, |author| author.pick(&[1, 2, 2, 3, 5]).into());
        change.offset = self.maybe(Feature::Steps, odds, |author| author.below(4).into());
        change
    }

    /// In some stories one of a few, and in others one of many, who seldom come twice.
    fn client(&mut self) -> Client {
        format!("c{}", self.below(if self.has(Feature::Wishes) { 200 } else { 3 })).into()
    }

    fn capacity(&mut self) -> Request {
        Request::set_capacity(self.some(), self.pick(&[1, 2, 2, 3, 4]))
    }

    fn reschedule(&mut self) -> Reschedule {
        let mut change = Reschedule::new(self.id());
        let length = self.length();
        change.windows = (self.below(3) > 0).then(|| self.windows(length));
        change.length = (self.below(2) == 0).then_some(length.into());
        change.revision = (self.below(6) == 0).then(|| self.below(2).into());
        change.note = (self.below(4) == 0).then(|| format!("note {}", self.booked));
        change.resources = self.maybe(Feature::Eligibility, 3, Author::some);
        change.pinned = self.maybe(Feature::Pins, 3, |it| it.below(2) == 0);
        change.max_moves = self.maybe(Feature::Limits, 3, Author::limit);
        change.prefer = self.maybe(Feature::Wishes, 3, |it| it.pick(Prefer::ALL));
        let change = self.with_desk_changes(change);
        self.needs(change, 4)
    }

    fn adjustment(&mut self) -> Adjustment {
        let mut change = Adjustment::new();
        change.prefer = (self.below(2) == 0).then(|| self.pick(Prefer::ALL));
        change.choose = self.maybe(Feature::Fairness, 2, |author| author.pick(Choose::ALL));
        change.notice =
            self.maybe(Feature::Notice, 2, |it| it.pick(&[0, 0, 1, 2, 5, u64::MAX]).into());
        change.max_moves = self.maybe(Feature::Limits, 2, |it| it.pick(&[None, Some(0), Some(2)]));
        change
    }

    /// Mostly one of the latest, which are the likeliest to exist.
    fn id(&mut self) -> String {
        let id = format!("a{}", self.booked - self.below(self.booked.clamp(1, 16)));
        self.maybe(Feature::Series, 4, |author| 1 + author.below(3))
            .map_or(id.clone(), |place| format!("{id}#{place}"))
    }

    fn length(&mut self) -> u64 {
        if self.genre.has_lengths { self.pick(&[1, 1, 2, 2, 3, 4]) } else { 1 }
    }

    fn limit(&mut self) -> u32 {
        self.below(3) as u32
    }

    fn windows(&mut self, length: u64) -> Windows {
        let count = 1 + self.maybe(Feature::Windows, 1, |it| it.below(3)).unwrap_or(0);
        let stretch = |it: Window| Window::new(it.from, it.to.saturating_add(length - 1));
        (0..count).map(|_| stretch(self.window(self.widest))).collect()
    }

    fn window(&mut self, widest: u64) -> Window {
        let from = self.stage.from.0 + self.below(self.stage.length().0);
        Window::at(from, 1 + self.below(widest)).intersection(self.stage)
    }

    fn resource(&mut self) -> Resource {
        self.pick(&self.cast.clone())
    }

    fn some(&mut self) -> Resources {
        if let Some(group) =
            self.maybe(Feature::Groups, 3, |author| author.pick(&["team", "team", "team", "all"]))
        {
            return group.into();
        }
        match self.below(5) {
            0 => Resources::All,
            1 | 2 => [self.resource(), self.resource()].into(),
            _ => [self.resource()].into(),
        }
    }

    fn eligible(&mut self) -> Resources {
        self.maybe(Feature::Eligibility, 2, Author::some).unwrap_or_default()
    }

    /// A value once in `odds` times, if the story has the feature.
    fn maybe<T>(&mut self, feature: Feature, odds: u64, draw: fn(&mut Self) -> T) -> Option<T> {
        (self.has(feature) && self.below(odds) == 0).then(|| draw(self))
    }

    fn has(&self, feature: Feature) -> bool {
        self.features >> feature as u32 & 1 == 1
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize].clone()
    }

    fn below(&mut self, bound: u64) -> u64 {
        (self.choose)(bound)
    }
}
