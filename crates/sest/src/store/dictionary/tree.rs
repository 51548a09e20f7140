//! The B+tree of a large collection's ids. A key is a letter and a big-endian `u32`.
//!
//! | Key | Value |
//! |---|---|
//! | `I`, the last number of a *cell* | A varint collection, a varint of ids, and those (see `codec::ids`) |
//! | `H`, a *bucket* | For each id whose hash ends so: a `u16` fingerprint, and a varint of its number less the one before |
//! | `G`, a *group* that has a vacant number | Nothing |
//!
//! A group is [`GROUP_IDS`] numbers, in as many cells as it takes for each to stay within a leaf.

use sest_pager::{BTree, ReadPages, WriteTxn};

use super::chunk::IdChunk;
use crate::codec::{Decoded, OnPage, Put, Reader, ensure, ids};
use crate::model::Object;
use crate::{Result, limits};

pub const GROUP_IDS: u32 = 64;
const CELL: u8 = b'I';
const BUCKET: u8 = b'H';
const VACANCY: u8 = b'G';
/// A cell takes at most a page's payload divided by this.
const CELLS_IN_A_PAGE: usize = 5;

/// The fingerprint and the number of each id, by number.
pub type Bucket = Vec<(u16, Object)>;

/// What the collection's record says of the tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct IdTree {
    pub tree: BTree,
    /// It has the numbers below this, of which so many are vacant.
    pub numbers: u32,
    pub vacant: u32,
    /// There are 2 to this power buckets.
    pub bucket_bits: u8,
}

fn key(letter: u8, number: u32) -> [u8; 5] {
    let [a, b, c, d] = number.to_be_bytes();
    [letter, a, b, c, d]
}

fn number_of(letter: u8, key: &[u8]) -> Option<u32> {
    Some(u32::from_be_bytes(key.strip_prefix(&[letter])?.try_into().ok()?))
}

/// A cell's collection, first number and ids; None if the key is no cell's.
pub fn decode_cell(key: &[u8], value: &[u8]) -> Decoded<Option<(u32, Object, IdChunk)>> {
    let Some(last) = number_of(CELL, key) else { return Ok(None) };
    let (reader, mut chunk) = (&mut Reader(value), IdChunk::default());
    let (collection, count) = (reader.number()?, reader.at_most(GROUP_IDS as usize)?);
    ids::decode(reader, |id| {
        chunk.set(chunk.len(), id);
        ensure(chunk.len() <= count, "a cell has too many ids")
    })?;
    let first = (count as u32).checked_sub(1).and_then(|others| last.checked_sub(others));
    ensure(first.is_some() && chunk.len() == count, "a cell has too few ids")?;
    Ok(first.map(|first| (collection, first, chunk)))
}

/// What a key of the tree stands for, if it is one.
pub fn describe_key(key: &[u8]) -> Option<String> {
    let kinds = [(CELL, "ids up to"), (BUCKET, "bucket of ids"), (VACANCY, "vacancy in group")];
    kinds.iter().find_map(|&(letter, what)| Some(format!("{what} {}", number_of(letter, key)?)))
}

impl IdTree {
    /// Nothing if there is no tree.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        if self.numbers > 0 {
            out.put_page(self.tree.root());
            [self.numbers, self.vacant].into_iter().for_each(|count| out.put_varint(count.into()));
            out.push(self.bucket_bits);
        }
        out
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (tree, numbers) = (BTree::at(reader.page()?), reader.at_most(limits::OBJECTS)?);
        let (vacant, bucket_bits) = (reader.at_most(numbers)? as u32, reader.byte()?);
        ensure(
            bucket_bits < 32 && 1 << bucket_bits <= numbers.div_ceil(8),
            "there are too many buckets",
        )?;
        Ok(Self { tree, numbers: numbers as u32, vacant, bucket_bits })
    }

    /// Each id takes a byte at least, which bounds what may be allocated for them.
    pub fn check_count(&self, pages: &dyn ReadPages) -> Result<()> {
        let room = u64::from(pages.page_count()) * pages.payload_size() as u64;
        ensure(u64::from(self.numbers) <= room, "its tree lacks some ids").on_page(self.tree.root())
    }

    /// An id's bucket and fingerprint: the low and the high bits of FNV-1a, mixed once more.
    pub fn hash(&self, id: &str) -> (u32, u16) {
        let hash = crate::codec::fnv(id.as_bytes());
        let hash = (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 16;
        (hash as u32 & ((1 << self.bucket_bits) - 1), (hash >> 32) as u16)
    }

    /// The ids of a group, and the keys of its cells.
    pub fn read_group(&self, pages: &dyn ReadPages, group: u32) -> Result<(IdChunk, Vec<Vec<u8>>)> {
        let (first, mut chunk, mut keys) = (group * GROUP_IDS, IdChunk::default(), Vec::new());
        let count = self.numbers.saturating_sub(first).min(GROUP_IDS) as usize;
        let mut cells = self.tree.scan(pages, &key(CELL, first));
        while chunk.len() < count
            && let Some(cell) = cells.next().transpose()?
            && let Some((_, start, ids)) = decode_cell(&cell.key, &cell.value).on_page(cell.page)?
            && start == first + chunk.len() as u32
        {
            ids.ids().for_each(|id| chunk.set(chunk.len(), id));
            keys.push(cell.key);
        }
        ensure(chunk.len() == count, "its tree lacks some ids").on_page(self.tree.root())?;
        Ok((chunk, keys))
    }

    /// Writes a group whose old cells are gone.
    pub fn write_group(
        &mut self,
        txn: &mut WriteTxn,
        collection: u32,
        group: u32,
        ids: &[&str],
    ) -> Result<()> {
        let (room, mut start) = (txn.payload_size() / CELLS_IN_A_PAGE, 0);
        while start < ids.len() {
            let (mut bytes, mut end) = (Vec::new(), start);
            while end < ids.len() && (end == start || bytes.len() + ids[end].len() <= room) {
                ids::encode(&mut bytes, if end == start { "" } else { ids[end - 1] }, ids[end]);
                end += 1;
            }
            let mut cell = Vec::new();
            [collection.into(), (end - start) as u64]
                .into_iter()
                .for_each(|it| cell.put_varint(it));
            cell.put_slice(&bytes);
            self.tree.insert(txn, &key(CELL, group * GROUP_IDS + end as u32 - 1), &cell)?;
            start = end;
        }
        match ids.contains(&"") {
            true => self.tree.insert(txn, &key(VACANCY, group), &[])?,
            false => _ = self.tree.remove(txn, &key(VACANCY, group))?,
        }
        Ok(())
    }

    /// The first group from this one on that has a vacant number.
    pub fn group_with_vacancy(&self, pages: &dyn ReadPages, from: u32) -> Result<Option<u32>> {
        let entry = self.tree.scan(pages, &key(VACANCY, from)).next().transpose()?;
        let group = entry.and_then(|entry| number_of(VACANCY, &entry.key));
        Ok(group.filter(|group| (from..self.numbers.div_ceil(GROUP_IDS)).contains(group)))
    }

    pub fn read_bucket(&self, pages: &dyn ReadPages, bucket: u32) -> Result<Bucket> {
        let bytes = self.tree.get(pages, &key(BUCKET, bucket))?;
        let decode = || {
            ensure(bytes.is_some(), "its tree lacks a bucket of ids")?;
            let (reader, mut number) = (&mut Reader(bytes.as_deref().unwrap_or(&[])), 0 as Object);
            let mut ids = Vec::with_capacity(reader.0.len() / 3);
            while !reader.is_empty() {
                let fingerprint = u16::from_le_bytes([reader.byte()?, reader.byte()?]);
                number = number.saturating_add(reader.number()?);
                ensure(number < self.numbers, "an object's number was never given")?;
                ids.push((fingerprint, number));
            }
            Ok(ids)
        };
        decode().on_page(self.tree.root())
    }

    pub fn write_bucket(&mut self, txn: &mut WriteTxn, bucket: u32, mut ids: Bucket) -> Result<()> {
        ids.sort_unstable_by_key(|&(_, number)| number);
        let (mut bytes, mut previous) = (Vec::new(), 0);
        for (fingerprint, number) in ids {
            bytes.put_slice(&fingerprint.to_le_bytes());
            bytes.put_varint((number - std::mem::replace(&mut previous, number)).into());
        }
        Ok(self.tree.insert(txn, &key(BUCKET, bucket), &bytes)?)
    }
}
