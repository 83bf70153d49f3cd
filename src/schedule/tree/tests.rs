//! The tree against a scan of all appointments.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::{Reach, Tree};
use crate::model::Window;
use crate::schedule::samples::{Stage, slots};
use crate::schedule::{Assignment, Direction, Entry, Handle, ResourceId, ResourceSet};

type Entries = BTreeMap<Handle, Entry>;

#[test]
fn the_tree_answers_as_a_scan_does() {
    // Short appointments fill nodes slot by slot, and long ones fill them whole.
    for (span, longest) in [(36, 1), (70, 20), (700, 400)] {
        for mut stage in Stage::all(span) {
            let (mut tree, mut entries) = (Tree::new(), Entries::new());
            for number in 0..500 {
                let entry = stage.entry(number, longest);
                let (wanted, run) = entry.stays().next().unwrap();
                let blocker = within(&entries, run).find(|(_, other)| resource(other) == wanted);
                assert_eq!(tree.is_taken(wanted, run), blocker.is_some());
                match blocker.map(|(handle, _)| handle) {
                    None => {
                        tree.insert(Handle(number as u32), &entry);
                        entries.insert(Handle(number as u32), entry);
                    }
                    // It fills up at first, and then thins out.
                    Some(handle) if number > 350 => {
                        tree.remove(handle, &entries[&handle], &|other| entries.get(&other));
                        entries.remove(&handle);
                        assert!(tree == built_afresh(&entries), "the shape depends on history");
                    }
                    Some(_) => {}
                }
                let window = stage.window();
                check_sums(&tree, &entries, window);
                check_searches(&tree, &entries, window, &stage.resources());
            }
            check_sums(&tree, &entries, Window::ALL);
        }
    }
}

fn check_sums(tree: &Tree, entries: &Entries, window: Window) {
    let inside = || within(entries, window).map(|(_, entry)| entry);
    assert_eq!(tree.taken(window), inside().map(resource).collect());
    let load = inside().map(|entry| entry.slots().unwrap().intersection(window).length().0);
    assert_eq!(tree.load(window), load.sum::<u64>());
    let (found, reach) =
        (tree.reach(window), inside().map(Reach::of).fold(Reach::NONE, Reach::merge));
    assert_eq!(found.plain, reach.plain);
    assert!(found.choosy.covers(reach.choosy));
}

fn check_searches(tree: &Tree, entries: &Entries, window: Window, resources: &ResourceSet) {
    let mut expected: Vec<_> = within(entries, window)
        .filter(|(_, entry)| resources.contains(resource(entry)))
        .map(|(handle, entry)| (entry.slots().unwrap().from.max(window.from), handle))
        .collect();
    let mut visited = Vec::new();
    let _ = tree.visit(
        window,
        Some(resources),
        |_| true,
        |slot, cell| {
            visited.push((slot, cell.handle));
            ControlFlow::<()>::Continue(())
        },
    );
    assert!(visited.is_sorted_by_key(|&(slot, _)| slot));
    visited.sort_unstable();
    expected.sort_unstable();
    assert_eq!(visited, expected);

    let is_untaken = |seat: &Assignment| {
        within(entries, Window::at(seat.start, 1)).all(|(_, entry)| resource(entry) != seat.main)
    };
    let untaken =
        |start| resources.iter().map(|main| Assignment::new(start, main)).find(is_untaken);
    let found = |direction| tree.first_untaken(window, resources, direction);
    assert_eq!(found(Direction::Forward), slots(window).find_map(untaken));
    assert_eq!(found(Direction::Backward), slots(window).rev().find_map(untaken));
}

fn within(entries: &Entries, window: Window) -> impl Iterator<Item = (Handle, &Entry)> {
    let all = entries.iter().map(|(&handle, entry)| (handle, entry));
    all.filter(move |(_, entry)| entry.slots().unwrap().overlaps(window))
}

fn resource(entry: &Entry) -> ResourceId {
    entry.assignment().unwrap().main
}

fn built_afresh(entries: &Entries) -> Tree {
    let mut tree = Tree::new();
    entries.iter().for_each(|(&handle, entry)| tree.insert(handle, entry));
    tree
}
