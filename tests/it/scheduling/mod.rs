//! What the scheduler decides, through the public API.

mod booking_rules;
mod bounds;
mod claims;
mod expecting;
mod facts;
mod lengths;
mod obstacles;
mod planted;
mod properties;
mod queries;
mod restarts;
mod rewinding;
mod scale;
mod script;
