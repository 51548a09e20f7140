//! Nearest search.

use fastrand::Rng;
use sest_rtree::{Error, Rect};

use crate::support::*;

for_each_type!(equals_brute_force);

fn equals_brute_force<C: TestCoord, V: TestValue, const D: usize>() {
    let mut rng = Rng::with_seed(1);
    for (count, build) in
        [0, 1, 1_500].into_iter().flat_map(|count| BUILDS.map(|build| (count, build)))
    {
        let model = random_entries::<C, V, D>(&mut rng, count);
        let file = File::of(&model, build);
        let (tree, snapshot) = file.read::<C, V, D>();
        for reach in [f64::INFINITY, 50.0, 5.0, 0.0].repeat(5) {
            let from = random_rect(&mut rng, 3);
            let distance = |rect: &Rect<C, D>| {
                Some(rect.distance(&from)).filter(|distance| *distance <= reach)
            };
            let found: Vec<_> = tree.nearest(&snapshot, distance).map(Result::unwrap).collect();
            assert!(found.is_sorted_by_key(|(distance, _)| *distance));
            assert_eq!(
                sorted(found.iter().map(|(distance, entry)| (distance.to_bits(), key(entry)))),
                sorted(
                    model
                        .iter()
                        .filter_map(|entry| Some((distance(&entry.rect)?.to_bits(), key(entry))))
                ),
            );
        }
    }
}

#[test]
fn reads_exactly_the_nodes_nearer_than_its_last_answer() {
    let mut rng = Rng::with_seed(2);
    let file = File::of(&uniform_points(&mut rng, 10_000), Build::Bulk);
    let (tree, snapshot) = file.read::<f32, u32, 2>();
    let node_bounds =
        |page| sest_rtree::RTree::<f32, u32, 2>::node(&snapshot, page).unwrap().bounds();
    let nodes: Vec<_> = tree.check(&snapshot).unwrap().into_iter().map(node_bounds).collect();
    for _ in 0..50 {
        let (from, mut tenth) = (Rect::point([unit(&mut rng), unit(&mut rng)]), 0.0);
        let read = reads(&snapshot, |pages| {
            tenth =
                tree.nearest(pages, |rect| Some(rect.distance(&from))).nth(9).unwrap().unwrap().0;
        });
        let within =
            |reach: f64| nodes.iter().filter(|node| node.distance(&from) < reach).count() as u64;
        assert!((within(tenth)..=within(tenth.next_up())).contains(&read));
    }
}

#[test]
fn refuses_a_distance_that_is_not_a_number() {
    let file = File::of(&uniform_points(&mut Rng::with_seed(3), 10), Build::Bulk);
    let (tree, snapshot) = file.read::<f32, u32, 2>();
    assert!(matches!(
        drain(tree.nearest(&snapshot, |_| Some(f64::NAN))),
        Err(Error::InvalidDistance)
    ));
}

#[test]
fn distance_is_between_closest_points() {
    let square = rect::<f64, 2>([(0.0, 2.0), (0.0, 2.0)]);
    let far = Rect::point([f64::INFINITY, 1.0]);
    let others = [Rect::point([1.0, 2.0]), rect([(-9.0, -3.0), (6.0, 7.0)]), everywhere(), far];
    assert_eq!(others.map(|other| square.distance(&other)), [0.0, 5.0, 0.0, f64::INFINITY]);
    assert_eq!(far.distance(&far), 0.0);
    assert!(square.distance(&Rect::point([f64::NAN, 1.0])).is_nan());
}
