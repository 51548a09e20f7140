//! An irregular network of city blocks.

use crate::Network;
use crate::random::{Random, Stream};

/// Parallel streets are from this far apart to so much farther.
const SPACING: [f64; 2] = [80.0, 120.0];
/// How far a junction may lie off its streets' lines, and the bend in a block's side off its middle.
const JUNCTION_SHIFT: f64 = 20.0;
const BEND_SHIFT: f64 = 8.0;
/// One in so many inner streets is one-way, and one in so many of their blocks' sides is missing.
const ONE_WAY_IN: u64 = 3;
const MISSING_IN: u64 = 10;

impl Network {
    /// A city of `size` by `size` junctions, in metres, whose ways do not tie as a grid's do. Streets are 80 to 200
    /// apart and crooked, and each block's side is a road. Of those within, a tenth are missing and a third are
    /// one-way.
    pub fn city(size: u32, seed: u64) -> Self {
        let (size, random) = (size as usize, &mut Random::new(seed, Stream::City));
        let junctions = junctions(size, random);
        let (mut roads, mut one_way) = (Vec::new(), Vec::new());
        for (across, swap) in (0..size).flat_map(|across| [(across, false), (across, true)]) {
            let at = |along: usize| {
                if swap { junctions[along][across] } else { junctions[across][along] }
            };
            let mut street: Vec<_> = (0..size).map(at).collect();
            let is_inner = across > 0 && across + 1 < size;
            let is_one_way = is_inner && random.below(ONE_WAY_IN) == 0;
            if random.below(2) == 0 {
                street.reverse();
            }
            for side in street.windows(2) {
                if !is_inner || random.below(MISSING_IN) > 0 {
                    let middle = [0, 1].map(|axis| (side[0][axis] + side[1][axis]) / 2.0);
                    roads.push(vec![side[0], shifted(middle, BEND_SHIFT, random), side[1]]);
                    one_way.push(is_one_way);
                }
            }
        }
        Self::new(roads, false).with_one_way(one_way)
    }
}

fn junctions(size: usize, random: &mut Random) -> Vec<Vec<[f64; 2]>> {
    let [xs, ys] = [0; 2].map(|_| {
        let next = |last: &f64| Some(last + SPACING[0] + SPACING[1] * random.unit());
        std::iter::successors(Some(0.0), next).take(size).collect::<Vec<_>>()
    });
    ys.iter()
        .map(|&y| xs.iter().map(|&x| shifted([x, y], JUNCTION_SHIFT, random)).collect())
        .collect()
}

fn shifted(point: [f64; 2], most: f64, random: &mut Random) -> [f64; 2] {
    point.map(|value| value + most * (2.0 * random.unit() - 1.0))
}
