//! The front desk's page: the week, and beside it a panel for the task in hand.

mod appointment;
mod calls;
mod changes;
mod effect;
mod forms;
mod page;
mod search;
mod summary;
mod week;

use std::sync::Arc;

use axum::Router;
use axum::routing::{get, post};

use crate::clinic::Clinic;

pub fn routes() -> Router<Arc<Clinic>> {
    Router::new()
        .route("/", get(page::home))
        .route("/search", get(search::results))
        .route("/new", get(forms::new_appointment))
        .route("/sick-day", get(forms::sick_day))
        .route("/appointment", get(appointment::show))
        .route("/called", post(calls::mark_as_called))
        // Each of these previews a change on `GET`, and commits it on `POST`.
        .route("/book", get(changes::book).post(changes::book))
        .route("/reschedule", get(changes::reschedule).post(changes::reschedule))
        .route("/cancel", get(changes::cancel).post(changes::cancel))
        .route("/close", get(changes::close).post(changes::close))
        .route("/reopen", get(changes::reopen).post(changes::reopen))
        .route("/done/{seq}", get(changes::done))
}
