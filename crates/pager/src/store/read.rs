//! Pinning a commit, and reading its pages.

use std::collections::btree_map::Entry;
use std::sync::Arc;

use super::header_io::read_header;
use super::locks;
use super::shared::Store;
use super::state::{State, View};
use crate::error::Result;
use crate::format::PageId;
use crate::page::{self, Page};
use crate::pool::PageKey;
use crate::vfs::Lock;

/// A view that no checkpoint passes while this lives.
pub(crate) struct Pin {
    pub store: Arc<Store>,
    pub view: Arc<View>,
}

impl Pin {
    /// Pins the latest commit.
    pub fn latest(store: &Arc<Store>) -> Result<Pin> {
        store.ensure_own_process()?;
        store.ensure_not_superseded()?;
        // Pin first and look afterwards: a checkpoint that misses the pin began before the look,
        // so it stops at or before the commit that is then found.
        let (known, writing) = {
            let mut state = store.state.lock();
            (Pin::present(store, &mut state)?, state.writing)
        };
        if writing || store.is_latest(&known.view)? {
            return Ok(known);
        }
        let mut state = store.state.lock();
        if !state.writing {
            store.refresh(&mut state)?;
        }
        Pin::present(store, &mut state)
    }

    fn present(store: &Arc<Store>, state: &mut State) -> Result<Pin> {
        let commit = state.view.meta.commit;
        if !state.pins.contains_key(&commit)
            && !store.file.try_lock(locks::PINS + commit, Lock::Shared)?
        {
            return Err(locks::locked(&store.file, "another program"));
        }
        *state.pins.entry(commit).or_default() += 1;
        Ok(Pin { store: store.clone(), view: state.view.clone() })
    }
}

impl Drop for Pin {
    fn drop(&mut self) {
        if !self.store.process.is_current() {
            return;
        }
        let commit = self.view.meta.commit;
        if let Entry::Occupied(mut pins) = self.store.state.lock().pins.entry(commit) {
            *pins.get_mut() -= 1;
            if *pins.get() == 0 {
                pins.remove();
                self.store.file.unlock(locks::PINS + commit);
            }
        }
    }
}

impl View {
    /// The pool's key for this view's version of a page.
    #[inline]
    pub fn key(&self, id: PageId) -> PageKey {
        PageKey { id, version: self.index.get(id).map_or(self.epoch, |version| version.commit) }
    }
}

impl Store {
    /// Reads a page of a view that is pinned, or is the writer's.
    #[inline]
    pub fn read<'a>(&self, view: &'a View, id: PageId) -> Result<Page<'a>> {
        self.ensure_own_process()?;
        if id.get() >= view.meta.page_count {
            return Err(page::past_the_end(id));
        }
        let key = view.key(id);
        let page = match &view.map {
            _ if id == PageId::HEADER => Page::shared(id, page::zeroed(self.page_size), false),
            Some(map) if key.version <= view.header.meta.commit && map.covers(id) => {
                map.read(id)?
            }
            _ => self.cached(key, |image| self.load(view, id, image))?,
        };
        self.disk.totals.read(&page);
        Ok(page)
    }

    pub fn verify(&self, view: &View, id: PageId) -> Result<()> {
        if id == PageId::HEADER {
            return read_header(&self.file).map(drop);
        }
        if id.get() >= view.meta.page_count {
            return Err(page::past_the_end(id));
        }
        let mut image = vec![0; self.page_size];
        self.load(view, id, &mut image)?;
        self.disk.totals.read(&Page::borrowed(id, &image, true));
        Ok(())
    }

    /// Takes a page from the pool, or has `load` fill in a verified image for it.
    #[inline]
    pub fn cached(
        &self,
        key: PageKey,
        load: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<Page<'static>> {
        if let Some(page) = self.pool.get(key) {
            return Ok(page);
        }
        let mut image = page::zeroed(self.page_size);
        load(Arc::make_mut(&mut image))?;
        self.pool.put(key, image.clone());
        Ok(Page::shared(key.id, image, true))
    }

    /// Reads and verifies a page from whichever file has the view's version.
    pub(super) fn load(&self, view: &View, id: PageId, image: &mut [u8]) -> Result<()> {
        let version = view.index.get(id);
        let expected = version.map(|version| version.location.checksum);
        if let (Some(version), Some(wal)) = (version, &view.wal)
            && version.commit > view.header.meta.commit
        {
            wal.read_image(version.location.slot, image)?;
            let verdict = page::verify(id, image, expected);
            // The slot may have been reused, but only if the file has the page by now.
            if verdict.is_ok() || read_header(&self.file)?.meta.commit < version.commit {
                return verdict;
            }
        }
        if !self.file.read(image, id.offset(self.page_size))? {
            return Err(page::past_the_end(id));
        }
        page::verify(id, image, expected)
    }
}
