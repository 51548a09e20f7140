//! What a run has found, as tables, a plot and a page of the documentation.

mod findings;
pub mod page;
pub mod plot;
mod summary;
pub mod table;
mod targets;

pub use self::findings::{Conditions, Findings, Measure};
use self::table::Table;
use crate::plan::Section;

const LEGEND: &str =
    "A query's cell is its median / 99th percentile in µs, and (mean page reads).\n";

/// Prints each part as it comes, and keeps it for the page.
pub struct Report {
    pub findings: Findings,
    conditions: String,
    tables: Vec<(Section, String)>,
    conclusion: Vec<String>,
}

impl Report {
    pub fn new(conditions: String) -> Self {
        let conditions = conditions + LEGEND;
        println!("{conditions}");
        Self {
            findings: Findings::default(),
            conditions,
            tables: Vec::new(),
            conclusion: Vec::new(),
        }
    }

    pub fn add(&mut self, section: Section, table: &Table) {
        println!("{table}");
        self.tables.push((section, table.to_string()));
    }

    /// Targets are judged only `at_full_size`. They are printed, and stay off the page.
    pub fn conclude(&mut self, at_full_size: bool) {
        self.conclusion = self.findings.defeats().into_iter().collect();
        self.conclusion.iter().for_each(|part| println!("{part}"));
        targets::table(&self.findings, at_full_size).inspect(|table| println!("{table}"));
    }

    /// All of it, section by section.
    fn markdown(&self) -> String {
        let mut tables: Vec<_> = self.tables.iter().collect();
        tables.sort_by_key(|(section, _)| section);
        let tables = tables.into_iter().map(|(_, table)| table);
        let summary = summary::table(&self.findings).to_string();
        let parts = [&summary, &self.conditions].into_iter().chain(tables).chain(&self.conclusion);
        parts.map(String::as_str).collect::<Vec<_>>().join("\n")
    }
}
