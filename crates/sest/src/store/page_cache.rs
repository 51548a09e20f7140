//! A query's own page cache.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use hashbrown::HashMap;
use sest_pager::{Page, PageId, ReadPages};

const MAX_PAGES: usize = 256;

/// Reads a page once even if it is needed repeatedly, as by neighbouring roads.
pub struct PageCache<'a> {
    pages: &'a dyn ReadPages,
    cached: RefCell<HashMap<PageId, Page<'a>>>,
}

impl<'a> PageCache<'a> {
    pub fn new(pages: &'a dyn ReadPages) -> Self {
        Self { pages, cached: RefCell::default() }
    }
}

impl ReadPages for PageCache<'_> {
    fn payload_size(&self) -> usize {
        self.pages.payload_size()
    }

    fn page_count(&self) -> u32 {
        self.pages.page_count()
    }

    fn read_any(&self, id: PageId) -> sest_pager::Result<Page<'_>> {
        let mut cached = self.cached.borrow_mut();
        if let Some(page) = cached.get(&id) {
            return Ok(page.clone());
        }
        if cached.len() == MAX_PAGES {
            cached.clear();
        }
        Ok(cached.entry(id).or_insert(self.pages.read_any(id)?).clone())
    }

    fn keep_decoded(&self, id: PageId, decoded: Arc<dyn Any + Send + Sync>, bytes: usize) {
        self.pages.keep_decoded(id, decoded, bytes);
    }
}
