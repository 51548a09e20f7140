//! Any bytes as a database file: dumped, salvaged, checked, queried, changed and compacted.

#![no_main]

use sest_fuzz::{plant, samples};
use sest_pager::sim::repair_checksums;
use sest_tests::{Sample, disk_with, exercise};

fn seeds() -> impl Iterator<Item = Vec<u8>> {
    samples(Sample::small).into_iter().map(|sample| sample.closed().file)
}

libfuzzer_sys::fuzz_target!(init: plant("file", seeds()), |bytes: &[u8]| {
    let mut file = bytes.to_vec();
    repair_checksums(&mut file, &mut []);
    exercise(&disk_with(&file, &[]));
});
