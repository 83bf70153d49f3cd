//! Keeps other sites away from the diary, and the clients' links away from other sites.

use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

/// The names under which the application is served.
const HOSTS: [&str; 2] = ["127.0.0.1", "localhost"];

/// No script runs but our own file. The week places its blocks with `style` attributes.
const POLICY: &str = "default-src 'self'; style-src-attr 'unsafe-inline'; form-action 'self'; \
    base-uri 'none'; frame-ancestors 'none'";

/// Any site that is open in the same browser can post a form to this port, frame its pages, or
/// point a name of its own at it. None of that may work.
pub async fn same_origin(request: Request, next: Next) -> Response {
    let headers = request.headers();
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or("");
    let host = text(header::HOST);
    let is_our_name = host.split(':').next().is_some_and(|name| HOSTS.contains(&name));
    let is_our_form = text(header::ORIGIN).split_once("://").is_some_and(|(_, from)| from == host);
    if !(is_our_name && (request.method().is_safe() || is_our_form)) {
        return (StatusCode::FORBIDDEN, "This request came from another site.").into_response();
    }
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (headers, next.run(request).await).into_response()
}
