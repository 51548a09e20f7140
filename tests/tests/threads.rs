//! That the number of threads changes no file, no answer and no page count.

use std::fmt::Debug;
use std::path::Path;

use sest::{Clock, Durability, Motion, Options, Region, Result, Rows, Settings, Space};
use sest_workload::Fleet;

/// Enough pages for every query here to start threads.
fn load(options: &Options, path: &Path, motion: Motion) -> Vec<u8> {
    let db = options.create(path).unwrap();
    let mut txn = db.begin_write().unwrap();
    for (name, fleet) in
        [("vans", Fleet::new().objects(700)), ("cabs", Fleet::new().seed(2).objects(60))]
    {
        let settings = Settings::new(Space::Geographic, Clock::Utc).with_motion(motion);
        let mut collection = txn.create_collection(name, settings).unwrap();
        for report in fleet.reports_each(100).reports() {
            collection
                .insert(&report.object.to_string(), report.time, (report.x, report.y))
                .unwrap();
        }
        collection.seal().unwrap();
    }
    txn.commit().unwrap();
    db.close().unwrap();
    // The header has a random id.
    std::fs::read(path).unwrap().split_off(1024)
}

fn rows<T: Debug>(rows: Result<Rows<'_, T>>) -> (Vec<String>, u64) {
    let mut rows = rows.unwrap();
    let texts: Vec<_> = rows.by_ref().map(|row| format!("{:?}", row.unwrap())).collect();
    assert!(texts.len() > 4);
    (texts, rows.stats().pages_read())
}

fn answers(options: &Options, path: &Path) -> Vec<(Vec<String>, u64)> {
    let txn = options.open(path).unwrap().begin_read().unwrap();
    let [vans, cabs] = ["vans", "cabs"].map(|name| txn.collection(name).unwrap());
    let (all, extent) = (Region::everywhere(), vans.summary().unwrap().extent.unwrap());
    let west =
        Region::bbox(extent.xmin, extent.ymin, extent.xmin.midpoint(extent.xmax), extent.ymax);
    vec![
        rows(vans.join(200.0, &all, ..)),
        rows(vans.join_with(&cabs, 300.0, &west, ..)),
        rows(vans.pairs(5, ..)),
        rows(vans.pairs(100, ..)),
        rows(cabs.pairs_with(&vans, 20, ..)),
        rows(vans.interval(&west, ..)),
    ]
}

#[test]
fn threads_change_no_file_no_answer_and_no_page_count() {
    let folder = tempfile::tempdir().unwrap();
    let options =
        |threads| Options::new().page_size(1024).durability(Durability::Relaxed).threads(threads);
    for motion in [Motion::Step, Motion::Linear] {
        let [one, many] = [1, 5].map(|threads| folder.path().join(format!("{motion}-{threads}")));
        assert!(load(&options(1), &one, motion) == load(&options(5), &many, motion));
        let expected = answers(&options(1), &one);
        assert!(expected[5].1 > 150, "the interval is too short to start threads");
        assert!(answers(&options(5), &one) == expected);

        // With little memory the join takes several passes, in which threads keep different pairs.
        let vans = options(5).segment_reports(400).open(&one).unwrap().begin_read().unwrap();
        let (passes, pages) =
            rows(vans.collection("vans").unwrap().join(200.0, &Region::everywhere(), ..));
        assert!(passes == expected[0].0 && pages > expected[0].1);
    }
}

/// With a second thread, large merges are prepared ahead of the commits that make them.
#[test]
fn a_live_feed_merges_between_seals_and_gives_one_file_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let reports: Vec<_> = Fleet::new().objects(200).reports_each(300).reports().collect();
    let feed = |threads| {
        let path = folder.path().join(format!("{threads}"));
        let options = Options::new().durability(Durability::Relaxed).head_reports(4000);
        let (db, mut before, mut merges) = (options.threads(threads).create(&path).unwrap(), 0, 0);
        for batch in reports.chunks(100) {
            let mut txn = db.begin_write().unwrap();
            let mut vans = txn
                .create_collection("vans", Settings::new(Space::Geographic, Clock::Utc))
                .unwrap();
            batch
                .iter()
                .for_each(|it| vans.insert(&it.object.to_string(), it.time, (it.x, it.y)).unwrap());
            txn.commit().unwrap();
            let summary = db.begin_read().unwrap().collection("vans").unwrap().summary().unwrap();
            if summary.segments < std::mem::replace(&mut before, summary.segments) {
                assert!(summary.unsealed > 1000, "a commit has both sealed and merged");
                merges += 1;
            }
        }
        assert!(merges >= 5 && db.check().unwrap().problems.is_empty(), "{merges}");
        db.close().unwrap();
        std::fs::read(path).unwrap().split_off(1024)
    };
    assert!(feed(1) == feed(2));
}

#[test]
fn threads_find_the_same_damage_in_the_same_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    load(&Options::new().page_size(1024), &path, Motion::Step);
    let check = |threads| Options::new().threads(threads).open(&path).unwrap().check().unwrap();
    let sound = check(5);
    assert!(sound.pages > 512 && sound.problems.is_empty() && sound.reports == 76_000, "{sound:?}");

    let mut bytes = std::fs::read(&path).unwrap();
    bytes.chunks_mut(1024).skip(50).step_by(61).for_each(|page| page[100] ^= 1);
    std::fs::write(&path, bytes).unwrap();
    let damaged = check(1);
    assert!(damaged.problems.len() > 5);
    assert_eq!(check(5), damaged);
}
