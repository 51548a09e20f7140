//! Power cuts, killed processes and failing disks, at every step of a workload.
//!
//! `SEST_CRASH_SEEDS` sets how many workloads each test runs.

use std::ops::Range;

use fastrand::Rng;
use sest_pager::sim::{SimDisk, Step};
use sest_pager::{Durability, Error, Pager, Result};

use crate::support::{Model, on};

const LEVELS: [Durability; 2] = [Durability::Full, Durability::Relaxed];

fn seeds() -> Range<u64> {
    0..std::env::var("SEST_CRASH_SEEDS").map_or(3, |seeds| seeds.parse().unwrap())
}

/// What has been promised so far.
#[derive(Clone)]
struct Ledger {
    durability: Durability,
    /// The last durable state, and those that came after it.
    allowed: Vec<Model>,
    /// The commit that must at least survive if the machine stays up.
    acknowledged: u64,
}

impl Ledger {
    fn new(durability: Durability) -> Ledger {
        Ledger { durability, allowed: vec![Model::default()], acknowledged: 0 }
    }

    /// The allowed state that the database is in.
    fn find(&self, pager: &Pager) -> Result<Model> {
        let snapshot = pager.begin_read()?;
        let found = self.allowed.iter().rfind(|model| model.is(&snapshot));
        found.cloned().ok_or(Error::Invalid(format!("{snapshot:?} was never promised")))
    }

    fn recovered(&self, disk: &SimDisk) -> Result<Model> {
        let pager = on(&disk.fork(0)).open("db")?;
        let model = self.find(&pager)?;
        model.verify(&pager.begin_read()?);
        Ok(model)
    }

    /// Creates or recovers the database, changes it in every way, and closes it.
    fn work(&mut self, disk: &SimDisk, seed: u64, rounds: usize) -> Result<()> {
        let mut rng = Rng::with_seed(seed);
        let open = |durability| on(disk).durability(durability).open("db");
        let mut pagers = [open(self.durability)?, open(self.durability)?];
        let mut model = self.find(&pagers[0])?;
        let mut reader = None;
        for round in 1..=rounds {
            if rng.u8(..8) == 0 {
                pagers.swap(0, 1);
            }
            if rng.u8(..3) == 0 {
                reader = Some((pagers[1].begin_read()?, model.clone()));
            }
            self.transact(&pagers[0], &mut model, &mut rng, round % 13 == 0)?;
            if let Some((snapshot, then)) = &reader {
                then.compare(snapshot)?;
            }
            if round % 13 == 0 {
                reader = None;
                pagers[0].checkpoint()?;
                self.allowed = vec![model.clone()];
            }
        }
        drop(reader);
        pagers.into_iter().try_for_each(Pager::close)?;
        self.allowed.retain(|allowed| allowed.commit >= self.acknowledged);
        Ok(())
    }

    fn transact(
        &mut self,
        pager: &Pager,
        model: &mut Model,
        rng: &mut Rng,
        compact: bool,
    ) -> Result<()> {
        let (mut txn, mut next) = (pager.begin_write()?, model.clone());
        let changes = if rng.u8(..4) == 0 { rng.usize(10..40) } else { rng.usize(..6) };
        if compact {
            next.compact(&mut txn)?;
        }
        next.change(&mut txn, rng, changes)?;
        if !compact && rng.u8(..6) == 0 {
            return Ok(());
        }
        self.allowed.push(next.clone());
        txn.commit()?;
        self.acknowledged = next.commit;
        if self.durability == Durability::Full {
            self.allowed = vec![next.clone()];
        }
        *model = next;
        Ok(())
    }
}

const ROUNDS: usize = 35;

fn rehearse(seed: u64, durability: Durability) -> SimDisk {
    let disk = SimDisk::new(seed);
    Ledger::new(durability).work(&disk, seed, ROUNDS).unwrap();
    disk
}

/// Runs the workloads once for each point that `count` gives, with a fault planned there.
fn at_every(
    count: fn(&SimDisk) -> u64,
    plan: impl Fn(&SimDisk, u64),
    judge: impl Fn(&SimDisk, Ledger, Result<()>),
) {
    for (seed, durability) in seeds().flat_map(|seed| LEVELS.map(|level| (seed, level))) {
        for point in 0..count(&rehearse(seed, durability)) {
            println!("seed {seed}, {durability:?}, point {point}");
            let (disk, mut ledger) = (SimDisk::new(seed << 32 | point), Ledger::new(durability));
            plan(&disk, point);
            let outcome = ledger.work(&disk, seed, ROUNDS);
            judge(&disk, ledger, outcome);
        }
    }
}

fn after_power_cuts(disk: &SimDisk, ledger: &Ledger, cuts: u64) -> Result<()> {
    (0..cuts).try_for_each(|seed| {
        let disk = disk.fork(seed);
        disk.reboot();
        ledger.recovered(&disk).map(drop)
    })
}

/// Goes on from whatever `disk` holds, and cuts the power at each of the next steps.
fn crash_again(disk: &SimDisk, ledger: &Ledger, rounds: usize) {
    for step in 0.. {
        let (disk, mut ledger) = (disk.fork(step), ledger.clone());
        disk.crash_at(step);
        let outcome = ledger.work(&disk, step, rounds);
        after_power_cuts(&disk, &ledger, 1).unwrap();
        if !disk.has_crashed() {
            outcome.unwrap();
            return assert_eq!(disk.paths().len(), 1);
        }
    }
}

/// With `a_dropped_sync_is_caught`, this covers pitfall 2: names and lengths that are not synced.
#[test]
fn a_power_cut_at_any_step_keeps_every_promise() {
    at_every(SimDisk::steps, SimDisk::crash_at, |disk, ledger, outcome| {
        assert!(outcome.is_err() && disk.has_crashed());
        after_power_cuts(disk, &ledger, 6).unwrap();
    });
}

/// Pitfall 7, whose other half is the first steps of every workload.
#[test]
fn a_second_power_cut_during_recovery_loses_nothing() {
    at_every(SimDisk::steps, SimDisk::crash_at, |disk, mut ledger, _| {
        disk.reboot();
        let survivor = ledger.recovered(disk).unwrap();
        (ledger.acknowledged, ledger.allowed) = (survivor.commit, vec![survivor]);
        crash_again(disk, &ledger, 0);
    });
}

#[test]
fn a_killed_process_loses_no_commit_and_leaves_no_trap_for_the_next() {
    at_every(SimDisk::steps, SimDisk::crash_at, |disk, ledger, _| {
        disk.kill();
        assert!(ledger.recovered(disk).unwrap().commit >= ledger.acknowledged);
        crash_again(disk, &ledger, 2);
    });
}

#[test]
fn a_failed_step_is_reported_and_leaves_no_trap_for_the_next() {
    at_every(SimDisk::steps, SimDisk::fail_at, |disk, ledger, outcome| {
        assert!(matches!(outcome, Err(Error::Io { .. } | Error::Poisoned { .. })), "{outcome:?}");
        assert_eq!(ledger.recovered(disk).unwrap().commit, ledger.acknowledged);
        crash_again(disk, &ledger, 2);
    });
}

#[test]
fn a_failed_read_loses_nothing() {
    at_every(
        |disk| disk.reads() / 11,
        |disk, point| disk.fail_read_at(point * 11),
        |disk, ledger, _| {
            assert_eq!(ledger.recovered(disk).unwrap().commit, ledger.acknowledged);
            after_power_cuts(disk, &ledger, 1).unwrap();
        },
    );
}

#[test]
fn a_full_disk_loses_nothing_and_work_goes_on_once_there_is_room() {
    at_every(
        |_| 60,
        |disk, point| disk.set_capacity(point * 500),
        |disk, mut ledger, outcome| {
            assert!(outcome.is_err());
            after_power_cuts(disk, &ledger, 1).unwrap();
            disk.set_capacity(1 << 20);
            ledger.work(disk, 0, 5).unwrap();
            assert_eq!(ledger.recovered(disk).unwrap().commit, ledger.acknowledged);
        },
    );
}

#[test]
fn relaxed_commits_are_synced_on_closing_or_else_by_the_next_writer() {
    for seed in 0..60 {
        let (disk, mut model) = (SimDisk::new(seed), Model::default());
        let next = on(&disk).open("db").unwrap();
        let relaxed = on(&disk).durability(Durability::Relaxed).open("db").unwrap();
        (1..4).for_each(|stamp| model.commit(&relaxed, 3, stamp).unwrap());
        if seed % 2 == 0 {
            relaxed.close().unwrap();
        } else {
            // The commits can still be read, but no later sync will save them as they are.
            disk.fail_at(disk.steps());
            relaxed.close().unwrap_err();
            model.commit(&next, 1, 4).unwrap();
        }
        disk.reboot();
        model.verify_on(&disk);
    }
}

/// Part of pitfall 12.
#[test]
fn short_and_interrupted_io_changes_nothing() {
    at_every(
        |_| 40,
        |disk, point| {
            disk.set_short_io(true);
            disk.crash_at(point * 29);
        },
        |disk, ledger, outcome| {
            assert_eq!(outcome.is_err(), disk.has_crashed());
            after_power_cuts(disk, &ledger, 2).unwrap();
        },
    );
}

/// The harness can fail: leave out one sync, and some power cut soon after breaks a promise.
#[test]
fn a_dropped_sync_is_caught() {
    let is_caught = |dropped: u64| {
        (dropped + 1..dropped + 6).any(|crash| {
            let (disk, mut ledger) = (SimDisk::new(crash), Ledger::new(Durability::Full));
            disk.drop_syncs(dropped..dropped + 1);
            disk.crash_at(crash);
            let _ = ledger.work(&disk, 0, ROUNDS);
            after_power_cuts(&disk, &ledger, 40).is_err()
        })
    };
    let history = rehearse(0, Durability::Full).history();
    let steps_of = |kind| (0..).zip(&history).filter(move |(_, step)| **step == kind).map(|s| s.0);
    // The first makes the database's name durable, and the second that of its WAL.
    assert!(is_caught(steps_of(Step::SyncDirectory).nth(1).unwrap()));
    // The others guard against what another handle may have left undone, and here none did.
    let caught = steps_of(Step::Sync).filter(|&step| is_caught(step)).count();
    assert!(caught * 3 > steps_of(Step::Sync).count() * 2, "only {caught} were caught");
}
