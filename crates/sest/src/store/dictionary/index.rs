//! A hash index from id to object number. It is cheap to clone: the table that snapshots share is
//! immutable, and new ids go to a small one beside it. Entries of deleted ids stay, and fail to
//! match.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::model::Object;

/// Half of an id's hash, and its number.
type HashedId = (u32, Object);

#[derive(Clone, Default)]
pub struct IdIndex {
    hasher: DefaultHashBuilder,
    shared: Arc<HashTable<HashedId>>,
    recent: HashTable<HashedId>,
}

impl IdIndex {
    pub fn new<'a>(len: usize, objects: impl Iterator<Item = (Object, &'a str)>) -> Self {
        let mut index = Self::default();
        let mut table = HashTable::with_capacity(len);
        objects.for_each(|(object, id)| add(&mut table, (index.hash(id), object)));
        index.shared = Arc::new(table);
        index
    }

    pub fn len(&self) -> usize {
        self.shared.len() + self.recent.len()
    }

    #[inline]
    fn hash(&self, id: &str) -> u32 {
        self.hasher.hash_one(id) as u32
    }

    #[inline]
    pub fn find(&self, id: &str, has_id: impl Fn(Object) -> bool) -> Option<Object> {
        let hash = self.hash(id);
        let matches = |slot: &HashedId| slot.0 == hash && has_id(slot.1);
        let slot = self.shared.find(widen(hash), matches);
        slot.or_else(|| self.recent.find(widen(hash), matches)).map(|slot| slot.1)
    }

    pub fn insert(&mut self, id: &str, object: Object) {
        let slot = (self.hash(id), object);
        add(&mut self.recent, slot);
        if self.recent.len() > 256 + self.shared.len() / 32 {
            let shared = Arc::make_mut(&mut self.shared);
            self.recent.drain().for_each(|slot| add(shared, slot));
        }
    }
}

/// The table takes its bucket from the low bits and its tag from the high ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn add(table: &mut HashTable<HashedId>, slot: HashedId) {
    table.insert_unique(widen(slot.0), slot, |slot| widen(slot.0));
}
