//! Preparing a large merge on another thread, while the commits before it go on.
//!
//! The thread works on copies of pages, and touches neither the file nor a lock. Its result is what
//! the commit that merges would have computed, so the file is the same without it.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use hashbrown::HashMap;
use parking_lot::Mutex;
use sest_pager::{Page, PageId, ReadPages};

use crate::model::Span;
use crate::store::segment::{Blueprint, Prepared, Segment};
use crate::store::{History, Patch};
use crate::{Cancel, Result};

/// How soon a cancellation ends the wait.
const PATIENCE: Duration = Duration::from_millis(20);

/// A merge of segments that have not changed since it began. Dropping it stops the work.
pub struct MergeAhead {
    cancel: Cancel,
    outcome: Mutex<Receiver<Result<Option<Prepared>>>>,
}

impl MergeAhead {
    /// None if no thread can be had.
    pub(super) fn start(
        history: &History,
        pages: &dyn ReadPages,
        segments: Vec<Arc<Segment>>,
        blueprint: Blueprint,
    ) -> Result<Option<Self>> {
        let (pages, history) =
            (PageCopies::of(pages, &segments)?, History::empty(history.record.clone()));
        let (cancel, (sender, outcome)) = (Cancel::new(), mpsc::channel());
        let threads = blueprint.threads.unless(true);
        let blueprint = Blueprint { cancel: cancel.clone(), threads, ..blueprint };
        let merge = move || {
            let tracks = history.gather(&pages, &segments, &Patch::default(), Span::ALL);
            // Nobody may be waiting any more.
            let _ = sender.send(tracks.and_then(|tracks| Prepared::new(tracks, &blueprint)));
        };
        let started = thread::Builder::new().name("sest-merge".into()).spawn(merge);
        Ok(started.ok().map(|_| Self { cancel, outcome: outcome.into() }))
    }

    /// Waits for the result. None if it has failed or was taken by a transaction that was dropped,
    /// or if `cancel` ends the wait.
    pub(super) fn take(&self, cancel: &Cancel) -> Option<Option<Prepared>> {
        let outcome = self.outcome.lock();
        loop {
            match outcome.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Timeout) if !cancel.is_cancelled() => {}
                received => return received.ok()?.ok(),
            }
        }
    }
}

impl Drop for MergeAhead {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

struct PageCopies {
    payload_size: usize,
    page_count: u32,
    pages: HashMap<PageId, Page<'static>>,
}

impl PageCopies {
    fn of(source: &dyn ReadPages, segments: &[Arc<Segment>]) -> Result<Self> {
        let mut pages = HashMap::new();
        for (_, ids) in segments.iter().flat_map(|segment| segment.scanned_page_groups(source)) {
            for id in ids? {
                pages.insert(id, source.read_any(id)?.into_owned());
            }
        }
        Ok(Self { payload_size: source.payload_size(), page_count: source.page_count(), pages })
    }
}

impl ReadPages for PageCopies {
    fn payload_size(&self) -> usize {
        self.payload_size
    }

    fn page_count(&self) -> u32 {
        self.page_count
    }

    fn read_any(&self, id: PageId) -> sest_pager::Result<Page<'_>> {
        let missing = || sest_pager::Error::corrupt(id, "it belongs to another segment");
        self.pages.get(&id).cloned().ok_or_else(missing)
    }
}
