//! What the scheduler decides, through the public API.

mod booking_rules;
mod bounds;
mod claims;
mod expecting;
mod lengths;
mod planted;
mod properties;
mod queries;
mod restarts;
mod rewinding;
mod scale;
mod script;
