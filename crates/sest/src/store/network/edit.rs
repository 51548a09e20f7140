//! Changing a network.

use std::collections::{BTreeMap, BTreeSet};

use sest_pager::{ReadPages, WriteTxn};

use super::Network;
use super::versions::Listing;
use crate::Result;
use crate::codec::road;
use crate::method::number_key;
use crate::model::road::{Polyline, Road, RoadNumber};
use crate::model::{Extent, Rect, Space, Span, Tick, tile};
use crate::store::dictionary::journal::Change;
use crate::store::edit::Editor;

/// Once more than one road in this many changes, the trees are packed anew.
const REBUILD_AT: usize = 16;

/// What a transaction has said about roads, and not yet written.
#[derive(Default)]
pub struct RoadChanges {
    pub versions: BTreeMap<String, Vec<(Tick, Option<Polyline>)>>,
    /// The roads that its reports name.
    pub used: BTreeSet<RoadNumber>,
}

impl Editor {
    pub fn change_roads(
        &mut self,
        txn: &mut WriteTxn,
        RoadChanges { versions, used }: RoadChanges,
    ) -> Result<()> {
        let (space, known) =
            (self.history.record.settings.space, self.history.dictionary.roads().numbers());
        self.number_new_roads(&versions)?;
        let (network, names) = (self.history.record.network, self.history.dictionary.roads());
        let mut versions: BTreeMap<_, _> = versions
            .into_iter()
            .filter_map(|(name, own)| Some((names.find(&name)?, own)))
            .collect();
        let mut changed = Vec::new();
        for &number in used.union(&versions.keys().copied().collect()) {
            let old = if (number as usize) < known {
                network.get(txn, number, space)?
            } else {
                Road::default()
            };
            let mut new = Road { used: old.used || used.contains(&number), ..old.clone() };
            versions
                .remove(&number)
                .into_iter()
                .flatten()
                .for_each(|(from, line)| new.set(from, line));
            changed.extend((new != old).then_some((number, old, new)));
        }
        let rebuild = changed.len() * REBUILD_AT > names.numbers();
        self.history.record.network.write(txn, &changed, rebuild, space)
    }

    /// Roads that lie close together get close numbers, and so share pages and compress well.
    fn number_new_roads(
        &mut self,
        versions: &BTreeMap<String, Vec<(Tick, Option<Polyline>)>>,
    ) -> Result<()> {
        let names = self.history.dictionary.roads();
        let bounds = |own: &[(Tick, Option<Polyline>)]| {
            own.iter()
                .find_map(|version| version.1.as_ref())
                .map_or(Rect::at(0.0, 0.0), Polyline::bounds)
        };
        let mut new: Vec<_> = versions
            .iter()
            .filter(|(name, _)| names.find(name).is_none())
            .map(|(name, own)| (name, bounds(own)))
            .collect();
        let (count, first) = (new.len(), names.numbers() as RoadNumber);
        tile(&mut new, count, &|road| Extent { rect: road.1, span: Span::at(0) });
        new.iter()
            .zip(first..)
            .try_for_each(|((name, _), number)| self.change_dictionary(Change::Road(number, name)))
    }
}

impl Network {
    /// Writes roads, each given as it was and as it is to be.
    fn write(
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
