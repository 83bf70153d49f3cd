//! What the scheduler decides, through the public API.

mod properties;
