//! A small clinic on the web, with pages for its clients and for its front desk.
//!
//! The README has the settings, and says where each idea can be found.

mod client;
mod clinic;
mod desk;
#[cfg(test)]
mod tests;
mod web;

use std::env;
use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;

use reslot::calendar::ToDuration;
use tokio::net::TcpListener;

use crate::clinic::{Clinic, samples};

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Err(error) = serve().await else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

async fn serve() -> Result<(), Box<dyn Error>> {
    let setting = |name, default: &str| env::var(name).unwrap_or(default.into());
    let directory = setting("BOOKING_DIRECTORY", "target/storybook-clinic");
    let hold = (setting("BOOKING_HOLD", "5m").to_duration().ok())
        .filter(|hold| hold.is_positive())
        .ok_or("BOOKING_HOLD must be a duration such as 5m or 30s")?;
    let port = setting("BOOKING_PORT", "3000");
    let port = port.parse().map_err(|_| format!("BOOKING_PORT is {port:?}, which is no port"))?;

    // The desk has no login, so only this machine may connect.
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .await
        .map_err(|error| format!("cannot use port {port}, so set BOOKING_PORT: {error}"))?;

    // Nothing is being served yet, so blocking does no harm here.
    let clinic = Clinic::open(directory.as_ref(), hold.unsigned_abs())?;
    samples::seed(&clinic)?;

    // Whatever was answered is on disk, so Ctrl-C needs no handler.
    let address = listener.local_addr()?;
    println!("The diary is kept in {directory}");
    println!("Book at http://{address}");
    println!("The front desk is at http://{address}/desk");
    Ok(axum::serve(listener, web::router(clinic)?).await?)
}
