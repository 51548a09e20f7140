//! Window search.

use fastrand::Rng;
use sest_rtree::{Error, RTree, Rect, Target};

use crate::support::*;

for_each_type!(equals_brute_force);

fn equals_brute_force<C: TestCoord, V: TestValue, const D: usize>() {
    let mut rng = Rng::with_seed(1);
    for (count, build) in
        [0, 1, 15, 300, 3_000].into_iter().flat_map(|count| BUILDS.map(|build| (count, build)))
    {
        let model = random_entries::<C, V, D>(&mut rng, count);
        let file = File::of(&model, build);
        let (tree, snapshot) = file.read();
        assert_search(tree, &snapshot, &model, everywhere());
        (0..100).for_each(|_| assert_search(tree, &snapshot, &model, random_rect(&mut rng, 40)));
    }
}

#[test]
fn equals_brute_force_on_the_largest_pages() {
    let mut rng = Rng::with_seed(2);
    let dir = tempfile::tempdir().unwrap();
    let pager = sest_pager::Options::new()
        .page_size(65_536)
        .create(true)
        .open(dir.path().join("tree"))
        .unwrap();
    let mut txn = pager.begin_write().unwrap();
    let model = random_entries::<f32, u64, 2>(&mut rng, 8_300);
    let mut tree = RTree::bulk_load(&mut txn, model[..8_100].to_vec()).unwrap();
    model[8_100..].iter().for_each(|entry| tree.insert(&mut txn, *entry).unwrap());
    assert!(tree.check(&txn).unwrap().len() > 4, "one of the three leaves has split");
    (0..100).for_each(|_| assert_search(tree, &txn, &model, random_rect(&mut rng, 40)));
}

#[test]
fn reads_only_what_the_next_answer_needs() {
    let file = File::of(&uniform_points(&mut Rng::with_seed(3), 5_000), Build::Bulk);
    let (tree, snapshot) = file.read::<f32, u32, 2>();
    let reads_for = |window, count| {
        reads(&snapshot, |pages| drain(tree.search(pages, window).take(count)).unwrap())
    };
    assert_eq!(
        [0, 1, 50, 51, 5_000].map(|count| reads_for(everywhere(), count)),
        [0, 3, 3, 4, 103]
    );
    assert_eq!(reads_for(Rect::point([2.0, 2.0]), 1), 1);
}

#[test]
fn refuses_an_invalid_window() {
    for count in [0, 10] {
        let file = File::of(&uniform_points(&mut Rng::with_seed(4), count), Build::Bulk);
        let (tree, snapshot) = file.read::<f32, u32, 2>();
        for window in [Rect::point([0.0, f32::NAN]), rect([(0.0, 1.0), (1.0, 0.0)])] {
            assert!(matches!(drain(tree.search(&snapshot, window)), Err(Error::InvalidRect)));
        }
    }
}

#[test]
fn a_traversal_by_nodes_meets_every_entry() {
    let model = random_entries::<f64, u64, 3>(&mut Rng::with_seed(5), 1_000);
    let file = File::of(&model, Build::Bulk);
    let (tree, snapshot) = file.read::<f64, u64, 3>();
    let (mut pending, mut found) = (vec![(tree.root(), 2)], Vec::new());
    while let Some((page, level)) = pending.pop() {
        let node = RTree::<f64, u64, 3>::node(&snapshot, page).unwrap();
        assert_eq!(node.level, level);
        for entry in node.entries() {
            assert!(node.bounds().contains(&entry.rect));
            match entry.value {
                Target::Child(child) => pending.push((child, level - 1)),
                Target::Value(value) => found.push(sest_rtree::Entry { rect: entry.rect, value }),
            }
        }
    }
    assert_eq!(sorted(found.iter().map(key)), sorted(model.iter().map(key)));
}
