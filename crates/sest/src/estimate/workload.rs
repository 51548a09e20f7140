//! The description of a workload, and the choice of a method for it.

use sest_pager::payload_size_of;

use super::fit::Habits;
use super::{Estimate, Question, whole};
use crate::Result;
use crate::error::refuse;
use crate::model::{Clock, Method, Motion, Settings, ShapeKind, Space, Tuning};

/// A larger `d` is tried only while it lowers the cost by more than the models' error.
const WORTHWHILE: f64 = 0.95;

/// Objects that move in a square, and the questions about them. Lengths are shares of its side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Workload {
    /// How many objects are present at a time: the thesis's `N`.
    pub objects: u64,
    /// At how many instants they can report, the first included: `nt`.
    pub instants: u64,
    /// The share of them that report at an instant: `p`.
    pub mobility: f64,
    /// The longest step along an axis, which is twice the mean.
    pub step: f64,
    /// The longest side of an object, which is twice the mean; 0 for points.
    pub size: f64,
    /// How many decimal digits tell the positions along a side apart, up to 16.
    pub digits: f64,
    /// What happens between two reports.
    pub motion: Motion,
    /// The file's page size.
    pub page_size: u32,
    /// The side of a question's window: `q`.
    pub window: f64,
    /// The instants of an interval: `ai`.
    pub interval: u64,
    /// The windows of a pattern: `m`.
    pub steps: u32,
    pub(super) habits: Habits,
}

impl Workload {
    /// Points of six digits in step motion, a tenth of which step up to 0.02 at each instant, on
    /// pages of 4 KiB. Windows are 0.06 wide, intervals have 10 instants and patterns 5 steps.
    pub fn new(objects: u64, instants: u64) -> Self {
        Self {
            objects,
            instants,
            mobility: 0.1,
            step: 0.02,
            size: 0.0,
            digits: 6.0,
            motion: Motion::Step,
            page_size: 4096,
            window: 0.06,
            interval: 10,
            steps: 5,
            habits: Habits::default(),
        }
    }

    /// What it would cost under a method.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if a figure is out of its range, or the method does
    /// not have those parameters or take those shapes.
    pub fn estimate(&self, method: Method, tuning: Tuning) -> Result<Estimate> {
        self.check()?;
        let settings = self.settings(method, tuning);
        settings.check()?;
        Ok(whole::estimate(self, settings, payload_size_of(self.page_size)?))
    }

    /// Each method that takes its shapes with the `d` that suits it, best first. The best has the
    /// least product of size and reads: a tenth fewer reads are worth a tenth more bytes.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if a figure is out of its range.
    pub fn recommend(&self, question: Question) -> Result<Vec<Estimate>> {
        let cost = |estimate: &Estimate| estimate.file_bytes as f64 * estimate.reads(question);
        let takes = |method, tuning| self.settings(method, tuning).check().is_ok();
        let mut ranking = Vec::new();
        for &method in Method::FREE.iter().filter(|&&method| takes(method, Tuning::new())) {
            let mut best = self.estimate(method, Tuning::new())?;
            let tunings = (0..u16::BITS).map(|power| Tuning::new().with_log_pages(1 << power));
            for tuning in tunings.filter(|&tuning| takes(method, tuning)) {
                let other = self.estimate(method, tuning)?;
                if cost(&other) < WORTHWHILE * cost(&best) {
                    best = other;
                } else if method == Method::SestL && cost(&other) > cost(&best) {
                    // Its samples grow with `d`, and its reads only rise from here.
                    break;
                }
            }
            ranking.push(best);
        }
        ranking.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        Ok(ranking)
    }

    fn settings(&self, method: Method, tuning: Tuning) -> Settings {
        let shape = if self.size > 0.0 { ShapeKind::Rectangle } else { ShapeKind::Point };
        let settings = Settings::new(Space::Planar, Clock::Ticks).with_shape(shape);
        settings.with_motion(self.motion).with_method(method).with_tuning(tuning)
    }

    fn check(&self) -> Result<()> {
        let ranges = [
            ("objects", self.objects as f64, 1.0, crate::limits::OBJECTS as f64),
            ("instants", self.instants as f64, 1.0, f64::INFINITY),
            ("mobility", self.mobility, 0.0, 1.0),
            ("step", self.step, 0.0, 1.0),
            ("size", self.size, 0.0, 1.0),
            ("digits", self.digits, 0.0, 16.0),
            ("window", self.window, 0.0, 1.0),
            ("interval", self.interval as f64, 1.0, f64::INFINITY),
            ("steps", self.steps.into(), 1.0, crate::limits::PATTERN_STEPS as f64),
        ];
        match ranges.iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, _, least, f64::INFINITY)) => refuse!("the {name} must be at least {least}"),
            Some((name, value, least, most)) => {
                refuse!("the {name} must be {least} to {most}, not {value}")
            }
            None => Ok(()),
        }
    }
}
