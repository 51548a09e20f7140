//! Pages that are wrong though their checksums are right.

use fastrand::Rng;
use sest_pager::{PageId, PageKind, ReadPages, WriteTxn};
use sest_rtree::{BRANCH, Entry, Error, LEAF, RTree, Rect, Result};

use crate::support::*;

type Tree = RTree<f32, u32, 2>;

const SQUARE: Rect<f32, 2> = Rect { min: [0.0, 0.0], max: [1.0, 1.0] };
const FEWEST: usize = 20;

/// A node of unit squares with those values, laid out as the manual says.
fn node(level: u8, values: &[u32]) -> Vec<u8> {
    let columns =
        [0f32, 1.0, 0.0, 1.0].map(|bound| bound.to_le_bytes().repeat(values.len())).concat();
    let count = (values.len() as u32).to_le_bytes();
    let values = values.iter().flat_map(|value| value.to_le_bytes());
    [level, 2, 4, 4].into_iter().chain(count).chain(columns).chain(values).collect()
}

fn put(txn: &mut WriteTxn, kind: PageKind, bytes: &[u8]) -> u32 {
    let page = txn.allocate().unwrap();
    txn.write(page, kind, bytes).unwrap();
    page.get()
}

fn leaf(txn: &mut WriteTxn) -> u32 {
    put(txn, LEAF, &node(0, &[7; FEWEST]))
}

/// A root whose first child is that page, and whose second is a sound leaf.
fn above(txn: &mut WriteTxn, kind: PageKind, bytes: &[u8]) -> u32 {
    let children = [put(txn, kind, bytes), leaf(txn)];
    put(txn, BRANCH, &node(1, &children))
}

fn patched(mut bytes: Vec<u8>, offset: usize, patch: &[u8]) -> Vec<u8> {
    bytes[offset..][..patch.len()].copy_from_slice(patch);
    bytes
}

fn damage(outcome: Result<()>) -> String {
    match outcome {
        Err(error @ Error::Pager(sest_pager::Error::Corrupt { .. })) => error.to_string(),
        other => panic!("expected damage, got {other:?}"),
    }
}

/// Every operation that meets all the nodes says why it cannot go on.
fn assert_refused(reason: &str, build: impl FnOnce(&mut WriteTxn) -> u32) {
    let file = File::new();
    let mut txn = file.pager.begin_write().unwrap();
    let sound = Tree::at(PageId::new(leaf(&mut txn)));
    let mut tree = Tree::at(PageId::new(build(&mut txn)));
    let outcomes = [
        tree.check(&txn).map(drop),
        drain(tree.search(&txn, everywhere())),
        drain(tree.nearest(&txn, |_| Some(0.0))),
        drain(tree.join(&txn, &sound, &txn, Rect::intersects)),
        drain(sound.join(&txn, &tree, &txn, Rect::intersects)),
        tree.remove(&mut txn, &Entry { rect: SQUARE, value: 8 }).map(drop),
        tree.free(&mut txn),
    ];
    for message in outcomes.map(damage) {
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn pages_are_as_documented() {
    let file = File::new();
    let mut txn = file.pager.begin_write().unwrap();
    let tree = Tree::bulk_load(&mut txn, numbered([SQUARE; 3])).unwrap();
    assert_eq!(
        *txn.read(tree.root(), LEAF).unwrap(),
        patched(vec![0; txn.payload_size()], 0, &node(0, &[0, 1, 2]))
    );

    let tree = Tree::at(PageId::new(above(&mut txn, LEAF, &node(0, &[7; FEWEST]))));
    assert_eq!(tree.check(&txn).unwrap().len(), 3);
    assert_search(tree, &txn, &[Entry { rect: SQUARE, value: 7 }; 2 * FEWEST], SQUARE);
}

#[test]
fn a_cycle() {
    assert_refused("", |txn| {
        let root = txn.allocate().unwrap();
        let children = [root.get(), leaf(txn)];
        txn.write(root, BRANCH, &node(1, &children)).unwrap();
        root.get()
    });
}

#[test]
fn a_child_linked_many_times_at_every_level() {
    assert_refused("more than once", |txn| {
        (1..30).fold(leaf(txn), |child, level| put(txn, BRANCH, &node(level, &[child; 50])))
    });
}

#[test]
fn a_child_of_two_parents() {
    assert_refused("more than once", |txn| {
        let leaves: Vec<_> = (0..2 * FEWEST).map(|_| leaf(txn)).collect();
        let parents = [&leaves[..=FEWEST], &leaves[FEWEST..]]
            .map(|children| put(txn, BRANCH, &node(1, children)));
        put(txn, BRANCH, &node(2, &parents))
    });
}

#[test]
fn wrong_levels() {
    assert_refused("level 1", |txn| above(txn, BRANCH, &node(1, &[1; FEWEST])));
    assert_refused("level 1", |txn| put(txn, LEAF, &node(1, &[1, 1])));
    assert_refused("level 0", |txn| put(txn, BRANCH, &node(0, &[1, 1])));
    assert_refused("level 255", |txn| put(txn, BRANCH, &node(255, &[1, 1])));
}

#[test]
fn wrong_counts() {
    for count in [0, 51, u32::MAX] {
        let bytes = patched(node(0, &[7]), 4, &count.to_le_bytes());
        assert_refused(&format!("{count} entries"), |txn| above(txn, LEAF, &bytes));
    }
    assert_refused("1 entries", |txn| put(txn, BRANCH, &node(1, &[1])));
}

#[test]
fn wrong_rectangles() {
    for (column, bound) in [(0, f32::NAN), (3, f32::NAN), (2, 5.0)] {
        let bytes = patched(node(0, &[7; FEWEST]), 8 + 4 * FEWEST * column, &bound.to_le_bytes());
        assert_refused("rectangle", |txn| above(txn, LEAF, &bytes));
    }
}

#[test]
fn other_types_and_kinds() {
    assert_refused("3 dimensions", |txn| put(txn, LEAF, &patched(node(0, &[7]), 1, &[3])));
    assert_refused("another kind", |txn| above(txn, PageKind::new(12), &node(0, &[7; FEWEST])));
}

#[test]
fn links_to_no_page() {
    for missing in [0, 1_000, u32::MAX] {
        assert_refused("", |txn| put(txn, BRANCH, &node(1, &[1, missing])));
    }
}

#[test]
fn check_finds_thin_nodes_and_wrong_bounds() {
    let file = File::new();
    let mut txn = file.pager.begin_write().unwrap();
    let outgrown = patched(node(0, &[7; FEWEST]), 8, &(-1f32).to_le_bytes());
    let shrunk = patched(node(0, &[7; FEWEST]), 8, &0.5f32.to_le_bytes().repeat(FEWEST));
    for (bytes, reason) in
        [(node(0, &[7; FEWEST - 1]), "too few"), (outgrown, "bounds"), (shrunk, "bounds")]
    {
        let tree = Tree::at(PageId::new(above(&mut txn, LEAF, &bytes)));
        assert!(damage(tree.check(&txn).map(drop)).contains(reason));
    }
}

/// Whatever a few changed bytes do, every operation returns; and a tree that passes its check works in full.
#[test]
fn random_damage() {
    let mut rng = Rng::with_seed(1);
    let model = random_entries::<f64, u64, 3>(&mut rng, 400);
    let file = File::of(&model, Build::OneByOne);
    let mut refused = 0;
    for _ in 0..400 {
        let mut txn = file.pager.begin_write().unwrap();
        let mut tree = RTree::<f64, u64, 3>::at(txn.root());
        let pages = tree.check(&txn).unwrap();
        let reach = if rng.bool() { 2 } else { pages.len() };
        scribble(&mut txn, pages[rng.usize(..reach)], &mut rng);

        let sound = tree.check(&txn).is_ok();
        refused += usize::from(!sound);
        let mut outcomes = vec![
            drain(tree.search(&txn, everywhere())),
            drain(tree.nearest(&txn, |rect| Some(rect.distance(&model[0].rect)))),
            drain(tree.join(&txn, &tree, &txn, Rect::intersects)),
        ];
        outcomes.extend(model[..150].iter().map(|entry| tree.remove(&mut txn, entry).map(drop)));
        outcomes.extend(model[..60].iter().map(|entry| tree.insert(&mut txn, *entry)));
        outcomes.push(tree.free(&mut txn));
        assert!(!sound || outcomes.iter().all(Result::is_ok), "{outcomes:?}");
    }
    assert!((100..400).contains(&refused), "{refused}");
}

/// Changes a header byte, a coordinate's top bytes, or a value to a small page number.
fn scribble(txn: &mut WriteTxn, id: PageId, rng: &mut Rng) {
    let (kind, bytes) = txn.read_any(id).map(|page| (page.kind(), page.to_vec())).unwrap();
    let count = usize::from(bytes[4]);
    let bytes = match rng.u8(..3) {
        0 => patched(bytes, [0, 4][rng.usize(..2)], &[rng.u8(..20)]),
        1 => patched(
            bytes,
            8 + 8 * rng.usize(..6 * count) + 6,
            &[rng.u8(0xe0..), [0x7f, 0xff, 0x40][rng.usize(..3)]],
        ),
        _ => patched(bytes, 8 + 48 * count + 4 * rng.usize(..count), &[rng.u8(..40)]),
    };
    txn.write(id, kind, &bytes).unwrap();
}
