//! What the bindings for Python and Node have in common. It is no public API.
//!
//! A binding turns its language's values into [`Value`]s, names them in [`Arguments`], and calls the
//! [`Handle`]. It gets back the library's [JSON forms](json) or a [`Fault`], and turns those into its
//! language's objects. Which call takes which arguments is known only here.
//!
//! No method of the handle panics, and any may block, except those that only build a request. The
//! [`Queries`] of a handle or of a [`View`] work in memory, and never wait.

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod arguments;
mod commits;
mod fault;
mod feed;
mod handle;
mod host;
mod opening;
mod process;
mod queries;
mod requests;
#[cfg(test)]
mod tests;
mod upkeep;
mod value;
mod view;

pub use arguments::Arguments;
pub use commits::{Mode, READ_FOR_A_TRANSACTION};
pub use fault::{Fault, guard};
pub use handle::{Handle, Interrupt, give_way};
pub use host::Host;
pub use opening::Opening;
pub use queries::Queries;
pub use reslot::formats::json;
pub use reslot::{self, Request};
pub use upkeep::salvage;
pub use value::Value;
pub use view::View;
