//! One workload and its queries, on which all contenders must agree.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use sest_workload::Thesis;

use super::ours::{Layout, Stored};
use super::query::{QUERIES, Query, Run, Series};

/// On what terms a contender enters.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Ours(Layout),
    /// A rival on pages as large as ours.
    SameBytes,
    /// A rival whose pages hold as many entries as ours.
    SameEntries,
}

pub struct Score {
    pub name: String,
    pub pages: f64,
    pub index_pages: f64,
    /// The mean of each series.
    pub reads: HashMap<Series, f64>,
}

#[derive(Clone, Copy)]
pub enum Measure {
    Pages,
    IndexPages,
    Reads(Series),
}

impl Score {
    pub fn of(&self, measure: Measure) -> f64 {
        match measure {
            Measure::Pages => self.pages,
            Measure::IndexPages => self.index_pages,
            Measure::Reads(series) => self.reads[&series],
        }
    }
}

pub struct Contest {
    /// What sets it apart from the others of a table.
    pub label: String,
    pub thesis: Thesis,
    pub series: Vec<Series>,
    pub queries: Vec<Query>,
    pub scores: Vec<(Role, Score)>,
    /// The first contender's answers.
    expected: Option<Vec<Vec<u32>>>,
}

impl Contest {
    pub fn new(label: String, thesis: Thesis, series: &[Series]) -> Self {
        let queries = series.iter().flat_map(|series| series.queries(thesis)).collect();
        Self { label, thesis, series: series.into(), queries, scores: Vec::new(), expected: None }
    }

    pub fn enter_ours(&mut self, layouts: &[Layout], page_size: u32) -> Result<()> {
        layouts.iter().try_for_each(|it| self.enter_stored(&it.store(self.thesis, page_size)?))
    }

    pub fn enter_stored(&mut self, stored: &Stored) -> Result<()> {
        self.enter(Role::Ours(stored.layout), stored.run(&self.queries)?)
    }

    pub fn enter(&mut self, role: Role, run: Run) -> Result<()> {
        self.check(&run)?;
        let totals = run.answers.chunks(QUERIES).map(|all| all.iter().map(|it| it.reads).sum());
        let means = totals.map(|total: u64| total as f64 / QUERIES as f64);
        let reads = self.series.iter().copied().zip(means).collect();
        let (pages, index_pages) = (run.pages as f64, run.index_pages as f64);
        self.scores.push((role, Score { name: run.name, pages, index_pages, reads }));
        Ok(())
    }

    pub fn scores_of(&self, role: Role) -> impl Iterator<Item = &Score> {
        self.scores.iter().filter(move |(own, _)| *own == role).map(|(_, score)| score)
    }

    fn check(&mut self, Run { name, answers, .. }: &Run) -> Result<()> {
        ensure!(answers.len() == self.queries.len(), "{name} did not answer every query");
        let found = answers.iter().map(|answer| &answer.objects);
        let expected = self.expected.get_or_insert_with(|| found.clone().cloned().collect());
        ensure!(expected.iter().any(|it| !it.is_empty()), "{name} finds nothing at all");
        if let Some(at) = found.zip(expected).position(|(found, expected)| found != expected) {
            let (first, series) = (&self.scores[0].1.name, self.series[at / QUERIES]);
            bail!("{name} and {first} disagree on query {} of \"{series}\"", at % QUERIES + 1);
        }
        Ok(())
    }
}
