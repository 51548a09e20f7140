//! SEST with other page sizes.

use anyhow::Result;
use sest::Options;

use super::Bench;
use super::latency::Latencies;
use crate::dataset::Dataset;
use crate::engine::{Cache, Engine, Kind, sest::load};
use crate::measure::Contender;
use crate::plan::Section;
use crate::report::table::number;
use crate::report::{Measure, Report};

/// In KiB. The first is the thesis's.
const SIZES: [u32; 3] = [1, 4, 16];

pub fn run(bench: &Bench, dataset: &Dataset, report: &mut Report) -> Result<()> {
    let mut stores = Vec::new();
    for size in SIZES {
        let path = bench.scratch.fresh(&format!("{size}-kib.sest"))?;
        stores.push(load(dataset, &Options::new().page_size(size << 10), path)?.0);
    }
    let (mut contenders, mut cells) = (Vec::new(), Vec::new());
    for (size, store) in SIZES.iter().zip(&stores) {
        let contender = Contender::new(Engine::Sest, store.reader(Cache::Ample)?);
        contenders.push(contender.with(&format!("{size} KiB")));
        let bytes = store.bytes()? as f64;
        cells.push([bytes / 1e6, bytes / dataset.reports.len() as f64].map(number));
    }
    let latencies = Latencies::measure(bench, contenders, &dataset.queries, true)?;
    let title = dataset.title();
    let mut record = |measure, value| report.findings.record(&title, measure, Engine::Sest, value);
    record(Measure::MegabytesOfSmallPages, stores[0].bytes()? as f64 / 1e6);
    let slice = latencies.costs(0).find(|(kind, _)| *kind == Kind::Slice);
    if let Some(pages) = slice.and_then(|(_, cost)| cost.pages) {
        record(Measure::SmallPagesPerSlice, pages);
    }
    let table = latencies.table(&format!("Page sizes: {title}"), ["MB", "Bytes/report"], &cells);
    report.add(Section::Pages, &table);
    Ok(())
}
