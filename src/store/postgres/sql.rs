//! The tables, and every statement.
//!
//! Nothing here outlasts its transaction, neither a setting nor a lock. The names and types of
//! the columns are part of the stored format. [`complete`] fills in the words in braces.

use std::time::Duration;

use tokio_postgres::types::{ToSql, Type};

/// A statement and its parameters. The text is static, so that no data can be spliced into it.
pub type Query<'a> = (&'static str, &'a [&'a dyn Parameter]);

/// A value that knows its type, so that a statement can be sent without being prepared first.
pub trait Parameter: ToSql + Sync {
    fn sql_type(&self) -> Type;
}

macro_rules! parameters {
    ($($rust:ty => $sql:ident,)*) => {
        $(impl Parameter for $rust {
            fn sql_type(&self) -> Type {
                Type::$sql
            }
        })*
    };
}

parameters! {
    bool => BOOL,
    i32 => INT4,
    i64 => INT8,
    String => TEXT,
    Option<String> => TEXT,
    Option<&str> => TEXT,
    &[u8] => BYTEA,
    Vec<i64> => INT8_ARRAY,
    Vec<&[u8]> => BYTEA_ARRAY,
    Vec<Vec<u8>> => BYTEA_ARRAY,
}

/// `last` and `mark` in `reslot_schedules` are those of the schedule's last row in `reslot_log`.
/// The snapshot has a row of its own so that writing it never holds up a commit.
pub const TABLES: &str = "DO $$ BEGIN
    CREATE TABLE IF NOT EXISTS reslot_schedules (
        id bigint PRIMARY KEY,
        name text NOT NULL UNIQUE,
        format integer NOT NULL,
        identity bytea NOT NULL,
        last bigint NOT NULL,
        mark bigint NOT NULL
    ) WITH (fillfactor = 10);
    CREATE TABLE IF NOT EXISTS reslot_log (
        schedule bigint REFERENCES reslot_schedules ON DELETE CASCADE,
        last bigint,
        mark bigint NOT NULL,
        previous bigint NOT NULL,
        checksum bigint NOT NULL,
        written timestamptz NOT NULL DEFAULT clock_timestamp(),
        records bytea NOT NULL,
        PRIMARY KEY (schedule, last)
    );
    CREATE TABLE IF NOT EXISTS reslot_keys (
        schedule bigint REFERENCES reslot_schedules ON DELETE CASCADE,
        key bytea,
        seq bigint,
        PRIMARY KEY (schedule, key, seq)
    );
    CREATE TABLE IF NOT EXISTS reslot_snapshots (
        schedule bigint PRIMARY KEY REFERENCES reslot_schedules ON DELETE CASCADE,
        seq bigint NOT NULL,
        expired bigint NOT NULL,
        checksum bigint NOT NULL
    );
    CREATE TABLE IF NOT EXISTS reslot_pages (
        schedule bigint REFERENCES reslot_snapshots ON DELETE CASCADE,
        number bigint,
        checksum bigint NOT NULL,
        bytes bytea NOT NULL,
        PRIMARY KEY (schedule, number)
    );
END $$";

/// Without `$1`, this is the path that the session began with, whatever another client of a pooler
/// has set since.
pub const SET_PATH: &str = "SELECT set_config('search_path', $1, true)";

/// The schema on the path that has the tables, or else the first that exists, or else no row.
pub const FIND_SCHEMA: &str = "SELECT quote_ident(name) AS schema,
        to_regclass(quote_ident(name) || '.reslot_pages') IS NOT NULL AS has_tables
    FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place)
    ORDER BY has_tables DESC, place LIMIT 1";

/// A schema on the path that has the tables, but that this role may not use. The server leaves
/// such a schema out of `current_schemas` without a word, so the path is taken apart here.
pub const FIND_FORBIDDEN_SCHEMA: &str = r#"SELECT quote_ident(nspname) AS schema, current_user::text AS role
    FROM regexp_matches(current_setting('search_path'), '"(?:[^"]|"")*"|[^,[:space:]]+', 'g') AS entry,
        pg_namespace JOIN pg_class ON relnamespace = pg_namespace.oid AND relname = 'reslot_pages'
    WHERE NOT has_schema_privilege(pg_namespace.oid, 'USAGE') AND (
        entry[1] = '"' || replace(nspname, '"', '""') || '"' OR lower(entry[1]) = nspname
        OR (entry[1] IN ('$user', '"$user"') AND nspname = current_user))"#;

/// Returns a row if this client began the session, and gave it the application name `$1`.
///
/// A pooler begins its sessions itself. It passes a client's application name on with `SET`, or
/// not at all, and the server remembers where a setting came from.
pub const IS_DIRECT: &str = "SELECT FROM pg_settings WHERE name = 'application_name' AND source = 'client' AND setting = $1";

/// Makes the server drop a client that stops reading an answer, which no timeout of a statement or
/// a transaction does. Such a session would keep its locks on the tables and hold back `VACUUM`.
/// On other systems than Linux, the server would only log a complaint each time.
macro_rules! limit_sending {
    () => {
        "SELECT set_config('tcp_user_timeout', '{io_timeout}', true)
        WHERE version() LIKE '%linux%' AND current_setting('tcp_user_timeout', true) IS NOT NULL"
    };
}

pub const LIMIT_SENDING: &str = limit_sending!();

/// Whatever the server's default is, a statement must see what was committed while its
/// transaction waited for a lock. A standby would also refuse to be serializable.
pub const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

pub const COMMIT: &str = "COMMIT";

/// Makes the transaction durable, lets it take as long as it needs, and lets its warnings through.
/// The server ends it if the client is silent for `$1` milliseconds, or a lock takes `$2`.
pub const CONFIGURE: &str = "SELECT pg_is_in_recovery() AS is_standby,
    set_config('idle_in_transaction_session_timeout', $1::text, true),
    set_config('lock_timeout', $2::text, true),
    set_config('statement_timeout', '0', true),
    CASE WHEN current_setting('transaction_timeout', true) <> '0'
        THEN set_config('transaction_timeout', '0', true) END,
    set_config('client_min_messages', 'warning', true),
    CASE current_setting('synchronous_commit')
        WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END";

/// Waiters are served in the order of their arrival.
pub const LOCK: &str = "SELECT pg_advisory_xact_lock($1)";

/// Ends the session that holds lock `$1` if it has stalled in the middle of a statement for `$2`
/// milliseconds, where none of the server's timeouts reaches it.
pub const EVICT: &str = "SELECT pg_terminate_backend(pid)
    FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND objsubid = 1
        AND (classid::bigint << 32 | objid::bigint) = $1
        AND datname = current_database() AND usename = current_user
        AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite')
        AND query_start < clock_timestamp() - $2::integer * interval '1 millisecond'";

pub const FIND_SCHEDULE: &str =
    "SELECT id, format, identity, tableoid FROM {schema}.reslot_schedules
    WHERE name = $1";

/// Returns no row if the name is taken.
pub const ADD_SCHEDULE: &str = "WITH added AS (
        INSERT INTO {schema}.reslot_schedules (id, name, format, identity, last, mark)
        VALUES ($1, $2, $3, $4, $5, 0) ON CONFLICT (name) DO NOTHING RETURNING id
    )
    INSERT INTO {schema}.reslot_snapshots (schedule, seq, expired, checksum)
    SELECT id, 0, $5, 0 FROM added RETURNING seq";

/// Adds rows and keys, and moves the end of the log from (`$2`, `$3`) to (`$4`, `$5`). Returns no
/// row and does nothing if the log ends elsewhere, or if it is another instance's turn.
/// It upgrades the schedule to format `$12`, and leaves one in a later format alone.
pub const APPEND: &str = "WITH turn AS (
        SELECT pg_try_advisory_xact_lock($1) AS is_ours,
            set_config('client_min_messages', 'warning', true),
            CASE current_setting('synchronous_commit')
                WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END
    ), moved AS (
        UPDATE {schema}.reslot_schedules SET last = $4, mark = $5, format = $12 FROM turn
        WHERE is_ours AND id = $1 AND last = $2 AND mark = $3 AND format <= $12 RETURNING id
    ), logged AS (
        INSERT INTO {schema}.reslot_log (schedule, mark, last, previous, checksum, records)
        SELECT id, $5, piece.*
        FROM moved, unnest($6::bigint[], $7::bigint[], $8::bigint[], $9::bytea[]) AS piece
    ), keyed AS (
        INSERT INTO {schema}.reslot_keys (schedule, key, seq)
        SELECT id, entry.* FROM moved, unnest($10::bytea[], $11::bigint[]) AS entry
    )
    SELECT FROM moved";

/// Makes its transaction's commit wait for the standbys, by adding an empty message to the server's
/// write-ahead log. That changes no table, and needs no right to one.
///
/// No timeout ends that wait, not even if the client has gone. Lock `$1` lets only one session at
/// a time be caught in it.
pub const CONFIRM: &str =
    "SELECT pg_advisory_xact_lock($1), pg_logical_emit_message(true, 'reslot', '')";

/// The end of the log, beside each row that holds a record after `$2`, up to `$3`. It is often
/// sent outside a transaction, so it includes [`LIMIT_SENDING`] if there are rows to send.
pub const RANGE: &str = concat!(
    "SELECT head.last AS head, head.mark AS head_mark, head.format, head.tableoid,
        CASE WHEN log.last IS NOT NULL THEN (",
    limit_sending!(),
    ") END,
        NOT pg_is_in_recovery() AND current_setting('synchronous_standby_names') <> ''
            AND current_setting('synchronous_commit') <> 'local' AS has_standbys,
        log.last, log.mark, log.previous, log.checksum, log.records
    FROM {schema}.reslot_schedules AS head LEFT JOIN {schema}.reslot_log AS log
        ON log.schedule = $1 AND log.last > $2 AND log.last <= coalesce(
            (SELECT min(last) FROM {schema}.reslot_log WHERE schedule = $1 AND last >= $3), $3)
    WHERE head.id = $1 ORDER BY log.last"
);

pub const EXPIRED: &str = "SELECT expired FROM {schema}.reslot_snapshots WHERE schedule = $1";

/// A row for each key, in order.
pub const FIND_KEYS: &str = "SELECT
        (SELECT max(seq) FROM {schema}.reslot_keys WHERE schedule = $1 AND key = wanted.key)
    FROM unnest($2::bytea[]) WITH ORDINALITY AS wanted (key, place) ORDER BY place";

/// The end of the log with the snapshot's row, the pages, and the log after them. It is one
/// statement so that all are from one moment.
pub const LOAD: &str = "SELECT 'head' AS part, last, mark, 0::bigint AS previous,
        seq AS number, checksum, NULL::bytea AS records
    FROM {schema}.reslot_schedules JOIN {schema}.reslot_snapshots ON schedule = id WHERE id = $1
    UNION ALL SELECT 'page', 0, 0, 0, number, checksum, bytes
    FROM {schema}.reslot_pages WHERE schedule = $1
    UNION ALL SELECT 'log', last, mark, previous, 0, checksum, records FROM {schema}.reslot_log
    WHERE schedule = $1 AND last > (SELECT seq FROM {schema}.reslot_snapshots WHERE schedule = $1)";

pub const LOCK_SNAPSHOT: &str =
    "SELECT seq FROM {schema}.reslot_snapshots WHERE schedule = $1 FOR UPDATE";

/// Returns a row if no page has gone missing.
pub const HAS_PAGES: &str = "SELECT FROM {schema}.reslot_snapshots WHERE schedule = $1
    AND checksum = (SELECT sum(checksum) FROM {schema}.reslot_pages WHERE schedule = $1)";

pub const CLEAR_PAGES: &str = "DELETE FROM {schema}.reslot_pages WHERE schedule = $1";

/// Stores pages, and removes the empty ones.
pub const PUT_PAGES: &str = "WITH page AS (
        SELECT * FROM unnest($2::bigint[], $3::bigint[], $4::bytea[])
            AS page (number, checksum, bytes)
    ), removed AS (
        DELETE FROM {schema}.reslot_pages
        WHERE schedule = $1 AND number IN (SELECT number FROM page WHERE bytes = '')
    )
    INSERT INTO {schema}.reslot_pages AS stored (schedule, number, checksum, bytes)
    SELECT $1, * FROM page WHERE bytes <> ''
    ON CONFLICT (schedule, number)
    DO UPDATE SET checksum = excluded.checksum, bytes = excluded.bytes
    WHERE stored.checksum <> excluded.checksum OR stored.bytes <> excluded.bytes";

pub const SEAL_SNAPSHOT: &str = "UPDATE {schema}.reslot_snapshots
    SET seq = $2, checksum = (SELECT sum(checksum) FROM {schema}.reslot_pages WHERE schedule = $1)
    WHERE schedule = $1";

pub const UPGRADE: &str =
    "UPDATE {schema}.reslot_schedules SET format = $2 WHERE id = $1 AND format < $2";

pub const TRIM: &str = "UPDATE {schema}.reslot_log SET previous = mark, checksum = $3, records = $4
    WHERE schedule = $1 AND last = $2";

/// Drops what has expired up to `$2`. Unless `$3`, a recent row stays, for an instance that has
/// lost its connection and has yet to learn whether that row is its own.
pub const PRUNE: &str = "WITH noted AS (
        UPDATE {schema}.reslot_snapshots SET expired = $2 WHERE schedule = $1 AND expired < $2
    ), pruned AS (
        DELETE FROM {schema}.reslot_keys WHERE schedule = $1 AND seq <= $2
    )
    DELETE FROM {schema}.reslot_log WHERE schedule = $1 AND last <= (
        SELECT max(last) FROM {schema}.reslot_log
        WHERE schedule = $1 AND last <= $2 AND ($3 OR written < now() - interval '5 minutes'))";

/// A duration as these statements take it, to which 0 would mean no limit.
pub fn milliseconds(duration: Duration) -> i32 {
    duration.as_millis().try_into().unwrap_or(i32::MAX).max(1)
}

/// The statement `text`, for the tables in the quoted `schema` and a client with this `io_timeout`.
pub fn complete(text: &str, schema: &str, io_timeout: Duration) -> String {
    // The schema comes last, because its name may contain braces.
    text.replace("{io_timeout}", &milliseconds(io_timeout).to_string()).replace("{schema}", schema)
}
