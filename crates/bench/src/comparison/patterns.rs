//! SEST_L's patterns against CellList and a 2D R-tree (8.3.3 of the thesis).

use anyhow::Result;
use sest::Method;
use sest_pager::payload_size_of;
use sest_workload::Thesis;

use super::contest::{Contest, Measure, Role, Score};
use super::findings::{Claim, Findings, range};
use super::ours::Layout;
use super::query::Series;
use super::rival::tracks::Tracks;
use super::rival::{cell_list, page_sizes_around, positions};

const PAGE_SIZE: u32 = 4096;
const STEPS: [usize; 6] = [5, 10, 15, 20, 25, 30];
const ROUTE: Series = Series::Route { steps: 5 };
const ONLINE: Layout = Layout::with_d(Method::SestLOnline, 4);

pub fn run(findings: &mut Findings, shrink: u32) -> Result<()> {
    let thesis = Thesis::new().objects(300_000 / shrink);
    let random = STEPS.map(|steps| Series::Pattern { steps });
    let mut contest = Contest::new("Pages".into(), thesis, &[&random[..], &[ROUTE]].concat());
    let online = ONLINE.store(thesis, PAGE_SIZE)?;
    contest.enter_stored(&online)?;
    contest.enter_ours(&[ONLINE.adjusted(), Layout::DEFAULT], PAGE_SIZE)?;
    let entries = online.entries_a_page();
    let plain = Tracks::write(thesis, payload_size_of(PAGE_SIZE)? / Tracks::ENTRY_BYTES)?;
    let tracks = [plain, Tracks::write(thesis, entries)?];
    against_cell_list(findings, &mut contest, entries, &tracks)?;
    // Our files are slow to build, so the second rival meets the same scores.
    contest.scores.retain(|(role, _)| matches!(role, Role::Ours(_)));
    against_positions(findings, &mut contest, entries, &tracks)
}

fn against_cell_list(
    findings: &mut Findings,
    contest: &mut Contest,
    entries: usize,
    [plain, dense]: &[Tracks; 2],
) -> Result<()> {
    let (thesis, capacity) = (contest.thesis, payload_size_of(PAGE_SIZE)? / cell_list::ENTRY_BYTES);
    contest.enter(Role::SameBytes, cell_list::run(thesis, capacity, plain, &contest.queries)?)?;
    contest.enter(Role::SameEntries, cell_list::run(thesis, entries, dense, &contest.queries)?)?;
    show(findings, "CellList", contest);
    judge(findings, Claim("CellList: SEST_L's patterns", "135%", ONLINE), contest);
    judge(findings, Claim("CellList: patterns, adjusted", "115%", ONLINE.adjusted()), contest);
    let claim = Claim("CellList: patterns along a track", "-", ONLINE);
    findings.ratio(claim, std::slice::from_ref(contest), Measure::Reads(ROUTE));
    Ok(())
}

fn against_positions(
    findings: &mut Findings,
    contest: &mut Contest,
    entries: usize,
    [plain, dense]: &[Tracks; 2],
) -> Result<()> {
    let thesis = contest.thesis;
    contest.enter(Role::SameBytes, positions::run(thesis, PAGE_SIZE, plain, &contest.queries)?)?;
    for size in page_sizes_around(entries, positions::capacity)? {
        contest.enter(Role::SameEntries, positions::run(thesis, size, dense, &contest.queries)?)?;
    }
    show(findings, "A 2D R-tree", contest);
    judge(findings, Claim("2D R-tree: SEST_L's patterns", "far less", ONLINE), contest);
    Ok(())
}

fn show(findings: &mut Findings, rival: &str, contest: &Contest) {
    findings.sizes(&format!("{rival} (8.3.3)"), std::slice::from_ref(contest));
    findings.reads(&format!("{rival}: reads for patterns (8.3.3)"), contest);
}

/// Over all the lengths of the random patterns.
fn judge(findings: &mut Findings, claim: Claim<'_>, contest: &Contest) {
    let total = |score: &Score| -> f64 {
        STEPS.iter().map(|&steps| score.reads[&Series::Pattern { steps }]).sum()
    };
    findings.judge(claim, std::slice::from_ref(contest), |pairs| {
        range(pairs.iter().map(|(ours, rival)| total(ours) / total(rival)))
    });
}
