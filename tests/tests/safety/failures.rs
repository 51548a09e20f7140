//! A disk that fails or fills up gives an error and loses nothing, and the work can then go on.

use sest::{Durability, Error, StorageError};
use sest_pager::sim::SimDisk;
use sest_tests::{Act, DB, Player, Story, Verdict, seeds};

const ROOMY: u64 = 1 << 30;

/// A story on a disk that has one fault planned.
struct Trial<'a> {
    story: &'a Story,
    durability: Durability,
    disk: SimDisk,
    /// The last state that a power cut must not lose.
    safe: usize,
    errors: Vec<String>,
}

impl<'a> Trial<'a> {
    fn new(story: &'a Story, seed: u64, plan: impl FnOnce(&SimDisk)) -> Self {
        let durability = if seed % 3 == 2 { Durability::Relaxed } else { Durability::Full };
        let disk = SimDisk::new(seed);
        plan(&disk);
        Self { story, durability, disk, safe: 0, errors: Vec::new() }
    }

    /// Does each act, again if it fails, and returns the disk and the errors that were met.
    fn run(mut self) -> Verdict<(SimDisk, Vec<String>)> {
        let options = self.story.options.clone().durability(self.durability);
        let mut player = Player::new(self.story, options.vfs(self.disk.vfs()), DB);
        for (state, act) in self.story.acts.iter().enumerate() {
            while let Err(error) = player.play(state) {
                self.recover(&mut player, state, &error)
                    .map_err(|fault| format!("act {state}, after {:?}: {fault}", self.errors))?;
            }
            if matches!(act, Act::Commit(_)) && self.durability == Durability::Full {
                self.safe = state + 1;
            }
        }
        self.safe = self.story.acts.len();
        self.cut_power(self.safe).map(|()| (self.disk, self.errors))
    }

    fn recover(&mut self, player: &mut Player<'_>, state: usize, error: &Error) -> Verdict {
        self.errors.push(error.to_string());
        // The failure itself, and then perhaps the handle's refusal to write after it.
        assert!(self.errors.len() <= 2, "{:?}", self.errors);
        self.cut_power(state + 1)?;
        self.disk.set_capacity(ROOMY);
        let database = player.database().map_err(|error| error.to_string())?;
        // A conversion may fail in the checkpoint after its commit.
        let stands = matches!(self.story.acts[state], Act::Convert(_));
        self.story.verify(database, state..=state + usize::from(stands))?;
        match error {
            Error::Storage(StorageError::Poisoned { .. }) => drop(player.close()),
            Error::Storage(StorageError::Io { .. }) | Error::Scratch(_) => {}
            other => return Err(format!("the disk is not blamed: {other}")),
        }
        Ok(())
    }

    fn cut_power(&self, in_flight: usize) -> Verdict {
        let disk = self.disk.fork(self.disk.steps());
        disk.reboot();
        let database = self.story.options.clone().vfs(disk.vfs()).create(DB);
        self.story.verify(&database.map_err(|e| e.to_string())?, self.safe..=in_flight).map(drop)
    }
}

/// Runs stories once for each fault that `faults` lists after a rehearsal. Returns the errors.
fn try_faults(
    usual: std::ops::Range<u64>,
    faults: impl Fn(&Story, &SimDisk) -> Vec<u64>,
    plan: impl Fn(&SimDisk, u64),
) -> Vec<Vec<String>> {
    let mut errors = Vec::new();
    for seed in seeds(usual) {
        let story = Story::seeded(seed, 5);
        let (rehearsal, _) = Trial::new(&story, seed, |_| {}).run().unwrap();
        for fault in faults(&story, &rehearsal) {
            let outcome = Trial::new(&story, seed, |disk| plan(disk, fault)).run();
            errors
                .push(outcome.unwrap_or_else(|why| panic!("seed {seed}, fault {fault}: {why}")).1);
        }
    }
    errors
}

/// Some faults strike after a commit stands, or in a transaction that is dropped anyway.
fn assert_mostly_told(what: &str, errors: &[Vec<String>], least: usize, words: &str) {
    let told: Vec<_> = errors.iter().filter_map(|errors| errors.first()).collect();
    println!("{what}: {} trials, {} with an error", errors.len(), told.len());
    assert!(told.len() >= least.max(errors.len() / 2), "{} of {}", told.len(), errors.len());
    assert_eq!(told.iter().find(|error| !error.contains(words)), None);
}

#[test]
fn any_write_or_sync_may_fail() {
    let errors = try_faults(102..114, |_, disk| (0..disk.steps()).collect(), SimDisk::fail_at);
    assert_mostly_told("failed steps", &errors, 300, "the simulated disk failed");
}

#[test]
fn reads_may_fail() {
    let reads = |_: &Story, disk: &SimDisk| {
        (0..disk.reads()).step_by(disk.reads() as usize / 60 + 1).collect()
    };
    let errors = try_faults(110..119, reads, SimDisk::fail_read_at);
    assert_mostly_told("failed reads", &errors, 300, "the simulated disk failed");
}

#[test]
fn the_disk_may_fill_up_at_any_size() {
    let sizes = |story: &Story, _: &SimDisk| {
        let disk = SimDisk::new(0);
        let mut player = Player::new(story, story.options.clone().vfs(disk.vfs()), DB);
        let size_after = |state| {
            player.play(state).unwrap();
            disk.paths().iter().map(|path| disk.get(path).unwrap().len() as u64).sum::<u64>()
        };
        let most = (0..story.acts.len()).map(size_after).max().unwrap();
        (0..25).map(|part| most * part / 25).collect()
    };
    let errors = try_faults(120..129, sizes, SimDisk::set_capacity);
    assert_mostly_told("full disks", &errors, 150, "no storage space");
}

#[test]
fn reads_and_writes_may_stop_short() {
    let errors = try_faults(130..139, |_, _| vec![0], |disk, _| disk.set_short_io(true));
    assert!(errors.iter().all(Vec::is_empty), "{errors:?}");
}
