//! A stored request. Its retry key is kept beside it, in the frame.

use serde::Deserialize;

use super::values::{Hours, Prefer, Window, Windows};
use crate::codec::bytes::Decoded;
use crate::model::{self, Length, Resources, Revision, Seat, Slot};

/// `None` stands for all resources.
type Names<'a> = Option<Vec<&'a str>>;

#[derive(Deserialize)]
pub(super) enum Action<'a> {
    Book(&'a str, Windows, Option<Options<'a>>),
    Reschedule(Reschedule<'a>),
    Cancel(&'a str),
    Pin(&'a str),
    Unpin(&'a str),
    Close(Names<'a>, Window),
    Reopen(Names<'a>, Window),
    Advance(u64),
    Purge(u64),
    AddResource(&'a str),
    RetireResource(&'a str),
    SetHours(Names<'a>, Option<Hours<'a>>),
    Adjust(Adjustment),
}

/// Left out if all are at their defaults.
#[derive(Deserialize)]
pub(super) struct Options<'a> {
    length: u64,
    #[serde(borrow)]
    resources: Names<'a>,
    pinned: bool,
    prefer: Option<Prefer>,
    max_moves: Option<u32>,
    wait: bool,
    note: &'a str,
    seat: Option<(&'a str, u64)>,
}

#[derive(Deserialize)]
pub(super) struct Reschedule<'a> {
    id: &'a str,
    revision: Option<u64>,
    windows: Option<Windows>,
    length: Option<u64>,
    resources: Option<Names<'a>>,
    pinned: Option<bool>,
    prefer: Option<Prefer>,
    max_moves: Option<u32>,
    note: Option<&'a str>,
}

#[derive(Deserialize)]
pub(super) struct Adjustment {
    prefer: Option<Prefer>,
    notice: Option<u64>,
    max_moves: Option<Option<u32>>,
    retention: Option<u64>,
}

impl Action<'_> {
    pub fn read(self) -> Decoded<model::Action> {
        use model::Action as Model;
        Ok(match self {
            Action::Book(id, windows, options) => {
                let booking = model::Booking::new(id, windows);
                Model::Book(if let Some(options) = options {
                    options.onto(booking)
                } else {
                    booking
                })
            }
            Action::Reschedule(change) => Model::Reschedule(change.read()),
            Action::Cancel(id) => Model::Cancel(id.into()),
            Action::Pin(id) => Model::Pin(id.into()),
            Action::Unpin(id) => Model::Unpin(id.into()),
            Action::Close(named, window) => Model::Close(resources(named), window.into()),
            Action::Reopen(named, window) => Model::Reopen(resources(named), window.into()),
            Action::Advance(now) => Model::Advance(Slot(now)),
            Action::Purge(before) => Model::Purge(Slot(before)),
            Action::AddResource(name) => Model::AddResource(name.into()),
            Action::RetireResource(name) => Model::RetireResource(name.into()),
            Action::SetHours(named, hours) => {
                Model::SetHours(resources(named), hours.map(Hours::read).transpose()?)
            }
            Action::Adjust(adjustment) => Model::Adjust(model::Adjustment {
                prefer: adjustment.prefer.map(Into::into),
                notice: adjustment.notice.map(Length),
                max_moves: adjustment.max_moves,
                retention: adjustment.retention,
                ..model::Adjustment::new()
            }),
        })
    }
}

impl Options<'_> {
    fn onto(self, booking: model::Booking) -> model::Booking {
        model::Booking {
            length: Length(self.length),
            resources: resources(self.resources),
            pinned: self.pinned,
            prefer: self.prefer.map(Into::into),
            max_moves: self.max_moves,
            wait: self.wait,
            note: self.note.into(),
            seat: self.seat.map(|(resource, start)| Seat::new(resource, start)),
            ..booking
        }
    }
}

impl Reschedule<'_> {
    fn read(self) -> model::Reschedule {
        model::Reschedule {
            revision: self.revision.map(Revision),
            windows: self.windows.map(Into::into),
            length: self.length.map(Length),
            resources: self.resources.map(resources),
            pinned: self.pinned,
            prefer: self.prefer.map(Into::into),
            max_moves: self.max_moves,
            note: self.note.map(Into::into),
            ..model::Reschedule::new(self.id)
        }
    }
}

fn resources(names: Names<'_>) -> Resources {
    names.map_or(Resources::All, Into::into)
}
