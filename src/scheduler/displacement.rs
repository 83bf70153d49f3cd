//! Re-seats the appointments that are left without a seat: by a closure, a retirement, new hours, a
//! lower capacity or a change to a group.

use hashbrown::{HashMap, HashSet};

use super::decision::Decision;
use crate::model::{Length, Seq, Slot, Window};
use crate::schedule::{
    Assignment, Claim, Delta, Demand, Entry, Handle, Invalid, ResourceId, ResourceSet, Status,
    Turn, Update, Wait, Watch,
};
use crate::solver::{Cause, MoveLimit, Steps};

/// Someone who has lost a seat.
struct Displaced {
    handle: Handle,
    lost: Assignment,
    booked: Seq,
    deadline: Slot,
}

/// The displaced, while seats are being found for them. Nobody has been told a new seat yet, so
/// they can make way for each other, whatever the notice and the limit on moves.
#[derive(Default)]
struct Peers {
    /// The start that each has lost, and where it may go.
    demands: HashMap<Handle, (Slot, Demand)>,
    /// Whether one who makes way may go to another time.
    may_leave: bool,
    /// Those who have found no seat but a peer's.
    stuck: HashSet<Handle>,
    /// For some slots, the resources on which asking has been in vain.
    hopeless: HashMap<Window, ResourceSet>,
}

impl Peers {
    /// The start that a peer has lost and the slots that it held, if that was on a single resource.
    fn lost(&self, handle: Handle) -> Option<(Slot, Window)> {
        let (start, demand) =
            self.demands.get(&handle).filter(|(_, demand)| demand.claims.len() == 1)?;
        Some((*start, demand.main().footprint(*start)))
    }
}

impl Decision<'_> {
    /// Re-seats those whose seats on `resources` (`None`: on any) in `window` are no longer open,
    /// or lets them wait.
    pub fn displace(
        &mut self,
        resources: Option<&ResourceSet>,
        window: Window,
    ) -> Result<(), Invalid> {
        let mut displaced = self.unseat(resources, window)?;
        let mut peers = Peers::default();
        for &Displaced { handle, lost, .. } in &displaced {
            // Another time inside the notice period is the last resort.
            let view = self.view();
            let short_notice =
                Window::new(lost.start.saturating_add(Length::ONE), view.frozen_until);
            let demand = view.waiter(&self.entry(handle)?.terms, Some(lost)).avoiding(short_notice);
            peers.demands.insert(handle, (lost.start, demand));
        }

        // A seat at the same time is the least upset. It goes to whoever has least time left.
        displaced.sort_unstable_by_key(|one| (one.deadline, one.booked, one.handle));
        let mut rest = Vec::new();
        for one in displaced {
            let demand = peers.demands[&one.handle].1.at(one.lost.start);
            if self.seat(&self.seeker(one.handle)?, &demand, MoveLimit::NONE, Steps(0)).is_err()
                && !self.seat_by_swaps(one.handle, &mut peers)
            {
                rest.push(one);
            }
        }

        rest.sort_unstable_by_key(|one| (one.booked, one.handle));
        peers = Peers { demands: peers.demands, may_leave: true, ..Peers::default() };
        let (frozen_until, limit) = (self.view().frozen_until, self.usual_limit());
        for (index, &Displaced { handle, lost, booked, .. }) in rest.iter().enumerate() {
            // Otherwise a chain moves the displaced like anyone else.
            let is_hindered = lost.start < frozen_until || limit != MoveLimit::ANY;
            let (seeker, steps) = (self.seeker(handle)?, self.budget.share(rest.len() - index, 0));
            let mut seated = self.seat(&seeker, &peers.demands[&handle].1, limit, steps);
            if seated.is_err() && is_hindered && self.seat_by_swaps(handle, &mut peers) {
                continue;
            }
            if seated.is_err() && lost.start < frozen_until {
                seated = self.seat(
                    &seeker,
                    &self.view().waiter(&seeker.terms, Some(lost)),
                    limit,
                    steps,
                );
            }
            if let Err(failure) = seated {
                let skipped =
                    (failure.cause == Cause::Effort && steps == Steps(0)).then_some(self.seq);
                self.wait(
                    &seeker,
                    Wait { lost: Some(lost), watch: Watch::over(&failure.examined), skipped },
                )?;
                self.triggers.due.insert(Turn { booked, handle });
            }
        }
        Ok(())
    }

    /// Puts those in `window` on the waiting list who have not begun, and whose seat is not open to
    /// them. Where a resource is then still beyond its capacity, the latest booked follow.
    fn unseat(
        &mut self,
        resources: Option<&ResourceSet>,
        window: Window,
    ) -> Result<Vec<Displaced>, Invalid> {
        let window = if self.schedule.has_buffers() { window } else { window.not_before(self.now) };
        let (mut displaced, mut crowded, mut step) = (Vec::new(), Vec::new(), Delta::default());
        for handle in self.schedule.seated_in(window, resources) {
            let entry = self.entry(handle)?;
            let Some(lost) = entry.assignment().filter(|seat| seat.start >= self.now) else {
                if self.stays_behind(entry, resources, window) {
                    step.remarks.get_or_insert_default().staying.push(entry.id.clone());
                }
                continue;
            };
            let one =
                Displaced { handle, lost, booked: entry.booked, deadline: entry.terms.hull().to };
            if !self.schedule.is_sound(entry) {
                step.updated.push(Update::new(handle, entry, Status::unseated(Some(lost))));
                displaced.push(one);
            } else if self.schedule.is_overloaded(entry) {
                crowded.push(one);
            }
        }
        self.step(step)?;
        crowded.sort_unstable_by_key(|one| std::cmp::Reverse((one.booked, one.handle)));
        for one in crowded {
            if self.schedule.is_overloaded(self.entry(one.handle)?) {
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
        let is_lost = |(claim, (resource, _)): (&Claim, (ResourceId, Window))| {
            resources.is_none_or(|resources| resources.contains(resource))
                && !(claim.resources.contains(resource) && self.schedule.is_open(resource, rest))
        };
        !rest.is_empty()
            && (claims.iter().zip(entry.stays()).any(is_lost) || self.schedule.is_overloaded(entry))
    }

    /// Lets `first` keep its time by taking the seat of a peer who has kept the same, who takes
    /// another's, and so on until one finds a seat elsewhere. The search is breadth-first.
    fn seat_by_swaps(&mut self, first: Handle, peers: &mut Peers) -> bool {
        let Some((start, slots)) = peers.lost(first) else { return false };
        let mut asked = peers.hopeless.get(&slots).cloned().unwrap_or_default();
        // Each who was asked, with who takes its seat (by position here) and that seat.
        let mut queue: Vec<(Handle, Option<(usize, Assignment)>)> = vec![(first, None)];
        let mut next = 0;
        while let Some(&(taker, _)) = queue.get(next) {
            let resources = &peers.demands[&taker].1.main().resources - &asked;
            asked |= &resources;
            for peer in self.schedule.seated_in(slots, Some(&resources)) {
                let seat = self.schedule.entry(peer).and_then(|entry| entry.assignment());
                let Some(seat) = seat
                    .filter(|seat| seat.start == start && peers.lost(peer) == Some((start, slots)))
                else {
                    continue;
                };
                queue.push((peer, Some((next, seat))));
                if !peers.stuck.insert(peer) {
                    continue;
                }
                let (_, demand) = &peers.demands[&peer];
                let demand = if peers.may_leave { demand.clone() } else { demand.at(start) };
                let limit = if peers.may_leave && demand.is_simple() {
                    self.usual_limit()
                } else {
                    MoveLimit::NONE
                };
                let path =
                    std::iter::successors(Some((next, seat)), |&(position, _)| queue[position].1);
                if self.make_way(
                    peer,
                    &demand,
                    limit,
                    path.map(|(position, to)| (queue[position].0, to)),
                ) {
                    peers.stuck.remove(&peer);
                    return true;
                }
            }
            next += 1;
        }
        peers.hopeless.insert(slots, asked);
        false
    }

    /// Makes the `swaps` that take the seat of `peer`, if a free seat or a chain then has it.
    fn make_way(
        &mut self,
        peer: Handle,
        demand: &Demand,
        limit: MoveLimit,
        swaps: impl Iterator<Item = (Handle, Assignment)>,
    ) -> bool {
        if limit == MoveLimit::NONE && self.view().free_seat(demand).is_none() {
            return false;
        }
        let swap = |decision: &mut Decision<'_>| {
            let seeker = decision.seeker(peer).ok()?;
            let updated = decision.moves(&swaps.collect::<Vec<_>>()).ok()?;
            decision
                .give(&seeker, Status::unseated(None), Delta { updated, ..Delta::default() })
                .ok()?;
            decision.seat(&seeker, demand, limit, Steps(0)).ok()
        };
        self.attempt(|decision| swap(decision).ok_or(())).is_ok()
    }
}
