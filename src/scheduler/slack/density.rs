//! Finds the tightest stretch without trying every pair of a start and an end.
//!
//! This is Dinkelbach's method: given a stretch, one sweep finds the stretch whose needs most
//! exceed what its seats would hold at the same density. That one is tighter, unless none is. The
//! rounds are logarithmic in number at worst and a handful in practice, and each is near-linear.
//!
//! The arithmetic is exact. It saturates only if seats times needs passes 2^127.

use super::Slack;
use crate::model::{Length, Slot, Window};

/// A slot at which some window begins or ends.
#[derive(Clone, Copy)]
struct Point {
    slot: Slot,
    seats_before: u128,
}

/// So many seats are needed between two points, which are given by their index.
#[derive(Clone, Copy)]
struct Need {
    from: usize,
    to: usize,
    seats: u64,
}

pub(super) fn tightest(
    needs: Vec<(Window, Length)>,
    open_seats: impl Fn(Window) -> u128,
) -> Option<Slack> {
    let (points, needs) = index(needs, open_seats);
    let measure = |(from, to): (usize, usize)| Slack {
        stretch: Window::new(points[from].slot, points[to].slot),
        seats: points[to].seats_before - points[from].seats_before,
        needed: needs
            .iter()
            .filter(|need| from <= need.from && need.to <= to)
            .map(|need| need.seats)
            .sum(),
    };
    let cross = |one: &Slack, other: &Slack| one.seats.saturating_mul(other.needed.into());
    let mut best = measure((0, points.len().checked_sub(1)?));
    while let Some(next) = most_excessive(&points, &needs, best).map(measure)
        && cross(&next, &best) < cross(&best, &next)
    {
        best = next;
    }
    Some(best)
}

/// The points in order, and the needs in order of their ends.
fn index(
    mut windows: Vec<(Window, Length)>,
    open_seats: impl Fn(Window) -> u128,
) -> (Vec<Point>, Vec<Need>) {
    windows.sort_unstable_by_key(|(window, _)| window.to);
    let starts = windows.iter().enumerate().map(|(index, (window, _))| (window.from, index));
    let mut starts: Vec<_> = starts.collect();
    starts.sort_unstable_by_key(|&(slot, _)| slot);

    let mut points = Vec::<Point>::new();
    let mut point_at = |slot| {
        match points.last() {
            Some(last) if last.slot == slot => {}
            Some(last) => {
                let seats_before = last.seats_before + open_seats(Window::new(last.slot, slot));
                points.push(Point { slot, seats_before });
            }
            None => points.push(Point { slot, seats_before: 0 }),
        }
        points.len() - 1
    };
    let mut needs: Vec<_> =
        windows.iter().map(|(_, length)| Need { from: 0, to: 0, seats: length.0 }).collect();
    let mut starts = starts.into_iter().peekable();
    for (index, (window, _)) in windows.iter().enumerate() {
        while let Some((slot, begun)) = starts.next_if(|&(slot, _)| slot <= window.to) {
            needs[begun].from = point_at(slot);
        }
        needs[index].to = point_at(window.to);
    }
    (points, needs)
}

/// The two points between which `needed × known.seats − seats × known.needed` is greatest, if that
/// is ever positive.
fn most_excessive(points: &[Point], needs: &[Need], known: Slack) -> Option<(usize, usize)> {
    let worth = |point: usize| points[point].seats_before.saturating_mul(known.needed.into());
    let mut scores = Scores::default();
    let (mut best, mut most) = (None, 0);
    for need in needs {
        (scores.leaders.len()..need.to).for_each(|point| scores.push(worth(point)));
        scores.raise_up_to(need.from, known.seats.saturating_mul(need.seats.into()));
        let excess = scores.top.saturating_sub(worth(need.to));
        if excess > most {
            (best, most) = (Some((scores.last, need.to)), excess);
        }
    }
    best
}

/// A row of scores that knows its highest, and in which only whole prefixes are ever raised.
///
/// A score that is no higher than an earlier one can therefore never be the highest again. The
/// others are the *leaders*. They rise from left to right, and only the rises are stored.
#[derive(Default)]
struct Scores {
    /// A union-find forest in which each index leads to the last leader that is not after it.
    leaders: Vec<usize>,
    /// For each leader but the last: the next one, and how much higher its score is.
    rises: Vec<(usize, u128)>,
    last: usize,
    /// The score of the last leader.
    top: u128,
}

impl Scores {
    fn push(&mut self, score: u128) {
        let index = self.leaders.len();
        self.rises.push((index, 0));
        if score > self.top {
            self.rises[self.last] = (index, score - self.top);
            (self.last, self.top) = (index, score);
        }
        self.leaders.push(self.last);
    }

    fn raise_up_to(&mut self, mut leader: usize, mut amount: u128) {
        while self.leaders[leader] != leader {
            self.leaders[leader] = self.leaders[self.leaders[leader]];
            leader = self.leaders[leader];
        }
        while leader != self.last {
            let (next, rise) = self.rises[leader];
            if amount < rise {
                self.rises[leader].1 -= amount;
                return;
            }
            amount -= rise;
            self.leaders[next] = leader;
            self.rises[leader] = self.rises[next];
            if next == self.last {
                self.last = leader;
            }
        }
        self.top = self.top.saturating_add(amount);
    }
}
