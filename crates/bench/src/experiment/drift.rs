//! Global snapshots (5.4.3.4 and 5.5.4 of the thesis).

use anyhow::Result;
use sest::estimate::Question;
use sest::{Method, Tuning};
use sest_workload::Spread;

use super::chart::Chart;
use super::trial::{Trial, generator, pages, window};
use super::{Suite, percent};
use crate::report::table::{Table, number};

const TICKS: [i64; 10] = [10, 30, 50, 70, 90, 110, 130, 150, 170, 190];

fn with_ls(ls: f64) -> Tuning {
    Tuning::new().with_density_limits(ls, 1.0)
}

pub fn run(suite: &mut Suite) -> Result<()> {
    let workload = suite.workload(23_268);
    let even = generator(&workload);
    let drifting = even.spread(Spread::Gaussian).drift_to(Spread::Skewed);
    let layouts = [
        ("no global snapshots", drifting, Method::SestLOnline, with_ls(f64::INFINITY)),
        ("ls = 1.3", drifting, Method::SestLOnline, with_ls(1.3)),
        ("ls = 1.6", drifting, Method::SestLOnline, with_ls(1.6)),
        ("ls = 1.8", drifting, Method::SestLOnline, with_ls(1.8)),
        ("uniform data", even, Method::SestLOnline, with_ls(f64::INFINITY)),
        ("sest-kdb", drifting, Method::SestKdb, Tuning::new()),
        ("sest-l", drifting, Method::SestL, Tuning::new()),
    ];
    let title = "Slices of objects that drift from the centre to a corner (5.4.3.4)";
    let mut table = Table::new(title, ["Layout", "MB", "Mean", "At tick 10", "At tick 190"]);
    let (mut chart, mut found) = (Chart::new(title, "Tick", "Page reads"), Vec::new());
    for (name, thesis, method, tuning) in layouts {
        let (trial, queries) = (Trial::of(thesis, &workload, method, tuning)?, even.queries(100));
        let around = |tick: i64| {
            let slice =
                |(query, offset)| pages(trial.collection.slice(&window(query), tick + offset));
            Ok(queries.iter().zip((-10..10).cycle()).map(slice).sum::<Result<f64>>()?
                / queries.len() as f64)
        };
        let reads = TICKS.into_iter().map(around).collect::<Result<Vec<_>>>()?;
        let mean = reads.iter().sum::<f64>() / reads.len() as f64;
        let figures = [trial.megabytes, mean, reads[0], reads[reads.len() - 1]].map(number);
        table.row([name.to_owned()].into_iter().chain(figures));
        chart.add(name, TICKS.map(|tick| tick as f64).into_iter().zip(reads));
        found.push((trial.megabytes, mean));
    }
    let sizes = [1, 2, 3].map(|at| percent(found[at].0 / found[0].0)).join(", ");
    suite.compare(
        "Drift: size at ls = 1.3, 1.6 and 1.8 over that without (5.4.3.4)",
        "138%, 121%, 117%",
        &sizes,
    );
    let [strict, lax, none] = [1, 2, 0].map(|at| percent(found[at].1 / found[4].1));
    let ours = format!("{strict}, {lax}; without, {none}");
    suite.compare(
        "Drift: reads at ls = 1.3 and 1.6 over those on uniform data (5.4.3.4)",
        "both very similar",
        &ours,
    );
    suite.show(&table);
    suite.plot("drift", &chart)?;
    on_uniform_data(suite)
}

/// The thesis's `ls` of 1.1 to 1.35 takes none here, so two stricter ones test the model.
fn on_uniform_data(suite: &mut Suite) -> Result<()> {
    let header = ["ls", "MB", "Slice", "Interval of 40"];
    let mut table = Table::new("Global snapshots on uniform data (5.5.4)", header);
    let mut workload = suite.workload(23_268);
    workload.interval = 40;
    for ls in [1.005, 1.01, 1.1, 1.35] {
        let trial = Trial::new(&workload, Method::SestLOnline, with_ls(ls))?;
        let figures = [
            trial.size(suite)?,
            trial.reads(suite, Question::Slice)?,
            trial.reads(suite, Question::Interval)?,
        ];
        table.row([ls.to_string()].into_iter().chain(figures.map(|figure| figure.to_string())));
    }
    suite.show(&table);
    Ok(())
}
