//! What each call does, once it is on the thread that runs it. Any of them may block, except a query.

use std::path::Path;

use reslot_binding::json::Answer;
use reslot_binding::{Arguments, Fault, Handle, Interrupt, Mode, Opening, Queries, Request};
use serde::Serialize;

use crate::arguments::{self, Named};
use crate::reply::{self, Failure, Reply};

/// A wait for a lock ends at the handle's `turnTimeout`. A wait for the feed, which a caller can abort,
/// is made of short ones.
const NEVER: Interrupt<'static> = &|| false;

pub fn open(how: &str, place: &Path, arguments: &Arguments) -> Result<Handle, Fault> {
    match how {
        "open" => Handle::open(Opening::Open, place, arguments, NEVER),
        "create" => Handle::open(Opening::Create, place, arguments, NEVER),
        "openOrCreate" => Handle::open(Opening::OpenOrCreate, place, arguments, NEVER),
        "inMemory" => Handle::in_memory(arguments),
        _ => Err(unknown(how)),
    }
}

pub fn call(handle: &Handle, name: &str, arguments: &Arguments) -> Result<Reply, Fault> {
    match name {
        "export" => reply::one(handle.export(arguments)?),
        "changes" => reply::list(&handle.changes(arguments, NEVER)?),
        "seq" => reply::one(handle.seq()?),
        "lastExpired" => reply::one(handle.last_expired()?),
        "snapshot" => reply::one(handle.snapshot(NEVER)?),
        "snapshotFailure" => reply::one(handle.snapshot_failure()?.as_ref().map(Failure::from)),
        "compact" => reply::one(handle.compact(NEVER)?),
        "check" => reply::one(handle.check()?),
        "close" => reply::one(handle.close()?),
        // No input is known to cause a panic, so the tests have to ask for one.
        #[cfg(debug_assertions)]
        "panic" => std::panic::resume_unwind(Box::new("as the test wished")),
        _ => query(&handle.queries()?, name, arguments),
    }
}

pub fn query(queries: &Queries, name: &str, arguments: &Arguments) -> Result<Reply, Fault> {
    match name {
        "get" => reply::one(queries.get(arguments)?),
        "list" => reply::list(&queries.list(arguments)?),
        "free" => reply::list(&queries.free(arguments)?),
        "closures" => reply::list(&queries.closures(arguments)?),
        "openWindows" => reply::list(&queries.open_windows(arguments)?),
        "groups" => reply::list(&queries.groups()?),
        "now" => reply::one(queries.now()?),
        "settings" => reply::one(queries.settings()?),
        "stats" => reply::one(queries.stats()?),
        "plan" => reply::one(queries.plan(arguments)?),
        _ => Err(unknown(name)),
    }
}

pub fn commit(handle: &Handle, kind: &str, chunks: &[String], mode: Mode) -> Result<Reply, Fault> {
    let mut requests = Vec::new();
    for chunk in chunks {
        let request = |(op, Named(arguments))| match op {
            Some(op) => handle.request(op, &arguments),
            None => handle.submitted(&arguments),
        };
        requests.extend(arguments::requests(chunk)?.into_iter().map(request));
    }
    match kind {
        "separate" => separately(handle, requests, mode),
        "batch" => reply::list(&handle.batch(&all(requests)?, mode, NEVER)?),
        "transaction" => match handle.transaction(&all(requests)?, mode, NEVER)? {
            Ok(receipts) => reply::list(&receipts),
            Err(refusal) => reply::one(refusal),
        },
        _ => Err(unknown(kind)),
    }
}

/// The requests of one caller, who is told of the first that is faulty.
fn all(requests: Vec<Result<Request, Fault>>) -> Result<Vec<Request>, Fault> {
    let numbered = requests.into_iter().enumerate();
    numbered.map(|(index, request)| request.map_err(|fault| fault.in_request(index))).collect()
}

/// Answers the requests of different callers with one sync. One that is faulty fails alone.
fn separately(
    handle: &Handle,
    requests: Vec<Result<Request, Fault>>,
    mode: Mode,
) -> Result<Reply, Fault> {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Outcome<'a> {
        Answered(Option<&'a Answer>),
        Failed(Failure),
    }

    let sound: Vec<Request> = requests.iter().flatten().cloned().collect();
    let answers = if sound.is_empty() { Ok(Vec::new()) } else { handle.batch(&sound, mode, NEVER) };
    let mut in_order = answers.iter().flatten();
    let outcome = |request: &Result<Request, Fault>| match (request, &answers) {
        (Err(fault), _) | (_, Err(fault)) => Outcome::Failed(fault.into()),
        _ => Outcome::Answered(in_order.next()),
    };
    reply::list(&requests.iter().map(outcome).collect::<Vec<_>>())
}

fn unknown(name: &str) -> Fault {
    Fault::new(Fault::INTERNAL, format!("the native module has no call {name:?}"))
}
