//! Signs of life during long work. They go to standard error, and only if that is a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How often a spinner turns. Work that is over sooner shows none.
const TICK: Duration = Duration::from_millis(200);

/// Does `work`, of which nobody knows how long it takes, behind a spinner.
pub fn during<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let spinner = styled(ProgressBar::new_spinner(), "{spinner} {msg} {elapsed}");
            let spinner = spinner.with_message(activity);
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                spinner.tick();
            }
        });
        let _working = working;
        work()
    })
}

/// A bar that counts requests, and is gone when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    shares_screen: bool,
}

impl Bar {
    pub fn new(requests: usize) -> Bar {
        let template = "{wide_bar} {human_pos}/{human_len} requests, {eta} left";
        let bar = styled(ProgressBar::new(requests as u64), template);
        Bar { shares_screen: !bar.is_hidden() && io::stdout().is_terminal(), bar }
    }

    pub fn advance(&self, requests: usize) {
        self.bar.inc(requests as u64);
    }

    /// Keeps the bar out of the way while `print` writes to standard output and flushes it.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        if self.shares_screen { self.bar.suspend(print) } else { print() }
    }
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| bar.style());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
