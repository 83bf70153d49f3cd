//! Comparing policies.

use std::fmt::Display;
use std::hash::Hash;

use reslot::comparison::{Contender, Outcome, Tally, Unmodelled, compare};
use reslot::{Error, Request, Settings};

use super::Value;

released! {
    enum Contender {
        FewestMoves = 0, Reservations = 1, ReservationsAlone = 2, NaivePeckingOrder = 3,
        EarliestDeadlineFirst = 4, NeverMove = 5
    };
    impl Contender: Value, Copy, Eq, Hash, Display;
    const Contender::ALL: &[Contender];
    fn name(this: Contender) -> &'static str;
    fn Contender::from_name(name: &str) -> Option<Contender>;
    fn run(this: Contender, settings: &Settings, requests: &[Request]) -> Result<Outcome, Error>;

    type Outcome = Result<Tally, Unmodelled>;

    shape Tally {
        refused: u64, refused_reschedules: u64, unseated: u64, moves: u64, worst_moves: u64,
        migrations: u64, ..
    };
    impl Tally: Value, Copy, Default, Eq;

    shape Unmodelled { index: Option<usize>, .. };
    impl Unmodelled: Value, Copy, Eq, Display, std::error::Error;

    fn compare(
        settings: &Settings, requests: &[Request]
    ) -> Result<Vec<(Contender, Outcome)>, Error>;
}
