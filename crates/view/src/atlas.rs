//! The world's coasts, borders and names of countries: fine around the page's data, and ever
//! coarser away from it, so that there is no edge where the land is cut off.
//!
//! `atlas/land.bin` is zigzag varints, in three lists that each start with their length. A coast and
//! a border are a count of points and the changes of `x` and `y`. A name is `x`, `y`, the room that
//! it has, a count of characters and their codes.

use std::iter;

use serde_json::{Value as Json, json};

use crate::grid::{Grid, Spread};
use crate::simplify::{self, Line};
use crate::track::Edges;

const LAND: &[u8] = include_bytes!("../atlas/land.bin");
/// The file's unit, in degrees.
const GRID: Grid = Grid { quantum: 1.0 / 500.0 };
const MOST_POINTS: usize = 60_000;
/// A line may be off by this share of the data's width, and of its distance from the data.
const ERROR_WITHIN: f64 = 1.0 / 8000.0;
const ERROR_AWAY: f64 = 1.0 / 250.0;

/// A box around some positions, both from 180° west and from Greenwich, since either may part them.
pub struct Extent([Spread; 2]);

impl Extent {
    pub fn new() -> Self {
        Self([Spread::new(), Spread::new()])
    }

    pub fn add(&mut self, [west, south, east, north]: Edges) {
        for (spread, start) in self.0.iter_mut().zip([-180.0, 0.0]) {
            let turns = 360.0 * ((west - start) / 360.0).floor();
            spread.add([west - turns, south, east - turns, north]);
        }
    }

    /// The narrower of the two, or none without a position.
    pub fn edges(&self) -> Option<Edges> {
        self.0
            .iter()
            .filter_map(Spread::edges)
            .min_by(|a, b| (a[2] - a[0]).total_cmp(&(b[2] - b[0])))
    }
}

/// The land for a page whose data lies within `extent`.
pub fn around(extent: Edges) -> Json {
    let mut numbers = Numbers(LAND.iter());
    let mut lines = numbers.list(Numbers::line);
    let coasts = lines.len();
    lines.extend(numbers.list(Numbers::line));

    let [west, south, east, north] = extent;
    let width = (east - west).max(north - south).min(360.0);
    let finest = (width * ERROR_WITHIN).max(GRID.quantum / 2.0);
    let away = |point| distance(extent, point) * ERROR_AWAY;
    let (lines, error) = simplify::to_budget(&lines, MOST_POINTS, finest, away);
    let describe = |lines: &[Line]| -> Json {
        let kept = lines.iter().filter(|line| !line.is_empty());
        kept.map(|line| GRID.line(line.iter().copied())).collect()
    };
    json!({
        "unit": GRID.quantum,
        "error": error,
        "coasts": describe(&lines[..coasts]),
        "borders": describe(&lines[coasts..]),
        "names": numbers.list(Numbers::name),
    })
}

/// In degrees, the shorter way round.
fn distance([west, south, east, north]: Edges, [x, y]: [f64; 2]) -> f64 {
    let from_centre = x - (west + east) / 2.0;
    let across = (from_centre - 360.0 * (from_centre / 360.0).round()).abs() - (east - west) / 2.0;
    across.max(south - y).max(y - north).max(0.0)
}

struct Numbers(std::slice::Iter<'static, u8>);

impl Numbers {
    fn number(&mut self) -> i64 {
        let mut zigzag = 0;
        for (shift, &byte) in (0..63).step_by(7).zip(&mut self.0) {
            zigzag |= i64::from(byte & 127) << shift;
            if byte < 128 {
                break;
            }
        }
        (zigzag >> 1) ^ -(zigzag & 1)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let length = self.number() as usize;
        iter::repeat_with(|| item(self)).take(length).collect()
    }

    fn line(&mut self) -> Line {
        let mut at = [0; 2];
        self.list(|numbers| {
            at = at.map(|units| units + numbers.number());
            at.map(|units| units as f64 * GRID.quantum)
        })
    }

    fn name(&mut self) -> Json {
        let [x, y, room] = [(); 3].map(|()| self.number());
        let letters = self.list(|numbers| char::from_u32(numbers.number() as u32));
        json!([letters.into_iter().flatten().collect::<String>(), [x, y], room])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_land(atlas: &Json, [x, y]: [f64; 2]) -> bool {
        let mut crossings = 0;
        for coast in atlas["coasts"].as_array().unwrap() {
            let (mut a, changes) = (None::<[f64; 2]>, coast.as_array().unwrap());
            for change in changes.chunks(2) {
                let [ax, ay] = a.unwrap_or_default();
                let [dx, dy] = [0, 1].map(|axis| change[axis].as_f64().unwrap() * GRID.quantum);
                let passes = |x: &f64| (ay > y) != (ay + dy > y) && *x < ax + dx * (y - ay) / dy;
                crossings +=
                    [x - 360.0, x, x + 360.0].iter().filter(|x| a.is_some() && passes(x)).count();
                a = Some([ax + dx, ay + dy]);
            }
        }
        crossings % 2 == 1
    }

    #[test]
    fn the_land_is_fine_near_the_data_and_coarse_far_from_it() {
        let (malta, gulf_of_guinea, caspian) = ([14.44, 35.88], [0.0, 0.0], [51.0, 42.0]);
        let (chukotka, antarctica, taveuni) = ([-176.0, 67.0], [0.0, -85.0], [-179.95, -16.82]);
        let mut fiji = Extent::new();
        [179.0, -179.0].into_iter().for_each(|x| fiji.add([x, -17.0, x, -16.0]));
        let (near, far) = (around([14.0, 35.0, 15.0, 36.0]), around(fiji.edges().unwrap()));
        assert!(is_land(&near, malta) && !is_land(&far, malta));
        assert!(is_land(&far, taveuni) && !is_land(&near, taveuni));
        for atlas in [near, far, around([-180.0, -90.0, 180.0, 90.0])] {
            assert!(is_land(&atlas, chukotka) && is_land(&atlas, antarctica));
            assert!(!is_land(&atlas, gulf_of_guinea) && !is_land(&atlas, caspian));
            assert!(atlas["names"].as_array().unwrap().iter().any(|it| it[0] == "Côte d'Ivoire"));
            assert!(atlas.to_string().len() < 450_000);
        }
    }
}
