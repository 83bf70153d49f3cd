//! Who has to be told of a change: the change feed, read from a bookmark.
//!
//! The bookmark is saved only after the clients have been told. So a crash can bring a notice
//! back, but cannot lose one.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use reslot::{Affected, Appointment, Database, Error, Receipt, Seat, Seq};

/// What a request did to somebody other than the client who made it.
pub struct Notice {
    pub appointment: Appointment,
    /// `None` is the waiting list.
    pub from: Option<Seat>,
    pub to: Option<Seat>,
}

/// The notices in a receipt. Clients who have cancelled since need none.
pub fn of(database: &Database, receipt: &Receipt) -> Result<Vec<Notice>, Error> {
    database.read(|schedule| {
        let notices = receipt.affected().filter_map(|Affected { id, from, to, .. }| {
            // A later booking under the same id is somebody else's.
            let appointment = schedule.get(id).filter(|it| it.booked < receipt.seq)?;
            Some(Notice { appointment, from: from.cloned(), to: to.cloned() })
        });
        notices.collect()
    })
}

/// The last receipt that needs no more attention.
pub struct Bookmark {
    path: PathBuf,
    seq: Mutex<Seq>,
}

impl Bookmark {
    pub fn open(path: PathBuf) -> Result<Bookmark, String> {
        let seq = match fs::read_to_string(&path) {
            Ok(text) => text.trim().parse().map_err(io::Error::other),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(0),
            Err(error) => Err(error),
        };
        let seq = seq.map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(Bookmark { path, seq: Mutex::new(Seq(seq)) })
    }

    /// A notice for each client who is not where they were last told to be, and the number to
    /// [save](Bookmark::save) once they all know.
    pub fn pending(&self, database: &Database) -> Result<(Vec<Notice>, Seq), Error> {
        let mut seq = self.seq.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut pending, mut end) = (Vec::<Notice>::new(), *seq);
        while let receipts @ [.., last] = database.changes(end, 500)?.as_slice() {
            end = last.seq;
            for receipt in receipts {
                for notice in of(database, receipt)? {
                    // Somebody who has moved twice gets one call.
                    match pending.iter_mut().find(|it| it.appointment.id == notice.appointment.id) {
                        Some(earlier) => earlier.to = notice.to,
                        None => pending.push(notice),
                    }
                }
            }
        }
        if pending.is_empty() {
            *seq = end;
        }
        pending.retain(|notice| notice.from != notice.to);
        Ok((pending, end))
    }

    /// Moves the bookmark forwards. A page that was left open cannot move it back.
    pub fn save(&self, told: Seq) -> io::Result<()> {
        let mut seq = self.seq.lock().unwrap_or_else(PoisonError::into_inner);
        let (told, draft) = (told.max(*seq), self.path.with_extension("new"));
        let mut file = fs::File::create(&draft)?;
        writeln!(file, "{told}")?;
        file.sync_all()?;
        fs::rename(draft, &self.path)?;
        *seq = told;
        Ok(())
    }
}
