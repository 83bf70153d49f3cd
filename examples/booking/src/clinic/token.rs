//! Random text that nobody can guess, for retry keys and for the ids of appointments.

use std::fmt;

use reslot::{Id, Key};
use serde::Deserialize;

/// 128 bits from the operating system, in hexadecimal.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Token(String);

impl Token {
    pub fn random() -> Result<Token, getrandom::Error> {
        Ok(Token(format!("{:016x}{:016x}", getrandom::u64()?, getrandom::u64()?)))
    }
}

impl TryFrom<String> for Token {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Token, &'static str> {
        let is_token = text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_token.then_some(Token(text)).ok_or("a part is missing: expected 32 hexadecimal digits")
    }
}

impl AsRef<str> for Token {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<&Token> for Id {
    fn from(token: &Token) -> Id {
        token.as_ref().into()
    }
}

impl From<&Token> for Key {
    fn from(token: &Token) -> Key {
        token.as_ref().into()
    }
}
