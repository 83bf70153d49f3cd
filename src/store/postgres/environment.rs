//! libpq's environment variables, which supply what a URL leaves out.

use std::env;

/// Each variable, and the parameter for which it stands.
const DEFAULTS: [(&str, &str); 15] = [
    ("PGHOST", "host"),
    ("PGPORT", "port"),
    ("PGDATABASE", "dbname"),
    ("PGUSER", "user"),
    ("PGPASSWORD", "password"),
    ("PGPASSFILE", "passfile"),
    ("PGOPTIONS", "options"),
    ("PGAPPNAME", "application_name"),
    ("PGSSLMODE", "sslmode"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGSSLCERT", "sslcert"),
    ("PGSSLKEY", "sslkey"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGCONNECT_TIMEOUT", "connect_timeout"),
    ("PGTARGETSESSIONATTRS", "target_session_attrs"),
];

/// Variables that choose a server or demand a protection in a way that is not supported, each with
/// the values that demand nothing. To ignore one would be to connect where its user forbade it.
const UNSUPPORTED: [(&str, &[&str]); 13] = [
    ("PGHOSTADDR", &[]),
    ("PGSERVICE", &[]),
    ("PGREQUIRESSL", &["0"]),
    ("PGREQUIREAUTH", &[]),
    ("PGREQUIREPEER", &[]),
    ("PGGSSENCMODE", &["disable", "prefer"]),
    ("PGSSLCRL", &[]),
    ("PGSSLCRLDIR", &[]),
    ("PGSSLCERTMODE", &["allow"]),
    ("PGSSLNEGOTIATION", &["postgres"]),
    ("PGSSLSNI", &["1"]),
    ("PGSSLMINPROTOCOLVERSION", &["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ("PGSSLMAXPROTOCOLVERSION", &["TLSv1.3"]),
];

/// Calls `set` with the name and value of each parameter that the environment has and that is not
/// `given`.
pub(super) fn supply(
    given: &[String],
    mut set: impl FnMut(&str, String) -> Result<(), String>,
) -> Result<(), String> {
    for (variable, harmless) in UNSUPPORTED {
        if read(variable)?.is_some_and(|value| !harmless.contains(&value.as_str())) {
            return Err(format!("reslot cannot do what {variable} asks for; unset that variable"));
        }
    }
    for (variable, parameter) in DEFAULTS {
        if !given.iter().any(|name| name == parameter)
            && let Some(value) = read(variable)?
        {
            set(parameter, value).map_err(|why| format!("in the variable {variable}, {why}"))?;
        }
    }
    Ok(())
}

fn read(variable: &str) -> Result<Option<String>, String> {
    let value = env::var_os(variable).filter(|value| !value.is_empty());
    let text = value.map(|value| value.into_string()).transpose();
    text.map_err(|_| format!("the variable {variable} is not UTF-8"))
}
