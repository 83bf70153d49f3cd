//! Re-seats the appointments that are left without a seat: by a closure, a retirement, new hours, a
//! lower capacity or a change to a group.

use super::decision::Decision;
use super::seating::Seeker;
use crate::model::{Length, Seq, Slot, Window};
use crate::schedule::{
    Assignment, Claim, Delta, Demand, Entry, Handle, Invalid, Load, Peers, ResourceSet, SeatSet,
    Status, Turn, Update, View, Wait, Watch,
};
use crate::solver::{self, Cause, DeadEnds, MoveLimit, Solution, Steps};

/// Someone who has lost a seat.
struct Displaced {
    handle: Handle,
    lost: Assignment,
    booked: Seq,
    deadline: Slot,
}

/// The displaced appointments that have a seat again, and can still make way for the others.
#[derive(Default)]
struct Reseated {
    peers: Peers,
    /// The seats that they were first given.
    seats: SeatSet,
    /// What searches have found to be full. The first is for searches that may move only the peers, and
    /// the second for those that may move anyone.
    dead_ends: [DeadEnds; 2],
}

impl Decision<'_> {
    /// Re-seats the appointments whose seats on `resources` (`None`: on any) in `window` are no longer
    /// open, or lets them wait.
    pub fn displace(
        &mut self,
        resources: Option<&ResourceSet>,
        window: Window,
    ) -> Result<(), Invalid> {
        let mut displaced = self.unseat(resources, window)?;
        let mut reseated = Reseated::default();

        // A seat at the same time is the least upset. It goes first to the appointment with the least time left.
        displaced.sort_unstable_by_key(|one| (one.deadline, one.booked, one.handle));
        let mut remaining = Vec::new();
        for (index, one) in displaced.iter().enumerate() {
            let seeker = self.seeker(one.handle)?;
            let demand = self.demand_of(one)?.at(one.lost.start);
            // Half of the budget is kept for those that have to go to another time.
            let steps = self.budget.share(2 * (displaced.len() - index) + remaining.len(), 0);
            if self.seat(&seeker, &demand, MoveLimit::NONE, Steps(0)).is_ok()
                || reseated.is_in_the_way_of(&demand)
                    && self.seat_among_peers(
                        &seeker,
                        &demand,
                        &mut reseated,
                        MoveLimit::NONE,
                        steps,
                    )?
            {
                reseated.note(self.entry(one.handle)?, one.handle, demand);
            } else {
                remaining.push(one);
            }
        }

        // From here on, a peer may also make way by going to another time.
        reseated.dead_ends = Default::default();
        for one in &displaced {
            if let Some(demand) = reseated.peers.demands.get_mut(&one.handle) {
                *demand = self.demand_of(one)?;
            }
        }
        remaining.sort_unstable_by_key(|one| (one.booked, one.handle));
        for (index, one) in remaining.iter().enumerate() {
            let steps = self.budget.share(remaining.len() - index, 0);
            self.seat_at_another_time(one, &mut reseated, steps)?;
        }
        Ok(())
    }

    /// Where a displaced appointment may go, apart from another time inside the notice period. That
    /// is the last resort.
    fn demand_of(&self, one: &Displaced) -> Result<Demand, Invalid> {
        let view = self.view();
        let short_notice =
            Window::new(one.lost.start.saturating_add(Length::ONE), view.frozen_until);
        Ok(view.waiter(&self.entry(one.handle)?.terms, Some(one.lost)).avoiding(short_notice))
    }

    /// Seats an appointment that could not keep its time by itself, or lets it wait.
    fn seat_at_another_time(
        &mut self,
        one: &Displaced,
        reseated: &mut Reseated,
        steps: Steps,
    ) -> Result<(), Invalid> {
        let seeker = self.seeker(one.handle)?;
        let demand = self.demand_of(one)?;
        let limit = self.usual_limit();
        let is_short_notice = one.lost.start < self.view().frozen_until;
        let mut seated = self.seat(&seeker, &demand, limit, steps);
        // Without a notice period or a limit, that search has moved the peers like anyone else.
        let could_peers_help =
            (is_short_notice || limit != MoveLimit::ANY) && reseated.is_in_the_way_of(&demand);
        if seated.is_err()
            && could_peers_help
            && self.seat_among_peers(&seeker, &demand, reseated, limit, steps)?
        {
            seated = Ok(());
        }
        if seated.is_ok() {
            reseated.note(self.entry(one.handle)?, one.handle, demand);
        } else if is_short_notice {
            seated = self.seat(
                &seeker,
                &self.view().waiter(&seeker.terms, Some(one.lost)),
                limit,
                steps,
            );
        }
        if let Err(failure) = seated {
            let skipped = (failure.cause == Cause::Effort && steps == Steps(0)).then_some(self.seq);
            self.wait(
                &seeker,
                Wait { lost: Some(one.lost), watch: Watch::over(&failure.examined), skipped },
            )?;
            self.triggers.due.insert(Turn { booked: one.booked, handle: one.handle });
        }
        Ok(())
    }

    /// Seats `seeker` by moving any number of peers and up to `limit` others, and tells whether it could.
    fn seat_among_peers(
        &mut self,
        seeker: &Seeker,
        demand: &Demand,
        reseated: &mut Reseated,
        limit: MoveLimit,
        steps: Steps,
    ) -> Result<bool, Invalid> {
        let Reseated { peers, dead_ends, .. } = reseated;
        // The shortest chain may move more others than allowed, where a longer one moves only peers.
        // So it first tries with the peers alone, unless there is no limit.
        let with_peers_alone = (limit != MoveLimit::ANY).then_some(false);
        let with_others = (limit != MoveLimit::NONE).then_some(true);
        for may_others_move in with_peers_alone.into_iter().chain(with_others) {
            peers.may_others_move = may_others_move;
            let view = View { peers: Some(peers), ..self.view() };
            let dead_ends = &mut dead_ends[usize::from(may_others_move)];
            let answer = self.budget.lend(steps, || {
                solver::solve(view, demand, MoveLimit::ANY, self.budget, dead_ends)
            });
            let others_moved = |solution: &Solution| {
                solution
                    .moves
                    .iter()
                    .filter(|(handle, _)| !peers.demands.contains_key(handle))
                    .count()
            };
            if let Some(solution) =
                answer.ok().filter(|solution| limit.allows(others_moved(solution)))
            {
                self.step(self.seating(seeker, &solution, Delta::default())?)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Puts those in `window` on the waiting list who have not begun, and whose seat is not open to
    /// them. Where a resource is then still beyond its capacity, the latest booked follow.
    fn unseat(
        &mut self,
        resources: Option<&ResourceSet>,
        window: Window,
    ) -> Result<Vec<Displaced>, Invalid> {
        let window =
            if self.schedule.diary().has_buffers() { window } else { window.not_before(self.now) };
        let (mut displaced, mut crowded, mut step) = (Vec::new(), Vec::new(), Delta::default());
        for handle in self.schedule.diary().seated_in(window, resources) {
            let entry = self.entry(handle)?;
            let Some(lost) = entry.assignment().filter(|seat| seat.start >= self.now) else {
                if self.stays_behind(entry, resources, window) {
                    step.remarks.get_or_insert_default().staying.push(entry.id.clone());
                }
                continue;
            };
            let one =
                Displaced { handle, lost, booked: entry.booked, deadline: entry.terms.hull().to };
            if !self.schedule.rules().is_sound(entry) {
                step.updated.push(Update::new(handle, entry, Status::unseated(Some(lost))));
                displaced.push(one);
            } else if self.schedule.rules().is_overloaded(entry) {
                crowded.push(one);
            }
        }
        self.step(step)?;
        crowded.sort_unstable_by_key(|one| std::cmp::Reverse((one.booked, one.handle)));
        for one in crowded {
            if self.schedule.rules().is_overloaded(self.entry(one.handle)?) {
                self.give(
                    &self.seeker(one.handle)?,
                    Status::unseated(Some(one.lost)),
                    Delta::default(),
                )?;
                displaced.push(one);
            }
        }
        Ok(displaced)
    }

    /// Whether someone who has begun is still there when one of `resources` is no longer open to them
    /// in `window`.
    fn stays_behind(&self, entry: &Entry, resources: Option<&ResourceSet>, window: Window) -> bool {
        let rest = entry.slots().unwrap_or(Window::NONE).intersection(window).not_before(self.now);
        let claims = entry.terms.claims(self.schedule.catalog());
        let is_lost = |(claim, Load { resource, .. }): (Claim, Load)| {
            resources.is_none_or(|resources| resources.contains(resource))
                && !(claim.resources.contains(resource)
                    && self.schedule.rules().is_open(resource, rest))
        };
        !rest.is_empty()
            && (claims.zip(entry.loads()).any(is_lost)
                || self.schedule.rules().is_overloaded(entry))
    }
}

impl Reseated {
    fn note(&mut self, entry: &Entry, handle: Handle, demand: Demand) {
        self.peers.demands.insert(handle, demand);
        entry.add_seat_to(&mut self.seats);
    }

    /// Whether any peer was given a seat at a time that `demand` could take.
    fn is_in_the_way_of(&self, demand: &Demand) -> bool {
        demand.footprints().any(|(slots, _)| self.seats.blocks(slots).next().is_some())
    }
}
