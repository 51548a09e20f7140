//! The measurements, one section to a file, and the run that goes through them.

mod bench;
mod cold;
mod commits;
mod cores;
mod head;
mod history;
mod import;
mod latency;
mod live;
mod measures;
mod pages;
mod pool;
mod queries;
mod selections;
mod sizes;
mod threads;
mod trips;

use anyhow::Result;
use sest::Motion;

use self::bench::Bench;
use crate::dataset::Dataset;
use crate::engine::{AnyStore, Engine};
use crate::plan::{Plan, Section, Workload};
use crate::report::{Report, page, plot};

/// An engine that holds all of a dataset.
struct Loaded<'a> {
    engine: Engine,
    store: AnyStore<'a>,
    seconds: f64,
}

/// What the sections that query a loaded dataset share, so that it is loaded once.
struct LoadedDataset<'a> {
    bench: &'a Bench,
    dataset: &'a Dataset,
    loaded: &'a [Loaded<'a>],
}

type OnLoaded = fn(LoadedDataset<'_>, &mut Report) -> Result<()>;

const ON_LOADED: [(Section, OnLoaded); 6] = [
    (Section::Queries, queries::run),
    (Section::Head, head::run),
    (Section::Pool, pool::run),
    (Section::Cold, cold::run),
    (Section::Threads, threads::run),
    (Section::Cores, cores::run),
];

pub fn run(plan: Plan) -> Result<()> {
    let bench = Bench::new(plan)?;
    let plan = &bench.plan;
    let mut report = Report::new(bench.conditions());
    // Users' files come first, so that a bad one costs no waiting.
    if plan.has(Section::Sizes) && !plan.sizes.is_empty() {
        sizes::run(&bench, &mut report)?;
    }
    if let Some(file) = &plan.file {
        measure(&bench, bench.read(file)?, &mut report)?;
    }
    for &workload in plan.workloads() {
        if plan.has(Section::Import) {
            import::run(&bench, workload, &mut report)?;
        }
        measure(&bench, bench.generate(workload), &mut report)?;
    }
    let has_fleet = plan.wants(Engine::Sest) && plan.workloads().contains(&Workload::Fleet);
    if plan.has(Section::Measures) && has_fleet {
        measures::run(&bench, &mut report)?;
    }
    if plan.has(Section::Live) && has_fleet {
        live::run(&bench, &mut report)?;
    }
    if plan.has(Section::History) && has_fleet {
        history::run(&bench, &mut report)?;
    }
    if plan.has(Section::Trips) && plan.wants(Engine::Sest) && plan.file.is_none() {
        trips::run(&bench, &mut report)?;
    }
    report.conclude(plan.scale == 1.0);
    if let Some(path) = &plan.plot {
        plot::draw(&report.findings, path)?;
    }
    if plan.write_docs {
        page::rewrite(&report)?;
    }
    Ok(())
}

fn measure(bench: &Bench, mut dataset: Dataset, report: &mut Report) -> Result<()> {
    for (place, &motion) in bench.plan.motions.iter().enumerate() {
        dataset.settings = dataset.settings.with_motion(motion);
        if motion == Motion::Linear && dataset.crosses_antimeridian() {
            eprintln!("Leaving out linear motion: the peers cannot cross the antimeridian");
            continue;
        }
        let is_due =
            |section| bench.plan.has(section) && (place == 0 || section == Section::Queries);
        let due: Vec<_> = ON_LOADED.iter().filter(|(section, _)| is_due(*section)).collect();
        let loaded = if due.is_empty() { Vec::new() } else { queries::load(bench, &dataset)? };
        for (_, run) in due.iter().filter(|_| !loaded.is_empty()) {
            run(LoadedDataset { bench, dataset: &dataset, loaded: &loaded }, report)?;
        }
        drop(loaded);
        if is_due(Section::Pages) && bench.plan.wants(Engine::Sest) {
            pages::run(bench, &dataset, report)?;
        }
        if is_due(Section::Selections) && bench.plan.wants(Engine::Sest) && dataset.name == "fleet"
        {
            selections::run(bench, &dataset, report)?;
        }
        if is_due(Section::Commits) {
            commits::run(bench, &dataset, report)?;
        }
    }
    Ok(())
}
