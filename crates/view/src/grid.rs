//! Coordinates as whole numbers, which are short in a page.

use sest::Space;

use crate::track::Edges;

/// What is further out than this is drawn there. A script's numbers hold differences of it exactly.
const FARTHEST: f64 = 4e15;

/// The length of one unit, as a power of ten.
#[derive(Clone, Copy)]
pub struct Grid {
    pub quantum: f64,
}

/// The least and the greatest of some coordinates, on each axis.
pub struct Spread([[f64; 2]; 2]);

impl Spread {
    pub fn new() -> Self {
        Self([[f64::INFINITY, f64::NEG_INFINITY]; 2])
    }

    pub fn add(&mut self, edges: Edges) {
        for (at, edge) in edges.into_iter().enumerate() {
            let [least, most] = &mut self.0[at % 2];
            (*least, *most) = (least.min(edge), most.max(edge));
        }
    }

    /// None if nothing was added.
    pub fn edges(&self) -> Option<Edges> {
        let [[west, east], [south, north]] = self.0;
        (west <= east).then_some([west, south, east, north])
    }

    /// A millionth of a degree, or in the plane about a ten-millionth of the spread.
    pub fn grid(&self, space: Space) -> Grid {
        let needs = |[least, most]: [f64; 2]| {
            (most * 1e-7 - least * 1e-7).max(least.abs().max(most.abs()) * 1e-12)
        };
        let finest = self.0.map(needs).into_iter().fold(0.0, f64::max);
        let is_known = space == Space::Planar && finest.is_finite() && finest > 0.0;
        Grid {
            quantum: if is_known { 10f64.powf(finest.log10().floor().max(-300.0)) } else { 1e-6 },
        }
    }
}

impl Grid {
    pub fn units(self, coordinate: f64) -> i64 {
        (coordinate / self.quantum).round().clamp(-FARTHEST, FARTHEST) as i64
    }

    /// A line as the changes of `x` and `y` from point to point, without those of neither.
    pub fn line(self, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<i64> {
        let (mut changes, mut before) = (Vec::new(), [0; 2]);
        for at in points.into_iter().map(|point| point.map(|coordinate| self.units(coordinate))) {
            if at != before || changes.is_empty() {
                changes.extend([at[0] - before[0], at[1] - before[1]]);
            }
            before = at;
        }
        changes
    }
}
