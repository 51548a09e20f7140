//! What every method has, and the thesis does not: tracks, ids and latest reports.

use super::sample::{Sampler, seeded_rng, tick};
use crate::codec::block::{BlockWriter, TRACK_RUN_REPORTS};
use crate::model::{Entry, Object, Run, Span};
use crate::store::latest;
use crate::store::segment::Directory;

pub struct TrackModel {
    /// A segment's track pages and their directory.
    pub pages: f64,
    /// The reads for one object's track in a segment.
    pub reads: f64,
    /// The collection's ids and latest reports.
    pub fixed_pages: f64,
}

impl TrackModel {
    pub fn new(sampler: &Sampler<'_>) -> Self {
        let Sampler { workload, rules, payload, .. } = *sampler;
        let mut writer = BlockWriter::new(rules, sampler.scales);
        let per_page = sampler.per_page(|count| {
            let (entries, last) = (walks(sampler, count), tick(sampler.instants));
            let run = |entries| Run { span: Span { first: 0, last }, entries, rows: &[] };
            let tracks = entries.chunk_by(|a, b| a.object == b.object).map(run);
            let mut writer = BlockWriter::new(rules, sampler.scales);
            writer.start_page();
            writer.plan(
                &tracks.flat_map(|run| run.split(TRACK_RUN_REPORTS, rules)).collect::<Vec<_>>(),
            )
        });
        let all = sampler.objects * (1.0 + workload.observed.absent);
        let reports = sampler.objects * (1.0 + sampler.moves());
        let pages = (reports / per_page).ceil();
        let directory = Directory::pages_for(pages as usize, payload) as f64;
        let id_bytes = workload.observed.id_bytes.unwrap_or(1.0 + all.log10().ceil());
        let group = latest::group_size(payload) as usize;
        let ticks = sampler.instants.min(1.0 / workload.mobility);
        let mut latest = sampler.move_ins(group, 1.0, group as f64 / ticks);
        let latest: Vec<_> =
            (0..).zip(&mut latest).map(|(object, stay)| stay.only_report(object)).collect();
        let group_pages = writer.plan(&latest).div_ceil(payload) as f64;
        Self {
            pages: pages + directory,
            reads: directory.min(1.0) + (1.0 + (reports / all - 1.0) / per_page).min(pages),
            fixed_pages: (all * id_bytes / payload as f64).ceil()
                + (all / group as f64).ceil() * group_pages,
        }
    }
}

/// So many reports, of one object after another.
fn walks(sampler: &Sampler<'_>, count: usize) -> Vec<Entry> {
    let (rng, mut entries) = (&mut seeded_rng(), Vec::with_capacity(count));
    for object in 0..count as Object {
        let mut walker = sampler.walker(rng, 0, 1.0);
        walker.object = object;
        while entries.len() < count && walker.time < tick(sampler.instants) {
            entries.push(sampler.report(&walker));
            sampler.advance(rng, &mut walker);
        }
    }
    entries
}
