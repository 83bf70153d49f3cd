//! The stored settings, with what requests have since said of the resources.

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use super::scalars::entries::{self, Entries};
use super::scalars::field_if;
use super::{Length, ToJson};
use crate::formats::Timebase;
use crate::model::{
    self, CalendarSettings, Choose, Clock, Measured, Policy, Prefer, Resource, Trim,
};
use crate::{Error, Schedule};

/// The [`Settings`](crate::Settings) of a database. The keys from `zone` on are written only if it has a
/// calendar.
///
/// A key that is missing has its default, so a configuration can be as short as
/// `{"resources":["ana"],"zone":"Europe/Berlin","slot":"15m"}`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// How many receipts and retry keys are kept.
    pub retention: u64,
    /// The resources in service.
    pub resources: Vec<Resource>,
    /// Who decides the moves.
    pub policy: Policy,
    /// How wide windows are trimmed, if the policy is `reservations`.
    pub trim: Option<Trim>,
    /// The choice among free seats.
    pub prefer: Prefer,
    /// The choice among free resources.
    pub choose: Choose,
    /// How much of the near future nobody is moved out of or into.
    pub notice: Length,
    /// How near a new start may be.
    pub lead: Length,
    /// How far it may be, if there is a limit.
    pub horizon: Option<Length>,
    /// The most others that may move for one booking, if there is a limit.
    pub max_moves: Option<u32>,
    /// The capacities other than 1.
    #[serde(with = "entries")]
    pub capacities: Vec<(Resource, u32)>,
    /// The groups, each with what it lists.
    #[serde(with = "entries")]
    pub groups: Vec<(Resource, Vec<Resource>)>,
    /// The time zone.
    pub zone: Option<String>,
    /// The length of a slot.
    pub slot: Option<Length>,
    /// Who says what the present is.
    pub clock: Option<Clock>,
    /// The opening hours, unless it is always open.
    pub hours: Option<String>,
    /// How many days are holidays, if any is.
    pub holidays: Option<usize>,
    /// The hours that resources have of their own.
    #[serde(with = "entries")]
    pub own_hours: Vec<(Resource, String)>,
}

impl Settings {
    /// The settings of `schedule`, with its capacities, its groups and its resources' own hours.
    pub fn of(schedule: &Schedule, timebase: &Timebase) -> Settings {
        let resources = || schedule.settings().resources.iter();
        let capacity = |name: &Resource| {
            Some((name.clone(), schedule.capacity(name).filter(|&places| places > 1)?))
        };
        let hours = |name: &Resource| Some((name.clone(), schedule.own_hours(name)?.to_string()));
        let groups = schedule.groups().into_iter();
        Settings {
            capacities: resources().filter_map(capacity).collect(),
            groups: groups.map(|group| (group.name, group.resources)).collect(),
            own_hours: resources().filter_map(hours).collect(),
            ..schedule.settings().to_json(timebase)
        }
    }

    /// The settings to create a database with. They leave out `capacities`, `groups`, `holidays` and
    /// `own_hours`, which requests set.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], naming the key, if a value cannot be used.
    pub fn resolve(&self) -> Result<model::Settings, Error> {
        let calendar = self.calendar()?;
        let timebase = Timebase::new(calendar.as_ref())?;
        let slots = |key, length: Length| about(key, timebase.parse_length(&length.to_string()));
        Ok(model::Settings {
            policy: self.policy,
            prefer: self.prefer,
            trim: self.trim.unwrap_or_default(),
            notice: slots("notice", self.notice)?,
            max_moves: self.max_moves,
            retention: self.retention,
            calendar,
            choose: self.choose,
            lead: slots("lead", self.lead)?,
            horizon: self.horizon.map(|horizon| slots("horizon", horizon)).transpose()?,
            ..model::Settings::new(&self.resources)
        })
    }

    fn calendar(&self) -> Result<Option<CalendarSettings>, Error> {
        let (Some(zone), Some(slot)) = (&self.zone, self.slot) else {
            let given = [
                ("zone", self.zone.is_some()),
                ("slot", self.slot.is_some()),
                ("hours", self.hours.is_some()),
                ("clock", self.clock.is_some()),
            ];
            return given.iter().find(|(_, is_given)| *is_given).map_or(Ok(None), |(key, _)| {
                about(key, Err(Error::Invalid("a calendar needs both `zone` and `slot`".into())))
            });
        };
        // Any zone will do to find out whether the slot is at fault.
        about("slot", CalendarSettings::new("UTC", slot.to_string()))?;
        let mut calendar = about("zone", CalendarSettings::new(zone, slot.to_string()))?;
        calendar.clock = self.clock.unwrap_or_default();
        calendar.hours = about("hours", self.hours.as_deref().map(str::parse).transpose())?;
        Ok(Some(calendar))
    }
}

fn about<T>(key: &str, result: Result<T, Error>) -> Result<T, Error> {
    result.map_err(|error| Error::Invalid(format!("`{key}`: {error}")))
}

/// The defaults, without any resource.
impl Default for Settings {
    fn default() -> Settings {
        model::Settings::numbered(0).to_json(&Timebase::slots())
    }
}

impl ToJson for model::Settings {
    type Form = Settings;

    fn to_json(&self, timebase: &Timebase) -> Settings {
        let (calendar, mut measured) = (self.calendar.as_ref(), self.clone());
        // A duration that cannot be counted in slots is reported when a database is created.
        let _ = measured.measure(calendar);
        Settings {
            retention: self.retention,
            resources: self.resources.clone(),
            policy: self.policy,
            trim: (self.policy == Policy::Reservations).then_some(self.trim),
            prefer: self.prefer,
            choose: self.choose,
            notice: measured.notice.to_json(timebase),
            lead: measured.lead.to_json(timebase),
            horizon: measured.horizon.to_json(timebase),
            max_moves: self.max_moves,
            capacities: Vec::new(),
            groups: Vec::new(),
            zone: calendar.map(|calendar| calendar.zone().into()),
            slot: calendar
                .map(|calendar| Length::Duration(calendar.slot_duration().unsigned_abs())),
            clock: calendar.map(|calendar| calendar.clock),
            hours: calendar.and_then(|calendar| Some(calendar.hours.as_ref()?.to_string())),
            holidays: calendar.map(|calendar| calendar.holidays.len()).filter(|&days| days > 0),
            own_hours: Vec::new(),
        }
    }
}

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let is_dated = self.zone.is_some();
        let mut object = serializer.serialize_struct("Settings", if is_dated { 18 } else { 12 })?;
        object.serialize_field("retention", &self.retention)?;
        object.serialize_field("resources", &self.resources)?;
        object.serialize_field("policy", &self.policy)?;
        object.serialize_field("trim", &self.trim)?;
        object.serialize_field("prefer", &self.prefer)?;
        object.serialize_field("choose", &self.choose)?;
        object.serialize_field("notice", &self.notice)?;
        object.serialize_field("lead", &self.lead)?;
        object.serialize_field("horizon", &self.horizon)?;
        object.serialize_field("max_moves", &self.max_moves)?;
        object.serialize_field("capacities", &Entries(&self.capacities))?;
        object.serialize_field("groups", &Entries(&self.groups))?;
        field_if(&mut object, is_dated, "zone", &self.zone)?;
        field_if(&mut object, is_dated, "slot", &self.slot)?;
        field_if(&mut object, is_dated, "clock", &self.clock)?;
        field_if(&mut object, is_dated, "hours", &self.hours)?;
        field_if(&mut object, is_dated, "holidays", &self.holidays)?;
        field_if(&mut object, is_dated, "own_hours", &Entries(&self.own_hours))?;
        object.end()
    }
}
