//! How objects are distributed over the unit square.

use std::fmt;

use crate::axis::{Axis, MILLION};
use crate::random::Random;

/// A distribution over the unit square.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spread {
    /// Uniform over the square.
    Uniform,
    /// Around the centre, with a standard deviation of 0.1.
    Gaussian,
    /// Crowded toward the origin: each coordinate is the cube of a uniform one.
    Skewed,
}

impl Spread {
    /// All the variants.
    pub const ALL: &'static [Self] = &[Self::Uniform, Self::Gaussian, Self::Skewed];

    pub(crate) fn draw(self, side: Axis, random: &mut Random) -> [i64; 2] {
        let shares = match self {
            Self::Uniform => return [side; 2].map(|axis| axis.uniform(random)),
            Self::Gaussian => random.normals().map(|normal| 0.5 + 0.1 * normal),
            Self::Skewed => [random.unit(), random.unit()].map(|unit| unit * unit * unit),
        };
        shares.map(|share| ((share * MILLION) as i64).clamp(side.min, side.max))
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Uniform => "uniform",
            Self::Gaussian => "gaussian",
            Self::Skewed => "skewed",
        })
    }
}
