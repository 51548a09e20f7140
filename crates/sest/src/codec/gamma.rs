//! A variable-length code for small numbers with rare large ones: Elias's gamma code, generalised.
//!
//! Under the *order* `k`, a value below 2^k is a 1 and its `k` bits. A value that is `z` bits wider
//! is `z` zeros, a 1, and its bits but the highest. So a length depends only on the value's width.

use super::bits::{BitWriter, WORD_BITS, mask, value_at, width_of, word_at};
use super::{Decoded, ensure};

/// The code of one sequence: 0 if all its values are zero and take no bits, or else its order plus 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gamma(u32);

impl Gamma {
    /// The bits that hold any parameter.
    pub const PARAMETER_BITS: u32 = 7;

    #[inline(always)]
    pub fn from_parameter(parameter: u32) -> Self {
        Self(parameter.min(64))
    }

    #[inline(always)]
    pub fn parameter(self) -> u32 {
        self.0
    }

    /// The shortest code for values of these widths, and the bits that they then take.
    #[inline(always)]
    pub fn fit(widths: &[u8]) -> (Self, usize) {
        let total: u32 = widths.iter().map(|&width| u32::from(width)).sum();
        if total == 0 {
            return (Self(0), 0);
        }
        let bits = |order: u32| -> u32 {
            let length = |&width: &u8| (2 * u32::from(width)).saturating_sub(order).max(order + 1);
            widths.iter().map(length).sum()
        };
        // The cost falls toward the median width, which is near the mean.
        let mut order = (total / widths.len() as u32).min(63);
        let mut least = bits(order);
        for step in [1, -1] {
            let start = order;
            while let Some(next) = order.checked_add_signed(step).filter(|&next| next < 64)
                && let cost = bits(next)
                && cost < least
            {
                (order, least) = (next, cost);
            }
            if order != start {
                break;
            }
        }
        (Self(order + 1), least as usize)
    }

    #[inline(always)]
    pub fn put(self, bits: &mut BitWriter<'_>, value: u64) {
        let Some(order) = self.0.checked_sub(1) else { return };
        let zeros = width_of(value).saturating_sub(order);
        let rest = order + zeros.saturating_sub(1);
        if zeros + rest < 64 {
            return bits.put((value & mask(rest)) << 1 << zeros | 1 << zeros, zeros + 1 + rest);
        }
        bits.put(0, zeros);
        bits.put(1, 1);
        bits.put(value & mask(rest), rest);
    }

    /// The value at the start of `word`, and its length. If that is above the number of valid bits
    /// in the word, both are meaningless.
    #[inline(always)]
    pub fn peek(self, word: u64) -> (u64, u32) {
        let (is_absent, order) = (self.0 == 0, self.0.saturating_sub(1));
        let zeros = (word | u64::from(is_absent) | 1 << 63).trailing_zeros();
        let is_long = zeros > 0;
        let rest = order + zeros - u32::from(is_long);
        let top = 1u64.wrapping_shl(rest);
        let value = (word >> 1 >> zeros) & (top - 1) | u64::from(is_long).wrapping_shl(rest);
        (value, zeros + rest + u32::from(!is_absent))
    }

    /// Reads the value at `bit`, and moves past it.
    #[inline]
    pub fn take(self, bytes: &[u8], bit: &mut usize) -> Decoded<u64> {
        let (value, len) = self.peek(word_at(bytes, *bit));
        if len > WORD_BITS {
            return self.take_long(bytes, bit);
        }
        *bit += len as usize;
        Ok(value)
    }

    #[cold]
    fn take_long(self, bytes: &[u8], bit: &mut usize) -> Decoded<u64> {
        let (order, zeros) = (self.0 - 1, value_at(bytes, *bit, 64).trailing_zeros());
        ensure(order + zeros <= 64, "a value is wider than 64 bits")?;
        let rest = order + zeros.saturating_sub(1);
        let value = value_at(bytes, *bit + zeros as usize + 1, rest);
        *bit += (zeros + 1 + rest) as usize;
        Ok(value | u64::from(zeros > 0) << rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_width_come_back_in_the_bits_that_were_planned() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let (usual, len) = (rng.u32(..=64), rng.usize(1..40));
            let mut draw = || {
                let width = if rng.u8(..8) == 0 { rng.u32(..=64) } else { usual };
                rng.u64(..) & mask(width)
            };
            let values: Vec<_> = (0..len).map(|_| draw()).collect();
            let widths: Vec<_> = values.iter().map(|&value| width_of(value) as u8).collect();
            let ((code, planned), mut bytes) = (Gamma::fit(&widths), Vec::new());
            let mut writer = BitWriter::new(&mut bytes);
            values.iter().for_each(|&value| code.put(&mut writer, value));
            drop(writer);
            let mut bit = 0;
            let read: Vec<_> = (0..len).map(|_| code.take(&bytes, &mut bit).unwrap()).collect();
            assert_eq!((read, bit, bytes.len()), (values, planned, planned.div_ceil(8)));
        }
    }
}
