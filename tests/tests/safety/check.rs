//! `check` finds what is wrong, all of it, and also behind right checksums.

use std::ops::Range;

use sest::{Clock, Method, Motion, Options, Settings, Space};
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
    let sample = Sample::small(Method::FREE[0]).closed();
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

/// A few sealed reports, one of which has this `x`, and two in the head log.
fn fleet(settings: Settings, x: f64) -> Sample {
    let disk = SimDisk::new(0);
    let database = Options::new().page_size(PAGE as u32).vfs(disk.vfs()).create(DB).unwrap();
    let mut txn = database.begin_write().unwrap();
    let mut fleet = txn.create_collection("main", settings).unwrap();
    for (object, time) in (0..3).flat_map(|object| (0..4).map(move |time| (object, time))) {
        let x = if (object, time) == (1, 2) { x } else { ((object * 7 + time * 5) % 16) as f64 };
        fleet.insert(&object.to_string(), 3 * time, (x, object as f64)).unwrap();
    }
    fleet.seal().unwrap();
    fleet.insert("0", 25, (1.0, 2.0)).and_then(|()| fleet.insert("2", 4, (3.0, 4.0))).unwrap();
    txn.commit().and_then(|()| database.close()).unwrap();
    Sample { file: disk.get(DB).unwrap(), wal: Vec::new(), models: Default::default() }
}

#[test]
fn tracks_and_region_logs_must_agree() {
    for settings in Method::FREE.iter().map(|&method| planar().with_method(method)) {
        let (ours, theirs) = (fleet(settings, 6.0), fleet(settings, 7.0));
        let (page, _) = pages_in_use(&ours).into_iter().find(|page| page.1 == "track").unwrap();
        let (mut file, bytes) = (ours.file, page * PAGE..(page + 1) * PAGE);
        file[bytes.clone()].copy_from_slice(&theirs.file[bytes]);
        let disk = disk_with(&file, &[]);
        assert!(contents(&open(&disk).unwrap()).is_ok());
        assert!(matches!(&problems(&disk)[..], [problem] if problem.ends_with("disagree")));
    }
}

#[test]
fn a_collection_cannot_be_newer_than_its_file() {
    let mut file = fleet(planar(), 6.0).file;
    file[32..40].fill(0);
    repair_checksums(&mut file, &mut []);
    assert_eq!(
        problems(&disk_with(&file, &[])),
        ["main: it names a commit that came after its last"]
    );
}

#[test]
fn a_geographic_report_must_be_on_the_globe() {
    let globe = fleet(Settings::new(Space::Geographic, Clock::Ticks), 6.0);
    let (mut file, catalogue) = (fleet(planar(), 1500.0).file, PAGE..2 * PAGE);
    file[catalogue.clone()].copy_from_slice(&globe.file[catalogue]);
    let problem = "main: the object \"1\" has a report that is off the globe or inside out";
    assert!(problems(&disk_with(&file, &[])).contains(&problem.into()));
}

/// The offsets of a page up to its last byte that is not zero.
fn used_bytes(file: &[u8], page: usize) -> Range<usize> {
    let bytes = &file[page * PAGE..][..if page == 0 { 64 } else { PAGE }];
    page * PAGE..page * PAGE + bytes.iter().rposition(|&byte| byte != 0).unwrap() + 1
}

/// Counts what comes of changing single bytes and making the checksums right again.
#[derive(Default)]
struct Lies {
    found: usize,
    harmless: usize,
    harmful: Vec<String>,
}

impl Lies {
    fn tell(&mut self, file: &[u8], kind: &str, at: usize, byte: u8) {
        let mut file = file.to_vec();
        file[at] = byte;
        repair_checksums(&mut file, &mut []);
        match std::panic::catch_unwind(|| exercise(&disk_with(&file, &[]))) {
            Ok(false) => self.found += 1,
            Ok(true) => self.harmless += 1,
            Err(_) => {
                self.harmful.push(format!("{byte} at {} of {kind} page {}", at % PAGE, at / PAGE))
            }
        }
    }

    fn conclude(self) {
        println!("lies: {} found, {} harmless", self.found, self.harmless);
        assert_eq!(self.harmful, [""; 0]);
        assert!(self.found > self.harmless);
    }
}

/// Among these are a segment that disowns its last object, and a last run that ends too soon.
#[test]
fn any_byte_that_is_off_by_one_is_found_or_harmless() {
    let mut lies = Lies::default();
    for &method in Method::FREE {
        let settings = planar().with_method(method).with_motion(Motion::Linear).with_max_gap(6);
        let sample = fleet(settings, 6.0);
        for (page, kind) in pages_in_use(&sample) {
            for (at, step) in
                used_bytes(&sample.file, page).skip(4).flat_map(|at| [(at, 1), (at, -1)])
            {
                lies.tell(&sample.file, kind, at, sample.file[at].wrapping_add_signed(step));
            }
        }
    }
    lies.conclude();
}

/// What the fuzzers do, without their guidance.
#[test]
fn random_lies_behind_right_checksums_are_found_or_harmless() {
    let samples: Vec<_> =
        Method::FREE.iter().map(|&method| Sample::small(method).closed()).collect();
    let (used, mut lies): (Vec<_>, _) =
        (samples.iter().map(pages_in_use).collect(), Lies::default());
    for seed in seeds(0..600) {
        let (dice, which) = (&mut Dice::seeded(seed), seed as usize % samples.len());
        let (file, (page, kind)) = (&samples[which].file, dice.pick(&used[which]));
        let at = page * PAGE + dice.below(used_bytes(file, page).len());
        let (old, any) = (file[at], dice.below(256) as u8);
        lies.tell(
            file,
            kind,
            at,
            dice.pick(&[0, 0xff, any, old ^ 1, old ^ 0x80, old.wrapping_sub(1)]),
        );
    }
    lies.conclude();
}
