//! The small types that the rest of the schedule is made of. They know nothing about appointments.

mod bits;
mod direction;
mod intervals;
mod invalid;
mod ordered;
mod resources;
mod seats;

pub(crate) use bits::{Counts, PAGE_SLOTS, PageNumber, each_bit, low_bits, spread_down, spread_up};
pub(crate) use direction::Direction;
pub(crate) use intervals::Intervals;
pub(crate) use invalid::Invalid;
pub(crate) use ordered::Ordered;
pub(crate) use resources::{ResourceId, ResourceSet, TILE_RESOURCES, Tile, one_from_each};
pub(crate) use seats::{Block, SeatSet};
