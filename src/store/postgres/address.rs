//! A `postgres://` URL, taken apart.
//!
//! A password with a stray `/`, `?` or `@` in it spills into the other parts of a URL. So the
//! reading is strict, no complaint quotes the text, and only a URL that was understood whole is
//! ever shown, without its user, password and connection parameters.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use tokio_postgres::Config;
use tokio_postgres::config::{ChannelBinding, TargetSessionAttrs};

use super::environment;
use super::tls::{Mode, Tls};
use crate::Error;
use crate::model::limits;

const DEFAULT_SCHEDULE: &str = "default";
const DEFAULT_PORT: u16 = 5432;
const LONGEST_TIMEOUT_SECONDS: f64 = 86_400.0;

const PARAMETERS: &str = "schedule, schema, host, port, dbname, user, password, passfile, \
    sslmode, sslrootcert, sslcert, sslkey, channel_binding, target_session_attrs, \
    application_name, options, prepared_statements, connect_timeout, io_timeout, \
    reconnect_timeout, turn_timeout";

/// What has a meaning in a URL, and is escaped when one is shown.
const RESERVED: &AsciiSet =
    &CONTROLS.add(b' ').add(b'%').add(b'&').add(b'/').add(b'=').add(b'?').add(b'@');

/// Where a schedule is, and how to connect. It has no `Debug`, because it holds the password.
#[derive(Clone)]
pub(crate) struct Address {
    pub(super) schedule: String,
    schema: Option<String>,
    hosts: Vec<String>,
    /// One for each host, or one for all.
    ports: Vec<u16>,
    pub(super) password_file: Option<PathBuf>,
    pub(super) preparation: Preparation,
    pub(super) target: Option<TargetSessionAttrs>,
    pub(super) tls: Tls,
    pub(super) timeouts: Timeouts,
    /// All the rest.
    pub(super) config: Config,
}

#[derive(Clone, Copy)]
pub(super) struct Timeouts {
    /// For reaching one host and logging in.
    pub connect: Duration,
    /// For the server's next word.
    pub io: Duration,
    /// For a server that has gone away to come back.
    pub reconnect: Duration,
    /// For an instance that has the turn to use it.
    pub turn: Duration,
}

/// Whether the statements that run often are prepared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Preparation {
    Always,
    Never,
    /// Only on a connection that leads straight to PostgreSQL. A pooler may send each transaction
    /// to another session, where a statement's name is unknown or stands for another statement.
    IfDirect,
}

type Parsed<T> = Result<T, String>;

impl Address {
    pub fn parse(url: &str) -> Result<Address, Error> {
        Address::read(url.trim())
            .map_err(|why| Error::Invalid(format!("the PostgreSQL URL cannot be used: {why}")))
    }

    /// The hosts with their ports, in the order in which they are tried.
    pub(super) fn servers(&self) -> impl Iterator<Item = (&str, u16)> {
        self.hosts.iter().map(String::as_str).zip(self.ports.iter().copied().cycle())
    }

    /// Where to look for the tables, unless that is left to the defaults of the role. A pooler
    /// may drop `options` on the way to the server, so they are read here too.
    pub(super) fn search_path(&self) -> Option<String> {
        let quoted = self.schema.as_ref().map(|name| format!("\"{}\"", name.replace('"', "\"\"")));
        quoted.or_else(|| search_path(self.config.get_options()?))
    }

    fn blank() -> Address {
        let seconds = Duration::from_secs;
        let mut config = Config::new();
        config.application_name("reslot").keepalives_idle(seconds(60));
        Address {
            schedule: DEFAULT_SCHEDULE.into(),
            schema: None,
            hosts: Vec::new(),
            ports: vec![DEFAULT_PORT],
            password_file: None,
            preparation: Preparation::IfDirect,
            target: None,
            tls: Tls::default(),
            timeouts: Timeouts {
                connect: seconds(10),
                io: seconds(30),
                reconnect: seconds(30),
                turn: seconds(5),
            },
            config,
        }
    }

    fn read(url: &str) -> Parsed<Address> {
        let is_ours =
            |scheme: &str| matches!(&*scheme.to_ascii_lowercase(), "postgres" | "postgresql");
        let (_, rest) = (url.split_once("://").filter(|(scheme, _)| is_ours(scheme)))
            .ok_or("it must begin with postgres:// or postgresql://")?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (login, hosts) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        if database.contains(['@', '=', ':', '/']) {
            return Err(misplaced("the name of the database"));
        }
        let parts = [("user", user), ("password", password), ("dbname", database)];
        let parts = parts.into_iter().filter(|(_, value)| !value.is_empty()).map(Ok);
        let parameters = (query.split('&').filter(|pair| !pair.is_empty()))
            .map(|pair| pair.split_once('=').ok_or_else(|| misplaced("a parameter")));
        let (mut address, mut given) = (Address::blank(), Vec::new());
        if !hosts.is_empty() {
            let servers = hosts.split(',').map(host_and_port);
            let (hosts, ports): (_, Vec<_>) = servers.collect::<Parsed<_>>()?;
            address.hosts = hosts;
            given.push("host".into());
            if ports.iter().any(Option::is_some) {
                address.ports = ports.iter().map(|port| port.unwrap_or(DEFAULT_PORT)).collect();
                given.push("port".into());
            }
        }
        for pair in parts.chain(parameters) {
            let (name, value) = pair?;
            let name = decode(name)?;
            if value.contains('=') && !matches!(name.as_str(), "password" | "options") {
                return Err(misplaced("a parameter"));
            }
            address.set(&name, decode(value)?)?;
            given.push(name);
        }
        environment::supply(&given, |name, value| address.set(name, value))?;
        match (address.hosts.len(), address.ports.len()) {
            (0, _) => Err("it names no host".into()),
            (hosts, ports) if ports == 1 || ports == hosts => Ok(address),
            _ => Err("there must be one port, or one for each host".into()),
        }
    }

    fn set(&mut self, name: &str, value: String) -> Parsed<()> {
        let config = &mut self.config;
        match name {
            "password" => _ = config.password(value),
            "options" => _ = config.options(value),
            // The server would repeat such a name, and the password in it.
            "user" if value.contains(':') => return Err(misplaced("the user")),
            "user" => _ = config.user(value),
            "dbname" => _ = config.dbname(value),
            "application_name" => _ = config.application_name(value),
            "channel_binding" => _ = config.channel_binding(channel_binding(&value)?),
            "target_session_attrs" => self.target = Some(target(&value)?),
            "schedule" if (1..=limits::NAME_BYTES).contains(&value.len()) => self.schedule = value,
            "schedule" => {
                return Err(format!("a schedule's name has 1 to {} bytes", limits::NAME_BYTES));
            }
            "schema" => self.schema = Some(value),
            "host" => self.hosts = value.split(',').map(host).collect::<Parsed<_>>()?,
            "port" => {
                let port_or_default =
                    |text: &str| if text.is_empty() { Ok(DEFAULT_PORT) } else { port(text) };
                self.ports = value.split(',').map(port_or_default).collect::<Parsed<_>>()?;
            }
            "passfile" => self.password_file = file(value),
            "prepared_statements" => self.preparation = preparation(&value)?,
            "sslmode" => self.tls.mode = Some(Mode::parse(&value)?),
            "sslrootcert" => self.tls.roots = file(value),
            "sslcert" => self.tls.certificate = file(value),
            "sslkey" => self.tls.key = file(value),
            // To libpq this means no limit.
            "connect_timeout" if value == "0" => {
                self.timeouts.connect = Duration::from_secs_f64(LONGEST_TIMEOUT_SECONDS);
            }
            "connect_timeout" => self.timeouts.connect = seconds(name, &value)?,
            "io_timeout" => self.timeouts.io = seconds(name, &value)?,
            "reconnect_timeout" => self.timeouts.reconnect = seconds(name, &value)?,
            "turn_timeout" => self.timeouts.turn = seconds(name, &value)?,
            _ => return Err(format!("it has a parameter that is not one of {PARAMETERS}")),
        }
        Ok(())
    }
}

fn misplaced(part: &str) -> String {
    format!("{part} is malformed; in a name or password, write / ? @ & = as %2F %3F %40 %26 %3D")
}

fn decode(text: &str) -> Parsed<String> {
    let decoded = percent_decode_str(text).decode_utf8().ok().filter(|it| !it.contains('\0'));
    Ok(decoded.ok_or("a percent escape in it does not stand for text")?.into_owned())
}

fn host_and_port(text: &str) -> Parsed<(String, Option<u16>)> {
    let (name, number) = match text.rsplit_once(':') {
        Some((name, number)) if !text.ends_with(']') => (name, Some(port(number)?)),
        _ => (text, None),
    };
    let name = name.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(name);
    Ok((host(&decode(name)?)?, number))
}

/// A name, an IP address, or the directory of a Unix socket.
fn host(text: &str) -> Parsed<String> {
    let is_name =
        !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-._".contains(c));
    if is_name || text.starts_with('/') || text.parse::<std::net::Ipv6Addr>().is_ok() {
        return Ok(text.into());
    }
    Err(misplaced("the host"))
}

fn port(text: &str) -> Parsed<u16> {
    text.parse().map_err(|_| misplaced("the port"))
}

/// The last `search_path` among `options`, which spaces separate unless a backslash escapes them.
fn search_path(options: &str) -> Option<String> {
    let (mut words, mut characters) = (vec![String::new()], options.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' => words.last_mut()?.extend(characters.next()),
            _ if character.is_ascii_whitespace() => words.push(String::new()),
            _ => words.last_mut()?.push(character),
        }
    }
    words.iter().rev().find_map(|word| {
        let (name, value) = word.split_once('=')?;
        let name = name.strip_prefix("-c").or_else(|| name.strip_prefix("--")).unwrap_or(name);
        name.replace('-', "_").eq_ignore_ascii_case("search_path").then(|| value.into())
    })
}

fn seconds(name: &str, text: &str) -> Parsed<Duration> {
    let seconds = text.parse().ok().filter(|it| (0.001..=LONGEST_TIMEOUT_SECONDS).contains(it));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("{name} is in seconds, from 0.001 to {LONGEST_TIMEOUT_SECONDS}"))
}

/// As in libpq, an empty path stands for the default.
fn file(path: String) -> Option<PathBuf> {
    (!path.is_empty()).then(|| path.into())
}

fn preparation(text: &str) -> Parsed<Preparation> {
    match text {
        "auto" => Ok(Preparation::IfDirect),
        "on" => Ok(Preparation::Always),
        "off" => Ok(Preparation::Never),
        _ => Err("prepared_statements is auto, on or off".into()),
    }
}

fn channel_binding(text: &str) -> Parsed<ChannelBinding> {
    match text {
        "disable" => Ok(ChannelBinding::Disable),
        "prefer" => Ok(ChannelBinding::Prefer),
        "require" => Ok(ChannelBinding::Require),
        _ => Err("channel_binding is one of disable, prefer, require".into()),
    }
}

fn target(text: &str) -> Parsed<TargetSessionAttrs> {
    match text {
        "any" => Ok(TargetSessionAttrs::Any),
        "read-write" | "primary" => Ok(TargetSessionAttrs::ReadWrite),
        "read-only" | "standby" => Ok(TargetSessionAttrs::ReadOnly),
        _ => {
            Err("target_session_attrs is one of any, read-write, read-only, primary, standby"
                .into())
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |text| utf8_percent_encode(text, RESERVED);
        for (index, (host, port)) in self.servers().enumerate() {
            let before = if index == 0 { "postgres://" } else { "," };
            let (open, close) = if host.contains(':') { ("[", "]") } else { ("", "") };
            write!(f, "{before}{open}{}{close}:{port}", escape(host))?;
        }
        let database = self.config.get_dbname().unwrap_or_default();
        write!(f, "/{}?schedule={}", escape(database), escape(&self.schedule))
    }
}
