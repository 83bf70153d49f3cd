//! A stored request. Its retry key is kept beside it, in the frame.

use serde::{Deserialize, Serialize};

use super::Decoded;
use super::values::{Hours, Prefer, Window, Windows};
use crate::model::{self, Length, Resources, Revision, Seat, Slot};

/// `None` stands for all resources.
type Names<'a> = Option<Vec<&'a str>>;

#[derive(Serialize, Deserialize)]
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
#[derive(Serialize, Deserialize)]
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

#[derive(Serialize, Deserialize)]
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

#[derive(Serialize, Deserialize)]
pub(super) struct Adjustment {
    prefer: Option<Prefer>,
    notice: Option<u64>,
    max_moves: Option<Option<u32>>,
    retention: Option<u64>,
}

impl<'a> Action<'a> {
    pub fn new(action: &'a model::Action) -> Action<'a> {
        use model::Action as Model;
        match action {
            Model::Book(it) => {
                Action::Book(it.id.as_str(), it.windows[..].into(), Options::new(it))
            }
            Model::Reschedule(change) => Action::Reschedule(Reschedule::new(change)),
            Model::Cancel(id) => Action::Cancel(id.as_str()),
            Model::Pin(id) => Action::Pin(id.as_str()),
            Model::Unpin(id) => Action::Unpin(id.as_str()),
            Model::Close(named, window) => Action::Close(names(named), (*window).into()),
            Model::Reopen(named, window) => Action::Reopen(names(named), (*window).into()),
            Model::Advance(now) => Action::Advance(now.0),
            Model::Purge(before) => Action::Purge(before.0),
            Model::AddResource(name) => Action::AddResource(name.as_str()),
            Model::RetireResource(name) => Action::RetireResource(name.as_str()),
            Model::SetHours(named, hours) => {
                Action::SetHours(names(named), hours.as_ref().map(Hours::new))
            }
            Model::Adjust(it) => Action::Adjust(Adjustment {
                prefer: it.prefer.map(Into::into),
                notice: it.notice.map(|notice| notice.0),
                max_moves: it.max_moves,
                retention: it.retention,
            }),
        }
    }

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
            Action::Adjust(it) => Model::Adjust(model::Adjustment {
                prefer: it.prefer.map(Into::into),
                notice: it.notice.map(Length),
                max_moves: it.max_moves,
                retention: it.retention,
            }),
        })
    }
}

impl<'a> Options<'a> {
    fn new(booking: &'a model::Booking) -> Option<Options<'a>> {
        let model::Booking {
            id: _,
            windows: _,
            length,
            resources,
            pinned,
            prefer,
            max_moves,
            wait,
            note,
            seat,
        } = booking;
        let is_default = (*length, resources) == (Length::ONE, &Resources::All)
            && !(*pinned || *wait || prefer.is_some() || max_moves.is_some() || seat.is_some())
            && note.is_empty();
        (!is_default).then(|| Options {
            length: length.0,
            resources: names(resources),
            pinned: *pinned,
            prefer: prefer.map(Into::into),
            max_moves: *max_moves,
            wait: *wait,
            note,
            seat: seat.as_ref().map(|seat| (seat.resource.as_str(), seat.start.0)),
        })
    }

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

impl<'a> Reschedule<'a> {
    fn new(change: &'a model::Reschedule) -> Reschedule<'a> {
        Reschedule {
            id: change.id.as_str(),
            revision: change.revision.map(|revision| revision.0),
            windows: change.windows.as_deref().map(Into::into),
            length: change.length.map(|length| length.0),
            resources: change.resources.as_ref().map(names),
            pinned: change.pinned,
            prefer: change.prefer.map(Into::into),
            max_moves: change.max_moves,
            note: change.note.as_deref(),
        }
    }

    fn read(self) -> model::Reschedule {
        model::Reschedule {
            id: self.id.into(),
            revision: self.revision.map(Revision),
            windows: self.windows.map(Into::into),
            length: self.length.map(Length),
            resources: self.resources.map(resources),
            pinned: self.pinned,
            prefer: self.prefer.map(Into::into),
            max_moves: self.max_moves,
            note: self.note.map(Into::into),
        }
    }
}

fn names(resources: &Resources) -> Names<'_> {
    let Resources::Only(names) = resources else { return None };
    Some(names.iter().map(|name| name.as_str()).collect())
}

fn resources(names: Names<'_>) -> Resources {
    names.map_or(Resources::All, Into::into)
}
