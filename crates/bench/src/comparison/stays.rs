//! The I+3 R-tree against the 2+3 R-tree (section 5 of "I+3 R-Tree").

use anyhow::Result;
use sest::Method;
use sest_workload::Thesis;

use super::PAGE_SIZE;
use super::contest::{Contest, Measure, Role};
use super::findings::{Claim, Findings};
use super::ours::Layout;
use super::query::Series;
use super::rival::{page_sizes_around, two_plus_three};
use crate::report::table::number;

const MOBILITIES: [u32; 8] = [1, 3, 5, 7, 9, 11, 13, 15];
const I3: Layout = Layout::of(Method::I3Rtree);
const SLICE: Series = Series::Interval { side: 15, ticks: 1 };
const INTERVAL: Series = Series::Interval { side: 10, ticks: 10 };

pub fn run(findings: &mut Findings, shrink: u32) -> Result<()> {
    let mut all = Vec::new();
    for objects in [1000, 3000, 5000, 10_000] {
        let contests = contests(Thesis::new().objects(objects / shrink).ticks(50))?;
        let title = format!("The 2+3 R-tree, {objects} objects by mobility");
        findings.sizes(&title, &contests);
        for series in [SLICE, INTERVAL] {
            let title = format!("{title}: reads ({series})");
            findings.across(&title, &contests, |score| number(score.reads[&series]));
        }
        all.push(contests);
    }
    // These are the sets of the paper's figures.
    let claim = |what| Claim(what, "a little less", I3);
    findings.ratio(Claim("2+3 R-tree: I+3's size", "less", I3), &all[2], Measure::IndexPages);
    findings.ratio(claim("2+3 R-tree: slice"), &all[2], Measure::Reads(SLICE));
    findings.ratio(claim("2+3 R-tree: interval of 10"), &all[3], Measure::Reads(INTERVAL));
    Ok(())
}

fn contests(thesis: Thesis) -> Result<Vec<Contest>> {
    let entries = I3.store(thesis.mobility(0.15), PAGE_SIZE)?.entries_a_page();
    let larger = page_sizes_around(entries, two_plus_three::capacity)?;
    let contest = |mobility: u32| {
        let thesis = thesis.mobility(f64::from(mobility) / 100.0);
        let mut contest = Contest::new(format!("{mobility}%"), thesis, &[SLICE, INTERVAL]);
        contest.enter_ours(&[I3, Layout::DEFAULT], PAGE_SIZE)?;
        let larger = larger.iter().map(|&size| (Role::SameEntries, size));
        for (role, size) in [(Role::SameBytes, PAGE_SIZE)].into_iter().chain(larger) {
            contest.enter(role, two_plus_three::run(thesis, size, &contest.queries)?)?;
        }
        Ok(contest)
    };
    MOBILITIES.into_iter().map(contest).collect()
}
