//! A raster of some areas, which spares most positions both the search and the exact test.

use super::{Area, Rect};

/// The cells along each axis, at most.
const MOST_SIDE: usize = 512;
/// About so many listings are allowed, which makes the raster coarser where areas overlap much.
const MOST_LISTINGS: f64 = 1e6;
/// A cell is tested with this share of it added all round, against rounding.
const MARGIN: f64 = 1e-3;

/// An area that may touch a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Listing {
    /// Its place among the areas.
    pub area: u32,
    /// Whether it certainly holds all of the cell.
    pub covers: bool,
}

#[derive(Debug)]
pub struct ZoneGrid {
    bounds: Rect,
    /// A power of two.
    side: usize,
    /// Cells to a unit, along each axis.
    scale: [f64; 2],
    /// Where each cell's listings start, and then their end.
    starts: Vec<u32>,
    listings: Vec<Listing>,
}

impl ZoneGrid {
    /// `bounds` are those of all `areas`. None if floats cannot tell cells within them apart.
    pub fn new<'a>(areas: impl Iterator<Item = &'a Area> + Clone, bounds: Rect) -> Option<Self> {
        let extent = [bounds.width(), bounds.ymax - bounds.ymin];
        let farthest = bounds.edges().into_iter().fold(1e-100, |far, edge| edge.abs().max(far));
        extent.iter().all(|&it| it > farthest * 1e-8 && farthest < 1e100).then_some(())?;
        let layers: f64 = areas.clone().map(|area| area.share_of(&bounds)).sum();
        let side = 1 << ((MOST_LISTINGS / layers).sqrt() as usize).clamp(1, MOST_SIDE).ilog2();
        let scale = extent.map(|extent| side as f64 / extent);
        let mut grid =
            Self { bounds, side, scale, starts: vec![0; side * side + 1], listings: Vec::new() };
        let mut found = Vec::new();
        areas.zip(0..).for_each(|(area, at)| grid.list((area, at), [0, 0], side, &mut found));
        found.sort_unstable();
        found.iter().for_each(|&(cell, _)| grid.starts[cell as usize + 1] += 1);
        (1..grid.starts.len()).for_each(|cell| grid.starts[cell] += grid.starts[cell - 1]);
        grid.listings = found.into_iter().map(|(_, listing)| listing).collect();
        Some(grid)
    }

    /// Lists an area in the square of cells that has this lower left corner and this side.
    fn list(
        &self,
        (area, at): (&Area, u32),
        [x, y]: [usize; 2],
        side: usize,
        found: &mut Vec<(u32, Listing)>,
    ) {
        let edge = |axis: usize, cells: f64| self.bounds.edges()[axis] + cells / self.scale[axis];
        let [low, high] = [-MARGIN, side as f64 + MARGIN]
            .map(|it| [edge(0, x as f64 + it), edge(1, y as f64 + it)]);
        let Some(covers) = area.coverage(&Rect::new(low[0], low[1], high[0], high[1])) else {
            return;
        };
        if covers || side == 1 {
            let cells = (y..y + side).flat_map(|y| (x..x + side).map(move |x| y * self.side + x));
            return found.extend(cells.map(|cell| (cell as u32, Listing { area: at, covers })));
        }
        let half = side / 2;
        for corner in [[x, y], [x + half, y], [x, y + half], [x + half, y + half]] {
            self.list((area, at), corner, half, found);
        }
    }

    /// The areas that may touch a box, unless it lies in several cells.
    #[inline]
    pub fn listings(&self, rect: &Rect) -> Option<&[Listing]> {
        if !self.bounds.contains(rect) {
            return (!self.bounds.overlaps(rect)).then_some(&[]);
        }
        let along = |offset: f64, axis: usize| {
            ((offset * self.scale[axis]) as u32 as usize).min(self.side - 1)
        };
        let cell = |x: f64, y: f64| {
            along(y - self.bounds.ymin, 1) * self.side + along(x - self.bounds.xmin, 0)
        };
        let at = cell(rect.xmin, rect.ymin);
        let own = self.starts[at] as usize..self.starts[at + 1] as usize;
        (at == cell(rect.xmax, rect.ymax)).then(|| &self.listings[own])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Region, Space};

    #[test]
    fn it_lists_each_area_that_holds_a_point_and_says_covered_only_of_those() {
        let mut rng = fastrand::Rng::with_seed(3);
        for space in [Space::Planar, Space::Geographic] {
            // Whole degrees put many points on borders.
            let mut point = || (f64::from(rng.i32(150..=180)), f64::from(rng.i32(-16..=16)));
            let mut regions = Vec::new();
            for _ in 0..6 {
                let [(x, y), b, c, d] = [(); 4].map(|()| point());
                let radius = if space == Space::Planar { 3.0 } else { 3e5 };
                regions.push(Region::polygon([[(x, y), b, c, d]]));
                regions.extend([Region::circle(b, radius), Region::bbox(x - 4.0, y - 4.0, x, y)]);
            }
            let areas: Vec<_> = regions.iter().map(|it| it.resolve(space).unwrap()).collect();
            let boxes = areas.iter().flat_map(Area::boxes);
            let grid =
                ZoneGrid::new(areas.iter(), boxes.fold(Rect::NOWHERE, |a, b| a.union(b))).unwrap();
            let mut covered = 0;
            for (x, y) in (560..=720).flat_map(|x| (-80..=80).map(move |y| (x, y))) {
                let point = Rect::at(f64::from(x) / 4.0, f64::from(y) / 4.0);
                let listed = grid.listings(&point).unwrap();
                for (area, at) in areas.iter().zip(0..) {
                    match listed.iter().find(|it| it.area == at) {
                        None => assert!(!area.holds(&point), "{point:?} {at}"),
                        Some(it) => assert!(!it.covers || area.holds(&point), "{point:?} {at}"),
                    }
                }
                covered += listed.iter().filter(|it| it.covers).count();
            }
            assert!(covered > 1000, "{covered}");
        }
    }
}
