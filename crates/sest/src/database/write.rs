//! Write transactions.

use std::fmt;
use std::sync::Arc;

use sest_pager::WriteTxn;

use super::open::{OpenCollection, Writer};
use super::shared::{Shared, no_collection};
use super::{CollectionMut, Written};
#[cfg(doc)]
use crate::Error;
use crate::method::check_settings;
use crate::model::{Settings, check_name};
use crate::store::History;
use crate::store::catalog::{self, Record};
use crate::store::edit::Editor;
use crate::store::edit::RoadChanges;
use crate::store::pending::Pending;
use crate::{Cancel, Result};

/// The one transaction that writes. [`commit`](Self::commit) keeps all of its changes; dropping it
/// keeps none.
///
/// Refused input leaves it usable. After any other error it can only be dropped.
pub struct WriteTransaction {
    pages: Writer,
    collections: Vec<OpenCollection>,
    cancel: Cancel,
}

impl WriteTransaction {
    pub(super) fn new(shared: Arc<Shared>, txn: WriteTxn) -> Self {
        let cancel = shared.cancel();
        Self { pages: Writer { txn, shared, broken: false }, collections: Vec::new(), cancel }
    }

    /// Lets `cancel` stop this transaction's sorting, sealing and merging, and its commit until
    /// that starts to become durable.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.insert("skiff", 0, (1.0, 2.0))?;
    /// txn.cancel_on(Cancel::when(|| true));
    /// assert!(matches!(txn.commit(), Err(Error::Cancelled)));
    /// assert!(!db.begin_read()?.collection("boats")?.contains("skiff"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cancel_on(&mut self, cancel: Cancel) {
        self.collections.iter_mut().for_each(|open| open.editor.cancel = cancel.clone());
        self.cancel = cancel;
    }

    /// The names of the collections, sorted, with those that this transaction has made.
    ///
    /// ```
    #[doc = example!(db)]
    /// assert_eq!(db.begin_write()?.collection_names()?, ["boats", "buoys", "cars"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the catalogue cannot be read.
    pub fn collection_names(&self) -> Result<Vec<String>> {
        Ok(self.catalog()?.into_iter().map(|(name, _)| name).collect())
    }

    fn catalog(&self) -> Result<Vec<(String, Record)>> {
        catalog::list(&self.pages.txn, self.pages.txn.root())
    }

    /// Opens a collection.
    ///
    /// ```
    #[doc = example!(db)]
    /// let mut txn = db.begin_write()?;
    /// assert_eq!(txn.collection("boats")?.settings().motion, Motion::Linear);
    /// assert!(matches!(txn.collection("planes"), Err(Error::NoCollection { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NoCollection`], or [`Error::Storage`] if it cannot be read. Either leaves the
    /// transaction usable.
    pub fn collection(&mut self, name: &str) -> Result<CollectionMut<'_>> {
        let at = self.find(name)?.ok_or_else(|| no_collection(name))?;
        Ok(CollectionMut::new(&mut self.pages, &mut self.collections[at]))
    }

    /// Makes a collection, or opens it if it exists with these settings. Settings that name no
    /// reference system suit a collection that has one.
    ///
    /// ```
    #[doc = example!(db)]
    /// let mut txn = db.begin_write()?;
    /// let settings = Settings::new(Space::Geographic, Clock::Utc);
    /// txn.create_collection("planes", settings)?;
    /// let refused = txn.create_collection("planes", settings.with_decimals(5)).unwrap_err();
    /// assert_eq!(refused.refusal(), Some(Refusal::Conflict));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the name or a setting is out of range, or the collection exists with
    /// another setting, which the message names; nothing is changed. A [write
    /// error](CollectionMut#write-errors) ends the transaction.
    pub fn create_collection(
        &mut self,
        name: &str,
        settings: Settings,
    ) -> Result<CollectionMut<'_>> {
        check_name("collection", name)?;
        check_settings(&settings)?;
        if self.find(name)?.is_none() {
            let last = self.catalog()?.iter().map(|(_, record)| record.number).max();
            let number = last.map_or(0, |last| last.wrapping_add(1));
            let at = self.open(name, History::empty(Record::new(number, settings, 0)));
            let editor = &mut self.collections[at].editor;
            self.pages.change(|txn, _| editor.save(txn, name))?;
        }
        let collection = self.collection(name)?;
        collection.settings().require(&settings, name)?;
        Ok(collection)
    }

    /// The index of a collection among the open ones. Opens it if need be.
    fn find(&mut self, name: &str) -> Result<Option<usize>> {
        if let Some(at) = self.collections.iter().position(|open| open.name == name) {
            return Ok(Some(at));
        }
        let Writer { txn, shared, .. } = &self.pages;
        let history = shared.history(txn, txn.root(), txn.lineage(), name)?;
        Ok(history.map(|history| self.open(name, History::clone(&history))))
    }

    fn open(&mut self, name: &str, history: History) -> usize {
        let sizes = self.pages.shared.sizes;
        self.collections.push(OpenCollection {
            name: name.into(),
            pending: Pending::new(sizes.segment, history.rules.rectangles),
            editor: Editor::new(history, &self.pages.txn, sizes, self.cancel.clone()),
            recent_ids: Default::default(),
            roads: RoadChanges::default(),
            written: Written::default(),
            row: Vec::new(),
        });
        self.collections.len() - 1
    }

    /// Keeps all changes, atomically. After `Ok`, every new read transaction sees them, and they
    /// are on the disk unless durability is relaxed.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.insert("skiff", 0, (1.0, 2.0))?;
    /// assert!(!db.begin_read()?.collection("boats")?.contains("skiff"));
    /// txn.commit()?;
    /// assert!(db.begin_read()?.collection("boats")?.contains("skiff"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// - [`Error::Cancelled`], [`Error::Aborted`] or [`Error::Scratch`]: none of the changes is
    ///   kept.
    /// - [`Error::Storage`]: none of the changes is visible. If writing or syncing the write-ahead
    ///   log failed, the handle refuses to write until the file is reopened, and the whole commit
    ///   may turn up after a crash. A part of it never does.
    pub fn commit(mut self) -> Result<()> {
        self.pages.change(|txn, _| {
            for open in &mut self.collections {
                open.flush(txn)?;
                open.editor.save(txn, &open.name)?;
            }
            self.cancel.check()
        })?;
        let Writer { txn, shared, .. } = self.pages;
        let lineage = txn.lineage();
        txn.commit()?;
        for open in self.collections {
            shared.remember(&open.name, lineage, Arc::new(open.editor.history));
        }
        Ok(())
    }
}

impl fmt::Debug for WriteTransaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WriteTransaction").finish_non_exhaustive()
    }
}
