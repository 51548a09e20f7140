//! What SEST must reach and what it aims at, against what was measured.

use super::Conditions::{Unsealed, Warm};
use super::table::{NOTHING, Table, number};
use super::{Findings, Measure};
use crate::engine::Engine::{Duckdb, Parquet, Rstar, Sest, Sqlite};
use crate::engine::Kind::{Interval, Nearest, Slice, Trajectory};

#[derive(Clone, Copy)]
enum Bound {
    AtMost,
    AtLeast,
}
use Bound::{AtLeast, AtMost};

struct Target {
    name: String,
    measured: Option<f64>,
    bound: Bound,
    must: f64,
    aim: f64,
}

impl Target {
    fn verdict(&self, measured: f64) -> &'static str {
        let meets = |limit| match self.bound {
            AtMost => measured <= limit,
            AtLeast => measured >= limit,
        };
        match [self.aim, self.must].map(meets) {
            [true, _] => "aim met",
            [_, true] => "met",
            _ => "MISSED",
        }
    }

    fn limit(&self, limit: f64) -> String {
        format!("{} {limit}", if matches!(self.bound, AtMost) { '≤' } else { '≥' })
    }
}

#[rustfmt::skip]
fn targets(findings: &Findings) -> Vec<Target> {
    let mut targets = Vec::new();
    let mut add = |data: &str, name: &str, measured, bound, must, aim| {
        targets.push(Target { name: format!("{data}: {name}"), measured, bound, must, aim });
    };
    let thesis = |measure| findings.get("thesis", measure, Sest);
    let fleet = |measure| findings.get("fleet", measure, Sest);
    add("thesis", "page reads per slice, 1 KiB pages", thesis(Measure::SmallPagesPerSlice), AtMost, 9.61, 8.0);
    add("thesis", "MB, 1 KiB pages", thesis(Measure::MegabytesOfSmallPages), AtMost, 8.07, 6.0);
    for (kind, must, aim) in [(Slice, 10.0, 5.0), (Interval, 25.0, 14.0), (Trajectory, 10.0, 4.0)] {
        add("fleet", &format!("page reads per {kind}"), fleet(Measure::Pages(kind)), AtMost, must, aim);
    }
    add("fleet", "bytes per report", fleet(Measure::Size), AtMost, 7.3, 5.0);
    for (data, measure, must, aim) in [
        ("ais-virginia.csv", Measure::Size, 0.9, 0.6),
        ("ais-new-york.csv", Measure::WholeSize, 1.15, 0.9),
        ("flights-switzerland.json.gz", Measure::WholeSize, 1.5, 0.9),
    ] {
        add(data, "size over Parquet's", findings.lead(data, measure, Parquet).map(f64::recip), AtMost, must, aim);
    }
    for (data, indexed, trajectory, load) in [("thesis", (6.0, 10.0), (1.6, 3.0), 20.0), ("fleet", (10.0, 20.0), (4.0, 10.0), 35.0)] {
        let (own, linear) = (|measure| findings.get(data, measure, Sest), &format!("{data}, linear"));
        let speed = |data, conditions, kind, peer| findings.lead(data, Measure::Time(conditions, kind), peer);
        for (kind, must, aim) in [(Slice, 1.1, 2.0), (Interval, 1.1, 2.0), (Nearest, 0.9, 1.5)] {
            let name = format!("{kind}, times rstar's speed");
            add(data, &name, speed(data, Warm, kind, Rstar), AtLeast, must, aim);
            add(linear, &name, speed(linear, Warm, kind, Rstar), AtLeast, f64::min(must, 1.0), aim);
            let name = format!("{kind}, times SQLite's speed");
            add(data, &name, speed(data, Warm, kind, Sqlite), AtLeast, indexed.0, indexed.1);
            add(data, &format!("unsealed {name}"), speed(data, Unsealed, kind, Sqlite), AtLeast, 3.0, indexed.0);
        }
        add(data, "trajectory, times SQLite's speed", speed(data, Warm, Trajectory, Sqlite), AtLeast, trajectory.0, trajectory.1);
        add(data, "opening with a full head, over without", own(Measure::HeadOpening), AtMost, 10.0, 3.0);
        add(data, "bulk load, times SQLite's speed", findings.lead(data, Measure::Load, Sqlite), AtLeast, load, 50.0);
        let syncs = own(Measure::Commit).zip(own(Measure::BareSync)).map(|(commit, sync)| commit / sync);
        add(data, "commits, times a bare sync's time", syncs, AtMost, 4.0, 2.0);
        add(data, "the worst commit, over SQLite's", findings.lead(data, Measure::WorstCommit, Sqlite).map(f64::recip), AtMost, 0.4, 0.1);
        add(data, "two reader threads, times one's speed", own(Measure::ThreadGain), AtLeast, 1.6, 2.0);
    }
    add("fleet", "50 m self-join, two threads over one", fleet(Measure::JoinGain), AtLeast, 1.6, 1.9);
    add("fleet", "slice of a tenth, times a plain slice's time", fleet(Measure::SelectedSlice), AtMost, 4.0, 2.0);
    add("fleet", "visits of a hundredth, share of the file", fleet(Measure::SelectedVisits), AtMost, 0.1, 0.05);
    add("fleet", "export of a hundredth, share of the file", fleet(Measure::SelectedExport), AtMost, 0.1, 0.05);
    add("fleet", "200 zones in one call, times the speed of 200", fleet(Measure::ZoneGain), AtLeast, 3.0, 6.0);
    add("fleet", "travel, times DuckDB's speed", fleet(Measure::TravelGain), AtLeast, 3.0, 6.0);
    add("fleet", "ms from a commit to a watcher's line", fleet(Measure::WatchLatency), AtMost, 20.0, 5.0);
    let import = findings.lead("fleet", Measure::Import, Duckdb).map(f64::recip);
    add("fleet", "import, times DuckDB's time", import, AtMost, 1.3, 0.8);
    let trips = |measure| findings.get("trips", measure, Sest);
    add("trips", "bytes per report with no max gap, over a tenth's", trips(Measure::SizeGrowth), AtMost, 1.15, 1.0);
    add("trips", "pages to open and slice", trips(Measure::OpeningPages), AtMost, 40.0, 20.0);
    add("trips", "peak MiB to open and slice", trips(Measure::OpeningMemory), AtMost, 25.0, 12.0);
    add("10x history", "import, times the fleet's time", fleet(Measure::LongImport), AtMost, 12.0, 10.0);
    add("10x history", "peak MiB", fleet(Measure::LongImportMemory), AtMost, 512.0, 256.0);
    add("10x history", "more page reads per slice", fleet(Measure::LongExtraPages), AtMost, 3.0, 1.0);
    add("10x history", "ms to open and slice, whole process", fleet(Measure::LongOpening), AtMost, 20.0, 3.0);
    targets
}

/// The targets that the run has a figure for, if any.
pub fn table(findings: &Findings, at_full_size: bool) -> Option<Table> {
    let mut table = Table::new("Targets", ["Target", "Measured", "Must reach", "Aim", "Verdict"]);
    let targets = targets(findings);
    for target in &targets {
        let Some(measured) = target.measured else { continue };
        let [must, aim] = [target.must, target.aim].map(|limit| target.limit(limit));
        let verdict = if at_full_size { target.verdict(measured) } else { NOTHING };
        table.row([&target.name, &number(measured), &must, &aim, verdict]);
    }
    let unmeasured = targets.iter().filter(|target| target.measured.is_none()).count();
    if unmeasured > 0 {
        table.note(format!(
            "This run did not measure {unmeasured} of the {} targets.",
            targets.len()
        ));
    }
    if !at_full_size {
        table.note("The targets are for the full size, so there is no verdict.");
    }
    (unmeasured < targets.len()).then_some(table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn verdicts_follow_the_direction_of_each_target() {
        let mut findings = Findings::default();
        assert!(table(&findings, true).is_none());
        let slice = Measure::Time(Warm, Slice);
        for (measure, engine, value) in [
            (Measure::Size, Sest, 7.3),
            (Measure::Pages(Slice), Sest, 10.1),
            (slice, Sest, 10.0),
            (slice, Sqlite, 200.0),
            (slice, Rstar, 9.0),
            (Measure::Import, Sest, 3.0),
            (Measure::Import, Duckdb, 1.0),
        ] {
            findings.record("fleet", measure, engine, value);
        }
        let targets = targets(&findings);
        let verdicts =
            targets.iter().filter_map(|one| Some((&*one.name, one.verdict(one.measured?))));
        let expected = [
            ("fleet: page reads per slice", "MISSED"),
            ("fleet: bytes per report", "met"),
            ("fleet: slice, times rstar's speed", "MISSED"),
            ("fleet: slice, times SQLite's speed", "aim met"),
            ("fleet: import, times DuckDB's time", "MISSED"),
        ];
        assert_eq!(verdicts.collect::<Vec<_>>(), expected);
    }
}
