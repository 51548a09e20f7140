//! What SEST must reach and what it aims at, against what was measured.

use super::table::{NOTHING, Table, number};
use super::{Conditions, Findings, Measure};
use crate::engine::Engine::{Duckdb, Rstar, Sest, Sqlite};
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
    must: Option<f64>,
    aim: f64,
}

impl Target {
    fn verdict(&self, measured: f64) -> &'static str {
        let meets = |limit| match self.bound {
            AtMost => measured <= limit,
            AtLeast => measured >= limit,
        };
        match self.must {
            _ if meets(self.aim) => "aim met",
            Some(must) if meets(must) => "met",
            Some(_) => "MISSED",
            None => "aim missed",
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
    add("thesis", "page reads per slice, 1 KiB pages", thesis(Measure::SmallPagesPerSlice), AtMost, Some(13.0), 8.0);
    add("thesis", "MB, 1 KiB pages", thesis(Measure::MegabytesOfSmallPages), AtMost, Some(9.0), 6.0);
    for (kind, must, aim) in [(Slice, 10.0, 5.0), (Interval, 25.0, 14.0), (Trajectory, 10.0, 4.0)] {
        add("fleet", &format!("page reads per {kind}"), fleet(Measure::Pages(kind)), AtMost, Some(must), aim);
    }
    add("fleet", "bytes per report", fleet(Measure::Size), AtMost, Some(9.0), 6.0);
    for (data, trajectory) in [("thesis", (Trajectory, 1.0, 2.0)), ("fleet", (Trajectory, 3.0, 10.0))] {
        let own = |measure| findings.get(data, measure, Sest);
        let speed = |kind, peer| findings.lead(data, Measure::Time(Conditions::Warm, kind), peer);
        for (kind, must, aim) in [(Slice, 4.0, 10.0), (Interval, 4.0, 10.0), (Nearest, 3.0, 10.0), trajectory] {
            add(data, &format!("{kind}, times SQLite's speed"), speed(kind, Sqlite), AtLeast, Some(must), aim);
        }
        for kind in [Slice, Interval] {
            add(data, &format!("{kind}, times rstar's speed"), speed(kind, Rstar), AtLeast, None, 1.0);
        }
        add(data, "bulk load, times SQLite's speed", findings.lead(data, Measure::Load, Sqlite), AtLeast, Some(15.0), 50.0);
        add(data, "commits, times SQLite's speed", findings.lead(data, Measure::Commit, Sqlite), AtLeast, Some(3.0), f64::INFINITY);
        // A commit is bound by the sync when that is at least half of its time.
        let syncs = own(Measure::Commit).zip(own(Measure::BareSync)).map(|(commit, sync)| commit / sync);
        add(data, "commits, times a bare sync's time", syncs, AtMost, None, 2.0);
        add(data, "two reader threads, times one's speed", own(Measure::ThreadGain), AtLeast, Some(1.6), 2.0);
    }
    add("fleet", "50 m self-join, two threads over one", fleet(Measure::JoinGain), AtLeast, Some(1.6), 1.9);
    let import = findings.lead("fleet", Measure::Import, Duckdb).map(f64::recip);
    add("fleet", "import, times DuckDB's time", import, AtMost, Some(2.0), 1.0);
    add("10x history", "import, times the fleet's time", fleet(Measure::LongImport), AtMost, Some(12.0), 10.0);
    add("10x history", "peak MiB", fleet(Measure::LongImportMemory), AtMost, Some(512.0), 256.0);
    add("10x history", "more page reads per slice", fleet(Measure::LongExtraPages), AtMost, Some(3.0), 1.0);
    add("10x history", "ms to open and slice, whole process", fleet(Measure::LongOpening), AtMost, Some(20.0), 3.0);
    targets
}

/// The targets that the run has a figure for, if any.
pub fn table(findings: &Findings, at_full_size: bool) -> Option<Table> {
    let mut table = Table::new("Targets", ["Target", "Measured", "Must reach", "Aim", "Verdict"]);
    let targets = targets(findings);
    for target in &targets {
        let Some(measured) = target.measured else { continue };
        let [must, aim] = [target.must, Some(target.aim).filter(|aim| aim.is_finite())]
            .map(|limit| limit.map_or(NOTHING.into(), |limit| target.limit(limit)));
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
        let slice = Measure::Time(Conditions::Warm, Slice);
        for (measure, engine, value) in [
            (Measure::Size, Sest, 9.0),
            (Measure::Pages(Slice), Sest, 10.1),
            (slice, Sest, 10.0),
            (slice, Sqlite, 100.0),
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
            ("fleet: slice, times SQLite's speed", "aim met"),
            ("fleet: slice, times rstar's speed", "aim missed"),
            ("fleet: import, times DuckDB's time", "MISSED"),
        ];
        assert_eq!(verdicts.collect::<Vec<_>>(), expected);
    }
}
