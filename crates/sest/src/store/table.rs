//! A sorted map that lives in its collection's record while it is small, and then in a B+tree. So a
//! small file has no page for its list of segments.

use std::collections::BTreeMap;
use std::sync::Arc;

use sest_pager::{BTree, Entry, PageId, ReadPages, WriteTxn};

use crate::Result;
use crate::codec::{Decoded, Put, Reader, ensure};

/// At most one of its two halves is in use. `SHARE` is the part of a page that it may take in the
/// record, as a divisor.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table<const SHARE: usize> {
    pub tree: BTree,
    inline: Arc<BTreeMap<Vec<u8>, Vec<u8>>>,
}

impl<const SHARE: usize> Table<SHARE> {
    pub fn at(root: PageId) -> Self {
        Self { tree: BTree::at(root), inline: Arc::default() }
    }

    /// The keys and values that are in the record.
    pub fn inline(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.inline.iter().map(|(key, value)| (&key[..], &value[..]))
    }

    /// Each key and value of [`inline`](Self::inline), counted.
    pub fn encode_inline(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.inline().flat_map(<[_; 2]>::from).for_each(|bytes| out.put_counted(bytes));
        out
    }

    pub fn decode_inline(&mut self, reader: &mut Reader<'_>) -> Decoded<()> {
        ensure(self.tree == BTree::EMPTY, "a table is in two places")?;
        while !reader.is_empty() {
            let (key, value) = (reader.counted()?, reader.counted()?);
            ensure(key.len() <= BTree::MAX_KEY, "a key is too long")?;
            Arc::make_mut(&mut self.inline).insert(key.into(), value.into());
        }
        Ok(())
    }

    pub fn get(&self, pages: &dyn ReadPages, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.tree.get(pages, key)?.or_else(|| self.inline.get(key).cloned()))
    }

    /// Yields each key and value in order, with the page to blame for it.
    pub fn scan(
        &self,
        pages: &dyn ReadPages,
        mut found: impl FnMut(&[u8], &[u8], PageId) -> Result<()>,
    ) -> Result<()> {
        self.inline().try_for_each(|(key, value)| found(key, value, PageId::HEADER))?;
        self.tree.scan(pages, &[]).try_for_each(|entry| {
            let Entry { key, value, page, .. } = entry?;
            found(&key, &value, page)
        })
    }

    pub fn insert(&mut self, txn: &mut WriteTxn, key: &[u8], value: &[u8]) -> Result<()> {
        if self.tree != BTree::EMPTY {
            return Ok(self.tree.insert(txn, key, value)?);
        }
        Arc::make_mut(&mut self.inline).insert(key.into(), value.into());
        if self.encode_inline().len() > txn.payload_size() / SHARE {
            for (key, value) in std::mem::take(&mut self.inline).iter() {
                self.tree.insert(txn, key, value)?;
            }
        }
        Ok(())
    }

    pub fn remove(&mut self, txn: &mut WriteTxn, key: &[u8]) -> Result<()> {
        Arc::make_mut(&mut self.inline).remove(key);
        self.tree.remove(txn, key)?;
        Ok(())
    }
}
