//! Which slots of the WAL are free.

use std::collections::BTreeMap;

/// Disjoint ranges of free slots, from start to end. The last reaches far past the file's end.
#[derive(Debug, Clone)]
pub(crate) struct FreeSlots(BTreeMap<u32, u32>);

impl FreeSlots {
    pub fn all() -> FreeSlots {
        FreeSlots(BTreeMap::from([(0, u32::MAX)]))
    }

    pub fn lowest(&self) -> Option<u32> {
        self.0.keys().next().copied()
    }

    pub fn lowest_but(&self, taken: u32) -> Option<u32> {
        self.0.iter().flat_map(|(&start, &end)| start..end).find(|&slot| slot != taken)
    }

    /// Marks `slot` as used. Returns false if it already was.
    pub fn take(&mut self, slot: u32) -> bool {
        let Some((&start, &end)) =
            self.0.range(..=slot).next_back().filter(|(_, end)| slot < **end)
        else {
            return false;
        };
        if start < slot {
            self.0.insert(start, slot);
        } else {
            self.0.remove(&start);
        }
        if slot + 1 < end {
            self.0.insert(slot + 1, end);
        }
        true
    }
}
