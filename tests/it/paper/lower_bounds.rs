//! Neither policy escapes the paper's three lower bounds.

#[path = "../../../examples/lower_bounds/sequences.rs"]
mod sequences;

use reslot::Policy;

#[test]
fn every_twelfth_request_migrates() {
    for (&policy, resources) in Policy::ALL.iter().flat_map(|it| [(it, 2), (it, 6), (it, 32)]) {
        let run = sequences::forced_migrations(policy, resources, 5).unwrap();
        assert_eq!(run.requests, 5 * 6 * resources);
        assert!(12 * run.migrations >= run.requests, "{policy} {resources} {}", run.migrations);
    }
}

#[test]
fn toggling_a_full_row_is_quadratic() {
    for (&policy, size) in Policy::ALL.iter().flat_map(|it| [(it, 5), (it, 60)]) {
        let run = sequences::toggle(policy, size).unwrap();
        assert_eq!(run.requests, 3 * size);
        assert!(run.moves >= size * (size - 1), "{policy} {size} {}", run.moves);
    }
}

#[test]
fn a_long_appointment_moves_everyone_whatever_the_slack() {
    for &policy in Policy::ALL {
        for (length, slack) in [(2, 1), (8, 4), (16, 4), (4, reslot::reservations::SLACK)] {
            let run = sequences::long_appointment(policy, length, slack, 3).unwrap();
            assert!(run.moves >= 3 * length, "{policy} {length} {slack} {}", run.moves);
        }
    }
}
