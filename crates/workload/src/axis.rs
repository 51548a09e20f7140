//! One side of a workload's area, in whole millionths so that six decimals are exact.

use crate::random::Random;

pub(crate) const MILLION: f64 = 1e6;

/// The double nearest to that many millionths, as parsing gives: both operands are exact and division rounds once.
pub(crate) fn coordinate(millionths: i64) -> f64 {
    millionths as f64 / MILLION
}

/// The whole millionths nearest to a share, which is kept within 0 to 1.
pub(crate) const fn millionths(share: f64) -> i64 {
    (share.clamp(0.0, 1.0) * MILLION + 0.5) as i64
}

/// A closed range of millionths.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Axis {
    pub(crate) min: i64,
    pub(crate) max: i64,
}

impl Axis {
    pub(crate) fn uniform(self, random: &mut Random) -> i64 {
        random.within(self.min..=self.max)
    }

    pub(crate) fn inset(self, margin: i64) -> Self {
        Self { min: self.min + margin, max: self.max - margin }
    }

    /// Mirrors a value that lies past a border, by less than the axis's length, back inside.
    pub(crate) fn reflect(self, value: i64) -> i64 {
        2 * value.clamp(self.min, self.max) - value
    }
}
