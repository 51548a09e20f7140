//! `check` finds what is wrong, all of it, and also behind right checksums.

use sest::{Database, Method, Options};
use sest_pager::sim::{SimDisk, repair_checksums};
use sest_pager::{PageId, PageKind, WriteTxn};
use sest_tests::{DB, Dice, PAGE, Sample, contents, disk_with, exercise, open, seeds};

use crate::support::{closed_samples, pages_in_use, planar};

fn problems(disk: &SimDisk) -> Vec<String> {
    open(disk).unwrap().check().unwrap().problems
}

#[test]
fn every_damaged_page_is_listed_and_no_other() {
    let dice = &mut Dice::seeded(0);
    for sample in closed_samples() {
        let used: Vec<_> = pages_in_use(&sample).iter().skip(1).map(|page| page.0).collect();
        let singles = used.iter().map(|&page| vec![page]);
        let several = (0..10).map(|_| used.iter().copied().filter(|_| dice.one_in(8)).collect());
        for damaged in singles.chain(several).chain([used.clone()]) {
            let mut file = sample.file.clone();
            damaged.iter().for_each(|page| file[page * PAGE + 40] ^= 1);
            let mut found = problems(&disk_with(&file, &[]));
            let mut expected: Vec<_> = damaged
                .iter()
                .map(|n| format!("page {n} is damaged: its checksum is wrong"))
                .collect();
            found.sort();
            expected.sort();
            assert_eq!(found, expected);
        }
    }
}

#[test]
fn a_handle_that_has_every_page_in_its_pool_still_checks_the_disk() {
    let sample = Sample::small(Method::ALL[0]).closed();
    for (page, kind) in pages_in_use(&sample) {
        let (disk, mut file) = (sample.disk(), sample.file.clone());
        let database = open(&disk).unwrap();
        assert_eq!(database.check().unwrap().problems, [""; 0]);
        file[page * PAGE + 40] ^= 1;
        disk.put(DB, &file);
        let found = database.check().map_or_else(|e| e.to_string(), |r| r.problems.concat());
        assert!(found.starts_with(&format!("page {page} is damaged")), "{kind}: {found}");
    }
}

#[test]
fn each_page_must_have_one_owner() {
    let after = |sample: &Sample, fault: &dyn Fn(&mut WriteTxn) -> PageId| {
        let disk = sample.disk();
        let pager = sest_pager::Options::new().vfs(disk.vfs()).open(DB).unwrap();
        let mut txn = pager.begin_write().unwrap();
        let page = fault(&mut txn);
        txn.commit().unwrap();
        (page, problems(&disk))
    };
    for sample in closed_samples() {
        let (page, found) = after(&sample, &|txn| {
            let page = txn.allocate().unwrap();
            txn.write(page, PageKind::OVERFLOW, &[]).map(|()| page).unwrap()
        });
        assert_eq!(found, [format!("page {page} belongs to nothing")]);

        let track = pages_in_use(&sample).into_iter().rfind(|page| page.1 == "track").unwrap();
        let page = PageId::new(track.0 as u32);
        let (_, found) = after(&sample, &|txn| txn.free(page).map(|()| page).unwrap());
        assert!(found[0].starts_with(&format!("page {page} belongs both to")), "{found:?}");
    }
}

/// A sealed fleet in which one report has this `x`.
fn fleet(method: Method, x: f64) -> Vec<u8> {
    let disk = SimDisk::new(0);
    let database = Options::new().page_size(PAGE as u32).vfs(disk.vfs()).create(DB).unwrap();
    let mut txn = database.begin_write().unwrap();
    let mut fleet = txn.create_collection("main", planar().with_method(method)).unwrap();
    for (object, time) in (0..5).flat_map(|object| (0..9).map(move |time| (object, time))) {
        let x = if (object, time) == (2, 4) { x } else { ((object * 7 + time * 5) % 16) as f64 };
        fleet.insert(&object.to_string(), time, (x, object as f64)).unwrap();
    }
    fleet.seal().unwrap();
    txn.commit().and_then(|()| Database::close(database)).unwrap();
    disk.get(DB).unwrap()
}

#[test]
fn tracks_and_region_logs_must_agree() {
    for &method in Method::ALL {
        let (ours, theirs) = (fleet(method, 6.0), fleet(method, 7.0));
        let sample = Sample { file: ours, wal: Vec::new(), models: Default::default() };
        let (page, _) = pages_in_use(&sample).into_iter().find(|page| page.1 == "track").unwrap();
        let (mut file, bytes) = (sample.file, page * PAGE..(page + 1) * PAGE);
        file[bytes.clone()].copy_from_slice(&theirs[bytes]);
        let disk = disk_with(&file, &[]);
        assert!(contents(&open(&disk).unwrap()).is_ok());
        assert!(matches!(&problems(&disk)[..], [problem] if problem.ends_with("disagree")));
    }
}

/// What the fuzzers do, without their guidance.
#[test]
fn lies_behind_right_checksums_are_found_or_harmless() {
    let samples: Vec<_> =
        Method::ALL.iter().map(|&method| Sample::small(method).closed()).collect();
    let used: Vec<_> = samples.iter().map(pages_in_use).collect();
    let (mut tried, mut found) = (0, 0);
    for seed in seeds(0..1000) {
        let (dice, which) = (&mut Dice::seeded(seed), seed as usize % samples.len());
        let (mut file, (page, kind)) = (samples[which].file.clone(), dice.pick(&used[which]));
        let bytes = &mut file[page * PAGE..][..if page == 0 { 64 } else { PAGE }];
        let at = dice.below(bytes.iter().rposition(|&byte| byte != 0).unwrap() + 1);
        let (old, any) = (bytes[at], dice.below(256) as u8);
        bytes[at] = dice.pick(&[0, 0xff, any, old ^ 1, old ^ 0x80, old.wrapping_sub(1)]);
        repair_checksums(&mut file, &mut []);
        let passed = std::panic::catch_unwind(|| exercise(&disk_with(&file, &[])));
        let passed =
            passed.unwrap_or_else(|_| panic!("seed {seed}: byte {at} of {kind} page {page}"));
        (tried, found) = (tried + 1, found + u32::from(!passed));
    }
    println!("lies: {tried}, {found} of them found");
    assert!(found > tried / 2);
}
