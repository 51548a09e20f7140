//! I+3 R-Tree, by the R-tree's model (2.4.6 of the thesis) in three dimensions.
//!
//! That model takes entries to be equal, but a page of stays lives as long as its longest. So the
//! leaves' shape comes from packing the history of a small square.

use super::IndexModel;
use super::sample::{Sampler, runs, seeded_rng, tick};
use super::trees::{BTreeModel, Level, RTreeModel};
use crate::method::moves::extent_of_all;

pub struct Model {
    window: f64,
    mobility: f64,
    leaves: Level,
    tree: RTreeModel,
    /// The pages of open stays.
    open: f64,
    trails: BTreeModel,
    trajectory: f64,
}

impl Model {
    pub fn new(sampler: &Sampler<'_>) -> Self {
        let Sampler { workload, objects, payload, .. } = *sampler;
        let (leaves, mut writer) = (leaves(sampler), sampler.writer(true));
        let per_page = sampler.per_page(|count| {
            writer
                .plan(&[], &runs(&sampler.move_ins(count, 1.0, objects * workload.mobility / 2.0)))
        });
        let trails = BTreeModel::of_trails(objects, 1.0, payload);
        // A stay is on the page of the one before if it starts in that page's cell and turn.
        let near = (1.0 - workload.step / 2.0 * leaves.across).max(0.0).powi(2);
        let turn = (sampler.moves() * leaves.across.powi(2) / leaves.count).max(f64::MIN_POSITIVE);
        let soon = 1.0 + (-turn).exp_m1() / turn;
        Self {
            window: workload.window,
            mobility: workload.mobility,
            tree: RTreeModel::of_parts(leaves, payload),
            leaves,
            open: (objects / per_page).ceil(),
            trails,
            trajectory: trails.reads
                + 1.0
                + (sampler.moves() * (1.0 - near * soon)).max(leaves.count.min(1.0)),
        }
    }
}

impl IndexModel for Model {
    fn pages(&self) -> f64 {
        self.scan() + self.trails.pages
    }

    fn search(&self, instants: f64) -> f64 {
        // The index is read up to the query's end: those who have not moved since, on average over
        // where it ends. The paper keeps it in memory, and counts none of this.
        let moves = self.mobility * (self.leaves.instants - instants);
        let settled = if moves > 0.0 { -(-moves).exp_m1() / moves } else { 1.0 };
        let index = (settled * self.open + (settled * self.open).min(1.0) / 2.0).min(self.open);
        self.tree.reads(self.window, instants) + self.leaves.touched(self.window, instants) + index
    }

    fn scan(&self) -> f64 {
        self.tree.pages() + self.leaves.count + self.open
    }

    fn trajectory(&self) -> Option<f64> {
        Some(self.trajectory)
    }
}

fn leaves(sampler: &Sampler<'_>) -> Level {
    let (rng, wanted) = (&mut seeded_rng(), 4.0 * sampler.payload as f64);
    // Some leaves in each direction, if there are that many.
    let moves = (2.0 * wanted.cbrt()).max(wanted / sampler.objects).min(sampler.moves());
    let instants = sampler.instants.min(1.0 + moves / sampler.workload.mobility);
    let objects = (wanted / moves).min(sampler.objects).min(wanted).ceil();
    let (side, mut stays) = ((objects / sampler.objects).sqrt(), Vec::new());
    for _ in 0..objects as usize {
        let mut walker = sampler.walker(rng, 0, side);
        while walker.time < tick(instants) {
            walker.at = [rng.f64() * side, rng.f64() * side];
            stays.push(sampler.stay(rng, &mut walker));
        }
        stays.pop();
    }
    let mut runs = runs(&stays);
    let pages = sampler.writer(true).pack(&mut runs);
    let extents = pages.iter().map(|stays| extent_of_all(stays, sampler.rules));
    let (life, width) = extents.fold((0.0, 0.0), |(life, width), extent| {
        let area = extent.rect.area() / sampler.grain.powi(2);
        (life + extent.span.ticks() as f64, width + area.sqrt())
    });
    let packed = (pages.len() as f64).max(1.0);
    let count =
        pages.len() as f64 * sampler.objects * sampler.moves() / (stays.len() as f64).max(1.0);
    let cell = (width / packed - sampler.reach()).max(side / packed.sqrt());
    let (life, instants) = (life / packed, sampler.instants);
    // No more stand side by side than live at a time.
    let across = cell.recip().min((count * life / instants).sqrt()).max(1.0);
    Level { count, across, overlap: sampler.reach(), life, instants }
}
