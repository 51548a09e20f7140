//! A power cut at any step leaves the last acknowledged commit, or the one in flight.

use sest::Durability;
use sest_pager::sim::{SimDisk, Step};
use sest_tests::{Act, CrashPoints, DB, Dice, Player, PowerCuts, Story, Verdict, World, seeds};

use crate::support::planar;

const PHASES: [&str; 10] = [
    "checkpoint",
    "closing",
    "commit",
    "compaction",
    "creation",
    "deletion or expiry",
    "merge",
    "recovery",
    "rollback",
    "seal",
];

fn cut_stories(durability: Durability, usual: std::ops::Range<u64>, least: u64) -> CrashPoints {
    let mut points = CrashPoints::new();
    for seed in seeds(usual) {
        let dice = &mut Dice::seeded(seed);
        let story = &Story::seeded(seed, 10);
        let mut cuts = PowerCuts { story, durability, dice, points: &mut points };
        cuts.run(&SimDisk::new(seed)).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
    }
    let total: u64 = points.values().sum();
    println!("{durability:?}: {total} crash points: {points:?}");
    assert!(total >= least, "only {total} crash points");
    points
}

#[test]
fn a_power_cut_loses_no_acknowledged_commit() {
    let points = cut_stories(Durability::Full, 0..36, 5000);
    assert_eq!(points.keys().copied().collect::<Vec<_>>(), PHASES);
    assert!(points.values().all(|&count| count >= 10), "{points:?}");
}

#[test]
fn relaxed_durability_loses_only_whole_commits_since_the_last_close() {
    cut_stories(Durability::Relaxed, 42..48, 500);
}

#[test]
fn an_empty_collection_is_told_from_none() {
    let world = World::at_origin(planar());
    let acts = vec![Act::Open, Act::Commit(Vec::new()), Act::Convert(planar()), Act::Close];
    let story = &Story::of(world.clone(), world.options, acts);
    for seed in 0..20 {
        let (dice, points) = (&mut Dice::seeded(seed), &mut CrashPoints::new());
        let mut cuts = PowerCuts { story, durability: Durability::Full, dice, points };
        cuts.run(&SimDisk::new(seed)).unwrap();
    }
}

/// Cuts the power throughout a story in which one sync only pretends.
fn without_sync(story: &Story, step: u64, seed: u64) -> Verdict {
    let (disk, dice, points) = (SimDisk::new(0), &mut Dice::seeded(seed), &mut CrashPoints::new());
    disk.drop_syncs(step..step + 1);
    PowerCuts { story, durability: Durability::Full, dice, points }.run(&disk)
}

#[test]
fn the_harness_fails_when_a_sync_is_left_out() {
    let (story, disk) = (&crate::support::short_story(), SimDisk::new(0));
    let mut player = Player::new(story, story.options.clone().vfs(disk.vfs()), DB);
    let steps_after = |state| player.play(state).map(|()| disk.steps()).unwrap();
    let ends: Vec<_> = (0..story.acts.len()).map(steps_after).collect();
    let is_sync = |(_, step): &(u64, Step)| matches!(step, Step::Sync | Step::SyncDirectory);
    let syncs = (0..).zip(disk.history()).filter(is_sync).map(|sync| sync.0);
    let fails = |step: &u64| (0..30).any(|seed| without_sync(story, *step, seed).is_err());
    let (caught, missed): (Vec<_>, Vec<_>) = syncs.partition(fails);
    println!("syncs left out: {} caught, {} not", caught.len(), missed.len());
    assert!(!fails(&disk.steps()), "it fails with every sync in place");
    // The first two commits end with their own syncs.
    assert!(ends[1..3].iter().all(|end| caught.contains(&(end - 1))), "{ends:?} {caught:?}");
    // A few guard only the header's spare copy, the WAL's removal, or against a rare tear.
    assert!(caught.len() >= 2 * missed.len(), "{missed:?}");
}
