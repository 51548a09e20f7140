//! Salvage saves all that is readable, invents nothing, and says what it lost.

use std::collections::BTreeMap;
use std::fs;

use sest::{Database, Method, Options};
use sest_pager::sim::SimDisk;
use sest_tests::{
    DB, Dice, Model, PAGE, Player, Sample, Story, contents, disk_with, inspect, open, rescue, seeds,
};

use crate::support::{closed_samples, pages_in_use, planar, samples};

/// How many reports a sample has in its WAL and the head log of `main`.
const UNSEALED: u64 = 125;

type Models = BTreeMap<String, Model>;

/// How what was saved differs from the truth, in reports and removals.
#[derive(Debug, Default, PartialEq)]
struct Difference {
    missing: u64,
    /// Those of the missing that are not removals.
    missing_reports: usize,
    /// Without their attributes.
    bare: u64,
    /// Deleted or replaced ones, or ones under another's id.
    untrue: u64,
    /// Under a stand-in for their id, or their road's.
    nameless: u64,
}

fn difference(truth: &Models, saved: &Models) -> Difference {
    let mut found =
        Difference { missing: truth.values().map(Model::len).sum(), ..Default::default() };
    let reports = |models: &Models| {
        let entries = models.values().flat_map(|model| model.objects.values().flatten());
        entries.filter(|(_, entry)| entry.shape.is_some()).count()
    };
    found.missing_reports = reports(truth).saturating_sub(reports(saved));
    for (name, model) in saved {
        // A collection that has lost its name is known by its settings, or else by its size.
        let likeness = |other: &&Model| (other.settings == model.settings, other.len());
        let truth = truth.get(name).or_else(|| truth.values().max_by_key(likeness)).unwrap();
        for (id, entries) in &model.objects {
            for (time, entry) in entries {
                let original = truth.objects.get(id).and_then(|entries| entries.get(time));
                let on_lost_road = model.on_roads()
                    && entry.shape.is_some_and(|place| place.xmin > f64::from(u32::MAX));
                match original.filter(|original| original.shape == entry.shape) {
                    Some(original) if original == entry => {}
                    Some(original) if renamed(&entry.attributes, &original.attributes) => {}
                    Some(_) if entry.attributes.is_empty() => found.bare += 1,
                    _ if id.starts_with("lost-") || on_lost_road => found.nameless += 1,
                    _ => {
                        found.untrue += 1;
                        continue;
                    }
                }
                found.missing = found.missing.saturating_sub(1);
            }
        }
    }
    found
}

/// Whether these are the same values, some under a stand-in for the name of their column.
fn renamed<V: PartialEq>(saved: &BTreeMap<String, V>, truth: &BTreeMap<String, V>) -> bool {
    let is_true = |(name, value): (&String, &V)| match name.starts_with("lost-") {
        true => truth.values().any(|other| other == value),
        false => truth.get(name) == Some(value),
    };
    saved.len() == truth.len() && saved.iter().all(is_true)
}

/// Salvages, and checks that each kind of difference is owned up to.
fn account(truth: &Models, disk: &SimDisk) -> (Difference, String) {
    let (salvaged, saved) = rescue(disk).unwrap();
    let (found, told) = (difference(truth, &saved), salvaged.losses.join("\n"));
    let says = |words: &[&str]| words.iter().any(|words| told.contains(words));
    let owned_up = [
        (found.missing, says(&["removals are lost", "may be missing", "may have the id"])),
        (found.bare, says(&["attributes"])),
        (found.untrue, says(&["may be back", "may have the id"])),
        (found.nameless, says(&["the ids of"])),
    ];
    assert!(owned_up.iter().all(|&(count, told)| count == 0 || told), "{found:?}:\n{told}");
    assert!(saved == *truth || !told.is_empty());
    (found, told)
}

fn wiped(file: &[u8], pages: impl IntoIterator<Item = usize>) -> SimDisk {
    let mut file = file.to_vec();
    pages.into_iter().for_each(|page| file[page * PAGE..][..PAGE].fill(0x55));
    disk_with(&file, &[])
}

fn holds_ids(sample: &Sample, page: usize) -> bool {
    inspect(&sample.disk()).unwrap().map()[page].owner.ends_with(": ids")
}

#[test]
fn a_sound_file_is_copied_whole() {
    for sample in samples().chain(closed_samples()) {
        let (salvaged, saved) = rescue(&sample.disk()).unwrap();
        assert!(saved == sample.models && salvaged.losses.is_empty(), "{salvaged:?}");
    }
}

#[test]
fn one_lost_page_costs_what_was_on_it() {
    for sample in closed_samples() {
        let mut worst = BTreeMap::<_, u64>::new();
        for (page, kind) in pages_in_use(&sample) {
            let (found, told) = account(&sample.models, &wiped(&sample.file, [page]));
            assert!(told.contains(&format!("page {page} is damaged")), "{told}");
            let Difference { missing, missing_reports, bare, untrue, nameless } = found;
            let as_expected = match kind {
                // Only removals are kept nowhere else.
                "track" => missing_reports == 0 && untrue + nameless == 0,
                "attributes" => missing + untrue + nameless == 0,
                "btree_leaf" | "overflow" if holds_ids(&sample, page) => {
                    bare == 0 && missing == untrue
                }
                "dictionary" => bare == 0 && missing == untrue,
                "head_log" => missing <= 100 && untrue <= 1 && bare + nameless == 0,
                "hidden_spans" | "btree_leaf" | "overflow" => missing + bare + nameless == 0,
                _ => found == Difference::default(),
            };
            assert!(as_expected, "{kind} page {page}: {found:?}\n{told}");
            let most = worst.entry(kind).or_default();
            *most = missing.max(*most);
        }
        let total: u64 = sample.models.values().map(Model::len).sum();
        println!("of {total} reports and removals, one page loses at most {worst:?}");
    }
}

#[test]
fn a_truncated_file_gives_more_the_more_is_left() {
    for sample in closed_samples() {
        let lens = (1..=8).map(|eighths| sample.file.len() * eighths / 8 - 1);
        let missing = |len| account(&sample.models, &disk_with(&sample.file[..len], &[])).0.missing;
        let missing: Vec<_> = lens.map(missing).collect();
        assert!(missing.is_sorted_by(|a, b| a >= b) && missing[7] < missing[0] / 4, "{missing:?}");
    }
}

#[test]
fn a_compacted_file_that_has_lost_its_end_keeps_its_ids() {
    for sample in closed_samples() {
        let disk = sample.disk();
        open(&disk).unwrap().compact().unwrap();
        let file = disk.get(DB).unwrap();
        let (found, _) = account(&sample.models, &disk_with(&file[..file.len() / 2], &[]));
        assert!(found.nameless == 0 && found.missing < sample.models["main"].len(), "{found:?}");
    }
}

#[test]
fn tracks_are_saved_when_all_that_leads_to_them_is_lost() {
    for sample in closed_samples() {
        let others = pages_in_use(&sample).into_iter().filter(|page| page.1 != "track");
        let (salvaged, _) = rescue(&wiped(&sample.file, others.map(|page| page.0))).unwrap();
        assert!(salvaged.reports + UNSEALED >= sample.models["main"].len(), "{salvaged:?}");
        assert!(salvaged.losses.concat().contains("lost its name and settings"));
    }
}

#[test]
fn any_history_with_any_pages_lost() {
    let mut trials = 0;
    for seed in seeds(200..240) {
        let (story, disk, dice) =
            (Story::seeded(seed, 12), SimDisk::new(0), &mut Dice::seeded(seed));
        let mut player = Player::new(&story, story.options.clone().vfs(disk.vfs()), DB);
        (0..story.acts.len()).for_each(|state| player.play(state).unwrap());
        let (truth, file) =
            (Models::from([("main".into(), story.end().clone())]), disk.get(DB).unwrap());
        assert_eq!(account(&truth, &disk), Default::default(), "seed {seed}");
        let pages = file.len() / PAGE;
        for count in
            [1, 1, 2, 3, pages / 4, pages / 2].into_iter().filter(|&count| count < pages - 1)
        {
            let lost: Vec<_> = (0..count).map(|_| dice.below(pages)).collect();
            println!("seed {seed}, without {lost:?}");
            account(&truth, &wiped(&file, lost));
            trials += 1;
        }
    }
    println!("{trials} salvages");
}

#[test]
fn a_wal_that_is_lost_or_cannot_be_used_is_told_of() {
    for sample in samples() {
        let (mut headless, mut broken) = (sample.file.clone(), sample.wal.clone());
        headless[..PAGE].fill(0);
        broken[32..40].fill(0x55);
        for (file, wal) in
            [(&sample.file, &[][..]), (&sample.file, &broken), (&headless, &sample.wal)]
        {
            let (salvaged, saved) = rescue(&disk_with(file, wal)).unwrap();
            let found = difference(&sample.models, &saved);
            assert!(found.missing <= UNSEALED && found.untrue <= 1, "{found:?}");
            assert!(salvaged.losses.concat().contains("write-ahead log"), "{salvaged:?}");
        }
    }
}

#[test]
fn a_read_that_fails_loses_nothing_without_a_word() {
    let sample = Sample::small(Method::FREE[0]);
    let rehearsal = sample.disk();
    rescue(&rehearsal).unwrap();
    for read in 0..rehearsal.reads() {
        let disk = sample.disk();
        disk.fail_read_at(read);
        if let Ok((salvaged, saved)) = rescue(&disk) {
            assert!(saved == sample.models || !salvaged.losses.is_empty(), "read {read}");
        }
    }
}

/// As when a file that was salvaged once is damaged again.
#[test]
fn a_stand_in_for_an_id_is_not_that_of_another_object() {
    let disk = SimDisk::new(0);
    let database = Options::new().page_size(PAGE as u32).vfs(disk.vfs()).create(DB).unwrap();
    let mut txn = database.begin_write().unwrap();
    let mut main = txn.create_collection("main", planar()).unwrap();
    let ids = (0..6).map(|n| format!("{n:x>250}")).chain((0..6).map(|n| format!("lost-{n}")));
    ids.for_each(|id| main.insert(&id, 0, (1.0, 2.0)).unwrap());
    txn.commit().and_then(|()| database.close()).unwrap();
    let models = contents(&open(&disk).unwrap()).unwrap();
    let sample = Sample { file: disk.get(DB).unwrap(), wal: Vec::new(), models };
    let (page, _) = pages_in_use(&sample).into_iter().find(|page| page.1 == "dictionary").unwrap();
    assert_eq!(rescue(&wiped(&sample.file, [page])).unwrap().1["main"].objects.len(), 12);
}

#[test]
fn on_real_files_it_changes_nothing_and_leaves_one_new_file_or_none() {
    let (folder, sample) = (tempfile::tempdir().unwrap(), Sample::small(Method::FREE[0]));
    let [old, wal, new, text] =
        ["old", "old-wal", "new", "text"].map(|name| folder.path().join(name));
    fs::write(&old, &sample.file).and_then(|()| fs::write(&wal, &sample.wal)).unwrap();
    fs::write(&text, "id,time,x,y\n".repeat(500)).unwrap();
    #[cfg(unix)]
    fs::set_permissions(&old, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    let count = || fs::read_dir(folder.path()).unwrap().count();

    assert!(sest::salvage(&text, &new).unwrap_err().to_string().contains("not a SEST database"));
    assert!(sest::salvage(&old, &text).unwrap_err().to_string().contains("exists already"));
    assert_eq!((count(), fs::read(&text).unwrap().len()), (3, 6000));
    assert_eq!(sest::salvage(&old, &new).unwrap().losses, [""; 0]);
    assert!(count() == 4 && contents(&Database::open(&new).unwrap()).unwrap() == sample.models);
    assert!((fs::read(&old).unwrap(), fs::read(&wal).unwrap()) == (sample.file, sample.wal));
    let permissions = |path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(&new), permissions(&old));
}
