//! Random transactions, snapshots, checkpoints and reopenings on several handles, against a model.

use fastrand::Rng;
use sest_pager::{Durability, Error, Pager, Snapshot};

use crate::support::{Model, small, temp_path};

fn run(seed: u64) {
    let (dir, path) = temp_path();
    let mut rng = Rng::with_seed(seed);
    let open = |rng: &mut Rng, read_only| {
        let durability = if rng.u8(..4) == 0 { Durability::Full } else { Durability::Relaxed };
        let options = small().memory_map(rng.bool()).cache_bytes(1 << rng.u8(10..20));
        options.durability(durability).read_only(read_only).open(&path).unwrap()
    };
    let mut handles: Vec<Pager> = (0..3).map(|i| open(&mut rng, i == 2)).collect();
    let mut snapshots: Vec<(Snapshot, Model)> = Vec::new();
    let (mut model, mut writer) = (Model::default(), 0);
    for _ in 0..300 {
        match rng.u8(..40) {
            0..18 => {
                let (mut txn, mut next) = (handles[writer].begin_write().unwrap(), model.clone());
                let changes = if rng.u8(..6) == 0 { rng.usize(..120) } else { rng.usize(..6) };
                if rng.u8(..20) == 0 {
                    next.compact(&mut txn).unwrap();
                }
                next.change(&mut txn, &mut rng, changes).unwrap();
                next.compare(&txn).unwrap();
                model.verify(&handles[rng.usize(..3)].begin_read().unwrap());
                if rng.u8(..5) > 0 {
                    txn.commit().unwrap();
                    model = next;
                }
            }
            18..24 => {
                snapshots.push((handles[rng.usize(..3)].begin_read().unwrap(), model.clone()))
            }
            24..35 if !snapshots.is_empty() => {
                let (snapshot, then) = snapshots.swap_remove(rng.usize(..snapshots.len()));
                then.verify(&snapshot);
            }
            35 => match handles[writer].checkpoint() {
                Err(Error::Locked { .. }) => {
                    assert!(snapshots.iter().any(|s| s.1.commit < model.commit))
                }
                outcome => outcome.unwrap(),
            },
            36 | 37 => {
                let i = rng.usize(..3);
                handles.remove(i).close().unwrap();
                handles.insert(i, open(&mut rng, i == 2));
            }
            38 => writer = 1 - writer,
            _ => {}
        }
    }
    snapshots.into_iter().for_each(|(snapshot, then)| then.verify(&snapshot));
    drop(handles);
    assert_eq!(dir.path().read_dir().unwrap().count(), 1, "a closed database is one file");
    model.verify(&open(&mut rng, true).begin_read().unwrap());
}

#[test]
fn handles_agree_with_the_model() {
    (0..20).for_each(run);
}
