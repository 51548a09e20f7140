//! Bulk loading: how few pages it writes, and how few its trees make a query read.

use fastrand::Rng;
use sest_rtree::{RTree, Rect};

use crate::support::*;

const INFINITY: f32 = f32::INFINITY;

#[test]
fn takes_the_fewest_pages_and_levels() {
    // 36 entries fit a node.
    let cases = [
        (1, 1, 0),
        (36, 1, 0),
        (37, 3, 1),
        (1_296, 37, 1),
        (1_297, 40, 2),
        (46_656, 1_333, 2),
        (46_657, 1_337, 3),
    ];
    for (count, pages, root_level) in cases {
        let model = random_entries::<f32, u32, 3>(&mut Rng::with_seed(1), count);
        let file = File::of(&model, Build::Bulk);
        let (tree, snapshot) = file.read();
        assert_search(tree, &snapshot, &model, everywhere());
        let root = RTree::<f32, u32, 3>::node(&snapshot, tree.root()).unwrap();
        assert_eq!(
            (tree.check(&snapshot).unwrap().len(), root.level),
            (pages, root_level),
            "of {count}"
        );
    }
}

/// Boxes that tile a unit square over `0..periods`: `side` by `side` columns, each cut in time at its own offset.
fn tiling(rng: &mut Rng, side: u16, periods: u16) -> Vec<Rect<f32, 3>> {
    let cell =
        |index: u16| (f32::from(index) / f32::from(side), f32::from(index + 1) / f32::from(side));
    let mut boxes = Vec::new();
    for column in 0..side * side {
        let offset = unit(rng);
        let period = |index| (f32::from(index) - offset, f32::from(index + 1) - offset);
        boxes.extend(
            (0..periods)
                .map(|index| rect([cell(column % side), cell(column / side), period(index)])),
        );
    }
    boxes
}

/// Instants, as wide as a box of the tiling.
fn slices(rng: &mut Rng, side: u16, periods: u16) -> Vec<Rect<f32, 3>> {
    let mut slice = |_| {
        let ([x, y], time) =
            ([unit(rng), unit(rng)].map(|at| (at, at + 1.0 / f32::from(side))), unit(rng));
        rect([x, y, (time * f32::from(periods - 1), time * f32::from(periods - 1))])
    };
    (0..500).map(&mut slice).collect()
}

fn packed_reads<const D: usize>(rects: &[Rect<f32, D>], windows: &[Rect<f32, D>]) -> f64 {
    mean_search_reads(&File::of(&numbered(rects.iter().copied()), Build::Bulk), windows)
}

fn mapped<const D: usize>(
    rects: &[Rect<f32, D>],
    map: impl Fn([f32; D]) -> [f32; D],
) -> Vec<Rect<f32, D>> {
    rects.iter().map(|rect| Rect { min: map(rect.min), max: map(rect.max) }).collect()
}

#[test]
fn shapes_nodes_like_the_entries() {
    let mut rng = Rng::with_seed(2);
    for (side, periods) in [(5, 200), (17, 17), (35, 4)] {
        let reads =
            packed_reads(&tiling(&mut rng, side, periods), &slices(&mut rng, side, periods));
        assert!(reads < 5.0, "{reads} reads at {side} by {side} by {periods}");
    }
}

#[test]
fn units_change_nothing() {
    let mut rng = Rng::with_seed(3);
    let (boxes, windows) = (tiling(&mut rng, 17, 17), slices(&mut rng, 17, 17));
    let points: Vec<_> = boxes.iter().map(|rect| Rect::point(rect.min)).collect();
    // Powers of two scale exactly.
    let rescale = |[x, y, time]: [f32; 3]| [x / 1_048_576.0, y * 8.0, time * 1_099_511_627_776.0];
    for rects in [boxes, points] {
        assert_eq!(
            packed_reads(&rects, &windows),
            packed_reads(&mapped(&rects, rescale), &mapped(&windows, rescale))
        );
    }
}

#[test]
fn skew_costs_little() {
    let mut rng = Rng::with_seed(4);
    let (boxes, windows) = (tiling(&mut rng, 17, 17), slices(&mut rng, 17, 17));
    let skew = |[x, y, time]: [f32; 3]| [x * x * x * x, y, time * time * time];
    assert!(
        packed_reads(&mapped(&boxes, skew), &mapped(&windows, skew))
            < 1.1 * packed_reads(&boxes, &windows)
    );
}

#[test]
fn a_few_huge_boxes_cost_one_page_at_each_level() {
    let mut rng = Rng::with_seed(5);
    let (mut boxes, windows) = (tiling(&mut rng, 17, 17), slices(&mut rng, 17, 17));
    let before = packed_reads(&boxes, &windows);
    for _ in 0..10 {
        let (at, time) = (unit(&mut rng), 17.0 * unit(&mut rng));
        boxes.push(rect([(-INFINITY, at), (-1e30, 1e30), (-INFINITY, INFINITY)]));
        boxes.push(rect([(0.0, 1.0), (at - 1.0, at + 1.0), (time, INFINITY)]));
    }
    assert!(packed_reads(&boxes, &windows) < before + 2.2);
}

#[test]
fn open_ends_and_strays_cost_little() {
    let mut rng = Rng::with_seed(6);
    let (mut boxes, windows) = (tiling(&mut rng, 17, 17), slices(&mut rng, 17, 17));
    let before = packed_reads(&boxes, &windows);
    boxes.iter_mut().filter(|rect| rect.max[2] > 16.0).for_each(|rect| rect.max[2] = INFINITY);
    assert!(packed_reads(&boxes, &windows) < 1.1 * before);
    boxes.extend([Rect::point([0.5, 0.5, 1e9]), Rect::point([-1e9, 0.5, 3.0])]);
    assert!(packed_reads(&boxes, &windows) < 1.1 * before);
}

#[test]
fn points_get_square_nodes_even_on_a_plane() {
    let mut rng = Rng::with_seed(7);
    let points: Vec<_> =
        (0..10_000).map(|_| Rect::point([unit(&mut rng), 5.0, 1e6 * unit(&mut rng)])).collect();
    let mut window = |_| {
        let (x, z) = (unit(&mut rng), 1e6 * unit(&mut rng));
        rect([(x, x + 0.05), (5.0, 5.0), (z, z + 5e4)])
    };
    assert!(packed_reads(&points, &(0..500).map(&mut window).collect::<Vec<_>>()) < 5.4);
}
