//! Stays that outlast many pages, such as those of objects that are switched off for the night.
//!
//! In a log each page's snapshot would repeat them, and regions would have to be small to leave room
//! for events. Where they are many, they get pages of their own, on which each stands once.

use crate::method::job::BuildJob;
use crate::model::{Span, Tick};

/// A long stay lasts this many times as long as the median piece.
const MEDIANS: u64 = 32;
/// They are set apart if on average so many are under way, and they are a quarter of all that is.
const LEAST_AT_A_TIME: f64 = 32.0;
const SAMPLED_RUNS: usize = 1024;
const SAMPLED_PIECES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct LongStays {
    /// They have more ticks than this up to the last report.
    ticks: u64,
    last_report: Tick,
}

impl LongStays {
    pub fn of(job: &BuildJob<'_>) -> Self {
        let (first_report, last_report) = (job.times[0], job.times[job.times.len() - 1]);
        let none = Self { ticks: u64::MAX, last_report };
        let stride = (job.tracks.run_count() / SAMPLED_RUNS)
            .min(job.tracks.entries().len() / SAMPLED_PIECES)
            + 1;
        let pieces = job.tracks.runs().step_by(stride).flat_map(|run| run.pieces(job.rules));
        let mut lengths: Vec<_> = pieces.map(|piece| none.length(piece.span)).collect();
        let middle = lengths.len() / 2;
        if middle == 0 {
            return none;
        }
        let ticks = lengths.select_nth_unstable(middle).1.saturating_mul(MEDIANS);
        let total =
            |least: u64| lengths.iter().filter(|&&it| it > least).map(|&it| it as f64).sum::<f64>();
        let at_a_time =
            total(ticks) * stride as f64 / (last_report.abs_diff(first_report) as f64 + 1.0);
        let are_many = at_a_time >= LEAST_AT_A_TIME && 4.0 * total(ticks) >= total(0);
        if are_many { Self { ticks, ..none } } else { none }
    }

    #[inline]
    fn length(self, span: Span) -> u64 {
        span.last.min(self.last_report).max(span.first).abs_diff(span.first).saturating_add(1)
    }

    #[inline]
    pub fn include(self, span: Span) -> bool {
        self.length(span) > self.ticks
    }
}
