//! Books all occurrences of a series in one decision, or none.

use hashbrown::HashSet;

use super::admission::find;
use super::decision::Decision;
use super::occurrences::Series;
use crate::model::{Booking, Id, Reason, Recurrence, Refusal, Window};
use crate::schedule::{Delta, Handle, Invalid, Remarks, Term, Update, WindowList};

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
            let mut confined = Vec::new();
            for (index, booking) in series.occurrences(first, &catalog).enumerate() {
                let known = decision.log.sum.updated.len();
                let Err(refusal) = decision.book(&booking, moved.len() as u32) else {
                    // The limit on moves is for the whole series, and for others alone.
                    let updates =
                        decision.log.sum.updated.iter().skip(known).map(|update| update.handle);
                    moved.extend(updates.filter(|&handle| {
                        decision.entry(handle).is_ok_and(|entry| entry.booked != decision.seq)
                    }));
                    confined.extend(decision.confine(&booking.id)?);
                    continue;
                };
                let is_about_its_time = refusal.reason.is_lack_of_room()
                    || matches!(refusal.reason, Reason::Past | Reason::TooSoon | Reason::TooFar);
                // Once the scans have reached their limit, the later occurrences would fare no better.
                let is_last_hope =
                    skipped.len() + 1 == series.lags.len() || decision.scan_limit.has_stopped();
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
            for (handle, windows) in confined {
                decision.set_windows(handle, windows)?;
            }
            decision.log.sum.remarks =
                (!skipped.is_empty()).then(|| Box::new(Remarks { skipped, ..Remarks::default() }));
            Ok(())
        })
    }

    /// Cuts the windows of an occurrence that has just been seated down to what the lead and the
    /// horizon allow, and returns the windows to put back when the series is complete.
    ///
    /// Those rules do not bind a move. Without this, a later occurrence could push an earlier one to
    /// a start at which it could not have been booked.
    fn confine(&mut self, id: &Id) -> Result<Option<(Handle, WindowList)>, Refusal> {
        let (handle, entry) = find(self.schedule, id)?;
        let (terms, starts) = (&entry.terms, self.view().bookable(&entry.terms));
        let allowed = Window::new(starts.from, starts.to.saturating_add(terms.length().0 - 1));
        let is_allowed = entry.slots().is_some_and(|slots| allowed.covers(slots));
        if !is_allowed || allowed.covers(terms.hull().not_before(self.now)) {
            return Ok(None);
        }
        let given = terms.given_windows();
        let cut = given.iter().map(|window| window.intersection(allowed));
        let cut: Vec<_> = cut.filter(|window| !window.is_empty()).collect();
        let given = WindowList::from(given);
        self.set_windows(handle, cut[..].into())?;
        Ok(Some((handle, given)))
    }

    fn set_windows(&mut self, handle: Handle, windows: WindowList) -> Result<(), Invalid> {
        let update = Update::setting(handle, self.entry(handle)?, vec![Term::Windows(windows)]);
        self.step(Delta { updated: vec![update], ..Delta::default() })
    }
}
