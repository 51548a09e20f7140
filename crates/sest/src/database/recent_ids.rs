//! The short ids that a write transaction has met, so that a load finds each in one cache miss.

use hashbrown::HashMap;

use crate::model::Object;

/// It is emptied when it has this many, and so stays within the processor's cache.
const MOST: usize = 1 << 17;

/// An id of up to 15 bytes, and its length.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ShortId(u64, u64);

impl ShortId {
    #[inline]
    pub fn new(id: &str) -> Option<Self> {
        let (front, back) = id.as_bytes().split_at(id.len().min(8));
        let word = |start, bytes: &[u8]| {
            bytes.iter().fold(start, |word, &byte| word << 8 | u64::from(byte))
        };
        (id.len() < 16).then(|| Self(word(0, front), word(0, back) << 8 | id.len() as u64))
    }
}

/// It must be cleared whenever a number may have been vacated.
#[derive(Default)]
pub(super) struct RecentIds(HashMap<ShortId, Object>);

impl RecentIds {
    #[inline]
    pub fn get(&self, id: ShortId) -> Option<Object> {
        self.0.get(&id).copied()
    }

    pub fn insert(&mut self, id: ShortId, object: Object) {
        if self.0.len() == MOST {
            self.clear();
        }
        self.0.insert(id, object);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
