//! A stored appointment.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::values::{LaneRuns, Place, Prefer, Window, Windows};
use super::{Decoded, invalid};
use crate::model::{Length, Revision, Seq, limits};
use crate::schedule::{self, Details, Terms, Wait, Watch};

#[derive(Serialize, Deserialize)]
pub(super) struct Entry<'a> {
    id: &'a str,
    windows: Windows,
    options: Option<Options<'a>>,
    standing: Standing,
    revision: u64,
    booked: u64,
}

/// Left out if all are at their defaults.
#[derive(Serialize, Deserialize)]
struct Options<'a> {
    length: u64,
    lanes: Option<LaneRuns>,
    pinned: bool,
    prefer: Option<Prefer>,
    max_moves: Option<u32>,
    note: &'a str,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Standing {
    Seated(Place),
    Waiting(Box<Waiting>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Waiting {
    lost: Option<Place>,
    watched_windows: Vec<Window>,
    watched_lanes: LaneRuns,
}

impl<'a> Entry<'a> {
    pub fn new(entry: &'a schedule::Entry) -> Entry<'a> {
        let terms = &entry.terms;
        let is_default = (terms.length(), terms.pinned()) == (Length::ONE, false)
            && (terms.lanes(), terms.prefer(), terms.max_moves()) == (None, None, None)
            && terms.note().is_empty();
        Entry {
            id: entry.id.as_str(),
            windows: terms.windows().into(),
            options: (!is_default).then(|| Options {
                length: terms.length().0,
                lanes: terms.lanes().map(LaneRuns::new),
                pinned: terms.pinned(),
                prefer: terms.prefer().map(Into::into),
                max_moves: terms.max_moves(),
                note: terms.note(),
            }),
            standing: Standing::new(&entry.standing),
            revision: entry.revision.0,
            booked: entry.booked.0,
        }
    }

    pub fn read(self) -> Decoded<schedule::Entry> {
        let options = self.options.unwrap_or(Options {
            length: 1,
            lanes: None,
            pinned: false,
            prefer: None,
            max_moves: None,
            note: "",
        });
        if !(1..=limits::LENGTH).contains(&options.length) {
            return invalid("length");
        }
        Ok(schedule::Entry {
            id: self.id.into(),
            terms: Terms::new(Details {
                windows: self.windows.into(),
                length: Length(options.length),
                lanes: options.lanes.map(LaneRuns::read).transpose()?,
                pinned: options.pinned,
                prefer: options.prefer.map(Into::into),
                max_moves: options.max_moves,
                note: options.note.into(),
            }),
            standing: self.standing.read()?,
            revision: Revision(self.revision),
            booked: Seq(self.booked),
        })
    }
}

impl Standing {
    pub fn new(standing: &schedule::Standing) -> Standing {
        if let Some(place) = standing.place() {
            return Standing::Seated(Place::new(place));
        }
        let watch = standing.wait().map(|wait| wait.watch.clone()).unwrap_or_default();
        Standing::Waiting(Box::new(Waiting {
            lost: standing.lost().map(Place::new),
            watched_windows: watch.windows.iter().map(|&window| window.into()).collect(),
            watched_lanes: LaneRuns::new(&watch.lanes),
        }))
    }

    pub fn read(self) -> Decoded<schedule::Standing> {
        Ok(match self {
            Standing::Seated(place) => schedule::Standing::Seated(place.read()?),
            Standing::Waiting(it) => schedule::Standing::Waiting(Arc::new(Wait {
                lost: it.lost.map(Place::read).transpose()?,
                watch: Watch {
                    windows: it.watched_windows.into_iter().collect(),
                    lanes: it.watched_lanes.read()?,
                },
            })),
        })
    }
}
