//! A collection's ids and attribute columns.
//!
//! Runs know an object by a small number. When an object's last entry goes its number is vacated,
//! and a later id gets it, so a feed of ever new ids under a rolling expiry stays the same size.
//!
//! Changes go to a journal, all of which is in memory. When it has many ids, they are folded into a
//! B+tree, of which only the parts that queries need are ever read.
//!
//! Snapshots share a dictionary, and a writer copies only the parts that it changes.

mod chunk;
mod fold;
mod index;
pub mod journal;
mod order;
mod paged;
pub mod tree;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock, OnceLock};

use chunk::{IdChunk, Name};
use index::IdIndex;
use journal::Change;
use paged::PagedIds;
use sest_pager::ReadPages;
use tree::GROUP_IDS;
pub use tree::IdTree;

use crate::codec::{Decoded, ensure};
use crate::error::refuse;
use crate::model::{Column, Object, check_id, check_name};
use crate::{Result, limits};

const CHUNK_IDS: usize = 1024;

#[derive(Clone, Default)]
pub struct Dictionary {
    paged: Arc<PagedIds>,
    /// The journal's ids for numbers of the tree, each as a chunk of one.
    reassigned: BTreeMap<Object, Arc<IdChunk>>,
    /// The ids of the numbers after the tree's.
    chunks: Vec<Arc<IdChunk>>,
    /// How many numbers have been given out, vacant ones too.
    numbers: usize,
    /// The numbers that the journal has left vacant.
    vacant: BTreeSet<Object>,
    /// How many of the tree's vacant numbers are still so, and a number below which none is.
    vacant_in_tree: (u32, Object),
    /// About how many bytes of the journal are about ids.
    logged_bytes: usize,
    columns: Arc<Vec<String>>,
    /// The public [`Column`] handle of each.
    column_keys: Arc<Vec<Column>>,
    /// The ids of its roads, which are kept as those of objects are, but never vacated or folded.
    roads: Option<Arc<Dictionary>>,
    /// Of the journal's ids. Built by the first look-up, which most queries never make.
    index: OnceLock<IdIndex>,
}

impl Dictionary {
    /// The dictionary of a tree's ids, and of this one's columns and roads.
    pub fn with_ids(&self, ids: IdTree) -> Self {
        Self {
            paged: Arc::new(PagedIds::new(ids)),
            numbers: ids.numbers as usize,
            vacant_in_tree: (ids.vacant, 0),
            columns: self.columns.clone(),
            column_keys: self.column_keys.clone(),
            roads: self.roads.clone(),
            ..Self::default()
        }
    }

    #[inline]
    pub fn is_paged(&self) -> bool {
        self.paged.tree.numbers > 0
    }

    /// How many objects there are.
    pub fn len(&self) -> usize {
        self.numbers.saturating_sub(self.vacant.len() + self.vacant_in_tree.0 as usize)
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

    /// What the journal says of a number, if anything.
    #[inline]
    fn journalled(&self, object: Object) -> Option<Name<'_>> {
        match object.checked_sub(self.paged.tree.numbers) {
            Some(at) => self.chunks.get(at as usize / CHUNK_IDS)?.get(at as usize % CHUNK_IDS),
            None => self.reassigned.get(&object)?.get(0),
        }
    }

    #[inline]
    fn name(&self, object: Object) -> Option<Name<'_>> {
        self.journalled(object).or_else(|| self.paged.name(object))
    }

    /// Brings an object's id into memory, for good.
    #[inline]
    pub fn load(&self, pages: &dyn ReadPages, object: Object) -> Result<()> {
        if object < self.paged.tree.numbers {
            self.paged.group(pages, object / GROUP_IDS)?;
        }
        Ok(())
    }

    /// An id that is in the journal, or has been [loaded](Self::load).
    #[inline]
    pub fn loaded_id(&self, object: Object) -> Option<&str> {
        self.name(object).map(Name::text).filter(|id| !id.is_empty())
    }

    /// Prefetches an object's sort key.
    #[inline]
    pub fn prefetch(&self, object: Object) {
        self.name(object).into_iter().for_each(Name::prefetch_key);
    }

    /// Every object with its id, by number.
    pub fn objects<'a>(
        &'a self,
        pages: &dyn ReadPages,
    ) -> Result<impl Iterator<Item = (Object, &'a str)> + use<'a>> {
        let mut firsts = (0..self.paged.tree.numbers).step_by(GROUP_IDS as usize);
        firsts.try_for_each(|object| self.load(pages, object))?;
        Ok((0..self.numbers as Object).filter_map(|object| Some((object, self.loaded_id(object)?))))
    }

    fn journalled_objects(&self) -> impl Iterator<Item = (Object, &str)> {
        let numbers =
            self.reassigned.keys().copied().chain(self.paged.tree.numbers..self.numbers as Object);
        numbers.filter_map(|object| Some((object, self.loaded_id(object)?)))
    }

    /// The number of an id that is in the journal, as all roads are.
    #[inline]
    pub fn find_journalled(&self, id: &str) -> Option<Object> {
        let index = self
            .index
            .get_or_init(|| IdIndex::new(self.journalled_len(), self.journalled_objects()));
        index.find(id, |object| self.journalled(object).is_some_and(|name| name.is(id)))
    }

    fn journalled_len(&self) -> usize {
        self.reassigned.len() + self.numbers - self.paged.tree.numbers as usize
    }

    #[inline]
    pub fn find(&self, pages: &dyn ReadPages, id: &str) -> Result<Option<Object>> {
        match self.find_journalled(id) {
            None if self.is_paged() => {
                Ok(self.paged.find(pages, id)?.filter(|it| !self.reassigned.contains_key(it)))
            }
            found => Ok(found),
        }
    }

    /// The number that a new id gets, and the change that gives it. That is the least vacant one.
    pub fn plan_id<'a>(&self, pages: &dyn ReadPages, id: &'a str) -> Result<(Object, Change<'a>)> {
        check_id(id)?;
        let in_tree = match self.vacant_in_tree {
            (0, _) => None,
            (_, from) => self.paged.first_vacant(pages, from)?,
        };
        Ok(match in_tree.into_iter().chain(self.vacant.first().copied()).min() {
            Some(object) => (object, Change::Assign(object, id)),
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
        let (chunk, at) = match object.checked_sub(self.paged.tree.numbers).map(|at| at as usize) {
            Some(at) => {
                self.chunks.resize_with(self.chunks.len().max(at / CHUNK_IDS + 1), Arc::default);
                (&mut self.chunks[at / CHUNK_IDS], at % CHUNK_IDS)
            }
            None => {
                if !id.is_empty() && !self.reassigned.contains_key(&object) {
                    self.vacant_in_tree = (self.vacant_in_tree.0.saturating_sub(1), object + 1);
                }
                (self.reassigned.entry(object).or_default(), 0)
            }
        };
        Arc::make_mut(chunk).set(at, id);
        self.logged_bytes += id.len() + 4;
        if id.is_empty() {
            self.vacant.insert(object);
            return;
        }
        self.vacant.remove(&object);
        let most = 2 * self.journalled_len() + CHUNK_IDS;
        match self.index.get_mut() {
            Some(index) if index.len() > most => self.index = OnceLock::new(),
            Some(index) => index.insert(id, object),
            None => {}
        }
    }

    /// Whether its ids should be folded, if opening is to read about `bytes` of them at most. Until
    /// there are eight times as many, all stay in the journal, and queries read no page for them.
    pub fn is_due_to_fold(&self, bytes: usize) -> bool {
        if self.is_paged() { self.logged_bytes > bytes } else { self.id_bytes() > 8 * bytes }
    }

    /// The changes that give the numbers after the tree's their ids.
    pub fn appended_ids(&self) -> impl Iterator<Item = Change<'_>> {
        self.chunks.iter().flat_map(|chunk| chunk.ids()).map(Change::Append)
    }

    /// The changes that name columns and roads.
    pub fn names(&self) -> impl Iterator<Item = Change<'_>> {
        let roads = self.roads().journalled_objects().map(|(road, id)| Change::Road(road, id));
        self.columns.iter().map(|name| Change::Column(name)).chain(roads)
    }

    fn id_bytes(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.text_bytes() + 2 * chunk.len()).sum()
    }

    /// About the size of [`names`](Self::names) and [`appended_ids`](Self::appended_ids) in the journal.
    pub fn journal_bytes(&self) -> usize {
        let roads = self.roads().id_bytes() + 5 * self.roads().numbers;
        self.id_bytes() + roads + self.columns.iter().map(|name| name.len() + 3).sum::<usize>()
    }
}
