//! Other ways to keep pages: a pool far smaller than the file, and a memory map.

use anyhow::Result;

use super::latency::Latencies;
use super::{Loaded, LoadedDataset};
use crate::engine::Cache;
use crate::measure::Contender;
use crate::plan::Section;
use crate::report::{Conditions, Report};

const WAYS: [(Conditions, Cache, &str); 2] = [
    (Conditions::SmallPool, Cache::Bytes(256 << 10), "256 KiB pool"),
    (Conditions::Mapped, Cache::Mapped, "memory map"),
];

pub fn run(
    LoadedDataset { bench, dataset, loaded }: LoadedDataset<'_>,
    report: &mut Report,
) -> Result<()> {
    let (mut contenders, mut readings) = (Vec::new(), Vec::new());
    for (reading, cache, name) in WAYS {
        for Loaded { engine, store, .. } in loaded.iter().filter(|one| one.store.file().is_some()) {
            contenders.push(Contender::new(*engine, store.reader(cache)?).with(name));
            readings.push(reading);
        }
    }
    let latencies = Latencies::measure(bench, contenders, &dataset.queries, false)?;
    for (place, reading) in readings.into_iter().enumerate() {
        latencies.record(place, reading, dataset, &mut report.findings);
    }
    let title = format!("A small pool, and a memory map: {}", dataset.title());
    report.add(Section::Pool, &latencies.table(&title, [], &[]));
    Ok(())
}
