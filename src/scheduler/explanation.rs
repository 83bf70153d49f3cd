//! Says why there is no room, and what would work instead.

use super::Scheduler;
use crate::model::{Length, Reason, Refusal, Seat, Slot, Window};
use crate::schedule::{Direction, Invalid, Terms, Watch};
use crate::solver::chain::{Cause, Stall};
use crate::solver::{Diary, Wish};

/// The most seats that a refusal offers, and the most windows that it looks around for them.
const ALTERNATIVES: usize = 3;
const WINDOWS_LOOKED_AROUND: usize = 8;

impl Scheduler {
    /// For terms that would admit no seat even in an empty schedule.
    pub(super) fn explain_no_window(&self, terms: &Terms) -> Refusal {
        let diary = Diary::new(&self.schedule);
        let wording = self.schedule.roster().wording();
        let asked = wording.window(terms.hull());
        let mut refusal = if terms.windows().iter().all(|it| it.length() < terms.length()) {
            let message =
                format!("the appointment is longer than any window that it has in {asked}");
            Refusal::new(Reason::WindowTooShort, message)
        } else {
            let message = format!(
                "it is too late for {asked}: booking begins at {}",
                wording.slot(diary.now)
            );
            Refusal::new(Reason::Past, message)
        };
        refusal.alternatives = self.alternatives(terms.windows(), &diary.newcomer(terms));
        refusal
    }

    pub(super) fn explain_no_room(&mut self, wish: &Wish, limit: u32, stall: Stall) -> Refusal {
        let unlimited = match stall.cause {
            Cause::Limit => self.search(wish, u32::MAX),
            _ => Err(stall),
        };
        let mut refusal = match unlimited {
            Ok(chain) if chain.cost() > limit => {
                let needed = chain.cost();
                let others = if needed == 1 { "appointment" } else { "appointments" };
                let message = format!(
                    "making room would move {needed} other {others}, and the limit is {limit}"
                );
                Refusal::new(Reason::TooManyMoves { needed }, message)
            }
            Err(Stall { cause: Cause::Full, reached, .. }) => {
                let hull =
                    wish.windows.iter().copied().fold(Watch::over(&reached).hull(), Window::hull);
                Refusal::new(Reason::Full { stretch: hull }, self.describe_full(hull, wish))
            }
            _ => Refusal::new(
                Reason::GaveUp,
                "no way to make room was found within the search's effort, though there may be one",
            ),
        };
        refusal.alternatives = self.alternatives(&wish.windows, wish);
        refusal
    }

    fn describe_full(&self, stretch: Window, wish: &Wish) -> String {
        let diary = Diary::new(&self.schedule);
        let named = self.schedule.roster().wording().window(stretch);
        let holds = |&window| self.schedule.is_ever_open(&wish.lanes, window, wish.length);
        if !wish.windows.iter().any(holds) {
            return format!("no room in {named}: no suitable resource is open for long enough");
        }
        let shortage = if wish.length == Length::ONE {
            "every seat that would help is taken or closed"
        } else {
            "no rearrangement frees a long enough seat"
        };
        let is_near = diary.horizon > Slot(0) && stretch.from <= diary.horizon;
        let notice = if is_near { ", held by the clock," } else { "" };
        format!(
            "no room in {named}: {shortage}, and those who sit there are pinned{notice} or have \
             nowhere else to go in their own windows"
        )
    }

    /// The free seats nearest to `windows` that `wish` would admit if its windows were wider.
    fn alternatives(&self, windows: &[Window], wish: &Wish) -> Vec<Seat> {
        let diary = Diary::new(&self.schedule);
        let anytime = Wish {
            windows: [Window::ALL.not_before(diary.now)].into_iter().collect(),
            ..wish.clone()
        };
        let mut found = Vec::new();
        for window in windows.iter().take(WINDOWS_LOOKED_AROUND) {
            let earlier =
                diary.first_seat(&anytime, Window::ALL.before(window.from), Direction::Backward);
            let later =
                diary.first_seat(&anytime, Window::ALL.not_before(window.from), Direction::Forward);
            for place in earlier.into_iter().chain(later) {
                let stretched = window.hull(Window::at(place.start, wish.length));
                found.push((stretched.length().0 - window.length().0, place));
            }
        }
        found.sort_unstable();
        let mut seats = Vec::new();
        for seat in found.into_iter().map(|(_, place)| self.schedule.roster().seat(place)) {
            if seats.len() < ALTERNATIVES && !seats.contains(&seat) {
                seats.push(seat);
            }
        }
        seats
    }
}

/// A policy has produced a move set that the schedule rejects. Nothing changes, and nothing is
/// claimed about the diary being full.
impl From<Invalid> for Refusal {
    fn from(invalid: Invalid) -> Refusal {
        Refusal::new(Reason::GaveUp, format!("a defect in reslot stopped this request: {invalid}"))
    }
}
