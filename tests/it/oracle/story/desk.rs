//! The part of a story that a front desk adds.

use reslot::{
    Adjustment, Booking, Hold, Prefer, Request, Reschedule, Resources, Same, Seat, Window,
};

use super::{Author, Feature};

impl Author<'_> {
    pub fn desk_request(&mut self) -> Option<Request> {
        let name = self.pick(&["leave", "christmas"]);
        Some(match self.below(12) {
            0 | 1 if self.has(Feature::Holds) => Request::confirm(self.id()),
            2 if self.has(Feature::Series) => Request::cancel_from(self.id(), self.window(1).from),
            3 if self.has(Feature::Rules) => {
                let mut change = Adjustment::new();
                change.lead = self.pick(&[None, Some(0), Some(1), Some(3)]).map(Into::into);
                change.horizon =
                    self.pick(&[None, Some(None), Some(Some(3.into())), Some(Some(6.into()))]);
                change.into()
            }
            4 if self.has(Feature::Names) => {
                Request::close_named(name, self.some(), self.window(6))
            }
            5 if self.has(Feature::Names) && self.below(2) == 0 => {
                Request::reopen_named(name, Resources::All, ..)
            }
            5 if self.has(Feature::Names) => {
                Request::reopen_named(name, self.some(), self.window(6))
            }
            6 if self.has(Feature::Names) => {
                let windows: Vec<_> = (0..self.below(3)).map(|_| self.window(3)).collect();
                Request::set_closures(name, self.some(), self.window(12), windows)
            }
            7 if !self.genre.timetables.is_empty() => Request::open(self.some(), self.window(6)),
            8 => {
                self.now = self.now.saturating_add(1);
                Request::advance(self.now)
            }
            9..12 if self.has(Feature::Changes) => {
                self.with_desk_changes(Reschedule::new("").length(1)).into()
            }
            _ => return None,
        })
    }

    /// Requests that belong together, and that chance would seldom bring together.
    pub fn scene(&mut self) -> Vec<Request> {
        let (start, length) =
            (self.window(1).from.0.max(self.now).min(u64::MAX - 16), self.length());
        let [first, second] = [(); 2].map(|()| {
            self.booked += 1;
            format!("a{}", self.booked)
        });
        let first =
            Booking::new(first, start..start + length).length(length).resources([self.resource()]);
        if self.below(2) == 0 {
            // A checkout, and someone who waits for its seat.
            let rival = Booking::new(second, first.windows.clone())
                .length(length)
                .resources(first.resources.clone());
            return vec![first.hold(1).into(), rival.wait(true).into()];
        }
        // Someone stays longer, perhaps after beginning, and the next is in the way.
        let next = Booking::new(second, start + length..start + length + 4)
            .prefer(Prefer::Earliest)
            .resources(first.resources.clone());
        let longer = Reschedule::new(&first.id).length(length + 1);
        let mut requests = vec![self.with_needs(first).into(), self.with_needs(next).into()];
        if self.below(2) == 0 {
            self.now = start + 1;
            requests.push(Request::advance(self.now));
        }
        requests.extend(self.genre.has_lengths.then(|| longer.into()));
        requests
    }

    pub fn with_desk_terms(&mut self, mut booking: Booking) -> Booking {
        (booking.hold, booking.urgent) = (self.hold(3), self.is_urgent());
        // The model knows no walk-in outside opening hours, and no series beyond the end of time.
        if self.genre.timetables.is_empty() && self.maybe(Feature::History, 4, |_| ()).is_some() {
            if self.below(8) > 0 {
                booking.windows =
                    Window::at(self.window(1).from.min((u64::MAX - 8).into()), booking.length)
                        .into();
            }
            return booking.past(true);
        }
        if self.stage.to.0 == u64::MAX || self.maybe(Feature::Series, 3, |_| ()).is_none() {
            return booking;
        }
        let unit = if self.genre.timetables.is_empty() { "" } else { "FREQ=HOURLY;" };
        let (interval, count) = (1 + self.below(4), 1 + self.below(4));
        let same =
            self.pick(&[None, None, Some(Same::Resource), Some(Same::Time), Some(Same::Both)]);
        (booking.seat, booking.same) = (None, same.filter(|_| !booking.wait));
        booking
            .repeat(format!("{unit}INTERVAL={interval};COUNT={count}"))
            .may_skip(self.pick(&[0, 0, 1, 4]))
    }

    pub fn with_desk_changes(&mut self, mut change: Reschedule) -> Reschedule {
        (change.hold, change.urgent) = (self.hold(8), self.is_urgent());
        if !self.has(Feature::Changes) {
            return change;
        }
        if change.id == "" {
            (change.id, change.length) = (self.id().into(), Some(self.length().into()));
        }
        let time = self.window(4);
        match self.below(8) {
            0 if change.windows.is_none() => change.start(time.from),
            1 if change.windows.is_none() && self.genre.has_lengths => {
                change.length = None;
                change.end(time.to)
            }
            2 if change.windows.is_none() => {
                change.start(time.from).end(time.to).length(self.length())
            }
            3 => change.seat(Seat::new(self.resource(), time.from)),
            4 => change.without_prefer().without_max_moves(),
            _ => change,
        }
    }

    pub fn is_urgent(&mut self) -> bool {
        self.maybe(Feature::Rules, 5, |_| ()).is_some()
    }

    fn hold(&mut self, odds: u64) -> Option<Hold> {
        self.maybe(Feature::Holds, odds, |author| match author.below(2) {
            0 => Hold::For(author.below(4).into()),
            _ => Hold::Until(author.window(1).from.into()),
        })
    }
}
