//! Holds an appointment, and confirms it. It is an advance that lets a hold lapse.

use super::decision::Decision;
use crate::model::{Hold, Reason, Refusal};
use crate::schedule::{Handle, Term};

impl Decision<'_> {
    /// The term for a hold that is asked for now.
    pub fn hold(&self, hold: &Hold) -> Result<Term, Refusal> {
        let (catalog, now) = (self.schedule.catalog(), self.schedule.tick(self.clock));
        let until = match hold {
            Hold::For(span) => catalog.tick_after(now, span),
            Hold::Until(time) => catalog.tick_at(*time),
        };
        let refusal = match (until, hold) {
            (Some(until), _) if until > now => return Ok(Term::Hold(Some(until))),
            (None, _) => Refusal::new(
                Reason::Invalid,
                "this database has no calendar, so give the hold in slots",
            ),
            (Some(_), Hold::For(_)) => Refusal::new(Reason::Invalid, "the hold lasts no time"),
            (Some(until), Hold::Until(_)) => {
                let (until, now) = (catalog.describe_tick(until), catalog.describe_tick(now));
                Refusal::new(
                    Reason::Past,
                    format!("a hold until {until} would have lapsed: the present is {now}"),
                )
            }
        };
        Err(refusal)
    }

    pub fn confirm(&mut self, handles: &[Handle]) -> Result<(), Refusal> {
        handles.iter().try_for_each(|&handle| self.set_term(handle, Term::Hold(None)))
    }
}
