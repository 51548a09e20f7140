//! Measuring the methods on a sample of a collection.

use std::fmt;

use super::excerpt::{Cut, Excerpt};
use super::layout::Layout;
use super::probes::Probes;
use super::recommend::WORTHWHILE;
use super::{Estimate, Question, Workload};
#[cfg(doc)]
use crate::Error;
use crate::method::check_settings;
use crate::model::{Method, Settings, Tuning};
use crate::{Collection, Result};

/// No further `d` is tried for a method that costs this many times the best so far.
const HOPELESS: f64 = 3.0;

/// A sample of a collection, which is laid out in memory under a method and then queried.
///
/// It finds what the models miss where objects cluster, park, or come and go. Each query is
/// centred on a report. A collection of up to 400,000 reports is taken whole. Of a larger one it
/// takes a stretch of time, and the models scale what is measured to the whole.
///
/// ```
/// use sest::estimate::{Question, Trial, Workload};
/// # use sest::{Clock, Database, Settings, Space};
/// # let dir = tempfile::tempdir()?;
/// # let db = Database::create(dir.path().join("harbour.sest"))?;
/// # let mut txn = db.begin_write()?;
/// # let mut ships = txn.create_collection("ships", Settings::new(Space::Planar, Clock::Ticks))?;
/// # ships.insert("ferry", 0, (0.0, 0.0))?;
/// # ships.insert("ferry", 10, (4.0, 3.0))?;
/// # txn.commit()?;
///
/// let ships = db.begin_read()?.collection("ships")?;
/// let trial = Trial::new(&ships, &Workload::of(&ships)?)?;
/// assert!(trial.is_whole());
/// let best = trial.recommend(Question::Slice)?[0];
/// assert_eq!(best.reads(Question::Slice), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Trial {
    source: Collection,
    /// Without attributes: they cost the same under every method, and are slow to compress.
    excerpt: Excerpt,
    attributes: Option<AttributeCost>,
    probes: Probes,
    /// The collection and the excerpt, as the models see them.
    whole: Workload,
    part: Workload,
}

/// What the excerpt's attributes add to its size, and what a trajectory reads with them.
struct AttributeCost {
    bytes: f64,
    trajectory: f64,
}

/// One layout of the excerpt.
struct Candidate {
    layout: Layout,
    /// The models' figures for the collection, and for the excerpt.
    models: Option<[Estimate; 2]>,
}

impl Trial {
    /// Samples a collection. Of `questions` only the window, the interval and the steps count, and
    /// an instant is that of [`Workload::of`]. The sample ignores any [selection](Collection::select).
    ///
    /// # Errors
    /// As [`Workload::of`], and [`Error::Invalid`] if one of those three is out of its range.
    pub fn new(collection: &Collection, questions: &Workload) -> Result<Self> {
        let Workload { window, interval, steps, .. } = *questions;
        let whole = Workload { window, interval, steps, ..Workload::of(collection)? };
        whole.check()?;
        let excerpt = Excerpt::of(collection.scope()?, whole.objects)?;
        let probes = Probes::new(&excerpt, &whole, collection.settings().space)?;
        let (source, part) = (collection.clone(), whole.part(&excerpt));
        let mut trial = Self { source, excerpt, attributes: None, probes, whole, part };
        if trial.excerpt.tracks.has_rows() {
            trial.set_attributes_aside()?;
        }
        Ok(trial)
    }

    /// How many reports the sample has.
    pub fn reports(&self) -> u64 {
        self.excerpt.reports().count() as u64
    }

    /// Whether the sample is the whole collection, so that no model has a part in the figures.
    pub fn is_whole(&self) -> bool {
        self.excerpt.cut == Cut::WHOLE
    }

    /// What the collection would cost under a method.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the method does not have those parameters or take the collection's
    /// shapes, and [`Error::Cancelled`] if the collection's queries are.
    pub fn estimate(&self, method: Method, tuning: Tuning) -> Result<Estimate> {
        self.measure(&self.candidate(method, tuning)?)
    }

    /// As [`Workload::recommend`], by what is measured.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the collection's queries are.
    pub fn recommend(&self, question: Question) -> Result<Vec<Estimate>> {
        let (mut ranking, mut least) = (Vec::new(), f64::INFINITY);
        for &method in Method::FREE.iter().filter(|&&method| self.takes(method, Tuning::new())) {
            let best = self.measure(&self.tune(method, question, least)?)?;
            least = least.min(best.cost(question));
            ranking.push(best);
        }
        ranking.sort_by(|a, b| a.cost(question).total_cmp(&b.cost(question)));
        Ok(ranking)
    }

    fn set_attributes_aside(&mut self) -> Result<()> {
        let with = self.lay_out(Method::SestL, Tuning::new())?;
        self.excerpt.drop_attributes();
        self.attributes = Some(AttributeCost {
            bytes: with.bytes as f64 - self.lay_out(Method::SestL, Tuning::new())?.bytes as f64,
            trajectory: self.probes.reads(&with.collection, Question::Trajectory)?,
        });
        Ok(())
    }

    /// The best layout under a method. From the models' `d` it doubles, or else halves, for as long
    /// as the cost falls. `rival` is the least cost of the methods before.
    fn tune(&self, method: Method, question: Question, rival: f64) -> Result<Candidate> {
        let priced = |tuning| {
            let candidate = self.candidate(method, tuning)?;
            Result::<_>::Ok((self.bytes(&candidate) * self.reads(&candidate, question)?, candidate))
        };
        let (with, default) = (|d| Tuning::new().with_log_pages(d), priced(Tuning::new())?);
        let Some(start) = self.whole.best_log_pages(method, question)? else {
            return Ok(default.1);
        };
        let mut best = priced(with(start))?;
        let is_hopeless = best.0.min(default.0) > HOPELESS * rival;
        for step in [|d| d * 2, |d| d / 2].into_iter().filter(|_| !is_hopeless) {
            let (mut d, before) = (step(start), best.0);
            while self.takes(method, with(d)) {
                let other = priced(with(d))?;
                // A `d` longer than every log changes nothing, so a tie goes to the smaller.
                if other.0 > best.0 || other.0 == best.0 && d > start {
                    break;
                }
                (best, d) = (other, step(d));
            }
            if best.0 < before {
                break;
            }
        }
        Ok(if best.0 < WORTHWHILE * default.0 { best.1 } else { default.1 })
    }

    fn settings(&self, method: Method, tuning: Tuning) -> Settings {
        self.source.settings().with_method(method).with_tuning(tuning)
    }

    fn takes(&self, method: Method, tuning: Tuning) -> bool {
        check_settings(&self.settings(method, tuning)).is_ok()
    }

    fn lay_out(&self, method: Method, tuning: Tuning) -> Result<Layout> {
        let settings = self.settings(method, tuning);
        check_settings(&settings)?;
        Layout::new(self.source.scope()?, &self.excerpt, settings)
    }

    fn candidate(&self, method: Method, tuning: Tuning) -> Result<Candidate> {
        let layout = self.lay_out(method, tuning)?;
        if self.is_whole() {
            return Ok(Candidate { layout, models: None });
        }
        let models = [self.whole.estimate(method, tuning)?, self.part.estimate(method, tuning)?];
        Ok(Candidate { layout, models: Some(models) })
    }

    fn measure(&self, candidate: &Candidate) -> Result<Estimate> {
        let Settings { method, tuning, .. } = candidate.layout.collection.settings();
        let mut reads = [0.0; Question::ALL.len()];
        for &question in Question::ALL {
            reads[question as usize] = self.reads(candidate, question)?;
        }
        Ok(Estimate { method, tuning, file_bytes: self.bytes(candidate) as u64, reads })
    }

    fn bytes(&self, candidate: &Candidate) -> f64 {
        let attributes = self.attributes.as_ref().map_or(0.0, |cost| cost.bytes);
        (candidate.layout.bytes as f64 + attributes) * candidate.growth(|it| it.file_bytes as f64)
    }

    fn reads(&self, candidate: &Candidate, question: Question) -> Result<f64> {
        let measured = match &self.attributes {
            Some(cost) if question == Question::Trajectory => cost.trajectory,
            _ => self.probes.reads(&candidate.layout.collection, question)?,
        };
        Ok(measured * candidate.growth(|it| it.reads(question)))
    }
}

impl Candidate {
    /// How many times the excerpt's figure the collection's is. Most of a model's error cancels.
    fn growth(&self, figure: impl Fn(&Estimate) -> f64) -> f64 {
        let ratio = self.models.map(|[whole, part]| figure(&whole) / figure(&part));
        ratio.filter(|ratio| ratio.is_normal()).unwrap_or(1.0)
    }
}

impl fmt::Debug for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trial").field("collection", &self.source.name()).finish_non_exhaustive()
    }
}
