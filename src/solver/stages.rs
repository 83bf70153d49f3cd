//! The order in which the ways of making room are tried, and how much each may cost.
//!
//! A free seat and a chain among simple appointments are always found, and cost no steps. With any
//! other appointments the problem is NP-hard, and the [`STAGES`] draw on the budget.

use super::budget::{Budget, Steps};
use super::chain::{self, Chain, DeadEnds};
use super::exact::{self, DEEPEST, Extent, Memory, Verdict};
use super::neighbourhood::Neighbourhood;
use super::outcome::{Cause, Failure, MoveLimit, Solution};
use super::problem::Problem;
use super::{counting, exchange, repair};
use crate::schedule::{Demand, SeatSet, Vacancies, View};

#[derive(Clone, Copy, Debug)]
enum Stage {
    /// The exact search, up to so many moves.
    Exact(u32),
    Exchange,
    Counting,
    /// A sample of the exact search, for long chains.
    Sample,
    /// The repair, to do with fewer moves than an inexact stage has needed.
    Shorten,
    /// The repair, where nothing else has found room.
    Repair,
    /// The exact search, to undercut a solution that an inexact stage has found.
    Undercut(u32),
}

/// The most steps for a stage.
#[derive(Clone, Copy, Debug)]
enum Allowance {
    Fixed(u64),
    /// So many for each kind of task. Tasks without clients are of one kind if they accept the same
    /// seats. Where there are few kinds, a search soon has nothing new to try.
    ForEachKind(u64),
}

/// Each stage runs only while it could still improve the answer.
///
/// The cheap stages settle most requests. They come first, and have so many steps that they nearly always
/// finish. A refusal uses up the allowances of the later stages, so those decide how long it takes. Larger
/// allowances seat hardly anybody more in a full diary, because each extra booking takes the room of a
/// later one.
const STAGES: [(Stage, Allowance); 11] = [
    (Stage::Exact(1), Allowance::Fixed(400_000)),
    (Stage::Exchange, Allowance::Fixed(100_000)),
    (Stage::Counting, Allowance::Fixed(130_000)),
    (Stage::Exact(2), Allowance::Fixed(400_000)),
    (Stage::Undercut(3), Allowance::ForEachKind(6_000)),
    (Stage::Exact(3), Allowance::ForEachKind(3_000)),
    (Stage::Sample, Allowance::ForEachKind(300)),
    (Stage::Exact(DEEPEST), Allowance::ForEachKind(1_500)),
    (Stage::Shorten, Allowance::ForEachKind(1_000)),
    (Stage::Repair, Allowance::ForEachKind(200)),
    (Stage::Undercut(DEEPEST), Allowance::Fixed(100_000)),
];

/// A problem counts as having this many more kinds than it has, so that a tiny one gets some steps.
const SPARE_KINDS: u64 = 4;

/// A problem with so few tasks can often be searched to its end, so the deep search gets enough for that.
const FEW_TASKS: usize = 32;
const DEEP_STEPS_AMONG_FEW: u64 = 100_000;

/// The most steps that a deep search gets for a newcomer who shares a resource with others. There are
/// so many ways to make room there that a deep search nearly always finds a long one, which moves many
/// people and seats no more in the end. For the same reason such a newcomer gets no [`Stage::Repair`].
const DEEP_STEPS_ON_SHARED: u64 = 5_000;

/// Finds a seat for `demand` that moves at most `limit` others. It skips the `dead_ends` that earlier
/// searches have found, and adds to them.
#[inline]
pub(crate) fn solve(
    view: View<'_>,
    demand: &Demand,
    limit: MoveLimit,
    budget: &Budget,
    dead_ends: &mut DeadEnds,
) -> Result<Solution, Failure> {
    budget.spend(1);
    let workloads = view.schedule.workloads(view.now);
    match Vacancies::new(view, demand).least_busy(workloads.as_ref()).preferred() {
        Some(assignment) => Ok(Solution { assignment, moves: Vec::new() }),
        None => make_room(view, demand, limit, budget, dead_ends).map_err(|failure| {
            // A scan that stopped early may have missed a seat, and then nothing is proved.
            if view.scan_limit.has_stopped() {
                Failure { at_least: 0, ..Failure::new(Cause::Effort, failure.examined) }
            } else {
                failure
            }
        }),
    }
}

#[inline(never)]
fn make_room(
    view: View<'_>,
    demand: &Demand,
    limit: MoveLimit,
    budget: &Budget,
    dead_ends: &mut DeadEnds,
) -> Result<Solution, Failure> {
    if limit == MoveLimit::NONE || view.scan_limit.has_stopped() {
        return Err(Failure::new(Cause::Limit, view.seats_that_matter(demand)));
    }
    let mut best = None;
    let mut examined = SeatSet::default();
    if demand.is_simple() {
        match chain::search(view, demand, limit, dead_ends) {
            Chain::Exact(answer) => return answer,
            // Moving one long appointment may do what takes several short ones.
            Chain::AmongComplex { found, seats } => (best, examined) = (found, seats),
        }
    }
    let problem = Problem::new(Neighbourhood::new(view, budget), demand);
    let mut search = Stages {
        problem,
        demand,
        limit,
        best,
        examined,
        at_least: 1,
        deepening: Deepening::default(),
    };
    for (stage, allowance) in STAGES {
        if search.is_settled() || budget.is_spent() {
            break;
        }
        // No stage takes all that is left, so that a small budget still reaches the later ones.
        let steps = search.steps_for(stage, allowance).min(budget.left().0 * 3 / 4);
        budget.lend(Steps(steps), || search.run(stage))?;
    }
    search.answer()
}

/// What the stages have found so far.
struct Stages<'a> {
    problem: Problem<'a>,
    demand: &'a Demand,
    limit: MoveLimit,
    best: Option<Solution>,
    /// The seats that were looked at outside the problem.
    examined: SeatSet,
    /// It is proved that fewer moves than this do not make room.
    at_least: u32,
    deepening: Deepening,
}

/// How far the exact search has got.
#[derive(Default)]
struct Deepening {
    memory: Memory,
    /// It has been through every depth up to this.
    depth: u32,
    /// The steps that the last depth took, and those that the next will probably take.
    last_steps: u64,
    expected_steps: u64,
}

impl Stages<'_> {
    /// The most moves that a solution may have, to be better than the best so far.
    fn most_moves(&self) -> u32 {
        self.best.as_ref().map_or(self.limit.0, |best| best.cost().saturating_sub(1))
    }

    /// Whether it is proved that no better answer exists.
    fn is_settled(&self) -> bool {
        self.most_moves() < self.at_least
    }

    fn steps_for(&self, stage: Stage, allowance: Allowance) -> u64 {
        let steps = match allowance {
            Allowance::Fixed(steps) => steps,
            Allowance::ForEachKind(steps) => steps * (self.problem.variety() as u64 + SPARE_KINDS),
        };
        let neighbourhood = &self.problem.neighbourhood;
        let shares = self.demand.main().resources.overlaps(neighbourhood.view.catalog().shared());
        match stage {
            Stage::Sample | Stage::Exact(DEEPEST) if shares => steps.min(DEEP_STEPS_ON_SHARED),
            Stage::Repair if shares => 0,
            Stage::Exact(DEEPEST) if neighbourhood.task_count() <= FEW_TASKS => {
                steps.max(DEEP_STEPS_AMONG_FEW)
            }
            _ => steps,
        }
    }

    /// Runs one stage. It fails only if it proves that there is no room.
    fn run(&mut self, stage: Stage) -> Result<(), Failure> {
        let found = match stage {
            Stage::Exact(depth) => return self.deepen(depth),
            Stage::Undercut(depth) if self.best.is_some() => return self.deepen(depth),
            Stage::Shorten if self.best.is_some() => self.repair(),
            Stage::Undercut(_) | Stage::Shorten => None,
            _ if self.best.is_some() => None,
            Stage::Counting => {
                let Some(proof) =
                    counting::prove_full(&mut self.problem.neighbourhood, self.demand)
                else {
                    return Ok(());
                };
                self.examined.extend(&proof.seats);
                return Err(Failure {
                    bottleneck: proof.claim,
                    ..self.failure(Cause::Full, false)
                });
            }
            Stage::Exchange => exchange::search(&mut self.problem.neighbourhood, self.demand),
            Stage::Sample => self.sample(),
            Stage::Repair => self.repair(),
        };
        if let Some(solution) = found.filter(|solution| solution.cost() <= self.most_moves()) {
            self.best = Some(solution);
        }
        Ok(())
    }

    /// Runs the exact search for one move more at a time, up to `deepest`. It does not begin a depth
    /// that it would probably not finish.
    fn deepen(&mut self, deepest: u32) -> Result<(), Failure> {
        let budget = self.problem.neighbourhood.budget;
        while self.deepening.depth < deepest.min(self.most_moves())
            && self.deepening.expected_steps <= budget.left().0
        {
            let depth = self.deepening.depth + 1;
            let steps_before = budget.left().0;
            let verdict =
                exact::search(&mut self.problem, &mut self.deepening.memory, depth, Extent::All);
            let steps = steps_before - budget.left().0;
            let is_proved = self.at_least == depth;
            match verdict {
                Verdict::Found(solution) => self.best = Some(solution),
                Verdict::Impossible if self.best.is_none() => {
                    return Err(self.failure(Cause::Full, true));
                }
                Verdict::TooFew if is_proved => self.at_least += 1,
                Verdict::Impossible | Verdict::Unproved { was_cut: false } => {
                    self.deepening.depth = DEEPEST;
                    break;
                }
                Verdict::TooFew | Verdict::Unproved { was_cut: true } => {}
                Verdict::OutOfSteps => {
                    self.deepening.expected_steps = steps * 4;
                    break;
                }
            }
            // The first depth also reads the neighbourhood, so its cost says nothing about the growth.
            let Deepening { last_steps, .. } = self.deepening;
            self.deepening.expected_steps =
                if depth == 1 { 0 } else { steps * steps / last_steps.max(1) };
            self.deepening.last_steps = steps;
            self.deepening.depth = depth;
        }
        Ok(())
    }

    fn sample(&mut self) -> Option<Solution> {
        for depth in self.deepening.depth + 1..=self.most_moves().min(DEEPEST) {
            match exact::search(
                &mut self.problem,
                &mut self.deepening.memory,
                depth,
                Extent::Sample,
            ) {
                Verdict::Found(solution) => return Some(solution),
                Verdict::Unproved { was_cut: true } => {}
                _ => break,
            }
        }
        None
    }

    fn repair(&mut self) -> Option<Solution> {
        let (most_moves, seed) = (self.most_moves(), self.demand.hull().from.0);
        repair::search(&mut self.problem, most_moves, self.at_least, seed)
    }

    fn answer(mut self) -> Result<Solution, Failure> {
        let cause = if self.is_settled() { Cause::Limit } else { Cause::Effort };
        self.best.take().ok_or_else(|| self.failure(cause, true))
    }

    /// A failure that rests on the newcomer's seats, and on all of the problem if it `has_searched`.
    fn failure(&mut self, cause: Cause, has_searched: bool) -> Failure {
        let mut examined = std::mem::take(&mut self.examined);
        examined.extend(&self.problem.neighbourhood.view.seats_that_matter(self.demand));
        if has_searched {
            examined.extend(&self.problem.examined());
        }
        Failure { at_least: self.at_least, ..Failure::new(cause, examined) }
    }
}
