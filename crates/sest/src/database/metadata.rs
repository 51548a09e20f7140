//! A program's own notes on a collection.

use super::{Collection, CollectionMut};
#[cfg(doc)]
use crate::Error;
use crate::Result;

impl CollectionMut<'_> {
    /// Keeps a text with the collection, such as where its data came from. An empty one removes the
    /// key. No answer depends on it. Keys that start with `sest.` are this project's.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.set_metadata("source", "the harbour's radar")?;
    /// txn.commit()?;
    /// db.compact()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.metadata("source"), Some("the harbour's radar"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] past [the limit](crate::limits::METADATA_BYTES); nothing is changed.
    pub fn set_metadata(&mut self, key: &str, value: &str) -> Result<()> {
        self.open.editor.history.record.metadata.set(key, value)
    }

    /// The text that was [set](Self::set_metadata) for a key.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.open.editor.history.record.metadata.get(key)
    }

    pub(crate) fn copy_metadata(&mut self, from: &crate::store::catalog::Record) {
        self.open.editor.history.record.metadata = from.metadata.clone();
    }
}

impl Collection {
    /// The text that was [set](CollectionMut::set_metadata) for a key.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.history.record.metadata.get(key)
    }
}
