//! The latest-report index: each object's last sealed entry.
//!
//! It tells a writer that a report is the newest without reading any track, and answers `latest`.
//! It is a table from a big-endian `u32` to a block with one entry for each of that group of
//! object numbers. A group takes about a page.

use sest_pager::{PageId, ReadPages, WriteTxn};

use super::catalog::LatestTable;
use crate::Result;
use crate::codec::block::{Block, BlockWriter, RunSlot, Scales};
use crate::codec::{Decoded, Malformed, OnPage};
use crate::model::{Entry, Object, Rules, Run, Span};

/// How many object numbers a group has.
pub fn group_size(payload: usize) -> u32 {
    (payload as u32 / 8).min(2048)
}

fn group_of(object: Object, pages: &dyn ReadPages) -> [u8; 4] {
    (object / group_size(pages.payload_size())).to_be_bytes()
}

/// Looks objects up, reading a group once for neighbours.
pub struct LatestReader<'a> {
    table: &'a LatestTable,
    rules: Rules,
    group: Option<[u8; 4]>,
    block: Option<Vec<u8>>,
}

impl<'a> LatestReader<'a> {
    pub fn new(table: &'a LatestTable, rules: Rules) -> Self {
        Self { table, rules, group: None, block: None }
    }

    pub fn get(&mut self, pages: &dyn ReadPages, object: Object) -> Result<Option<Entry>> {
        let group = group_of(object, pages);
        if self.group != Some(group) {
            (self.block, self.group) = (self.table.get(pages, &group)?, Some(group));
        }
        let Some(bytes) = &self.block else { return Ok(None) };
        let block = Block::parse(bytes).on_page(self.table.tree.root())?;
        let entry = block.slots_of(object).next().map(|slot| entry_at(&block, slot, self.rules));
        entry.transpose().on_page(self.table.tree.root())
    }
}

fn entry_at(block: &Block<'_>, slot: RunSlot, rules: Rules) -> Decoded<Entry> {
    let mut entries = Vec::new();
    let run = block.run(slot, Span::ALL, rules, None, &mut entries)?;
    run.map(|run| run.entries[0]).ok_or(Malformed("a latest report is missing"))
}

pub fn decode(bytes: &[u8], rules: Rules) -> Decoded<Vec<Entry>> {
    let block = Block::parse(bytes)?;
    block.slots().map(|slot| entry_at(&block, slot, rules)).collect()
}

/// Every entry, by object.
pub fn all(table: &LatestTable, pages: &dyn ReadPages, rules: Rules) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    table.scan(pages, |_, group, page| {
        entries.extend(decode(group, rules).on_page(page)?);
        Ok(())
    })?;
    Ok(entries)
}

/// What becomes of an object's entry.
#[derive(Clone, Copy, Debug)]
pub enum Update {
    /// Replaces the old entry, unless that is later.
    Offer(Entry),
    Set(Entry),
    Clear(Object),
}

impl Update {
    fn object(&self) -> Object {
        match *self {
            Self::Offer(entry) | Self::Set(entry) => entry.object,
            Self::Clear(object) => object,
        }
    }
}

/// `updates` are sorted by object.
pub fn update(
    table: &mut LatestTable,
    txn: &mut WriteTxn,
    rules: Rules,
    updates: &[Update],
) -> Result<()> {
    let groups: Vec<_> =
        updates.chunk_by(|a, b| group_of(a.object(), txn) == group_of(b.object(), txn)).collect();
    for updates in groups {
        let group = group_of(updates[0].object(), txn);
        let old = table.get(txn, &group)?.map(|bytes| decode(&bytes, rules));
        let entries =
            apply(old.transpose().on_page(table.tree.root())?.unwrap_or_default(), updates);
        if entries.is_empty() {
            table.remove(txn, &group)?;
        } else {
            table.insert(txn, &group, &encode(&entries, rules, table.tree.root())?)?;
        }
    }
    Ok(())
}

fn apply(mut entries: Vec<Entry>, updates: &[Update]) -> Vec<Entry> {
    for &update in updates {
        match (entries.binary_search_by_key(&update.object(), |entry| entry.object), update) {
            (Ok(at), Update::Offer(entry)) if entry.time < entries[at].time => {}
            (Ok(at), Update::Offer(entry) | Update::Set(entry)) => entries[at] = entry,
            (Err(at), Update::Offer(entry) | Update::Set(entry)) => entries.insert(at, entry),
            (Ok(at), Update::Clear(_)) => drop(entries.remove(at)),
            (Err(_), Update::Clear(_)) => {}
        }
    }
    entries
}

fn encode(entries: &[Entry], rules: Rules, root: PageId) -> Result<Vec<u8>> {
    crate::codec::ensure(entries.len() <= 2048, "a group has too many objects").on_page(root)?;
    let runs = entries.chunks(1).map(|one| Run {
        span: Span::since(one[0].time),
        entries: one,
        rows: &[],
    });
    let (mut writer, mut bytes) = (BlockWriter::new(rules, Scales::choose(entries)), Vec::new());
    writer.plan(&runs.collect::<Vec<_>>());
    writer.write(&mut bytes);
    Ok(bytes)
}
