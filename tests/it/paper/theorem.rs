//! Theorem 1: with slack, the plan seats everyone at a constant cost.

use std::collections::BTreeSet;

use reslot::reservations::{MOVES, MOVES_AMORTIZED, MOVES_DEAMORTIZED};
use reslot::{Guarantee, Op, Via};

use super::*;

#[derive(Debug, Default)]
struct Seen {
    levels: BTreeSet<u8>,
    /// Moves that stay on their resource, which delegation does not explain.
    shifts: usize,
    migrations: usize,
}

fn assert_theorem(resources: usize, trim: Trim, requests: &[Request], is_full_slack: bool) -> Seen {
    let mut scheduler = Scheduler::new(planned(resources, trim)).unwrap();
    let (mut seen, mut total) = (Seen::default(), 0);
    for (index, request) in requests.iter().enumerate() {
        let receipt = scheduler.submit(request.clone()).unwrap();
        assert_eq!(receipt.via, (request.op() == Op::Book).then_some(Via::Reservations));
        let moves = receipt.moves.len();
        let migrations = receipt.moves.iter().filter(|it| it.changes_resource()).count();
        total += moves;
        assert!(migrations <= usize::from(request.op() == Op::Cancel));
        match trim {
            Trim::Amortized => assert!(total <= MOVES_AMORTIZED * (index + 1)),
            Trim::Deamortized => assert!(moves <= MOVES_DEAMORTIZED),
            _ => assert!(moves <= MOVES),
        }
        seen.shifts += moves - migrations;
        seen.migrations += migrations;
        if index % 50 == 0 {
            let stats = scheduler.stats();
            assert_eq!(stats.off_plan, Some(0));
            assert!(!is_full_slack || stats.guarantee == Guarantee::InForce, "{stats:?}");
            let plan = scheduler.plan().unwrap();
            assert_eq!(plan.starved(), 0);
            let spans = plan.jobs().map(|(_, job)| job.trimmed().length().0);
            seen.levels.extend(spans.map(|span| u8::from(span > 32) + u8::from(span > 256)));
        }
    }
    scheduler.check().unwrap();
    seen
}

#[test]
fn holds_at_the_edge_of_the_slack() {
    for &trim in Trim::ALL {
        let mut shifts = 0;
        for (resources, aligned) in [(1, false), (3, false), (3, true)] {
            let requests = Cells::new(300, resources, slack_for(trim), aligned).sequence();
            let seen = assert_theorem(resources, trim, &requests, true);
            assert_eq!(seen.migrations > 0, resources > 1);
            shifts += seen.shifts;
        }
        assert!(shifts > 0, "{trim}");
    }
}

/// The full slack leaves no window as narrow as level 0, but the proof's last stage does.
#[test]
fn holds_across_all_three_levels() {
    for &trim in Trim::ALL {
        let requests = Cells::new(600, 1, slack_for(trim) / 24, true).sequence();
        let seen = assert_theorem(1, trim, &requests, false);
        assert_eq!(seen.levels.len(), 3, "{trim} {seen:?}");
        assert!(seen.shifts > 0, "{trim} {seen:?}");
    }
}
