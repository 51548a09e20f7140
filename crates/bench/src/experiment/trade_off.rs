//! SEST_L against SEST-Index (5.4.1 of the thesis).

use anyhow::Result;
use sest::estimate::{Question, Workload};
use sest::{Method, Tuning};

use super::chart::Chart;
use super::trial::{Trial, measured};
use super::{Suite, crossing, percent};
use crate::report::table::{Table, number};

const WINDOWS: [f64; 11] = [0.02, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0];
/// The `d` that gave the thesis equal storage. Our pages need another for that.
const STATED_D: u32 = 816;

pub fn run(suite: &mut Suite) -> Result<()> {
    let workload = suite.workload(23_268);
    vary_d(suite, &workload)?;
    let online = Trial::new(&workload, Method::SestLOnline, with_d(4))?;
    let d = d_for_size(&workload, online.megabytes)?;
    let index = Trial::new(&workload, Method::SestIndex, with_d(d))?;
    let default = Trial::new(&workload, Method::SestL, Tuning::new())?;
    let stated = Trial::new(&workload, Method::SestIndex, with_d(STATED_D))?;
    let mut trials = [online, index, default, stated];
    let sizes = trials.each_ref().map(|trial| number(trial.megabytes));
    let intervals =
        [trials[0].reads(suite, Question::Interval)?, trials[1].reads(suite, Question::Interval)?];
    let ratio = format!("{:.0} times", intervals[1].measured / intervals[0].measured);
    suite.compare(
        "SEST-Index's reads for an interval over SEST_L's, at equal storage (5.4.1)",
        "over 10 times",
        &ratio,
    );
    for (question, published) in [(Question::Events, "11%"), (Question::Slice, "60%")] {
        let [equal, stated] = [d, STATED_D].map(|d| format!("sest-index, d = {d}"));
        let names = ["sest-l-online, d = 4".into(), equal, "sest-l".into(), stated];
        let title = format!("Page reads for {question} queries, by window (5.4.1)");
        let mut table =
            Table::new(&title, ["Window"].into_iter().chain(names.iter().map(String::as_str)));
        let mut chart = Chart::new(&title, "Window, % of each axis", "Page reads");
        let sweeps = trials.iter_mut().map(|trial| trial.sweep(suite, question, &WINDOWS));
        let sweeps = sweeps.collect::<Result<Vec<_>>>()?;
        for (at, &side) in WINDOWS.iter().enumerate() {
            table.row(
                [percent(side)].into_iter().chain(sweeps.iter().map(|sweep| sweep[at].to_string())),
            );
        }
        table.note(format!("The files have {} MB.", sizes.join(", ")));
        let reads: Vec<_> = sweeps.iter().map(|sweep| measured(sweep)).collect();
        names.iter().zip(&reads).for_each(|(name, reads)| chart.add_over(name, &WINDOWS, reads));
        let [online, default] = [0, 2].map(|rival| crossing(&WINDOWS, &reads[rival], &reads[1]));
        let what = format!("Window from which SEST-Index wins {question} queries (5.4.1)");
        suite.compare(&what, published, &format!("{online}; against sest-l, {default}"));
        let what = format!("The same for {question} queries at the thesis's d = {STATED_D}");
        suite.compare(&what, published, &crossing(&WINDOWS, &reads[0], &reads[3]));
        suite.show(&table);
        suite.plot(&format!("windows-{question}"), &chart)?;
    }
    Ok(())
}

fn with_d(d: u32) -> Tuning {
    Tuning::new().with_log_pages(d)
}

/// The least `d`, in steps of a fiftieth, at which the model has SEST-Index no larger than this.
fn d_for_size(workload: &Workload, megabytes: f64) -> Result<u32> {
    let mut d = 1;
    while d < 60_000
        && workload.estimate(Method::SestIndex, with_d(d))?.file_bytes as f64 > 1e6 * megabytes
    {
        d += 1 + d / 50;
    }
    Ok(d)
}

fn vary_d(suite: &mut Suite, workload: &Workload) -> Result<()> {
    let title = "Storage against the reads for an interval, as d varies (5.4.1)";
    let mut table = Table::new(title, ["Method", "d", "MB", "Interval"]);
    let mut chart = Chart::new(title, "File, MB", "Page reads");
    let series: [(_, &[u32]); 3] = [
        (Method::SestLOnline, &[1, 2, 4, 16]),
        (Method::SestIndex, &[128, 256, 512, 2048]),
        (Method::SestL, &[1, 2, 4, 16]),
    ];
    for (method, ds) in series {
        let mut points = Vec::new();
        for &d in ds {
            let trial = Trial::new(workload, method, with_d(d))?;
            let (size, reads) = (trial.size(suite)?, trial.reads(suite, Question::Interval)?);
            table.row([method.to_string(), d.to_string(), size.to_string(), reads.to_string()]);
            points.push((size.measured, reads.measured));
        }
        chart.add(method, points);
    }
    suite.show(&table);
    suite.plot("trade-off", &chart)
}
