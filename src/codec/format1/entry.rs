//! A stored appointment.

use std::sync::Arc;

use serde::Deserialize;

use super::values::{Place, Prefer, ResourceRuns, Window, Windows};
use crate::codec::bytes::{Decoded, impossible};
use crate::model::{self, Length, Revision, Seq, limits};
use crate::schedule::{self, Term, Terms, Wait, Watch};

#[derive(Deserialize)]
pub(super) struct Entry<'a> {
    id: &'a str,
    windows: Windows,
    options: Option<Options<'a>>,
    status: Status,
    revision: u64,
    booked: u64,
}

/// Left out if all are at their defaults.
#[derive(Deserialize)]
struct Options<'a> {
    length: u64,
    resources: Option<ResourceRuns>,
    pinned: bool,
    prefer: Option<Prefer>,
    max_moves: Option<u32>,
    note: &'a str,
}

#[derive(Deserialize)]
pub(super) enum Status {
    Seated(Place),
    Waiting(Box<Waiting>),
}

#[derive(Deserialize)]
pub(super) struct Waiting {
    lost: Option<Place>,
    watched_windows: Vec<Window>,
    watched_resources: ResourceRuns,
}

impl Entry<'_> {
    pub fn read(self) -> Decoded<schedule::Entry> {
        let mut terms = Terms::new(model::Window::NONE);
        terms.set([Term::Windows(model::Windows::from(self.windows)[..].into())]);
        if let Some(options) = self.options {
            if !(1..=limits::LENGTH).contains(&options.length) {
                return impossible("length");
            }
            terms.set([
                Term::Length(Length(options.length)),
                Term::Resources(options.resources.map(ResourceRuns::read).transpose()?),
                Term::Pinned(options.pinned),
                Term::Prefer(options.prefer.map(Into::into)),
                Term::MaxMoves(options.max_moves),
                Term::Note(options.note.into()),
            ]);
        }
        Ok(schedule::Entry {
            id: self.id.into(),
            terms,
            status: self.status.read()?,
            revision: Revision(self.revision),
            booked: Seq(self.booked),
        })
    }
}

impl Status {
    pub fn read(self) -> Decoded<schedule::Status> {
        Ok(match self {
            Status::Seated(place) => schedule::Status::Seated(place.read()?),
            Status::Waiting(waiting) => schedule::Status::Waiting(Arc::new(Wait {
                lost: waiting.lost.map(Place::read).transpose()?,
                skipped: None,
                watch: Watch {
                    windows: waiting.watched_windows.into_iter().collect(),
                    resources: waiting.watched_resources.read()?,
                },
            })),
        })
    }
}
