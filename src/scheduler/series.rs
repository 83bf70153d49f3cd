//! Books all occurrences of a series in one decision, or none.

use hashbrown::HashSet;

use super::decision::Decision;
use super::occurrences::Series;
use crate::model::{Booking, Reason, Recurrence, Refusal};
use crate::schedule::Remarks;

impl Decision<'_> {
    pub fn book_series(&mut self, booking: &Booking, rule: &Recurrence) -> Result<(), Refusal> {
        let series = Series::new(booking, rule, self.schedule.catalog())?;
        for index in 0..series.lags.len() {
            let id = series.id(index);
            self.room_for(&id, series.lags.len())
                .map_err(|refusal| Refusal { occurrence: Some(Box::new(id)), ..refusal })?;
        }
        match booking.same {
            Some(same) => self.book_alike(&series, same),
            None => self.book_occurrences(&series, booking),
        }
    }

    /// Books the occurrences, in order, of which the first is like `first`.
    pub fn book_occurrences(
        &mut self,
        series: &Series<'_>,
        first: &Booking,
    ) -> Result<(), Refusal> {
        let catalog = self.schedule.catalog().clone();
        self.attempt(|decision| {
            let (mut skipped, mut moved) = (Vec::new(), HashSet::new());
            for (index, booking) in series.occurrences(first, &catalog).enumerate() {
                let known = decision.log.sum.updated.len();
                let Err(refusal) = decision.book(&booking, moved.len() as u32) else {
                    // The limit on moves is for the whole series, and for others alone.
                    let updates =
                        decision.log.sum.updated.iter().skip(known).map(|update| update.handle);
                    moved.extend(updates.filter(|&handle| {
                        decision.entry(handle).is_ok_and(|entry| entry.booked != decision.seq)
                    }));
                    continue;
                };
                let is_about_its_time = refusal.reason.is_lack_of_room()
                    || matches!(refusal.reason, Reason::Past | Reason::TooSoon | Reason::TooFar);
                let is_last_hope = skipped.len() + 1 == series.lags.len();
                if !is_about_its_time || is_last_hope || skipped.len() >= first.may_skip as usize {
                    let before = match skipped.len() {
                        0 => String::new(),
                        count => format!(", with {count} left out already"),
                    };
                    let message = format!(
                        "occurrence {} of {}{before}: {refusal}",
                        index + 1,
                        series.lags.len()
                    );
                    return Err(Refusal {
                        message,
                        occurrence: Some(Box::new(booking.id)),
                        ..refusal
                    });
                }
                skipped.push(booking.id);
            }
            decision.log.sum.remarks =
                (!skipped.is_empty()).then(|| Box::new(Remarks { skipped, ..Remarks::default() }));
            Ok(())
        })
    }
}
