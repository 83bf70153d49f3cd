//! Chooses among the free seats that a wish admits.

use super::{Diary, Wish};
use crate::model::{Length, Prefer, Slot, Window};
use crate::schedule::{Direction, Place};

impl Diary<'_> {
    /// The free seat that `wish` prefers, if it admits any.
    pub fn free_seat(&self, wish: &Wish) -> Option<Place> {
        let place = match wish.prefer {
            Prefer::Earliest => self.first_seat(wish, Window::ALL, Direction::Forward)?,
            Prefer::Latest => self.first_seat(wish, Window::ALL, Direction::Backward)?,
            Prefer::Spread => self.spread(wish)?,
        };
        Some(if wish.length > Length::ONE { self.snuggest(wish, place) } else { place })
    }

    /// Sorts starts from the most preferred.
    pub fn rank(&self, prefer: Prefer, start: Slot) -> u64 {
        match prefer {
            Prefer::Earliest => Direction::Forward.rank(start),
            Prefer::Latest => Direction::Backward.rank(start),
            Prefer::Spread => self.schedule.tree().load(Window::at(start, Length::ONE)),
        }
    }

    /// The first free seat that `wish` admits and that starts in `starts`.
    pub fn first_seat(&self, wish: &Wish, starts: Window, direction: Direction) -> Option<Place> {
        let bounds = Window::new(starts.from, starts.to.saturating_add(wish.length.0 - 1));
        let fit = |window: &Window| {
            self.schedule.first_fit(
                window.intersection(bounds),
                &wish.lanes,
                wish.length,
                direction,
            )
        };
        wish.windows.iter().filter_map(fit).min_by_key(|place| direction.rank(place.start))
    }

    /// Takes the emptiest window that has room, then its emptier half, again and again.
    fn spread(&self, wish: &Wish) -> Option<Place> {
        let starts = |window: &Window| window.before(window.to.saturating_sub(wish.length.0 - 1));
        let (mut starts, mut place) = self.emptiest(wish, wish.windows.iter().map(starts))?;
        // Where nobody sits, one seat is as good as another, so the width costs nothing.
        while starts.length() > Length::ONE && self.schedule.tree().load(starts) > 0 {
            let middle = starts.from.saturating_add(starts.length().0 / 2);
            let halves = [starts.before(middle), starts.not_before(middle)];
            (starts, place) = self.emptiest(wish, halves.into_iter())?;
        }
        Some(place)
    }

    /// Of the `choices` in which the wish can start, the one with the fewest seats taken for each
    /// slot, and the first free seat in it.
    fn emptiest(
        &self,
        wish: &Wish,
        choices: impl Iterator<Item = Window>,
    ) -> Option<(Window, Place)> {
        let mut choices: smallvec::SmallVec<[_; 2]> =
            choices.map(|it| (it, u128::from(self.schedule.tree().load(it)))).collect();
        let width = |window: &Window| u128::from(window.length().0);
        choices.sort_by(|(a, a_load), (b, b_load)| (a_load * width(b)).cmp(&(b_load * width(a))));
        let seat = |(starts, _)| Some((starts, self.first_seat(wish, starts, Direction::Forward)?));
        choices.into_iter().find_map(seat)
    }

    /// Of the lanes that are free at `place`'s time, one on which it leaves no gap before and
    /// after, if there is one. Short gaps are of no use to long appointments.
    fn snuggest(&self, wish: &Wish, place: Place) -> Place {
        let slots = Window::at(place.start, wish.length);
        let mut lanes = self.schedule.free_lanes(slots, &wish.lanes);
        let before = Window::new(slots.from.saturating_sub(Length::ONE), slots.from);
        for neighbour in [before, Window::at(slots.to, Length::ONE)] {
            let flush = &lanes & &self.schedule.tree().taken(neighbour);
            if !flush.is_empty() {
                lanes = flush;
            }
        }
        Place { lane: lanes.first().unwrap_or(place.lane), ..place }
    }
}
