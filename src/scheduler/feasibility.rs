//! Finds terms that could not be met even in an empty schedule, and says why.

use crate::model::{CalendarSettings, Length, Reason, Refusal};
use crate::schedule::{Catalog, Demand, one_from_each};

/// Checks that the resources are large enough, and that there are enough of them. Resources that
/// are out of service are no fault of the terms.
pub(super) fn check_resources(demand: &Demand, catalog: &Catalog) -> Result<(), Refusal> {
    let (terms, claims) = (demand.terms(), &demand.claims);
    if claims.iter().all(|claim| claim.resources.iter().nth(claims.len() - 1).is_some()) {
        return Ok(());
    }
    let listed = catalog.usable(terms.resources(), 1);
    let largest = listed.iter().max_by_key(|&resource| catalog.capacity(resource));
    if let Some(largest) = largest.filter(|&largest| catalog.capacity(largest) < terms.places()) {
        let (name, capacity, places) =
            (catalog.name(largest), catalog.capacity(largest), terms.places());
        let message = format!(
            "it takes {places} places, and none of its resources has a capacity above the {capacity} of {name:?}"
        );
        return Err(Refusal::new(Reason::Invalid, message));
    }
    let choices: Vec<_> = claims.iter().map(|claim| claim.resources.clone()).collect();
    if choices.iter().all(|choice| !choice.is_empty()) && one_from_each(&choices).is_none() {
        let message = format!(
            "it takes {} different resources at once, and its lists do not have so many",
            choices.len()
        );
        return Err(Refusal::new(Reason::Invalid, message));
    }
    Ok(())
}

/// Checks that a step which is counted from midnight is no longer than a day.
#[inline]
pub(super) fn check_step(step: Length, catalog: &Catalog) -> Result<(), Refusal> {
    let day = u64::from(CalendarSettings::DAY_MINUTES);
    let minutes =
        catalog.settings().calendar.as_ref().map_or(day, |calendar| calendar.slot_minutes.into());
    if minutes < day && step.0.saturating_mul(minutes) > day {
        return Err(Refusal::new(
            Reason::Invalid,
            "the step is counted from each midnight, so it can be a day at most",
        ));
    }
    Ok(())
}
