//! The zones of a question, with how many rows of its answer each has.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};
use sest::{Result, Space, Zones};

use crate::grid::Grid;
use crate::simplify::{self, Line};

const MOST_POINTS: usize = 200_000;

/// Each zone is its name, its count and the rings of each of its regions, in the order of the names.
pub fn describe(
    zones: &Zones,
    counts: &BTreeMap<String, u64>,
    space: Space,
    grid: Grid,
) -> Result<Json> {
    let (mut rings, mut regions) = (Vec::<Line>::new(), Vec::new());
    for (name, region) in zones.regions() {
        let own = region.rings(space)?;
        regions.push((name, own.len()));
        rings.extend(own.iter().map(|ring| ring.iter().map(|it| [it.x, it.y]).collect()));
    }
    let (kept, _) = simplify::to_budget(&rings, MOST_POINTS, grid.quantum, |_| 0.0);
    // A ring too small to keep still gives its zone a place.
    let mut lines = kept.into_iter().zip(&rings).map(|(kept, ring)| match kept.is_empty() {
        true => grid.line(ring.first().copied()),
        false => grid.line(kept),
    });
    let zone = |regions: &[(&str, usize)]| {
        let name = regions[0].0;
        let own = regions.iter().map(|&(_, rings)| lines.by_ref().take(rings).collect::<Json>());
        json!([name, counts.get(name).unwrap_or(&0), own.collect::<Json>()])
    };
    Ok(regions.chunk_by(|a, b| a.0 == b.0).map(zone).collect())
}
