//! Looking inside a file, page by page. Nothing here writes, and it works on files that do not open.
//!
//! The descriptions are for people: their wording and layout may change.

mod history;
mod structure;

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

pub use sest_pager::inspect::{HeaderInfo, RawFile, RawPage};
pub use sest_pager::{FreePages, PageKind};
use sest_pager::{PageId, ReadPages};

use crate::check::{Problems, owners};
use crate::method::{PageFormat, page_format};
use crate::store::catalog::{self, Record};
use crate::store::dictionary::Dictionary;
use crate::{Error, Result, kind};

/// Something in a file, decoded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// What it is.
    pub title: String,
    /// Its single values, each with a name.
    pub fields: Vec<(String, String)>,
    /// Its lists.
    pub tables: Vec<Table>,
}

/// A list in a [`Description`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// What it lists.
    pub title: String,
    /// The names of its columns.
    pub columns: Vec<String>,
    /// A cell for each column, in each row.
    pub rows: Vec<Vec<String>>,
}

/// What a page is, and what it is part of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PageUse {
    /// Its number.
    pub page: u32,
    /// Its kind, or `free`, or `damaged`.
    pub kind: &'static str,
    /// The part of the database that leads to it; empty if none does.
    pub owner: String,
}

impl Description {
    fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    fn field(&mut self, name: &str, value: impl ToString) -> &mut Self {
        self.fields.push((name.into(), value.to_string()));
        self
    }

    /// Adds a table, unless it has no rows.
    fn table(
        &mut self,
        title: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        let columns = columns.iter().map(|&column| column.into()).collect();
        let table = Table { title: title.into(), columns, rows: rows.into_iter().collect() };
        self.tables.extend(Some(table).filter(|table| !table.rows.is_empty()));
    }
}

/// A row of a table, from anything that displays.
macro_rules! cells {
    ($($cell:expr),*) => { vec![$($cell.to_string()),*] };
}
use cells;

/// A file, opened to be looked at.
pub struct Inspector {
    file: RawFile,
    owners: OnceLock<HashMap<PageId, String>>,
}

/// What is known of the collection that a page belongs to.
#[derive(Default)]
struct Context {
    record: Option<Record>,
    dictionary: Dictionary,
}

impl Inspector {
    /// Opens a file, however damaged.
    ///
    /// # Errors
    /// [`Error::Storage`] if it cannot be read, or has neither a header nor a page of a database.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::of(RawFile::open(path)?))
    }

    /// Looks at a file that the pager has opened, such as one on a simulated disk.
    pub fn of(file: RawFile) -> Self {
        Self { file, owners: OnceLock::new() }
    }

    /// The file's header, its collections, and what is wrong with either.
    pub fn header(&self) -> Description {
        structure::header(&self.file)
    }

    /// The frames of the write-ahead log.
    pub fn wal(&self) -> Description {
        structure::wal(&self.file)
    }

    fn owner(&self, id: PageId) -> &str {
        let owners = self.owners.get_or_init(|| {
            let (file, free) = (&self.file, self.file.free_pages().map_err(Error::from));
            let (parts, _) = owners::list(file, file.root(), free, &mut Problems::default());
            parts
                .iter()
                .flat_map(|(owner, ids)| ids.iter().map(|&id| (id, owner.clone())))
                .collect()
        });
        owners.get(&id).map_or("", String::as_str)
    }

    /// What each page is, in order.
    pub fn map(&self) -> Vec<PageUse> {
        let describe = |id| {
            let owner = self.owner(id);
            let kind = match self.file.raw_page(id) {
                _ if owner == owners::FREE => "free",
                Ok(page) if page.checksum_ok => kind::name(page.kind),
                _ => "damaged",
            };
            PageUse { page: id.get(), kind, owner: owner.into() }
        };
        (0..self.file.page_count()).map(PageId::new).map(describe).collect()
    }

    /// A page's raw bytes, even if its checksum is wrong.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such page; [`Error::Storage`] if it cannot be read.
    pub fn bytes(&self, page: u32) -> Result<Vec<u8>> {
        Ok(self.raw_page(page)?.bytes)
    }

    fn raw_page(&self, page: u32) -> Result<sest_pager::inspect::RawPage> {
        if page >= self.file.page_count() {
            let last = self.file.page_count().saturating_sub(1);
            crate::error::refuse!("there is no page {page}: the file has pages 0 to {last}");
        }
        Ok(self.file.raw_page(PageId::new(page))?)
    }

    /// A page, decoded as far as it can be. A decoding error becomes a field named `problem`.
    ///
    /// # Errors
    /// As [`bytes`](Self::bytes).
    pub fn page(&self, page: u32) -> Result<Description> {
        let (id, raw) = (PageId::new(page), self.raw_page(page)?);
        if id == PageId::HEADER {
            return Ok(self.header());
        }
        let mut about = Description::new(format!("Page {page}: {}", kind::name(raw.kind)));
        about.field("checksum", if raw.checksum_ok { "right" } else { "wrong" });
        about.field(
            "owner",
            Some(self.owner(id)).filter(|owner| !owner.is_empty()).unwrap_or("none"),
        );
        if let Some(slot) = raw.wal_slot {
            about.field("from WAL slot", slot);
        }
        if let Err(error) = self.decode(id, raw.kind, raw.payload(), &mut about) {
            about.field("problem", error);
        }
        Ok(about)
    }

    fn decode(
        &self,
        id: PageId,
        kind: PageKind,
        payload: &[u8],
        about: &mut Description,
    ) -> Result<()> {
        let (file, context) = (&self.file, &self.context(id));
        match kind {
            PageKind::FREE_LIST => structure::free_list(file, id, about),
            PageKind::BTREE_BRANCH | PageKind::BTREE_LEAF => {
                structure::btree(file, id, context, about)
            }
            sest_rtree::BRANCH | sest_rtree::LEAF => structure::rtree(file, id, about),
            kind::TRACK_DIRECTORY => history::directory(id, payload, context, about),
            kind::TRACK => history::track(file, id, payload, context, about),
            kind::DICTIONARY => history::dictionary(id, history::link(payload, about), about),
            kind::HEAD_LOG => history::head_log(file, id, payload, context, about),
            kind::HIDDEN => history::hidden(file, id, payload, context, about),
            kind::ATTRIBUTES | PageKind::OVERFLOW => {
                history::link(payload, about);
                let shown = if kind == kind::ATTRIBUTES { "track page" } else { "B+tree leaf" };
                about.field("decoded with", format!("each {shown} that points here"));
                Ok(())
            }
            _ => match page_format(kind) {
                Some(PageFormat::RegionLog) => {
                    history::region_log(file, id, payload, context, about)
                }
                Some(PageFormat::Moves) => history::moves(id, payload, context, about),
                Some(PageFormat::Movements) => history::movements(id, payload, context, about),
                None => Ok(()),
            },
        }
    }

    fn context(&self, id: PageId) -> Context {
        let (file, owner) = (&self.file, self.owner(id));
        let collections = catalog::list(file, file.root()).unwrap_or_default();
        let name = owner.rsplit_once(": ").map(|(name, _)| name);
        let record = collections.into_iter().find(|(other, _)| Some(other.as_str()) == name);
        let record = record.map(|(_, record)| record);
        let mut dictionary = Dictionary::default();
        if let Some(record) = record.as_ref().filter(|it| it.ids.check_count(file).is_ok()) {
            dictionary = dictionary.with_ids(record.ids);
            // Objects past any damage are shown by number.
            let _ = dictionary.objects(file);
            let _ = dictionary.catch_up(file, &record.dictionary, &sest_pager::Chain::EMPTY);
        }
        Context { record, dictionary }
    }
}

impl fmt::Debug for Inspector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspector").field("header", self.file.header()).finish_non_exhaustive()
    }
}
