//! The buffer pool: verified page images, least recently used out first.
//!
//! An entry is one version of a page and never changes, so nothing is ever invalidated. The pool
//! is split by page number, each shard with a lock of its own.
//!
//! A page that is read again and again may have a decoded form beside its image. That counts
//! against the same budget, and leaves with the image.

use std::any::Any;
use std::sync::Arc;

use lru::LruCache;
use parking_lot::Mutex;

use crate::format::PageId;
use crate::hash::FastHash;
use crate::page::{Decoding, Page};

const MAX_SHARDS: usize = 64;
/// Below this, a shard's order of use would say too little about the whole pool's.
const MIN_SHARD_PAGES: usize = 32;
/// After this many hits a page is worth decoding: into free room, and at the cost of other pages.
const HITS_WITH_ROOM: u32 = 2;
const HITS_WITHOUT_ROOM: u32 = 32;

/// A page as it stood after some commit, or as a write transaction spilled it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PageKey {
    pub id: PageId,
    pub version: u64,
}

struct Cached {
    image: Arc<[u8]>,
    decoded: Option<Arc<dyn Any + Send + Sync>>,
    /// Of the image and the decoded form together.
    bytes: usize,
    hits: u32,
}

struct Pages {
    cached: LruCache<PageKey, Cached, FastHash>,
    bytes: usize,
}

impl Pages {
    fn shrink_to(&mut self, budget: usize) {
        while self.bytes > budget
            && let Some((_, oldest)) = self.cached.pop_lru()
        {
            self.bytes -= oldest.bytes;
        }
    }
}

#[repr(align(128))]
struct Shard(Mutex<Pages>);

pub(crate) struct Pool {
    /// A power of two of them.
    shards: Box<[Shard]>,
    shard_bytes: usize,
}

impl Pool {
    pub fn new(pages: usize, page_size: usize) -> Pool {
        let count = 1 << (pages / MIN_SHARD_PAGES).clamp(1, MAX_SHARDS).ilog2();
        let shard = |_| {
            let cached = LruCache::unbounded_with_hasher(FastHash::default());
            Shard(Mutex::new(Pages { cached, bytes: 0 }))
        };
        Pool { shards: (0..count).map(shard).collect(), shard_bytes: pages / count * page_size }
    }

    #[inline]
    fn shard(&self, key: PageKey) -> &Mutex<Pages> {
        &self.shards[key.id.get() as usize & (self.shards.len() - 1)].0
    }

    #[inline]
    pub fn get(&self, key: PageKey) -> Option<Page<'static>> {
        let mut pages = self.shard(key).lock();
        // Keeping the order costs cache misses, and matters only once pages may soon have to go.
        let has_room = pages.bytes < self.shard_bytes - self.shard_bytes / 8;
        let cached =
            if has_room { pages.cached.peek_mut(&key) } else { pages.cached.get_mut(&key) }?;
        let mut page = Page::shared(key.id, cached.image.clone(), false);
        if let Some(decoded) = &cached.decoded {
            page.decoding = Decoding::Kept(decoded.clone());
        } else if cached.hits + 1 < if has_room { HITS_WITH_ROOM } else { HITS_WITHOUT_ROOM } {
            cached.hits += 1;
        } else {
            page.decoding = Decoding::Wanted;
        }
        Some(page)
    }

    pub fn put(&self, key: PageKey, image: Arc<[u8]>) {
        let (mut pages, bytes) = (self.shard(key).lock(), image.len());
        let replaced = pages.cached.put(key, Cached { image, decoded: None, bytes, hits: 0 });
        pages.bytes = pages.bytes + bytes - replaced.map_or(0, |replaced| replaced.bytes);
        pages.shrink_to(self.shard_bytes);
    }

    pub fn keep_decoded(&self, key: PageKey, decoded: Arc<dyn Any + Send + Sync>, bytes: usize) {
        let mut pages = self.shard(key).lock();
        let Some(cached) = pages.cached.get_mut(&key) else { return };
        cached.hits = 0;
        if cached.decoded.is_none() && bytes <= self.shard_bytes / 2 {
            (cached.decoded, cached.bytes) = (Some(decoded), cached.bytes + bytes);
            pages.bytes += bytes;
            pages.shrink_to(self.shard_bytes);
        }
    }

    /// Drops a superseded version, so that it does not crowd out live pages.
    pub fn forget(&self, key: PageKey) {
        let mut pages = self.shard(key).lock();
        pages.bytes -= pages.cached.pop(&key).map_or(0, |cached| cached.bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::zeroed;

    fn key(page: u32) -> PageKey {
        PageKey { id: PageId::new(page), version: 1 }
    }

    fn filled(pages: u32) -> Pool {
        let pool = Pool::new(32, 1024);
        (1..=pages).for_each(|page| pool.put(key(page), zeroed(1024)));
        pool
    }

    fn hits_until_wanted(pool: &Pool) -> usize {
        (1..).find(|_| pool.get(key(1)).unwrap().is_worth_decoding()).unwrap()
    }

    #[test]
    fn a_full_pool_wants_to_decode_only_the_hottest_pages() {
        assert_eq!([4, 32].map(|pages| hits_until_wanted(&filled(pages))), [2, 32]);
    }

    #[test]
    fn a_decoded_form_takes_its_room_from_the_oldest_pages_and_leaves_with_its_own() {
        let pool = filled(32);
        pool.keep_decoded(key(1), Arc::new(7_u8), 3000);
        assert_eq!(pool.get(key(1)).unwrap().decoded(), Some(&7_u8));
        let gone: Vec<_> = (1..=32).filter(|&page| pool.get(key(page)).is_none()).collect();
        assert_eq!(gone, [2, 3, 4]);
        assert!(pool.get(PageKey { version: 2, ..key(1) }).is_none());
        pool.put(key(33), zeroed(1024));
        assert!(pool.get(key(1)).is_none());
        assert_eq!(pool.shard(key(1)).lock().bytes, 29 * 1024);
    }
}
