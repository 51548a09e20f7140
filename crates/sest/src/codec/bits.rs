//! Bit-packed values, lowest bit first.

#[inline]
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

#[inline]
pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// How many bits `value` needs.
#[inline]
pub fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A bit for each of up to 64 bytes, in whole eights, that are each 0 or 1.
#[inline(always)]
pub fn gather_ones(bytes: &[u8]) -> u64 {
    let mut bits = 0;
    for (group, eight) in bytes.as_chunks().0.iter().enumerate() {
        // The product gathers the low bit of each byte in its top byte.
        bits |= u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * group);
    }
    bits
}

/// Appends values to a buffer. The last byte is padded with zeros when it is dropped.
pub struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    pending: u64,
    /// How many bits of `pending` are in use: fewer than 64.
    used: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, pending: 0, used: 0 }
    }

    /// `value` must fit in `width` bits.
    #[inline(always)]
    pub fn put(&mut self, value: u64, width: u32) {
        self.pending |= value << self.used;
        let free = u64::BITS - self.used;
        if width < free {
            self.used += width;
        } else {
            self.out.extend_from_slice(&self.pending.to_le_bytes());
            self.pending = value.unbounded_shr(free);
            self.used = width - free;
        }
    }
}

impl Drop for BitWriter<'_> {
    fn drop(&mut self) {
        self.out.extend_from_slice(&self.pending.to_le_bytes()[..self.used.div_ceil(8) as usize]);
    }
}

/// The number of valid bits that [`word_at`] guarantees.
pub const WORD_BITS: u32 = 57;

/// The bits from `bit` on. Those past the end of the bytes read as zeros.
#[inline(always)]
pub fn word_at(bytes: &[u8], bit: usize) -> u64 {
    match bytes.get(bit / 8..bit / 8 + 8).and_then(|word| word.first_chunk()) {
        Some(word) => u64::from_le_bytes(*word) >> (bit % 8),
        None => whole_word_at(bytes, bit),
    }
}

#[cold]
fn whole_word_at(bytes: &[u8], bit: usize) -> u64 {
    let mut word = [0; 16];
    word.iter_mut().zip(bytes.iter().skip(bit / 8)).for_each(|(to, from)| *to = *from);
    (u128::from_le_bytes(word) >> (bit % 8)) as u64
}

#[inline(always)]
pub fn mask(width: u32) -> u64 {
    !u64::MAX.unbounded_shl(width)
}

/// The value of `width` bits, at most 64, from `bit` on.
#[inline(always)]
pub fn value_at(bytes: &[u8], bit: usize, width: u32) -> u64 {
    let word = if width <= WORD_BITS { word_at(bytes, bit) } else { whole_word_at(bytes, bit) };
    word & mask(width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_width_come_back_at_every_alignment() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (width, skip) in (0..=64).flat_map(|width| (0..8).map(move |skip| (width, skip))) {
            let values: Vec<_> = (0..19).map(|_| rng.u64(..).unbounded_shr(64 - width)).collect();
            let mut bytes = Vec::new();
            let mut writer = BitWriter::new(&mut bytes);
            writer.put(0, skip);
            values.iter().for_each(|&value| writer.put(value, width));
            drop(writer);
            assert_eq!(bytes.len(), (skip + 19 * width).div_ceil(8) as usize);
            let read =
                (0..19).map(|index| value_at(&bytes, (skip + index * width) as usize, width));
            assert_eq!(read.collect::<Vec<_>>(), values);
        }
    }
}
