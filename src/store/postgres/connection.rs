//! One blocking connection, on which no wait is endless.
//!
//! It has a runtime of its own that runs only during a call, so there is no background thread.

use std::collections::HashMap;
use std::future::{poll_fn, ready};
use std::io::{self, ErrorKind};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{panic, thread};

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, TryStreamExt};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::task::JoinHandle;
use tokio_postgres::types::ToSql;
use tokio_postgres::{AsyncMessage, Client, Config, Row, RowStream, Socket, Statement};

use super::address::{Address, Preparation};
use super::fault::Fault;
use super::handshake::Encryptor;
use super::sql::{self, Parameter, Query};

/// How long a connection that is closing may take to say so.
const FAREWELL: Duration = Duration::from_millis(100);

/// A statement is prepared once it has run this often, which a single command never reaches.
const PREPARE_AFTER: u32 = 10;

pub(super) struct Connection {
    // In this order, so that the driver finds the client gone and takes its leave of the server.
    client: Client,
    prepared: HashMap<&'static str, Statement>,
    driver: Driver,
    /// How often each statement has run.
    uses: HashMap<&'static str, u32>,
    /// It is [`Preparation::IfDirect`] until the server has been asked, and nothing is prepared.
    pub preparation: Preparation,
    timeout: Duration,
    /// Whether the server has reported a commit without waiting for its synchronous standbys.
    has_skipped_standbys: Arc<AtomicBool>,
}

impl Connection {
    pub fn open(
        config: &Config,
        encryptor: &Encryptor,
        address: &Address,
    ) -> Result<Connection, Fault> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let mut driver = Driver { runtime: Some(runtime), task: None };
        let flag = Arc::<AtomicBool>::default();
        let connect = async { Ok(spawn(config.connect(encryptor.clone()).await?, flag.clone())) };
        let (client, task) = driver.block_on(within(address.timeouts.connect, connect))?;
        driver.task = Some(task);
        Ok(Connection {
            client,
            prepared: HashMap::new(),
            driver,
            uses: HashMap::new(),
            preparation: address.preparation,
            timeout: address.timeouts.io,
            has_skipped_standbys: flag,
        })
    }

    pub fn has_run(&self, text: &str) -> bool {
        self.uses.contains_key(text)
    }

    /// Runs `queries` on the tables in `schema`, in order and in one round trip, and returns the
    /// rows of each. After a failure the connection must be dropped.
    ///
    /// The server runs each statement even if the one before it has failed. Within a transaction
    /// that does no harm. But if `BEGIN` fails, or the preparation that precedes a statement, what
    /// follows may be committed by itself. Such a failure is therefore [`Fault::Lost`].
    pub fn run(&mut self, schema: &str, queries: &[Query<'_>]) -> Result<Vec<Vec<Row>>, Fault> {
        let Connection { client, prepared, driver, uses, preparation, timeout, .. } = self;
        let may_prepare = *preparation == Preparation::Always;
        let (client, timeout) = (&*client, *timeout);
        let results = driver.block_on(async {
            let mut sent = Vec::new();
            for &(text, parameters) in queries {
                let count = uses.entry(text).or_default();
                *count = count.saturating_add(1);
                let values = parameters.iter().map(|&value| value as &(dyn ToSql + Sync));
                if let Some(statement) = prepared.get(text).cloned() {
                    let rows = send(async move { client.query_raw(&statement, values).await });
                    sent.push((text, None, rows));
                    continue;
                }
                let types = || parameters.iter().map(|&value| Parameter::sql_type(value));
                let qualified = move || sql::complete(text, schema, timeout);
                let statement = (may_prepare && *count == PREPARE_AFTER).then(|| {
                    let types: Vec<_> = types().collect();
                    send(async move { client.prepare_typed(&qualified(), &types).await })
                });
                let typed: Vec<_> = values.zip(types()).collect();
                let rows = send(async move { client.query_typed_raw(&qualified(), typed).await });
                sent.push((text, statement, rows));
            }
            let mut results = Vec::new();
            for (text, statement, stream) in sent {
                if let Some(statement) = statement {
                    let statement = within(timeout, statement).await.map_err(Fault::into_lost)?;
                    prepared.insert(text, statement);
                }
                match receive(timeout, stream).await {
                    Ok(rows) => results.push(rows),
                    Err(fault) if text == sql::BEGIN => return Err(fault.into_lost()),
                    Err(fault) => return Err(fault),
                }
            }
            Ok(results)
        });
        match results {
            _ if self.has_skipped_standbys.load(SeqCst) => {
                Err(io::Error::other("the wait for a synchronous standby was cancelled").into())
            }
            results => results.map_err(Fault::within_session),
        }
    }
}

/// Queues a request by polling it once, and leaves the answer for later.
fn send<'a, T: Send + 'a>(request: impl Future<Output = T> + Send + 'a) -> BoxFuture<'a, T> {
    let mut request = request.boxed();
    (&mut request).now_or_never().map_or(request, |failure| ready(failure).boxed())
}

/// The rows that answer a request. The server may be silent for `timeout` before each.
async fn receive(
    timeout: Duration,
    answer: impl Future<Output = Result<RowStream, tokio_postgres::Error>>,
) -> Result<Vec<Row>, Fault> {
    let mut stream = pin!(within(timeout, answer).await?);
    let mut rows = Vec::new();
    while let Some(row) = within(timeout, stream.try_next()).await? {
        rows.push(row);
    }
    Ok(rows)
}

/// Starts the task that reads and writes the socket.
///
/// If the wait for a standby is cancelled, the server reports the commit as a success, and only a
/// warning tells otherwise. Its text is translated, so it is known by the function that raises it.
fn spawn<T: AsyncRead + AsyncWrite + Unpin + Send + 'static>(
    (client, mut socket): (Client, tokio_postgres::Connection<Socket, T>),
    has_skipped_standbys: Arc<AtomicBool>,
) -> (Client, JoinHandle<()>) {
    let task = tokio::spawn(async move {
        while let Some(Ok(message)) = poll_fn(|context| socket.poll_message(context)).await {
            if let AsyncMessage::Notice(notice) = message
                && notice.routine() == Some("SyncRepWaitForLSN")
            {
                has_skipped_standbys.store(true, SeqCst);
            }
        }
    });
    (client, task)
}

async fn within<T>(
    timeout: Duration,
    work: impl Future<Output = Result<T, tokio_postgres::Error>>,
) -> Result<T, Fault> {
    let silence = |_| {
        io::Error::new(ErrorKind::TimedOut, format!("the server did not answer in {timeout:?}"))
    };
    Ok(tokio::time::timeout(timeout, work).await.map_err(silence)??)
}

/// The runtime, and the task in it that reads and writes the socket.
struct Driver {
    /// `None` only while it is dropped.
    runtime: Option<Runtime>,
    task: Option<JoinHandle<()>>,
}

impl Driver {
    fn block_on<T: Send>(
        &self,
        work: impl Future<Output = Result<T, Fault>> + Send,
    ) -> Result<T, Fault> {
        let runtime = self.runtime.as_ref().ok_or(crate::Error::Closed)?;
        if Handle::try_current().is_err() {
            return runtime.block_on(work);
        }
        // Tokio panics if a thread of the application's runtime enters another runtime.
        thread::scope(|scope| {
            let thread = thread::Builder::new().spawn_scoped(scope, || runtime.block_on(work))?;
            thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
        })
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        if let Some(task) = self.task.take() {
            // Without a farewell the server merely logs a complaint.
            let _ = self.block_on(async { Ok(tokio::time::timeout(FAREWELL, task).await) });
        }
        // Dropping a runtime in the usual way panics inside another.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}
