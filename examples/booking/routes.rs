//! What the browser can ask for. `GET` changes nothing, and `POST` comes only from our own pages.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Form, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use maud::Markup;
use reslot::{Error, Refusal, Seq};

use crate::clinic::Clinic;
use crate::diary::{self, Highlight};
use crate::form::Fields;
use crate::{notices, panels};

type Handler = fn(&Clinic, &Fields) -> Result<Response, Error>;

pub fn router(clinic: Clinic) -> Router {
    let blocking = |handler: Handler| move |clinic, fields| run(handler, clinic, fields);
    Router::new()
        .route("/", get(blocking(home)))
        .route("/preview", get(blocking(preview)))
        .route("/confirm", post(blocking(confirm)))
        .route("/done", get(blocking(done)))
        .route("/notified", post(blocking(notified)))
        .layer(middleware::from_fn(same_origin))
        .with_state(Arc::new(clinic))
}

fn home(clinic: &Clinic, fields: &Fields) -> Result<Response, Error> {
    if !fields.get("day").is_empty() {
        clinic.hours(fields.day()?)?;
    }
    page(StatusCode::OK, clinic, fields, panels::booking(clinic, fields), Highlight::default())
}

/// Shows what a request would do, and hands out the retry key under which to confirm it.
fn preview(clinic: &Clinic, fields: &Fields) -> Result<Response, Error> {
    let fields = &fields.clone().with("key", format!("{:032x}", fastrand::u128(..)));
    let request = fields.request(clinic)?;
    match clinic.database.preview(request.clone())? {
        Ok(receipt) => {
            let notices = notices::of(&clinic.database, &receipt)?;
            let panel = panels::preview(clinic, fields, &receipt, &notices);
            let highlight = Highlight::preview(request, receipt, notices);
            page(StatusCode::OK, clinic, fields, panel, highlight)
        }
        Err(refusal) => refused(clinic, fields, &refusal),
    }
}

/// A double click sends the same key twice. Both get the one receipt, and so the same page.
fn confirm(clinic: &Clinic, fields: &Fields) -> Result<Response, Error> {
    match clinic.database.submit(fields.request(clinic)?)? {
        Ok(receipt) => Ok(redirect(clinic, fields, &format!("/done?seq={}&", receipt.seq))),
        Err(refusal) => refused(clinic, fields, &refusal),
    }
}

/// Shows the committed receipt, which differs from the preview if somebody else got in first.
fn done(clinic: &Clinic, fields: &Fields) -> Result<Response, Error> {
    let seq = fields.seq()?;
    let receipt = clinic.database.changes(seq.0.saturating_sub(1), 1)?.pop();
    let receipt = receipt.filter(|receipt| receipt.seq == seq).ok_or_else(|| unknown(seq))?;
    let notices = notices::of(&clinic.database, &receipt)?;
    let panel = panels::done(clinic, fields, &receipt, &notices)?;
    page(StatusCode::OK, clinic, fields, panel, Highlight::done(receipt, notices))
}

fn notified(clinic: &Clinic, fields: &Fields) -> Result<Response, Error> {
    let seq = fields.seq()?;
    if seq > clinic.database.read(|schedule| schedule.seq())? {
        return Err(unknown(seq));
    }
    Ok(match clinic.bookmark.save(seq) {
        Ok(()) => redirect(clinic, fields, "/?"),
        Err(error) => fault(error),
    })
}

fn refused(clinic: &Clinic, fields: &Fields, refusal: &Refusal) -> Result<Response, Error> {
    let panel = panels::refusal(clinic, fields, refusal)?;
    page(StatusCode::CONFLICT, clinic, fields, panel, Highlight::default())
}

fn unknown(seq: Seq) -> Error {
    Error::Invalid(format!("there is no change number {seq}"))
}

fn redirect(clinic: &Clinic, fields: &Fields, path: &str) -> Response {
    Redirect::to(&format!("{path}day={}", fields.day_shown(clinic))).into_response()
}

fn page(
    status: StatusCode,
    clinic: &Clinic,
    fields: &Fields,
    panel: Markup,
    highlight: Highlight,
) -> Result<Response, Error> {
    let week = diary::week(clinic, fields.day_shown(clinic), &highlight)?;
    Ok((status, Html(panels::page(clinic, fields, week, panel)?.into_string())).into_response())
}

fn fault(error: impl ToString) -> Response {
    (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response()
}

/// Every call to the database may wait for the disk, so handlers run off the async threads.
async fn run(handler: Handler, clinic: State<Arc<Clinic>>, fields: Form<Fields>) -> Response {
    let respond = move || match handler(&clinic, &fields) {
        Err(Error::Invalid(why)) => {
            let panel = panels::mistake(&clinic, &fields, &why);
            page(StatusCode::BAD_REQUEST, &clinic, &fields, panel, Highlight::default())
        }
        other => other,
    };
    match tokio::task::spawn_blocking(respond).await {
        Ok(response) => response.unwrap_or_else(fault),
        Err(panic) => fault(panic),
    }
}

/// Any site open in the same browser can post a form to this port, frame its pages, or point a
/// name of its own at it. None of that may reach the diary.
async fn same_origin(request: Request, next: Next) -> Response {
    let headers = request.headers();
    let text = |name| headers.get(name).and_then(|it| it.to_str().ok()).unwrap_or("");
    let host = text(header::HOST);
    let is_local = matches!(host.split(':').next(), Some("127.0.0.1" | "localhost"));
    let is_ours = request.method().is_safe() || text(header::ORIGIN) == format!("http://{host}");
    if !(is_local && is_ours) {
        return (StatusCode::FORBIDDEN, "This request came from another site.").into_response();
    }
    let policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
    ([(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(policy))], next.run(request).await)
        .into_response()
}
