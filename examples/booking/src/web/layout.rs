//! The frame of every page, and the pieces that several pages use.
//!
//! maud escapes whatever is spliced into a template, so what users type stays text.
//!
//! An element with an `id` and `data-live` is kept up to date by `live.js`. It is replaced when its
//! content changes or, if `data-live` has a value, when that does.

use maud::{DOCTYPE, Markup, html};

use crate::clinic::{NAME, Person};

pub fn page(title: &str, stylesheet: &str, header: Markup, main: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · " (NAME) }
                link rel="icon" href="/icon.svg";
                link rel="stylesheet" href="/common.css";
                link rel="stylesheet" href=(stylesheet);
                script type="module" src="/live.js" {}
            }
            body {
                header { (header) }
                p #offline .alert role="status" hidden { "Reconnecting. This page may be out of date." }
                main { (main) }
            }
        }
    }
}

pub fn client_page(title: &str, main: Markup) -> Markup {
    let header = html! { (brand("/")) a href="/desk" { "Front desk" } };
    page(title, "/client.css", header, main)
}

pub fn brand(home: &str) -> Markup {
    html! { a.brand href=(home) { img src="/icon.svg" alt="" width="28" height="28"; (NAME) } }
}

/// Says what went wrong, if anything did. It takes the focus, so that it is seen and read out.
pub fn alert(message: Option<&str>) -> Markup {
    html! { @if let Some(message) = message { p.alert role="alert" tabindex="-1" autofocus { (message) } } }
}

/// `autocomplete` says whether the person is the one at the keyboard.
pub fn person_fields(person: &Person, autocomplete: bool) -> Markup {
    let hint = |kind| if autocomplete { kind } else { "off" };
    html! {
        label {
            "Name"
            input name="name" value=(person.name) required autocomplete=(hint("name"))
                maxlength=(Person::NAME_CHARACTERS);
        }
        label {
            "Phone"
            input name="phone" value=(person.phone) required autocomplete=(hint("tel")) type="tel"
                maxlength=(Person::PHONE_CHARACTERS);
        }
    }
}
