//! Queries about the newest reports, while they are still in SEST's head log.

use anyhow::Result;
use sest::{Durability, Options};

use super::latency::Latencies;
use super::{Bench, LoadedDataset, commits, queries};
use crate::dataset::Dataset;
use crate::engine::sest::{Sest, Writer};
use crate::engine::{Answer, Cache, Engine, Feed, Kind, Store};
use crate::measure::{Contender, interleaved};
use crate::plan::Section;
use crate::report::table::{count, number};
use crate::report::{Conditions, Measure, Report};
use crate::stopwatch::timed;

/// Nearly all that the head log holds before it is sealed.
const NEWEST: usize = 60_000;

pub fn run(
    LoadedDataset { bench, dataset, loaded }: LoadedDataset<'_>,
    report: &mut Report,
) -> Result<()> {
    let Some(sealed) = loaded.iter().find(|one| one.engine == Engine::Sest) else { return Ok(()) };
    let (store, unsealed) = with_head_log(bench, dataset)?;
    let queries = dataset.queries_during(&dataset.reports[dataset.reports.len() - unsealed..]);
    let mut contenders =
        vec![Contender::new(Engine::Sest, store.reader(Cache::Ample)?).with("unsealed")];
    contenders.extend(queries::contenders(loaded)?);
    let latencies = Latencies::measure(bench, contenders, &queries, true)?;
    for (place, contender) in latencies.contenders.iter().enumerate() {
        if place == 0 || contender.engine != Engine::Sest {
            latencies.record(place, Conditions::Unsealed, dataset, &mut report.findings);
        }
    }
    let stores: [&dyn Store; 2] = [&store, &*sealed.store];
    let opening = interleaved(&stores, bench.plan.passes.get(), |store| {
        timed(|| store.reader(Cache::Bytes(64 << 20)))
    })?;
    let first_slice = interleaved(&stores[..1], bench.plan.passes.get(), |store| {
        timed(|| {
            store.reader(Cache::Bytes(64 << 20))?.ask(
                Kind::Slice,
                &queries[0],
                &mut Answer::Dropped,
            )
        })
    })?;
    report.findings.record(
        &dataset.title(),
        Measure::HeadOpening,
        Engine::Sest,
        opening[0].1 / opening[1].1,
    );
    let mut table = latencies.table(&format!("An unsealed head log: {}", dataset.title()), [], &[]);
    table.note(format!(
        "The head log has {} reports. Opening takes {} ms with it, and {} ms without. With a first slice of the head's time, which decodes it, that is {} ms.",
        count(unsealed as u64),
        number(opening[0].1 * 1e3),
        number(opening[1].1 * 1e3),
number(first_slice[0].1 * 1e3)
    ));
    report.add(Section::Head, &table);
    Ok(())
}

/// The dataset with its newest reports added in small commits, and how many of those are unsealed.
fn with_head_log<'a>(bench: &Bench, dataset: &'a Dataset) -> Result<(Sest<'a>, usize)> {
    let reports = &dataset.reports;
    let (old, newest) = reports.split_at(reports.len() - NEWEST.min(reports.len().div_ceil(8)));
    let options = Options::new().durability(Durability::Relaxed);
    let mut writer = Writer::create(dataset, &options, bench.scratch.fresh("head.sest")?)?;
    writer.seal(old)?;
    newest.chunks(commits::REPORTS).try_for_each(|reports| writer.commit(reports))?;
    let unsealed = newest.len().min(writer.unsealed()? as usize);
    Ok((Sest::open(&dataset.ids, writer.close()?)?, unsealed))
}
