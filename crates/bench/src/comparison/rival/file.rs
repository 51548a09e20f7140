//! A rival's temporary file, and the count of the pages that a query needs.

use std::cell::RefCell;
use std::collections::HashSet;

use anyhow::Result;
use sest_pager::{Durability, Options, Page, PageId, PageKind, ReadPages, Snapshot, WriteTxn};
use tempfile::TempDir;

use crate::comparison::query::{Answer, Query, Span, Window};

/// For the pages that are not the R-tree's. The pager only needs it to be none of its own.
pub const KIND: PageKind = PageKind::new(12);

pub struct File {
    snapshot: Snapshot,
    _folder: TempDir,
}

impl File {
    /// Also returns what `write` does.
    pub fn build<T>(
        page_size: u32,
        write: impl FnOnce(&mut WriteTxn) -> Result<T>,
    ) -> Result<(Self, T)> {
        let folder = tempfile::tempdir()?;
        let options = Options::new().create(true).page_size(page_size);
        let pager = options.durability(Durability::Relaxed).open(folder.path().join("rival"))?;
        let mut txn = pager.begin_write()?;
        let written = write(&mut txn)?;
        txn.commit()?;
        Ok((Self { snapshot: pager.begin_read()?, _folder: folder }, written))
    }

    /// Without the header.
    pub fn pages(&self) -> u64 {
        u64::from(self.snapshot.page_count()) - 1
    }

    pub fn payload_size(&self) -> usize {
        self.snapshot.payload_size()
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader { snapshot: &self.snapshot, seen: RefCell::default() }
    }

    /// Answers intervals and events with a search for the objects in a window during a span.
    pub fn answers(
        &self,
        queries: &[Query],
        search: impl Fn(&Reader<'_>, Window, Span) -> Result<Vec<u32>>,
    ) -> Result<Vec<Answer>> {
        let answer = |query| {
            let (reader, (window, spans)) = (self.reader(), super::plan(query)?);
            let found = spans.into_iter().map(|span| search(&reader, window, span));
            Ok(Answer::of_plan(found.collect::<Result<_>>()?, reader.reads()))
        };
        queries.iter().map(answer).collect()
    }
}

/// Counts each page once.
pub struct Reader<'a> {
    snapshot: &'a Snapshot,
    seen: RefCell<HashSet<PageId>>,
}

impl Reader<'_> {
    pub fn reads(&self) -> u64 {
        self.seen.borrow().len() as u64
    }
}

impl ReadPages for Reader<'_> {
    fn payload_size(&self) -> usize {
        self.snapshot.payload_size()
    }

    fn page_count(&self) -> u32 {
        self.snapshot.page_count()
    }

    fn read_any(&self, id: PageId) -> sest_pager::Result<Page<'_>> {
        self.seen.borrow_mut().insert(id);
        self.snapshot.read_any(id)
    }
}
