//! Files that earlier releases made still open, and give the same answers.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use sest::{Direction, Options, Region};
use sest_pager::inspect::RawFile;
use sest_pager::sim::SimDisk;
use sest_pager::{FORMAT_VERSION, PageId, ReadPages};
use sest_tests::{DB, Dice, Sample, WAL, contents, exercise, inspect, open};

/// The fixtures of a format version, with what they should hold.
fn fixtures(version: u32) -> impl Iterator<Item = Sample> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/v{version}"));
    Sample::fixtures(version).into_iter().map(move |(name, sample)| {
        let read = |end| fs::read(folder.join(format!("{name}.{end}"))).unwrap();
        Sample { file: read("sest"), wal: read("sest-wal"), ..sample }
    })
}

#[test]
fn the_fixtures_open_answer_and_take_changes() {
    for fixture in (1..=FORMAT_VERSION).flat_map(fixtures) {
        let database = open(&fixture.disk()).unwrap();
        assert!(contents(&database).unwrap() == fixture.models);
        (0..6).for_each(|seed| fixture.question(&database, &mut Dice::seeded(seed)).unwrap());
        assert!(exercise(&fixture.disk()));
    }
}

#[test]
fn format_2_keeps_metadata_and_directions() {
    let fixture = fixtures(2).last().unwrap();
    assert_eq!(version(&fixture.disk()), 2);
    let cars = open(&fixture.disk()).unwrap().begin_read().unwrap().collection("main").unwrap();
    let roads = cars.roads(&Region::everywhere(), ..).unwrap().map(Result::unwrap);
    let one_way = roads.map(|it| (it.road, it.direction)).filter(|it| it.1 != Direction::Both);
    assert_eq!(Vec::from_iter(one_way), [("3", Direction::Forward), ("4", Direction::Backward)]);
    assert_eq!(cars.metadata("source"), Some("a recipe"));
}

#[test]
fn the_fixtures_have_every_kind_of_page_and_an_unapplied_wal() {
    (1..=FORMAT_VERSION).for_each(has_every_kind_of_page);
}

fn has_every_kind_of_page(version: u32) {
    let (mut numbers, mut names) = (BTreeSet::new(), BTreeSet::new());
    for disk in fixtures(version).map(|fixture| fixture.disk()) {
        let file = RawFile::open_in(disk.vfs(), DB).unwrap();
        assert!(file.commit_number() > file.header().commit + 1);
        let kind = |page| file.raw_page(PageId::new(page)).unwrap().kind.get();
        numbers.extend((0..file.page_count()).map(kind));
        names.extend(inspect(&disk).unwrap().map().iter().map(|page| page.kind));
    }
    // The pager, the R-tree and the engine each number their kinds without gaps.
    let kinds = (0..=5).chain(8..=9).chain(12..=22.max(*numbers.last().unwrap()));
    assert_eq!(numbers, kinds.collect(), "{names:?}");
    assert!(names.contains("free") && !names.contains("unknown"), "{names:?}");
    let is_plain =
        |name: &str| name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    assert!(names.iter().all(|name| is_plain(name)), "{names:?}");
}

fn version(disk: &SimDisk) -> u32 {
    RawFile::open_in(disk.vfs(), DB).unwrap().header().version
}

#[test]
fn reading_changes_no_byte_and_only_writing_changes_the_version() {
    for fixture in fixtures(1) {
        let disk = fixture.disk();
        let database = Options::new().vfs(disk.vfs()).read_only(true).open(DB).unwrap();
        assert!(contents(&database).unwrap() == fixture.models);
        assert_eq!(database.check().unwrap().problems, [""; 0]);
        database.close().unwrap();
        assert!(disk.get(DB).unwrap() == fixture.file && disk.get(WAL).unwrap() == fixture.wal);

        let database = open(&disk).unwrap();
        drop(database.begin_write().unwrap());
        database.backup("copy").unwrap();
        database.close().unwrap();
        assert_eq!(RawFile::open_in(disk.vfs(), "copy").unwrap().header().version, 1);
        assert_eq!(version(&disk), 1);
    }
}

/// Seals the old head log beside the old segments, moves the ids into a tree, and then rewrites all.
fn upgrade(disk: &SimDisk) -> sest::Result<()> {
    let database = Options::new().vfs(disk.vfs()).head_reports(8).open(DB)?;
    let mut txn = database.begin_write()?;
    txn.collection("main")?.remove("newcomer", 200)?;
    txn.commit()?;
    database.compact()?;
    database.close()
}

#[test]
fn a_power_cut_at_any_step_of_the_upgrade_leaves_a_whole_file() {
    let mut seen = BTreeSet::new();
    for fixture in fixtures(1).flat_map(|fixture| [fixture.clone(), fixture.closed()]) {
        let disk = fixture.disk();
        let (outcome, moments) = disk.moments_of(|| upgrade(&disk));
        outcome.unwrap();
        let upgraded = contents(&open(&disk).unwrap()).unwrap();
        assert_eq!(upgraded["main"].len(), fixture.models["main"].len() + 1);
        for (seed, moment) in (0..).zip(&moments) {
            let disk = moment.fork(seed);
            disk.reboot();
            let (version, database) = (version(&disk), open(&disk).unwrap());
            let found = contents(&database).unwrap();
            assert!(found == fixture.models || found == upgraded && version == FORMAT_VERSION);
            assert_eq!(database.check().unwrap().problems, [""; 0]);
            seen.insert((version, found == upgraded));
        }
    }
    assert_eq!(Vec::from_iter(seen), [(1, false), (2, false), (2, true)]);
}
