//! One blocking connection, on which no wait is endless.
//!
//! It has a runtime of its own that runs only during a call, so there is no background thread.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::pin::pin;
use std::time::Duration;
use std::{panic, thread};

use futures_util::TryStreamExt;
use futures_util::future::try_join_all;
use postgres_native_tls::MakeTlsConnector;
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::task::JoinHandle;
use tokio_postgres::types::ToSql;
use tokio_postgres::{Client, Config, NoTls, Row, Statement};

use super::address::Timeouts;
use super::fault::Fault;

/// How long a connection that is closing may take to say so.
const FAREWELL: Duration = Duration::from_millis(100);

/// A statement and its parameters. The text is static, so that no data can be spliced into it.
pub(super) type Query<'a> = (&'static str, &'a [&'a (dyn ToSql + Sync)]);

pub(super) struct Connection {
    // In this order, so that the driver finds the client gone and takes its leave of the server.
    client: Client,
    statements: HashMap<&'static str, Statement>,
    driver: Driver,
    timeout: Duration,
}

impl Connection {
    pub fn open(
        config: &Config,
        tls: Option<MakeTlsConnector>,
        timeouts: Timeouts,
    ) -> Result<Connection, Fault> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let mut driver = Driver { runtime: Some(runtime), task: None };
        let connect = async {
            Ok(match tls {
                Some(tls) => config.connect(tls).await.map(|it| (it.0, tokio::spawn(it.1)))?,
                None => config.connect(NoTls).await.map(|it| (it.0, tokio::spawn(it.1)))?,
            })
        };
        let (client, task) = driver.block_on(within(timeouts.connect, connect))?;
        driver.task = Some(task);
        Ok(Connection { client, statements: HashMap::new(), driver, timeout: timeouts.io })
    }

    /// Runs `queries` in order, in one round trip, and returns the rows of each.
    pub fn run<const N: usize>(&mut self, queries: [Query<'_>; N]) -> Result<[Vec<Row>; N], Fault> {
        let Connection { client, statements, driver, timeout } = self;
        let (client, timeout) = (&*client, *timeout);
        let mut results = driver.block_on(async {
            for (text, _) in queries {
                if !statements.contains_key(text) {
                    statements.insert(text, within(timeout, client.prepare(text)).await?);
                }
            }
            // Each query is sent when it is first polled, and they are polled in order.
            let statements = &*statements;
            try_join_all(queries.map(|(text, parameters)| async move {
                let sent = client.query_raw(&statements[text], parameters.iter().copied());
                let (mut stream, mut rows) = (pin!(within(timeout, sent).await?), Vec::new());
                while let Some(row) = within(timeout, stream.try_next()).await? {
                    rows.push(row);
                }
                Ok(rows)
            }))
            .await
        })?;
        Ok(std::array::from_fn(|index| std::mem::take(&mut results[index])))
    }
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
    task: Option<JoinHandle<Result<(), tokio_postgres::Error>>>,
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
