//! The paper's three sequences on which every scheduler must move people.

use reslot::{Booking, Policy, Request, Scheduler, Settings};

pub type Failure = Box<dyn std::error::Error>;

/// A scheduler, and what it has been made to do so far. A refusal is a failure.
pub struct Run {
    scheduler: Scheduler,
    pub requests: u64,
    pub moves: u64,
    pub migrations: u64,
}

impl Run {
    fn new(policy: Policy, resources: u64) -> Result<Run, Failure> {
        let scheduler = Scheduler::new(Settings::numbered(resources as usize).policy(policy))?;
        Ok(Run { scheduler, requests: 0, moves: 0, migrations: 0 })
    }

    fn submit(&mut self, request: impl Into<Request>) -> Result<(), Failure> {
        let moves = self.scheduler.submit(request)?.moves;
        self.requests += 1;
        self.moves += moves.len() as u64;
        self.migrations += moves.iter().filter(|it| it.changes_resource()).count() as u64;
        Ok(())
    }
}

/// Forces one migration for every 12 requests, on an even number of resources.
pub fn forced_migrations(policy: Policy, resources: u64, rounds: u64) -> Result<Run, Failure> {
    let mut run = Run::new(policy, resources)?;
    let first_half =
        run.scheduler.schedule().settings().resources[..resources as usize / 2].to_vec();
    for _ in 0..rounds {
        for number in 0..2 * resources {
            run.submit(Booking::new(format!("wide {number}"), 0..2))?;
        }
        // Whom to cancel depends on where the scheduler has put them.
        let mut victims = run.scheduler.schedule().list(..);
        victims.retain(|it| it.seat.as_ref().is_some_and(|it| first_half.contains(&it.resource)));
        for victim in victims {
            run.submit(Request::cancel(victim.id))?;
        }
        for number in 0..resources {
            run.submit(Booking::new(format!("narrow {number}"), 0..1))?;
        }
        for appointment in run.scheduler.schedule().list(..) {
            run.submit(Request::cancel(appointment.id))?;
        }
    }
    Ok(run)
}

/// Pushes a row of `size` appointments to and fro `size` times. Each push but the first must move
/// them all.
pub fn toggle(policy: Policy, size: u64) -> Result<Run, Failure> {
    let mut run = Run::new(policy, 1)?;
    for slot in 0..size {
        run.submit(Booking::new(format!("row {slot}"), slot..slot + 2))?;
    }
    for slot in [0, size].into_iter().cycle().take(size as usize) {
        run.submit(Booking::new("push", slot..slot + 1))?;
        run.submit(Request::cancel("push"))?;
    }
    Ok(run)
}

/// Sweeps one appointment of `length` slots across `length` short ones that have `2 × slack` times
/// the room they need. Each sweep must move every short one.
pub fn long_appointment(
    policy: Policy,
    length: u64,
    slack: u64,
    sweeps: u64,
) -> Result<Run, Failure> {
    let mut run = Run::new(policy, 1)?;
    for number in 0..length {
        run.submit(Booking::new(format!("short {number}"), 0..2 * slack * length))?;
    }
    for step in (0..sweeps).flat_map(|_| 0..2 * slack) {
        run.submit(Booking::new("long", step * length..(step + 1) * length).length(length))?;
        run.submit(Request::cancel("long"))?;
    }
    Ok(run)
}
