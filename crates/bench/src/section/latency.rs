//! The table that several sections print: a row for each entrant, a column for each kind of query.

use anyhow::Result;

use super::Bench;
use crate::dataset::{Dataset, Query};
use crate::engine::Kind;
use crate::measure::{Entrant, Spread, race};
use crate::report::table::{NOTHING, Table, number};
use crate::report::{Findings, Measure, Reading};

/// What one kind of query costs one entrant.
#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Spread,
    pub pages: Option<f64>,
}

impl Cost {
    pub fn cell(cost: Option<Self>) -> String {
        let Some(Self { time, pages }) = cost else { return NOTHING.into() };
        let pages = pages.map(|pages| format!(" ({})", number(pages))).unwrap_or_default();
        format!("{} / {}{pages}", number(time.median), number(time.p99))
    }
}

pub struct Latencies<'a> {
    pub entrants: Vec<Entrant<'a>>,
    /// For each kind: the mean rows of an answer, and each entrant's cost.
    pub columns: Vec<(Kind, f64, Vec<Option<Cost>>)>,
}

impl<'a> Latencies<'a> {
    /// Pages are counted only `with_pages`: they do not depend on the cache.
    pub fn measure(
        bench: &Bench,
        mut entrants: Vec<Entrant<'a>>,
        queries: &[Query],
        with_pages: bool,
    ) -> Result<Self> {
        let mut columns = Vec::new();
        for &kind in &bench.plan.kinds {
            let mut pages = vec![None; entrants.len()];
            for (entrant, pages) in entrants.iter_mut().zip(&mut pages).filter(|_| with_pages) {
                *pages = entrant.pages(kind, queries)?;
            }
            let race = race(&mut entrants, kind, queries, bench.plan.passes.get())?;
            let costs = race.times.into_iter().zip(pages);
            let costs = costs.map(|(time, pages)| Some(Cost { time: time?, pages }));
            columns.push((kind, race.rows, costs.collect()));
        }
        Ok(Self { entrants, columns })
    }

    /// The costs of one entrant.
    pub fn costs(&self, entrant: usize) -> impl Iterator<Item = (Kind, Cost)> {
        self.columns.iter().filter_map(move |(kind, _, costs)| Some((*kind, costs[entrant]?)))
    }

    pub fn record(
        &self,
        entrant: usize,
        reading: Reading,
        dataset: &Dataset,
        findings: &mut Findings,
    ) {
        for (kind, Cost { time, .. }) in self.costs(entrant) {
            let engine = self.entrants[entrant].engine;
            findings.record(&dataset.title(), Measure::Time(reading, kind), engine, time.median);
        }
    }

    /// The table, with some columns before those of the queries, and each entrant's cells of them.
    pub fn table<const N: usize>(
        &self,
        title: &str,
        header: [&str; N],
        cells: &[[String; N]],
    ) -> Table {
        let kinds = self.columns.iter().map(|(kind, ..)| format!("{kind:?}"));
        let header = ["Engine"].into_iter().chain(header).map(String::from);
        let mut table = Table::new(title, header.chain(kinds));
        for (place, entrant) in self.entrants.iter().enumerate() {
            let first = [&entrant.name].into_iter().chain(cells.get(place).into_iter().flatten());
            let costs = self.columns.iter().map(|(.., costs)| Cost::cell(costs[place]));
            table.row(first.cloned().chain(costs));
        }
        table
    }
}
