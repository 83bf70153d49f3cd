//! The clients' pages: pick a time, hold it, confirm it, and later change or cancel it by a link.
//!
//! Nothing here shows another client, and no request from here moves one.

mod appointment;
mod change;
mod hold;
mod picker;
mod ticket;

use std::sync::Arc;

use axum::Router;
use axum::routing::{get, post};

pub use self::appointment::link;
use crate::clinic::Clinic;

pub fn routes() -> Router<Arc<Clinic>> {
    Router::new()
        .route("/", get(hold::choose).post(hold::take))
        .route("/holds/{id}", get(hold::show).post(hold::confirm))
        .route("/holds/{id}/release", post(hold::release))
        .route("/appointments/{id}", get(appointment::show))
        .route("/appointments/{id}/calendar.ics", get(appointment::calendar_file))
        .route("/appointments/{id}/times", get(change::choose))
        .route("/appointments/{id}/move", get(change::propose).post(change::propose))
        .route("/appointments/{id}/cancel", get(appointment::ask).post(appointment::cancel))
        .route("/cancelled", get(appointment::cancelled))
}
