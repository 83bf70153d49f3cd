//! The web server, and what the clients' pages and the desk's have in common.

mod address;
mod guard;
pub mod layout;
mod live;
mod problem;
mod proposal;

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::{MethodRouter, get};
use tokio::runtime::Handle;

pub use self::address::Address;
pub use self::problem::Problem;
pub use self::proposal::{Proposal, Stage};
use crate::clinic::Clinic;
use crate::{client, desk};

/// What a handler returns.
pub type Reply = Result<Response, Problem>;

pub fn router(clinic: Clinic) -> Result<Router, reslot::Error> {
    let commits = live::route(clinic.database.clone())?;
    Ok(Router::new()
        .merge(client::routes())
        // Everything that names other clients is under this path. A login belongs here.
        .nest("/desk", desk::routes())
        .layer(middleware::from_fn(on_blocking_thread))
        .route("/commits", commits)
        .route("/live.js", asset("text/javascript", include_str!("../../assets/live.js")))
        .route("/common.css", asset("text/css", include_str!("../../assets/common.css")))
        .route("/client.css", asset("text/css", include_str!("../../assets/client.css")))
        .route("/desk.css", asset("text/css", include_str!("../../assets/desk.css")))
        .route("/icon.svg", asset("image/svg+xml", include_str!("../../assets/icon.svg")))
        .fallback(async || Problem::not_found("There is no such page."))
        .layer(middleware::map_response(problem::as_page))
        .layer(middleware::from_fn(guard::same_origin))
        .with_state(Arc::new(clinic)))
}

/// Any call to the database may wait for the disk, which an async thread must never do. So each
/// handler gets a thread that may block, and can then call the database directly.
async fn on_blocking_thread(request: Request, next: Next) -> Reply {
    let handle = move || Handle::current().block_on(next.run(request));
    Ok(tokio::task::spawn_blocking(handle).await?)
}

fn asset(kind: &'static str, text: &'static str) -> MethodRouter<Arc<Clinic>> {
    get(async move || ([(CONTENT_TYPE, format!("{kind}; charset=utf-8"))], text))
}
