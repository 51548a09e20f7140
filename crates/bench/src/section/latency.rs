//! The table that several sections print: a row for each contender, a column for each kind of query.

use anyhow::Result;

use super::Bench;
use crate::dataset::{Dataset, Query};
use crate::engine::Kind;
use crate::measure::{Contender, Distribution, time_queries};
use crate::report::table::{NOTHING, Table, number};
use crate::report::{Conditions, Findings, Measure};

/// What one kind of query costs one contender.
#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Distribution,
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
    pub contenders: Vec<Contender<'a>>,
    /// For each kind: the mean rows of an answer, and each contender's cost.
    pub columns: Vec<(Kind, f64, Vec<Option<Cost>>)>,
}

impl<'a> Latencies<'a> {
    /// Pages are counted only `with_pages`: they do not depend on the cache.
    pub fn measure(
        bench: &Bench,
        mut contenders: Vec<Contender<'a>>,
        queries: &[Query],
        with_pages: bool,
    ) -> Result<Self> {
        let mut columns = Vec::new();
        for &kind in &bench.plan.kinds {
            let mut pages = vec![None; contenders.len()];
            for (contender, pages) in contenders.iter_mut().zip(&mut pages).filter(|_| with_pages) {
                *pages = contender.pages(kind, queries)?;
            }
            let timings = time_queries(&mut contenders, kind, queries, bench.plan.passes.get())?;
            let costs = timings.times.into_iter().zip(pages);
            let costs = costs.map(|(time, pages)| Some(Cost { time: time?, pages }));
            columns.push((kind, timings.rows, costs.collect()));
        }
        Ok(Self { contenders, columns })
    }

    /// The costs of one contender.
    pub fn costs(&self, contender: usize) -> impl Iterator<Item = (Kind, Cost)> {
        self.columns.iter().filter_map(move |(kind, _, costs)| Some((*kind, costs[contender]?)))
    }

    pub fn record(
        &self,
        contender: usize,
        reading: Conditions,
        dataset: &Dataset,
        findings: &mut Findings,
    ) {
        for (kind, Cost { time, .. }) in self.costs(contender) {
            let engine = self.contenders[contender].engine;
            findings.record(&dataset.title(), Measure::Time(reading, kind), engine, time.median);
        }
    }

    /// The table, with some columns before those of the queries, and each contender's cells of them.
    pub fn table<const N: usize>(
        &self,
        title: &str,
        header: [&str; N],
        cells: &[[String; N]],
    ) -> Table {
        let kinds = self.columns.iter().map(|(kind, ..)| format!("{kind:?}"));
        let header = ["Engine"].into_iter().chain(header).map(String::from);
        let mut table = Table::new(title, header.chain(kinds));
        for (place, contender) in self.contenders.iter().enumerate() {
            let first = [&contender.name].into_iter().chain(cells.get(place).into_iter().flatten());
            let costs = self.columns.iter().map(|(.., costs)| Cost::cell(costs[place]));
            table.row(first.cloned().chain(costs));
        }
        table
    }
}
