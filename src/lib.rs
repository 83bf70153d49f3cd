//! An embedded scheduling database.

mod error;
mod model;
mod policy;
mod store;

pub use error::Error;
pub use model::*;
