//! Other ways to keep pages: a pool far smaller than the file, and a memory map.

use anyhow::Result;

use super::latency::Latencies;
use super::{Loaded, Stage};
use crate::engine::Cache;
use crate::measure::Entrant;
use crate::plan::Section;
use crate::report::{Reading, Report};

const WAYS: [(Reading, Cache, &str); 2] = [
    (Reading::SmallPool, Cache::Bytes(256 << 10), "256 KiB pool"),
    (Reading::Mapped, Cache::Mapped, "memory map"),
];

pub fn run(Stage { bench, dataset, loaded }: Stage<'_>, report: &mut Report) -> Result<()> {
    let (mut entrants, mut readings) = (Vec::new(), Vec::new());
    for (reading, cache, name) in WAYS {
        for Loaded { engine, store, .. } in loaded.iter().filter(|one| one.store.file().is_some()) {
            entrants.push(Entrant::new(*engine, store.reader(cache)?).with(name));
            readings.push(reading);
        }
    }
    let latencies = Latencies::measure(bench, entrants, &dataset.queries, false)?;
    for (place, reading) in readings.into_iter().enumerate() {
        latencies.record(place, reading, dataset, &mut report.findings);
    }
    let title = format!("A small pool, and a memory map: {}", dataset.title());
    report.add(Section::Pool, &latencies.table(&title, [], &[]));
    Ok(())
}
