//! The tree against a scan of all appointments.

use std::ops::ControlFlow;

use super::{Reach, Tree};
use crate::model::Window;
use crate::schedule::samples::{Stage, slots};
use crate::schedule::{Direction, Entry, Handle, Pages, Place, ResourceId, ResourceSet};

#[test]
fn the_tree_answers_as_a_scan_does() {
    // Short appointments fill nodes slot by slot, and long ones fill them whole.
    for (span, longest) in [(36, 1), (70, 20), (700, 400)] {
        for mut stage in Stage::all(span) {
            let (mut tree, mut entries) = (Tree::new(), Pages::new());
            for number in 0..500 {
                let entry = stage.entry(number, longest);
                let (place, run) = (entry.place().unwrap(), entry.slots().unwrap());
                let blocker = within(&entries, run).find(|it| lane(it.1) == place.lane);
                assert_eq!(tree.is_taken(place.lane, run), blocker.is_some());
                let (blocker, unused) = (blocker.map(|it| it.0), entries.first_unused());
                assert_eq!(tree.insert(unused, &entry, place), blocker.is_none());
                match blocker {
                    None => drop(entries.replace(unused, Some(entry))),
                    // It fills up at first, and then thins out.
                    Some(handle) if number > 350 => {
                        let entry = entries.get(handle).unwrap();
                        tree.remove(handle, entry, entry.place().unwrap(), &entries);
                        entries.replace(handle, None);
                        assert!(tree == built_afresh(&entries), "the shape depends on history");
                    }
                    Some(_) => {}
                }
                let window = stage.window();
                check_sums(&tree, &entries, window);
                check_searches(&tree, &entries, window, &stage.lanes());
            }
            check_sums(&tree, &entries, Window::ALL);
        }
    }
}

fn check_sums(tree: &Tree, entries: &Pages<Entry>, window: Window) {
    let inside = || within(entries, window).map(|it| it.1);
    assert_eq!(tree.taken(window), inside().map(lane).collect());
    let load = inside().map(|it| it.slots().unwrap().intersection(window).length().0);
    assert_eq!(tree.load(window), load.sum::<u64>());
    let (found, reach) =
        (tree.reach(window), inside().map(Reach::of).fold(Reach::NONE, Reach::merge));
    assert_eq!(found.plain, reach.plain);
    assert!(found.choosy.covers(reach.choosy));
}

fn check_searches(tree: &Tree, entries: &Pages<Entry>, window: Window, lanes: &ResourceSet) {
    let on_lanes = within(entries, window).filter(|it| lanes.contains(lane(it.1)));
    let mut expected: Vec<_> =
        on_lanes.map(|(handle, it)| (it.slots().unwrap().from.max(window.from), handle)).collect();
    let mut visited = Vec::new();
    let _ = tree.visit(
        window,
        Some(lanes),
        |_| true,
        |slot, cell| {
            visited.push((slot, cell.handle));
            ControlFlow::<()>::Continue(())
        },
    );
    assert!(visited.is_sorted_by_key(|it| it.0));
    visited.sort_unstable();
    expected.sort_unstable();
    assert_eq!(visited, expected);

    let is_untaken = |place: &Place| {
        within(entries, Window::at(place.start, 1)).all(|it| lane(it.1) != place.lane)
    };
    let untaken = |start| lanes.iter().map(|lane| Place { start, lane }).find(is_untaken);
    let found = |direction| tree.first_untaken(window, lanes, direction);
    assert_eq!(found(Direction::Forward), slots(window).find_map(untaken));
    assert_eq!(found(Direction::Backward), slots(window).rev().find_map(untaken));
}

fn within(entries: &Pages<Entry>, window: Window) -> impl Iterator<Item = (Handle, &Entry)> {
    entries.iter().filter(move |(_, entry)| entry.slots().unwrap().overlaps(window))
}

fn lane(entry: &Entry) -> ResourceId {
    entry.place().unwrap().lane
}

fn built_afresh(entries: &Pages<Entry>) -> Tree {
    let mut tree = Tree::new();
    assert!(entries.iter().all(|(handle, it)| tree.insert(handle, it, it.place().unwrap())));
    tree
}
