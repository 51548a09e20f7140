//! A collection's ids and attribute columns, held in memory and journalled to a page chain.
//!
//! Runs know an object by a small number. When an object's last entry goes its number is vacated,
//! and a later id gets it, so a feed of ever new ids under a rolling expiry stays the same size.
//!
//! Snapshots share a dictionary, and a writer copies only the parts that it changes.

mod index;
pub mod journal;

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, OnceLock};

use crate::cache::prefetch;
use crate::codec::{Decoded, ensure};
use crate::error::refuse;
use crate::model::{Column, Object, check_id, check_name, compare_ids, id_sort_key};
use crate::{Result, limits};
use index::IdIndex;
use journal::Change;

const CHUNK_IDS: usize = 1024;

#[derive(Clone, Copy)]
struct IdRef {
    sort_key: u64,
    start: u32,
    end: u32,
}

/// The ids of [`CHUNK_IDS`] numbers. A vacant number has an empty one.
#[derive(Clone, Default)]
struct IdChunk {
    text: String,
    names: Vec<IdRef>,
}

impl IdChunk {
    /// Whether a name is `id`. Ids are short, so a loop is quicker than a call to compare memory.
    #[inline]
    fn matches(&self, name: &IdRef, id: &str) -> bool {
        let own = self.text.as_bytes().get(name.start as usize..name.end as usize).unwrap_or(&[]);
        let differences = own.iter().zip(id.as_bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        own.len() == id.len() && differences == 0 && !id.is_empty()
    }

    fn set(&mut self, index: usize, id: &str) {
        if index == self.names.len() {
            let end = self.text.len() as u32;
            self.names.push(IdRef { sort_key: 0, start: end, end });
        }
        let IdRef { start, end, .. } = self.names[index];
        self.text.replace_range(start as usize..end as usize, id);
        let new_end = start + id.len() as u32;
        self.names[index] = IdRef { sort_key: id_sort_key(id), start, end: new_end };
        for name in &mut self.names[index + 1..] {
            (name.start, name.end) = (name.start - end + new_end, name.end - end + new_end);
        }
    }
}

#[derive(Clone, Default)]
pub struct Dictionary {
    chunks: Vec<Arc<IdChunk>>,
    /// How many numbers have been given out, vacant ones too.
    numbers: usize,
    vacant: BTreeSet<Object>,
    columns: Arc<Vec<String>>,
    /// The public [`Column`] handle of each.
    column_keys: Arc<Vec<Column>>,
    /// The ids of its roads, which are kept as those of objects are, and never vacated.
    roads: Option<Arc<Dictionary>>,
    /// Built by the first look-up of an id, which most queries never make.
    index: OnceLock<IdIndex>,
}

impl Dictionary {
    /// How many objects there are.
    pub fn len(&self) -> usize {
        self.numbers - self.vacant.len()
    }

    /// Every object's number is below this.
    pub fn numbers(&self) -> usize {
        self.numbers
    }

    pub fn roads(&self) -> &Self {
        static NONE: LazyLock<Dictionary> = LazyLock::new(Dictionary::default);
        self.roads.as_deref().unwrap_or(&NONE)
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    #[inline]
    fn name(&self, object: Object) -> Option<(&IdChunk, &IdRef)> {
        let chunk = self.chunks.get(object as usize / CHUNK_IDS)?;
        Some((chunk, chunk.names.get(object as usize % CHUNK_IDS)?))
    }

    #[inline]
    pub fn id(&self, object: Object) -> Option<&str> {
        let (chunk, name) = self.name(object)?;
        chunk.text.get(name.start as usize..name.end as usize).filter(|id| !id.is_empty())
    }

    /// Prefetches an object's sort key.
    #[inline]
    pub fn prefetch(&self, object: Object) {
        self.name(object).into_iter().for_each(|(_, name)| prefetch(name));
    }

    /// Every object with its id, by number.
    pub fn objects(&self) -> impl Iterator<Item = (Object, &str)> {
        (0..self.numbers as Object).filter_map(|object| Some((object, self.id(object)?)))
    }

    #[inline]
    pub fn find(&self, id: &str) -> Option<Object> {
        let index = self.index.get_or_init(|| IdIndex::new(self.len(), self.objects()));
        index.find(id, |object| {
            self.name(object).is_some_and(|(chunk, name)| chunk.matches(name, id))
        })
    }

    /// Orders objects as their ids do, wherever two keys differ.
    #[inline]
    fn sort_key(&self, object: Object) -> u64 {
        self.name(object).map_or(0, |(_, name)| name.sort_key)
    }

    /// The order of two objects' ids.
    #[inline]
    pub fn compare(&self, a: Object, b: Object) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let id = |object| self.id(object).unwrap_or_default();
        self.sort_key(a)
            .cmp(&self.sort_key(b))
            .then_with(|| compare_ids(id(a), id(b)).then(a.cmp(&b)))
    }

    /// Sorts items by their objects' ids. The sort is stable.
    pub fn by_id<T: Copy>(
        &self,
        items: &[T],
        object: impl Fn(&T) -> Object,
    ) -> impl ExactSizeIterator<Item = T> {
        // Ids are mostly read next, and can be fetched during the sorting.
        let key = |(chunk, name): (&IdChunk, &IdRef)| {
            chunk.text.as_bytes().get(name.start as usize).into_iter().for_each(prefetch);
            name.sort_key
        };
        let mut keys: Vec<_> =
            items.iter().map(|item| self.name(object(item)).map_or(0, key)).collect();
        // Sorting is quickest on plain words: the bits in which keys differ, and then the index.
        let (least, most) =
            keys.iter().fold((u64::MAX, 0), |(least, most), &key| (least.min(key), most.max(key)));
        let (unused, index_mask) = (
            most.saturating_sub(least).leading_zeros() % 64,
            items.len().next_power_of_two() as u64 - 1,
        );
        keys.iter_mut()
            .zip(0..)
            .for_each(|(key, index)| *key = (*key - least) << unused & !index_mask | index);
        keys.sort_unstable();
        let item = move |key: u64| items[(key & index_mask) as usize];
        for tied in keys.chunk_by_mut(|a, b| a ^ b <= index_mask).filter(|tied| tied.len() > 1) {
            tied.sort_by(|&a, &b| self.compare(object(&item(a)), object(&item(b))));
        }
        keys.into_iter().map(item)
    }

    /// The objects in id order, and each object's rank in that order, indexed by number.
    pub fn ranking(&self) -> (Vec<Object>, Vec<u32>) {
        let all: Vec<_> = self.objects().map(|(object, _)| object).collect();
        let (by_id, mut ranks) =
            (self.by_id(&all, |&object| object).collect::<Vec<_>>(), vec![0; self.numbers]);
        by_id.iter().zip(0..).for_each(|(&object, rank)| ranks[object as usize] = rank);
        (by_id, ranks)
    }

    /// The number that a new id gets, and the change that gives it.
    pub fn plan_id<'a>(&self, id: &'a str) -> Result<(Object, Change<'a>)> {
        check_id(id)?;
        Ok(match self.vacant.first() {
            Some(&object) => (object, Change::Assign(object, id)),
            None if self.numbers < limits::OBJECTS => (self.numbers as Object, Change::Append(id)),
            None => refuse!(too_many_objects(limits::OBJECTS)),
        })
    }

    #[inline]
    pub fn has_column(&self, column: Column) -> bool {
        self.column_keys.get(usize::from(column.number)) == Some(&column)
    }

    /// The column of a name, and the change that makes it if it is new.
    pub fn plan_column<'a>(&self, name: &'a str) -> Result<(Column, Option<Change<'a>>)> {
        check_name("column", name)?;
        Ok(match self.columns.iter().position(|column| column == name) {
            Some(index) => (self.column_keys[index], None),
            None if self.columns.len() < limits::COLUMNS => {
                (Column::new(self.columns.len(), name), Some(Change::Column(name)))
            }
            None => refuse!(too_many_columns(limits::COLUMNS)),
        })
    }

    pub fn apply(&mut self, change: Change<'_>) -> Decoded<()> {
        match change {
            Change::Append(id) => {
                ensure(self.numbers < limits::OBJECTS, "there are too many objects")?;
                self.numbers += 1;
                self.set(self.numbers as Object - 1, id);
            }
            Change::Assign(object, id) => {
                ensure((object as usize) < self.numbers, "an object's number was never given")?;
                self.set(object, id);
            }
            Change::Column(name) => {
                ensure(self.columns.len() < limits::COLUMNS, "there are too many columns")?;
                Arc::make_mut(&mut self.column_keys).push(Column::new(self.columns.len(), name));
                Arc::make_mut(&mut self.columns).push(name.into());
            }
            Change::Road(road, id) => {
                ensure(
                    road as usize == self.roads().numbers && !id.is_empty(),
                    "a road is out of turn",
                )?;
                Arc::make_mut(self.roads.get_or_insert_default()).apply(Change::Append(id))?;
            }
        }
        Ok(())
    }

    fn set(&mut self, object: Object, id: &str) {
        self.chunks.resize_with(self.numbers.div_ceil(CHUNK_IDS), Arc::default);
        Arc::make_mut(&mut self.chunks[object as usize / CHUNK_IDS])
            .set(object as usize % CHUNK_IDS, id);
        if id.is_empty() {
            self.vacant.insert(object);
            return;
        }
        self.vacant.remove(&object);
        match self.index.get_mut() {
            Some(index) if index.len() > 2 * self.numbers + CHUNK_IDS => {
                self.index = OnceLock::new()
            }
            Some(index) => index.insert(id, object),
            None => {}
        }
    }

    /// The fewest changes that rebuild this dictionary from an empty one.
    pub fn changes(&self) -> impl Iterator<Item = Change<'_>> {
        let ids = (0..self.numbers as Object).map(|object| self.id(object).unwrap_or_default());
        self.names().chain(ids.map(Change::Append))
    }

    /// The changes that name columns and roads.
    pub fn names(&self) -> impl Iterator<Item = Change<'_>> {
        let roads = self.roads().objects().map(|(road, id)| Change::Road(road, id));
        self.columns.iter().map(|name| Change::Column(name)).chain(roads)
    }

    /// The approximate size of [`changes`](Self::changes) in the journal.
    pub fn journal_bytes(&self) -> usize {
        let ids: usize = self.chunks.iter().map(|chunk| chunk.text.len()).sum();
        let roads =
            self.roads.as_ref().map_or(0, |roads| roads.journal_bytes() + 5 * roads.numbers);
        ids + roads
            + 2 * self.numbers
            + self.columns.iter().map(|name| name.len() + 3).sum::<usize>()
    }
}
