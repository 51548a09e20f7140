//! The methods of snapshots and logs, by the thesis's model for logs at any level (6.2).
//!
//! With one region it is that of SEST-Index (4.5), and of D*R-Tree, whose changes are smaller. With
//! a region for each leaf it is that of SEST_L (5.5), and of the K-D-B variant. Our layout adds a
//! B+tree of epochs to each region, and the time array or the trails.

use super::IndexModel;
use super::sample::{Sampler, runs, tick};
use super::trees::{BTreeModel, Level, RTreeModel, pages_to_reach};
use crate::method::cost::{EpochLayout, RegionCount};
use crate::method::epochs::log_pages;
use crate::method::generations::{moves_between_checks, region_count};
use crate::model::{Entry, Run, Span, Tick, Tuning};

/// The bytes of a key by tick, and about those of an epoch and of a page's number.
const KEY_BYTES: f64 = 9.0;
const EPOCH_BYTES: f64 = 20.0;
const PAGE_BYTES: f64 = 4.0;

pub struct Model {
    window: f64,
    /// Each region of each period between global snapshots: `NB` times `ngs`.
    parts: Level,
    tree: RTreeModel,
    /// The snapshots' pages of one period's regions together, at one instant.
    leaves: Level,
    /// The Rs-tree of one snapshot.
    snapshot_tree: RTreeModel,
    log: Log,
    epochs: BTreeModel,
    /// The time array or the trails.
    side: BTreeModel,
    events: Option<f64>,
    trajectory: Option<f64>,
}

/// One region's log during one period.
struct Log {
    /// The thesis's `il`, and the pages that so many instants take.
    epoch: f64,
    epoch_pages: f64,
    /// How many epochs are full, and the instants after them.
    full: f64,
    rest: f64,
}

impl Log {
    /// `rate` is the pages of changes at each instant.
    fn new(rate: f64, d: f64, instants: f64) -> Self {
        // Equations 4.1 and 5.2 round up to a whole instant. Our last page stops at the last whole
        // one that it holds, and only if there is none does the log go on.
        let epoch = if rate < 1.0 { d / rate - 0.5 } else { ((d - 1.0) / rate).floor() + 1.0 };
        let epoch = epoch.max(1.0).min(instants);
        let full = ((instants - 1.0) / epoch).floor();
        // Equations 4.2 and 5.3.
        let epoch_pages = if full > 0.0 { (epoch * rate).ceil().max(d) } else { epoch * rate };
        Self { epoch, epoch_pages, full, rest: instants - full * epoch }
    }

    fn rate(&self) -> f64 {
        self.epoch_pages / self.epoch
    }

    fn snapshots(&self) -> f64 {
        self.full + 1.0
    }

    /// The last two terms of equations 4.3, 5.4 and 6.6. The last page is half full on average.
    fn pages(&self) -> f64 {
        let last = (self.rest - 1.0) * self.rate();
        self.full * self.epoch_pages + if last > 0.0 { (last + 0.5).max(1.0) } else { 0.0 }
    }

    /// The log's terms of equations 4.6 and 4.7, 5.8 and 5.9, or 6.18 and 6.20: half an epoch, and
    /// the changes of the interval. A slice at a snapshot's own instant reads none.
    fn reads(&self, instants: f64) -> f64 {
        let all = self.full * self.epoch + self.rest;
        let start = |length: f64| {
            let skipped = if instants > 1.0 { 0.0 } else { 1.0 };
            (length - skipped).max(0.0) * pages_to_reach(length * self.rate())
        };
        let half = (self.full * start(self.epoch) + start(self.rest)) / all;
        (half + (instants - 1.0) * self.rate()).min(self.pages())
    }
}

impl Model {
    pub fn new(sampler: &Sampler<'_>, layout: EpochLayout, tuning: Tuning) -> Self {
        let Sampler { workload, objects, instants, payload, .. } = *sampler;
        let regions = regions(sampler, layout.regions);
        let (each, side) = (objects / regions, regions.sqrt().recip());
        let period = period(sampler, layout, tuning, regions);
        let periods = (instants / period).ceil();
        let period = instants / periods;
        let changes = each * workload.mobility;
        let rate = changes / changes_per_page(sampler, layout, tuning, side, changes);
        let snapshot = snapshot_pages(sampler, each, side);
        let log = Log::new(rate, log_pages(tuning, snapshot.round() as usize) as f64, period);
        // A region's box is around every object that was ever in it.
        let overlap = overlap(sampler, side, each, workload.mobility * (period - 1.0));
        let parts = Level {
            count: regions * periods,
            life: period,
            instants,
            ..Level::tiles(regions, overlap)
        };
        let pages = regions * snapshot;
        let leaves =
            Level::tiles(pages, self::overlap(sampler, pages.sqrt().recip(), objects / pages, 0.0));
        let mut model = Self {
            window: workload.window,
            tree: RTreeModel::of_parts(parts, payload),
            snapshot_tree: RTreeModel::of_snapshot(Level::tiles(snapshot, 0.0), payload),
            epochs: BTreeModel::new(log.snapshots(), KEY_BYTES, EPOCH_BYTES, payload),
            parts,
            leaves,
            log,
            side: BTreeModel::default(),
            events: None,
            trajectory: None,
        };
        if layout.trails {
            model.add_trails(sampler);
        }
        if layout.time_array {
            model.add_time_array(sampler);
        }
        model
    }

    /// Alg. 4.3 reads the pages with an instant's changes.
    fn add_time_array(&mut self, sampler: &Sampler<'_>) {
        let cells = self.log.pages().min(sampler.instants);
        self.side = BTreeModel::new(cells, KEY_BYTES, PAGE_BYTES, sampler.payload);
        let reads = self.side.reads + 1.0 + self.log.rate();
        self.events = Some(reads).filter(|_| !sampler.rules.linear);
    }

    /// A trajectory reads the first snapshot's page, and each page of the log that has the object.
    fn add_trails(&mut self, sampler: &Sampler<'_>) {
        let moves_in = |instants: f64| 1.0 - (1.0 - sampler.workload.mobility).powf(instants);
        let Log { epoch, full, rest, .. } = self.log;
        let logs = 1.0 + full * moves_in(epoch) + moves_in(rest - 1.0);
        self.side = BTreeModel::of_trails(sampler.objects, logs, sampler.payload);
        let pages = self.log.pages().min(sampler.instants - 1.0);
        let with_it = pages * moves_in((sampler.instants - 1.0) / pages.max(1.0));
        self.trajectory = Some(self.side.reads + 1.0 + with_it);
    }

    /// Equation 6.3.
    fn snapshot_pages(&self) -> f64 {
        self.leaves.count / self.parts.across.powi(2) + self.snapshot_tree.pages()
    }
}

impl IndexModel for Model {
    /// Equations 4.3, 5.5, 5.14 and 6.7.
    fn pages(&self) -> f64 {
        let each = self.epochs.pages + self.log.snapshots() * self.snapshot_pages();
        self.tree.pages() + self.parts.count * (each + self.log.pages()) + self.side.pages
    }

    /// Equations 4.7, 5.9, 5.17 and 6.20.
    fn search(&self, instants: f64) -> f64 {
        let (logs, at_once) =
            (self.parts.touched(self.window, instants), self.parts.under(self.window));
        let periods = logs / at_once;
        // Equation 6.17. A region has its own share of the window, and of the pages under it.
        let share = (self.window * self.parts.across / at_once.sqrt()).min(1.0);
        let snapshot = match self.snapshot_tree.pages() > 0.0 {
            true => self.snapshot_tree.reads(share, 1.0) + self.leaves.under(self.window) / at_once,
            false => 1.0,
        };
        self.tree.reads(self.window, instants)
            + logs * (self.epochs.reads + snapshot + self.log.reads(instants / periods))
    }

    fn scan(&self) -> f64 {
        let each = self.epochs.reads + self.snapshot_pages() + self.log.pages();
        self.tree.pages() + self.parts.count * each
    }

    fn events(&self) -> Option<f64> {
        self.events
    }

    fn trajectory(&self) -> Option<f64> {
        self.trajectory
    }
}

/// Equation 6.1, by the writer's own rule.
fn regions(sampler: &Sampler<'_>, count: RegionCount) -> f64 {
    let sample = sampler.move_ins(sampler.objects.min(1024.0) as usize, 1.0, f64::INFINITY);
    let bytes = sampler.writer(false).plan(&[], &runs(&sample)) as f64 / sample.len() as f64;
    let at = |level| region_count(bytes * sampler.objects, sampler.payload, level) as f64;
    match count {
        RegionCount::One => 1.0,
        RegionCount::NodesAt(level) => at(level),
        RegionCount::KdCells => at(1).log2().round().exp2(),
    }
}

/// By how much the box around so many objects is wider than their cell, once each has moved so
/// often. It stands for equation 2.7, since our leaves are tiles, and for 7.2 and 8.7.
fn overlap(sampler: &Sampler<'_>, cell: f64, objects: f64, moves: f64) -> f64 {
    // The spacings between two tiles: each is one short of the cut, but a cut goes through an
    // object.
    const GAP: f64 = 1.5;
    let spacing = cell / (objects + 1.0);
    // Only inner borders have gaps. One that a move-in falls into is a spacing wider than the mean,
    // and loses a quarter, since the nearer box takes it.
    let gap = (1.0 - cell) * GAP * spacing / (1.0 + moves * (GAP + 1.0) / 4.0);
    // The outermost object is seldom the largest. What it lacks has Rayleigh's distribution.
    let reach = sampler.reach();
    let lack = (std::f64::consts::PI * reach * spacing / (1.0 + moves)).sqrt();
    reach - gap - lack.min(reach / 2.0)
}

/// Equations 5.10 to 5.13: the instants from one global snapshot to the next, `igs`.
fn period(sampler: &Sampler<'_>, layout: EpochLayout, tuning: Tuning, regions: f64) -> f64 {
    let (each, cell) = (sampler.objects / regions, regions.sqrt().recip());
    let density = |moves: f64| (cell + overlap(sampler, cell, each, moves)).powi(2);
    let needs_snapshot = |instant: Tick| {
        let (moves, (ls, li)) =
            (instant as f64 * sampler.workload.mobility, tuning.density_limits());
        moves >= moves_between_checks(sampler.objects as usize) as f64 / sampler.objects
            && density(moves) > density(0.0) * ls.max(li.recip())
    };
    let later =
        Span::new(0, tick(sampler.instants)).filter(|_| layout.density_limited && regions > 1.0);
    let due = later.and_then(|later| later.part_where(needs_snapshot));
    due.map_or(sampler.instants, |due| sampler.instants.min(due.first as f64 + 1.0))
}

/// The thesis's `c`, for a region of that side with so many changes at each instant.
fn changes_per_page(
    sampler: &Sampler<'_>,
    layout: EpochLayout,
    tuning: Tuning,
    side: f64,
    rate: f64,
) -> f64 {
    let linked = layout.trails;
    let mut writer = sampler.writer(linked);
    sampler.per_page(|count| {
        let stays = sampler.move_ins(count, side, rate);
        let ins = runs(&stays);
        let left = ins.iter().filter(|_| !linked).map(|stay| match tuning.adjusted {
            true => Entry::removal(stay.object(), stay.span.first),
            false => stay.entries[0],
        });
        let left: Vec<_> = left.collect();
        let outs = left.chunks(1).zip(&ins).map(|(entries, stay)| Run { entries, ..*stay });
        writer.plan(&outs.collect::<Vec<_>>(), &ins)
    })
}

/// `N/f` for a region: packs its objects, or those of a corner of it if they are many.
fn snapshot_pages(sampler: &Sampler<'_>, objects: f64, side: f64) -> f64 {
    let corners = (objects / 2.0 / sampler.payload as f64).max(1.0);
    let count = (objects / corners).round().max(1.0) as usize;
    let stays = sampler.move_ins(count, side / corners.sqrt(), f64::INFINITY);
    sampler.writer(false).pack(&mut runs(&stays)).len() as f64 * corners
}
