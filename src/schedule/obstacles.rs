//! The fast form of the [rules](super::Rules) about resources: which starts of one page they rule out.
//! It answers for a whole tile of resources at once.

use triomphe::Arc;

use super::index::{OpenPage, TakenPage, Words};
use super::{
    Claim, Diary, Direction, Footprints, PAGE_SLOTS, PageNumber, ResourceId, Rules, TILE_RESOURCES,
    Tile,
};
use crate::model::{Length, Slot, Window};

/// For each resource of a tile, some starts.
pub(super) type TileStarts = [u64; TILE_RESOURCES];

/// What is in the way of the footprints from some starts of one page.
pub(super) struct Obstacles<'a> {
    rules: Rules<'a>,
    held: Footprints,
    pub attended: Footprints,
    here: Page<'a>,
    before: Beyond<'a>,
    after: Beyond<'a>,
}

struct Page<'a> {
    taken: TakenPage<'a>,
    /// `None` if everything is always open.
    open: Option<Arc<OpenPage>>,
}

/// The slots on one side of a page that footprints reach into.
enum Beyond<'a> {
    Nothing,
    /// No footprint reaches further than the neighbouring page.
    Page(Page<'a>),
    /// They do. Only the obstacle that is nearest to the page matters, and the plain rules find that.
    Slots(Window),
}

/// One of the two ways in which a resource can be shut.
#[derive(Clone, Copy)]
enum Shut {
    OutsideHours,
    Closed,
}

impl<'a> Page<'a> {
    #[inline(always)]
    fn of(diary: &'a Diary, number: PageNumber) -> Page<'a> {
        Page {
            taken: diary.tree().page(number),
            open: diary.open_time().page(number, diary.catalog()),
        }
    }

    #[inline]
    fn words(&self, shut: Shut) -> &Words {
        match (&self.open, shut) {
            (None, _) => &Words::Uniform(0),
            (Some(open), Shut::OutsideHours) => &open.outside_hours,
            (Some(open), Shut::Closed) => &open.closed,
        }
    }
}

impl<'a> Beyond<'a> {
    /// Some `slots` beside a page, for footprints that `reach` so far from their starts.
    #[inline(never)]
    fn of(diary: &'a Diary, slots: Window, reach: u64) -> Beyond<'a> {
        if reach > PAGE_SLOTS.into() {
            return Beyond::Slots(slots);
        }
        Beyond::Page(Page::of(diary, PageNumber::of(slots.from)))
    }
}

impl<'a> Obstacles<'a> {
    #[inline(always)]
    pub fn around(diary: &'a Diary, claim: &Claim, page: PageNumber, starts: u64) -> Obstacles<'a> {
        let (held, here) = (Footprints::held(claim, page), Page::of(diary, page));
        // A start outside everyone's hours fails anyway, and is no reason to read another page.
        let open_starts = starts & !here.words(Shut::OutsideHours).uniform().unwrap_or(0);
        let span = if open_starts == 0 { Window::NONE } else { held.span(open_starts) };
        let beyond = |direction: Direction| match direction.beyond(span, page.slots()) {
            slots if slots.is_empty() => Beyond::Nothing,
            slots => Beyond::of(diary, slots, held.reach(direction)),
        };
        Obstacles {
            rules: Rules(diary),
            held,
            attended: Footprints::attended(claim, page),
            here,
            before: beyond(Direction::Backward),
            after: beyond(Direction::Forward),
        }
    }

    /// Whether neither an appointment nor a change of closures or extra hours is in the page.
    pub fn is_empty(&self) -> bool {
        !self.here.taken.is_stored()
            && !self.here.open.as_ref().is_some_and(|open| open.has_changes)
    }

    #[inline(always)]
    fn sides(&self) -> [(&Beyond<'a>, Direction); 2] {
        [(&self.before, Direction::Backward), (&self.after, Direction::Forward)]
    }

    #[inline(always)]
    fn footprints(&self, shut: Shut) -> Footprints {
        match shut {
            Shut::OutsideHours => self.attended,
            Shut::Closed => self.held,
        }
    }

    /// The starts that the opening hours and the closures rule out, if those are the same for all
    /// resources.
    #[inline]
    pub fn shut_for_all(&self) -> Option<u64> {
        if self.here.open.is_none() {
            return Some(0);
        }
        Some(self.uniformly(Shut::OutsideHours)? | self.uniformly(Shut::Closed)?)
    }

    #[inline(always)]
    fn uniformly(&self, shut: Shut) -> Option<u64> {
        let footprints = self.footprints(shut);
        let [mut starts] = footprints.meeting_here([self.here.words(shut).uniform()?]);
        for (side, direction) in self.sides() {
            match side {
                Beyond::Nothing => {}
                Beyond::Page(page) => {
                    starts |= footprints.meeting_beside([page.words(shut).uniform()?], direction)[0]
                }
                Beyond::Slots(_) => return None,
            }
        }
        Some(starts)
    }

    /// The starts that the opening hours and the closures rule out for each resource of a tile.
    #[inline(never)]
    pub fn shut(&self, tile: Tile) -> TileStarts {
        let mut starts = [0; _];
        for shut in [Shut::OutsideHours, Shut::Closed] {
            let first = |resource, slots, direction| match shut {
                Shut::OutsideHours => self.rules.first_outside_hours(resource, slots, direction),
                Shut::Closed => self.rules.first_closed(resource, slots, direction),
            };
            if self.uniformly(shut) != Some(0) {
                add(
                    &mut starts,
                    self.meeting(
                        tile,
                        self.footprints(shut),
                        |page| page.words(shut).tile(tile.number),
                        first,
                    ),
                );
            }
        }
        starts
    }

    /// The starts at which more places than its `limit` are taken somewhere in the footprint, for each
    /// resource of a tile. `None` stands for a limit of 0.
    #[inline(always)]
    pub fn taken(&self, tile: Tile, limit: Option<&impl Fn(ResourceId) -> u64>) -> TileStarts {
        let first = |resource, slots, direction| {
            self.rules.0.tree().first_above(
                resource,
                limit.map_or(0, |limit| limit(resource)),
                slots,
                direction,
            )
        };
        self.meeting(
            tile,
            self.held,
            #[inline(always)]
            |page| page.taken.tile_above(tile, limit),
            first,
        )
    }

    /// The starts whose `footprints` meet one kind of obstacle. That is given both as its `words` in
    /// a page, and as a way to find the `first` among any slots.
    #[inline(always)]
    fn meeting(
        &self,
        tile: Tile,
        footprints: Footprints,
        words: impl Fn(&Page<'_>) -> [u64; TILE_RESOURCES],
        first: impl Fn(ResourceId, Window, Direction) -> Option<Slot>,
    ) -> TileStarts {
        let mut starts = footprints.meeting_here(words(&self.here));
        // Most footprints end in the page in which they begin.
        if matches!((&self.before, &self.after), (Beyond::Nothing, Beyond::Nothing)) {
            return starts;
        }
        for (side, direction) in self.sides() {
            match side {
                Beyond::Nothing => {}
                Beyond::Page(page) => {
                    add(&mut starts, footprints.meeting_beside(words(page), direction))
                }
                Beyond::Slots(slots) => {
                    for (position, resource) in tile.resources() {
                        let nearest = first(resource, *slots, direction);
                        starts[position] |= nearest
                            .map_or(0, |slot| footprints.meeting(Window::at(slot, Length::ONE)));
                    }
                }
            }
        }
        starts
    }
}

#[inline(always)]
fn add(starts: &mut TileStarts, more: TileStarts) {
    starts.iter_mut().zip(more).for_each(|(starts, more)| *starts |= more);
}
