//! Standard output: buffered, and indifferent to a reader that has gone away.
//!
//! Once the pipe is closed, output is discarded and the command goes on. So `| head` changes
//! neither what happens to a database nor the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};

use serde::Serialize;

use crate::messages::Printable;

const BUFFER_BYTES: usize = 64 * 1024;

pub struct Output {
    buffer: BufWriter<Pipe>,
    /// Whether the user asked for JSON instead of text for people.
    pub is_json: bool,
    /// Whether the command has committed all of its work, so that only the report is left. A
    /// command sets this as soon as it is true, because a later failure then has another status.
    pub has_committed: bool,
}

impl Output {
    pub fn new(is_json: bool) -> Output {
        let pipe = Pipe { stdout: io::stdout().lock(), is_closed: false };
        Output {
            buffer: BufWriter::with_capacity(BUFFER_BYTES, pipe),
            is_json,
            has_committed: false,
        }
    }

    /// Whether nobody reads any more, so that a command that only prints may as well stop.
    pub fn is_closed(&self) -> bool {
        self.buffer.get_ref().is_closed
    }

    /// One line for people. Control characters in it are spelled out.
    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        writeln!(self, "{}", Printable(text))
    }

    /// One line for programs.
    pub fn object(&mut self, object: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut *self, object)?;
        self.write_all(b"\n")
    }

    /// A result in whichever of the two forms was asked for.
    pub fn either(&mut self, object: &impl Serialize, text: impl Display) -> io::Result<()> {
        if self.is_json { self.object(object) } else { self.line(text) }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.write(bytes)
    }

    // JSON arrives a few bytes at a time, and the buffer has a quick way for those.
    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}

struct Pipe {
    stdout: StdoutLock<'static>,
    is_closed: bool,
}

impl Pipe {
    fn unless_closed<T>(
        &mut self,
        discarded: T,
        call: impl FnOnce(&mut StdoutLock<'static>) -> io::Result<T>,
    ) -> io::Result<T> {
        if !self.is_closed {
            match call(&mut self.stdout) {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed = true,
                result => return result,
            }
        }
        Ok(discarded)
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(bytes.len(), |stdout| stdout.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed((), Write::flush)
    }
}
