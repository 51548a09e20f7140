//! A backup is one commit, whole, whatever is being written meanwhile.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;
use std::{fs, thread};

use sest::{Database, Durability, Options};
use sest_tests::{DB, PAGE, Player, Story, contents, disk_with, inspect, open, seeds};

use crate::support::{closed_samples, samples};

#[test]
fn backups_taken_while_a_writer_works_are_each_one_commit() {
    let mut backups = 0;
    for seed in seeds(300..306) {
        let (story, folder) = (Story::seeded(seed, 30), tempfile::tempdir().unwrap());
        let (path, copy) = (folder.path().join("db"), folder.path().join("copy"));
        // A compaction waits for the backup that is under way.
        let patient = story.options.clone().lock_timeout(Duration::from_secs(60));
        let mut player = Player::new(&story, patient.durability(Durability::Relaxed), &path);
        player.play(0).unwrap();
        let (source, state) =
            (Options::new().read_only(true).open(&path).unwrap(), AtomicUsize::new(1));
        thread::scope(|scope| {
            let writer = scope.spawn(|| {
                while state.load(SeqCst) < story.acts.len() {
                    player.play(state.load(SeqCst)).unwrap();
                    state.fetch_add(1, SeqCst);
                }
            });
            loop {
                let (last, before) = (writer.is_finished(), state.load(SeqCst));
                source.backup(&copy).unwrap();
                let allowed = before..=state.load(SeqCst) + 1;
                story.verify(&Database::open(&copy).unwrap(), allowed).unwrap();
                fs::remove_file(&copy).unwrap();
                backups += 1;
                if last {
                    break;
                }
            }
        });
    }
    println!("{backups} backups");
}

#[test]
fn a_backup_has_the_wal_in_it_and_no_open_transaction() {
    for sample in samples() {
        let disk = sample.disk();
        let database = Options::new().cache_bytes(16 << 10).vfs(disk.vfs()).open(DB).unwrap();
        let mut txn = database.begin_write().unwrap();
        txn.collection("main").unwrap().expire(90).unwrap();
        database.backup("copy").unwrap();
        txn.commit().unwrap();
        disk.reboot();
        let copy = open(&disk_with(&disk.get("copy").unwrap(), &[])).unwrap();
        assert!(contents(&copy).unwrap() == sample.models);
        assert_eq!(copy.check().unwrap().problems, [""; 0]);
    }
}

#[test]
fn damage_stops_a_backup_exactly_when_check_finds_it() {
    let mut with_free_pages = 0;
    for sample in closed_samples() {
        let map = inspect(&sample.disk()).unwrap().map();
        with_free_pages += usize::from(map.iter().any(|page| page.kind == "free"));
        for page in map.iter().skip(1) {
            let mut file = sample.file.clone();
            file[page.page as usize * PAGE + 9] ^= 1;
            let disk = disk_with(&file, &[]);
            match open(&disk).unwrap().backup("copy") {
                Ok(()) => assert_eq!(page.kind, "free"),
                Err(error) => {
                    assert!(error.to_string().starts_with(&format!("page {} is", page.page)));
                    assert!(page.kind != "free" && disk.get("copy").is_none(), "{page:?}");
                }
            }
        }
    }
    assert!(with_free_pages >= 4, "{with_free_pages}");
}
