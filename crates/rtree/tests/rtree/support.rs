//! Files, random entries, and comparisons.

use std::array;

use fastrand::Rng;
use sest_pager::{Durability, Meter, Options, Pager, ReadPages, Snapshot, WriteTxn};
use sest_rtree::{Coord, Entry, Payload, RTree, Rect, Result};
use tempfile::TempDir;

pub trait TestCoord: Coord + From<f32> {}
impl<C: Coord + From<f32>> TestCoord for C {}

pub trait TestValue: Payload + From<u32> + std::ops::Not<Output = Self> {}
impl<V: Payload + From<u32> + std::ops::Not<Output = V>> TestValue for V {}

/// A file of 1 KiB pages whose root is one tree.
pub struct File {
    pub pager: Pager,
    dir: TempDir,
}

impl File {
    pub fn new() -> Self {
        Self::open(tempfile::tempdir().unwrap())
    }

    fn open(dir: TempDir) -> Self {
        let options = Options::new().page_size(1024).create(true).durability(Durability::Relaxed);
        Self { pager: options.open(dir.path().join("tree")).unwrap(), dir }
    }

    pub fn reopen(self) -> Self {
        self.pager.close().unwrap();
        Self::open(self.dir)
    }

    /// A file that was given those entries, and then closed and opened again.
    pub fn of<C: Coord, V: Payload, const D: usize>(
        entries: &[Entry<C, V, D>],
        build: Build,
    ) -> Self {
        let file = Self::new();
        file.change(|tree, txn| match build {
            Build::Bulk => *tree = RTree::bulk_load(txn, entries.to_vec()).unwrap(),
            Build::OneByOne => entries.iter().for_each(|entry| tree.insert(txn, *entry).unwrap()),
        });
        file.reopen()
    }

    /// Commits a change, and checks the tree and that no page has leaked.
    pub fn change<C: Coord, V: Payload, const D: usize>(
        &self,
        change: impl FnOnce(&mut RTree<C, V, D>, &mut WriteTxn),
    ) {
        let mut txn = self.pager.begin_write().unwrap();
        let mut tree = RTree::at(txn.root());
        change(&mut tree, &mut txn);
        txn.set_root(tree.root());
        txn.commit().unwrap();

        let snapshot = self.pager.begin_read().unwrap();
        let free = snapshot.free_pages().unwrap();
        let mut pages = [tree.check(&snapshot).unwrap(), free.list, free.free].concat();
        pages.sort();
        assert!(pages.iter().map(|page| page.get()).eq(1..snapshot.page_count()));
    }

    pub fn read<C: Coord, V: Payload, const D: usize>(&self) -> (RTree<C, V, D>, Snapshot) {
        let snapshot = self.pager.begin_read().unwrap();
        (RTree::at(snapshot.root()), snapshot)
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Build {
    Bulk,
    OneByOne,
}

pub const BUILDS: [Build; 2] = [Build::Bulk, Build::OneByOne];

pub fn rect<C: TestCoord, const D: usize>(sides: [(f32, f32); D]) -> Rect<C, D> {
    Rect { min: sides.map(|side| side.0.into()), max: sides.map(|side| side.1.into()) }
}

pub fn everywhere<C: TestCoord, const D: usize>() -> Rect<C, D> {
    rect([(f32::NEG_INFINITY, f32::INFINITY); D])
}

/// On a coarse grid, so that borders touch and rectangles repeat. Some are points, and a few reach infinity.
pub fn random_rect<C: TestCoord, const D: usize>(rng: &mut Rng, longest: u8) -> Rect<C, D> {
    let (range, longest) =
        (if rng.bool() { 100 } else { 10 }, if rng.u8(..4) == 0 { 0 } else { longest });
    rect(array::from_fn(|_| {
        let min = f32::from(rng.i8(-range..range));
        match rng.u16(..1000) {
            0 => (f32::NEG_INFINITY, min),
            1 => (min, f32::INFINITY),
            2 => (f32::NEG_INFINITY, f32::INFINITY),
            3 => (f32::INFINITY, f32::INFINITY),
            4 => (f32::MIN, f32::MAX),
            _ => (min, min + f32::from(rng.u8(..=longest))),
        }
    }))
}

/// Values repeat, and fill their type's top bits.
pub fn random_entries<C: TestCoord, V: TestValue, const D: usize>(
    rng: &mut Rng,
    count: usize,
) -> Vec<Entry<C, V, D>> {
    (0..count)
        .map(|_| Entry { rect: random_rect(rng, 6), value: !V::from(rng.u32(..50)) })
        .collect()
}

pub fn numbered<C: Coord, const D: usize>(
    rects: impl IntoIterator<Item = Rect<C, D>>,
) -> Vec<Entry<C, u32, D>> {
    rects.into_iter().zip(0..).map(|(rect, value)| Entry { rect, value }).collect()
}

/// Points spread evenly over the unit square.
pub fn uniform_points(rng: &mut Rng, count: usize) -> Vec<Entry<f32, u32, 2>> {
    numbered((0..count).map(|_| Rect::point([unit(rng), unit(rng)])))
}

pub fn unit(rng: &mut Rng) -> f32 {
    f32::from(rng.u16(..)) / 65_536.0
}

/// An entry's bits, which can be sorted.
pub fn key<C: Coord, V: Payload, const D: usize>(entry: &Entry<C, V, D>) -> (u64, [[u64; D]; 2]) {
    (
        entry.value.into(),
        [entry.rect.min, entry.rect.max].map(|corner| corner.map(|c| c.into().to_bits())),
    )
}

pub fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}

pub fn assert_search<C: Coord, V: Payload, const D: usize>(
    tree: RTree<C, V, D>,
    pages: &dyn ReadPages,
    model: &[Entry<C, V, D>],
    window: Rect<C, D>,
) {
    let touches = |rect: Rect<C, D>| {
        (0..D).all(|a| rect.min[a] <= window.max[a] && rect.max[a] >= window.min[a])
    };
    let expected = sorted(model.iter().filter(|entry| touches(entry.rect)).map(key));
    assert_eq!(
        sorted(tree.search(pages, window).map(|entry| key(&entry.unwrap()))),
        expected,
        "in {window:?}"
    );
}

/// The pages that something reads.
pub fn reads(snapshot: &Snapshot, query: impl FnOnce(&dyn ReadPages)) -> u64 {
    let meter = Meter::new(snapshot);
    query(&meter);
    meter.counts().reads()
}

pub fn mean_search_reads<const D: usize>(file: &File, windows: &[Rect<f32, D>]) -> f64 {
    let (tree, snapshot) = file.read::<f32, u32, D>();
    let total = reads(&snapshot, |pages| {
        windows.iter().for_each(|window| drain(tree.search(pages, *window)).unwrap())
    });
    total as f64 / windows.len() as f64
}

/// Runs a query to its end, and checks that nothing follows an error.
pub fn drain<T>(mut answers: impl Iterator<Item = Result<T>>) -> Result<()> {
    let outcome = answers.try_for_each(|answer| answer.map(drop));
    assert!(answers.next().is_none());
    outcome
}
