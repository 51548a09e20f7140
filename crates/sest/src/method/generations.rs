//! Logs for regions that are chosen from a snapshot alone, without looking at later data.
//!
//! A *generation* of regions lasts from one global snapshot to the next. The thesis has a fixed
//! number of objects. Real fleets start empty, so a global snapshot is also taken whenever the
//! objects have doubled.

use sest_pager::WriteTxn;

use super::epochs::{EpochWriter, MoveOuts, SnapshotTree, Style};
use super::job::{BuildJob, Layout};
use super::moves::{MoveWriter, extent};
use crate::Result;
use crate::model::{Rect, Run, Span, Tick};

/// How full the thesis's R-tree nodes are. It leaves room for objects that move in.
const FILL: f64 = 0.68;

/// Deciding on a global snapshot sorts all present objects, so it is done only after this many
/// moves.
pub fn moves_between_checks(present: usize) -> usize {
    (present / 16).max(64)
}

/// Regions, and the rule that sends a shape to one.
pub trait Partition {
    /// About `count` regions, at least one, for the shapes of a snapshot.
    fn of(shapes: &mut [Rect], count: usize) -> Self;
    fn regions(&self) -> usize;
    fn place(&mut self, shape: &Rect) -> usize;
    /// The regions' areas over that of the box around them (equation 5.1).
    fn density(&self) -> f64;
}

struct Generation<'j, 'a, P> {
    job: &'j BuildJob<'a>,
    level: u8,
    first: Tick,
    partition: P,
    /// The stays of each region.
    regions: Vec<Vec<Run<'a>>>,
    /// The density and the objects at its start.
    opening: (f64, usize),
    /// A superset of the stays that hold now, and how many held at the last check.
    begun: Vec<Run<'a>>,
    held: usize,
}

/// The regions are the nodes at `level` of the snapshot's tree. `limits` are `ls` and `li`.
pub(super) fn write<P: Partition>(
    txn: &mut WriteTxn,
    job: &BuildJob<'_>,
    level: u8,
    limits: Option<(f64, f64)>,
    outs: MoveOuts,
) -> Result<Layout> {
    let mut stays = job.stays();
    stays.sort_by_key(|stay| stay.span.first);
    let (mut writer, mut parts) = (EpochWriter::new(txn, job, Style::plain(outs)), Vec::new());
    let mut ticks = stays.chunk_by(|a, b| a.span.first == b.span.first);
    let mut present = ticks.next().unwrap_or_default().to_vec();
    while !present.is_empty() {
        let mut generation = Generation::<P>::open(job, level, std::mem::take(&mut present));
        while let Some(moves) = ticks.next() {
            moves.iter().for_each(|&stay| generation.move_in(stay));
            if generation.needs_snapshot(moves[0].span.first, limits)
                && let Some(moves) = ticks.next()
            {
                let rest = Span::since(moves[0].span.first);
                present.extend(
                    generation
                        .begun
                        .iter()
                        .chain(moves)
                        .filter_map(|stay| stay.clip(rest, job.rules)),
                );
                break;
            }
        }
        let last = present.first().map_or(job.span.last, |next| next.span.first - 1);
        let span = Span { first: generation.first, last };
        for stays in generation.regions {
            let stays = stays.iter().filter_map(|stay| stay.clip(span, job.rules)).collect();
            parts.extend(writer.write(stays, span)?);
        }
    }
    Ok(Layout { parts, ..Layout::default() })
}

impl<'j, 'a, P: Partition> Generation<'j, 'a, P> {
    /// `present` all start at its first tick.
    fn open(job: &'j BuildJob<'a>, level: u8, present: Vec<Run<'a>>) -> Self {
        let (first, held) = (present[0].span.first, present.len());
        let partition: P = divide(job, level, &present, first);
        let (regions, opening) =
            (vec![Vec::new(); partition.regions()], (partition.density(), held));
        let mut generation =
            Self { job, level, first, partition, regions, opening, begun: Vec::new(), held };
        present.into_iter().for_each(|stay| generation.move_in(stay));
        generation
    }

    fn move_in(&mut self, stay: Run<'a>) {
        self.regions[self.partition.place(&extent(&stay, self.job.rules).rect)].push(stay);
        self.begun.push(stay);
    }

    /// Whether a global snapshot is due after the moves of `now`.
    fn needs_snapshot(&mut self, now: Tick, limits: Option<(f64, f64)>) -> bool {
        if self.begun.len() < self.held + moves_between_checks(self.held) {
            return false;
        }
        self.begun.retain(|stay| stay.span.last >= now);
        self.held = self.begun.len();
        let (density, fresh) =
            (self.partition.density(), || divide::<P>(self.job, self.level, &self.begun, now));
        let doubled =
            self.held > 2 * self.opening.1 && fresh().regions() > self.partition.regions();
        doubled
            || limits.is_some_and(|(ls, li)| {
                density > ls * self.opening.0 && fresh().density() < li * density
            })
    }
}

/// The regions for a snapshot of `present` at `now`.
fn divide<P: Partition>(job: &BuildJob<'_>, level: u8, present: &[Run<'_>], now: Tick) -> P {
    let sample = present.iter().step_by(present.len().div_ceil(1024));
    let sample: Vec<_> = sample.map(|stay| Run { span: Span::since(now), ..*stay }).collect();
    let bytes = MoveWriter::new(job, false).plan(&[], &sample) * present.len() / sample.len();
    let mut shapes: Vec<_> = present.iter().map(|stay| extent(stay, job.rules).rect).collect();
    P::of(&mut shapes, region_count(bytes as f64, job.payload, level))
}

/// The nodes at `level` of an R-tree over a snapshot of so many bytes.
pub fn region_count(bytes: f64, payload: usize, level: u8) -> usize {
    let fanout = SnapshotTree::leaf_capacity(payload) as f64 * FILL;
    (bytes / payload as f64 / FILL / fanout.powi(i32::from(level) - 1)).round().max(1.0) as usize
}
