//! Cutting the power at every step of a story.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use sest::{Durability, Options, Result};
use sest_pager::inspect::RawFile;
use sest_pager::sim::SimDisk;

use crate::{Act, Change, Dice, Player, Story, Verdict};

/// The name of the database on a simulated disk.
pub const DB: &str = "db";
/// The name of its write-ahead log.
pub const WAL: &str = "db-wal";

/// After a crash in one act of this many the story goes on, and is cut again at every step.
const RESUMED: usize = 3;
/// After one crash in this many the queries are compared too, and not only what is stored.
const QUESTIONED: usize = 16;

/// The crash points that have been tried, by what was going on.
pub type CrashPoints = BTreeMap<&'static str, u64>;

/// Plays a story on simulated disks, and checks what a crash before each step leaves.
pub struct PowerCuts<'a> {
    /// The story.
    pub story: &'a Story,
    /// What commits wait for.
    pub durability: Durability,
    /// Decides what each crash loses.
    pub dice: &'a mut Dice,
    /// Is added to.
    pub points: &'a mut CrashPoints,
}

impl PowerCuts<'_> {
    /// Runs the whole story on an empty disk.
    pub fn run(&mut self, disk: &SimDisk) -> Verdict {
        self.play(disk, 0..self.story.acts.len(), 0, false)
    }

    fn options(&self, disk: &SimDisk) -> Options {
        self.story.options.clone().durability(self.durability).vfs(disk.vfs())
    }

    /// No crash may go back past the state `safe`.
    fn play(
        &mut self,
        disk: &SimDisk,
        acts: Range<usize>,
        mut safe: usize,
        resumed: bool,
    ) -> Verdict {
        let mut player = Player::new(self.story, self.options(disk), DB);
        for state in acts.clone() {
            let act = &self.story.acts[state];
            let at = |fault: String| format!("act {state}: {fault}");
            let before = Progress::of(disk);
            let (played, moments) = disk.moments_of(|| player.play(state));
            played.map_err(|error| at(error.to_string()))?;
            let phase = if resumed { "recovery" } else { phase(act, &before, &Progress::of(disk)) };
            *self.points.entry(phase).or_default() += moments.len() as u64;
            let resumed_at = self.dice.below(RESUMED * moments.len().max(1));
            for (step, moment) in moments.iter().enumerate() {
                let at = |fault: String| at(format!("step {step}: {fault}"));
                self.cut(moment, safe..=state + 1).map_err(at)?;
                if !resumed && step == resumed_at {
                    self.resume(moment, safe, state).map_err(at)?;
                }
            }
            match (act, self.durability) {
                (Act::Commit(_), Durability::Full)
                | (Act::Compact | Act::Convert(_) | Act::Close, _) => safe = state + 1,
                // A first opening closes nothing, and so syncs nothing that a killed writer left.
                (Act::Open, _) if state > acts.start || !resumed => safe = state + 1,
                _ => {}
            }
        }
        self.cut(disk, safe..=acts.end).map(drop)
    }

    /// Returns the disk after a power cut, and the state that it is found in.
    fn cut(&mut self, disk: &SimDisk, allowed: RangeInclusive<usize>) -> Verdict<(SimDisk, usize)> {
        let disk = disk.fork(self.dice.below(1 << 16) as u64);
        disk.reboot();
        self.examine(&disk, allowed).map(|state| (disk, state))
    }

    /// Changes nothing, so what the crash left is still there to be taken over.
    fn examine(&mut self, disk: &SimDisk, allowed: RangeInclusive<usize>) -> Verdict<usize> {
        let database = match *allowed.start() {
            0 => self.options(&disk.fork(0)).create(DB),
            _ => self.options(disk).read_only(true).open(DB),
        };
        let database = database.map_err(|error| error.to_string())?;
        let state = self.story.verify(&database, allowed)?;
        if self.dice.one_in(QUESTIONED) {
            let asked =
                database.begin_read().and_then(|txn| self.story.question(&txn, state, self.dice));
            asked.map_err(|error| error.to_string())?;
        }
        Ok(state)
    }

    /// The power fails, or only the process dies, during the act after `state`. Another goes on.
    fn resume(&mut self, moment: &SimDisk, safe: usize, state: usize) -> Verdict {
        // A file that was being made equals state 1, but may have to be made again.
        let newest = if state == 0 { 0 } else { state + 1 };
        let (disk, found, safe) = if self.dice.one_in(2) {
            self.cut(moment, safe..=newest).map(|(disk, found)| (disk, found, found))?
        } else {
            (moment.clone(), self.examine(moment, state..=newest)?, safe)
        };
        let acts = found..self.story.acts.len().min(found + 2);
        self.play(&disk, acts, safe, true).map_err(|fault| format!("resumed: {fault}"))
    }
}

/// What tells the kinds of commit apart.
#[derive(Default)]
struct Progress {
    checkpointed: u64,
    segments: u64,
    unsealed: u64,
}

impl Progress {
    fn of(disk: &SimDisk) -> Self {
        let read = || -> Result<Self> {
            let database = Options::new().vfs(disk.vfs()).read_only(true).open(DB)?;
            let summary = database.begin_read()?.collection("main")?.summary()?;
            let checkpointed = RawFile::open_in(disk.vfs(), DB)?.header().commit;
            Ok(Self { checkpointed, segments: summary.segments, unsealed: summary.unsealed })
        };
        read().unwrap_or_default()
    }
}

/// A commit that does several things counts for the rarest.
fn phase(act: &Act, before: &Progress, after: &Progress) -> &'static str {
    let erases = |change: &Change| matches!(change, Change::Delete(..) | Change::Expire(_));
    match act {
        Act::Open if after.checkpointed == 0 => "creation",
        Act::Open | Act::Close => "closing",
        Act::Compact | Act::Convert(_) => "compaction",
        Act::RollBack(_) => "rollback",
        Act::Commit(changes) if changes.iter().any(erases) => "deletion or expiry",
        Act::Commit(_) if after.segments < before.segments => "merge",
        Act::Commit(_) if after.checkpointed > before.checkpointed => "checkpoint",
        Act::Commit(_) if after.segments > before.segments || after.unsealed < before.unsealed => {
            "seal"
        }
        Act::Commit(_) => "commit",
    }
}
