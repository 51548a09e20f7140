//! Applying a transaction's road changes to the dictionary and the network.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use sest_pager::WriteTxn;

use super::Editor;
use crate::Result;
use crate::model::road::{Polyline, Road, RoadNumber};
use crate::model::{Extent, Rect, Span, Tick, tile};
use crate::store::dictionary::journal::Change;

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
            .filter_map(|(name, own)| Some((names.find_journalled(&name)?, own)))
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
            changed.extend((new != old).then_some((number, new)));
        }
        if changed.is_empty() {
            return Ok(());
        }
        let rebuild = changed.len() * REBUILD_AT > names.numbers();
        (self.history.record.road_stamp, self.history.road_list) =
            (txn.commit_number(), Arc::default());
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
            .filter(|(name, _)| names.find_journalled(name).is_none())
            .map(|(name, own)| (name, bounds(own)))
            .collect();
        let (count, first) = (new.len(), names.numbers() as RoadNumber);
        tile(&mut new, count, &|road| Extent { rect: road.1, span: Span::at(0) });
        new.iter()
            .zip(first..)
            .try_for_each(|((name, _), number)| self.change_dictionary(Change::Road(number, name)))
    }
}
