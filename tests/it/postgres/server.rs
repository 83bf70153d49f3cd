//! A PostgreSQL server of our own, on loopback and in a temporary directory.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// Who runs the server in place of root, whom it refuses.
const NOBODY: u32 = 65534;

/// Waits for its input to end, as it does however this process ends, and then clears up.
const WATCHDOG: &str = r#"read -r _; "$0" stop -D "$1/data" -m immediate; rm -rf "$1""#;

pub struct Server {
    pub port: u16,
    /// That of the user `owner`, who may do anything.
    pub password: String,
    pub home: PathBuf,
    is_root: bool,
    watchdog: Child,
}

impl Server {
    /// A server that has yet to be started, with these lines in its configuration.
    pub fn new(settings: &str) -> Server {
        let server = Server::blank(format!("secret{:x}", fastrand::u64(..)));
        fs::write(server.home.join("password"), &server.password).unwrap();
        let arguments =
            "-D data -U owner -A password --pwfile password --no-sync --no-locale -E UTF8";
        run(server.command(program("initdb")).args(arguments.split(' ')));
        let usual = "listen_addresses = '127.0.0.1'\nunix_socket_directories = '.'";
        fs::write(server.home.join("data/postgresql.conf"), format!("{usual}\n{settings}\n"))
            .unwrap();
        server
    }

    /// A server with the same `password`, and no data yet.
    pub fn blank(password: String) -> Server {
        let pg_ctl = program("pg_ctl");
        let home = tempfile::tempdir().unwrap().keep();
        let is_root = home.metadata().unwrap().uid() == 0;
        if is_root {
            chown(&home, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut watchdog = unprivileged("sh", &home, is_root);
        watchdog.args(["-c", WATCHDOG]).args([&pg_ctl, &home]).process_group(0);
        watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // Below the ports that the system hands out, so that a restart finds it free.
        let mut ports = std::iter::repeat_with(|| fastrand::u16(20_000..32_000)).take(100);
        let port = ports.find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap();
        Server { port, password, home, is_root, watchdog: watchdog.spawn().unwrap() }
    }

    pub fn start(&self) {
        let mut start = self.command(program("pg_ctl"));
        start.args(["start", "-D", "data", "-l", "log", "-o", &format!("-p {}", self.port)]);
        let started = start.output().unwrap().status.success();
        assert!(started, "{:?}", fs::read_to_string(self.home.join("log")));
    }

    /// Stops it as a crash would: what is not yet in its files is lost.
    pub fn crash(&self) {
        run(self.command(program("pg_ctl")).args(["stop", "-D", "data", "-m", "immediate"]));
    }

    /// The URL of a schedule, without encryption.
    pub fn url(&self, database: &str, schedule: &str) -> String {
        let Server { password, port, .. } = self;
        format!(
            "postgres://owner:{password}@127.0.0.1:{port}/{database}?sslmode=disable&schedule={schedule}"
        )
    }

    /// Runs `statements`, and returns what they print.
    pub fn sql(&self, database: &str, statements: &str) -> String {
        self.sql_each(database, &[statements])
    }

    /// Like [`Server::sql`], with a transaction for each.
    pub fn sql_each(&self, database: &str, transactions: &[&str]) -> String {
        let statements = transactions.iter().flat_map(|statements| ["-c", statements]);
        run(self.client("psql", database).arg("-XqAt").args(statements))
    }

    /// One of PostgreSQL's client programs, connecting to `database` as `owner`.
    pub fn client(&self, name: &str, database: &str) -> Command {
        let mut client = self.command(program(name));
        client.args([
            "-h",
            "127.0.0.1",
            "-U",
            "owner",
            "-p",
            &self.port.to_string(),
            "-d",
            database,
        ]);
        client.env("PGPASSWORD", &self.password);
        client
    }

    /// A command that runs in the server's directory, as its user.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        unprivileged(program, &self.home, self.is_root)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // This closes its input first.
        let _ = self.watchdog.wait();
    }
}

fn unprivileged(program: impl AsRef<Path>, home: &Path, is_root: bool) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(home).env_clear().env("PATH", "/usr/local/bin:/usr/bin:/bin");
    if is_root {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().into()
}

/// One of the server's programs, from the `PATH` or from where Debian keeps them.
pub fn program(name: &str) -> PathBuf {
    let debian = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    find_program("initdb", debian.map(|version| version.path().join("bin")))
        .expect(
            "the `postgres` feature is tested against a real server: install PostgreSQL \
             (`apt-get install postgresql`), or put its initdb on the PATH",
        )
        .with_file_name(name)
}

/// The program called `name`, on the `PATH` or else in one of `places`.
pub fn find_program(name: &str, places: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path)
        .chain(places)
        .find_map(|place| place.join(name).canonicalize().ok())
}
