//! Keeping hold of the pages that one step of a query has read.

use std::cell::RefCell;

use hashbrown::HashMap;
use sest_pager::{Page, PageId, ReadPages};

const MOST_PAGES: usize = 256;

/// Asks once for a page that is needed again and again, as by neighbouring roads.
pub struct Held<'a> {
    pages: &'a dyn ReadPages,
    held: RefCell<HashMap<PageId, Page<'a>>>,
}

impl<'a> Held<'a> {
    pub fn new(pages: &'a dyn ReadPages) -> Self {
        Self { pages, held: RefCell::default() }
    }
}

impl ReadPages for Held<'_> {
    fn payload_size(&self) -> usize {
        self.pages.payload_size()
    }

    fn page_count(&self) -> u32 {
        self.pages.page_count()
    }

    fn read_any(&self, id: PageId) -> sest_pager::Result<Page<'_>> {
        let mut held = self.held.borrow_mut();
        if let Some(page) = held.get(&id) {
            return Ok(page.clone());
        }
        if held.len() == MOST_PAGES {
            held.clear();
        }
        Ok(held.entry(id).or_insert(self.pages.read_any(id)?).clone())
    }
}
