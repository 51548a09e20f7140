//! Putting objects in the order of their ids.

use std::cmp::Ordering;

use sest_pager::ReadPages;

use super::Dictionary;
use super::chunk::Name;
use crate::Result;
use crate::model::{Object, compare_ids};

impl Dictionary {
    /// The order of two objects' ids, which must have been [loaded](Self::load).
    #[inline]
    pub fn compare(&self, a: Object, b: Object) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let names = [a, b].map(|object| self.name(object));
        debug_assert!(names[0].and(names[1]).is_some() || a.max(b) as usize >= self.numbers);
        let [x, y] = names.map(|name| name.map_or(0, Name::sort_key));
        x.cmp(&y).then_with(|| {
            let [x, y] = names.map(|name| name.map_or("", Name::text));
            compare_ids(x, y).then(a.cmp(&b))
        })
    }

    /// Sorts items by their objects' ids. The sort is stable.
    pub fn by_id<'i, T: Copy, F: Fn(&T) -> Object>(
        &self,
        pages: &dyn ReadPages,
        items: &'i [T],
        object: F,
    ) -> Result<impl ExactSizeIterator<Item = T> + use<'i, T, F>> {
        if self.is_paged() {
            items.iter().try_for_each(|item| self.load(pages, object(item)))?;
        }
        // Ids are mostly read next, and can be fetched during the sorting.
        let key = |name: Name<'_>| {
            name.prefetch_text();
            name.sort_key()
        };
        let mut keys: Vec<_> =
            items.iter().map(|item| self.name(object(item)).map_or(0, key)).collect();
        // Sorting is quickest on plain words: the bits in which keys differ, and then the index.
        let (least, most) =
            keys.iter().fold((u64::MAX, 0), |(least, most), &key| (least.min(key), most.max(key)));
        let unused = most.saturating_sub(least).leading_zeros() % 64;
        let index_mask = items.len().next_power_of_two() as u64 - 1;
        for (key, index) in keys.iter_mut().zip(0..) {
            *key = (*key - least) << unused & !index_mask | index;
        }
        keys.sort_unstable();
        let item = move |key: u64| items[(key & index_mask) as usize];
        for tied in keys.chunk_by_mut(|a, b| a ^ b <= index_mask).filter(|tied| tied.len() > 1) {
            tied.sort_by(|&a, &b| self.compare(object(&item(a)), object(&item(b))));
        }
        Ok(keys.into_iter().map(item))
    }

    /// Every object, in the order of the ids.
    pub fn all_by_id(&self, pages: &dyn ReadPages) -> Result<Vec<Object>> {
        let all: Vec<_> = self.objects(pages)?.map(|(object, _)| object).collect();
        Ok(self.by_id(pages, &all, |&object| object)?.collect())
    }
}
