//! The contests' tables, and the summary that sets them beside what was published.

use super::contest::{Contest, Measure, Role, Score};
use super::ours::Layout;
use crate::experiment::percent;
use crate::report::table::{NOTHING, Table, count, number};

pub struct Findings {
    pub tables: String,
    pub summary: Table,
}

impl Findings {
    pub fn new() -> Self {
        let header = ["Ours over the rival's", "Published", "Same bytes", "Same entries"];
        let header = header.into_iter().chain(["sest-l, same bytes", "sest-l, same entries"]);
        Self { tables: String::new(), summary: Table::new("Beside the publications", header) }
    }

    /// A table of each series' reads by each contender.
    pub fn reads(&mut self, title: &str, contest: &Contest) {
        let scores = || contest.scores.iter().map(|(_, score)| score);
        let mut table =
            Table::new(title, ["Query"].into_iter().chain(scores().map(|it| &*it.name)));
        for series in &contest.series {
            let reads = scores().map(|score| number(score.reads[series]));
            table.row([series.to_string()].into_iter().chain(reads));
        }
        self.show(&table);
    }

    /// A table of each contender's pages, and in brackets those without the tracks.
    pub fn sizes(&mut self, title: &str, contests: &[Contest]) {
        self.across(&format!("{title}: pages (without tracks)"), contests, |score| {
            let [all, index] = [score.pages, score.index_pages].map(|pages| count(pages as u64));
            if all == index { all } else { format!("{all} ({index})") }
        });
    }

    /// A table of one figure of each contender in each contest.
    pub fn across(&mut self, title: &str, contests: &[Contest], cell: impl Fn(&Score) -> String) {
        let labels = contests.iter().map(|contest| &*contest.label);
        let mut table = Table::new(title, ["Structure"].into_iter().chain(labels));
        let fullest = contests.iter().max_by_key(|contest| contest.scores.len());
        for (_, Score { name, .. }) in fullest.iter().flat_map(|contest| &contest.scores) {
            let cells = contests.iter().map(|contest| {
                let same = contest.scores.iter().find(|(_, score)| score.name == *name);
                same.map_or(NOTHING.into(), |(_, score)| cell(score))
            });
            table.row([name.clone()].into_iter().chain(cells));
        }
        self.show(&table);
    }

    /// A row of the summary, with the least and the most that ours is of the rival's.
    pub fn ratio(&mut self, claim: Claim<'_>, contests: &[Contest], measure: Measure) {
        self.judge(claim, contests, |pairs| {
            range(pairs.iter().map(|(ours, rival)| ours.of(measure) / rival.of(measure)))
        });
    }

    /// A row of the summary. Each cell comes from the pairs of our score and the rival's.
    pub fn judge(
        &mut self,
        Claim(what, published, layout): Claim<'_>,
        contests: &[Contest],
        cell: impl Fn(&[(&Score, &Score)]) -> String,
    ) {
        let mut row = vec![what.to_owned(), published.to_owned()];
        for layout in [layout, Layout::DEFAULT] {
            let terms = [Role::SameBytes, Role::SameEntries];
            row.extend(terms.map(|terms| cell(&pairs(contests, layout, terms))));
        }
        self.summary.row(row);
    }

    fn show(&mut self, table: &Table) {
        println!("{table}");
        self.tables += &format!("\n{table}");
    }
}

/// What was compared, the published result, and our layout that stands for the published one.
pub struct Claim<'a>(pub &'a str, pub &'a str, pub Layout);

fn pairs(contests: &[Contest], layout: Layout, terms: Role) -> Vec<(&Score, &Score)> {
    let mut pairs = Vec::new();
    for contest in contests {
        for ours in contest.scores_of(Role::Ours(layout)) {
            pairs.extend(contest.scores_of(terms).map(|rival| (ours, rival)));
        }
    }
    pairs
}

/// The least and the most of some shares.
pub fn range(shares: impl Iterator<Item = f64>) -> String {
    let mut shares: Vec<_> = shares.collect();
    shares.sort_by(f64::total_cmp);
    let mut ends: Vec<_> =
        shares.first().into_iter().chain(shares.last()).map(|&it| percent(it)).collect();
    ends.dedup();
    if ends.is_empty() { NOTHING.into() } else { ends.join(" to ") }
}
