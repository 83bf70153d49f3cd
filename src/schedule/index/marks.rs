//! The stays that begin in one slot of a [page](super::page).

use ecow::EcoVec;

use super::stay::{Cell, Mobility};
use crate::schedule::{Handle, ResourceId};

/// So many marks need no allocation. A commit copies each page that it changes, and so few are
/// quicker to copy with it than to share.
const FEW: usize = 11;

/// A [`Cell`] and where its stay ends, packed into eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    pub handle: Handle,
    pub resource: ResourceId,
    mobility: Mobility,
    /// The position of the slot after its last in this page. The highest bit is [`Mark::CONTINUED`].
    extent: u8,
}

const _: () = assert!(size_of::<Mark>() == 8);

impl Mark {
    /// Set if the stay began in an earlier page.
    const CONTINUED: u8 = 0x80;

    #[inline]
    pub fn new(cell: Cell, end: u8, is_continued: bool) -> Mark {
        let Cell { handle, resource, mobility } = cell;
        Mark {
            handle,
            resource,
            mobility,
            extent: end | if is_continued { Mark::CONTINUED } else { 0 },
        }
    }

    /// The position of the slot after the stay's last in this page.
    pub fn end(self) -> u8 {
        self.extent & !Mark::CONTINUED
    }

    /// Whether the stay began in an earlier page.
    pub fn is_continued(self) -> bool {
        self.extent & Mark::CONTINUED != 0
    }

    pub fn cell(self) -> Cell {
        Cell { handle: self.handle, resource: self.resource, mobility: self.mobility }
    }
}

/// A list of marks, by resource and then by handle.
#[derive(Clone, Debug)]
pub(super) enum Marks {
    /// So many, at the front of the array.
    Few(u8, [Mark; FEW]),
    Many(EcoVec<Mark>),
}

impl Marks {
    pub fn new(first: Mark) -> Marks {
        Marks::Few(1, [first; _])
    }

    #[inline]
    pub fn insert(&mut self, mark: Mark) {
        let position = self.position_of(mark.cell());
        match self {
            Marks::Few(count, marks) if usize::from(*count) < FEW => {
                if position < usize::from(*count) {
                    marks.copy_within(position..usize::from(*count), position + 1);
                }
                marks[position] = mark;
                *count += 1;
            }
            Marks::Few(_, marks) => {
                let mut many = EcoVec::with_capacity(2 * FEW);
                many.extend_from_slice(marks);
                many.insert(position, mark);
                *self = Marks::Many(many);
            }
            Marks::Many(marks) => marks.insert(position, mark),
        }
    }

    pub fn remove(&mut self, cell: Cell) {
        let position = self.position_of(cell);
        match self {
            Marks::Few(count, marks) if position < usize::from(*count) => {
                marks.copy_within(position + 1.., position);
                *count -= 1;
            }
            Marks::Many(marks) if position < marks.len() => _ = marks.remove(position),
            _ => {}
        }
    }

    /// Where the mark of `cell` is, or belongs.
    #[inline]
    fn position_of(&self, cell: Cell) -> usize {
        let is_before = |mark: &Mark| (mark.resource, mark.handle) < (cell.resource, cell.handle);
        // Resources are taken from the lowest up, so the end is the likeliest place.
        if self.last().is_none_or(is_before) {
            return self.len();
        }
        self.partition_point(is_before)
    }
}

impl std::ops::Deref for Marks {
    type Target = [Mark];

    #[inline]
    fn deref(&self) -> &[Mark] {
        match self {
            Marks::Few(count, marks) => &marks[..usize::from(*count)],
            Marks::Many(marks) => marks,
        }
    }
}

impl PartialEq for Marks {
    fn eq(&self, other: &Marks) -> bool {
        self[..] == other[..]
    }
}

impl Eq for Marks {}
