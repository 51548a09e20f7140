//! Changing a network.

use std::collections::BTreeSet;

use sest_pager::{ReadPages, WriteTxn};

use super::versions::Listing;
use super::{Network, STRETCH_ROADS, Stretch};
use crate::Result;
use crate::codec::road;
use crate::method::keys::number_key;
use crate::model::road::{Road, RoadNumber};
use crate::model::{Space, Span};

impl Network {
    /// Writes roads, which come by number.
    pub fn write(
        &mut self,
        txn: &mut WriteTxn,
        changed: &[(RoadNumber, Road)],
        rebuild: bool,
        space: Space,
    ) -> Result<()> {
        if rebuild {
            changed.iter().try_for_each(|(number, road)| self.put(txn, *number, road))?;
            return self.rebuild(txn, space);
        }
        for roads in changed.chunk_by(|a, b| a.0 / STRETCH_ROADS == b.0 / STRETCH_ROADS) {
            let stretch = roads[0].0 / STRETCH_ROADS;
            let old = self.listings_of(txn, stretch, space)?;
            roads.iter().try_for_each(|(number, road)| self.put(txn, *number, road))?;
            let new = self.listings_of(txn, stretch, space)?;
            for (versions, (old, new)) in self.versions.iter_mut().zip(old.iter().zip(&new)) {
                versions.change(txn, old, new)?;
            }
        }
        Ok(())
    }

    fn put(&mut self, txn: &mut WriteTxn, number: RoadNumber, road: &Road) -> Result<()> {
        let lines = road.during(Span::ALL).filter(|_| road.used);
        self.extent = lines.fold(self.extent, |all, (_, line)| all.union(&line.bounds()));
        Ok(self.roads.insert(txn, &number_key(Self::TREE, number), &road::encode(road))?)
    }

    /// The entries that the trees of quiet and of used roads should have.
    pub(super) fn listings(&self, pages: &dyn ReadPages, space: Space) -> Result<[Listing; 2]> {
        let mut listings = [Listing::EMPTY, Listing::EMPTY];
        for stretch in 0..RoadNumber::MAX / STRETCH_ROADS {
            let roads = self.read_stretch(pages, stretch, space)?;
            list(&mut listings, stretch, &roads);
            if roads.roads.len() < STRETCH_ROADS as usize {
                break;
            }
        }
        Ok(listings)
    }

    fn listings_of(
        &self,
        pages: &dyn ReadPages,
        stretch: u32,
        space: Space,
    ) -> Result<[Listing; 2]> {
        let mut listings = [Listing::EMPTY, Listing::EMPTY];
        list(&mut listings, stretch, &self.read_stretch(pages, stretch, space)?);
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

fn list([quiet, used]: &mut [Listing; 2], stretch: u32, roads: &Stretch) {
    quiet.add(stretch * STRETCH_ROADS, roads, false);
    used.add(stretch * STRETCH_ROADS, roads, true);
}
