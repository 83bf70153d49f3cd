//! The TLS handshake, for which the certificate files are read anew each time.
//!
//! Nothing is read or set up until a server has agreed to encrypt, as in libpq. Setting up takes
//! tens of milliseconds, because native-tls always loads the system's certificates, so the result
//! is kept for as long as the files stay the same.

use std::convert::Infallible;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use native_tls::TlsConnector;
use postgres_native_tls::TlsStream;
use tokio_postgres::Socket;
use tokio_postgres::tls::{MakeTlsConnect, TlsConnect};

use super::tls::{Certificates, Tls};
use crate::Error;
use crate::sync::Mutex;

/// Encrypts the connections of one handle. Its clones share what was last read.
#[derive(Clone)]
pub(super) struct Encryptor {
    tls: Tls,
    last: Arc<Mutex<LastRead>>,
}

#[derive(Default)]
struct LastRead {
    certificates: Certificates,
    /// What was made of `certificates`.
    connector: Option<TlsConnector>,
}

impl Encryptor {
    pub fn new(tls: Tls) -> Encryptor {
        Encryptor { tls, last: Arc::default() }
    }

    /// A connector for the files as they are now.
    fn connector(&self) -> Result<TlsConnector, Error> {
        let mut last = self.last.lock();
        let certificates = self.tls.read_certificates(&last.certificates)?;
        let connector = match &last.connector {
            Some(connector) if certificates == last.certificates => connector.clone(),
            _ => self.tls.connector(&certificates)?,
        };
        *last = LastRead { certificates, connector: Some(connector.clone()) };
        Ok(connector)
    }
}

impl MakeTlsConnect<Socket> for Encryptor {
    type Stream = TlsStream<Socket>;
    type TlsConnect = Handshake;
    type Error = Infallible;

    fn make_tls_connect(&mut self, host: &str) -> Result<Handshake, Infallible> {
        Ok(Handshake { encryptor: self.clone(), host: host.into() })
    }
}

/// The handshake with one host. It runs only if that host agrees to encrypt.
pub(super) struct Handshake {
    encryptor: Encryptor,
    host: String,
}

impl TlsConnect<Socket> for Handshake {
    type Stream = TlsStream<Socket>;
    /// An [`Error`] if the files cannot be used, or a [`native_tls::Error`] if the handshake fails.
    type Error = Box<dyn std::error::Error + Send + Sync>;
    type Future = BoxFuture<'static, Result<Self::Stream, Self::Error>>;

    fn connect(self, socket: Socket) -> Self::Future {
        let Handshake { encryptor, host } = self;
        let handshake = async move {
            let connector = postgres_native_tls::TlsConnector::new(encryptor.connector()?, &host);
            let stream = connector.connect(socket).await;
            // A change to the system's certificates cannot be seen, so load them again next time.
            if stream.is_err() && encryptor.tls.trusts_system() {
                encryptor.last.lock().connector = None;
            }
            Ok(stream?)
        };
        handshake.boxed()
    }
}
