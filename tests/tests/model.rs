//! Every query equals the brute-force model, whatever has been done to the database.
//!
//! `SEST_SEEDS=500..2000` runs other seeds, or more.

use sest::Durability;
use sest_tests::{Dice, run_feed, run_script, seeds};

// These take longest, so two cores share them.
#[test]
fn random_histories_of_even_seeds_answer_as_the_model_does() {
    run_histories(0);
}

#[test]
fn random_histories_of_odd_seeds_answer_as_the_model_does() {
    run_histories(1);
}

fn run_histories(parity: u64) {
    for seed in seeds(0..48).filter(|seed| seed % 2 == parity) {
        println!("seed {seed}");
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.sest");
        run_script(&mut Dice::seeded(seed), 40, &path, |o| o.durability(Durability::Relaxed))
            .unwrap();
    }
}

#[test]
fn a_watcher_tells_what_the_model_has_settled() {
    let alerts = seeds(0..200).map(|seed| {
        println!("seed {seed}");
        let folder = tempfile::tempdir().unwrap();
        run_feed(&mut Dice::seeded(seed), &folder.path().join("feed.sest")).unwrap()
    });
    assert!(alerts.sum::<usize>() > 0);
}
