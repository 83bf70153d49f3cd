//! Picks one of the shortest chains: the one that upsets the fewest. A change of time upsets
//! someone who [keeps](Demand::keeps) their time, and a change of resource anyone else.
//!
//! It works back from the free seats, keeping a few candidates in each layer. Where a layer has
//! more than that, it still finds a shortest chain, but may miss the best of them.

use std::ops::ControlFlow;

use super::outcome::Solution;
use crate::model::{Length, Prefer, Slot, Window};
use crate::schedule::{
    Assignment, Block, Demand, Direction, Handle, Reach, ResourceSet, Vacancies, View,
};

/// How many movers of a layer are weighed: this many who sit on a resource of their goals, and as
/// many who do not.
const CANDIDATES: usize = 16;

/// The upsets on a way, then how little the last mover likes the free seat.
type Cost = (u32, u64);

/// One move, as the start of the best way from there to a free seat.
#[derive(Clone, Copy)]
struct Link {
    handle: Handle,
    from: Assignment,
    to: Assignment,
    cost: Cost,
    /// Who leaves `to`, among the links of the next layer.
    next: usize,
}

/// `goals` hold the free seats in the layer after the last of `layers`.
pub(super) fn choose(view: View<'_>, layers: &[Vec<Block>], goals: &[Block]) -> Option<Solution> {
    let (last, earlier) = layers.split_last()?;
    let mut links = vec![to_free_seats(view, last, goals, earlier.is_empty())];
    for (depth, layer) in earlier.iter().enumerate().rev() {
        links.push(to_vacated_seats(view, layer, links.last()?, depth == 0));
    }
    let first = links.last()?.iter().enumerate().min_by_key(|(_, link)| link.cost)?;
    let (mut index, mut chain) =
        (first.0, Solution { assignment: first.1.from, moves: Vec::new() });
    for layer in links.iter().rev() {
        let link = layer.get(index)?;
        chain.moves.push((link.handle, link.to));
        index = link.next;
    }
    Some(chain)
}

fn to_free_seats(view: View<'_>, layer: &[Block], goals: &[Block], is_first: bool) -> Vec<Link> {
    let goals = &goals[..goals.len().min(CANDIDATES)];
    let (mut resources, mut best_rank) = (ResourceSet::EMPTY, u64::MAX);
    for goal in goals {
        let seats = Demand::for_one_slot(goal.resources.clone(), goal.window);
        for slot in [goal.window.from, goal.window.to.saturating_sub(Length::ONE)] {
            resources |= &Vacancies::new(view, &seats).resources_at(slot);
            best_rank = best_rank.min(rank(view, view.catalog().settings().prefer, slot));
        }
    }
    let windows: Vec<_> = goals.iter().map(|goal| goal.window).collect();
    links(
        view,
        layer,
        &windows,
        &resources,
        is_first.then_some((0, best_rank)),
        |handle, from, demand| {
            let gentle = if demand.keeps.is_some() {
                demand.at(from.start)
            } else {
                demand.on(&from.main.into())
            };
            let to = Vacancies::new(view, &gentle)
                .preferred()
                .or_else(|| Vacancies::new(view, demand).preferred())?;
            let cost = (upset(demand, from, to), rank(view, demand.prefer, to.start));
            Some(Link { handle, from, to, cost, next: 0 })
        },
    )
}

fn to_vacated_seats(view: View<'_>, layer: &[Block], later: &[Link], is_first: bool) -> Vec<Link> {
    let mut windows: Vec<_> =
        later.iter().map(|link| Window::at(link.from.start, Length::ONE)).collect();
    windows.dedup();
    let resources = later.iter().map(|link| link.from.main).collect();
    let ideal = later.iter().map(|link| link.cost).min().filter(|_| is_first);
    links(view, layer, &windows, &resources, ideal, |handle, from, demand| {
        let admits = |seat: Assignment| demand.admits(seat) && view.can_start(demand, seat.start);
        let options = later.iter().enumerate().filter(|(_, link)| admits(link.from));
        let links = options.map(|(next, link)| {
            let cost = (link.cost.0 + upset(demand, from, link.from), link.cost.1);
            Link { handle, from, to: link.from, cost, next }
        });
        links.min_by_key(|link| link.cost)
    })
}

/// Sorts starts from the most preferred.
fn rank(view: View<'_>, prefer: Prefer, start: Slot) -> u64 {
    match prefer {
        Prefer::Spread => view.tree().load(Window::at(start, Length::ONE)),
        Prefer::Earliest | Prefer::Latest => Direction::of(prefer).rank(start),
    }
}

fn upset(demand: &Demand, from: Assignment, to: Assignment) -> u32 {
    u32::from(if demand.keeps.is_some() { to.start != from.start } else { to.main != from.main })
}

/// Offers `link` the movers in `layer` whose windows overlap one of `goals`, those on
/// `goal_resources` first, until it has made enough links. The first layer needs only one, so
/// there it stops at a link that is as good as the `ideal`.
fn links(
    view: View<'_>,
    layer: &[Block],
    goals: &[Window],
    goal_resources: &ResourceSet,
    ideal: Option<Cost>,
    link: impl Fn(Handle, Assignment, &Demand) -> Option<Link>,
) -> Vec<Link> {
    let reaches = |window: Window| goals.iter().any(|goal| goal.overlaps(window));
    let is_done =
        |links: &[Link]| links.last().zip(ideal).is_some_and(|(last, ideal)| last.cost <= ideal);
    let mut links = Vec::new();
    for is_on_goal in [true, false] {
        if is_done(&links) {
            break;
        }
        let enough = links.len() + CANDIDATES;
        let _ = layer.iter().try_for_each(|block| {
            let resources = if is_on_goal {
                &block.resources & goal_resources
            } else {
                &block.resources - goal_resources
            };
            let window = view.unfrozen(block.window);
            let might_reach = |reach: Reach| reaches(reach.hull());
            view.tree().visit(window, Some(&resources), might_reach, |_, cell| {
                if let Some(occupant) = view.occupant(cell.handle)
                    && occupant.is_simple()
                    && reaches(occupant.range())
                    && occupant.is_movable()
                {
                    links.extend(link(cell.handle, occupant.seat, &occupant.demand()));
                }
                if links.len() < enough && !is_done(&links) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })
        });
    }
    links
}
