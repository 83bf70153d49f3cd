//! Picks one of the shortest chains: the one that changes the fewest resources.
//!
//! It works back from the free seats, keeping a few candidates in each layer. Where a layer has
//! more than that, it still finds a shortest chain, but may miss the best of them.

use std::ops::ControlFlow;

use super::Chain;
use crate::model::{Length, Window};
use crate::schedule::{Block, Handle, Place, Reach, ResourceSet};
use crate::solver::{Diary, Wish};

/// How many movers of a layer are weighed: this many who sit on a lane of their goals, and as
/// many who do not.
const CANDIDATES: usize = 16;

/// The changes of resource on a way, then how little the last mover likes the free seat.
type Cost = (u32, u64);

/// One move, as the start of the best way from there to a free seat.
#[derive(Clone, Copy)]
struct Link {
    handle: Handle,
    from: Place,
    to: Place,
    cost: Cost,
    /// Who leaves `to`, among the links of the next layer.
    next: usize,
}

/// `goals` hold the free seats in the layer after the last of `layers`.
pub(super) fn choose(diary: Diary<'_>, layers: &[Vec<Block>], goals: &[Block]) -> Option<Chain> {
    let (last, earlier) = layers.split_last()?;
    let mut links = vec![to_free_seats(diary, last, goals, earlier.is_empty())];
    for (depth, layer) in earlier.iter().enumerate().rev() {
        links.push(to_vacated_seats(diary, layer, links.last()?, depth == 0));
    }
    let first = links.last()?.iter().enumerate().min_by_key(|(_, link)| link.cost)?;
    let (mut index, mut chain) = (first.0, Chain { place: first.1.from, moves: Vec::new() });
    for layer in links.iter().rev() {
        let link = layer.get(index)?;
        chain.moves.push((link.handle, link.to));
        index = link.next;
    }
    Some(chain)
}

fn to_free_seats(diary: Diary<'_>, layer: &[Block], goals: &[Block], is_first: bool) -> Vec<Link> {
    let goals = &goals[..goals.len().min(CANDIDATES)];
    let (mut lanes, mut best_rank) = (ResourceSet::EMPTY, u64::MAX);
    for goal in goals {
        for slot in [goal.window.from, goal.window.to.saturating_sub(Length::ONE)] {
            lanes |= &diary.schedule.free_lanes(Window::at(slot, Length::ONE), &goal.lanes);
            best_rank = best_rank.min(diary.rank(diary.schedule.settings().prefer, slot));
        }
    }
    let windows: Vec<_> = goals.iter().map(|goal| goal.window).collect();
    links(
        diary,
        layer,
        &windows,
        &lanes,
        is_first.then_some((0, best_rank)),
        |handle, from, wish| {
            let to =
                diary.free_seat(&wish.on(&from.lane.into())).or_else(|| diary.free_seat(wish))?;
            let cost = (u32::from(to.lane != from.lane), diary.rank(wish.prefer, to.start));
            Some(Link { handle, from, to, cost, next: 0 })
        },
    )
}

fn to_vacated_seats(
    diary: Diary<'_>,
    layer: &[Block],
    later: &[Link],
    is_first: bool,
) -> Vec<Link> {
    let mut windows: Vec<_> =
        later.iter().map(|it| Window::at(it.from.start, Length::ONE)).collect();
    windows.dedup();
    let lanes = later.iter().map(|link| link.from.lane).collect();
    let ideal = later.iter().map(|link| link.cost).min().filter(|_| is_first);
    links(diary, layer, &windows, &lanes, ideal, |handle, from, wish| {
        let options = later.iter().enumerate().filter(|(_, link)| wish.admits(link.from));
        let links = options.map(|(next, link)| {
            let cost = (link.cost.0 + u32::from(link.from.lane != from.lane), link.cost.1);
            Link { handle, from, to: link.from, cost, next }
        });
        links.min_by_key(|link| link.cost)
    })
}

/// Offers `link` the movers in `layer` whose windows overlap one of `goals`, those on
/// `goal_lanes` first, until it has made enough links. The first layer needs only one, so
/// there it stops at a link that is as good as the `ideal`.
fn links(
    diary: Diary<'_>,
    layer: &[Block],
    goals: &[Window],
    goal_lanes: &ResourceSet,
    ideal: Option<Cost>,
    link: impl Fn(Handle, Place, &Wish) -> Option<Link>,
) -> Vec<Link> {
    let reaches = |window: Window| goals.iter().any(|goal| goal.overlaps(window));
    let is_done =
        |links: &[Link]| links.last().zip(ideal).is_some_and(|(it, ideal)| it.cost <= ideal);
    let mut links = Vec::new();
    for is_on_goal_lane in [true, false] {
        if is_done(&links) {
            break;
        }
        let enough = links.len() + CANDIDATES;
        let _ = layer.iter().try_for_each(|block| {
            let lanes =
                if is_on_goal_lane { &block.lanes & goal_lanes } else { &block.lanes - goal_lanes };
            let window = block.window.not_before(diary.horizon);
            let might_reach = |reach: Reach| reaches(reach.hull());
            diary.schedule.tree().visit(window, Some(&lanes), might_reach, |start, cell| {
                if let Some(entry) = diary.schedule.entry(cell.handle)
                    && entry.terms.length() == Length::ONE
                    && reaches(entry.terms.hull())
                    && diary.is_movable(entry)
                {
                    let from = Place { start, lane: cell.lane };
                    links.extend(link(cell.handle, from, &diary.mover(&entry.terms)));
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
