//! Small durable commits, enough of them for SEST to seal and merge.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;

use anyhow::Result;
use sest::Options;

use super::Bench;
use crate::dataset::Dataset;
use crate::engine::{AnyStore, Cache, Engine, Feed, sest as ours, sqlite};
use crate::measure::{Contender, Distribution, agree};
use crate::plan::Section;
use crate::report::table::{Table, count, number, or_nothing};
use crate::report::{Measure, Report};
use crate::stopwatch::timed;

/// In a commit.
pub const REPORTS: usize = 100;
const COMMITS: u32 = 10_000;
/// The commits that an engine makes before it is the next one's turn.
const TURN: usize = 100;
/// How many queries of each kind check the files afterwards.
const CHECKS: usize = 100;

/// The least that a durable commit can cost: overwriting one page, and syncing its data.
struct BareSync(File);

impl BareSync {
    fn create(path: &Path) -> Result<Self> {
        let mut bare = Self(File::create(path)?);
        bare.commit(&[]).map(|()| bare)
    }
}

impl<'a> Feed<'a> for BareSync {
    fn commit(&mut self, _: &[sest_workload::Report]) -> Result<()> {
        self.0.rewind()?;
        self.0.write_all(&[1; 4096])?;
        Ok(self.0.sync_data()?)
    }

    fn finish(self: Box<Self>) -> Result<Option<AnyStore<'a>>> {
        Ok(None)
    }
}

struct CommitTimes<'a> {
    /// None for the bare sync.
    engine: Option<Engine>,
    feed: Box<dyn Feed<'a> + 'a>,
    milliseconds: Vec<f64>,
}

fn trials<'a>(bench: &Bench, dataset: &'a Dataset) -> Result<Vec<CommitTimes<'a>>> {
    let mut trials = Vec::new();
    let mut add =
        |engine, feed| trials.push(CommitTimes { engine, feed, milliseconds: Vec::new() });
    if bench.has(Engine::Sest) {
        let path = bench.scratch.fresh("commits.sest")?;
        add(Some(Engine::Sest), Box::new(ours::Writer::create(dataset, &Options::new(), path)?));
    }
    if bench.has(Engine::Sqlite) {
        let path = bench.scratch.fresh("commits.sqlite")?;
        add(Some(Engine::Sqlite), Box::new(sqlite::Writer::create(dataset, path)?));
    }
    add(None, Box::new(BareSync::create(&bench.scratch.fresh("commits.bare")?)?));
    Ok(trials)
}

pub fn run(bench: &Bench, dataset: &Dataset, report: &mut Report) -> Result<()> {
    let title = dataset.title();
    eprintln!("Committing {title:?}");
    let dataset = dataset.beginning(bench.plan.scaled(COMMITS) as usize * REPORTS);
    let mut trials = trials(bench, &dataset)?;
    for turn in dataset.reports.chunks(TURN * REPORTS) {
        for CommitTimes { feed, milliseconds, .. } in &mut trials {
            for reports in turn.chunks(REPORTS) {
                milliseconds.push(timed(|| feed.commit(reports))?.1 * 1e3);
            }
        }
    }
    let header = ["Engine", "Mean ms", "Median ms", "p99 ms", "Worst ms", "Bytes/report"];
    let mut table = Table::new(&format!("Durable commits of {REPORTS} reports: {title}"), header);
    let mut stores = Vec::new();
    for CommitTimes { engine, feed, milliseconds } in trials {
        let Distribution { mean, median, p99, worst } = Distribution::of(milliseconds);
        let store = feed.finish()?;
        let bytes = store.as_ref().map(|store| store.bytes()).transpose()?;
        let size = or_nothing(bytes.map(|bytes| bytes as f64 / dataset.reports.len() as f64));
        let name = engine.map_or("A bare write and sync", Engine::name).to_owned();
        table.row([name].into_iter().chain([mean, median, p99, worst].map(number)).chain([size]));
        if let Some(engine) = engine {
            report.findings.record(&title, Measure::Commit, engine, mean);
            report.findings.record(&title, Measure::WorstCommit, engine, worst);
        } else {
            report.findings.record(&title, Measure::BareSync, Engine::Sest, mean);
        }
        stores.extend(engine.zip(store));
    }
    check(bench, &dataset, &stores)?;
    let commits = dataset.reports.len().div_ceil(REPORTS);
    table.note(format!("{} commits into an empty file.", count(commits as u64)));
    report.add(Section::Commits, &table);
    Ok(())
}

fn check(bench: &Bench, dataset: &Dataset, stores: &[(Engine, AnyStore<'_>)]) -> Result<()> {
    let mut contenders = Vec::new();
    for (engine, store) in stores {
        contenders.push(Contender::new(*engine, store.reader(Cache::Ample)?).with("after commits"));
    }
    let queries = &dataset.queries[..CHECKS.min(dataset.queries.len())];
    bench.plan.kinds.iter().try_for_each(|&kind| agree(&mut contenders, kind, queries).map(drop))
}
