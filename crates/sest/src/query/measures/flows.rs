//! How often objects went from one zone to another.

use std::collections::BTreeMap;

use crate::Result;
use crate::model::{Span, Zones};
use crate::query::{Rows, Scope};

/// How often a visit to one zone was followed by a visit to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow<'a> {
    /// The zone of the earlier visit.
    pub origin: &'a str,
    /// The zone of the later.
    pub destination: &'a str,
    /// How many such pairs of visits there are.
    pub count: u64,
}

impl<'a> Scope<'a> {
    pub fn flows(self, zones: &'a Zones, span: Span, min_dwell: u64) -> Result<Rows<'a, Flow<'a>>> {
        let mut moves = self.stays(zones.index(self.space())?, span, min_dwell, |stays| {
            let pairs = stays.windows(2).map(|pair| (pair[0].0, pair[1].0));
            Ok(pairs.filter(|(a, b)| a.0 == b.0 && a.1 != b.1).map(|(a, b)| (a.1, b.1)).collect())
        });
        let mut counts = BTreeMap::<_, u64>::new();
        for pair in moves.by_ref() {
            *counts.entry(pair?).or_default() += 1;
        }
        let row = |((from, to), count)| Flow {
            origin: zones.name(from),
            destination: zones.name(to),
            count,
        };
        Ok(Rows::complete(moves.into_meter(), counts.into_iter().map(row).collect()))
    }
}
