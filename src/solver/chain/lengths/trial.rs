//! A rearrangement in the making, laid over the board.

use smallvec::SmallVec;

use super::board::{Board, Stay, gaps};
use crate::model::{Prefer, Window};
use crate::schedule::{Direction, Handle, Place, ResourceId, ResourceSet};
use crate::solver::Wish;
use crate::solver::chain::Chain;

/// The steps that one question to the index is worth.
const INDEX_STEPS: usize = 24;

/// Someone who needs a seat: an evicted appointment, or `None` for the newcomer.
pub(super) type Party = Option<Handle>;

/// What a party asks for, and what the schedule as it stands has to offer it.
pub(super) struct Prospect {
    pub wish: Wish,
    /// The parts of its windows that are on the board.
    pub windows: SmallVec<[Window; 2]>,
    free: Option<Place>,
}

impl Prospect {
    pub fn new(board: &mut Board<'_>, wish: Wish) -> Prospect {
        board.spend(INDEX_STEPS * wish.windows.len());
        let windows = wish.windows.iter().map(|&window| board.load(window)).collect();
        Prospect { free: board.diary.free_seat(&wish), windows, wish }
    }
}

#[derive(Clone, Default)]
pub(super) struct Trial {
    evicted: SmallVec<[Handle; 8]>,
    /// Nobody is evicted from one of these again.
    seated: SmallVec<[(Party, ResourceId, Window); 8]>,
    /// The lanes on which the trial differs from the schedule.
    touched: ResourceSet,
}

impl Trial {
    /// Seats `party`, after evicting from that lane those who were in the way.
    pub fn seat(&mut self, party: Party, lane: ResourceId, slots: Window, evicted: &[Handle]) {
        self.evicted.extend_from_slice(evicted);
        self.seated.push((party, lane, slots));
        self.touched.insert(lane);
    }

    pub fn moves(&self) -> usize {
        self.evicted.len()
    }

    pub fn unseated(&self) -> SmallVec<[Party; 4]> {
        let everyone = [None].into_iter().chain(self.evicted.iter().copied().map(Some));
        everyone.filter(|&party| self.seated.iter().all(|it| it.0 != party)).collect()
    }

    /// Who is on `lane` during `window`, in order.
    pub fn stays(
        &self,
        board: &mut Board<'_>,
        lane: ResourceId,
        window: Window,
    ) -> SmallVec<[Stay; 16]> {
        let mut stays = SmallVec::<[Stay; 16]>::from_slice(board.stays(lane, window));
        board.spend(1 + stays.len());
        if self.touched.contains(lane) {
            stays.retain(|stay| stay.mover.is_none_or(|handle| !self.evicted.contains(&handle)));
            let seated = self.seated.iter().filter(|it| it.1 == lane && it.2.overlaps(window));
            stays.extend(seated.map(|it| Stay { slots: it.2, mover: None }));
            stays.sort_unstable_by_key(|stay| stay.slots.from);
        }
        stays
    }

    /// A seat that is free in this trial: in the room that the trial has made if it can, as that
    /// leaves the rest of the schedule as loose as it was.
    pub fn free_seat(&self, board: &mut Board<'_>, prospect: &Prospect) -> Option<Place> {
        let wish = &prospect.wish;
        let direction =
            if wish.prefer == Prefer::Latest { Direction::Backward } else { Direction::Forward };
        let mut places = SmallVec::<[Place; 4]>::new();
        for lane in (&self.touched & &wish.lanes).iter() {
            for &window in &prospect.windows {
                for run in board.open_runs(lane, window) {
                    let stays = self.stays(board, lane, run);
                    let gaps = gaps(run, stays.iter().map(|stay| stay.slots));
                    let fitting = gaps.filter(|gap| gap.length() >= wish.length);
                    places.extend(
                        fitting
                            .map(|it| Place { start: direction.head(it, wish.length).from, lane }),
                    );
                }
            }
        }
        places.into_iter().min_by_key(|place| direction.rank(place.start)).or_else(|| {
            let free = prospect.free?;
            if !self.touched.contains(free.lane) {
                return Some(free);
            }
            board.spend(INDEX_STEPS * wish.windows.len());
            board.diary.free_seat(&wish.on(&(&wish.lanes - &self.touched)))
        })
    }

    /// The chain of a trial in which everyone is seated.
    pub fn chain(&self) -> Option<Chain> {
        let places =
            || self.seated.iter().map(|&(party, lane, it)| (party, Place { start: it.from, lane }));
        let moves = places().filter_map(|(party, place)| Some((party?, place))).collect();
        Some(Chain { place: places().find(|it| it.0.is_none())?.1, moves })
    }
}
