//! Builds links, most of which are the address of the page with one field changed.

use std::convert::Infallible;
use std::fmt;

use axum::extract::{FromRequestParts, OriginalUri};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect, Response};

/// A path and a query. As an extractor, it is those of the request.
#[derive(Clone)]
pub struct Address {
    path: String,
    fields: Vec<(String, String)>,
}

impl Address {
    pub fn new(path: impl Into<String>) -> Address {
        Address { path: path.into(), fields: Vec::new() }
    }

    /// The same query, at another path.
    pub fn at(&self, path: impl Into<String>) -> Address {
        Address { path: path.into(), fields: self.fields.clone() }
    }

    pub fn with(&self, name: &str, value: impl ToString) -> Address {
        let mut address = self.without(name);
        address.fields.push((name.into(), value.to_string()));
        address
    }

    pub fn without(&self, name: &str) -> Address {
        let mut address = self.clone();
        address.fields.retain(|(field, _)| field != name);
        address
    }

    pub fn redirect(&self) -> Response {
        Redirect::to(&self.to_string()).into_response()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut query = form_urlencoded::Serializer::new(String::new());
        match query.extend_pairs(&self.fields).finish().as_str() {
            "" => f.write_str(&self.path),
            query => write!(f, "{}?{query}", self.path),
        }
    }
}

impl<S: Sync> FromRequestParts<S> for Address {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Address, Infallible> {
        // A nested router takes its prefix off `parts.uri`.
        let uri = parts.extensions.get().map_or(&parts.uri, |OriginalUri(uri)| uri);
        let fields = form_urlencoded::parse(uri.query().unwrap_or("").as_bytes());
        Ok(Address { path: uri.path().into(), fields: fields.into_owned().collect() })
    }
}
