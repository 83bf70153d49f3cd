//! n* follows the number of jobs, and windows follow n*.

use super::*;

fn estimate(client: &Client) -> usize {
    1 << client.plan.trimmer.state(Machine(0)).exponent
}

#[test]
fn amortized_trimming_keeps_every_job_within_2_gamma_n_star() {
    let mut client = Client::new(plan(1, Trim::Amortized));
    let assert_trimmed = |client: &Client| {
        let (jobs, estimate) = (client.plan.len(), estimate(client));
        assert!(estimate / 4 <= jobs && jobs <= estimate);
        let trimmed = Window::new(0, 16 * estimate as u64);
        assert!(client.plan.jobs().all(|(_, job)| job.trimmed() == trimmed));
    };
    for _ in 0..130 {
        client.insert(..);
        assert_trimmed(&client);
    }
    assert_eq!(estimate(&client), 256);
    // Each doubling carries the n* + 1 jobs that there are.
    assert_eq!(client.seen.work.carried, 2 + 3 + 5 + 9 + 17 + 33 + 65 + 129);
    for id in 0..130 {
        client.delete(JobId(id));
        assert_trimmed(&client);
    }
    assert_eq!(estimate(&client), 2);
}

#[test]
fn a_deamortized_rebuild_carries_two_jobs_with_each_request() {
    let mut client = Client::new(plan(1, Trim::Deamortized));
    let on_odd_slots = |client: &Client| client.seats.iter().filter(|it| it.1.0 % 2 == 1).count();
    (0..64).for_each(|_| assert!(client.insert(..).is_some()));
    assert_eq!((estimate(&client), on_odd_slots(&client)), (64, 0));

    // The 65th job goes to the old schedule and begins the rebuild; later ones go to the new.
    for request in 1..=33 {
        client.insert(..);
        assert_eq!(on_odd_slots(&client), (2 * request).min(65) + request - 1);
    }
    assert_eq!((estimate(&client), on_odd_slots(&client)), (128, client.plan.len()));
    assert!(client.plan.jobs().all(|(_, job)| job.trimmed() == Window::new(0, 2 * 16 * 128)));
}

#[test]
fn a_window_of_one_slot_cannot_be_interleaved() {
    let mut plan = plan(1, Trim::Deamortized);
    assert_eq!(plan.insert(JobId(0), Window::new(3, 5)), Err(Rejected::NoSlack));
    assert!(plan.insert(JobId(0), Window::new(4, 6)).is_ok());
}
