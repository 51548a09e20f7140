//! The default method, which the thesis does not have.
//!
//! The method's own rule gives the number of regions, `NB`. Writing the start of one region's log
//! gives the instants of a block, `il`. A block holds its snapshot, so equation 5.5 becomes `NB ·
//! nt / il` blocks, and 5.9 becomes one block for each of `NL` regions and another for every `il`
//! instants.

use super::IndexModel;
use super::sample::{Sampler, mean, seeded_rng, tick};
use super::trees::{Level, RTreeModel};
use crate::method::sest_l::{self, HEADER_BYTES, LogPage, LogWriter, Logs};
use crate::model::{Run, Span, Tick, Tuning};

pub struct Model {
    window: f64,
    blocks: Level,
    tree: RTreeModel,
    pages_each: f64,
}

impl Model {
    pub fn new(sampler: &Sampler<'_>, tuning: Tuning) -> Self {
        let Sampler { workload, objects, instants, payload, rules, .. } = *sampler;
        let (capacity, entries) =
            (sest_l::capacity(payload, tuning), objects * (1.0 + sampler.moves()));
        let regions = sest_l::even_regions(objects, entries, workload.step / 2.0, rules, capacity);
        // Several blocks' worth of moves, if the region has them.
        let enough = 2.0 + capacity as f64 / (objects / regions * workload.mobility);
        let end = tick(instants.min(enough));
        let logs = write_region(sampler, regions, end, capacity);
        let life = |block: &LogPage| block.span.ticks() as f64;
        let pages = |block: &LogPage| block.block.len().div_ceil(payload - HEADER_BYTES) as f64;
        // Where the region got too crowded, it went on as two.
        let halves = (logs.iter().flatten().map(life).sum::<f64>() / end as f64).max(1.0);
        let full = || logs.iter().flat_map(|log| log.iter().rev().skip(1));
        let (turns, pages_each) = match full().next() {
            None => (1.0, mean(logs.iter().flatten().map(pages))),
            // The last block is half full on average.
            Some(_) => {
                let turns = (instants / mean(full().map(life)) + 0.5).min(instants);
                let pages = mean(full().map(pages));
                (turns, pages - (pages - 1.0) / 2.0 / turns)
            }
        };
        let tiles = Level::tiles(regions * halves, sampler.reach());
        let blocks =
            Level { count: tiles.count * turns, life: instants / turns, instants, ..tiles };
        Self {
            window: workload.window,
            blocks,
            tree: RTreeModel::of_parts(blocks, payload),
            pages_each,
        }
    }
}

impl IndexModel for Model {
    fn pages(&self) -> f64 {
        self.tree.pages() + self.blocks.count * self.pages_each
    }

    fn search(&self, instants: f64) -> f64 {
        self.tree.reads(self.window, instants)
            + self.blocks.touched(self.window, instants) * self.pages_each
    }

    fn scan(&self) -> f64 {
        self.pages()
    }
}

/// The log of one of so many regions, until `end`. An object that crosses an inner border is
/// replaced by another, which enters on the far side.
fn write_region(sampler: &Sampler<'_>, regions: f64, end: Tick, capacity: usize) -> Logs {
    let (rng, side) = (&mut seeded_rng(), regions.sqrt().recip());
    let (mut entries, mut stays) = (Vec::new(), Vec::new());
    for _ in 0..(sampler.objects / regions).round().max(1.0) as usize {
        let (mut walker, mut start) = (sampler.walker(rng, 0, side), entries.len());
        while walker.time < end {
            entries.push(sampler.report(&walker));
            let way = sampler.advance(rng, &mut walker);
            let outside = walker.at.map(|at| !(0.0..side).contains(&at));
            let leaves = outside.iter().any(|&outside| outside && rng.f64() >= side);
            if leaves || walker.time >= end {
                entries.extend(
                    (sampler.rules.linear && walker.time < end).then(|| sampler.report(&walker)),
                );
                let span = Span { first: entries[start].time, last: walker.time.min(end) - 1 };
                stays.push((span, start..entries.len()));
                (start, walker.object) = (entries.len(), sampler.walker(rng, 0, side).object);
            }
            let back = |axis: usize| if outside[axis] && !leaves { way[axis] } else { 0.0 };
            walker.at = [0, 1].map(|axis| (walker.at[axis] - back(axis)).rem_euclid(side));
        }
    }
    let runs =
        stays.into_iter().map(|(span, range)| Run { span, entries: &entries[range], rows: &[] });
    let mut logs = Logs::new();
    LogWriter::new(sampler.rules, sampler.scales, capacity).write_region(runs.collect(), &mut logs);
    logs
}
