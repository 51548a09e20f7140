//! Every method, with its defaults, on the thesis's workload.

use anyhow::Result;
use sest::estimate::Question;
use sest::{Method, Tuning};

use super::Suite;
use super::chart::Chart;
use super::trial::{Trial, generator, pages};
use crate::report::table::{Table, number};

const QUESTIONS: [Question; 4] =
    [Question::Slice, Question::Interval, Question::Events, Question::Trajectory];

pub fn run(suite: &mut Suite) -> Result<()> {
    let header = ["Method", "MB", "Slice", "Interval", "Events", "Trajectory"];
    let mut table = Table::new("Size and page reads of each method", header);
    let mut chart = Chart::new("A trajectory, as it gets longer", "Ticks asked for", "Page reads");
    let plain = Method::FREE.iter().map(|&method| (method, Tuning::new()));
    for (method, tuning) in plain.chain([(Method::SestLOnline, Tuning::new().with_adjusted(true))])
    {
        let mut trial = Trial::new(&suite.workload(23_268), method, tuning)?;
        let mut row = vec![format!("{method}{}", if tuning.adjusted { ", adjusted" } else { "" })];
        row.push(trial.size(suite)?.to_string());
        for question in QUESTIONS {
            let reads = trial.reads(suite, question)?;
            row.push(reads.to_string());
            if (method, tuning, question) == (Method::SestLOnline, Tuning::new(), Question::Events)
            {
                suite.compare(
                    "SEST_L at d = 4: reads for events (5.4.3.3)",
                    "26",
                    &number(reads.measured),
                );
            }
        }
        table.row(row);
        match method {
            Method::SestLOnline if !tuning.adjusted => patterns(suite, &mut trial)?,
            Method::SestL => chart.add("the tracks (all others)", trajectories(&trial)?),
            Method::DstarRtree | Method::I3Rtree => chart.add(method, trajectories(&trial)?),
            _ => {}
        }
    }
    suite.show(&table);
    suite.plot("trajectories", &chart)
}

/// The mean reads for the start of a trajectory. Links lead backwards, so that is their worst case.
fn trajectories(trial: &Trial) -> Result<Vec<(f64, f64)>> {
    let queries = generator(&trial.workload).queries(100);
    let mean = |ticks: i64| {
        let ids = queries.iter().map(|query| query.object.to_string());
        let reads = ids.map(|id| pages(trial.collection.trajectory(&id, 0..=ticks - 1)));
        Ok((ticks as f64, reads.sum::<Result<f64>>()? / queries.len() as f64))
    };
    [10, 25, 50, 100, 150, 200].into_iter().map(mean).collect()
}

fn patterns(suite: &mut Suite, trial: &mut Trial) -> Result<()> {
    let header = ["Windows in order", "Side 1.5%", "Side 3%"];
    let mut table = Table::new("Page reads for patterns under sest-l-online (8.3.2)", header);
    for steps in [1, 5, 10, 15, 20, 25, 30] {
        trial.workload.steps = steps;
        let reads = trial.sweep(suite, Question::Pattern, &[0.015, 0.03])?;
        table.row([steps.to_string(), reads[0].to_string(), reads[1].to_string()]);
    }
    suite.show(&table);
    Ok(())
}
