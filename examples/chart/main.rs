//! Draws refusals and moves against load: `cargo run --example chart > docs/load.svg`.

mod svg;

use std::io::Write;

use fastrand::Rng;
use reslot::comparison::Contender;
use reslot::{Booking, Request, Settings};

use self::svg::{Axis, Panel};

const RESOURCES: u64 = 4;
const SLOTS: u64 = 512;
const SEEDS: u64 = 2;

/// Asks for `load` percent of the seats, then replaces as many bookings at random.
///
/// A window is 2 to 128 slots wide, and as likely to be in one octave as in another.
fn workload(load: u64, rng: &mut Rng) -> Vec<Request> {
    let size = (RESOURCES * SLOTS * load / 100) as usize;
    let (mut requests, mut current) = (Vec::new(), Vec::new());
    for number in 0..2 * size {
        if current.len() == size {
            requests.push(Request::cancel(current.swap_remove(rng.usize(..size))));
        }
        let octave = 2 << rng.u64(..6);
        let width = rng.u64(octave..=2 * octave);
        let from = rng.u64(..=SLOTS - width);
        requests.push(Booking::new(number.to_string(), from..from + width).into());
        current.push(number.to_string());
    }
    requests
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let settings = Settings::numbered(RESOURCES as usize);
    let mut refusals = Panel::new("Bookings refused", Axis::Percent);
    let mut moves = Panel::new("Moves for each booking", Axis::Logarithmic);
    for load in (10..=110).step_by(10) {
        let workloads: Vec<_> =
            (0..SEEDS).map(|it| workload(load, &mut Rng::with_seed(it))).collect();
        let bookings =
            workloads.iter().flatten().filter(|it| it.op() == reslot::Op::Book).count() as f64;
        for (series, contender) in Contender::ALL.iter().enumerate() {
            let (mut refused, mut moved) = (0, 0);
            for requests in &workloads {
                let tally = contender.run(&settings, requests)??;
                refused += tally.refused;
                moved += tally.moves;
            }
            refusals.plot(series, load, 100.0 * refused as f64 / bookings);
            moves.plot(series, load, moved as f64 / bookings);
        }
    }
    let names: Vec<_> = Contender::ALL.iter().map(|contender| contender.name()).collect();
    Ok(std::io::stdout().write_all(svg::chart(&[refusals, moves], &names)?.as_bytes())?)
}
