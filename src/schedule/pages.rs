//! An array that a snapshot can copy in an instant.
//!
//! Pages are shared with the snapshot that is being written, and copied only if they change
//! meanwhile. Each remembers whether it has changed since the last snapshot.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Handle;

/// Items in a page. Snapshots are stored by page, so this is part of the format.
pub(crate) const PAGE_ITEMS: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) struct Page<T> {
    items: Vec<Option<T>>,
    /// One bit for each item that is present.
    used: [u64; PAGE_ITEMS / 64],
}

impl<T> Page<T> {
    /// The items with their offsets in the page.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        self.items.iter().enumerate().filter_map(|(offset, item)| Some((offset, item.as_ref()?)))
    }

    fn first_unused(&self) -> Option<usize> {
        let word = self.used.iter().position(|&word| word != u64::MAX)?;
        Some(word * 64 + self.used[word].trailing_ones() as usize)
    }
}

/// A page as it was when a snapshot began.
#[derive(Clone)]
pub(crate) struct SharedPage<T> {
    pub index: u32,
    pub page: Arc<Page<T>>,
    /// Whether it may differ from the last snapshot's.
    pub changed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Pages<T> {
    pages: Vec<Arc<Page<T>>>,
    changed: Vec<bool>,
    /// The pages that are not full.
    roomy: BTreeSet<usize>,
    len: usize,
}

impl<T: Clone> Pages<T> {
    pub fn new() -> Pages<T> {
        Pages { pages: Vec::new(), changed: Vec::new(), roomy: BTreeSet::new(), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, handle: Handle) -> Option<&T> {
        let (page, offset) = locate(handle);
        self.pages.get(page)?.items.get(offset)?.as_ref()
    }

    pub fn get_mut(&mut self, handle: Handle) -> Option<&mut T> {
        let (page, offset) = locate(handle);
        *self.changed.get_mut(page)? = true;
        Arc::make_mut(&mut self.pages[page]).items.get_mut(offset)?.as_mut()
    }

    /// Stores or removes an item, and returns what was there.
    pub fn replace(&mut self, handle: Handle, item: Option<T>) -> Option<T> {
        let (index, offset) = locate(handle);
        if index >= self.pages.len() {
            self.roomy.extend(self.pages.len()..=index);
            self.pages.resize(index + 1, Arc::new(Page { items: Vec::new(), used: [0; _] }));
            self.changed.resize(index + 1, false);
        }
        self.changed[index] = true;
        let page = Arc::make_mut(&mut self.pages[index]);
        if offset >= page.items.len() {
            page.items.resize_with((offset + 1).next_power_of_two(), || None);
        }
        let (word, bit) = (&mut page.used[offset / 64], 1 << (offset % 64));
        if item.is_some() {
            *word |= bit;
            if *word == u64::MAX && page.first_unused().is_none() {
                self.roomy.remove(&index);
            }
        } else {
            if *word == u64::MAX {
                self.roomy.insert(index);
            }
            *word &= !bit;
        }
        self.len += usize::from(item.is_some());
        let old = std::mem::replace(&mut page.items[offset], item);
        self.len -= usize::from(old.is_some());
        old
    }

    /// The lowest handle that has no item.
    pub fn first_unused(&self) -> Handle {
        let roomy = self.roomy.first().and_then(|&it| Some((it, self.pages[it].first_unused()?)));
        let (page, offset) = roomy.unwrap_or((self.pages.len(), 0));
        Handle((page * PAGE_ITEMS + offset) as u32)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Handle, &T)> {
        self.pages.iter().enumerate().flat_map(|(index, page)| {
            page.iter().map(move |(at, item)| (Handle((index * PAGE_ITEMS + at) as u32), item))
        })
    }

    /// Every page as it is now.
    pub fn share(&self) -> Vec<SharedPage<T>> {
        (self.pages.iter().zip(&self.changed).zip(0..))
            .map(|((page, &changed), index)| SharedPage { index, page: page.clone(), changed })
            .collect()
    }

    /// How many items the changed pages have room for.
    pub fn changed_items(&self) -> usize {
        self.changed.iter().filter(|&&changed| changed).count() * PAGE_ITEMS
    }

    /// Declares that no page differs from the last snapshot's.
    pub fn mark_saved(&mut self) {
        self.changed.fill(false);
    }
}

fn locate(handle: Handle) -> (usize, usize) {
    (handle.0 as usize / PAGE_ITEMS, handle.0 as usize % PAGE_ITEMS)
}
