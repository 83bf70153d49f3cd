//! What the browser gets when a handler cannot go on.

use std::error::Error;

use axum::body::to_bytes;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use maud::html;

use super::layout;

pub struct Problem(StatusCode, String);

impl Problem {
    pub fn bad_request(why: &str) -> Problem {
        Problem(StatusCode::BAD_REQUEST, why.into())
    }

    pub fn not_found(why: &str) -> Problem {
        Problem(StatusCode::NOT_FOUND, why.into())
    }
}

/// Bad input is explained. A fault may name files or people, so it goes only to the log.
impl<E: Error + 'static> From<E> for Problem {
    fn from(error: E) -> Problem {
        if let Some(reslot::Error::Invalid(why)) = (&error as &dyn Error).downcast_ref() {
            return Problem::bad_request(why);
        }
        eprintln!("error: {error}");
        let advice = "Something went wrong on our side. It is safe to try again.";
        Problem(StatusCode::INTERNAL_SERVER_ERROR, advice.into())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, self.1).into_response()
    }
}

/// Makes a page of an error in plain text: a [`Problem`], or axum's complaint about a field.
pub async fn as_page(response: Response) -> Response {
    let (status, kind) = (response.status(), response.headers().get(header::CONTENT_TYPE));
    if !kind.is_some_and(|kind| kind.as_bytes().starts_with(b"text/plain")) {
        return response;
    }
    let why = to_bytes(response.into_body(), 4096).await.unwrap_or_default();
    let body = html! {
        section.card {
            h1 { "That did not work" }
            p { (String::from_utf8_lossy(&why)) }
            a.button href="/" { "Start again" }
        }
    };
    (status, layout::client_page("That did not work", body)).into_response()
}
