//! One workload stored by one method: its measured costs, each beside the model's.

use anyhow::Result;
use sest::estimate::{Question, Workload};
use sest::{Collection, Method, Pattern, Period, Region, Rows, Settings, Step, Tuning};
use sest_workload::{Query, Thesis};

use super::Suite;
use super::forecast::{Figure, Forecast};
use crate::sealed::Sealed;

/// As in the thesis, a figure is the mean of this many questions.
const QUERIES: usize = 100;

pub struct Trial {
    pub workload: Workload,
    pub collection: Collection,
    pub megabytes: f64,
    _file: Sealed,
}

pub fn generator(workload: &Workload) -> Thesis {
    let thesis = Thesis::new().objects(workload.objects as u32).ticks(workload.instants as u32);
    thesis.mobility(workload.mobility).window(workload.window).interval(workload.interval as u32)
}

pub fn window(query: &Query) -> Region {
    Region::bbox(query.bbox[0], query.bbox[1], query.bbox[2], query.bbox[3])
}

pub fn pages<T>(rows: sest::Result<Rows<'_, T>>) -> Result<f64> {
    let mut rows = rows?;
    rows.by_ref().try_for_each(|row| row.map(drop))?;
    Ok(rows.stats().pages_read() as f64)
}

impl Trial {
    pub fn new(workload: &Workload, method: Method, tuning: Tuning) -> Result<Self> {
        Self::of(generator(workload), workload, method, tuning)
    }

    /// With other reports than the workload's own.
    pub fn of(thesis: Thesis, workload: &Workload, method: Method, tuning: Tuning) -> Result<Self> {
        let file = Sealed::new(thesis, workload.page_size, method, tuning)?;
        let (collection, megabytes) = (file.collection()?, file.bytes as f64 / 1e6);
        Ok(Self { workload: workload.clone(), collection, megabytes, _file: file })
    }

    pub fn size(&self, suite: &mut Suite) -> Result<Figure> {
        self.beside_model(suite, None, self.megabytes)
    }

    pub fn reads(&self, suite: &mut Suite, question: Question) -> Result<Figure> {
        let steps = if question == Question::Pattern { self.workload.steps as usize } else { 1 };
        let ticks = if question == Question::Interval { self.workload.interval as u32 } else { 1 };
        let queries = generator(&self.workload).interval(ticks).queries(QUERIES * steps);
        let reads = queries.chunks(steps).map(|route| self.ask(question, route));
        self.beside_model(suite, Some(question), reads.sum::<Result<f64>>()? / QUERIES as f64)
    }

    /// The reads for windows of each side.
    pub fn sweep(
        &mut self,
        suite: &mut Suite,
        question: Question,
        sides: &[f64],
    ) -> Result<Vec<Figure>> {
        let with_side = |&side: &f64| {
            self.workload.window = side;
            self.reads(suite, question)
        };
        sides.iter().map(with_side).collect()
    }

    /// Only a pattern has more than one query.
    fn ask(&self, question: Question, route: &[Query]) -> Result<f64> {
        let (objects, Query { at, until, object, .. }, region) =
            (&self.collection, route[0], &window(&route[0]));
        match question {
            Question::Slice => pages(objects.slice(region, at)),
            Question::Interval => pages(objects.interval(region, at..=until)),
            // Everyone enters at the first tick.
            Question::Events => pages(objects.events(region, Period::at(at.max(1)))),
            Question::Trajectory => pages(objects.trajectory(&object.to_string(), ..)),
            Question::Pattern => {
                let steps = route.iter().map(window).map(Step::inside);
                pages(objects.pattern(&steps.fold(Pattern::new(), Pattern::then)))
            }
            _ => anyhow::bail!("a {question} is not asked at random"),
        }
    }

    /// Records how well the model predicted some reads, or with no question the size.
    pub fn beside_model(
        &self,
        suite: &mut Suite,
        question: Option<Question>,
        measured: f64,
    ) -> Result<Figure> {
        let Settings { method, tuning, .. } = self.collection.settings();
        let estimate = self.workload.estimate(method, tuning)?;
        let predicted = question.map_or(estimate.file_bytes as f64 / 1e6, |q| estimate.reads(q));
        let figure = Figure { measured, predicted };
        suite.forecasts.push(Forecast { method, tuning, question, figure });
        Ok(figure)
    }
}

pub fn measured(figures: &[Figure]) -> Vec<f64> {
    figures.iter().map(|figure| figure.measured).collect()
}
