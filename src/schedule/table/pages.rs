//! A sparse array that grows a page at a time, and so never copies what it holds.

use crate::layered::Base;
use crate::schedule::Handle;

/// Items in a page. Snapshots are stored by page, so this is part of the format.
pub(crate) const PAGE_ITEMS: usize = 1024;

#[derive(Clone)]
pub(crate) struct Pages<T>(Vec<Vec<Option<T>>>);

impl<T> Pages<T> {
    pub fn new() -> Pages<T> {
        Pages(Vec::new())
    }

    /// How many pages have ever been used.
    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }

    #[cold]
    fn make_room(&mut self, index: usize, offset: usize) {
        self.0.resize_with(self.0.len().max(index + 1), Vec::new);
        // Only the first page grows by steps, which keeps a small schedule small.
        let room = if index == 0 { (offset + 1).next_power_of_two() } else { PAGE_ITEMS };
        self.0[index].resize_with(room, || None);
    }
}

impl Handle {
    /// The page that it is stored in.
    pub fn page(self) -> u32 {
        self.0 / PAGE_ITEMS as u32
    }
}

fn locate(handle: Handle) -> (usize, usize) {
    (handle.0 as usize / PAGE_ITEMS, handle.0 as usize % PAGE_ITEMS)
}

impl<T: Clone> Base for Pages<T> {
    type Key = Handle;
    type Value = T;

    #[inline]
    fn get(&self, handle: Handle) -> Option<&T> {
        let (page, offset) = locate(handle);
        self.0.get(page)?.get(offset)?.as_ref()
    }

    fn get_mut(&mut self, handle: Handle) -> Option<&mut T> {
        let (page, offset) = locate(handle);
        self.0.get_mut(page)?.get_mut(offset)?.as_mut()
    }

    #[inline]
    fn set(&mut self, handle: Handle, item: Option<T>) {
        let (index, offset) = locate(handle);
        if self.0.get(index).is_none_or(|page| offset >= page.len()) {
            self.make_room(index, offset);
        }
        self.0[index][offset] = item;
    }

    fn size(&self) -> usize {
        self.0.len() * PAGE_ITEMS
    }
}
