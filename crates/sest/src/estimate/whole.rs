//! From the model of one segment's index to a file and its queries.
//!
//! The thesis counts one index. A file also has tracks, ids and latest reports, and a long history
//! is cut into segments that each open with every present object.

use std::f64::consts::PI;

use super::sample::Sampler;
use super::tracks::TrackModel;
use super::{Estimate, IndexModel, Workload, epochs, regions, stays};
use crate::method::cost::CostModel;
use crate::model::Settings;
use crate::store::Sizes;

/// The header and the catalogue, which has the records of a few segments too.
const FIXED_PAGES: f64 = 2.0;

pub fn estimate(
    workload: &Workload,
    settings: Settings,
    model: CostModel,
    payload: usize,
) -> Estimate {
    let Settings { method, tuning, .. } = settings;
    let all_instants = workload.instants as f64;
    let moves = workload.mobility * (all_instants - 1.0);
    let reports = workload.objects as f64 * (1.0 + moves);
    let segments = (Sizes::default().segments_for(reports as u64) as f64).min(all_instants);
    let instants = all_instants / segments;
    let sampler = Sampler::new(workload, settings.rules(), payload, instants);
    let tracks = TrackModel::new(&sampler);
    let index: Box<dyn IndexModel> = match model {
        CostModel::RegionLogs => Box::new(regions::Model::new(&sampler, tuning)),
        CostModel::Stays => Box::new(stays::Model::new(&sampler)),
        CostModel::Epochs(layout) => Box::new(epochs::Model::new(&sampler, layout, tuning)),
    };
    // Equation 5.17, with segments for global snapshots: a search starts anew in each.
    let search = |asked: f64| {
        let asked = asked.min(all_instants);
        let touched = (1.0 + (asked - 1.0) / instants).min(segments);
        touched * index.search(asked / touched)
    };
    let track = segments * tracks.reads;
    let linked = index.trajectory().filter(|_| workload.observed.attribute_bytes == 0.0);
    let pages = FIXED_PAGES + segments * (index.pages() + tracks.pages) + tracks.fixed_pages;
    let attributes = workload.observed.attribute_bytes * reports;
    let bytes = pages * f64::from(workload.page_size) + attributes;
    Estimate {
        method,
        tuning,
        file_bytes: bytes as u64,
        reads: [
            search(1.0),
            search(workload.interval as f64),
            // The thesis prices events as a slice. Ours also needs the instant before.
            index.events().unwrap_or_else(|| search(2.0)),
            linked.map_or(track, |reads| segments * reads),
            // Equation 7.8 with `L = 1`, since the sweep reads no log twice.
            segments * index.scan(),
            pattern(workload, moves, segments * index.search(instants), track),
        ],
    }
}

/// Equation 8.6: each window costs its logs, whole. But our planner takes a further window only
/// while that is cheaper than following the tracks of those who have passed all so far.
fn pattern(workload: &Workload, moves: f64, window_reads: f64, track_reads: f64) -> f64 {
    let (side, steps) = (workload.window + workload.size / 2.0, f64::from(workload.steps));
    // The range of a random walk is the sum of `√(2/πk)` deviations over its steps `k`.
    let sum = (2.0 * (moves + 0.5).sqrt() - std::f64::consts::SQRT_2).max(0.0);
    let range = workload.step * (2.0 / PI / 3.0).sqrt() * sum;
    // A window at each of its stops covers that range, with gaps if the steps are long.
    let (first, swept) = (side * side, (side + range).powi(2) - side * side);
    let covered = if swept > 0.0 { -(-moves * first / swept).exp_m1() } else { 0.0 };
    let passing = (first + swept * covered).clamp(f64::MIN_POSITIVE, 1.0);
    // Two windows share no objects unless they are this near each other, and then only some.
    let near = (4.0 * passing).min(1.0);
    let (mut reads, mut windows, mut chance) = (window_reads, 1.0, 1.0);
    let mut candidates = workload.objects as f64 * passing;
    while windows < steps && candidates * track_reads > window_reads {
        (reads, windows) = (reads + chance * window_reads, windows + 1.0);
        (chance, candidates) = (chance * near, candidates * passing / near);
    }
    // A track is read for each step up to one that it fails, which is seldom a searched window's.
    let tries = (1.0 + windows / steps).min(steps);
    reads + chance * candidates * track_reads * tries
}
