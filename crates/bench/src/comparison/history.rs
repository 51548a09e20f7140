//! SEST-Index and its k-d variant against the HR-tree (4.3 and 4.4 of the thesis).

use anyhow::Result;
use sest::Method::{SestIndex, SestKdb};
use sest_workload::Thesis;

use super::PAGE_SIZE;
use super::contest::{Contest, Measure, Role};
use super::findings::{Claim, Findings};
use super::ours::Layout;
use super::query::Series;
use super::rival::{hr, page_sizes_around};

const MOBILITIES: [u32; 4] = [1, 3, 5, 7];
const DS: [u32; 3] = [4, 8, 12];
const INDEX: Layout = Layout::with_d(SestIndex, 8);
const KDB: Layout = Layout::with_d(SestKdb, 4);

pub fn run(findings: &mut Findings, shrink: u32) -> Result<()> {
    for objects in [1000, 3000, 5000] {
        let thesis = Thesis::new().objects(objects / shrink).ticks(50);
        let busiest = Layout::with_d(SestIndex, 12).store(thesis.mobility(0.07), PAGE_SIZE)?;
        let sizes = page_sizes_around(busiest.entries_a_page(), hr::capacity)?;
        let contests = MOBILITIES.iter().map(|&mobility| contest(thesis, mobility, &sizes));
        let contests = contests.collect::<Result<Vec<_>>>()?;
        findings.sizes(&format!("The HR-tree, {objects} objects by mobility (4.3.1)"), &contests);
        // The thesis shows the queries of this set alone.
        if objects == 3000 {
            for contest in &contests {
                let title = format!("The HR-tree: reads at a mobility of {} (4.3)", contest.label);
                findings.reads(&title, contest);
            }
            judge(findings, &contests);
        }
    }
    Ok(())
}

fn contest(thesis: Thesis, mobility: u32, larger_pages: &[u32]) -> Result<Contest> {
    let thesis = thesis.mobility(f64::from(mobility) / 100.0);
    let intervals = [1, 5, 10].map(|ticks| [5, 10].map(|side| Series::Interval { side, ticks }));
    let series = [intervals.as_flattened(), &[5, 10].map(|side| Series::Events { side })].concat();
    let mut contest = Contest::new(format!("{mobility}%"), thesis, &series);
    let layouts = [SestIndex, SestKdb].map(|method| DS.map(|d| Layout::with_d(method, d)));
    contest.enter_ours(&[layouts.as_flattened(), &[Layout::DEFAULT]].concat(), PAGE_SIZE)?;
    contest.enter(Role::SameBytes, hr::run(thesis, PAGE_SIZE, &contest.queries)?)?;
    for &page_size in larger_pages {
        contest.enter(Role::SameEntries, hr::run(thesis, page_size, &contest.queries)?)?;
    }
    Ok(contest)
}

fn judge(findings: &mut Findings, all: &[Contest]) {
    let (size, events) = (Measure::IndexPages, Measure::Reads(Series::Events { side: 10 }));
    let interval = |ticks| Measure::Reads(Series::Interval { side: 10, ticks });
    let (calmest, busiest, d4) = (&all[..1], &all[3..], Layout::with_d(SestIndex, 4));
    let claims = [
        (Claim("HR-tree: SEST-Index's size", "less", INDEX), all, size),
        (Claim("HR-tree: size at d = 4, mobility 7%", "nearly 100%", d4), busiest, size),
        (Claim("HR-tree: slice", "more", INDEX), all, interval(1)),
        (Claim("HR-tree: interval of 5, mobility 1%", "less", INDEX), calmest, interval(5)),
        (Claim("HR-tree: interval of 5, mobility 7%", "more", INDEX), busiest, interval(5)),
        (Claim("HR-tree: interval of 10", "less", INDEX), all, interval(10)),
        (Claim("HR-tree: events", "far less", INDEX), all, events),
        (Claim("HR-tree: the k-d variant's size", "up to 10%", KDB), all, size),
        (Claim("HR-tree: the variant's slice", "about 200%", KDB), all, interval(1)),
        (Claim("HR-tree: the variant's interval of 10", "25%", KDB), all, interval(10)),
    ];
    for (claim, contests, measure) in claims {
        findings.ratio(claim, contests, measure);
    }
}
