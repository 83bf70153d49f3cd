//! The front desk of a small clinic, as a web application: `cargo run --example booking`.
//!
//! | Variable | Default | |
//! |---|---|---|
//! | `BOOKING_PORT` | `3000` | On 127.0.0.1 only, because there is no login. |
//! | `BOOKING_DIRECTORY` | `target/booking` | Delete it to start again with new samples. |
//!
//! Every change takes the same three steps: a form becomes a request, the request is previewed,
//! and it is confirmed under a retry key. `routes.rs` has them, and is the place to start reading.

mod clinic;
mod diary;
mod form;
mod notices;
mod panels;
mod routes;
mod samples;
#[cfg(test)]
mod tests;

use std::env;
use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;

use tokio::net::TcpListener;

use crate::clinic::Clinic;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Err(error) = serve().await else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

async fn serve() -> Result<(), Box<dyn Error>> {
    let port = env::var("BOOKING_PORT").unwrap_or("3000".into());
    let port = port.parse().map_err(|_| format!("BOOKING_PORT is {port:?}, which is no port"))?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .await
        .map_err(|error| format!("cannot use port {port}, so set BOOKING_PORT: {error}"))?;

    // Nothing is being served yet, so blocking does no harm here.
    let directory = env::var_os("BOOKING_DIRECTORY")
        .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/target/booking").into());
    let clinic = Clinic::open(directory.as_ref())?;
    samples::seed(&clinic, clinic.today())?;

    // Whatever was answered is on disk, so Ctrl-C needs no handler.
    println!("The diary is kept in {}", directory.display());
    println!("Open http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, routes::router(clinic)).await?)
}
