//! Takes the present back.

use super::decision::Decision;
use crate::model::{Length, Reason, Refusal, Slot, Window};
use crate::schedule::{Amendment, Delta, Wait, Watch};
use crate::solver::{MoveLimit, Steps};

impl Decision<'_> {
    pub fn rewind(&mut self, to: Option<Slot>) -> Result<(), Refusal> {
        let to = to.or(self.clock.map(|clock| clock.slot.min(self.now))).ok_or_else(|| {
            Refusal::new(
                Reason::Invalid,
                "this database does not follow the system's clock, so say what to rewind to",
            )
        })?;
        if to > self.now {
            let wording = self.schedule.catalog().wording();
            let message = format!(
                "{} is after the present, {}: it takes `advance` to get there",
                wording.slot(to),
                wording.slot(self.now)
            );
            return Err(Refusal::new(Reason::Invalid, message));
        }
        let revived = Window::new(to, self.now.max(self.schedule.progress().stranded_until));
        let entries = self
            .schedule
            .diary()
            .seated_in(revived, None)
            .into_iter()
            .filter_map(|handle| self.schedule.entry(handle));
        let stranded = entries.filter(|entry| self.schedule.rules().is_stranded(entry));
        let until = stranded
            .filter_map(|entry| Some(entry.assignment()?.start.saturating_add(Length::ONE)))
            .max();
        self.now = to;
        self.step(Delta {
            amendment: Some(Box::new(Amendment::Rewind(until.unwrap_or_default()))),
            ..Delta::default()
        })?;

        // Whoever finds no free seat is searched for by the next request that makes any room.
        let watch = Watch {
            windows: Window::ALL.into(),
            resources: self.schedule.catalog().in_service().clone(),
        };
        for turn in self.schedule.waiting_list().turns() {
            let (seeker, lost) =
                (self.seeker(turn.handle)?, self.entry(turn.handle)?.status.lost());
            if self
                .seat(&seeker, &self.view().waiter(&seeker.terms, lost), MoveLimit::NONE, Steps(0))
                .is_err()
            {
                self.wait(&seeker, Wait { lost, watch: watch.clone(), skipped: Some(self.seq) })?;
            }
        }
        self.triggers = Default::default();
        Ok(())
    }
}
