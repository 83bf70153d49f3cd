//! A local search for rearrangements that are too long for the exact search. It proves nothing.
//!
//! The method is *min-conflicts*. The newcomer simply takes its cheapest seat, which overloads some
//! slots. Each round then picks an overloaded slot, and moves one of the tasks in it to a cheaper
//! seat. A seat's price is what it overloads, plus a toll if it is not the task's own seat. If no task
//! in the slot can do better, overloading that slot becomes dearer, until one of them gives way.
//!
//! Such a walk moves more tasks than it needs to. So it then tries to send each of them home again.
//!
//! Its random numbers come from a fixed sequence, so the same problem always gets the same answer.

use std::rc::Rc;

use smallvec::SmallVec;

use super::domain::DomainPage;
use super::exact::scramble;
use super::outcome::Solution;
use super::problem::{Part, Parts, Problem, State, Task};
use super::track::{TaskId, Track, Usage};
use crate::model::Window;
use crate::schedule::{Assignment, Footprints, PAGE_SLOTS, ResourceId, each_bit};

/// What it costs at first to overload one slot by one place. The toll for a move is the same.
const BASE_PRICE: i64 = 4;

/// The rounds of the first walk. After each walk that fails, the next starts afresh with half as many
/// more, because a long walk drifts far from the schedule.
const FIRST_ROUNDS: usize = 60;

/// The rounds for doing without one move.
const SHORTENING_ROUNDS: usize = 30;

/// Of the tasks in an overloaded slot, so many are considered for moving.
const CANDIDATES: usize = 8;

/// The tasks that are not on their own seats, and the seats that they are on.
type Plan = Vec<(Rc<Task>, Assignment)>;

/// Looks for a rearrangement with at most `limit` moves, for as long as the budget lasts. It is content
/// with one that has `enough` moves or fewer.
pub(super) fn search(
    problem: &mut Problem<'_>,
    limit: u32,
    enough: u32,
    seed: u64,
) -> Option<Solution> {
    let newcomer = problem.task(TaskId::NEWCOMER)?;
    let mut repair = Repair { problem, random: seed, plan: Plan::new() };
    let mut rounds = FIRST_ROUNDS;
    while !repair.problem.neighbourhood.budget.is_spent() {
        let (_, seat) = repair.cheapest_seat(&newcomer)?;
        let Some(plan) = repair.walk(vec![(newcomer.clone(), seat)], None, rounds) else {
            rounds += rounds / 2;
            continue;
        };
        let plan = repair.shorten(plan, enough);
        let solution = repair.problem.solution(plan.iter().map(|(task, seat)| (task.id, *seat)))?;
        if solution.cost() <= limit {
            return Some(solution);
        }
    }
    None
}

struct Repair<'s, 'a> {
    problem: &'s mut Problem<'a>,
    /// How far the sequence of random numbers has got.
    random: u64,
    /// Every task that the current walk has moved, even if it has come home since.
    plan: Plan,
}

impl Repair<'_, '_> {
    fn random_below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_add(1);
        (((scramble(scramble(self.random)) >> 32) * bound as u64) >> 32) as usize
    }

    /// Tries to do without each move of `plan` in turn.
    fn shorten(&mut self, mut plan: Plan, enough: u32) -> Plan {
        let mut failures = 0;
        let mut next = 0;
        while failures < plan.len() && plan.len() - 1 > enough as usize {
            next = (next + 1) % plan.len();
            failures += 1;
            let mut others = plan.clone();
            let (task, _) = others.remove(next);
            if task.home.is_some()
                && let Some(shorter) = self.walk(others, Some(&task), SHORTENING_ROUNDS)
            {
                plan = shorter;
                failures = 0;
            }
        }
        plan
    }

    /// Makes the moves of `start`, and walks from there until nothing is overloaded. If a task is to
    /// stay `at_home`, only the tasks of `start` may move. It leaves the problem as it was.
    fn walk(&mut self, start: Plan, at_home: Option<&Task>, rounds: usize) -> Option<Plan> {
        let mark = self.problem.mark();
        at_home.into_iter().for_each(|task| self.problem.keep(task));
        start.into_iter().for_each(|(task, seat)| self.move_to(task, seat));
        let mut is_solved = false;
        for _ in 0..rounds {
            let overload = self.some_overload();
            is_solved = overload.is_none();
            let Some(overload) = overload.filter(|_| !self.problem.neighbourhood.budget.is_spent())
            else {
                break;
            };
            self.relieve(overload, at_home.is_none());
        }
        self.problem.undo(mark);
        let mut plan = std::mem::take(&mut self.plan);
        plan.retain(|(task, seat)| task.home != Some(*seat));
        is_solved.then_some(plan)
    }

    /// Some slots in which a task that has moved overloads a track.
    fn some_overload(&mut self) -> Option<Part> {
        let first = self.random_below(self.plan.len());
        let problem = &*self.problem;
        let mut parts = self.plan[first..]
            .iter()
            .chain(&self.plan[..first])
            .flat_map(|(task, seat)| problem.parts(task, *seat));
        parts.find_map(|part| {
            problem.neighbourhood.budget.spend(1);
            Some(Part {
                slots: problem.neighbourhood[part.track].worst_overload(part.slots)?,
                ..part
            })
        })
    }

    /// Moves the task out of an `overload` that gains most by moving, or else raises the price there.
    fn relieve(&mut self, overload: Part, may_move_anyone: bool) {
        let slot = Window::at(overload.slots.from, 1);
        let is_there = |part: &Part| part.track == overload.track && part.slots.overlaps(slot);
        let moved = self
            .plan
            .iter()
            .filter(|(task, seat)| self.problem.parts(task, *seat).iter().any(is_there));
        let mut present: SmallVec<[TaskId; 8]> = moved.map(|(task, _)| task.id).collect();
        self.problem.neighbourhood.budget.spend(1 + self.plan.len() / 2);
        if may_move_anyone {
            let seated =
                self.problem.neighbourhood[overload.track].stays(slot).filter_map(|stay| stay.task);
            present.extend(seated.filter(|&task| self.problem.state(task) == State::Seated));
        }
        while present.len() > CANDIDATES {
            let dropped = self.random_below(present.len());
            present.swap_remove(dropped);
        }

        let mut best: Option<(i64, Rc<Task>, Assignment)> = None;
        for task in present {
            let Some(task) = self.problem.task(task) else { return };
            let Some(current) = self.seat_of(&task) else { continue };
            let mark = self.problem.mark();
            let parts = self.problem.parts(&task, current);
            self.problem.put(&parts, |places| Usage::movable(-places));
            let toll = if task.home == Some(current) { 0 } else { BASE_PRICE };
            let current_price = self.price(&parts).saturating_add(toll);
            let cheapest = self.cheapest_seat(&task);
            self.problem.undo(mark);
            if let Some((price, seat)) = cheapest
                && price - current_price < best.as_ref().map_or(0, |(change, ..)| *change)
            {
                best = Some((price - current_price, task, seat));
            }
        }
        match best {
            Some((_, task, seat)) => self.move_to(task, seat),
            None => self
                .problem
                .put(&[overload], |_| Usage { surcharge: BASE_PRICE, ..Usage::default() }),
        }
    }

    fn seat_of(&self, task: &Task) -> Option<Assignment> {
        self.plan.iter().find(|(moved, _)| moved.id == task.id).map(|&(_, seat)| seat).or(task.home)
    }

    fn move_to(&mut self, task: Rc<Task>, seat: Assignment) {
        self.problem.put(&self.problem.parts(&task, seat), Usage::movable);
        match self.plan.iter_mut().find(|(moved, _)| moved.id == task.id) {
            Some((_, current)) => {
                self.problem
                    .put(&self.problem.parts(&task, *current), |places| Usage::movable(-places));
                *current = seat;
            }
            None => {
                self.problem.lift(&task);
                self.plan.push((task, seat));
            }
        }
    }

    /// What it would cost to add `parts` to their tracks.
    fn price(&self, parts: &Parts) -> i64 {
        let price_of = |part: &Part| {
            let track = &self.problem.neighbourhood[part.track];
            let stretches = track.usage(part.slots);
            let prices = stretches.map(|(slots, usage)| {
                rate(track, usage, part.places)
                    .saturating_mul(slots.intersection(part.slots).length().0 as i64)
            });
            prices.fold(0, i64::saturating_add)
        };
        parts.iter().map(price_of).fold(0, i64::saturating_add)
    }

    /// The cheapest seat for a task that is on no track just now, with its price. Ties are broken at random.
    fn cheapest_seat(&mut self, task: &Task) -> Option<(i64, Assignment)> {
        let mut best = task.home.map(|home| (self.price(&task.parts), home));
        let mut ties = 1;
        let mut pages = 0..;
        while let Some(page) = pages.next().and_then(|index| self.problem.page(task, index)) {
            let offers = self.offers(task, &page);
            for start in each_bit(offers.starts) {
                let price = offers.prices[start as usize].saturating_add(BASE_PRICE);
                let least = best.map_or(i64::MAX, |(least, _)| least);
                ties = if price < least { 1 } else { ties + usize::from(price == least) };
                if price < least || price == least && self.random_below(ties) == 0 {
                    let resources: Option<SmallVec<[_; 2]>> =
                        offers.resources.iter().map(|claim| claim[start as usize]).collect();
                    let seat = resources.and_then(|resources| {
                        Assignment::of(page.number().slot(start), &resources)
                    });
                    best = seat.map(|seat| (price, seat)).or(best);
                }
            }
        }
        best
    }

    /// The cheapest resources for each start of one page.
    fn offers(&mut self, task: &Task, page: &DomainPage) -> Offers {
        let mut offers = Offers { starts: page.starts, prices: [0; _], resources: SmallVec::new() };
        for &client in &task.clients {
            let track = &self.problem.neighbourhood[client];
            self.problem.neighbourhood.budget.spend(2);
            offers.starts = each_price(track, page.attended, offers.starts, 1, |start, price| {
                offers.prices[start] = offers.prices[start].saturating_add(price)
            });
        }
        for choices in &page.claims {
            let mut cheapest = [i64::MAX; PAGE_SLOTS as usize];
            let mut resources = [None; PAGE_SLOTS as usize];
            // Starting anywhere in the list breaks ties between resources at random.
            let (later, first) = choices.all.split_at(self.random_below(choices.all.len()));
            for choice in first.iter().chain(later) {
                let starts = offers.starts & choice.open;
                self.problem.neighbourhood.budget.spend(1 + starts.count_ones() as usize / 4);
                each_price(
                    &self.problem.neighbourhood[choice.track],
                    page.held,
                    starts,
                    choices.places,
                    |start, price| {
                        let is_unused = || {
                            offers
                                .resources
                                .iter()
                                .all(|earlier| earlier[start] != Some(choice.resource))
                        };
                        if price < cheapest[start] && is_unused() {
                            cheapest[start] = price;
                            resources[start] = Some(choice.resource);
                        }
                    },
                );
            }
            for start in each_bit(offers.starts) {
                offers.prices[start as usize] =
                    offers.prices[start as usize].saturating_add(cheapest[start as usize]);
                if resources[start as usize].is_none() {
                    offers.starts &= !(1 << start);
                }
            }
            offers.resources.push(resources);
        }
        offers
    }
}

/// For each start of one page, the cheapest seat.
struct Offers {
    /// The starts that have any.
    starts: u64,
    prices: [i64; PAGE_SLOTS as usize],
    /// For each claim.
    resources: SmallVec<[[Option<ResourceId>; PAGE_SLOTS as usize]; 2]>,
}

/// What it costs to add so many `places` in one slot that has this `usage`.
#[inline]
fn rate(track: &Track, usage: Usage, places: i64) -> i64 {
    (usage.load + places - track.capacity)
        .clamp(0, places)
        .saturating_mul(BASE_PRICE + usage.surcharge)
}

/// Reports the price of so many `places` on `track` for each of `starts`, except those that something
/// immovable is in the way of. Returns the starts that it has reported.
#[inline]
fn each_price(
    track: &Track,
    footprints: Footprints,
    mut starts: u64,
    places: u32,
    mut report: impl FnMut(usize, i64),
) -> u64 {
    if starts == 0 {
        return 0;
    }
    let mut prices = [0i64; PAGE_SLOTS as usize];
    for (slots, usage) in track.usage(footprints.span(starts)) {
        let rate = rate(track, usage, places.into());
        if usage.firm + i64::from(places) > track.capacity {
            starts &= !footprints.meeting(slots);
        } else if rate > 0 {
            for start in each_bit(starts & footprints.meeting(slots)) {
                let shared = footprints.span(1 << start).intersection(slots).length().0;
                prices[start as usize] =
                    prices[start as usize].saturating_add(rate.saturating_mul(shared as i64));
            }
        }
    }
    each_bit(starts).for_each(|start| report(start as usize, prices[start as usize]));
    starts
}
