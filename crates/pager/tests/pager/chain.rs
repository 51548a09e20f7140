//! Chains against a `Vec`.

use std::iter::repeat_with;

use fastrand::Rng;
use sest_pager::{Chain, Meter};

use crate::support::{DATA, assert_accounted, temp_pager};

const CAPACITY: usize = 1006;

#[test]
fn agrees_with_a_vec_and_reads_only_the_pages_it_needs() {
    let (_dir, pager) = temp_pager();
    let mut rng = Rng::with_seed(0);
    let (mut chain, mut model, mut appends) = (Chain::EMPTY, Vec::new(), Vec::new());
    for _ in 0..150 {
        let to_page_end = CAPACITY - model.len() % CAPACITY;
        let len = [0, 1, to_page_end, to_page_end + 1, rng.usize(..300), rng.usize(..9000)]
            [rng.usize(..6)];
        let bytes: Vec<u8> = repeat_with(|| rng.u8(..)).take(len).collect();
        let (mut txn, before) = (pager.begin_write().unwrap(), chain);
        let at = chain.append(&mut txn, DATA, &bytes).unwrap();
        txn.commit().unwrap();
        appends.push((before, at, model.len()..model.len() + len));
        model.extend(bytes);

        let snapshot = pager.begin_read().unwrap();
        let (earlier, at, range) = rng.choice(&appends).unwrap().clone();
        assert_eq!(Chain::read_at(&snapshot, DATA, at, range.len()).unwrap(), model[range.clone()]);
        let meter = Meter::new(&snapshot);
        assert_eq!(chain.read_since(&meter, DATA, &earlier).unwrap(), model[range.start..]);
        let pages = model.len().div_ceil(CAPACITY);
        assert!(
            meter.counts().reads() as usize <= pages - range.start.saturating_sub(1) / CAPACITY
        );
        assert_eq!(chain.pages(&snapshot, DATA).unwrap().len(), pages);
    }
    let mut txn = pager.begin_write().unwrap();
    assert_eq!(Chain::from_bytes(chain.to_bytes()).read_all(&txn, DATA).unwrap(), model);
    chain.free(&mut txn, DATA).unwrap();
    txn.commit().unwrap();
    assert_accounted(&pager.begin_read().unwrap(), []);
}

#[test]
fn reading_since_another_chain_is_an_error() {
    let (_dir, pager) = temp_pager();
    let (mut txn, mut long, mut short) = (pager.begin_write().unwrap(), Chain::EMPTY, Chain::EMPTY);
    long.append(&mut txn, DATA, &[1; 50]).unwrap();
    short.append(&mut txn, DATA, &[2; 5]).unwrap();
    assert!(
        long.read_since(&txn, DATA, &short).is_err()
            && short.read_since(&txn, DATA, &long).is_err()
    );
}
