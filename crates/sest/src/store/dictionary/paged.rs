//! The ids in a collection's tree, read when they are first needed and then kept.

use sest_pager::ReadPages;

use super::chunk::{IdChunk, Name};
use super::tree::{Bucket, GROUP_IDS, IdTree};
use crate::Result;
use crate::model::Object;
use crate::store::lazy_array::LazyArray;

#[derive(Default)]
pub struct PagedIds {
    pub tree: IdTree,
    groups: LazyArray<IdChunk>,
    buckets: LazyArray<Bucket>,
}

impl PagedIds {
    pub fn new(tree: IdTree) -> Self {
        let groups = LazyArray::new(tree.numbers.div_ceil(GROUP_IDS) as usize);
        Self { tree, groups, buckets: LazyArray::new(1 << tree.bucket_bits) }
    }

    /// None unless its group has been loaded.
    #[inline]
    pub fn name(&self, object: Object) -> Option<Name<'_>> {
        self.groups.get(object / GROUP_IDS)?.get((object % GROUP_IDS) as usize)
    }

    #[inline]
    pub fn group(&self, pages: &dyn ReadPages, group: u32) -> Result<&IdChunk> {
        self.groups.get_or_read(group, || Ok(self.tree.read_group(pages, group)?.0))
    }

    /// The number that the tree has for an id.
    pub fn find(&self, pages: &dyn ReadPages, id: &str) -> Result<Option<Object>> {
        let (bucket, fingerprint) = self.tree.hash(id);
        let bucket = self.buckets.get_or_read(bucket, || self.tree.read_bucket(pages, bucket))?;
        for &(_, object) in bucket.iter().filter(|(own, _)| *own == fingerprint) {
            self.group(pages, object / GROUP_IDS)?;
            if self.name(object).is_some_and(|name| name.is(id)) {
                return Ok(Some(object));
            }
        }
        Ok(None)
    }

    /// The least number from `from` on that is vacant in the tree.
    pub fn first_vacant(&self, pages: &dyn ReadPages, mut from: Object) -> Result<Option<Object>> {
        while let Some(group) = self.tree.group_with_vacancy(pages, from / GROUP_IDS)? {
            let mut ids = (group * GROUP_IDS..).zip(self.group(pages, group)?.ids());
            match ids.find(|&(object, id)| object >= from && id.is_empty()) {
                Some((object, _)) => return Ok(Some(object)),
                None => from = (group + 1) * GROUP_IDS,
            }
        }
        Ok(None)
    }
}
