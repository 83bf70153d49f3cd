//! What the scheduler decides, through the public API.

mod claims;
mod expecting;
mod lengths;
mod planted;
mod properties;
mod restarts;
mod rewinding;
mod scale;
mod script;
