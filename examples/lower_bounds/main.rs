//! Runs the paper's three lower bounds under each policy: `cargo run --example lower_bounds`.

mod sequences;

use reslot::Policy;
use sequences::{Failure, Run};

fn main() -> Result<(), Failure> {
    let (rounds, slack) = (10, 4);

    println!("Migrations cannot be avoided. The size is the number of resources.");
    table(
        [2, 8, 32],
        "migrations",
        |size| rounds * size / 2,
        |run| run.migrations,
        |policy, size| sequences::forced_migrations(policy, size, rounds),
    )?;

    println!("\nWithout slack, moves grow with the square of the requests. The size is the row's.");
    table([10, 40, 160], "moves", |size| size * (size - 1), |run| run.moves, sequences::toggle)?;

    println!("\nWith lengths, slack does not help. The size is the long appointment's.");
    table(
        [2, 4, 8, 16],
        "moves",
        |size| rounds * size,
        |run| run.moves,
        |policy, size| sequences::long_appointment(policy, size, slack, rounds),
    )
}

fn table(
    sizes: impl IntoIterator<Item = u64>,
    unit: &str,
    bound: impl Fn(u64) -> u64,
    cost: impl Fn(&Run) -> u64,
    sequence: impl Fn(Policy, u64) -> Result<Run, Failure>,
) -> Result<(), Failure> {
    println!("  {:<12}  size  requests  at least  {unit:>10}", "policy");
    for size in sizes {
        for &policy in Policy::ALL {
            let run = sequence(policy, size)?;
            let (requests, bound, cost) = (run.requests, bound(size), cost(&run));
            println!("  {policy:<12}  {size:>4}  {requests:>8}  {bound:>8}  {cost:>10}");
        }
    }
    Ok(())
}
