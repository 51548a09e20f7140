//! The B+tree against `BTreeMap`.

use std::collections::BTreeMap;
use std::iter::repeat_with;

use fastrand::Rng;
use sest_pager::{BTree, Error, Meter, ReadPages};

use crate::support::{assert_accounted, temp_pager};

fn random_key(rng: &mut Rng) -> Vec<u8> {
    let n = rng.u32(..600);
    let padding = [0, 0, 20, 200, BTree::MAX_KEY - 2][n as usize % 5];
    let key = [vec![b'k'; padding], (n as u16).to_be_bytes().to_vec()].concat();
    if n == 0 { Vec::new() } else { key }
}

#[test]
fn agrees_with_a_map_and_leaks_nothing() {
    for seed in 0..4 {
        let (_dir, pager) = temp_pager();
        let mut rng = Rng::with_seed(seed);
        let (mut tree, mut model) = (BTree::EMPTY, BTreeMap::new());
        for round in 0..30 {
            let mut txn = pager.begin_write().unwrap();
            for _ in 0..200 {
                let key = random_key(&mut rng);
                assert_eq!(tree.get(&txn, &key).unwrap().as_ref(), model.get(&key));
                if rng.u32(..24) < round {
                    assert_eq!(tree.remove(&mut txn, &key).unwrap(), model.remove(&key).is_some());
                } else {
                    let longest = [10, 400, 3000][rng.usize(..3)];
                    let len = rng.usize(..longest);
                    let value: Vec<u8> = repeat_with(|| rng.u8(..)).take(len).collect();
                    tree.insert(&mut txn, &key, &value).unwrap();
                    model.insert(key, value);
                }
            }
            txn.commit().unwrap();
            let (snapshot, from) = (pager.begin_read().unwrap(), random_key(&mut rng));
            let scanned = tree.scan(&snapshot, &from).map(Result::unwrap).map(|e| (e.key, e.value));
            assert!(scanned.eq(model.clone().split_off(&from)));
            assert_accounted(&snapshot, tree.check(&snapshot).unwrap());
        }
        let mut txn = pager.begin_write().unwrap();
        if seed % 2 == 0 {
            tree.free(&mut txn).unwrap();
        } else {
            model.keys().for_each(|key| assert!(tree.remove(&mut txn, key).unwrap()));
            assert_eq!(tree, BTree::EMPTY);
        }
        txn.commit().unwrap();
        assert_accounted(&pager.begin_read().unwrap(), []);
    }
}

fn pages_after(keys: impl Iterator<Item = u32>) -> usize {
    let (_dir, pager) = temp_pager();
    let (mut txn, mut tree) = (pager.begin_write().unwrap(), BTree::EMPTY);
    keys.for_each(|key| tree.insert(&mut txn, &key.to_be_bytes(), &[7; 12]).unwrap());
    tree.check(&txn).unwrap().len()
}

#[test]
fn ascending_keys_fill_pages_and_no_order_wastes_more_than_half() {
    // A cell takes 20 bytes, so 50 fill a leaf.
    assert_eq!(pages_after(0..10_000), 200 + 3 + 1);
    assert!(pages_after((0..10_000).rev()) < 420);
    assert!(pages_after((0..50).chain((50..10_000).rev())) < 420);
}

#[test]
fn a_lookup_and_a_short_scan_read_one_path() {
    let (_dir, pager) = temp_pager();
    let (mut txn, mut tree) = (pager.begin_write().unwrap(), BTree::EMPTY);
    (0..10_000u32).for_each(|key| tree.insert(&mut txn, &key.to_be_bytes(), &[7; 12]).unwrap());
    let (meter, key) = (Meter::new(&txn), 5010u32.to_be_bytes());
    assert!(tree.get(&meter, &key).unwrap().is_some());
    assert_eq!(tree.scan(&meter, &key).take(5).count(), 5);
    assert_eq!(meter.counts().reads(), 3 + 3);
}

#[test]
fn a_long_key_is_refused() {
    let (_dir, pager) = temp_pager();
    let (mut txn, mut tree) = (pager.begin_write().unwrap(), BTree::EMPTY);
    assert!(matches!(tree.insert(&mut txn, &[0; 256], &[0; 5000]), Err(Error::Invalid(_))));
    assert_eq!((tree, txn.page_count()), (BTree::EMPTY, 1));
}
