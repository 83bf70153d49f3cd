//! Previews a change, and commits exactly that, exactly once.
//!
//! ```text
//! GET  /desk/close?doctor=…&day=…                  previews, and redirects to:
//! GET  /desk/close?doctor=…&day=…&key=…&expect=…   shows the preview, or that it is stale
//! POST /desk/close?doctor=…&day=…&key=…&expect=…   commits it, unless it is stale
//! ```
//!
//! `expect` is the preview's outcome: the database refuses the request if anybody would now end up
//! elsewhere. `key` is its retry key: a second click gets the receipt of the first. Both are in the
//! address, so the server remembers nothing, and a reload shows the same proposal.
//!
//! An outcome leaves out who is seated from the waiting list, so that alone can still change.

use axum::extract::{FromRequestParts, Query};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use reslot::{Database, Error, Receipt, Refusal, Request};
use serde::Deserialize;

use super::{Address, Problem};
use crate::clinic::Token;

pub struct Proposal {
    /// The retry key. It is new for each proposal, so a booking takes it as its id too.
    pub key: Token,
    expect: Option<String>,
    is_confirmed: bool,
    address: Address,
}

/// How far a proposal has got.
pub enum Stage {
    /// It is possible, and has this address from now on.
    Previewed(Address),
    /// It is not possible.
    Refused(Refusal),
    /// If it is confirmed now, this is what will happen.
    Open(Receipt),
    /// It would no longer happen as it was shown. This address previews it afresh.
    Stale(Address),
    /// It has been committed, by this click or an earlier one.
    Done(Receipt),
}

impl Stage {
    pub fn status(&self) -> StatusCode {
        match self {
            Stage::Refused(_) | Stage::Stale(_) => StatusCode::CONFLICT,
            _ => StatusCode::OK,
        }
    }
}

impl Proposal {
    /// Takes the next step. The same address must always give the same `request`, or else the
    /// database cannot recognise a retry.
    pub fn step(&self, database: &Database, request: Request) -> Result<Stage, Error> {
        let (key, address) = (&self.key, &self.address);
        let Some(outcome) = &self.expect else {
            return Ok(match database.preview(request)? {
                Ok(receipt) => {
                    Stage::Previewed(address.with("key", key).with("expect", receipt.outcome()))
                }
                Err(refusal) => Stage::Refused(refusal),
            });
        };
        let request = request.key(key).expect(outcome);
        let last_commit = database.read(|schedule| schedule.seq())?;
        let answer = if self.is_confirmed {
            database.submit(request)?
        } else {
            database.preview(request)?
        };
        Ok(match answer {
            // Even a preview gets the original receipt, if the key has been used.
            Ok(receipt) if self.is_confirmed || receipt.seq <= last_commit => Stage::Done(receipt),
            Ok(receipt) => Stage::Open(receipt),
            Err(_) => Stage::Stale(address.without("key").without("expect")),
        })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Proposal {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Proposal, Problem> {
        #[derive(Deserialize)]
        struct Fields {
            key: Option<Token>,
            expect: Option<String>,
        }
        let Query(Fields { key, expect }) = Query::try_from_uri(&parts.uri)
            .map_err(|rejection| Problem::bad_request(&rejection.body_text()))?;
        let is_confirmed = parts.method == Method::POST;
        let key = match (key, &expect) {
            (Some(key), Some(_)) => key,
            (None, None) if !is_confirmed => Token::random()?,
            _ => return Err(Problem::bad_request("A change must be previewed first.")),
        };
        let Ok(address) = Address::from_request_parts(parts, state).await;
        Ok(Proposal { key, expect, is_confirmed, address })
    }
}
