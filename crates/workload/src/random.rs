//! The one source of randomness.
//!
//! This is SplitMix64 (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators"). It is here and
//! not a dependency because measured figures rest on its exact sequence, which libraries change between releases.

use std::ops::RangeInclusive;

/// What a sequence is for. Each has its own, so that drawing more from one never shifts another.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Stream {
    World,
    Queries,
    Object(u32),
    Size(u32),
    /// A trip's id.
    Label(u32),
    /// When trips start.
    Starts,
    /// The streets of a city.
    City,
}

#[derive(Debug, Clone)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64, stream: Stream) -> Self {
        let stream = match stream {
            Stream::World => 0,
            Stream::Queries => 1,
            Stream::Object(object) => 2 + u64::from(object),
            Stream::Size(object) => u64::MAX - u64::from(object),
            Stream::Label(object) => (1 << 40) + u64::from(object),
            Stream::Starts => 1 << 41,
            Stream::City => 1 << 42,
        };
        Self(Self(Self(seed).bits() ^ stream).bits())
    }

    pub(crate) fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// Uniform in `0..count`, or 0 if that is empty. The bias is below `count` in 2^64.
    pub(crate) fn below(&mut self, count: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(count)) >> 64) as u64
    }

    pub(crate) fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below(range.end().abs_diff(*range.start()) + 1) as i64
    }

    /// Uniform from 0 up to, but not including, 1.
    pub(crate) fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Two independent draws from N(0, 1), by Marsaglia's polar method.
    pub(crate) fn normals(&mut self) -> [f64; 2] {
        loop {
            let (u, v) = (2.0 * self.unit() - 1.0, 2.0 * self.unit() - 1.0);
            let square = u * u + v * v;
            if square > 0.0 && square < 1.0 {
                let scale = (-2.0 * libm::log(square) / square).sqrt();
                return [u * scale, v * scale];
            }
        }
    }
}
