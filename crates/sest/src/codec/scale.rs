//! Floats as integers, without loss.
//!
//! A value is kept as the integer `round(value * factor)` and a *residual*: how many floats lie
//! between `integer / factor` and the value. Measured coordinates have few decimals, so with the
//! right factor every residual is zero and takes no bits. Any other value costs more, never fails.

use super::bits::{unzigzag, width_of, zigzag};
use super::{Decoded, Malformed};

/// Codes below this are powers of ten; from it on, powers of two.
const BINARY: u8 = 64;
const MAX_DECIMALS: u8 = 18;
const MAX_BITS: u8 = 63;
const LARGEST_INTEGER: i64 = 1 << 53;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    code: u8,
    factor: f64,
}

impl Scale {
    pub const WHOLE: Self = Self { code: 0, factor: 1.0 };

    #[inline]
    pub fn from_code(code: u8) -> Decoded<Self> {
        let factor = match code.checked_sub(BINARY) {
            None if code <= MAX_DECIMALS => 10u64.pow(code.into()),
            Some(bits) if bits <= MAX_BITS => 1 << bits,
            _ => return Err(Malformed("a scale is unknown")),
        };
        Ok(Self { code, factor: factor as f64 })
    }

    pub fn code(self) -> u8 {
        self.code
    }

    /// The scale under which values like those of `sample` take the fewest bits.
    pub fn choose(sample: &[f64]) -> Self {
        // One residual widens those of its whole run, so each of its bits counts many times.
        const RESIDUAL_COST: f64 = 16.0;
        // Floats that were 32 bits wide, or are noise to the last bit, suit a power of two.
        let binary = BINARY + sample.iter().map(|&value| fraction_bits(value)).max().unwrap_or(0);
        let mut best = (f64::INFINITY, Self::WHOLE);
        for scale in (0..=MAX_DECIMALS).chain([binary]).flat_map(Self::from_code) {
            let integers = scale.factor.log2() * sample.len() as f64;
            if integers < best.0 {
                let residuals: u32 =
                    sample.iter().map(|&value| width_of(scale.split(value).1)).sum();
                let cost = integers + f64::from(residuals) * RESIDUAL_COST;
                best = if cost < best.0 { (cost, scale) } else { best };
            }
        }
        best.1
    }

    /// The nearest integer. A larger value never gets a smaller one.
    #[inline]
    pub fn integer(self, value: f64) -> i64 {
        let scaled = value * self.factor;
        ((scaled + 0.5f64.copysign(scaled)) as i64).clamp(-LARGEST_INTEGER, LARGEST_INTEGER)
    }

    /// The same, for a value whose residual is known to be zero.
    #[inline]
    pub fn integer_of_exact(self, value: f64) -> i64 {
        // Added to a small number, this leaves the nearest integer in the low bits.
        const SHIFT: f64 = (3_u64 << 51) as f64;
        let scaled = value * self.factor;
        match scaled.abs() < (1_u64 << 48) as f64 {
            true => (scaled + SHIFT).to_bits() as i64 - SHIFT.to_bits() as i64,
            false => self.integer(value),
        }
    }

    /// The integer and the zigzagged residual.
    #[inline]
    pub fn split(self, value: f64) -> (i64, u64) {
        let integer = self.integer(value);
        (integer, zigzag(rank(value).wrapping_sub(rank(self.exact(integer)))))
    }

    /// The value of an integer whose residual is zero.
    #[inline]
    pub fn exact(self, integer: i64) -> f64 {
        integer as f64 / self.factor
    }

    #[inline]
    pub fn join(self, integer: i64, residual: u64) -> f64 {
        let rank = rank(self.exact(integer)).wrapping_add(unzigzag(residual));
        f64::from_bits(flip_if_negative(rank) as u64)
    }
}

/// A float's place among all floats.
#[inline]
fn rank(value: f64) -> i64 {
    flip_if_negative(value.to_bits() as i64)
}

#[inline]
fn flip_if_negative(bits: i64) -> i64 {
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

/// How many binary digits a float has after the point, up to the most that a scale takes.
fn fraction_bits(value: f64) -> u8 {
    let exponent = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
    let digits = 52 - (value.to_bits() | 1 << 52).trailing_zeros() as i32;
    if value == 0.0 { 0 } else { (digits - exponent).clamp(0, MAX_BITS.into()) as u8 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_float_comes_back_under_every_scale() {
        let mut rng = fastrand::Rng::with_seed(3);
        let odd = [0.0, -0.0, 1e-300, -1e300, f64::MAX, f64::NAN, f64::INFINITY, 0.1 + 0.2];
        let values: Vec<_> = (0..200).map(|_| f64::from_bits(rng.u64(..))).chain(odd).collect();
        for scale in (0..=u8::MAX).flat_map(Scale::from_code) {
            for value in &values {
                let (integer, residual) = scale.split(*value);
                assert_eq!(scale.join(integer, residual).to_bits(), value.to_bits());
            }
        }
    }

    #[test]
    fn the_scale_is_that_of_the_data_whatever_a_stray_value_says() {
        let mut sample: Vec<_> = (0..1000).map(|n| f64::from(-7_400_000 + 37 * n) / 1e5).collect();
        sample[17] = std::f64::consts::PI;
        assert_eq!(Scale::choose(&sample).factor, 1e5);
        let singles: Vec<_> = (0..100).map(|n| f64::from(42.3 + n as f32 / 999.0)).collect();
        assert_eq!(Scale::choose(&singles).factor, f64::from(1 << 18));
    }
}
