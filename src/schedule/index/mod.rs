//! The indexes that answer questions about seats: who sits where, when resources are open, and
//! when clients are busy.

mod clients;
mod closures;
mod findings;
mod marks;
mod open;
mod page;
mod stay;
#[cfg(test)]
mod tests;
mod tree;
mod workloads;

pub(super) use clients::Clients;
pub(crate) use closures::Closures;
pub(crate) use findings::Findings;
pub(crate) use open::{OpenPage, OpenTime, Words, runs};
pub(crate) use stay::{Mobility, Reach};
pub(crate) use tree::{TakenPage, Tree};
pub(crate) use workloads::Workloads;
