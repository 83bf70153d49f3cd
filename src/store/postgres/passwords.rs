//! libpq's password file, which is read for each connection so that a password can be rotated
//! while a handle is open.
//!
//! Each line is `host:port:database:user:password`. Any of the first four fields may be `*`, a
//! backslash escapes the next character, and the first line that matches counts.

use std::path::Path;
use std::{env, fs, io};

use super::address::Address;
use crate::Error;

/// Where builds of libpq keep their socket by default. A line for `localhost` matches these.
const USUAL_SOCKET_DIRECTORIES: [&str; 2] = ["/var/run/postgresql", "/tmp"];

/// The password that the file has for this server, if there is such a file and such a line.
pub(super) fn look_up(address: &Address, host: &str, port: u16) -> Result<Option<String>, Error> {
    let usual = || Some(env::home_dir()?.join(".pgpass")).filter(|path| path.exists());
    let Some(path) = address.password_file.clone().or_else(usual) else { return Ok(None) };
    let text = read_private(&path).map_err(|cause| Error::io(&path, cause))?;

    let system_user = env::var("USER").unwrap_or_default();
    let user = address.config.get_user().unwrap_or(&system_user);
    let database = address.config.get_dbname().unwrap_or(user);
    let host = if USUAL_SOCKET_DIRECTORIES.contains(&host) { "localhost" } else { host };
    Ok(find(&text, [host, &port.to_string(), database, user]))
}

/// Reads the file, unless libpq would refuse to.
fn read_private(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    // Opening a pipe could wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("the password file is not a regular file"));
    }
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o077 != 0 {
        return Err(io::Error::other(
            "the password file is not used, because others have access to it; give it mode 0600",
        ));
    }
    fs::read_to_string(path)
}

/// The password in the first line that matches the `wanted` host, port, database and user.
fn find(text: &str, wanted: [&str; 4]) -> Option<String> {
    text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let mut rest = line;
        for value in wanted {
            rest = match rest.strip_prefix("*:") {
                Some(after_wildcard) => after_wildcard,
                None => match split_field(rest) {
                    (field, Some(after_field)) if field == value => after_field,
                    _ => return None,
                },
            };
        }
        Some(split_field(rest).0)
    })
}

/// The first field of `text` without its escapes, and what follows its colon if it has one.
fn split_field(text: &str) -> (String, Option<&str>) {
    let mut field = String::new();
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            ':' => return (field, Some(characters.as_str())),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            _ => field.push(character),
        }
    }
    (field, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_that_matches_gives_the_password() {
        let text = "#db:5432:shop:app:commented\ndb:5432:shop\ndb:5432:shop:\\*:star\n\
            \\:\\:1:*:*:app:a\\:b\\\\c:ignored\r\ndb:*:shop:app:first\n*:*:*:app:last\n";
        for (wanted, password) in [
            (["db", "5432", "shop", "app"], Some("first")),
            (["db", "5432", "shop", "*"], Some("star")),
            (["::1", "1", "shop", "app"], Some("a:b\\c")),
            (["other", "5432", "shop", "app"], Some("last")),
            (["db", "5432", "shop", "guest"], None),
        ] {
            assert_eq!(find(text, wanted).as_deref(), password, "{wanted:?}");
        }
    }
}
