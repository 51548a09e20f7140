//! Predicted against measured, over all that the experiments did on uniform data.

use anyhow::Result;
use sest::estimate::Question;
use sest::{Method, Tuning};

use super::chart::Chart;
use super::forecast::Forecast;
use super::{Suite, percent};
use crate::report::table::{NOTHING, Table};

impl Forecast {
    /// The model behind it, and the thesis's mean errors for its storage and its reads.
    fn model(&self) -> (String, Option<&'static str>) {
        let strict = self.tuning.density_limits() != Tuning::new().density_limits();
        let (name, published) = match (self.method, self.question) {
            (Method::SestLOnline, Some(Question::Join)) => ("the join (7.5)", Some("-, 6%")),
            (_, Some(Question::Pattern)) => ("patterns (8.3.2)", Some("-, 10%")),
            (Method::SestLOnline, _) if strict => ("global snapshots (5.5.4)", Some("14%, 14%")),
            (Method::SestLOnline, _) => ("SEST_L (5.5)", Some("15%, 8%")),
            _ if self.tuning.level.is_some() => ("logs at any level (6.2)", None),
            (Method::SestIndex, _) => ("SEST-Index (4.5)", Some("6%, 7%")),
            (other, _) => return (other.to_string(), None),
        };
        (name.into(), published)
    }
}

pub fn report(suite: &mut Suite) -> Result<()> {
    let mut forecasts = std::mem::take(&mut suite.forecasts);
    forecasts.sort_by_cached_key(|forecast| forecast.model());
    let mut table = Table::new("The models' errors", ["Model", "Figures", "Worst"]);
    for same in forecasts.chunk_by(|a, b| a.model() == b.model()) {
        let errors = |of_reads: bool| -> Vec<f64> {
            let figures = same.iter().filter(|forecast| forecast.question.is_some() == of_reads);
            figures.map(|it| (it.figure.predicted / it.figure.measured - 1.0).abs()).collect()
        };
        let (errors, (name, published)) = ([errors(false), errors(true)], same[0].model());
        let means = errors.each_ref().map(|errors| match errors.len() {
            0 => NOTHING.into(),
            count => percent(errors.iter().sum::<f64>() / count as f64),
        });
        let what = format!("Mean error for size and reads: {name}");
        suite.compare(&what, published.unwrap_or(NOTHING), &means.join(", "));
        let worst = errors.concat().into_iter().fold(0.0, f64::max);
        table.row([name, same.len().to_string(), percent(worst)]);
    }
    let mut chart = Chart::new("Predicted against measured page reads", "Measured", "Predicted");
    chart.scatter = true;
    for &method in Method::FREE {
        let reads = forecasts.iter().filter(|it| it.method == method && it.question.is_some());
        chart.add(method, reads.map(|it| (it.figure.measured, it.figure.predicted)));
    }
    suite.show(&table);
    suite.plot("accuracy", &chart)
}
