//! Encryption, as libpq reads `sslmode`, `sslrootcert`, `sslcert` and `sslkey`.
//!
//! Whenever there are root certificates the server must be signed by one of them, and by no
//! other. From `require` on, nothing is ever sent in the clear over a network.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use native_tls::{Certificate, Identity, Protocol, TlsConnector};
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

/// The contents of the PEM files that a connection uses.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Certificates {
    roots: Option<Vec<u8>>,
    certificate: Option<Vec<u8>>,
    key: Option<Vec<u8>>,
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

    /// Fails if the parameters contradict each other. It reads no file.
    pub fn check(&self) -> Result<(), Error> {
        if self.trusts_system() && self.mode() < Mode::VerifyFull {
            // Anybody can get a certificate from a public authority for a name of their own.
            return Err(Error::Invalid("sslrootcert=system needs sslmode=verify-full".into()));
        }
        if self.mode() != Mode::Disable && self.certificate.is_some() != self.key.is_some() {
            return Err(Error::Invalid("sslcert and sslkey must be given together".into()));
        }
        Ok(())
    }

    /// Reads the files as they are now. `before` is what they held for the previous connection.
    pub fn read_certificates(&self, before: &Certificates) -> Result<Certificates, Error> {
        // Removing the usual file must not turn off the checks of a handle that is open.
        let is_used = |path: &PathBuf| path.exists() || before.roots.is_some();
        let roots = self.roots.clone().or_else(|| usual_file("root.crt").filter(is_used));
        let roots = roots.filter(|_| !self.trusts_system());
        if roots.is_some() {
            refuse_revocation_list()?;
        }
        Ok(Certificates {
            roots: read_again(roots.as_deref(), &before.roots)?,
            certificate: read_again(self.certificate.as_deref(), &before.certificate)?,
            key: read_again(self.key.as_deref(), &before.key)?,
        })
    }

    /// Sets up encryption with `certificates`, which is slow.
    pub fn connector(&self, certificates: &Certificates) -> Result<TlsConnector, Error> {
        let mut builder = TlsConnector::builder();
        builder.min_protocol_version(Some(Protocol::Tlsv12));
        builder.danger_accept_invalid_hostnames(self.mode() < Mode::VerifyFull);
        if !self.trusts_system() {
            let roots = self.parse_roots(certificates.roots.as_deref())?;
            builder.disable_built_in_roots(true).danger_accept_invalid_certs(roots.is_empty());
            roots.into_iter().for_each(|root| _ = builder.add_root_certificate(root));
        }
        if let (Some(certificate), Some(key)) = (&certificates.certificate, &certificates.key) {
            let identity = Identity::from_pkcs8(certificate, key)
                .map_err(|error| unusable("sslcert with its PKCS #8 sslkey", error))?;
            builder.identity(identity);
        }
        builder.build().map_err(|error| unusable("TLS", error))
    }

    fn mode(&self) -> Mode {
        self.mode.unwrap_or(if self.trusts_system() { Mode::VerifyFull } else { Mode::Prefer })
    }

    pub fn trusts_system(&self) -> bool {
        self.roots.as_deref() == Some(Path::new("system"))
    }

    fn parse_roots(&self, pem: Option<&[u8]>) -> Result<Vec<Certificate>, Error> {
        let Some(pem) = pem else {
            if self.mode() < Mode::VerifyCa {
                return Ok(Vec::new());
            }
            return Err(Error::Invalid(
                "verifying the server needs sslrootcert=FILE, sslrootcert=system or \
                 ~/.postgresql/root.crt"
                    .into(),
            ));
        };
        let path = self.roots.clone().or_else(|| usual_file("root.crt")).unwrap_or_default();
        let name = format!("sslrootcert {}", path.display());
        match Certificate::stack_from_pem(pem) {
            Ok(roots) if roots.is_empty() => Err(unusable(&name, "it holds no PEM certificate")),
            roots => roots.map_err(|error| unusable(&name, error)),
        }
    }
}

/// Where libpq looks for the file with this name if it is not told otherwise.
fn usual_file(name: &str) -> Option<PathBuf> {
    Some(env::home_dir()?.join(".postgresql").join(name))
}

/// libpq checks the server against this list whenever it has a file of root certificates.
/// native-tls cannot do that, and to ignore the list would be to trust a server that its user
/// has revoked.
fn refuse_revocation_list() -> Result<(), Error> {
    match usual_file("root.crl").filter(|path| path.exists()) {
        Some(path) => Err(Error::Invalid(format!(
            "{} lists revoked certificates, and reslot cannot check the server against such a \
             list; if that check is not needed, move the file away",
            path.display()
        ))),
        None => Ok(()),
    }
}

/// Reads the file at `path`, if there is a path.
///
/// A secret is often handed over in a pipe, or in a file that is deleted after the start. Such a
/// file cannot be read twice, so it counts as still holding what it held `before`.
fn read_again(path: Option<&Path>, before: &Option<Vec<u8>>) -> Result<Option<Vec<u8>>, Error> {
    match path {
        None => Ok(None),
        Some(path) if before.is_some() && !path.is_file() => Ok(before.clone()),
        Some(path) => fs::read(path).map(Some).map_err(|cause| Error::io(path, cause)),
    }
}

fn unusable(what: &str, why: impl fmt::Display) -> Error {
    Error::Invalid(format!("{what} cannot be used: {why}"))
}
