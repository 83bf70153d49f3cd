//! Who an appointment is for.

use reslot::{Client, Error};
use serde::Deserialize;

/// The database knows a person as one [`Client`], such as `Jane Eyre, 555-0101`, and never lets two
/// of their appointments overlap. With a table of users, the client would be the user's id.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Person {
    pub name: String,
    pub phone: String,
}

impl Person {
    /// Together these stay within [`reslot::limits::NAME_BYTES`], in any script.
    pub const NAME_CHARACTERS: usize = 56;
    pub const PHONE_CHARACTERS: usize = 24;

    /// The person among an appointment's clients. A hold has none yet.
    pub fn among(clients: &[Client]) -> Option<Person> {
        let text = clients.first()?.as_str();
        let (name, phone) = text.rsplit_once(", ").unwrap_or((text, ""));
        Some(Person { name: name.into(), phone: phone.into() })
    }

    /// Checks what was typed, and makes a client of it.
    pub fn client(&self) -> Result<Client, Error> {
        let name = self.name.split_whitespace().collect::<Vec<_>>().join(" ");
        if !(1..=Person::NAME_CHARACTERS).contains(&name.chars().count()) {
            let most = Person::NAME_CHARACTERS;
            return Err(Error::Invalid(format!("Please give a name of up to {most} characters.")));
        }
        let phone = self.phone.trim();
        let is_allowed = |sign: char| sign.is_ascii_digit() || " +-()./".contains(sign);
        if !phone.chars().all(is_allowed)
            || digits(phone).len() < 5
            || phone.len() > Person::PHONE_CHARACTERS
        {
            return Err(Error::Invalid("Please give a phone number, such as 555-0123.".into()));
        }
        Ok(format!("{name}, {phone}").into())
    }

    /// Whether `text` is a part of the phone number, or each of its words a part of the name.
    pub fn matches(&self, text: &str) -> bool {
        let (name, number) = (self.name.to_lowercase(), digits(text));
        let is_number = !number.is_empty() && !text.contains(char::is_alphabetic);
        is_number && digits(&self.phone).contains(&number)
            || text.to_lowercase().split_whitespace().all(|word| name.contains(word))
    }
}

fn digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_digit).collect()
}
