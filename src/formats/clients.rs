//! Notices the names of clients that probably do not mean what their writer thinks.
//!
//! Clients are compared byte for byte, and nobody is registered, so a misread name causes no error.
//! It only keeps two people apart who could come together, or lets one person be in two places.

use std::collections::HashMap;

use unicode_normalization::is_nfc;

use super::Warning;
use crate::model::Client;

/// The first example of each kind of doubtful name in a file.
#[derive(Default)]
pub(super) struct DoubtfulClients {
    surname_first: Option<String>,
    /// For each possible surname, the first given name that followed it.
    given_names: HashMap<String, String>,
    stray_space: Option<Client>,
    decomposed: Option<Client>,
}

impl DoubtfulClients {
    /// Looks at the text of a `clients` field, and at the `clients` that were read from it.
    pub fn inspect(&mut self, text: &str, clients: &[Client]) {
        // A list in brackets says exactly where each name ends.
        if self.surname_first.is_none() && clients.len() > 1 && !text.starts_with('[') {
            let mut parts = text.split([';', '|']).map(str::trim);
            self.surname_first = parts.find(|part| self.is_surname_first(part)).map(Into::into);
        }
        for client in clients {
            let name = client.as_str();
            if self.stray_space.is_none() && has_stray_space(name) {
                self.stray_space = Some(client.clone());
            }
            if self.decomposed.is_none() && !name.is_ascii() && !is_nfc(name) {
                self.decomposed = Some(client.clone());
            }
        }
    }

    /// Whether `text` is probably one person. `Berg, Tom` is. But `Berg,Tom` and `van Berg, Tom A`
    /// look like the lists `Pat,Sam` and `Pat Lee, Sam Roe`, so they count only once the surname
    /// has come with another given name. That is also when two people begin to share a client.
    fn is_surname_first(&mut self, text: &str) -> bool {
        let Some((surname, given)) = text.split_once(',') else { return false };
        if !is_name(surname) || !is_name(given) {
            return false;
        }
        let has_space = given.starts_with(' ');
        let (surname, given) = (surname.trim(), given.trim());
        let are_full_names = surname.contains(' ') && given.contains(' ');
        has_space && !are_full_names
            || self.given_names.entry(surname.into()).or_insert_with(|| given.into()) != given
    }

    pub fn warnings(self) -> impl Iterator<Item = Warning> {
        let warnings = [
            self.surname_first.map(Warning::SplitClient),
            self.stray_space.map(Warning::ClientWithStraySpace),
            self.decomposed.map(Warning::DecomposedClient),
        ];
        warnings.into_iter().flatten()
    }
}

/// Whether `text` is written like a person's name, and unlike the handles `pat` and `T1`.
fn is_name(text: &str) -> bool {
    text.contains(char::is_uppercase) && !text.contains(|it: char| it == ',' || it.is_numeric())
}

/// Whether `name` has a space at an end, two in a row, or one that is not the ordinary space.
fn has_stray_space(name: &str) -> bool {
    // The ideographic space is the ordinary one in Chinese and Japanese names.
    let is_unusual = |it: char| {
        it.is_whitespace() && !matches!(it, ' ' | '\u{3000}')
            || matches!(it, '\u{200b}' | '\u{feff}')
    };
    name.trim().len() < name.len() || name.contains("  ") || name.contains(is_unusual)
}
