//! Choosing regions: a k-d tree over where objects are at a few instants.
//!
//! A region with many objects spends its pages on snapshots; a small one spends them on objects
//! that cross its borders, and a query needs more of them. A region is halved while the snapshots
//! that this saves outweigh the crossings that it adds.

use super::long_stays::LongStays;
use crate::method::job::BuildJob;
use crate::method::kd_tree::KdTree;
use crate::model::{Rules, Run, Span, Tick};

/// The factor by which a split's savings must exceed the crossings it adds. Above 1, it favours
/// fewer pages per query.
const SPLIT_PENALTY: f64 = 1.5;
/// The share of each page that a split must save in snapshots. Below it, pages are nearly all
/// events anyway, and more regions only make a query read more of them.
const MIN_SAVING: f64 = 0.06;
/// From this share on, a region is always split, so that pages keep room for events.
const CROWDED: f64 = 0.18;
/// A log's last page is half empty, so a log should have several.
const MIN_PAGES: f64 = 3.0;

/// An object at one of the instants: where it is, and how far it moves between reports.
#[derive(Clone, Copy)]
struct PositionSample {
    at: [f64; 2],
    step: [f64; 2],
}

pub struct Regions {
    cells: KdTree,
    long: LongStays,
}

/// The objects and pages that one sample represents, and the capacity of a page.
struct PageBudget {
    objects_each: f64,
    pages_each: f64,
    entries_per_page: f64,
}

impl PageBudget {
    fn new(objects_each: f64, entries_each: f64, rules: Rules, capacity: usize) -> Self {
        let entries_per_page = capacity as f64 / if rules.rectangles { 10.0 } else { 5.5 };
        Self { objects_each, pages_each: entries_each / entries_per_page, entries_per_page }
    }

    fn axis_to_split(&self, positions: &[PositionSample]) -> Option<usize> {
        let count = positions.len() as f64;
        let saved = count * self.objects_each / 2.0 / self.entries_per_page;
        if saved < MIN_SAVING {
            return None;
        }
        let mean = |of: &dyn Fn(&PositionSample) -> f64| {
            let sample = positions.iter().step_by(positions.len() / 256 + 1);
            sample.clone().map(of).sum::<f64>() / sample.count() as f64
        };
        // Four mean deviations span an even spread, and a stray position hardly moves them.
        let extents = [0, 1].map(|axis| {
            let centre = mean(&|position| position.at[axis]);
            4.0 * mean(&|position| (position.at[axis] - centre).abs())
        });
        let axis = usize::from(extents[1] > extents[0]);
        let crossings = mean(&|position| (position.step[axis] / extents[axis]).min(1.0));
        let pays = saved > SPLIT_PENALTY * crossings && count * self.pages_each > 2.0 * MIN_PAGES;
        (extents[axis] > 0.0 && (saved > CROWDED || pays)).then_some(axis)
    }
}

impl Regions {
    pub fn choose(job: &BuildJob<'_>, long: LongStays, capacity: usize) -> Self {
        let BuildJob { tracks, times, rules, .. } = *job;
        let entries = tracks.entries().len();
        let count = (entries / (8 * tracks.run_count())).clamp(2, 24);
        let instants: Vec<_> =
            (0..count).map(|index| times[(2 * index + 1) * times.len() / (2 * count)]).collect();
        let mut positions: Vec<_> =
            tracks.runs().flat_map(|run| sample_positions(run, &instants, rules, long)).collect();
        let entries_each = entries as f64 / positions.len().max(1) as f64;
        let budget = PageBudget::new(1.0 / count as f64, entries_each, rules, capacity);
        let cells =
            KdTree::new(&mut positions, |position| position.at, |some| budget.axis_to_split(some));
        Self { cells, long }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// For each region the stays of some runs: the runs, without gaps, of pieces that start in it.
    /// Also returns the long stays, which are in none.
    pub fn stays<'a>(
        &self,
        runs: impl Iterator<Item = Run<'a>>,
        rules: Rules,
    ) -> (Vec<Vec<Run<'a>>>, Vec<Run<'a>>) {
        let (mut stays, mut long) = (vec![Vec::new(); self.cells.len()], Vec::new());
        for run in runs {
            let mut next = 0;
            while next < run.entries.len() {
                let start = next;
                next += 1;
                let Some(first) = run.piece(start, rules) else { continue };
                let region = (!self.long.include(first.span))
                    .then(|| self.cells.cell_of(first.from.rect.centre()));
                let mut last = first;
                while let Some(region) = region
                    && next < run.entries.len()
                    && self.cells.holds(region, run.entries[next].rect.centre())
                    && let Some(piece) = run.piece(next, rules)
                    && last.span.reaches(piece.span)
                    && !self.long.include(piece.span)
                {
                    (next, last) = (next + 1, piece);
                }
                region.map_or(&mut long, |region| &mut stays[region]).push(Run {
                    span: Span { first: first.span.first, last: last.span.last },
                    entries: &run.entries[start..next + usize::from(last.to.is_some())],
                    rows: &[],
                });
            }
        }
        (stays, long)
    }
}

/// `instants` are in order.
fn sample_positions<'a>(
    run: Run<'a>,
    instants: &'a [Tick],
    rules: Rules,
    long: LongStays,
) -> impl Iterator<Item = PositionSample> {
    let mut passed = 0;
    instants.iter().filter(move |&&instant| run.span.contains(instant)).filter_map(
        move |&instant| {
            // The entries are not in the cache, so a linear scan beats a binary search.
            passed +=
                run.entries[passed..].iter().take_while(|entry| entry.time <= instant).count();
            let index = passed.checked_sub(1)?;
            let piece = run
                .piece(index, rules)
                .filter(|it| it.span.contains(instant) && !long.include(it.span))?;
            let neighbour =
                run.entries.get(index + 1).unwrap_or(&run.entries[index.saturating_sub(1)]);
            let at = piece.from.rect.centre();
            let other = if neighbour.is_removal() { at } else { neighbour.rect.centre() };
            Some(PositionSample { at, step: [0, 1].map(|axis| (other[axis] - at[axis]).abs()) })
        },
    )
}

/// How many regions objects get that fill the unit square evenly, given their mean step.
pub fn even_regions(objects: f64, entries: f64, step: f64, rules: Rules, capacity: usize) -> f64 {
    let (mut regions, mut sides) = (1.0, [1.0; 2]);
    loop {
        // Two samples at the quartiles have the mean deviation of an even spread.
        let position =
            |share| PositionSample { at: sides.map(|side| side * share), step: [step; 2] };
        let budget =
            PageBudget::new(objects / regions / 2.0, entries / regions / 2.0, rules, capacity);
        let Some(axis) = budget.axis_to_split(&[0.25, 0.75].map(position)) else { return regions };
        (regions, sides[axis]) = (2.0 * regions, sides[axis] / 2.0);
    }
}
