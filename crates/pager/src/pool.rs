//! The buffer pool: verified page images, least recently used out first.
//!
//! An entry is one version of a page and never changes, so nothing is ever invalidated. The pool
//! is split by page number, each shard with a lock of its own.

use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use crate::format::PageId;
use crate::hash::FastHash;

const MAX_SHARDS: usize = 64;
/// Below this, a shard's order of use would say too little about the whole pool's.
const MIN_SHARD_PAGES: usize = 32;

/// A page as it stood after some commit, or as a write transaction spilled it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PageKey {
    pub id: PageId,
    pub version: u64,
}

#[repr(align(128))]
struct Shard(Mutex<LruCache<PageKey, Arc<[u8]>, FastHash>>);

pub(crate) struct Pool {
    /// A power of two of them.
    shards: Box<[Shard]>,
    shard_pages: usize,
}

impl Pool {
    pub fn new(pages: usize) -> Pool {
        let count = 1 << (pages / MIN_SHARD_PAGES).clamp(1, MAX_SHARDS).ilog2();
        let shard = |_| Shard(Mutex::new(LruCache::unbounded_with_hasher(FastHash::default())));
        Pool { shards: (0..count).map(shard).collect(), shard_pages: pages / count }
    }

    #[inline]
    fn shard(&self, key: PageKey) -> &Shard {
        &self.shards[key.id.get() as usize & (self.shards.len() - 1)]
    }

    #[inline]
    pub fn get(&self, key: PageKey) -> Option<Arc<[u8]>> {
        let mut shard = self.shard(key).0.lock();
        // Keeping the order costs cache misses, and matters only once pages may soon have to go.
        if 2 * shard.len() < self.shard_pages { shard.peek(&key) } else { shard.get(&key) }.cloned()
    }

    pub fn put(&self, key: PageKey, image: Arc<[u8]>) {
        let mut shard = self.shard(key).0.lock();
        shard.put(key, image);
        if shard.len() > self.shard_pages {
            shard.pop_lru();
        }
    }

    /// Drops a superseded version, so that it does not crowd out live pages.
    pub fn forget(&self, key: PageKey) {
        self.shard(key).0.lock().pop(&key);
    }
}
