//! Any bytes as one page of a sound database that has every kind of page: each decoder, through
//! the dump and through the queries.
//!
//! An input is the sample's number (1 byte), the page's (2), and the page without its last zeros.

#![no_main]

use std::sync::LazyLock;

use sest_fuzz::{plant, samples};
use sest_pager::sim::repair_checksums;
use sest_tests::{PAGE, Sample, ask_everything, disk_with, inspect, open};

static SAMPLES: LazyLock<Vec<Sample>> =
    LazyLock::new(|| samples(Sample::full).into_iter().map(Sample::closed).collect());

/// The first and the last page of each kind in each part of each sample.
fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (number, sample) in (0..).zip(&*SAMPLES) {
        let mut map = inspect(&sample.disk()).unwrap().map();
        map.sort_by_key(|page| (page.kind, page.owner.clone()));
        for alike in map.chunk_by(|a, b| (a.kind, &a.owner) == (b.kind, &b.owner)) {
            for page in [alike[0].page, alike[alike.len() - 1].page] {
                let bytes = &sample.file[page as usize * PAGE..][..PAGE];
                let used = bytes.iter().rposition(|&byte| byte != 0).unwrap() + 1;
                seeds.push([&[number][..], &(page as u16).to_le_bytes(), &bytes[..used]].concat());
            }
        }
    }
    seeds
}

libfuzzer_sys::fuzz_target!(init: plant("page", seeds()), |input: &[u8]| {
    let [sample, low, high, bytes @ ..] = input else { return };
    let mut file = SAMPLES[usize::from(*sample) % SAMPLES.len()].file.clone();
    let page = usize::from(u16::from_le_bytes([*low, *high])) % (file.len() / PAGE);
    let padded = bytes.iter().chain(std::iter::repeat(&0));
    file[page * PAGE..][..PAGE].iter_mut().zip(padded).for_each(|(old, new)| *old = *new);
    repair_checksums(&mut file, &mut []);
    let disk = disk_with(&file, &[]);
    drop(inspect(&disk).and_then(|inspector| inspector.page(page as u32)));
    drop(open(&disk).and_then(|database| ask_everything(&database)));
});
