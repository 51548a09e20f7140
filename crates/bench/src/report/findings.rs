//! The figures that targets, comparisons and the plot are made of.

use std::collections::BTreeMap;

use super::table::{escaped, number};
use crate::engine::{Engine, Kind};

/// The cache and data that a query runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conditions {
    Warm,
    Unsealed,
    SmallPool,
    Mapped,
    Cold,
}

/// Wherever a peer has a figure too, less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// Seconds, through the API.
    Load,
    /// Seconds, from a CSV file.
    Import,
    /// Bytes per report.
    Size,
    /// The same, with attributes.
    WholeSize,
    /// Median microseconds.
    Time(Conditions, Kind),
    Pages(Kind),
    /// Mean milliseconds.
    Commit,
    WorstCommit,

    // The rest are SEST's alone.
    BareSync,
    SmallPagesPerSlice,
    MegabytesOfSmallPages,
    ThreadGain,
    JoinGain,
    /// As a multiple of a plain slice's time.
    SelectedSlice,
    /// Shares of the file's pages.
    SelectedVisits,
    SelectedExport,
    /// The speed of one call over that of a call for each zone.
    ZoneGain,
    /// The speed of `travel` over that of DuckDB's window query.
    TravelGain,
    /// Median milliseconds from a commit to a watcher's line.
    WatchLatency,
    /// With a full head log, as a multiple of opening without.
    HeadOpening,
    /// Of opening the trips and asking one slice: pages, and MiB.
    OpeningPages,
    OpeningMemory,
    /// The bytes per report of all trips with no max gap, as a multiple of a tenth's.
    SizeGrowth,
    /// Of ten times the history, as a multiple of the fleet's own.
    LongImport,
    /// MiB.
    LongImportMemory,
    LongExtraPages,
    /// Milliseconds.
    LongOpening,
}

impl Measure {
    /// The name of the comparison, if peers have this figure.
    fn comparison(self) -> Option<String> {
        Some(match self {
            Self::Load => "loading".into(),
            Self::Import => "importing".into(),
            Self::Size => "size".into(),
            Self::WholeSize => "size with attributes".into(),
            Self::Time(Conditions::Warm, kind) => kind.to_string(),
            Self::Time(Conditions::Unsealed, kind) => format!("{kind} against the head log"),
            Self::Time(Conditions::SmallPool, kind) => format!("{kind} with a small pool"),
            Self::Time(Conditions::Mapped, kind) => format!("mapped {kind}"),
            Self::Time(Conditions::Cold, kind) => format!("cold {kind}"),
            Self::Pages(kind) => format!("page reads per {kind}"),
            Self::Commit => "commits".into(),
            Self::WorstCommit => "the worst commit".into(),
            _ => return None,
        })
    }
}

/// By the title of their dataset.
#[derive(Default)]
pub struct Findings(BTreeMap<String, BTreeMap<(Engine, Measure), f64>>);

impl Findings {
    /// Keeps the lowest of an engine's figures.
    pub fn record(&mut self, dataset: &str, measure: Measure, engine: Engine, value: f64) {
        let figures = self.0.entry(dataset.into()).or_default();
        figures
            .entry((engine, measure))
            .and_modify(|known| *known = value.min(*known))
            .or_insert(value);
    }

    pub fn get(&self, dataset: &str, measure: Measure, engine: Engine) -> Option<f64> {
        self.0.get(dataset)?.get(&(engine, measure)).copied()
    }

    pub fn datasets(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// A peer's figure divided by SEST's.
    pub fn lead(&self, dataset: &str, measure: Measure, peer: Engine) -> Option<f64> {
        Some(self.get(dataset, measure, peer)? / self.get(dataset, measure, Engine::Sest)?)
    }

    /// A list of all that a peer does better, if there is any.
    pub fn defeats(&self) -> Option<String> {
        let mut list = String::new();
        for (dataset, figures) in &self.0 {
            let keys: Vec<_> = figures.keys().collect();
            for keys in keys.chunk_by(|a, b| a.0 == b.0) {
                let defeats = keys.iter().filter_map(|&&(peer, measure)| {
                    let lead = self.lead(dataset, measure, peer).filter(|&lead| lead < 1.0)?;
                    Some(format!("{} {}x", measure.comparison()?, number(1.0 / lead)))
                });
                let defeats = defeats.collect::<Vec<_>>().join(", ");
                if !defeats.is_empty() {
                    list +=
                        &format!("- {} on {}: {defeats}.\n", keys[0].0.name(), escaped(dataset));
                }
            }
        }
        (!list.is_empty()).then(|| format!("### Where a peer wins\n\n{list}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_wins_with_its_best_try_and_only_where_it_is_ahead() {
        let mut findings = Findings::default();
        findings.record("fleet", Measure::Size, Engine::Sest, 8.0);
        findings.record("fleet", Measure::Size, Engine::Sqlite, 100.0);
        findings.record("fleet", Measure::Load, Engine::Parquet, 0.1);
        assert_eq!(findings.defeats(), None);
        for size in [12.0, 4.0, 9.0] {
            findings.record("fleet", Measure::Size, Engine::Parquet, size);
        }
        assert!(findings.defeats().unwrap().ends_with("\n\n- Parquet on fleet: size 2.00x.\n"));
    }
}
