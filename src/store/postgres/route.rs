//! The way to a server: which hosts to try, and with what encryption and password.

use std::io;

use tokio_postgres::config::TargetSessionAttrs;

use super::address::Address;
use super::connection::Connection;
use super::fault::Fault;
use super::handshake::Encryptor;
use super::passwords;
use crate::Error;

pub(super) struct Route {
    pub address: Address,
    /// Names the schedule in errors.
    pub location: String,
    encryptor: Encryptor,
}

impl Route {
    pub fn new(address: &Address, will_write: bool) -> Result<Route, Error> {
        let mut address = address.clone();
        let usual =
            if will_write { TargetSessionAttrs::ReadWrite } else { TargetSessionAttrs::Any };
        address.config.target_session_attrs(address.target.unwrap_or(usual));
        address.tls.check()?;
        let encryptor = Encryptor::new(address.tls.clone());
        Ok(Route { location: address.to_string(), encryptor, address })
    }

    /// Whether it never leads to a standby.
    pub fn is_to_primary(&self) -> bool {
        self.address.config.get_target_session_attrs() == TargetSessionAttrs::ReadWrite
    }

    /// Tries each host, in each way that `sslmode` allows.
    pub fn connect(&self) -> Result<Connection, Fault> {
        let Address { tls, timeouts, .. } = &self.address;
        let mut faults = Vec::new();
        for (host, port) in self.address.servers() {
            let mut config = self.address.config.clone();
            config.host(host).port(port);
            // A name may stand for several addresses, of which the first never answers.
            config.connect_timeout(timeouts.connect / 2);
            // A password file that cannot be used matters only if the server asks for a password.
            let mut unusable_file = None;
            if config.get_password().is_none_or(<[u8]>::is_empty) {
                match passwords::look_up(&self.address, host, port) {
                    Ok(Some(password)) => _ = config.password(password),
                    Ok(None) => {}
                    Err(error) => unusable_file = Some(error),
                }
            }
            for &mode in tls.attempts(host) {
                match Connection::open(config.ssl_mode(mode), &self.encryptor, &self.address) {
                    Ok(connection) => return Ok(connection),
                    Err(fault) if fault.is_missing_password() => {
                        faults.push(unusable_file.take().map_or(fault, Fault::Found));
                    }
                    Err(fault) => faults.push(fault),
                }
                if !faults.last().is_some_and(Fault::may_be_about_encryption) {
                    break;
                }
            }
        }
        // What a server said tells more than that another could not be reached.
        let telling = faults.into_iter().min_by_key(|fault| matches!(fault, Fault::Lost(_)));
        Err(telling.unwrap_or_else(|| io::Error::other("there is no host").into()))
    }
}
