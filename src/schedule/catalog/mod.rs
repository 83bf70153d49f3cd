//! The resources and the settings: the part of a schedule that rarely changes.

mod amendment;
mod clock;

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) use self::amendment::Amendment;
pub(crate) use self::clock::Calendar;
use super::{Assignment, Direction, Invalid, ResourceId, ResourceSet, Stride};
use crate::Error;
use crate::model::hours::Pattern;
use crate::model::{
    Action, Adjustment, CalendarSettings, Clock, Hours, Lag, Length, Present, Refusal, Resource,
    Resources, Seat, Settings, Slot, Span, Tick, Time, Timetable, WallClock, Window, Wording,
    check_horizon, limits,
};

/// A resource, in service or not, or a group. The two share their names and their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ResourceEntry {
    pub name: Resource,
    /// For a group: that it is dissolved.
    pub is_retired: bool,
    /// Its own hours, instead of the database's.
    pub hours: Option<Hours>,
    /// Its places, if it has ever had more than one.
    pub capacity: Option<u32>,
    /// What it lists, if it is a group.
    pub members: Option<ResourceSet>,
}

impl ResourceEntry {
    pub fn new(name: Resource) -> ResourceEntry {
        ResourceEntry { name, is_retired: false, hours: None, capacity: None, members: None }
    }
}

/// Everything but `settings` and `resources` is derived from those two.
#[derive(Clone, Debug)]
pub(crate) struct Catalog {
    settings: Settings,
    /// By [`ResourceId`].
    resources: Vec<ResourceEntry>,
    /// The calendar, or why it cannot be had here. Without it, nothing can be decided.
    calendar: Result<Option<clock::Opened>, Error>,
    ids: HashMap<Resource, ResourceId>,
    in_service: ResourceSet,
    /// The resources that have a capacity, and so may be held by several appointments at once.
    shared: ResourceSet,
    groups: ResourceSet,
    /// What the database's hours and the holidays leave open, if there is a calendar.
    usual_timetable: Option<Arc<dyn Timetable>>,
    /// The same for the resources that have hours of their own. Equal hours share one timetable.
    own_timetables: HashMap<ResourceId, Arc<dyn Timetable>>,
}

impl Catalog {
    /// The names in `settings` are replaced with those of the `resources` that are in service.
    pub fn new(settings: Settings, resources: Vec<ResourceEntry>) -> Result<Catalog, Invalid> {
        let names = resources.iter().map(|resource| resource.name.clone());
        let ids: HashMap<_, _> = names.zip((0..).map_while(ResourceId::new)).collect();
        if ids.len() < resources.len() {
            return Err(Invalid("two resources have one name, or there are too many".into()));
        }
        let mut catalog = Catalog {
            calendar: settings.calendar.as_ref().map(clock::open).transpose(),
            settings,
            resources,
            ids,
            in_service: ResourceSet::EMPTY,
            shared: ResourceSet::EMPTY,
            groups: ResourceSet::EMPTY,
            usual_timetable: None,
            own_timetables: HashMap::new(),
        };
        catalog.derive_lists();
        catalog.derive_timetables();
        catalog.settings.validate().map_err(|refusal| Invalid(refusal.message))?;
        Ok(catalog)
    }

    /// What an admitted request amends, if anything.
    pub fn amendment(&self, action: &Action) -> Option<Amendment> {
        // A group stands for those who are its members now.
        let members = |named| Some(self.expand(&self.resolve(named)?));
        Some(match action {
            Action::Close(named, window) => Amendment::Close(members(named), *window),
            Action::Reopen(named, window) => Amendment::Reopen(members(named), *window),
            Action::CloseNamed(closure) => Amendment::SetClosures(
                closure.name.clone(),
                members(&closure.resources),
                Window::new(0, 0),
                vec![closure.window],
            ),
            Action::ReopenNamed(closure) => Amendment::SetClosures(
                closure.name.clone(),
                members(&closure.resources),
                closure.window,
                Vec::new(),
            ),
            Action::SetClosures(change) => {
                let windows =
                    change.windows.iter().map(|window| window.intersection(change.period));
                let windows =
                    Window::joined(windows.filter(|window| !window.is_empty()).collect(), 0);
                Amendment::SetClosures(
                    change.name.clone(),
                    members(&change.resources),
                    change.period,
                    windows,
                )
            }
            Action::Open(opening) => {
                // Slots beyond a calendar's years have no time.
                Amendment::Open(members(&opening.resources), opening.window.before(self.span().to))
            }
            Action::AddResource(name) => Amendment::AddResource(name.clone()),
            Action::RetireResource(name) => Amendment::RetireResource(self.id(name)?),
            Action::SetHours(named, hours) => Amendment::SetHours(members(named), hours.clone()),
            Action::SetHolidays(change) => Amendment::SetHolidays(change.holidays.clone()),
            Action::Adjust(adjustment) => Amendment::Adjust(adjustment.clone()),
            Action::SetCapacity(change) => Amendment::SetCapacity(
                self.usable(members(&change.resources).as_ref(), 1),
                change.capacity,
            ),
            Action::SetGroup(change) => Amendment::SetGroup(
                change.group.clone(),
                change.resources.as_ref().and_then(|named| self.resolve(named)),
            ),
            _ => return None,
        })
    }

    /// Checks that `amendment` can be made.
    pub(super) fn validate(&self, amendment: &Amendment) -> Result<(), Invalid> {
        let has_room_for = |name: &Resource| {
            (self.id(name).is_some() || self.resources.len() < limits::RESOURCES)
                && (1..=limits::NAME_BYTES).contains(&name.as_str().len())
        };
        let is_possible = match amendment {
            Amendment::AddResource(name) => has_room_for(name),
            Amendment::SetGroup(name, _) => {
                has_room_for(name) && !self.id(name).is_some_and(|id| self.is_resource(id))
            }
            Amendment::RetireResource(_) => self.in_service.len() > 1,
            Amendment::Adjust(adjustment) => {
                adjustment.retention != Some(0) && self.check_rules(adjustment).is_ok()
            }
            _ => true,
        };
        if is_possible { Ok(()) } else { Err(Invalid("it leaves impossible settings".into())) }
    }

    /// Checks that the lead and the horizon would still leave any start.
    pub fn check_rules(&self, adjustment: &Adjustment) -> Result<(), Refusal> {
        let Settings { lead, horizon, .. } = self.settings;
        check_horizon(adjustment.lead.unwrap_or(lead), adjustment.horizon.unwrap_or(horizon))
    }

    /// Makes an amendment of the resources or the settings. Any other is ignored.
    pub(super) fn amend(&mut self, amendment: &Amendment) {
        let settings = &mut self.settings;
        match amendment {
            Amendment::Adjust(adjustment) => {
                settings.prefer = adjustment.prefer.unwrap_or(settings.prefer);
                settings.choose = adjustment.choose.unwrap_or(settings.choose);
                settings.notice = adjustment.notice.unwrap_or(settings.notice);
                settings.max_moves = adjustment.max_moves.unwrap_or(settings.max_moves);
                settings.lead = adjustment.lead.unwrap_or(settings.lead);
                settings.horizon = adjustment.horizon.unwrap_or(settings.horizon);
                settings.retention = adjustment.retention.unwrap_or(settings.retention);
            }
            Amendment::SetHolidays(holidays) => {
                if let Some(calendar) = &mut settings.calendar {
                    calendar.holidays.clone_from(holidays);
                }
                self.derive_timetables();
            }
            Amendment::SetHours(None, hours) => {
                if let Some(calendar) = &mut settings.calendar {
                    calendar.hours.clone_from(hours);
                }
                self.usual_timetable = self.make_timetable(hours.as_ref());
            }
            Amendment::SetHours(Some(named), hours) => self.set_own_hours(named, hours.as_ref()),
            Amendment::AddResource(name) => match self.enter(name) {
                Some((id, true)) => self.enlist(id),
                Some((id, false)) => {
                    self.edit(id, |resource| {
                        resource.is_retired = false;
                        resource.members = None;
                    });
                    self.derive_lists();
                }
                None => {}
            },
            Amendment::RetireResource(id) => {
                self.edit(*id, |resource| resource.is_retired = true);
                self.derive_lists();
            }
            Amendment::SetGroup(name, members) => {
                let Some((id, _)) = self.enter(name) else { return };
                self.edit(id, |group| {
                    group.is_retired = members.is_none();
                    group.members = Some(members.clone().unwrap_or_default());
                });
                self.derive_lists();
            }
            Amendment::SetCapacity(named, capacity) => {
                for id in named.iter() {
                    if let Some(resource) = self.resources.get_mut(id.index())
                        && (*capacity > 1 || resource.capacity.is_some())
                    {
                        resource.capacity = Some(*capacity);
                        self.shared.insert(id);
                    }
                }
            }
            _ => {}
        }
    }

    fn set_own_hours(&mut self, named: &ResourceSet, hours: Option<&Hours>) {
        let timetable = hours.and_then(|hours| {
            let twin = self.resources.iter().position(|other| other.hours.as_ref() == Some(hours));
            let shared = twin.and_then(|twin| self.own_timetables.get(&ResourceId::new(twin)?));
            shared.cloned().or_else(|| self.make_timetable(Some(hours)))
        });
        for id in named.iter() {
            self.edit(id, |resource| resource.hours = hours.cloned());
            match &timetable {
                Some(timetable) => self.own_timetables.insert(id, timetable.clone()),
                None => self.own_timetables.remove(&id),
            };
        }
    }

    /// The number for `name`, and whether it is new.
    fn enter(&mut self, name: &Resource) -> Option<(ResourceId, bool)> {
        if let Some(id) = self.id(name) {
            return Some((id, false));
        }
        let id = ResourceId::new(self.resources.len())?;
        self.ids.insert(name.clone(), id);
        self.resources.push(ResourceEntry::new(name.clone()));
        Some((id, true))
    }

    fn edit(&mut self, id: ResourceId, change: impl FnOnce(&mut ResourceEntry)) {
        if let Some(resource) = self.resources.get_mut(id.index()) {
            change(resource);
        }
    }

    /// Works out which resources are in service, which have a capacity, and which are groups.
    fn derive_lists(&mut self) {
        self.settings.resources.clear();
        [self.in_service, self.shared, self.groups] = [ResourceSet::EMPTY; 3];
        (0..self.resources.len()).filter_map(ResourceId::new).for_each(|id| self.enlist(id));
    }

    /// Adds a resource to those lists, after all resources before it.
    fn enlist(&mut self, id: ResourceId) {
        let Some(resource) = self.resources.get(id.index()) else { return };
        if resource.capacity.is_some() {
            self.shared.insert(id);
        }
        match resource {
            ResourceEntry { is_retired: true, .. } => {}
            ResourceEntry { members: Some(_), .. } => self.groups.insert(id),
            ResourceEntry { name, .. } => {
                self.in_service.insert(id);
                self.settings.resources.push(name.clone());
            }
        }
    }

    fn derive_timetables(&mut self) {
        let mut by_hours = HashMap::new();
        let mut own_timetables = HashMap::new();
        for (resource, id) in self.resources.iter().zip((0..).map_while(ResourceId::new)) {
            let Some(hours) = &resource.hours else { continue };
            let timetable =
                by_hours.entry(hours).or_insert_with(|| self.make_timetable(Some(hours)));
            own_timetables.extend(timetable.clone().map(|timetable| (id, timetable)));
        }
        self.own_timetables = own_timetables;
        self.usual_timetable = self.make_timetable(self.usual_hours());
    }

    fn make_timetable(&self, hours: Option<&Hours>) -> Option<Arc<dyn Timetable>> {
        Some(self.wall_clock()?.timetable(hours, &self.calendar_settings()?.holidays))
    }

    fn usual_hours(&self) -> Option<&Hours> {
        self.calendar_settings()?.hours.as_ref()
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// All that the database has had, by [`ResourceId`].
    pub fn resources(&self) -> &[ResourceEntry] {
        &self.resources
    }

    pub fn in_service(&self) -> &ResourceSet {
        &self.in_service
    }

    /// `named`, or else every resource and the number that stands for those yet to be added.
    pub fn or_all(&self, named: &Option<ResourceSet>) -> ResourceSet {
        named
            .clone()
            .unwrap_or_else(|| (0..=self.resources.len()).filter_map(ResourceId::new).collect())
    }

    pub fn shared(&self) -> &ResourceSet {
        &self.shared
    }

    /// How many places a resource has.
    #[inline]
    pub fn capacity(&self, resource: ResourceId) -> u32 {
        self.resources.get(resource.index()).and_then(|resource| resource.capacity).unwrap_or(1)
    }

    /// The groups that are not dissolved.
    pub fn groups(&self) -> &ResourceSet {
        &self.groups
    }

    pub fn has_group(&self, named: &ResourceSet) -> bool {
        named.overlaps(&self.groups)
    }

    /// Whether it is a resource, in service or not, rather than a group.
    pub fn is_resource(&self, id: ResourceId) -> bool {
        self.members(id).is_none()
    }

    pub fn members(&self, group: ResourceId) -> Option<&ResourceSet> {
        self.resources.get(group.index())?.members.as_ref()
    }

    /// `named`, with each group replaced by its members. A group may list other groups.
    pub fn expand(&self, named: &ResourceSet) -> ResourceSet {
        let (mut all, mut expanded) = (named.clone(), ResourceSet::EMPTY);
        while let Some(group) = (&all & &self.groups).first_outside(&expanded) {
            expanded.insert(group);
            self.members(group).into_iter().for_each(|members| all |= members);
        }
        &all - &expanded
    }

    /// The resource with this name, or the members of the group. An unknown name means none.
    pub fn meant_by(&self, name: &Resource) -> ResourceSet {
        self.expand(&self.id(name).into_iter().collect())
    }

    /// Those of `named` (`None`: of all) that are in service and have so many `places`.
    #[inline]
    pub fn usable(&self, named: Option<&ResourceSet>, places: u32) -> ResourceSet {
        match named {
            None if places == 1 => self.in_service.clone(),
            _ => self.usable_among(named.unwrap_or(&self.in_service), places),
        }
    }

    fn usable_among(&self, named: &ResourceSet, places: u32) -> ResourceSet {
        // Mostly a booking names resources, or one group that lists only resources.
        let listed = named.only().and_then(|only| self.members(only)).unwrap_or(named);
        let resources = match self.has_group(listed) {
            true => &self.expand(named) & &self.in_service,
            false => listed & &self.in_service,
        };
        if places == 1 {
            return resources;
        }
        let mut large_enough = ResourceSet::EMPTY;
        for resource in resources.iter().filter(|&resource| self.capacity(resource) >= places) {
            large_enough.insert(resource);
        }
        large_enough
    }

    /// The notice in force. Where the system's clock counts in days, today is both the present
    /// and already under way, so it is always protected.
    pub fn notice(&self) -> Length {
        let is_under_way = self.settings.calendar.as_ref().is_some_and(|calendar| {
            calendar.clock == Clock::System
                && calendar.slot_minutes == CalendarSettings::DAY_MINUTES
        });
        self.settings.notice.max(Length(is_under_way.into()))
    }

    /// The number of a resource, retired or not.
    pub fn id(&self, name: &Resource) -> Option<ResourceId> {
        self.ids.get(name).copied()
    }

    /// The numbers of named resources, or `None` for all. Unknown names are left out.
    pub fn resolve(&self, resources: &Resources) -> Option<ResourceSet> {
        let Resources::Only(names) = resources else { return None };
        match &names[..] {
            [only] => Some(self.id(only).map_or(ResourceSet::EMPTY, ResourceSet::from)),
            names => Some(names.iter().filter_map(|name| self.id(name)).collect()),
        }
    }

    pub fn calendar(&self) -> Result<Option<&Calendar>, Error> {
        let opened = self.calendar.as_ref().map_err(Error::clone)?;
        Ok(opened.as_ref().map(|(calendar, _)| calendar))
    }

    pub fn wall_clock(&self) -> Option<&dyn WallClock> {
        self.calendar.as_ref().ok()?.as_ref().map(|(_, clock)| &**clock)
    }

    pub fn wording(&self) -> Wording<'_> {
        Wording(self.wall_clock())
    }

    #[inline]
    pub fn name(&self, id: ResourceId) -> Resource {
        self.resources().get(id.index()).map_or_else(|| "".into(), |resource| resource.name.clone())
    }

    pub fn names(&self, resources: &ResourceSet) -> Vec<Resource> {
        resources.iter().map(|id| self.name(id)).collect()
    }

    #[inline]
    pub fn seat(&self, assignment: Assignment) -> Seat {
        Seat { resource: self.name(assignment.main), start: assignment.start }
    }

    /// The resources of `assignment` beside its main one.
    #[inline(always)]
    pub fn also(&self, assignment: Option<Assignment>) -> Vec<Resource> {
        let further = assignment.as_ref().map_or(&[][..], Assignment::further);
        match further {
            [] => Vec::new(),
            &[Some(only)] => vec![self.name(only)],
            several => several.iter().flatten().map(|&resource| self.name(resource)).collect(),
        }
    }

    /// When `resource` is within its opening hours. `None` means always.
    #[inline]
    pub fn timetable(&self, resource: ResourceId) -> Option<&dyn Timetable> {
        self.own_timetables.get(&resource).or(self.usual_timetable.as_ref()).map(|table| &**table)
    }

    /// The resources in service, in groups that keep the same opening hours.
    pub fn timetables(&self) -> Vec<(Option<&dyn Timetable>, ResourceSet)> {
        let mut usual = self.in_service.clone();
        let mut groups = HashMap::<_, (_, ResourceSet)>::new();
        for (&resource, timetable) in &self.own_timetables {
            if usual.contains(resource) {
                usual.remove(resource);
                let new_group = || (Some(&**timetable), ResourceSet::EMPTY);
                let address = Arc::as_ptr(timetable).cast::<()>();
                groups.entry(address).or_insert_with(new_group).1.insert(resource);
            }
        }
        let usual = (self.usual_timetable.as_deref(), usual);
        groups.into_values().chain([usual]).filter(|(_, group)| !group.is_empty()).collect()
    }

    /// Whether the opening hours of `resource` are the same every week.
    pub fn has_weekly_hours(&self, resource: ResourceId) -> bool {
        let own = self.resources.get(resource.index()).and_then(|resource| resource.hours.as_ref());
        own.or(self.usual_hours()).is_none_or(|hours| matches!(hours.pattern, Pattern::Weekly(_)))
    }

    /// The first of `starts` that `stride` allows. `None` allows all.
    #[inline]
    pub fn first_on_stride(
        &self,
        stride: Option<Stride>,
        starts: Window,
        direction: Direction,
    ) -> Option<Slot> {
        match stride {
            None => (!starts.is_empty()).then(|| direction.edge(starts)),
            Some(stride) => stride.first(starts, direction, self.wall_clock()).map(|found| found.0),
        }
    }

    /// Whether `stride` allows any of `starts`.
    #[inline]
    pub fn has_start_on_stride(&self, stride: Option<Stride>, starts: Window) -> bool {
        self.first_on_stride(stride, starts, Direction::Forward).is_some()
    }

    pub fn is_on_stride(&self, stride: Option<Stride>, start: Slot) -> bool {
        self.has_start_on_stride(stride, Window::at(start, Length::ONE))
    }

    /// The slots that are on the same day as `slot`. Where slots are days or have no dates, all are.
    pub fn day_of(&self, slot: Slot) -> Window {
        self.wall_clock().map_or(Window::ALL, |clock| clock.since_midnight(slot).0)
    }

    /// The slots that have a civil time. Without a calendar that is all of them.
    pub fn span(&self) -> Window {
        Window::ALL.before(self.present(Tick(u64::MAX)).slot)
    }

    /// When `slot` begins.
    pub fn tick(&self, slot: Slot) -> Tick {
        self.wall_clock().map_or(Tick(slot.0), |clock| clock.tick(slot))
    }

    /// When `time` is, unless it is an instant and there is no calendar.
    pub fn tick_at(&self, time: Time) -> Option<Tick> {
        match time {
            Time::Slot(slot) => Some(self.tick(slot)),
            Time::Instant(instant) => self.calendar_settings().map(|_| Tick::of(instant)),
        }
    }

    /// The time `span` after `tick`, unless that is a duration and there is no calendar.
    pub fn tick_after(&self, tick: Tick, span: &Span) -> Option<Tick> {
        let slot_ticks =
            self.calendar_settings().map(|calendar| u64::from(calendar.slot_minutes) * 60_000);
        match span {
            Span::Slots(slots) => {
                Some(Tick(tick.0.saturating_add(slots.0.saturating_mul(slot_ticks.unwrap_or(1)))))
            }
            Span::Duration(duration) => slot_ticks.map(|_| tick.after(*duration)),
            Span::Invalid(_) => None,
        }
    }

    /// `tick` as applications see it.
    pub fn time(&self, tick: Tick) -> Time {
        self.calendar_settings().map_or(Time::Slot(Slot(tick.0)), |_| Time::Instant(tick.instant()))
    }

    /// The present when the time is `tick`.
    pub fn present(&self, tick: Tick) -> Present {
        Present { slot: self.wall_clock().map_or(Slot(tick.0), |clock| clock.present(tick)), tick }
    }

    pub fn describe_tick(&self, tick: Tick) -> String {
        self.wall_clock()
            .map_or_else(|| format!("slot {}", tick.0), |clock| clock.describe_tick(tick))
    }

    /// What corresponds to `slot` in an occurrence that is `lag` later.
    pub fn later(&self, slot: Slot, lag: Lag) -> Slot {
        self.wall_clock().map_or(slot.saturating_add(lag.0), |clock| clock.later(slot, lag))
    }

    pub fn calendar_settings(&self) -> Option<&CalendarSettings> {
        self.settings().calendar.as_ref()
    }
}
