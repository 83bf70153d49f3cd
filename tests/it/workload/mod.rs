//! Seeded calls that use every kind of request, and a plain model of what a database then holds.
//!
//! The crash simulation and the fuzz targets include this too, so it uses only the public API.

pub mod model;

use std::ops::Range;
use std::time::{Duration, UNIX_EPOCH};

use fastrand::Rng;
use reslot::{
    Adjustment, Booking, Choose, Policy, Prefer, Request, Reschedule, Resources, Same, Seat,
    Settings, Trim, Window,
};

pub use self::model::Model;

/// The last is not in service at first.
const RESOURCES: [&str; 3] = ["ana", "ben", "cy"];

/// Requests that share a sync.
#[derive(Clone, Debug)]
pub enum Call {
    Batch(Vec<Request>),
    Transaction(Vec<Request>),
}

/// An endless supply of calls for a small, crowded schedule.
#[derive(Clone)]
pub struct Workload {
    pub random: Rng,
    pub settings: Settings,
    now: u64,
    /// The requests that had a key, to be sent again.
    keyed: Vec<Request>,
}

impl Workload {
    /// Any six seeds in a row cover both policies, every trim, and slots with and without a
    /// calendar.
    pub fn new(seed: u64) -> Workload {
        let mut random = Rng::with_seed(seed);
        let settings = Settings::new(RESOURCES[..2].iter().copied()).retention(random.u64(5..60));
        let settings = match seed % 6 {
            0 | 4 => settings,
            1 | 5 => settings.policy(Policy::Reservations),
            2 => settings.policy(Policy::Reservations).trim(Trim::Amortized),
            _ => settings.policy(Policy::Reservations).trim(Trim::Deamortized),
        };
        #[cfg(feature = "calendar")]
        let settings = if seed % 6 < 4 {
            settings
        } else {
            let calendar = reslot::CalendarSettings::new("UTC", "1h").unwrap();
            settings.calendar(calendar.clock(reslot::Clock::Manual))
        };
        Workload { random, settings, now: 0, keyed: Vec::new() }
    }

    pub fn call(&mut self) -> Call {
        let kind = self.random.u8(..4);
        let count = if kind == 0 { 1 } else { self.random.usize(2..6) };
        let requests = (0..count).map(|_| self.request()).collect();
        if kind == 1 { Call::Transaction(requests) } else { Call::Batch(requests) }
    }

    fn request(&mut self) -> Request {
        let recent = self.keyed.len().saturating_sub(12)..self.keyed.len();
        match self.random.u8(..10) {
            0 if !recent.is_empty() => self.keyed[self.random.usize(recent)].clone(),
            0..4 => {
                let request = self.action().key(format!("key {}", self.random.u8(..60)));
                self.keyed.push(request.clone());
                request
            }
            _ => self.action(),
        }
    }

    fn action(&mut self) -> Request {
        let id = format!("client {}", self.random.u8(..30));
        match self.random.u8(..48) {
            0..10 => Booking::new(id, self.window()).into(),
            10..18 => self.booking(id).into(),
            18..21 => self.reschedule(id).into(),
            21..26 => Request::cancel(id),
            26 => Request::pin(id),
            27 => Request::unpin(id),
            28 => Request::close(self.resources(), self.window()),
            29 => Request::reopen(self.resources(), self.window()),
            30 => {
                self.now += self.random.u64(..4);
                Request::advance(self.now)
            }
            31 => Request::purge(self.now),
            32 => Request::add_resource(self.resource()),
            33 => Request::retire_resource(self.resource()),
            #[cfg(feature = "calendar")]
            34 => {
                let hours = self.random.choice([
                    "02:00-20:00",
                    "Mo-Fr 06:00-04:00",
                    "01:00-23:00; Sa[1],PH off",
                    "none",
                ]);
                Request::set_hours(self.resources(), hours.and_then(|it| it.parse().ok()))
            }
            35 => Request::set_capacity(self.resources(), self.random.u32(1..4)),
            36 => Request::set_group("team", [self.resource(), self.resource()]),
            37 if self.random.bool() => Request::dissolve_group("team"),
            37 => {
                self.now = self.now.saturating_sub(self.random.u64(..4));
                Request::rewind(self.now)
            }
            40 => Request::confirm(id),
            41 => Request::cancel_from(id, self.window().start),
            42 => Request::close_named("leave", self.resources(), self.window()),
            43 => Request::reopen_named("leave", self.resources(), ..),
            44 => Request::set_closures(
                "leave",
                self.resources(),
                self.window(),
                [self.window(), self.window()],
            ),
            45 => Request::open(self.resources(), self.window()),
            46 if self.settings.calendar.is_some() && self.random.bool() => {
                self.now += 1;
                Request::advance_to(
                    UNIX_EPOCH + Duration::from_secs(self.now * 3600 - self.random.u64(..3600)),
                )
            }
            #[cfg(feature = "calendar")]
            46 => {
                let day = reslot::calendar::jiff::civil::date(1970, 1, self.random.i8(1..4));
                Request::set_holidays(reslot::Holidays::from_dates([day]).unwrap())
            }
            _ => self.adjustment().into(),
        }
    }

    fn booking(&mut self, id: String) -> Booking {
        let mut booking = Booking::new(id, self.window()).wait(self.random.bool());
        for _ in 0..2 {
            booking = match self.random.u8(..20) {
                0 => booking.or(self.window()),
                1 => booking.length(self.random.u64(2..4)),
                2 => booking.resources([self.resource()]),
                3 => booking.pinned(true),
                4 => booking.prefer(self.prefer()),
                5 => booking.max_moves(self.random.u32(..3)),
                6 => booking.seat(Seat::new(self.resource(), self.window().start)),
                7 => booking.clients([self.client(), self.client()]),
                8 => booking.also(self.resources()),
                9 => booking.before(self.random.u64(..2)).after(self.random.u64(..3)),
                10 => booking.places(2),
                11 => booking.step(2).offset(self.random.u64(..2)),
                12 => booking.resources("team"),
                13 => booking.hold(self.random.u64(1..3)).urgent(self.random.bool()),
                14 if self.settings.calendar.is_some() => {
                    booking.hold(Duration::from_secs(self.random.u64(1..9_000)))
                }
                14 => booking.hold_until(self.window().start),
                15 | 16 => {
                    let unit = if self.settings.calendar.is_some() { "FREQ=HOURLY;" } else { "" };
                    booking.same =
                        self.random.choice(Same::ALL).copied().filter(|_| self.random.bool());
                    booking
                        .repeat(format!("{unit}INTERVAL=3;COUNT=3"))
                        .may_skip(self.random.u32(..3))
                }
                17 => {
                    booking.windows =
                        Window::at(self.now.saturating_sub(self.random.u64(..3)), booking.length)
                            .into();
                    if self.random.bool() {
                        booking.past(true)
                    } else {
                        let seat = Seat::new(self.resource(), booking.windows[0].from);
                        booking.seat(seat).as_is(true)
                    }
                }
                // Long enough for a frame to span sectors.
                _ => booking.note("né ".repeat(self.random.usize(1..200))),
            };
        }
        booking
    }

    fn reschedule(&mut self, id: String) -> Reschedule {
        let change = Reschedule::new(id).windows(self.window());
        match self.random.u8(..12) {
            7 => Reschedule::new(change.id).end(self.window().start + 1),
            8 => Reschedule::new(change.id).start(self.window().start).urgent(true),
            9 => change.hold(3).without_prefer().without_max_moves(),
            10 => change.seat(Seat::new(self.resource(), self.window().start)),
            0 => change.revision(self.random.u64(..2)),
            1 => change.length(self.random.u64(1..3)).note("changed"),
            2 => change.resources(self.resources()).pinned(self.random.bool()),
            3 => change.prefer(self.prefer()).max_moves(1),
            4 => change.clients([self.client()]).before(1).after(self.random.u64(..2)),
            5 => change.also(self.resources()).places(self.random.u32(1..3)),
            6 => change.without_also().step(self.random.u64(1..3)).offset(1),
            _ => change,
        }
    }

    fn adjustment(&mut self) -> Adjustment {
        match self.random.u8(..6) {
            4 => Adjustment::new().lead(self.random.u64(..2)).horizon(self.random.u64(4..9)),
            5 => Adjustment::new().lead(0).without_horizon(),
            3 => Adjustment::new().choose(Choose::ALL[self.random.usize(..2)]),
            0 => Adjustment::new().retention(self.random.u64(1..60)),
            1 => Adjustment::new().notice(self.random.u64(..3)).prefer(self.prefer()),
            _ => Adjustment::new().max_moves(self.random.bool().then_some(2)),
        }
    }

    /// Most are narrow, so that people move and wait. The rest reach the plan's upper levels.
    fn window(&mut self) -> Range<u64> {
        let from = self.now + self.random.u64(..6);
        let widths = [1, 1, 2, 2, 3, 4, 8, 150, 1_500];
        from..from + widths[self.random.usize(..widths.len())]
    }

    fn resource(&mut self) -> &'static str {
        RESOURCES[self.random.usize(..RESOURCES.len())]
    }

    fn client(&mut self) -> &'static str {
        ["pat", "sam", "class 7b"][self.random.usize(..3)]
    }

    fn resources(&mut self) -> Resources {
        if self.random.u8(..4) == 0 { Resources::All } else { [self.resource()].into() }
    }

    fn prefer(&mut self) -> Prefer {
        Prefer::ALL[self.random.usize(..Prefer::ALL.len())]
    }
}
