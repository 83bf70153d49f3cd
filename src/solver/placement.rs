//! Gives each task on the agenda of the [exact search](super::exact) a seat, without lifting anyone
//! else. Of the ways to do that, it finds the one that upsets the clients least.
//!
//! It is a small backtracking search. It always places the task with the fewest free starts next,
//! and gives up on a branch as soon as any task has none.

use std::ops::ControlFlow;
use std::rc::Rc;

use smallvec::SmallVec;

use super::budget::Steps;
use super::domain::{Choice, DomainPage};
use super::outcome::Solution;
use super::problem::{Parts, Problem, Task, Upset};
use super::track::Usage;
use crate::model::Window;
use crate::schedule::{Assignment, Direction, ResourceId};

/// Once there is a solution, so many more steps go into finding a gentler one with as few moves. That
/// is enough to try every single move in a small practice, and costs a busy one little.
const POLISHING: Steps = Steps(1_000);

/// Whether a search goes on. It stops when the budget runs out, or when nothing better can be found.
pub(super) type Flow<T = ()> = ControlFlow<(), T>;

/// A task that needs a seat: the newcomer, or one that has been lifted.
pub(super) struct Item {
    pub task: Rc<Task>,
    pub commitment: Option<Commitment>,
    /// Whether the last placement that failed might not have failed if this task had more room.
    pub is_involved: bool,
    seat: Option<Assignment>,
}

/// The seats to which the exact search has narrowed a task down.
pub(super) struct Commitment {
    pub page: Rc<DomainPage>,
    pub starts: u64,
    /// For each claim, its resource. `None` stands for any that is free.
    pub resources: SmallVec<[Option<ResourceId>; 2]>,
    /// What the task takes on all of those seats. This is on the tracks already.
    pub compulsory_parts: Parts,
}

/// The best solution so far.
pub(super) struct Incumbent {
    pub solution: Option<Solution>,
    /// Only a solution with less upset than this is of any use.
    pub upset: Upset,
    /// The part of the budget that was set aside when the first solution was found.
    pub spared: Steps,
}

impl Item {
    pub fn new(task: Rc<Task>) -> Item {
        Item { task, commitment: None, is_involved: false, seat: None }
    }

    /// The slots that it is known to hold, at the earliest, if any are known.
    pub fn footprint(&self) -> Option<Window> {
        let earliest = |it: &Commitment| it.page.number().slot(it.starts.trailing_zeros());
        let start = self.seat.map(|seat| seat.start).or(self.commitment.as_ref().map(earliest))?;
        Some(self.task.demand.main().footprint(start))
    }
}

impl Incumbent {
    pub const NONE: Incumbent =
        Incumbent { solution: None, upset: Upset::UNBOUNDED, spared: Steps(0) };
}

struct Placement<'s, 'a> {
    problem: &'s mut Problem<'a>,
    agenda: &'s mut [Item],
    incumbent: &'s mut Incumbent,
    /// How many resources all tasks hold together.
    holdings: usize,
}

/// What is free for one task.
#[derive(Clone, Copy)]
struct Outlook {
    starts: u32,
    least_upset: Upset,
}

/// Looks for seats for all of `agenda`, and makes them the `incumbent` if they are better than that.
pub(super) fn place_all(
    problem: &mut Problem<'_>,
    agenda: &mut [Item],
    incumbent: &mut Incumbent,
) -> Flow {
    let mark = problem.mark();
    for item in agenda.iter_mut() {
        item.is_involved = false;
        if let Some(commitment) = &item.commitment {
            problem.put(&commitment.compulsory_parts, |places| Usage::fixed(-places));
        }
    }
    let holdings = agenda.iter().map(|item| item.task.demand.claims.len()).sum();
    Placement { problem, agenda, incumbent, holdings }.place_next(Upset::NONE)?;
    problem.undo(mark);
    Flow::Continue(())
}

/// Reads more of the partial domain of the task at `position`, beside the seats of the other tasks.
/// Tells whether it has grown.
pub(super) fn widen(problem: &mut Problem<'_>, agenda: &[Item], position: usize) -> bool {
    let item = &agenda[position];
    let mut has_grown = false;
    if item.commitment.is_none() && problem.domain(&item.task).is_partial {
        for slots in agenda.iter().filter_map(Item::footprint) {
            has_grown |= problem.widen(&item.task, slots);
        }
    }
    has_grown
}

impl Placement<'_, '_> {
    /// Places the remaining tasks. Those that are placed cause this `upset`.
    fn place_next(&mut self, upset: Upset) -> Flow {
        if self.problem.neighbourhood.budget.is_spent() {
            return Flow::Break(());
        }
        let mut tightest: Option<(usize, Outlook)> = None;
        // No way of going on causes less upset than this.
        let mut least_upset = upset;
        for position in 0..self.agenda.len() {
            if self.agenda[position].seat.is_some() {
                continue;
            }
            let mut outlook = self.outlook(position);
            if outlook.is_none() && widen(self.problem, self.agenda, position) {
                outlook = self.outlook(position);
            }
            let Some(outlook) = outlook else {
                self.agenda[position].is_involved = true;
                return Flow::Continue(());
            };
            // Once there is a solution, a task can also be to blame for too much upset.
            self.agenda[position].is_involved |=
                self.incumbent.solution.is_some() && outlook.least_upset > Upset::NONE;
            least_upset = least_upset + outlook.least_upset;
            if tightest.is_none_or(|(_, known)| outlook.starts < known.starts) {
                tightest = Some((position, outlook));
            }
        }
        if least_upset >= self.incumbent.upset {
            return Flow::Continue(());
        }
        let Some((position, outlook)) = tightest else { return self.record(upset) };
        self.agenda[position].is_involved = true;
        self.try_starts(position, upset, least_upset, outlook.least_upset)
    }

    /// Tries each free start of one task, the gentlest first. `least_upset` is what all tasks cause
    /// at least, of which this one's share is `own_least`.
    fn try_starts(
        &mut self,
        position: usize,
        upset: Upset,
        least_upset: Upset,
        own_least: Upset,
    ) -> Flow {
        let task = self.agenda[position].task.clone();
        let direction = Direction::of(task.demand.prefer);
        let from_others = least_upset.without(own_least);
        for (class, own_upset) in Upset::OF_ONE_MOVE.into_iter().enumerate() {
            let mut pages = 0..;
            while own_upset >= own_least
                && let Some(page) = pages.next().and_then(|index| self.page(position, index))
            {
                let starts =
                    self.free_starts(position, &page, task.starts_by_upset(page.number())[class]);
                let mut starts: SmallVec<[u32; 16]> = direction.bits(starts).collect();
                if page.has_capacities {
                    // A party that goes where there is most room is least likely to be moved again.
                    starts.sort_by_cached_key(|&start| self.places_taken(&page, start));
                }
                for start in starts {
                    if from_others + own_upset >= self.incumbent.upset {
                        return Flow::Continue(());
                    }
                    self.try_resources(
                        position,
                        &page,
                        start,
                        &mut SmallVec::new(),
                        upset + own_upset,
                    )?;
                }
            }
        }
        Flow::Continue(())
    }

    /// Tries resources for the remaining claims of one task, at the `start` with this position in the
    /// page. Some are `chosen` already.
    fn try_resources(
        &mut self,
        position: usize,
        page: &DomainPage,
        start: u32,
        chosen: &mut SmallVec<[ResourceId; 2]>,
        upset: Upset,
    ) -> Flow {
        if chosen.len() == page.claims.len() {
            let Some(seat) = Assignment::of(page.number().slot(start), chosen) else {
                return Flow::Continue(());
            };
            let mark = self.problem.mark();
            self.problem.put(&self.problem.parts(&self.agenda[position].task, seat), Usage::fixed);
            self.agenda[position].seat = Some(seat);
            self.place_next(upset)?;
            self.agenda[position].seat = None;
            self.problem.undo(mark);
            return Flow::Continue(());
        }
        for resource in self.free_resources(position, page, start, chosen) {
            chosen.push(resource);
            self.try_resources(position, page, start, chosen, upset)?;
            chosen.pop();
        }
        Flow::Continue(())
    }

    /// The resources that are worth trying for the next claim, beginning with the task's own.
    fn free_resources(
        &self,
        position: usize,
        page: &DomainPage,
        start: u32,
        chosen: &[ResourceId],
    ) -> SmallVec<[ResourceId; 8]> {
        let (item, claim) = (&self.agenda[position], chosen.len());
        let committed = item.commitment.as_ref().and_then(|commitment| commitment.resources[claim]);
        let first = committed
            .or(item.task.own_resource(claim))
            .and_then(|resource| page.claims[claim].find(resource));
        let others = self.problem.hopeful_choices(page, claim).take_while(|_| committed.is_none());
        let mut free = SmallVec::<[&Choice; 8]>::new();
        for choice in first.into_iter().chain(others) {
            let is_new = free.iter().all(|known| known.resource != choice.resource)
                && !chosen.contains(&choice.resource);
            if is_new && self.problem.free_on(page, claim, choice, 1 << start) != 0 {
                free.push(choice);
                // Of so many resources, at least one is left whichever the other claims take.
                if free.len() == self.holdings && !page.has_capacities {
                    break;
                }
            }
        }
        if page.has_capacities {
            let slots = page.held.span(1 << start);
            free.sort_by_cached_key(|choice| {
                self.problem.neighbourhood[choice.track].fullness(slots)
            });
        }
        free.iter().take(self.holdings).map(|choice| choice.resource).collect()
    }

    /// How many places of the main resources are taken during the footprint of one start, slot by slot.
    fn places_taken(&self, page: &DomainPage, start: u32) -> i64 {
        let held = page.held.span(1 << start);
        let choices = &page.claims[0].all;
        self.problem.neighbourhood.budget.spend(choices.len());
        let usage =
            choices.iter().flat_map(|choice| self.problem.neighbourhood[choice.track].usage(held));
        let taken = usage.map(|(slots, usage)| {
            usage.load.saturating_mul(slots.intersection(held).length().0 as i64)
        });
        taken.fold(0, i64::saturating_add)
    }

    /// The page at this `index`, of those in which the task at `position` may start.
    fn page(&self, position: usize, index: usize) -> Option<Rc<DomainPage>> {
        match &self.agenda[position].commitment {
            Some(commitment) => (index == 0).then(|| commitment.page.clone()),
            None => self.problem.page(&self.agenda[position].task, index),
        }
    }

    /// Those of `starts` that are free for the task at `position`.
    fn free_starts(&self, position: usize, page: &DomainPage, starts: u64) -> u64 {
        let Item { task, commitment, .. } = &self.agenda[position];
        let Some(commitment) = commitment else {
            return self.problem.free_starts(task, page, starts & page.starts);
        };
        let mut starts = self.problem.with_free_clients(task, page, starts & commitment.starts);
        for (claim, resource) in commitment.resources.iter().enumerate() {
            starts = match resource.and_then(|resource| page.claims[claim].find(resource)) {
                Some(choice) => self.problem.free_on(page, claim, choice, starts),
                None => self.problem.free_for_claim(page, claim, starts, |_| true),
            };
        }
        starts
    }

    /// `None` if the task at `position` has no free start.
    fn outlook(&self, position: usize) -> Option<Outlook> {
        let mut outlook = Outlook { starts: 0, least_upset: Upset::UNBOUNDED };
        for page in (0..).map_while(|index| self.page(position, index)) {
            let free = self.free_starts(position, &page, u64::MAX);
            let classes = self.agenda[position].task.starts_by_upset(page.number());
            if let Some(class) = classes.iter().position(|starts| starts & free != 0) {
                outlook.starts += free.count_ones();
                outlook.least_upset = outlook.least_upset.min(Upset::OF_ONE_MOVE[class]);
            }
        }
        (outlook.starts > 0).then_some(outlook)
    }

    /// Makes the seats on the agenda the incumbent.
    fn record(&mut self, upset: Upset) -> Flow {
        if self.incumbent.solution.is_none() {
            self.incumbent.spared = self.problem.neighbourhood.budget.set_aside(POLISHING);
        }
        let seats = self.agenda.iter().filter_map(|item| Some((item.task.id, item.seat?)));
        self.incumbent.solution = self.problem.solution(seats);
        self.incumbent.upset = upset;
        if upset == Upset::NONE { Flow::Break(()) } else { Flow::Continue(()) }
    }
}
