//! The tree against a scan of all appointments.

use std::collections::BTreeMap;

use super::{Reach, Tree};
use crate::model::{Slot, Window};
use crate::schedule::samples::{Stage, slots};
use crate::schedule::{Direction, Entry, Handle, Load, PageNumber, ResourceId, ResourceSet, Term};

type Entries = BTreeMap<Handle, Entry>;

#[test]
fn the_tree_answers_as_a_scan_does() {
    // Short appointments fill pages slot by slot, and long ones cover whole branches. Where places
    // may add up, stays overlap as on a resource with a capacity.
    for (span, longest, capacity) in [(140, 1, 1), (200, 40, 1), (200, 70, 9), (3_500, 3_000, 4)] {
        for mut stage in Stage::all(span) {
            let mut tree = Tree::default();
            let mut entries = Entries::new();
            for number in 0..if longest > 100 { 40 } else { 400 } {
                let mut entry = stage.entry(number, longest);
                entry.terms.set([Term::Places(stage.random.u32(1..=capacity.min(3)))]);
                let Load { resource, slots, places } = entry.loads().next().unwrap();
                let limit = u64::from(capacity - places);
                if tree.first_above(resource, limit, slots, Direction::Forward).is_none() {
                    tree.insert(Handle(number as u32), &entry);
                    entries.insert(Handle(number as u32), entry);
                } else if number % 3 == 0 {
                    let (handle, _) = within(&entries, slots).next().unwrap();
                    tree.remove(handle, &entries[&handle], &|other| entries.get(&other));
                    entries.remove(&handle);
                    assert!(tree == built_afresh(&entries), "the shape depends on history");
                }
                let window = stage.window();
                check_sums(&tree, &entries, window);
                check_visits(&tree, &entries, window, &stage.resources());
                let limit = stage.random.u64(..u64::from(capacity));
                check_places(&tree, &entries, window, stage.resource(), limit);
            }
            check_sums(&tree, &entries, Window::ALL);
        }
    }
}

fn check_sums(tree: &Tree, entries: &Entries, window: Window) {
    let inside = || within(entries, window).map(|(_, entry)| entry);
    let load = inside().map(|entry| entry.slots().unwrap().intersection(window).length().0);
    assert_eq!(tree.load(window), load.sum::<u64>());
    let reach = inside().map(Reach::of).fold(Reach::NONE, Reach::merge);
    assert_eq!(tree.reach(window).plain, reach.plain);
    assert!(tree.reach(window).choosy.covers(reach.choosy));
}

fn check_visits(tree: &Tree, entries: &Entries, window: Window, resources: &ResourceSet) {
    let mut expected: Vec<_> = within(entries, window)
        .filter(|(_, entry)| resources.contains(entry.assignment().unwrap().main))
        .map(|(handle, entry)| (entry.slots().unwrap().from.max(window.from), handle))
        .collect();
    let mut visited = Vec::new();
    tree.for_each(window, Some(resources), |slot, cell| visited.push((slot, cell.handle)));
    assert!(visited.is_sorted_by_key(|&(slot, _)| slot));
    visited.sort_unstable();
    expected.sort_unstable();
    assert_eq!(visited, expected);
}

fn check_places(tree: &Tree, entries: &Entries, window: Window, resource: ResourceId, limit: u64) {
    let loads = entries.values().flat_map(Entry::loads).filter(|load| load.resource == resource);
    let loads: Vec<_> = loads.collect();
    let taken = |slot: Slot| -> u64 {
        let there = loads.iter().filter(|load| load.slots.contains(slot));
        there.map(|load| u64::from(load.places)).sum()
    };
    for direction in [Direction::Forward, Direction::Backward] {
        let first = |is_above: bool| {
            direction.next(&mut slots(window).filter(|&slot| (taken(slot) > limit) == is_above))
        };
        assert_eq!(tree.first_above(resource, limit, window, direction), first(true));
        assert_eq!(tree.first_within(resource, limit, window, direction), first(false));
    }
    let number = PageNumber::of(window.from);
    let page = tree.page(number);
    for position in 0..64 {
        let places = taken(number.slot(position));
        assert_eq!(page.places_taken(resource, position), places);
        assert_eq!(page.above(resource, limit) >> position & 1 == 1, places > limit);
    }
}

fn within(entries: &Entries, window: Window) -> impl Iterator<Item = (Handle, &Entry)> {
    let all = entries.iter().map(|(&handle, entry)| (handle, entry));
    all.filter(move |(_, entry)| entry.slots().unwrap().overlaps(window))
}

fn built_afresh(entries: &Entries) -> Tree {
    let mut tree = Tree::default();
    entries.iter().for_each(|(&handle, entry)| tree.insert(handle, entry));
    tree
}
