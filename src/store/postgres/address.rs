//! A `postgres://` URL, taken apart.
//!
//! A password with a stray `/`, `?` or `@` in it spills into the other parts of a URL. So the
//! reading is strict, no complaint quotes the text, and only a URL that was understood whole is
//! ever shown, without its user, password and connection parameters.

use std::fmt;
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use tokio_postgres::Config;
use tokio_postgres::config::{ChannelBinding, TargetSessionAttrs};

use super::tls::{Mode, Tls};
use crate::Error;
use crate::model::limits;

const DEFAULT_SCHEDULE: &str = "default";
const DEFAULT_PORT: u16 = 5432;
const LONGEST_TIMEOUT_SECONDS: f64 = 86_400.0;

const PARAMETERS: &str = "schedule, host, port, dbname, user, password, sslmode, sslrootcert, \
    sslcert, sslkey, channel_binding, target_session_attrs, application_name, options, \
    connect_timeout, io_timeout, reconnect_timeout, turn_timeout";

/// What has a meaning in a URL, and is escaped when one is shown.
const RESERVED: &AsciiSet =
    &CONTROLS.add(b' ').add(b'%').add(b'&').add(b'/').add(b'=').add(b'?').add(b'@');

/// Where a schedule is, and how to connect. It has no `Debug`, because it holds the password.
#[derive(Clone)]
pub(crate) struct Address {
    pub(super) schedule: String,
    /// Tried in order.
    pub(super) hosts: Vec<(String, Option<u16>)>,
    /// For the hosts that name none.
    pub(super) port: u16,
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

type Parsed<T> = Result<T, String>;

impl Address {
    pub fn parse(url: &str) -> Result<Address, Error> {
        Address::read(url.trim())
            .map_err(|why| Error::Invalid(format!("the PostgreSQL URL cannot be used: {why}")))
    }

    fn blank() -> Address {
        let seconds = Duration::from_secs;
        let mut config = Config::new();
        config.application_name("reslot").keepalives_idle(seconds(60));
        Address {
            schedule: DEFAULT_SCHEDULE.into(),
            hosts: Vec::new(),
            port: DEFAULT_PORT,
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
        let mut address = Address::blank();
        for (name, value) in [("user", user), ("password", password), ("dbname", database)] {
            if !value.is_empty() {
                address.set(name, value)?;
            }
        }
        if !hosts.is_empty() {
            address.hosts = hosts.split(',').map(host_and_port).collect::<Parsed<_>>()?;
        }
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').ok_or_else(|| misplaced("a parameter"))?;
            address.set(&decode(name)?, value)?;
        }
        if address.hosts.is_empty() {
            return Err("it names no host".into());
        }
        Ok(address)
    }

    fn set(&mut self, name: &str, encoded: &str) -> Parsed<()> {
        let value = decode(encoded)?;
        let config = &mut self.config;
        match name {
            "password" => _ = config.password(value),
            "options" => _ = config.options(value),
            _ if encoded.contains('=') => return Err(misplaced("a parameter")),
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
            "host" => {
                let hosts = value.split(',').map(|it| Ok((host(it)?, None)));
                self.port = self.hosts.first().and_then(|it| it.1).unwrap_or(self.port);
                self.hosts = hosts.collect::<Parsed<_>>()?;
            }
            "port" => {
                self.port = port(&value)?;
                self.hosts.iter_mut().for_each(|it| it.1 = None);
            }
            "sslmode" => self.tls.mode = Some(Mode::parse(&value)?),
            "sslrootcert" => self.tls.roots = Some(value.into()),
            "sslcert" => self.tls.certificate = Some(value.into()),
            "sslkey" => self.tls.key = Some(value.into()),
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

fn seconds(name: &str, text: &str) -> Parsed<Duration> {
    let seconds = text.parse().ok().filter(|it| (0.001..=LONGEST_TIMEOUT_SECONDS).contains(it));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("{name} is in seconds, from 0.001 to {LONGEST_TIMEOUT_SECONDS}"))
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
        "read-write" => Ok(TargetSessionAttrs::ReadWrite),
        "read-only" => Ok(TargetSessionAttrs::ReadOnly),
        _ => Err("target_session_attrs is one of any, read-write, read-only".into()),
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |text| utf8_percent_encode(text, RESERVED);
        for (index, (host, port)) in self.hosts.iter().enumerate() {
            let before = if index == 0 { "postgres://" } else { "," };
            let (open, close) = if host.contains(':') { ("[", "]") } else { ("", "") };
            write!(f, "{before}{open}{}{close}:{}", escape(host), port.unwrap_or(self.port))?;
        }
        let database = self.config.get_dbname().unwrap_or_default();
        write!(f, "/{}?schedule={}", escape(database), escape(&self.schedule))
    }
}
