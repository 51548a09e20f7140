//! Storage and reads as mobility, `d` and the level of the logs vary.

use anyhow::Result;
use sest::estimate::Question;
use sest::{Method, Tuning};

use super::chart::Chart;
use super::trial::{Trial, measured};
use super::{Suite, crossing, percent};
use crate::report::table::Table;

const MOBILITIES: [f64; 6] = [0.01, 0.05, 0.1, 0.15, 0.2, 0.25];
const WINDOWS: [f64; 8] = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8];

pub fn mobility(suite: &mut Suite) -> Result<()> {
    let online = [2, 4, 8].map(|d| (Method::SestLOnline, Some(d)));
    let layouts = [&online[..], &[(Method::SestL, None)]].concat();
    vary(suite, "sest-l", "5.5.3", (23_268, 200), &layouts)?;
    let layouts = [4, 8, 12].map(|d| (Method::SestIndex, Some(d)));
    vary(suite, "sest-index", "4.5.3", (3000, 50), &layouts)
}

fn vary(
    suite: &mut Suite,
    file: &str,
    section: &str,
    (objects, ticks): (u64, u64),
    layouts: &[(Method, Option<u32>)],
) -> Result<()> {
    let mut workload = suite.workload(objects);
    workload.instants = ticks;
    let title = |what: &str| {
        format!("{what} by mobility and d, for {objects} objects and {ticks} ticks ({section})")
    };
    let header = ["Method", "Mobility", "MB", "Slice", "Interval"];
    let mut table = Table::new(&title("Size and page reads"), header);
    let mut sizes = Chart::new(&title("Size"), "Mobility, %", "File, MB");
    let mut reads = Chart::new(&title("Intervals"), "Mobility, %", "Page reads");
    for &(method, d) in layouts {
        let name = d.map_or(method.to_string(), |d| format!("{method}, d = {d}"));
        let (tuning, mut series) =
            (d.into_iter().fold(Tuning::new(), Tuning::with_log_pages), [vec![], vec![]]);
        for mobility in MOBILITIES {
            workload.mobility = mobility;
            let trial = Trial::new(&workload, method, tuning)?;
            let figures = [
                trial.size(suite)?,
                trial.reads(suite, Question::Slice)?,
                trial.reads(suite, Question::Interval)?,
            ];
            table.row(
                [name.clone(), percent(mobility)]
                    .into_iter()
                    .chain(figures.map(|it| it.to_string())),
            );
            series[0].push(figures[0].measured);
            series[1].push(figures[2].measured);
        }
        sizes.add_over(&name, &MOBILITIES, &series[0]);
        reads.add_over(&name, &MOBILITIES, &series[1]);
    }
    suite.show(&table);
    suite.plot(&format!("mobility-{file}-size"), &sizes)?;
    suite.plot(&format!("mobility-{file}-reads"), &reads)
}

/// The third scenario of 6.3, with the thesis's `d` for each level. Our default grows with the
/// snapshot, so that is what gives our pages about equal storage.
pub fn levels(suite: &mut Suite) -> Result<()> {
    levels_with(suite, "levels", "d = 1, 5, 66", [1, 5, 66].map(Some))?;
    levels_with(suite, "levels-default", "our default d", [None; 3])
}

fn levels_with(suite: &mut Suite, file: &str, label: &str, ds: [Option<u32>; 3]) -> Result<()> {
    let title = |what: &str| format!("{what} with logs at each level, at {label} (6.3)");
    let header = ["Level", "MB", "Query"].map(String::from).into_iter().chain(WINDOWS.map(percent));
    let mut table = Table::new(&title("Page reads by window"), header);
    let mut chart = Chart::new(&title("Slices"), "Window, % of each axis", "Page reads");
    let mut slices = Vec::new();
    for (level, d) in (1..).zip(ds) {
        let tuning = d.into_iter().fold(Tuning::new().with_level(level), Tuning::with_log_pages);
        let mut trial = Trial::new(&suite.workload(20_000), Method::SestIndex, tuning)?;
        let size = trial.size(suite)?;
        for question in [Question::Slice, Question::Interval] {
            let reads = trial.sweep(suite, question, &WINDOWS)?;
            let names = [level.to_string(), size.to_string(), question.to_string()];
            table.row(names.into_iter().chain(reads.iter().map(ToString::to_string)));
            slices.extend((question == Question::Slice).then(|| measured(&reads)));
        }
    }
    for (level, reads) in (1..).zip(&slices) {
        chart.add_over(format!("level {level}"), &WINDOWS, reads);
    }
    let ours =
        [(0, 1), (0, 2), (1, 2)].map(|(low, high)| crossing(&WINDOWS, &slices[low], &slices[high]));
    let what = format!(
        "Window from which level 2 wins slices over 1, 3 over 1, 3 over 2, at {label} (6.3)"
    );
    suite.compare(&what, "20%, 40%, 60% (modelled)", &ours.join(", "));
    suite.show(&table);
    suite.plot(file, &chart)
}
