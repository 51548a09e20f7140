//! Joins.

use fastrand::Rng;
use sest_rtree::Rect;

use crate::support::*;

type Predicate<C, const D: usize> = fn(&Rect<C, D>, &Rect<C, D>) -> bool;

for_each_type!(equals_brute_force_across_files_and_heights);

fn equals_brute_force_across_files_and_heights<C: TestCoord, V: TestValue, const D: usize>() {
    let mut rng = Rng::with_seed(1);
    let predicates: [Predicate<C, D>; 2] =
        [Rect::intersects, |left, right| left.distance(right) <= 2.0 && left.min[0] < right.max[0]];
    for (left_count, right_count) in
        [(0, 9), (9, 0), (9, 9), (9, 3_000), (3_000, 9), (100, 3_000), (700, 700)]
    {
        let lefts = random_entries::<C, V, D>(&mut rng, left_count);
        let rights = random_entries::<C, u64, D>(&mut rng, right_count);
        let (left_file, right_file) =
            (File::of(&lefts, Build::OneByOne), File::of(&rights, Build::Bulk));
        let ((left, left_pages), (right, right_pages)) =
            (left_file.read::<C, V, D>(), right_file.read::<C, u64, D>());
        for matches in predicates {
            let found = left.join(&left_pages, &right, &right_pages, matches).map(Result::unwrap);
            let all = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
            assert_eq!(
                sorted(found.map(|(left, right)| (key(&left), key(&right)))),
                sorted(
                    all.filter(|(a, b)| matches(&a.rect, &b.rect))
                        .map(|(left, right)| (key(left), key(right)))
                ),
            );
        }
    }
}

#[test]
fn a_self_join_is_lazy_and_reads_each_page_a_few_times() {
    let file = File::of(&uniform_points(&mut Rng::with_seed(2), 10_000), Build::Bulk);
    let (tree, snapshot) = file.read::<f32, u32, 2>();
    let reads_for = |count| {
        reads(&snapshot, |pages| {
            drain(tree.join(pages, &tree, pages, Rect::intersects).take(count)).unwrap()
        })
    };
    assert_eq!(reads_for(0), 0);
    assert!(reads_for(1) <= 12);
    assert!(reads_for(usize::MAX) <= 3 * tree.check(&snapshot).unwrap().len() as u64);
    assert!(tree.join(&snapshot, &tree, &snapshot, Rect::intersects).count() >= 10_000);
}
