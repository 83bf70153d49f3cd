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
            // Only the first page grows by steps, which keeps a small schedule small.
            let room = if index == 0 { (offset + 1).next_power_of_two() } else { PAGE_ITEMS };
            page.items.resize_with(room, || None);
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn content(pages: &[SharedPage<u32>]) -> Vec<Vec<(usize, u32)>> {
        pages.iter().map(|it| it.page.iter().map(|(at, &item)| (at, item)).collect()).collect()
    }

    #[test]
    fn pages_behave_like_a_map_that_reuses_the_lowest_handle() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut pages, mut expected) = (Pages::new(), BTreeMap::new());
        for item in 0..6_000 {
            let unused =
                (0..).zip(expected.keys()).find(|(index, handle)| Handle(*index) != **handle);
            let unused = Handle(unused.map_or(expected.len() as u32, |it| it.0));
            assert_eq!(pages.first_unused(), unused);
            let any = Handle(random.u32(..4 * PAGE_ITEMS as u32));
            match random.u8(..8) {
                0 | 1 => assert_eq!(pages.replace(any, None), expected.remove(&any)),
                2 => assert_eq!(pages.replace(any, Some(item)), expected.insert(any, item)),
                _ => assert_eq!(pages.replace(unused, Some(item)), expected.insert(unused, item)),
            }
            assert_eq!((pages.get(any), pages.len()), (expected.get(&any), expected.len()));
        }
        assert!(pages.first_unused().0 as usize > PAGE_ITEMS, "no page was ever full");
        assert!(pages.iter().eq(expected.iter().map(|(&handle, item)| (handle, item))));
    }

    #[test]
    fn a_shared_page_keeps_its_content_and_a_changed_one_is_marked() {
        let mut pages = Pages::new();
        let handles = [0, 1, 2].map(|page| Handle(page * PAGE_ITEMS as u32 + 5));
        handles.iter().for_each(|&handle| assert_eq!(pages.replace(handle, Some(7)), None));
        let shared = pages.share();
        pages.mark_saved();
        pages.replace(handles[0], None);
        *pages.get_mut(handles[2]).unwrap() = 8;
        assert_eq!(content(&shared), [[(5, 7)]; 3]);
        assert_eq!(content(&pages.share()), [vec![], vec![(5, 7)], vec![(5, 8)]]);
        assert!(pages.share().iter().map(|it| it.changed).eq([true, false, true]));
    }
}
