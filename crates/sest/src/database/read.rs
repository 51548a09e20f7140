//! Read transactions.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use sest_pager::{Meter, PageId, ReadPages, Snapshot};

use super::Collection;
use super::shared::{ReadState, Shared, no_collection};
#[cfg(doc)]
use crate::Error;
use crate::store::catalog;
use crate::{Result, Stats, kind};

/// A snapshot of the database as of one commit.
///
/// While it or one of its collections lives, later commits stay in the write-ahead log, so do not
/// keep one for longer than it is needed.
pub struct ReadTransaction {
    pub(super) view: Arc<ReadState>,
}

impl ReadTransaction {
    pub(super) fn new(shared: Arc<Shared>, snapshot: Snapshot) -> Self {
        Self { view: Arc::new(ReadState { snapshot, shared }) }
    }

    /// The names of the collections, sorted.
    ///
    /// ```
    #[doc = example!(db)]
    /// assert_eq!(db.begin_read()?.collection_names()?, ["boats", "buoys", "cars"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the catalogue cannot be read.
    pub fn collection_names(&self) -> Result<Vec<String>> {
        let snapshot = &self.view.snapshot;
        Ok(catalog::list(snapshot, snapshot.root())?.into_iter().map(|(name, _)| name).collect())
    }

    /// Opens a collection. The first time, that reads its ids, its list of segments and its head
    /// log; after that, only what has changed.
    ///
    /// ```
    #[doc = example!(db)]
    /// let txn = db.begin_read()?;
    /// assert_eq!(txn.collection("boats")?.name(), "boats");
    /// assert!(matches!(txn.collection("planes"), Err(Error::NoCollection { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NoCollection`], or
    /// [`Error::Storage`] if it cannot be read.
    pub fn collection(&self, name: &str) -> Result<Collection> {
        let ReadState { snapshot, shared } = &*self.view;
        let meter = Meter::new(snapshot);
        let history = shared
            .history(&meter, snapshot.root(), snapshot.lineage(), name)?
            .ok_or_else(|| no_collection(name))?;
        Ok(Collection::new(name, self.view.clone(), history, Stats(meter.counts())))
    }

    /// The bytes of the file by kind of page, most first. It reads every page.
    ///
    /// ```
    #[doc = example!(db)]
    /// let usage = db.begin_read()?.usage()?;
    /// assert!(usage.contains(&("header", 4096)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if a page cannot be read.
    pub fn usage(&self) -> Result<Vec<(&'static str, u64)>> {
        let ReadState { snapshot, shared } = &*self.view;
        let mut free = snapshot.free_pages()?.free;
        free.sort_unstable();
        let mut bytes = BTreeMap::new();
        for id in (0..snapshot.page_count()).map(PageId::new) {
            let name = match id {
                PageId::HEADER => "header",
                _ if free.binary_search(&id).is_ok() => "free",
                _ => kind::name(snapshot.read_any(id)?.kind()),
            };
            *bytes.entry(name).or_default() += u64::from(shared.pager.page_size());
        }
        let mut usage: Vec<_> = bytes.into_iter().collect();
        usage.sort_by_key(|&(_, bytes)| std::cmp::Reverse(bytes));
        Ok(usage)
    }
}

impl fmt::Debug for ReadTransaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ReadTransaction").field(&self.view.snapshot).finish()
    }
}
