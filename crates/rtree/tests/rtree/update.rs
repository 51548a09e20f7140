//! Insertion and removal.

use fastrand::Rng;
use sest_rtree::{Entry, Error, RTree, Rect};

use crate::support::*;

for_each_type!(follows_a_model_as_it_grows_and_empties, holds_many_equal_entries);

fn follows_a_model_as_it_grows_and_empties<C: TestCoord, V: TestValue, const D: usize>() {
    let mut rng = Rng::with_seed(1);
    let mut model = random_entries::<C, V, D>(&mut rng, 500);
    let mut file = File::of(&model, Build::Bulk);
    for insert_percent in [[90; 8], [50; 8], [5; 8]].concat() {
        file.change(|tree, txn| {
            for entry in random_entries(&mut rng, 500) {
                if rng.u8(..100) < insert_percent {
                    tree.insert(txn, entry).unwrap();
                    model.push(entry);
                } else if !model.is_empty() {
                    assert!(
                        tree.remove(txn, &model.swap_remove(rng.usize(..model.len()))).unwrap()
                    );
                }
            }
            for entry in random_entries(&mut rng, 20) {
                let place = model.iter().position(|held| *held == entry);
                assert_eq!(
                    tree.remove(txn, &entry).unwrap(),
                    place.map(|place| model.swap_remove(place)).is_some()
                );
            }
        });
        file = file.reopen();
        let (tree, snapshot) = file.read();
        assert_search(tree, &snapshot, &model, everywhere());
        (0..10).for_each(|_| assert_search(tree, &snapshot, &model, random_rect(&mut rng, 40)));
    }
    file.change(|tree, txn| {
        for entry in &model {
            assert!(tree.remove(txn, entry).unwrap());
            tree.check(txn).unwrap();
        }
        assert!(tree.is_empty());
    });
}

fn holds_many_equal_entries<C: TestCoord, V: TestValue, const D: usize>() {
    for rect in [rect::<C, D>([(1.0, 1.0); D]), everywhere()] {
        for build in BUILDS {
            let entry = Entry { rect, value: V::from(7) };
            File::of(&[entry; 600], build).change(|tree, txn| {
                assert!(!tree.remove(txn, &Entry { rect, value: V::from(8) }).unwrap());
                assert_eq!((0..601).filter(|_| tree.remove(txn, &entry).unwrap()).count(), 600);
            });
        }
    }
}

#[test]
fn the_largest_coordinates_are_kept_exactly() {
    let mut rng = Rng::with_seed(2);
    let ends = [
        f64::NEG_INFINITY,
        f64::MIN,
        -1e200,
        -f64::MIN_POSITIVE,
        -0.0,
        5e-324,
        1e200,
        f64::MAX,
        f64::INFINITY,
    ];
    let mut corner = || Rect::point([0; 3].map(|_| ends[rng.usize(..ends.len())]));
    let model = numbered((0..1_000).map(|_| corner().union(&corner())));
    for build in BUILDS {
        let file = File::of(&model, build);
        let (tree, snapshot) = file.read();
        (0..50).for_each(|_| assert_search(tree, &snapshot, &model, corner()));
    }
}

/// Splitting alone fills nodes to about 69%. Reinsertion does better, and both keep them square and apart.
#[test]
fn insertion_makes_a_full_and_selective_tree() {
    let mut rng = Rng::with_seed(3);
    let file = File::of(&uniform_points(&mut rng, 10_000), Build::OneByOne);
    let (tree, snapshot) = file.read::<f32, u32, 2>();
    let windows: Vec<_> = (0..500)
        .map(|_| rect([unit(&mut rng), unit(&mut rng)].map(|at| (at, at + 0.05))))
        .collect();
    let (pages, reads) = (tree.check(&snapshot).unwrap().len(), mean_search_reads(&file, &windows));
    assert!(pages < 290 && reads < 5.5, "{pages} pages, {reads} reads");
}

#[test]
fn an_invalid_rectangle_changes_nothing() {
    let model = uniform_points(&mut Rng::with_seed(4), 100);
    File::of(&model, Build::Bulk).change(|tree, txn| {
        for rect in [Rect::point([f32::NAN, 0.0]), rect([(1.0, 0.0), (0.0, 1.0)])] {
            let entry = Entry { rect, value: 0 };
            assert!(matches!(tree.insert(txn, entry), Err(Error::InvalidRect)));
            assert!(matches!(tree.remove(txn, &entry), Err(Error::InvalidRect)));
            assert!(matches!(
                RTree::bulk_load(txn, [&model[..], &[entry]].concat()),
                Err(Error::InvalidRect)
            ));
        }
        assert_search(*tree, txn, &model, everywhere());
    });
}

#[test]
fn a_snapshot_keeps_a_tree_that_is_freed() {
    let model = uniform_points(&mut Rng::with_seed(5), 3_000);
    let file = File::of(&model, Build::Bulk);
    let (old, snapshot) = file.read();
    file.change::<f32, u32, 2>(|tree, txn| std::mem::take(tree).free(txn).unwrap());
    assert_search(old, &snapshot, &model, everywhere());
}
