//! Encryption, as libpq reads `sslmode`, `sslrootcert`, `sslcert` and `sslkey`.
//!
//! Whenever there are root certificates the server must be signed by one of them, and by no
//! other. From `require` on, nothing is ever sent in the clear over a network.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use native_tls::{Certificate, Identity, Protocol, TlsConnector};
use postgres_native_tls::MakeTlsConnector;
use tokio_postgres::config::SslMode;

use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

impl Mode {
    pub fn parse(text: &str) -> Result<Mode, &'static str> {
        match text {
            "disable" => Ok(Mode::Disable),
            "allow" => Ok(Mode::Allow),
            "prefer" => Ok(Mode::Prefer),
            "require" => Ok(Mode::Require),
            "verify-ca" => Ok(Mode::VerifyCa),
            "verify-full" => Ok(Mode::VerifyFull),
            _ => Err("sslmode is one of disable, allow, prefer, require, verify-ca, verify-full"),
        }
    }
}

/// What the URL says about encryption.
#[derive(Clone, Default)]
pub(super) struct Tls {
    pub mode: Option<Mode>,
    pub roots: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
}

impl Tls {
    /// The ways to connect to `host`, in order. Each is tried if the server rejects the one before.
    pub fn attempts(&self, host: &str) -> &'static [SslMode] {
        match self.mode() {
            _ if host.starts_with('/') => &[SslMode::Disable],
            Mode::Disable => &[SslMode::Disable],
            Mode::Allow => &[SslMode::Disable, SslMode::Require],
            Mode::Prefer => &[SslMode::Prefer, SslMode::Disable],
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => &[SslMode::Require],
        }
    }

    /// Reads the certificates, unless encryption is off.
    pub fn connector(&self) -> Result<Option<MakeTlsConnector>, Error> {
        let mode = self.mode();
        if self.trusts_system() && mode < Mode::VerifyFull {
            // Anybody can get a certificate from a public authority for a name of their own.
            return Err(Error::Invalid("sslrootcert=system needs sslmode=verify-full".into()));
        }
        if mode == Mode::Disable {
            return Ok(None);
        }
        let mut builder = TlsConnector::builder();
        builder.min_protocol_version(Some(Protocol::Tlsv12));
        builder.danger_accept_invalid_hostnames(mode < Mode::VerifyFull);
        if !self.trusts_system() {
            let roots = self.root_certificates()?;
            builder.disable_built_in_roots(true).danger_accept_invalid_certs(roots.is_empty());
            roots.into_iter().for_each(|root| _ = builder.add_root_certificate(root));
        }
        if let Some(identity) = self.identity()? {
            builder.identity(identity);
        }
        let connector = builder.build().map_err(|error| unusable("TLS", error))?;
        Ok(Some(MakeTlsConnector::new(connector)))
    }

    fn mode(&self) -> Mode {
        self.mode.unwrap_or(if self.trusts_system() { Mode::VerifyFull } else { Mode::Prefer })
    }

    fn trusts_system(&self) -> bool {
        self.roots.as_deref() == Some(Path::new("system"))
    }

    fn root_certificates(&self) -> Result<Vec<Certificate>, Error> {
        let usual = || Some(env::home_dir()?.join(".postgresql/root.crt")).filter(|it| it.exists());
        let Some(path) = self.roots.clone().or_else(usual) else {
            if self.mode() < Mode::VerifyCa {
                return Ok(Vec::new());
            }
            return Err(Error::Invalid(
                "verifying the server needs sslrootcert=FILE, sslrootcert=system or \
                 ~/.postgresql/root.crt"
                    .into(),
            ));
        };
        let name = format!("sslrootcert {}", path.display());
        match Certificate::stack_from_pem(&read(&path)?) {
            Ok(roots) if roots.is_empty() => Err(unusable(&name, "it holds no PEM certificate")),
            roots => roots.map_err(|error| unusable(&name, error)),
        }
    }

    fn identity(&self) -> Result<Option<Identity>, Error> {
        match (&self.certificate, &self.key) {
            (None, None) => Ok(None),
            (Some(certificate), Some(key)) => {
                Identity::from_pkcs8(&read(certificate)?, &read(key)?)
                    .map(Some)
                    .map_err(|error| unusable("sslcert with its PKCS #8 sslkey", error))
            }
            _ => Err(Error::Invalid("sslcert and sslkey must be given together".into())),
        }
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|cause| Error::io(path, cause))
}

fn unusable(what: &str, why: impl fmt::Display) -> Error {
    Error::Invalid(format!("{what} cannot be used: {why}"))
}
