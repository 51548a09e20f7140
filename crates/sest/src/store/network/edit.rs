//! Changing a network.

use std::collections::BTreeSet;

use sest_pager::{ReadPages, WriteTxn};

use super::Network;
use super::versions::Listing;
use crate::Result;
use crate::codec::road;
use crate::method::keys::number_key;
use crate::model::road::{Road, RoadNumber};
use crate::model::{Space, Span};

impl Network {
    /// Writes roads, each given as it was and as it is to be.
    pub fn write(
        &mut self,
        txn: &mut WriteTxn,
        changed: &[(RoadNumber, Road, Road)],
        rebuild: bool,
        space: Space,
    ) -> Result<()> {
        let [mut gone, mut added] = [0; 2].map(|_| [Listing::EMPTY, Listing::EMPTY]);
        for (number, old, new) in changed {
            self.put(txn, *number, new)?;
            gone[usize::from(old.used)].add(*number, old);
            added[usize::from(new.used)].add(*number, new);
        }
        if rebuild {
            return self.rebuild(txn, space);
        }
        let changes = self.versions.iter_mut().zip(gone.into_iter().zip(added));
        changes
            .into_iter()
            .try_for_each(|(versions, (gone, added))| versions.change(txn, gone, added))
    }

    fn put(&mut self, txn: &mut WriteTxn, number: RoadNumber, road: &Road) -> Result<()> {
        let lines = road.during(Span::ALL).filter(|_| road.used);
        self.extent = lines.fold(self.extent, |all, (_, line)| all.union(&line.bounds()));
        Ok(self.roads.insert(txn, &number_key(Self::TREE, number), &road::encode(road))?)
    }

    /// The entries that the trees of quiet and of used roads should have.
    pub(super) fn listings(&self, pages: &dyn ReadPages, space: Space) -> Result<[Listing; 2]> {
        let mut listings = [Listing::EMPTY, Listing::EMPTY];
        for road in self.scan(pages, space) {
            road.map(|(number, road)| listings[usize::from(road.used)].add(number, &road))?;
        }
        Ok(listings)
    }

    fn rebuild(&mut self, txn: &mut WriteTxn, space: Space) -> Result<()> {
        let listings = self.listings(txn, space)?;
        self.versions
            .iter_mut()
            .zip(listings)
            .try_for_each(|(versions, listing)| versions.rebuild(txn, listing))
    }

    /// A copy in another database, in which only the roads of `used` are.
    pub fn copy(
        &self,
        pages: &dyn ReadPages,
        txn: &mut WriteTxn,
        used: &BTreeSet<RoadNumber>,
        space: Space,
    ) -> Result<Self> {
        let mut copy = Self::EMPTY;
        for road in self.scan(pages, space) {
            let (number, road) = road?;
            copy.put(txn, number, &Road { used: used.contains(&number), ..road })?;
        }
        copy.rebuild(txn, space).map(|()| copy)
    }
}
