//! SEST-Index's array B, which answers event queries from the log alone (Alg. 4.3 of the thesis).
//!
//! It is a B+tree from a tick to the first page of the log whose last event has that tick.

use sest_pager::{BTree, PageId, ReadPages, WriteTxn};

use super::keys::tick_key;
use super::moves::{self, Move, MovePage};
use crate::codec::{Decoded, OnPage, Reader, ensure};
use crate::model::{Rules, Tick};
use crate::{Result, kind};

#[derive(Clone, Copy, Debug, Default)]
pub struct TimeArray(pub BTree);

impl TimeArray {
    pub const TREE: u8 = b'B';

    /// Describes a cell for `inspect`, if its key is of this tree.
    pub fn describe(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        if key.len() != 9 || key[0] != Self::TREE {
            return Ok(None);
        }
        Ok(Some(format!("events on page {}", Reader(value).page()?)))
    }

    /// Pages are added in the order of the log.
    pub fn add(&mut self, txn: &mut WriteTxn, last: Tick, page: PageId) -> Result<()> {
        let key = tick_key(Self::TREE, last);
        if self.0.get(txn, &key)?.is_none() {
            self.0.insert(txn, &key, &page.get().to_le_bytes())?;
        }
        Ok(())
    }

    /// Yields the events from `tick` on in order, for as long as `found` is true.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        tick: Tick,
        rules: Rules,
        found: &mut impl FnMut(Move) -> bool,
    ) -> Result<()> {
        let Some(entry) = self.0.scan(pages, &tick_key(Self::TREE, tick)).next().transpose()?
        else {
            return Ok(());
        };
        let first = Reader(&entry.value).page().on_page(entry.page)?;
        moves::follow(pages, first, kind::EVENT_LOG, |_, page| {
            Ok(page
                .moves(rules)?
                .into_iter()
                .filter(|event| event.span.first >= tick)
                .all(&mut *found))
        })
    }

    /// Verifies that each tick leads to a page that ends with it.
    pub fn audit(&self, pages: &dyn ReadPages, rules: Rules) -> Result<()> {
        for entry in self.0.scan(pages, &[]) {
            let entry = entry?;
            let id = Reader(&entry.value).page().on_page(entry.page)?;
            let events = MovePage::parse(id, &pages.read(id, kind::EVENT_LOG)?)?.moves(rules)?;
            let right = events
                .last()
                .is_some_and(|last| entry.key == tick_key(Self::TREE, last.span.first));
            ensure(right, "its time array leads to the wrong page").on_page(entry.page)?;
        }
        Ok(())
    }
}
