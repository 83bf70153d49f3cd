//! The only ways to change a schedule. Each leaves a note in the journal on how to undo it.

use std::fmt;
use std::sync::Arc;

use super::{
    Amendment, Block, Entry, Handle, Progress, ResourceSet, Schedule, Standing, Stir, Terms,
};
use crate::model::{Revision, Window};

/// A change that would break the schedule's invariant. It comes from a plan that reality has
/// overtaken, or from damaged data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Invalid(pub String);

impl Invalid {
    pub fn entry(entry: &Entry, problem: &str) -> Invalid {
        Invalid(format!("appointment {:?} {problem}", entry.id))
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A point in the journal to roll back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    journal: usize,
    progress: Progress,
}

/// What there was before an edit.
#[derive(Clone, Debug)]
pub(super) enum Undo {
    Absent(Handle),
    Present(Handle, Box<Entry>),
    Standing(Handle, Standing),
    Terms(Handle, Box<Terms>),
    Revision(Handle, Revision),
    Closures(Window, Box<[Block]>),
    Roster(Box<Amendment>),
}

impl Schedule {
    /// Applies a move set: everyone in it gets up, then everyone sits down or starts to wait.
    ///
    /// If someone would sit outside their terms or on a taken seat, nothing changes. Closures,
    /// pins and the clock are the policy's to respect, so that replaying needs no calendar.
    pub(crate) fn apply(
        &mut self,
        moves: impl IntoIterator<Item = (Handle, Standing), IntoIter: Clone>,
    ) -> Result<(), Invalid> {
        let (mark, mut moves) = (self.mark(), moves.into_iter());
        moves.clone().for_each(|(handle, _)| self.lift(handle));
        let result = moves.try_for_each(|(handle, standing)| {
            let entry = self.entry(handle).ok_or_else(|| Invalid("nobody to move".into()))?;
            if entry.standing != Standing::Lifted {
                return Err(Invalid::entry(entry, "is moved twice at once"));
            }
            self.index(handle, &standing)?;
            self.swap_standing(handle, standing);
            self.journal.push(Undo::Standing(handle, Standing::Lifted));
            Ok(())
        });
        if result.is_err() {
            self.roll_back(mark);
        }
        result
    }

    /// Takes an appointment off its seat, or off the waiting list, until it is given a new
    /// standing with [`Schedule::apply`].
    pub(crate) fn lift(&mut self, handle: Handle) {
        if self.entry(handle).is_some_and(|entry| entry.standing != Standing::Lifted) {
            self.unindex(handle);
            let before = self.swap_standing(handle, Standing::Lifted);
            self.journal.push(Undo::Standing(handle, before));
        }
    }

    /// Adds an appointment that is lifted, and whose id is unused.
    pub(crate) fn add(&mut self, entry: Entry) -> Handle {
        let handle = self.table.entries.first_unused();
        self.table.insert(handle, entry);
        self.journal.push(Undo::Absent(handle));
        handle
    }

    /// Fills an empty schedule from the pages of a snapshot. This cannot be undone.
    pub(crate) fn restore(
        &mut self,
        pages: impl Iterator<Item = Result<Vec<(Handle, Entry)>, Invalid>>,
    ) -> Result<(), Invalid> {
        for page in pages {
            for (handle, entry) in page? {
                let standing = entry.standing.clone();
                if let Some(twin) = self.table.entries.replace(handle, Some(entry)) {
                    return Err(Invalid::entry(&twin, "shares its number"));
                }
                self.index(handle, &standing)?;
            }
        }
        self.table.index_ids()
    }

    pub(crate) fn remove(&mut self, handle: Handle) {
        self.unindex(handle);
        if let Some(entry) = self.table.remove(handle) {
            self.journal.push(Undo::Present(handle, Box::new(entry)));
        }
    }

    /// Lifts an appointment and replaces its terms.
    pub(crate) fn set_terms(&mut self, handle: Handle, terms: Terms) {
        self.lift(handle);
        if let Some(entry) = self.table.entries.get_mut(handle) {
            let before = std::mem::replace(&mut entry.terms, terms);
            self.journal.push(Undo::Terms(handle, Box::new(before)));
        }
    }

    pub(crate) fn set_revision(&mut self, handle: Handle, revision: Revision) {
        if self.entry(handle).is_some_and(|entry| entry.revision != revision)
            && let Some(entry) = self.table.entries.get_mut(handle)
        {
            let before = std::mem::replace(&mut entry.revision, revision);
            self.journal.push(Undo::Revision(handle, before));
        }
    }

    /// Lets `change` alter the closed lanes of every slot in `window`.
    pub(crate) fn update_closures(&mut self, window: Window, change: impl Fn(&mut ResourceSet)) {
        self.journal.push(Undo::Closures(window, self.closures.blocks(window).collect()));
        self.closures.update(window, change);
        self.doubt(window);
    }

    pub(crate) fn amend_roster(&mut self, amendment: Amendment) {
        let reverse = Arc::make_mut(&mut self.roster).amend(amendment);
        self.journal.push(Undo::Roster(Box::new(reverse)));
        self.stir(Stir::Everything);
        self.doubt(Window::ALL);
    }

    pub(crate) fn set_progress(&mut self, progress: Progress) {
        self.progress = progress;
    }

    pub(crate) fn stir(&mut self, stir: Stir) {
        if self.waiting.len() > 0 {
            self.stirs.push(stir);
        }
    }

    pub(crate) fn take_stirs(&mut self) -> Vec<Stir> {
        std::mem::take(&mut self.stirs)
    }

    pub(crate) fn mark_saved(&mut self) {
        self.table.entries.mark_saved();
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { journal: self.journal.len(), progress: self.progress }
    }

    /// Each change of standing since `mark`, oldest first, with the standing before it.
    pub(crate) fn standings_since(&self, mark: Mark) -> impl Iterator<Item = (Handle, &Standing)> {
        self.journal.iter().skip(mark.journal).filter_map(|undo| match undo {
            Undo::Standing(handle, before) => Some((*handle, before)),
            _ => None,
        })
    }

    /// Undoes everything since `mark`.
    pub(crate) fn roll_back(&mut self, mark: Mark) {
        while self.journal.len() > mark.journal
            && let Some(undo) = self.journal.pop()
        {
            self.undo(undo);
        }
        self.progress = mark.progress;
    }

    /// Makes every edit so far final, which voids all marks.
    pub(crate) fn settle(&mut self) {
        self.journal.clear();
        // One huge closure or purge should not hold its memory for good.
        self.journal.shrink_to(16 * 1024);
        self.stirs.clear();
    }

    fn undo(&mut self, undo: Undo) {
        match undo {
            Undo::Absent(handle) => drop(self.table.remove(handle)),
            Undo::Present(handle, mut entry) => {
                let standing = std::mem::replace(&mut entry.standing, Standing::Lifted);
                self.table.insert(handle, *entry);
                self.undo(Undo::Standing(handle, standing));
            }
            Undo::Standing(handle, standing) => {
                self.unindex(handle);
                if standing != Standing::Lifted {
                    // It fitted once, and everything since has been undone.
                    let indexed = self.index(handle, &standing);
                    debug_assert_eq!(indexed, Ok(()));
                }
                self.swap_standing(handle, standing);
            }
            Undo::Terms(handle, terms) => {
                if let Some(entry) = self.table.entries.get_mut(handle) {
                    entry.terms = *terms;
                }
            }
            Undo::Revision(handle, revision) => {
                if let Some(entry) = self.table.entries.get_mut(handle) {
                    entry.revision = revision;
                }
            }
            Undo::Closures(window, blocks) => {
                self.closures.replace(window, &blocks);
                self.doubt(window);
            }
            Undo::Roster(reverse) => {
                Arc::make_mut(&mut self.roster).amend(*reverse);
                self.doubt(Window::ALL);
            }
        }
    }

    fn swap_standing(&mut self, handle: Handle, standing: Standing) -> Standing {
        let entry = self.table.entries.get_mut(handle);
        entry.map_or(Standing::Lifted, |entry| std::mem::replace(&mut entry.standing, standing))
    }

    /// Enters an appointment that is in no index as having `standing`, if it may take that on.
    fn index(&mut self, handle: Handle, standing: &Standing) -> Result<(), Invalid> {
        let Some(entry) = self.table.entries.get(handle) else { return Ok(()) };
        let problem = match standing {
            Standing::Seated(place) => {
                if !self.roster.has(place.lane) || !entry.terms.admits(*place) {
                    "would sit outside its windows or resources"
                } else if self.tree.insert(handle, entry, *place) {
                    return Ok(());
                } else {
                    "would share a seat"
                }
            }
            Standing::Waiting(wait) => {
                self.waiting.insert(handle, entry, wait);
                return Ok(());
            }
            Standing::Lifted => "would neither sit nor wait",
        };
        Err(Invalid::entry(entry, problem))
    }

    fn unindex(&mut self, handle: Handle) {
        let Some(entry) = self.table.entries.get(handle) else { return };
        match entry.standing {
            Standing::Seated(place) => {
                self.tree.remove(handle, entry, place, &self.table.entries);
                let window = Window::at(place.start, entry.terms.length());
                self.stir(Stir::Seats(Block { window, lanes: place.lane.into() }));
                self.doubt(window);
            }
            Standing::Waiting(_) => {
                self.stirs.extend(self.waiting.remove(handle, entry).map(Stir::Head));
            }
            Standing::Lifted => {}
        }
    }
}
