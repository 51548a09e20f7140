//! Moving the ids of the journal into the tree.

use std::collections::BTreeSet;

use sest_pager::{ReadPages, WriteTxn};

use super::Dictionary;
use super::chunk::{IdChunk, Name};
use super::tree::{GROUP_IDS, IdTree};
use crate::Result;
use crate::model::Object;

/// On average a bucket has at most a page's payload divided by this many ids.
const BYTES_TO_A_BUCKET_ID: usize = 32;

/// An id that joins or leaves a bucket.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct BucketChange {
    bucket: u32,
    joins: bool,
    fingerprint: u16,
    object: Object,
}

impl Dictionary {
    /// Writes the tree that has all its ids. That rewrites the groups and the buckets that have
    /// changed, or all buckets if their number has to grow.
    pub fn fold(&self, txn: &mut WriteTxn, collection: u32) -> Result<IdTree> {
        let (old, numbers) = (self.paged.tree, self.numbers as u32);
        let buckets = self.len().div_ceil(txn.payload_size() / BYTES_TO_A_BUCKET_ID);
        let bucket_bits = (buckets.next_power_of_two().ilog2() as u8).max(old.bucket_bits);
        let mut new = IdTree { numbers, vacant: numbers - self.len() as u32, bucket_bits, ..old };
        let rehashes = old.numbers == 0 || bucket_bits > old.bucket_bits;
        let mut changed: BTreeSet<_> = self.reassigned.keys().map(|it| it / GROUP_IDS).collect();
        changed.extend(old.numbers / GROUP_IDS..numbers.div_ceil(GROUP_IDS));
        let all = (0..numbers.div_ceil(GROUP_IDS)).filter(|_| rehashes);
        let mut changes = Vec::new();
        for group in all.chain(changed.iter().copied().filter(|_| !rehashes)) {
            for (object, was, is) in self.changes_in(group, &old.read_group(txn, group)?.0) {
                let events =
                    [(was, false, !rehashes && was != is), (is, true, rehashes || was != is)];
                for (id, joins, _) in events.into_iter().filter(|it| it.2 && !it.0.is_empty()) {
                    let (bucket, fingerprint) = new.hash(id);
                    changes.push(BucketChange { bucket, joins, fingerprint, object });
                }
            }
        }
        // In the order of their keys, so that a new tree's leaves are full.
        update_buckets(txn, &mut new, changes, rehashes)?;
        for group in changed {
            let (before, cells) = IdTree { tree: new.tree, ..old }.read_group(txn, group)?;
            cells.iter().try_for_each(|key| new.tree.remove(txn, key).map(drop))?;
            let ids: Vec<_> = self.changes_in(group, &before).map(|(.., is)| is).collect();
            new.write_group(txn, collection, group, &ids)?;
        }
        Ok(new)
    }

    /// Each number of a group, with its id in the tree and its id now.
    fn changes_in<'a>(
        &'a self,
        group: u32,
        before: &'a IdChunk,
    ) -> impl Iterator<Item = (Object, &'a str, &'a str)> {
        let objects = (group * GROUP_IDS..self.numbers as Object).take(GROUP_IDS as usize);
        objects.enumerate().map(|(at, object)| {
            let was = before.get(at).map_or("", Name::text);
            (object, was, self.journalled(object).map_or(was, Name::text))
        })
    }
}

fn update_buckets(
    txn: &mut WriteTxn,
    ids: &mut IdTree,
    mut changes: Vec<BucketChange>,
    anew: bool,
) -> Result<()> {
    changes.sort_unstable();
    let mut rest = &changes[..];
    for number in 0..1 << ids.bucket_bits {
        let own;
        (own, rest) = rest.split_at(rest.iter().take_while(|it| it.bucket == number).count());
        if own.is_empty() && !anew {
            continue;
        }
        let mut bucket = if anew { Vec::new() } else { ids.read_bucket(txn, number)? };
        for &BucketChange { joins, fingerprint, object, .. } in own {
            match joins {
                true => bucket.push((fingerprint, object)),
                false => bucket.retain(|&(_, other)| other != object),
            }
        }
        ids.write_bucket(txn, number, bucket)?;
    }
    Ok(())
}
