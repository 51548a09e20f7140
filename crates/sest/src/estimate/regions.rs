//! The default method, which the thesis does not have.
//!
//! Its own rule tells the regions, `NB`. Writing the start of one region's log tells the instants
//! of a block, `il`. A block holds its snapshot, so equation 5.5 becomes `NB · nt / il` blocks, and
//! 5.9 becomes one block for each of `NL` regions and another for every `il` instants.

use super::Index;
use super::sample::{Sampler, dice, tick};
use super::trees::{Level, Tree};
use crate::method::sest_l::{self, HEADER_BYTES, LogWriter};
use crate::model::{Entry, Run, Span, Tick, Tuning};

pub struct Model {
    window: f64,
    blocks: Level,
    tree: Tree,
    pages_each: f64,
}

impl Model {
    pub fn new(sampler: &Sampler<'_>, tuning: Tuning) -> Self {
        let Sampler { workload, objects, instants, payload, rules, .. } = *sampler;
        let (capacity, entries) =
            (sest_l::capacity(payload, tuning), objects * (1.0 + sampler.moves()));
        let regions = sest_l::even_regions(objects, entries, workload.step / 2.0, rules, capacity);
        // Several blocks' worth of moves, if the region has them.
        let sampled = instants.min(1.0 + capacity as f64 / (objects / regions * workload.mobility));
        let (entries, stays) = region(sampler, regions, tick(sampled).max(2).min(tick(instants)));
        let run = |(span, range): (Span, std::ops::Range<usize>)| Run {
            span,
            entries: &entries[range],
            rows: &[],
        };
        let mut logs = Vec::new();
        LogWriter::new(rules, sampler.scales, capacity)
            .write_region(stays.into_iter().map(run).collect(), &mut logs);
        logs.retain(|log| !log.is_empty());
        // A region that is too crowded has been halved.
        let regions = regions * logs.len().max(1) as f64;
        let bytes = logs.iter().flatten().map(|page| page.block.len() as f64).sum::<f64>()
            / logs.len().max(1) as f64;
        let full: Vec<_> = logs.iter().flat_map(|log| &log[..log.len() - 1]).collect();
        let (room, mut turns) = ((payload - HEADER_BYTES) as f64, 1.0);
        let mut pages_each = (bytes / room).ceil();
        if !full.is_empty() {
            let mean = |of: &dyn Fn(&sest_l::LogPage) -> f64| {
                full.iter().map(|page| of(page)).sum::<f64>() / full.len() as f64
            };
            // The last block is half full on average.
            turns = (instants / mean(&|page| page.span.ticks() as f64) + 0.5).min(instants);
            pages_each = mean(&|page| (page.block.len() as f64 / room).ceil());
            pages_each -= (pages_each - 1.0) / 2.0 / turns;
        }
        let tiles = Level::tiles(regions, sampler.reach());
        let blocks = Level { count: regions * turns, life: instants / turns, instants, ..tiles };
        Self { window: workload.window, blocks, tree: Tree::of_parts(blocks, payload), pages_each }
    }
}

impl Index for Model {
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

/// The stays in one of so many regions, each with its place among the entries. Whoever steps over
/// an inner border is replaced by another, who comes in on the far side.
fn region(
    sampler: &Sampler<'_>,
    regions: f64,
    end: Tick,
) -> (Vec<Entry>, Vec<(Span, std::ops::Range<usize>)>) {
    let (dice, side) = (&mut dice(), regions.sqrt().recip());
    let (mut entries, mut stays) = (Vec::new(), Vec::new());
    for _ in 0..(sampler.objects / regions).round().max(1.0) as usize {
        let (mut walker, mut start) = (sampler.walker(dice, 0, side), entries.len());
        while walker.time < end {
            entries.push(sampler.report(&walker));
            let way = sampler.advance(dice, &mut walker);
            let outside = walker.at.map(|at| !(0.0..side).contains(&at));
            let leaves = outside.iter().any(|&outside| outside && dice.f64() >= side);
            if leaves || walker.time >= end {
                entries.extend(
                    (sampler.rules.linear && walker.time < end).then(|| sampler.report(&walker)),
                );
                let span = Span { first: entries[start].time, last: walker.time.min(end) - 1 };
                stays.push((span, start..entries.len()));
                (start, walker.object) = (entries.len(), sampler.walker(dice, 0, side).object);
            }
            let back = |axis: usize| if outside[axis] && !leaves { way[axis] } else { 0.0 };
            walker.at = [0, 1].map(|axis| (walker.at[axis] - back(axis)).rem_euclid(side));
        }
    }
    (entries, stays)
}
