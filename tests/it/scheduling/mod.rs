//! What the scheduler decides, through the public API.

mod lengths;
mod planted;
mod properties;
mod restarts;
mod scale;
mod script;
