//! `sest estimate`: what each access method would cost, and which to choose.

use std::path::{Path, PathBuf};

use clap::Args;
use sest::estimate::{self, Question, Trial, Workload};
use sest::{Clock, Collection, Database, Method, Motion, Settings, Tuning, Value};
use sest_formats::time::Duration;
use sest_formats::{Cell, Schema};

use crate::args::{Choice, MethodArgs, one_of, share};
use crate::console::{self, count};
use crate::failure::{Failure, Result};
use crate::output::OutputArgs;

/// Predict the size and the page reads under each access method, and recommend one
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest estimate --objects 20000 --ticks 1000 --mobility 5%
  sest estimate harbour.sest --for interval --interval 1h --window 20%
  sest estimate harbour.sest --objects 100000 --method sest-l-online -d 8")]
pub struct Estimate {
    /// Measure the methods on a sample of a collection in this file. If flags change its workload, only the models apply
    #[arg(value_name = "DB")]
    path: Option<PathBuf>,
    /// Which collection, if the file has several
    #[arg(long, short, value_name = "NAME", requires = "path")]
    collection: Option<String>,
    /// The question to choose for
    #[arg(long = "for", value_name = "QUESTION", default_value = "slice", value_parser = one_of(Question::ALL))]
    question: Question,
    #[command(flatten)]
    movement: Movement,
    #[command(flatten)]
    questions: Questions,
    #[command(flatten)]
    layout: MethodArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Workload (lengths are shares of the area's side, as 0.02 or 2%)")]
struct Movement {
    /// How many objects are present at a time
    #[arg(long, value_name = "N", required_unless_present = "path")]
    objects: Option<u64>,
    /// At how many instants they can report
    #[arg(long, value_name = "N", required_unless_present = "path")]
    ticks: Option<u64>,
    /// The share of them that report at an instant [default: 10%]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    mobility: Option<f64>,
    /// The longest step along an axis [default: 2%]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    step: Option<f64>,
    /// The longest side of a rectangle [default: 0, for points]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    size: Option<f64>,
    /// How many digits tell the positions along a side apart [default: 6]
    #[arg(long, value_name = "N")]
    digits: Option<f64>,
    /// What happens between two reports [default: step]
    #[arg(long, value_parser = one_of(Motion::ALL))]
    motion: Option<Motion>,
    /// In bytes [default: 4096]
    #[arg(long, value_name = "N")]
    page_size: Option<u32>,
}

#[derive(Args)]
#[command(next_help_heading = "Questions")]
struct Questions {
    /// The side of a window [default: 6%]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    window: Option<f64>,
    /// The length of an interval [default: 10 ticks, or a collection's time between reports]
    #[arg(long, value_name = "D")]
    interval: Option<Duration>,
    /// The windows of a pattern [default: 5]
    #[arg(long, value_name = "N")]
    steps: Option<u32>,
}

/// What a workload's instants are: so many ticks of a clock.
#[derive(Clone, Copy)]
struct Instant(u64, Clock);

/// The one layout that flags ask for, if any.
type Only = Option<(Method, Tuning)>;
type Estimates = Vec<estimate::Estimate>;

/// A collection, and the workload that is most like it.
struct Stored {
    collection: Collection,
    workload: Workload,
    instant: Instant,
    /// The size of its file, if that has no other collection.
    file_bytes: Option<u64>,
}

impl Estimate {
    pub fn run(self) -> Result<()> {
        let destination = self.output.destination(self.path.as_deref())?;
        let stored = self.path.as_deref().map(|path| self.stored(path)).transpose()?;
        let (mut workload, instant) = match &stored {
            Some(stored) => (stored.workload.clone(), stored.instant),
            None => (Workload::new(1, 1), Instant(1, Clock::Ticks)),
        };
        self.movement.apply(&mut workload);
        let is_as_stored = stored.as_ref().is_some_and(|stored| stored.workload == workload);
        self.questions.apply(&mut workload, instant)?;
        let tuning = self.layout.tuning()?;
        let only = self.layout.method.or(tuning.map(|_| Method::SestL));
        let only = only.map(|method| (method, tuning.unwrap_or_default()));
        let estimates = match &stored {
            Some(stored) if is_as_stored => self.measure(stored, &workload, only)?,
            _ => self.predict(stored.as_ref(), &workload, only)?,
        };
        let schema = Schema::new(Clock::Ticks).column("method").column("d").column("bytes");
        let schema = Question::ALL.iter().fold(schema, |it, q| it.column(&q.to_string()));
        destination.write_rows(schema, |writer| {
            for estimate in &estimates {
                writer.write_cells(cells(&estimate.method.to_string(), estimate))?;
            }
            Ok(())
        })?;
        if let (None, Some(best)) = (only, estimates.first()) {
            console::say(recommendation(best, self.question));
        }
        Ok(())
    }

    fn stored(&self, path: &Path) -> Result<Stored> {
        let database = Database::options().read_only(true).open(path)?;
        let txn = database.begin_read()?;
        let choice = Choice { path, flag: "--collection", name: self.collection.as_deref() };
        let names = txn.collection_names()?;
        let file_bytes = (names.len() == 1).then_some(database.file_bytes()?);
        let collection = txn.collection(&choice.existing(names)?)?;
        let (workload, summary) = (Workload::of(&collection)?, collection.summary()?);
        let ticks = summary.first.zip(summary.last).map_or(0, |(first, last)| last.abs_diff(first));
        let each = ticks.checked_div(workload.instants - 1).unwrap_or(1);
        let instant = Instant(each, collection.settings().clock);
        Ok(Stored { collection, workload, instant, file_bytes })
    }

    /// The figures of a trial on a sample of the collection.
    fn measure(&self, stored: &Stored, questions: &Workload, only: Only) -> Result<Estimates> {
        let spinner = console::spinner("Laying out a sample");
        let trial = Trial::new(&stored.collection, questions).map_err(blame)?;
        let estimates = match only {
            Some((method, tuning)) => trial.estimate(method, tuning).map(|only| vec![only]),
            None => trial.recommend(self.question),
        };
        let estimates = estimates.map_err(blame)?;
        drop(spinner);
        console::say(describe_trial(&trial, questions, stored.instant));
        Ok(estimates)
    }

    /// The figures of the models, for a description or for a collection that flags have changed.
    fn predict(
        &self,
        stored: Option<&Stored>,
        workload: &Workload,
        only: Only,
    ) -> Result<Estimates> {
        let estimates = match only {
            Some((method, tuning)) => workload.estimate(method, tuning).map(|only| vec![only]),
            None => console::while_spinning("Estimating", || workload.recommend(self.question)),
        };
        let estimates = estimates.map_err(Failure::usage)?;
        if let Some(stored) = stored {
            console::say(
                "warning: the flags change the collection's workload, so nothing is measured and \
                 only the models apply. They can be far off where objects cluster or park.",
            );
            warn_of_misfit(stored)?;
        }
        console::say(describe(workload));
        Ok(estimates)
    }
}

/// What the engine refuses here came from a flag.
fn blame(error: sest::Error) -> Failure {
    if error.refusal().is_some() { Failure::usage(error) } else { error.into() }
}

/// A file's own size tells whether the models suit it.
fn warn_of_misfit(stored: &Stored) -> Result<()> {
    let Settings { method, tuning, .. } = stored.collection.settings();
    let predicted = stored.workload.estimate(method, tuning)?.file_bytes;
    if let Some(actual) = stored.file_bytes.filter(|&it| predicted.abs_diff(it) > it / 4) {
        console::say(format_args!(
            "warning: the models put this file at {}, but it has {}. Unless `sest compact` closes \
             the gap, its objects are too uneven for them: measure before you change its method.",
            console::bytes(predicted),
            console::bytes(actual)
        ));
    }
    Ok(())
}

fn set<T>(field: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *field = value;
    }
}

impl Movement {
    fn apply(&self, workload: &mut Workload) {
        set(&mut workload.objects, self.objects);
        set(&mut workload.instants, self.ticks);
        set(&mut workload.mobility, self.mobility);
        set(&mut workload.step, self.step);
        set(&mut workload.size, self.size);
        set(&mut workload.digits, self.digits);
        set(&mut workload.motion, self.motion);
        set(&mut workload.page_size, self.page_size);
    }
}

impl Questions {
    fn apply(&self, workload: &mut Workload, Instant(each, clock): Instant) -> Result<()> {
        let ticks = self.interval.as_ref().map(|interval| interval.ticks(clock)).transpose();
        set(&mut workload.interval, ticks.map_err(Failure::usage)?.map(|all| all.div_ceil(each)));
        set(&mut workload.window, self.window);
        set(&mut workload.steps, self.steps);
        Ok(())
    }
}

fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10()).ceil().clamp(0.0, 12.0) as usize;
    format!("{:.*}%", if share > 0.0 { decimals } else { 0 }, 100.0 * share)
}

fn describe_trial(trial: &Trial, questions: &Workload, Instant(each, clock): Instant) -> String {
    let reports = count(trial.reports(), "report");
    let sample = match trial.is_whole() {
        true => format!("the whole collection of {reports}"),
        false => format!("a sample of {reports}, and scaled to the whole"),
    };
    format!(
        "Page reads measured on {sample}; windows of {} around reports, and intervals of {}.",
        percent(questions.window),
        Duration::display(questions.interval.saturating_mul(each), clock),
    )
}

fn describe(workload: &Workload) -> String {
    format!(
        "Page reads for {} spread evenly over {}, {} reporting at each with steps of up to {}; \
         windows of {} and intervals of {}.",
        count(workload.objects, "object"),
        count(workload.instants, "instant"),
        percent(workload.mobility),
        percent(workload.step),
        percent(workload.window),
        count(workload.interval, "instant"),
    )
}

fn recommendation(best: &estimate::Estimate, question: Question) -> String {
    let d = best.tuning.log_pages.map_or(String::new(), |d| format!(" -d {d}"));
    format!(
        "Recommended: --method {}{d}, with about {} and {:.1} page reads per {question} query.",
        best.method,
        console::bytes(best.file_bytes),
        best.reads(question),
    )
}

fn cells<'a>(method: &'a str, estimate: &estimate::Estimate) -> impl Iterator<Item = Cell<'a>> {
    let d = estimate.tuning.log_pages.map_or(Cell::Value(Value::Null), |d| u64::from(d).into());
    let tenths = |reads: f64| Cell::Value(Value::Float((reads * 10.0).round() / 10.0));
    let reads = Question::ALL.iter().map(move |&question| tenths(estimate.reads(question)));
    [method.into(), d, estimate.file_bytes.into()].into_iter().chain(reads)
}
