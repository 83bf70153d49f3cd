//! The log as a chain of rows.
//!
//! Every append draws a random mark, and each row names the mark before it. So a position stands
//! for the whole history that led to it, and two appends differ even if their records do not.

use tokio_postgres::Row;
use tokio_postgres::types::FromSql;

use super::fault::Fault;
use super::link::Link;
use super::sql::{self, Query};
use crate::Error;
use crate::model::Seq;
use crate::store::FORMAT_VERSION;
use crate::store::frame::{Frame, Mark};

/// A frame is cut into rows of about this size, so that reading one receipt fetches few others.
const ROW_BYTES: usize = 64 * 1024;

/// A place between two rows of the log.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Position {
    pub seq: Seq,
    pub mark: i64,
}

impl Position {
    /// The range for which [`sql::RANGE`] shows whether the log passes through here.
    pub fn range(self) -> (i64, i64) {
        (number(self.seq), number(self.seq.next()))
    }
}

/// The server's number for the table `reslot_schedules`. A standby has the same number as its
/// primary, but a table that was dropped and restored from a dump has a new one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TableId(u32);

/// A row of the log, whose checksum has matched.
pub(super) struct Piece {
    pub frame: Frame,
    pub mark: i64,
    previous: i64,
}

impl Piece {
    pub fn start(&self) -> Position {
        Position { seq: Seq(self.frame.first().0.saturating_sub(1)), mark: self.previous }
    }

    pub fn end(&self) -> Position {
        Position { seq: self.frame.last(), mark: self.mark }
    }
}

/// Some rows of the log that follow one another, and where the log ended when they were read.
pub(super) struct Stretch {
    pub pieces: Vec<Piece>,
    pub head: Position,
    /// Whether the server's settings make commits wait for synchronous standbys.
    pub has_standbys: bool,
    pub table: TableId,
}

impl Stretch {
    /// Whether it has the record after `after`, or there is no such record yet.
    pub fn follows(&self, after: Seq) -> bool {
        self.head.seq <= after || self.pieces.first().is_some_and(|it| it.start().seq <= after)
    }

    /// Whether it proves that the log passes through `position`. If that part of the log has been
    /// pruned, it proves neither this nor the opposite.
    pub fn passes_through(&self, position: Position) -> bool {
        self.head == position || self.pieces.iter().any(|piece| piece.start() == position)
    }

    /// Whether it proves that the log does not pass through `position`.
    pub fn contradicts(&self, position: Position) -> bool {
        match self.pieces.iter().find(|piece| piece.frame.last() > position.seq) {
            Some(next) => next.start().seq <= position.seq && next.start() != position,
            None => self.head.seq <= position.seq && self.head != position,
        }
    }

    pub fn into_frames(self) -> Vec<Frame> {
        self.pieces.into_iter().map(|piece| piece.frame).collect()
    }
}

/// One schedule's rows. Its number is drawn anew each time that a schedule is created.
#[derive(Clone)]
pub(super) struct Chain {
    pub id: i64,
    pub location: String,
}

impl Chain {
    pub fn checksum(&self, numbers: &[i64], bytes: &[u8]) -> i64 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&self.id.to_le_bytes());
        numbers.iter().for_each(|number| hasher.update(&number.to_le_bytes()));
        hasher.update(bytes);
        hasher.finalize().into()
    }

    /// Adds `frame` under `mark` if the log ends at `after`, and tells whether it did. With
    /// `commits`, the open transaction ends in the same round trip.
    pub fn append(
        &self,
        link: &mut Link,
        after: Position,
        (frame, mark): (&Frame, i64),
        commits: bool,
    ) -> Result<bool, Fault> {
        let (rows, format) = (cut(frame), FORMAT_VERSION.cast_signed());
        let lasts: Vec<_> = rows.iter().map(|row| number(row.last())).collect();
        let records: Vec<_> = rows.iter().map(Frame::bytes).collect();
        let previous: Vec<_> =
            (0..rows.len()).map(|index| if index == 0 { after.mark } else { mark }).collect();
        let checksums: Vec<_> = (rows.iter().zip(&previous))
            .map(|(row, &previous)| {
                self.checksum(&[number(row.last()), mark, previous], row.bytes())
            })
            .collect();
        let (keys, seqs): (Vec<_>, Vec<_>) =
            frame.records().filter_map(|it| Some((it.key?.as_bytes(), number(it.seq)))).unzip();
        let (from, to) = (number(after.seq), number(frame.last()));
        let append: Query<'_> = (
            sql::APPEND,
            &[
                &self.id,
                &from,
                &after.mark,
                &to,
                &mark,
                &lasts,
                &previous,
                &checksums,
                &records,
                &keys,
                &seqs,
                &format,
            ],
        );
        let [moved] = if commits { link.commit([append]) } else { link.query([append]) }?;
        Ok(moved.len() == 1)
    }

    /// Replaces the stored row that `piece` is with its records after `expired`.
    pub fn trim(&self, link: &mut Link, piece: &Piece, expired: Seq) -> Result<(), Fault> {
        let (kept, mark) = (piece.frame.slice(expired.next()..piece.frame.end()), piece.mark);
        let (last, records) = (number(kept.last()), kept.bytes());
        // It now begins within its own commit, as the later rows of a long one do.
        let checksum = self.checksum(&[last, mark, mark], records);
        link.query([(sql::TRIM, &[&self.id, &last, &checksum, &records])]).map(drop)
    }

    /// Fails unless this release reads the format that the schedule's `row` names.
    pub fn check_format(&self, row: &Row) -> Result<(), Error> {
        match self.get::<i32>(row, "format")?.try_into() {
            Ok(1..=FORMAT_VERSION) => Ok(()),
            Ok(version) if version > FORMAT_VERSION => {
                Err(Error::NewerFormat { location: self.location.clone(), version })
            }
            _ => Err(self.damaged("it has an impossible format version")),
        }
    }

    /// Reads the answer to [`sql::RANGE`].
    pub fn stretch(&self, rows: &[Row]) -> Result<Stretch, Error> {
        let first = rows.first().ok_or_else(|| self.gone())?;
        self.check_format(first)?;
        let head = Position { seq: self.seq(first, "head")?, mark: self.get(first, "head_mark")? };
        let is_empty = self.get::<Option<i64>>(first, "last")?.is_none();
        let pieces = rows.iter().filter(|_| !is_empty).map(|row| self.piece(row));
        let pieces = self.join(pieces.collect::<Result<_, _>>()?)?;
        let has_standbys = self.get(first, "has_standbys")?;
        Ok(Stretch { pieces, head, has_standbys, table: self.table(first)? })
    }

    /// The table that the schedule's `row` came from.
    pub fn table(&self, row: &Row) -> Result<TableId, Error> {
        self.get(row, "tableoid").map(TableId)
    }

    /// Fails unless each of `pieces` begins where the one before ends.
    pub fn join(&self, pieces: Vec<Piece>) -> Result<Vec<Piece>, Error> {
        match pieces.windows(2).find(|pair| pair[0].end() != pair[1].start()) {
            Some(pair) => Err(self.broken_after(pair[0].frame.last())),
            None => Ok(pieces),
        }
    }

    /// Fails unless `stretch` has everything after `after`.
    pub fn check_complete(&self, stretch: &Stretch, after: Seq) -> Result<(), Error> {
        match stretch.pieces.last().map(Piece::end) {
            _ if !stretch.follows(after) || stretch.head.seq < after => {
                Err(self.broken_after(after))
            }
            Some(end) if end != stretch.head => Err(self.broken_after(end.seq)),
            _ => Ok(()),
        }
    }

    pub fn piece(&self, row: &Row) -> Result<Piece, Error> {
        let (last, records) = (self.seq(row, "last")?, self.get::<Vec<u8>>(row, "records")?);
        let (mark, previous) = (self.get(row, "mark")?, self.get(row, "previous")?);
        let checksum = self.checksum(&[number(last), mark, previous], &records);
        match Frame::parse_ending(last, records) {
            Some(frame) if checksum == self.get::<i64>(row, "checksum")? => {
                Ok(Piece { frame, mark, previous })
            }
            _ => Err(self.damaged(format!("row {last} of reslot_log fails its checksum"))),
        }
    }

    pub fn get<'a, T: FromSql<'a>>(&self, row: &'a Row, column: &str) -> Result<T, Error> {
        row.try_get(column).map_err(|_| self.damaged(format!("the column {column} was altered")))
    }

    pub fn seq(&self, row: &Row, column: &str) -> Result<Seq, Error> {
        let seq = u64::try_from(self.get::<i64>(row, column)?);
        seq.map(Seq).map_err(|_| self.damaged("it holds a negative sequence number"))
    }

    pub fn damaged(&self, detail: impl std::fmt::Display) -> Error {
        Error::damaged(&self.location, detail)
    }

    pub fn broken_after(&self, seq: Seq) -> Error {
        self.damaged(format!("reslot_log is broken off after record {seq}"))
    }

    pub fn gone(&self) -> Error {
        self.damaged("the schedule was removed or replaced while it was open; open it again")
    }

    pub fn forked(&self, seen: Position) -> Error {
        self.damaged(format!(
            "the server no longer has the commits up to {} that this handle has seen, as after a \
             failover to a standby that lagged or a restore from an older dump; open it again to \
             go on from what the server has",
            seen.seq
        ))
    }
}

/// The rows for `frame`.
fn cut(frame: &Frame) -> Vec<Frame> {
    let (mut rows, mut done) = (Vec::<Frame>::new(), Mark::default());
    while done != frame.mark() {
        let mut row = Frame::new(rows.last().map_or(frame.first(), Frame::end));
        done = row.fill(frame, done, ROW_BYTES, |_| {});
        rows.push(row);
    }
    rows
}

/// A sequence number as the server holds it. No log gets as far as the limit.
pub(super) fn number(seq: Seq) -> i64 {
    seq.0.try_into().unwrap_or(i64::MAX)
}

pub(super) fn random() -> Result<i64, Error> {
    crate::store::random().map(i64::from_le_bytes)
}
