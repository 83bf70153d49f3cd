//! Puts the desk's page together.

use std::sync::Arc;

use axum::extract::rejection::QueryRejection;
use axum::extract::{FromRequestParts, Query};
use axum::http::request::Parts;
use axum::response::IntoResponse;
use jiff::civil::Date;
use maud::{Markup, html};
use serde::Deserialize;

use super::week::{self, Highlight, Rows};
use super::{calls, search};
use crate::clinic::Clinic;
use crate::web::{Address, Reply, layout};

/// What every handler of the desk needs. It is an extractor.
pub struct Desk {
    pub clinic: Arc<Clinic>,
    pub address: Address,
    pub view: View,
}

/// How the desk is looking at the diary, whatever the task.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct View {
    /// The day to show, instead of the one that the task is about.
    pub show: Option<Date>,
    pub rows: Rows,
    pub search: String,
}

pub async fn home(desk: Desk) -> Reply {
    desk.page("Front desk", html! {}, &Highlight::default())
}

impl Desk {
    pub fn page(&self, title: &str, panel: Markup, highlight: &Highlight) -> Reply {
        let header = html! {
            (layout::brand("/desk"))
            h1 { "Front desk" }
            form role="search" action="/desk/search" {
                input type="search" name="search" value=(self.view.search) required
                    aria-label="Find a client" placeholder="Find a client by name or phone";
            }
            a.button href="/desk/sick-day" { "Sick day" }
            a.button.primary href="/desk/new" { "New appointment" }
        };
        let main = html! {
            .task { (panel) }
            .lists {
                (calls::list(&self.clinic)?)
                (search::waiting_list(&self.clinic)?)
            }
            (week::draw(self, highlight)?)
        };
        Ok(layout::page(title, "/desk.css", header, main).into_response())
    }
}

/// The heading of a panel. It takes the focus, so that the keyboard goes on from there.
pub fn heading(title: &str, back_to: Option<Date>) -> Markup {
    let desk = Address::new("/desk");
    let back = back_to.map_or(desk.clone(), |day| desk.with("show", day));
    html! {
        .heading {
            h2 #task-title tabindex="-1" autofocus { bdi { (title) } }
            a.button #close href=(back) aria-label="Close" { "×" }
        }
    }
}

impl FromRequestParts<Arc<Clinic>> for Desk {
    type Rejection = QueryRejection;

    async fn from_request_parts(
        parts: &mut Parts,
        clinic: &Arc<Clinic>,
    ) -> Result<Desk, QueryRejection> {
        let Query(view) = Query::try_from_uri(&parts.uri)?;
        let Ok(address) = Address::from_request_parts(parts, clinic).await;
        Ok(Desk { clinic: clinic.clone(), address, view })
    }
}
