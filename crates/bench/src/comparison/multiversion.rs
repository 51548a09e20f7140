//! SEST_L against the MVR-tree (5.4.3 of the thesis).

use anyhow::Result;
use sest::Method::SestLOnline;
use sest_workload::Thesis;

use super::PAGE_SIZE;
use super::contest::{Contest, Measure, Role, Score};
use super::findings::{Claim, Findings, range};
use super::ours::Layout;
use super::query::Series;
use super::rival::mvr::Driver;
use crate::experiment::crossing;

const MOBILITIES: [u32; 6] = [1, 5, 10, 15, 20, 25];
/// The thesis compares queries at these mobilities, and only sizes at the others.
const QUERIED: [u32; 2] = [5, 10];
const SIDES: [u32; 7] = [2, 4, 6, 8, 12, 16, 20];
/// An entry has a rectangle, two ticks and a link: 28 bytes in the thesis's sizes.
const CAPACITY: usize = PAGE_SIZE as usize / 28;

const D2: Layout = Layout::with_d(SestLOnline, 2);
const D4: Layout = Layout::with_d(SestLOnline, 4);
const D8: Layout = Layout::with_d(SestLOnline, 8);
const SLICE: Series = Series::Interval { side: 6, ticks: 1 };
const EVENTS: Series = Series::Events { side: 6 };

pub fn run(findings: &mut Findings, shrink: u32, driver: &Driver) -> Result<()> {
    let thesis = Thesis::new().objects(23_268 / shrink);
    let entries = D8.store(thesis, PAGE_SIZE)?.entries_a_page();
    let contests = MOBILITIES.iter().map(|&mobility| contest(thesis, mobility, entries, driver));
    let contests = contests.collect::<Result<Vec<_>>>()?;
    findings.sizes("The MVR-tree, by mobility (5.4.3.1)", &contests);
    for contest in &contests[1..3] {
        let title = format!("The MVR-tree: reads at a mobility of {} (5.4.3.2)", contest.label);
        findings.reads(&title, contest);
    }
    judge_sizes(findings, &contests);
    judge_reads(findings, &contests[2..3]);
    judge_crossings(findings, &contests[2..3]);
    Ok(())
}

fn contest(thesis: Thesis, mobility: u32, entries: usize, driver: &Driver) -> Result<Contest> {
    let (thesis, is_queried) =
        (thesis.mobility(f64::from(mobility) / 100.0), QUERIED.contains(&mobility));
    let series = if is_queried { series() } else { vec![SLICE] };
    let mut contest = Contest::new(format!("{mobility}%"), thesis, &series);
    contest.enter_ours(&[D2, D4, D8, D4.adjusted(), Layout::DEFAULT], PAGE_SIZE)?;
    contest.enter(Role::SameBytes, driver.run(thesis, CAPACITY, &contest.queries)?)?;
    if is_queried {
        contest.enter(Role::SameEntries, driver.run(thesis, entries, &contest.queries)?)?;
    }
    Ok(contest)
}

fn series() -> Vec<Series> {
    let by_side = [1, 4].map(|ticks| SIDES.map(|side| Series::Interval { side, ticks }));
    let by_length = [(6, 2), (6, 3), (6, 10), (6, 20), (20, 12), (20, 16)];
    let by_length = by_length.map(|(side, ticks)| Series::Interval { side, ticks });
    [by_side.as_flattened(), &by_length, &[EVENTS]].concat()
}

fn judge_sizes(findings: &mut Findings, all: &[Contest]) {
    let usual = &all[2..3];
    findings.ratio(Claim("MVR-tree: SEST_L's size", "58%", D4), usual, Measure::IndexPages);
    findings.ratio(Claim("MVR-tree: size with our tracks", "-", D4), usual, Measure::Pages);
    let claim = Claim("MVR-tree: size at each mobility", "50% to 65%", D4);
    findings.ratio(claim, all, Measure::IndexPages);
}

fn judge_reads(findings: &mut Findings, usual: &[Contest]) {
    let claims = [
        (Claim("MVR-tree: slice", "87% (implied)", D4), 6, 1),
        (Claim("MVR-tree: slice, adjusted", "less", D4.adjusted()), 6, 1),
        (Claim("MVR-tree: interval of 3, d = 8", "100%", D8), 6, 3),
        (Claim("MVR-tree: interval of 10", "less", D4), 6, 10),
        (Claim("MVR-tree: interval of 16, window of 20%", "less", D4), 20, 16),
    ];
    for (claim, side, ticks) in claims {
        findings.ratio(claim, usual, Measure::Reads(Series::Interval { side, ticks }));
    }
    findings.judge(Claim("MVR-tree: events, over two slices", "43%", D4), usual, |pairs| {
        range(pairs.iter().map(|(ours, rival)| ours.reads[&EVENTS] / (2.0 * rival.reads[&SLICE])))
    });
    let claim = Claim("MVR-tree: events, if the slices share pages", "-", D4);
    findings.ratio(claim, usual, Measure::Reads(EVENTS));
}

fn judge_crossings(findings: &mut Findings, usual: &[Contest]) {
    let windows = SIDES.map(|side| f64::from(side) / 100.0);
    let claims = [(1, D2, 2, "14%"), (1, D4, 4, "8%"), (1, D8, 8, "4%")];
    let claims = [claims, [(4, D2, 2, "never"), (4, D4, 4, "16%"), (4, D8, 8, "8%")]].concat();
    for (ticks, layout, d, published) in claims {
        let queries = if ticks == 1 { "slices" } else { "intervals of 4" };
        let what = format!("MVR-tree: window from which it wins {queries}, d = {d}");
        let reads =
            |score: &Score| SIDES.map(|side| score.reads[&Series::Interval { side, ticks }]);
        findings.judge(Claim(&what, published, layout), usual, |pairs| {
            let cross = |&(ours, rival): &_| crossing(&windows, &reads(ours), &reads(rival));
            pairs.iter().map(cross).collect()
        });
    }
}
