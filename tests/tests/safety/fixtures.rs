//! Files that earlier builds made still open, and give the same answers.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use sest::Method;
use sest_pager::inspect::RawFile;
use sest_pager::{PageId, ReadPages};
use sest_tests::{DB, Dice, Sample, contents, exercise, inspect, open};

const REMEDY: &str =
    "while the format is unreleased, `cargo run -p sest-tests --example fixtures` renews them";

/// The fixture of each method, with what it should hold.
fn fixtures() -> impl Iterator<Item = Sample> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/v1");
    Method::ALL.iter().map(move |&method| {
        let read = |end| fs::read(folder.join(format!("{method}.{end}"))).expect(REMEDY);
        Sample { file: read("sest"), wal: read("sest-wal"), ..Sample::fixture(method) }
    })
}

#[test]
fn the_fixtures_open_answer_and_take_changes() {
    println!("If this fails: {REMEDY}");
    for fixture in fixtures() {
        let database = open(&fixture.disk()).unwrap();
        assert!(contents(&database).unwrap() == fixture.models);
        (0..6).for_each(|seed| fixture.question(&database, &mut Dice::seeded(seed)).unwrap());
        assert!(exercise(&fixture.disk()));
    }
}

#[test]
fn the_fixtures_have_every_kind_of_page_and_an_unapplied_wal() {
    let (mut numbers, mut names) = (BTreeSet::new(), BTreeSet::new());
    for disk in fixtures().map(|fixture| fixture.disk()) {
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
