//! Tells open pages that the diary has changed, whichever process changed it.
//!
//! One thread follows the change feed, and each page gets the number of the latest commit as a
//! server-sent event. `live.js` then fetches the page again. An event says nothing else, so the
//! public can listen too.

use std::convert::Infallible;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use axum::response::sse::{Event, KeepAlive, Sse};
use axum::routing::{MethodRouter, get};
use futures_util::stream::{self, Stream};
use reslot::{Database, Error, Seq};
use tokio::sync::watch;

use crate::clinic::Clinic;

const PATIENCE: Duration = Duration::from_secs(1);

pub fn route(database: Database) -> Result<MethodRouter<Arc<Clinic>>, Error> {
    let (sender, receiver) = watch::channel(database.read(|schedule| schedule.seq())?);
    thread::spawn(move || follow(&database, &sender));
    Ok(get(async move || Sse::new(events(receiver)).keep_alive(KeepAlive::default())))
}

fn follow(database: &Database, latest: &watch::Sender<Seq>) {
    while !latest.is_closed() {
        let seen = *latest.borrow();
        match database.wait_for_changes(seen, 1000, PATIENCE).as_deref() {
            Ok([]) => {}
            Ok([.., last]) => _ = latest.send(last.seq),
            Err(error) => {
                eprintln!("cannot follow the feed: {error}");
                thread::sleep(PATIENCE);
            }
        }
    }
}

/// The first event comes at once, since a commit may have come between the page and its listening.
fn events(mut latest: watch::Receiver<Seq>) -> impl Stream<Item = Result<Event, Infallible>> {
    latest.mark_changed();
    stream::unfold(latest, |mut latest| async move {
        latest.changed().await.ok()?;
        let event = Event::default().data(latest.borrow_and_update().to_string());
        Some((Ok(event), latest))
    })
}
