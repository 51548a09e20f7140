//! Estimating a workload under one method, and ranking all methods for it.

use sest_pager::payload_size_of;

use super::{Estimate, Question, Workload, whole};
use crate::Result;
use crate::error::refuse;
use crate::method::cost::CostModel;
use crate::method::{check_settings, cost_model};
use crate::model::{Clock, Method, Settings, ShapeKind, Space, Tuning};

/// A larger `d` is tried only while it lowers the cost by more than the models' error.
pub const WORTHWHILE: f64 = 0.95;

impl Workload {
    /// What it would cost under a method.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if a figure is out of its range, or the method does
    /// not have those parameters or take those shapes.
    pub fn estimate(&self, method: Method, tuning: Tuning) -> Result<Estimate> {
        self.check()?;
        let settings = self.settings(method, tuning);
        check_settings(&settings)?;
        let Some(model) = cost_model(method, tuning) else {
            refuse!("the method {method} has no cost model");
        };
        Ok(whole::estimate(self, settings, model, payload_size_of(self.page_size)?))
    }

    /// Each method that takes its shapes with the `d` that suits it, best first. The best has the
    /// least product of size and reads: a tenth fewer reads are worth a tenth more bytes.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if a figure is out of its range.
    pub fn recommend(&self, question: Question) -> Result<Vec<Estimate>> {
        let cost = |estimate: &Estimate| estimate.cost(question);
        let takes = |method, tuning| {
            check_settings(&self.settings(method, tuning)).is_ok()
                && cost_model(method, tuning).is_some()
        };
        let mut ranking = Vec::new();
        for &method in Method::FREE.iter().filter(|&&method| takes(method, Tuning::new())) {
            let mut best = self.estimate(method, Tuning::new())?;
            let tunings = (0..u16::BITS).map(|power| Tuning::new().with_log_pages(1 << power));
            for tuning in tunings.filter(|&tuning| takes(method, tuning)) {
                let other = self.estimate(method, tuning)?;
                if cost(&other) < WORTHWHILE * cost(&best) {
                    best = other;
                } else if matches!(cost_model(method, tuning), Some(CostModel::RegionLogs))
                    && cost(&other) > cost(&best)
                {
                    // Its samples grow with `d`, and its reads only rise from here.
                    break;
                }
            }
            ranking.push(best);
        }
        ranking.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        Ok(ranking)
    }

    /// The power of two that suits a method as its `d`, if it has one.
    pub(super) fn best_log_pages(&self, method: Method, question: Question) -> Result<Option<u32>> {
        let with = |d| Tuning::new().with_log_pages(d);
        if check_settings(&self.settings(method, with(1))).is_err() {
            return Ok(None);
        }
        let (mut best, mut least) = (1, f64::INFINITY);
        for d in (0..u16::BITS).map(|power| 1 << power) {
            let cost = self.estimate(method, with(d))?.cost(question);
            if cost < WORTHWHILE * least {
                (best, least) = (d, cost);
            } else if matches!(cost_model(method, with(d)), Some(CostModel::RegionLogs)) {
                break;
            }
        }
        Ok(Some(best))
    }

    fn settings(&self, method: Method, tuning: Tuning) -> Settings {
        let shape = if self.size > 0.0 { ShapeKind::Rectangle } else { ShapeKind::Point };
        let settings = Settings::new(Space::Planar, Clock::Ticks).with_shape(shape);
        settings.with_motion(self.motion).with_method(method).with_tuning(tuning)
    }

    pub(super) fn check(&self) -> Result<()> {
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
