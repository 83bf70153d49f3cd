//! What applications can ask of a schedule.

use super::{Entry, Handle, Schedule};
use crate::model::{Appointment, ClosureName, Filter, Hours, Id, Resource, Slot, Window};

/// A stretch of time in which the same resources are closed under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closure {
    /// When.
    pub window: Window,
    /// The closed resources.
    pub resources: Vec<Resource>,
    /// What it is [called](crate::Request::close_named), if anything.
    pub name: Option<ClosureName>,
}

/// A name for some resources; see [`Request::set_group`](crate::Request::set_group).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// What it is called.
    pub name: Resource,
    /// The resources and other groups that it lists.
    pub resources: Vec<Resource>,
}

/// A seated appointment in [`Schedule::agenda`], borrowed from the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AgendaItem<'a> {
    /// The application's name for it.
    pub id: &'a Id,
    /// Its main resource.
    pub resource: &'a Resource,
    /// When.
    pub slots: Window,
    /// The application's own data.
    pub note: &'a str,
}

impl Schedule {
    /// The appointment with this id, seated or waiting.
    pub fn get(&self, id: impl AsRef<str>) -> Option<Appointment> {
        self.find(id.as_ref()).map(|(_, entry)| entry.appointment(self.catalog()))
    }

    /// The seated appointments that match, by start, then in the order of their main resources,
    /// and then in that of booking.
    ///
    /// The cost follows the size of the answer, not of the schedule.
    pub fn list(&self, filter: impl Into<Filter>) -> Vec<Appointment> {
        self.matching(filter.into())
            .into_iter()
            .map(|entry| entry.appointment(self.catalog()))
            .collect()
    }

    /// Like [`Schedule::list`], with just what an agenda shows. It copies nothing, which makes it
    /// up to twice as fast.
    ///
    /// ```
    /// # let database = reslot::Database::in_memory(reslot::Settings::new(["ana"]))?;
    /// database.book(reslot::Booking::new("alice", 9..12))??;
    /// let lines: Vec<String> = database.read(|schedule| {
    ///     let line = |item: reslot::AgendaItem| format!("{} {} {}", item.slots, item.resource, item.id);
    ///     schedule.agenda(0..24).map(line).collect()
    /// })?;
    /// assert_eq!(lines, ["9..10 ana alice"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn agenda(&self, filter: impl Into<Filter>) -> impl Iterator<Item = AgendaItem<'_>> {
        self.matching(filter.into()).into_iter().filter_map(|entry| {
            Some(AgendaItem {
                id: &entry.id,
                resource: &self.catalog().resources().get(entry.assignment()?.main.index())?.name,
                slots: entry.slots()?,
                note: entry.terms.note(),
            })
        })
    }

    /// The waiting list, first come first.
    pub fn waiting(&self) -> Vec<Appointment> {
        let entries =
            self.waiting_list().turns().into_iter().filter_map(|turn| self.entry(turn.handle));
        entries.map(|entry| entry.appointment(self.catalog())).collect()
    }

    /// Whether `name` is a resource in service, a group, or a retired resource that still has
    /// appointments. This tells a misspelt name from an empty diary.
    pub fn knows(&self, name: impl Into<Resource>) -> bool {
        let name = name.into();
        self.settings().resources.contains(&name)
            || self.groups().iter().any(|group| group.name == name)
            || self.agenda(Filter::new(..).resource(name)).next().is_some()
    }

    /// The stretches of `window` in which a resource is in service, within its hours and not
    /// closed, taken or not. A group is open when any of its members is. An unknown name has none.
    pub fn open_windows(
        &self,
        resource: impl Into<Resource>,
        window: impl Into<Window>,
    ) -> Vec<Window> {
        let (members, window) = (self.catalog().meant_by(&resource.into()), window.into());
        let runs = members.iter().flat_map(|member| self.rules().open_runs(member, window));
        Window::joined(runs.collect(), 0)
    }

    /// The closures that overlap `window`, cut to it, by their beginnings and then by name. Opening
    /// hours are not among them.
    pub fn closures(&self, window: impl Into<Window>) -> Vec<Closure> {
        let window = window.into();
        let mut closures = Vec::<Closure>::new();
        for (name, layer) in self.diary().open_time().closures().layers(window) {
            for block in layer.blocks(window) {
                let resources =
                    self.catalog().names(&(&block.resources & self.catalog().in_service()));
                let goes_on = |last: &&mut Closure| {
                    last.window.to == block.window.from
                        && last.resources == resources
                        && last.name == name
                };
                if let Some(last) = closures.last_mut().filter(goes_on) {
                    last.window.to = block.window.to;
                } else if !resources.is_empty() {
                    closures.push(Closure { window: block.window, resources, name: name.clone() });
                }
            }
        }
        closures.sort_by_key(|closure| closure.window.from);
        closures
    }

    /// The stretches of `window` that have been [opened](crate::Request::open) for a resource,
    /// or for any member of a group, whatever its hours say.
    pub fn extra_hours(
        &self,
        resource: impl Into<Resource>,
        window: impl Into<Window>,
    ) -> Vec<Window> {
        let members = self.catalog().meant_by(&resource.into());
        let blocks = self.diary().open_time().extra_hours().blocks(window.into());
        let opened = blocks.filter(|block| block.resources.overlaps(&members));
        Window::joined(opened.map(|block| block.window).collect(), 0)
    }

    /// The appointments of the series with this id, seated or waiting, in order of time.
    pub fn occurrences(&self, series: impl AsRef<str>) -> Vec<Appointment> {
        let members = self.members(&series.as_ref().into());
        members.into_iter().map(|(_, entry)| entry.appointment(self.catalog())).collect()
    }

    /// The opening hours that a resource has of its own, instead of the database's.
    pub fn own_hours(&self, resource: impl Into<Resource>) -> Option<&Hours> {
        let resource = self.catalog().id(&resource.into())?;
        self.catalog().resources().get(resource.index())?.hours.as_ref()
    }

    /// How many places a resource has, if there is one of that name.
    pub fn capacity(&self, resource: impl Into<Resource>) -> Option<u32> {
        let resource =
            self.catalog().id(&resource.into()).filter(|&id| self.catalog().is_resource(id))?;
        Some(self.catalog().capacity(resource))
    }

    /// The groups, in the order in which they were first named.
    pub fn groups(&self) -> Vec<Group> {
        let group = |id| {
            Some(Group {
                name: self.catalog().name(id),
                resources: self.catalog().names(self.catalog().members(id)?),
            })
        };
        self.catalog().groups().iter().filter_map(group).collect()
    }

    fn matching(&self, filter: Filter) -> Vec<&Entry> {
        let resources = filter.resource.map(|name| self.catalog().meant_by(&name));
        if let Some(client) = &filter.client {
            let is_on = |entry: &&Entry| {
                resources
                    .as_ref()
                    .is_none_or(|wanted| entry.loads().any(|load| wanted.contains(load.resource)))
            };
            let attended = self.diary().attended(client, filter.window);
            return attended.filter_map(|(handle, _)| self.entry(handle)).filter(is_on).collect();
        }
        let handles = self.diary().seated_in(filter.window, resources.as_ref());
        let mut entries = Vec::with_capacity(handles.len());
        entries.extend(handles.into_iter().filter_map(|handle| self.entry(handle)));
        // Entries lie anywhere in memory. Reading them all in a tight loop overlaps the misses.
        let touch = |entry: &&Entry| {
            entry.id.as_str().len() as u64 ^ entry.booked.0 ^ entry.terms.hull().to.0
        };
        std::hint::black_box(entries.iter().map(touch).fold(0, |all, bits| all ^ bits));
        if self.diary().has_buffers() {
            entries
                .retain(|entry| entry.slots().is_some_and(|slots| slots.overlaps(filter.window)));
        }
        entries.sort_by_key(|entry| {
            (entry.assignment().map(|seat| (seat.start, seat.main)), entry.booked)
        });
        entries
    }

    /// Those who have ended by `end` and by `now`, or wait for windows that have. Whoever holds a
    /// buffer beyond `now` is not among them.
    pub(crate) fn ended_by(&self, end: Slot, now: Slot) -> Vec<Handle> {
        let past = Window::ALL.before(end.min(now));
        let mut handles = self.diary().seated_in(past, None);
        handles.extend(self.waiting_list().turns().iter().map(|turn| turn.handle));
        let has_ended = |entry: &Entry| {
            past.covers(entry.slots().unwrap_or(entry.terms.hull()))
                && entry.loads().all(|load| load.slots.to <= now)
        };
        handles.retain(|&handle| self.entry(handle).is_some_and(has_ended));
        handles
    }
}
