//! R-tree operations against a list, ending in a check that no page has leaked.

#![no_main]

use std::array;

use sest_fuzz::plant_choices;
use sest_pager::sim::SimDisk;
use sest_pager::{Options, Pager, ReadPages, WriteTxn};
use sest_rtree::{Entry, RTree, Rect, Result};
use sest_tests::Dice;

libfuzzer_sys::fuzz_target!(init: plant_choices("rtree", 4096), |choices: &[u8]| {
    let dice = &mut Dice::from_bytes(choices.to_vec());
    let pager = Options::new().create(true).page_size(1024).vfs(SimDisk::new(0).vfs()).open("db");
    let play = if dice.one_in(2) { play::<3> } else { play::<2> };
    play(&pager.unwrap(), dice).unwrap();
});

/// A tree, and the entries that it should hold.
#[derive(Clone, Default)]
struct Trial<const D: usize> {
    tree: RTree<f64, u64, D>,
    model: Vec<Entry<f64, u64, D>>,
}

fn play<const D: usize>(pager: &Pager, dice: &mut Dice) -> Result<()> {
    let mut committed = Trial::<D>::default();
    while !dice.is_spent() {
        let (mut txn, mut trial) = (pager.begin_write()?, committed.clone());
        for _ in 0..=dice.below(8) {
            trial.change(&mut txn, dice)?;
        }
        trial.question(&txn, dice)?;
        if !dice.one_in(8) {
            txn.commit()?;
            committed = trial;
        }
    }
    let snapshot = pager.begin_read()?;
    let free = snapshot.free_pages()?;
    let pages = [committed.tree.check(&snapshot)?, free.list, free.free].concat();
    assert!(sorted(pages.iter().map(|page| page.get())).into_iter().eq(1..snapshot.page_count()));
    committed.question(&snapshot, dice)
}

impl<const D: usize> Trial<D> {
    fn change(&mut self, txn: &mut WriteTxn, dice: &mut Dice) -> Result<()> {
        let (kind, count) = (dice.below(8), dice.pick(&[1, 4, 30]));
        if kind == 7 {
            self.tree.free(txn)?;
            self.tree = RTree::bulk_load(txn, self.model.clone())?;
            return Ok(());
        }
        for _ in 0..count {
            let held = (kind > 4 && !self.model.is_empty()).then(|| dice.pick(&self.model));
            let entry =
                held.unwrap_or_else(|| Entry { rect: rect(dice), value: dice.below(4) as u64 });
            if kind < 4 {
                self.tree.insert(txn, entry)?;
                self.model.push(entry);
            } else {
                let place = self.model.iter().position(|other| *other == entry);
                let removed = place.map(|place| self.model.swap_remove(place));
                assert_eq!(self.tree.remove(txn, &entry)?, removed.is_some());
            }
        }
        Ok(())
    }

    fn question(&self, pages: &dyn ReadPages, dice: &mut Dice) -> Result<()> {
        let (Self { tree, model }, window) = (self, rect::<D>(dice));
        tree.check(pages)?;
        let found = tree.search(pages, window).collect::<Result<Vec<_>>>()?;
        let inside: Vec<_> = model.iter().filter(|entry| touch(&entry.rect, &window)).collect();
        assert_eq!(sorted(found.iter().map(key)), sorted(inside.iter().copied().map(key)));

        let nearest = tree.nearest(pages, |rect| Some(rect.distance(&window)));
        let nearest = nearest.map(|found| Ok(found?.0.to_bits())).collect::<Result<Vec<_>>>()?;
        assert_eq!(
            nearest,
            sorted(model.iter().map(|entry| entry.rect.distance(&window).to_bits()))
        );

        let near = |a: &Rect<f64, D>, b: &Rect<f64, D>| touch(a, &window) && touch(a, b);
        let pairs =
            tree.join(pages, tree, pages, near).try_fold(0, |n, pair| pair.map(|_| n + 1))?;
        let partners = |a: &Rect<f64, D>| model.iter().filter(|b| touch(a, &b.rect)).count();
        assert_eq!(pairs, inside.iter().map(|entry| partners(&entry.rect)).sum::<usize>());
        Ok(())
    }
}

/// On a coarse grid, so that borders touch and rectangles repeat; some are enormous.
fn rect<const D: usize>(dice: &mut Dice) -> Rect<f64, D> {
    let sides: [_; D] = array::from_fn(|_| match (dice.within(-128, 127) as f64, dice.below(64)) {
        (at, 60) => (f64::NEG_INFINITY, at),
        (at, 61) => (at * 1e305, f64::INFINITY),
        (_, 62) => (f64::MIN, f64::MAX),
        (at, 63) => (at * 5e-324, at * 5e-324),
        (at, length) => (at, at + (length % 12) as f64),
    });
    Rect { min: sides.map(|side| side.0), max: sides.map(|side| side.1) }
}

fn touch<const D: usize>(a: &Rect<f64, D>, b: &Rect<f64, D>) -> bool {
    (0..D).all(|axis| a.min[axis] <= b.max[axis] && b.min[axis] <= a.max[axis])
}

fn key<const D: usize>(entry: &Entry<f64, u64, D>) -> (u64, [[u64; D]; 2]) {
    (entry.value, [entry.rect.min, entry.rect.max].map(|corner| corner.map(f64::to_bits)))
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}
