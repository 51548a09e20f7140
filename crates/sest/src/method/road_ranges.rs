//! What a window becomes on a network: ranges of fractions on the roads that it cuts.

use std::ops::RangeInclusive;

use crate::model::Piece;
use crate::model::road::RoadNumber;

type Cut = (RoadNumber, [f64; 2]);

/// Selects the movements that may pass a window.
#[derive(Debug)]
pub struct RoadRanges {
    /// By road.
    cuts: Vec<Cut>,
    /// A bit for each road from the first of those to the last, set if it has a range.
    is_cut: Vec<u64>,
    /// The roads on which such a movement may start, in order.
    starts: Vec<RoadNumber>,
}

impl RoadRanges {
    /// Both are sorted by road.
    pub fn new(cuts: Vec<Cut>, starts: Vec<RoadNumber>) -> Self {
        let offsets = cuts.iter().map(|cut| (cut.0 - cuts[0].0) as usize);
        let mut is_cut = vec![0; offsets.clone().next_back().map_or(0, |last| last / 64 + 1)];
        offsets.for_each(|at| is_cut[at / 64] |= 1 << (at % 64));
        Self { cuts, is_cut, starts }
    }

    /// From the first road that has a range to the last.
    pub fn roads(&self) -> Option<RangeInclusive<RoadNumber>> {
        Some(self.cuts.first()?.0..=self.cuts.last()?.0)
    }

    /// The first road from `road` on where a wanted movement may start.
    pub fn next_start(&self, road: RoadNumber) -> Option<RoadNumber> {
        self.starts.get(self.starts.partition_point(|&start| start < road)).copied()
    }

    pub fn on(&self, road: RoadNumber) -> impl Iterator<Item = [f64; 2]> {
        let rest = &self.cuts[self.cuts.partition_point(|cut| cut.0 < road)..];
        rest.iter().take_while(move |cut| cut.0 == road).map(|cut| cut.1)
    }

    /// Whether a piece is on a road that has a range, at its start or its end.
    #[inline]
    pub fn want(&self, piece: &Piece<'_>) -> bool {
        let has = |road: RoadNumber| {
            let at = road.wrapping_sub(self.cuts.first().map_or(0, |cut| cut.0)) as usize;
            self.is_cut.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 == 1)
        };
        has(piece.from.road()) || piece.to.is_some_and(|to| has(to.road()))
    }
}
