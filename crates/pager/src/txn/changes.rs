//! The pages that a transaction has written: the recent ones in memory, the rest spilled to the WAL.

use std::collections::HashMap;
use std::mem;
use std::sync::Arc;

use lru::LruCache;

use crate::error::Result;
use crate::format::{PageId, PageKind};
use crate::hash::FastHash;
use crate::header::Meta;
use crate::page::{self, Page};
use crate::pool::PageKey;
use crate::store::{Store, View, Writer};
use crate::wal::{Appender, Location};

const MIN_DIRTY_PAGES: usize = 8;

pub(super) struct Changes {
    /// Not yet sealed with a checksum. These override `spilled`.
    dirty: LruCache<PageId, Arc<[u8]>, FastHash>,
    dirty_limit: usize,
    spilled: HashMap<PageId, Spilled, FastHash>,
    /// Present once anything has been spilled.
    appender: Option<Appender>,
}

#[derive(Clone, Copy)]
struct Spilled {
    location: Location,
    /// Its version in the pool's key.
    version: u64,
}

impl Changes {
    pub fn new(store: &Store) -> Changes {
        Changes {
            dirty: LruCache::unbounded_with_hasher(FastHash::default()),
            dirty_limit: (store.options.cache_bytes / 4 / store.page_size).max(MIN_DIRTY_PAGES),
            spilled: HashMap::default(),
            appender: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.dirty.is_empty() && self.spilled.is_empty()
    }

    pub fn is_spilled(&self, id: PageId) -> bool {
        self.spilled.contains_key(&id)
    }

    pub fn contains(&self, id: PageId) -> bool {
        self.dirty.contains(&id) || self.is_spilled(id)
    }

    pub fn read(&self, store: &Store, id: PageId) -> Result<Option<Page<'_>>> {
        let page = if let Some(image) = self.dirty.peek(&id) {
            Page::borrowed(id, image, false)
        } else if let (Some(spilled), Some(appender)) = (self.spilled.get(&id), &self.appender) {
            store.cached(PageKey { id, version: spilled.version }, |image| {
                appender.wal().read_image(spilled.location.slot, image)?;
                page::verify(id, image, Some(spilled.location.checksum))
            })?
        } else {
            return Ok(None);
        };
        store.disk.totals.read(&page);
        Ok(Some(page))
    }

    pub fn write(
        &mut self,
        writer: &mut Writer,
        id: PageId,
        kind: PageKind,
        payload: &[u8],
    ) -> Result<()> {
        if self.dirty.len() >= self.dirty_limit && !self.dirty.contains(&id) {
            self.spill(writer)?;
        }
        let image = self.dirty.get_or_insert_mut(id, || page::zeroed(writer.store.page_size));
        page::compose(Arc::make_mut(image), kind, payload);
        Ok(())
    }

    /// Forgets a write that is still in memory.
    pub fn discard(&mut self, id: PageId) {
        self.dirty.pop(&id);
    }

    /// Writes out the half of the dirty pages that has gone longest unchanged.
    fn spill(&mut self, writer: &mut Writer) -> Result<()> {
        let appender = match &mut self.appender {
            Some(appender) => appender,
            none => none.insert(writer.append()?),
        };
        let version = writer.spill_version();
        let oldest = seal_in_order(self.dirty.iter_mut().rev().take(self.dirty_limit / 2));
        let mut locations = Vec::with_capacity(oldest.len());
        for (id, image) in oldest {
            locations.push((id, appender.push(id, image, None)?));
        }
        appender.flush()?;
        for (id, location) in locations {
            self.dirty.pop(&id);
            self.spilled.insert(id, Spilled { location, version });
        }
        Ok(())
    }

    pub fn commit(&mut self, writer: &mut Writer, base: &View, meta: Meta) -> Result<()> {
        let store = writer.store.clone();
        let mut appender = match self.appender.take() {
            Some(appender) => writer.ensure_reachable().map(|()| appender)?,
            None => writer.append()?,
        };
        let spilled = mem::take(&mut self.spilled).into_iter();
        let spilled = spilled.filter(|(id, _)| !self.dirty.contains(id));
        let mut pages: Vec<_> = spilled.map(|(id, spilled)| (id, spilled.location)).collect();

        let dirty = seal_in_order(self.dirty.iter_mut());
        if dirty.is_empty() {
            appender.push(PageId::HEADER, &page::zeroed(store.page_size), Some(meta))?;
        }
        for (i, &(id, image)) in dirty.iter().enumerate() {
            pages.push((id, appender.push(id, image, (i + 1 == dirty.len()).then_some(meta))?));
        }
        let commit = appender.finish(meta, pages, store.options.durability)?;
        for (id, image) in dirty {
            store.pool.forget(base.key(id));
            store.pool.put(PageKey { id, version: meta.commit }, image.clone());
        }
        writer.publish(commit);
        Ok(())
    }
}

/// In page order, a checkpoint finds neighbouring pages in neighbouring slots.
fn seal_in_order<'a>(
    pages: impl Iterator<Item = (&'a PageId, &'a mut Arc<[u8]>)>,
) -> Vec<(PageId, &'a Arc<[u8]>)> {
    let seal = |(&id, image): (&PageId, &'a mut Arc<[u8]>)| {
        page::seal(id, Arc::make_mut(image));
        (id, &*image)
    };
    let mut pages: Vec<_> = pages.map(seal).collect();
    pages.sort_unstable_by_key(|&(id, _)| id);
    pages
}
