//! Recording which pages a handle's queries read.

use std::any::Any;
use std::sync::Arc;

use hashbrown::HashSet;
use parking_lot::Mutex;
use sest_pager::{Page, PageId, ReadPages};

use super::shared::ReadState;

pub(super) struct Trace {
    view: Arc<ReadState>,
    read: Mutex<HashSet<PageId>>,
}

impl Trace {
    pub fn new(view: Arc<ReadState>) -> Self {
        Self { view, read: Mutex::default() }
    }

    pub fn has(&self, page: PageId) -> bool {
        self.read.lock().contains(&page)
    }
}

impl ReadPages for Trace {
    fn payload_size(&self) -> usize {
        self.view.snapshot.payload_size()
    }

    fn page_count(&self) -> u32 {
        self.view.snapshot.page_count()
    }

    fn read_any(&self, id: PageId) -> sest_pager::Result<Page<'_>> {
        self.read.lock().insert(id);
        self.view.snapshot.read_any(id)
    }

    fn keep_decoded(&self, id: PageId, decoded: Arc<dyn Any + Send + Sync>, bytes: usize) {
        self.view.snapshot.keep_decoded(id, decoded, bytes);
    }
}
