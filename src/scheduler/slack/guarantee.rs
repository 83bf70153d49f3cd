//! Whether the paper's theorem applies to a schedule. It is claimed only with a proof in hand.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Slack;
use crate::model::{Clock, Slot, Trim, Window, named};
use crate::reservations::{SLACK, SLACK_DEAMORTIZED};
use crate::schedule::Schedule;

/// Whether the paper's guarantee is in force, or else the first of these reasons why not.
///
/// Under any of them, a one-slot booking is still refused as full only if it cannot be fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guarantee {
    /// The schedule is the plan, and the appointments would still fit were each [`SLACK`] slots
    /// long ([`SLACK_DEAMORTIZED`] if so trimmed). The [bounds on moves](crate::reservations) hold
    /// for a cancellation, and for an unconstrained booking in the future that keeps that slack.
    InForce,
    /// The policy is not [`Policy::Reservations`](crate::Policy::Reservations).
    OtherPolicy,
    /// An appointment is pinned, or has any term that limits its seats besides one window; or the
    /// settings limit the moves.
    Constraints,
    /// There are opening hours or closures to come, or resources were added, retired or given a
    /// capacity.
    Closures,
    /// The schedule follows the system's clock, or a window begins before the present or within
    /// the notice period.
    Clock,
    /// The appointments are proved to lack the slack.
    TooTight,
    /// An appointment waits, or is not where the plan has it.
    OffPlan,
    /// No stretch is too dense, but no way was found to fit the lengthened appointments.
    Unproven,
}

named!(Guarantee {
    InForce => "in-force",
    OtherPolicy => "other-policy",
    Constraints => "constraints",
    Closures => "closures",
    Clock => "clock",
    TooTight => "too-tight",
    OffPlan => "off-plan",
    Unproven => "unproven",
});

impl Guarantee {
    /// `strays` counts those who wait or are off the plan.
    pub(in crate::scheduler) fn of(
        schedule: &Schedule,
        slack: Option<Slack>,
        strays: usize,
    ) -> Guarantee {
        let settings = schedule.settings();
        let terms = || schedule.entries().map(|(_, entry)| &entry.terms);
        let hull = terms().map(|terms| terms.hull()).fold(Window::NONE, Window::hull);
        let follows_system =
            settings.calendar.as_ref().is_some_and(|calendar| calendar.clock == Clock::System);
        let length = if settings.trim == Trim::Deamortized { SLACK_DEAMORTIZED } else { SLACK };
        let is_dense =
            slack.is_some_and(|slack| slack.seats < u128::from(slack.needed) * u128::from(length));

        if settings.max_moves.is_some() || !terms().all(|terms| terms.is_plain()) {
            Guarantee::Constraints
        } else if !is_always_open(schedule, hull) {
            Guarantee::Closures
        } else if follows_system
            || hull.from < schedule.now().saturating_add(schedule.catalog().notice())
        {
            Guarantee::Clock
        } else if is_dense || terms().any(|terms| terms.hull().length().0 < length) {
            Guarantee::TooTight
        } else if strays > 0 {
            Guarantee::OffPlan
        } else if is_underallocated(
            terms().map(|terms| terms.hull()).collect(),
            settings.resources.len(),
            length,
        ) {
            Guarantee::InForce
        } else {
            Guarantee::Unproven
        }
    }
}

/// Whether the resources are the plan's machines, and open from now on and throughout `hull`.
fn is_always_open(schedule: &Schedule, hull: Window) -> bool {
    let (settings, all) = (schedule.settings(), schedule.catalog().resources());
    let all: Vec<_> = all.iter().filter(|resource| resource.members.is_none()).collect();
    schedule.plan().is_some_and(|plan| plan.machines().get() as usize == all.len())
        && all.iter().all(|resource| !resource.is_retired && resource.hours.is_none() && resource.capacity.is_none())
        && settings.calendar.as_ref().is_none_or(|calendar| calendar.hours.is_none())
        && schedule.closures(Window::ALL.not_before(schedule.now())).is_empty()
        // A calendar ends, and a window may reach beyond it.
        && (settings.calendar.is_none()
            || schedule.rules().open_seats()(hull) == u128::from(hull.length().0) * all.len() as u128)
}

/// Looks for a schedule in which every appointment is `length` slots long.
///
/// Starting as soon as possible can block a more urgent appointment, and starting only on multiples
/// of the length can miss a narrow window, so both are tried. The second succeeds whenever
/// [`Slack::factor`] is three times the length and every window is twice as long.
fn is_underallocated(mut windows: Vec<Window>, resources: usize, length: u64) -> bool {
    windows.sort_unstable_by_key(|window| window.from);
    [length, 1].into_iter().any(|grid| end_of_schedule(&windows, resources, length, grid).is_some())
}

/// Seats the earliest deadline first, at multiples of `grid`, and fails if anyone is late.
fn end_of_schedule(windows: &[Window], resources: usize, length: u64, grid: u64) -> Option<Slot> {
    let mut windows = windows.iter().peekable();
    let (mut free_from, mut ready) = (VecDeque::from(vec![0; resources]), BinaryHeap::new());
    let mut start = 0;
    loop {
        if ready.is_empty() {
            let Some(next) = windows.peek() else { return free_from.pop_back().map(Slot) };
            start = next.from.0;
        }
        start = start.max(free_from.pop_front()?).checked_next_multiple_of(grid)?;
        while let Some(window) = windows.next_if(|window| window.from.0 <= start) {
            ready.push(Reverse(window.to.0));
        }
        let Reverse(deadline) = ready.pop()?;
        free_from.push_back(start.checked_add(length).filter(|&end| end <= deadline)?);
    }
}
