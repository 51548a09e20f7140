//! Real processes on one real file: writers that are killed, and readers beside a writer.

use std::io::{BufRead, BufReader, Lines, Write, stdin};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use sest::{Durability, Error, Options, StorageError};
use sest_tests::{Act, Dice, Player, Story, World, contents, open, seeds};

use crate::support::{planar, report, samples};

const FEED: u64 = u64::MAX;
const CHECKPOINT_PAGES: u32 = 40;

/// A drawn story, or for `FEED` a long one of small commits.
fn story(seed: u64) -> Story {
    if seed != FEED {
        return Story::seeded(seed, 30);
    }
    let options = Options::new().page_size(1024).head_reports(100).lock_timeout(Duration::ZERO);
    let commits = (0..400).map(|n| Act::Commit(vec![report(&(n % 8 * 3).to_string(), n / 4)]));
    let acts = [Act::Open].into_iter().chain(commits).collect();
    Story::of(World::at_origin(planar()), options.checkpoint_pages(CHECKPOINT_PAGES), acts)
}

/// This test binary again, running `child`. Dropping it is `kill -9`.
struct Process(Child, Lines<BufReader<ChildStdout>>);

impl Process {
    fn start(role: &str, seed: u64, path: &Path) -> Self {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["processes::child", "--exact", "--ignored", "--nocapture"]);
        command.env("SEST_CHILD", format!("{role} {seed} {}", path.display()));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Self(child, lines)
    }

    /// Tells it the state that the database has reached.
    fn tell(&mut self, state: usize) {
        writeln!(self.0.stdin.as_mut().unwrap(), "{state}").unwrap();
    }

    /// The states that it says it has reached.
    fn states(&mut self) -> impl Iterator<Item = usize> {
        self.1.by_ref().filter_map(|line| line.unwrap().rsplit_once("state ")?.1.parse().ok())
    }

    fn kill(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

#[test]
#[ignore = "the other process of the tests in this file"]
fn child() {
    let Ok(orders) = env::var("SEST_CHILD") else { return };
    let [role, seed, path] = orders.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!() };
    let story = story(seed.parse().unwrap());
    let states = stdin().lines().map(|line| line.unwrap().parse().unwrap());
    match role {
        "full" => write(&story, Durability::Full, path, states),
        "relaxed" => write(&story, Durability::Relaxed, path, states),
        _ => read(&story, role == "mapped", path, states),
    }
}

/// Plays the rest of the story from the state that it is told.
fn write(story: &Story, durability: Durability, path: &str, states: impl Iterator<Item = usize>) {
    let mut player = Player::new(story, story.options.clone().durability(durability), path);
    for first in states {
        println!("state {first}");
        for state in first..story.acts.len() {
            player.play(state).unwrap();
            println!("state {}", state + 1);
        }
    }
}

/// For each state that it is told, takes a snapshot, and only then lets go of the one before.
fn read(story: &Story, mapped: bool, path: &str, states: impl Iterator<Item = usize>) {
    let options = story.options.clone().read_only(true).memory_map(mapped);
    let (mut database, dice, mut held) = (options.open(path).unwrap(), &mut Dice::seeded(0), None);
    for told in states {
        if dice.one_in(10) {
            database = options.open(path).unwrap();
        }
        let txn = database.begin_read().unwrap();
        let state = story.identify(&txn, told..=told + 1).unwrap();
        if let Some((earlier, state)) = held.replace((txn, state)) {
            story.identify(&earlier, state..=state).unwrap();
            story.question(&earlier, state, dice).unwrap();
        }
        println!("state {state}");
    }
}

fn scratch() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    (folder, path)
}

/// Kills one writer after another until the story is over. Returns how many died at work.
fn kill_throughout(seed: u64) -> u32 {
    let (story, dice, (folder, path)) = (story(seed), &mut Dice::seeded(seed), scratch());
    let (mut state, mut kills) = (0, 0);
    while state < story.acts.len() {
        let mut writer = Process::start(dice.pick(&["full", "relaxed"]), seed, &path);
        writer.tell(state);
        let awaited = dice.pick(&[0, 0, 1]);
        let seen = writer.states().nth(awaited).expect("the writer works");
        let longest = dice.pick(&[300, 3000]);
        thread::sleep(Duration::from_micros(dice.below(longest) as u64));
        assert_eq!(writer.0.try_wait().unwrap(), None, "seed {seed}: the writer failed");
        writer.kill();
        let acknowledged = writer.states().last().unwrap_or(seen);
        kills += u32::from(acknowledged < story.acts.len());
        // A read-only handle leaves the WAL for the next writer to take over.
        let options = story.options.clone().read_only(acknowledged > 0 && !dice.one_in(4));
        let found = story.verify(&options.create(&path).unwrap(), acknowledged..=acknowledged + 1);
        state = found.unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
    }
    story.options.open(&path).unwrap().close().unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1, "seed {seed}");
    kills
}

#[test]
fn a_writer_killed_at_random_moments_loses_no_acknowledged_commit() {
    let (stories, mut kills) = (seeds(400..410), 0);
    // How many kills a story takes depends on the machine.
    for seed in stories.start.. {
        kills += kill_throughout(seed);
        if kills >= 300 && seed + 1 >= stories.end {
            break;
        }
    }
    println!("{kills} kills");
}

/// Plays a story while two processes read. With no lock timeout, any wait would be an error.
/// Returns the most bytes that the WAL took.
fn write_beside_readers(seed: u64) -> u64 {
    let (story, (folder, path)) = (story(seed), scratch());
    let mut player = Player::new(&story, story.options.clone(), &path);
    player.play(0).unwrap();
    let mut readers = ["pooled", "mapped"].map(|role| Process::start(role, seed, &path));
    let mut longest = 0;
    for (state, act) in story.acts.iter().enumerate().skip(1) {
        readers.iter_mut().for_each(|reader| reader.tell(state));
        match (act, player.play(state)) {
            (Act::Compact | Act::Convert(_), Err(Error::Storage(StorageError::Locked { .. }))) => {}
            (_, played) => played.unwrap(),
        }
        let _lock = player.database().unwrap().begin_write().unwrap();
        assert!(readers.iter_mut().all(|reader| reader.states().next().is_some()), "seed {seed}");
        longest =
            longest.max(fs::metadata(folder.path().join("db-wal")).map_or(0, |wal| wal.len()));
    }
    story.verify(player.database().unwrap(), story.acts.len()..=story.acts.len()).unwrap();
    longest
}

#[test]
fn readers_in_other_processes_each_see_one_commit_and_nobody_waits() {
    seeds(420..426).for_each(|seed| _ = write_beside_readers(seed));
}

#[test]
fn the_wal_stays_bounded_though_there_is_always_a_reader() {
    let pages = write_beside_readers(FEED) / 1024;
    println!("the WAL took at most {pages} KiB");
    assert!(pages <= 3 * u64::from(CHECKPOINT_PAGES), "{pages}");
}

#[test]
fn a_reader_that_dies_pins_nothing() {
    let (story, (folder, path)) = (story(FEED), scratch());
    let mut player = Player::new(&story, story.options.clone(), &path);
    (0..5).for_each(|state| player.play(state).unwrap());
    let mut reader = Process::start("pooled", FEED, &path);
    reader.tell(5);
    assert_eq!(reader.states().next(), Some(5));
    (5..100).for_each(|state| player.play(state).unwrap());
    let database = player.database().unwrap();
    assert!(matches!(database.compact(), Err(Error::Storage(StorageError::Locked { .. }))));
    reader.kill();
    database.compact().unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    story.verify(database, 100..=100).unwrap();
}

#[test]
fn a_file_on_read_only_media_opens_with_or_without_its_wal() {
    for sample in samples().flat_map(|sample| [sample.clone().closed(), sample]) {
        let disk = sample.disk();
        disk.set_read_only(true);
        let database = open(&disk).unwrap();
        assert!(contents(&database).unwrap() == sample.models);
        sample.question(&database, &mut Dice::seeded(0)).unwrap();
        assert!(matches!(database.begin_write(), Err(Error::Storage(StorageError::ReadOnly))));
        database.close().unwrap();
    }
}
