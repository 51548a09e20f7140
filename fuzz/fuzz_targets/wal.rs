//! Any bytes as the WAL of a sound database. What recovery finds, a checkpoint must keep.
//!
//! An input is the sample's number (1 byte), whether to repair the checksums (1), and the WAL.

#![no_main]

use std::sync::LazyLock;

use sest::Database;
use sest_fuzz::{plant, samples};
use sest_pager::sim::repair_checksums;
use sest_tests::{Sample, WAL, contents, disk_with, inspect, open};

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| samples(Sample::small));

fn seeds() -> impl Iterator<Item = Vec<u8>> {
    let numbered = (0..).zip(&*SAMPLES);
    numbered.flat_map(|(n, sample)| [0, 1].map(|repair| [&[n, repair][..], &sample.wal].concat()))
}

libfuzzer_sys::fuzz_target!(init: plant("wal", seeds()), |input: &[u8]| {
    let [sample, repair, wal @ ..] = input else { return };
    let sample = &SAMPLES[usize::from(*sample) % SAMPLES.len()];
    let (mut file, mut wal) = (sample.file.clone(), wal.to_vec());
    if repair % 2 == 1 {
        repair_checksums(&mut file, &mut wal);
    }
    let disk = disk_with(&file, &wal);
    drop(inspect(&disk).map(|inspector| (inspector.header(), inspector.wal())));
    let Ok(database) = open(&disk) else { return };
    let read = |database: &Database| contents(database).map_err(drop);
    let recovered = read(&database);
    database.begin_write().and_then(|txn| txn.commit()).expect("a recovered database takes commits");
    database.close().expect("a recovered database closes");
    assert_eq!(disk.get(WAL), None);
    disk.reboot();
    assert!(read(&open(&disk).expect("a closed database opens")) == recovered);
});
