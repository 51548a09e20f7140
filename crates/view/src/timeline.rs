//! The ticks that a page covers. In the page, times count from the first.

use sest::{Period, Summary, Tick};

#[derive(Clone, Copy)]
pub struct Timeline {
    pub first: Tick,
    pub last: Tick,
}

/// The one tick of a period, if it has just one.
pub fn instant(period: Period) -> Option<Tick> {
    period.first().filter(|_| period.first() == period.last())
}

impl Timeline {
    /// What the data has of a period; or for an instant, all of the data and that instant.
    pub fn new(period: Period, summary: &Summary) -> Self {
        let fallback = period.first().or(period.last()).unwrap_or(0);
        let [first, last] = [summary.first, summary.last].map(|tick| tick.unwrap_or(fallback));
        if let Some(tick) = instant(period) {
            return Self { first: first.min(tick), last: last.max(tick) };
        }
        let (from, to) = (period.first().unwrap_or(Tick::MIN), period.last().unwrap_or(Tick::MAX));
        Self { first: first.min(to).max(from), last: last.max(from).min(to) }
    }

    pub fn period(self) -> Period {
        (self.first..=self.last).into()
    }

    /// 0 for what is earlier.
    pub fn offset(self, tick: Tick) -> u64 {
        tick.max(self.first).abs_diff(self.first)
    }
}
