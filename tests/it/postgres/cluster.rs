//! A primary with a synchronous standby.

use std::fs;

use super::server::{Server, program, run};
use super::wait_until;

/// Commits wait for the standby whether or not it is there. The other defaults are unhelpful: they
/// hide warnings, and ask for an isolation that a standby refuses.
const SETTINGS: &str = "fsync = off\nsynchronous_standby_names = '*'\n\
    wal_retrieve_retry_interval = 50ms\nclient_min_messages = error\n\
    default_transaction_isolation = serializable";

pub struct Cluster {
    pub primary: Server,
    pub standby: Server,
}

impl Cluster {
    pub fn start() -> Cluster {
        let primary = Server::new(SETTINGS);
        primary.start();
        let standby = Server::blank(primary.password.clone());
        let arguments = "-D data -R -c fast --no-sync -h 127.0.0.1 -U owner -p";
        let mut copy = standby.command(program("pg_basebackup"));
        copy.args(arguments.split(' ')).arg(primary.port.to_string());
        run(copy.env("PGPASSWORD", &primary.password));
        // Once it is promoted, it has no standby of its own.
        let path = standby.home.join("data/postgresql.conf");
        fs::write(&path, fs::read_to_string(&path).unwrap().replace("'*'", "''")).unwrap();
        standby.start();
        Cluster { primary, standby }
    }

    /// The URL of a schedule on whichever server will do, the primary first.
    pub fn url(&self) -> String {
        let ports = format!("{},{}", self.primary.port, self.standby.port);
        self.primary.url("postgres", "clinic") + "&host=127.0.0.1,127.0.0.1&port=" + &ports
    }

    /// Loses the primary, and all that the absent standby has not got.
    pub fn fail_over(&self) {
        self.primary.crash();
        // Or a reader could get in while it has yet to replay the creation of that reader's role.
        let path = self.standby.home.join("data/postgresql.conf");
        fs::write(&path, fs::read_to_string(&path).unwrap() + "hot_standby = off").unwrap();
        self.standby.start();
        run(self.standby.command(program("pg_ctl")).args(["promote", "-D", "data"]));
    }

    /// Runs `statement` on the standby, and returns what it prints.
    pub fn standby_sql(&self, statement: &str) -> String {
        let settable = "SET default_transaction_isolation = 'read committed'";
        self.standby.sql_each("postgres", &[settable, statement])
    }

    /// Lets the standby catch up. From then on it receives commits, but does not show them.
    pub fn pause_replay(&self) {
        let flushed = self.primary.sql("postgres", "SELECT pg_current_wal_flush_lsn()");
        let has_caught_up = format!("SELECT pg_last_wal_replay_lsn() >= '{flushed}'");
        wait_until(|| self.standby_sql(&has_caught_up) == "t");
        self.standby_sql("SELECT pg_wal_replay_pause()");
        wait_until(|| self.standby_sql("SELECT pg_get_wal_replay_pause_state()") == "paused");
    }

    /// How many of reslot's sessions on the primary meet `condition`.
    pub fn sessions(&self, condition: &str) -> usize {
        let all = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'reslot'";
        self.primary.sql("postgres", &format!("{all} AND {condition}")).parse().unwrap()
    }

    /// Waits until a commit waits for the standby, and cancels that wait.
    pub fn cancel_wait(&self) {
        let waiting = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
        let sql = |statement: String| self.primary.sql("postgres", &statement);
        wait_until(|| self.sessions("wait_event = 'SyncRep'") == 1);
        let began = sql(format!("SELECT query_start {waiting}"));
        sql(format!("SELECT pg_cancel_backend(pid) {waiting}"));
        wait_until(|| sql(format!("SELECT query_start {waiting}")) != began);
    }
}
