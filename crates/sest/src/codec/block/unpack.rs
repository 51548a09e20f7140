//! Unpacking a batch of one column's cells at once.

use crate::codec::bits::{gather_ones, mask, word_at};

pub const BATCH: usize = 64;
pub type Lanes = [i32; BATCH];

/// The most bits taken from a cell. Floats of 32 bits hold such values, and sums of two, exactly.
pub const LANE_BITS: u32 = 22;

/// `len` values of `width` bits, at most [`LANE_BITS`], that lie `stride` apart from `bit` on.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    pub bit: usize,
    pub stride: u32,
    pub width: u32,
    pub len: usize,
    /// What is added to each.
    pub base: i32,
}

/// Lanes past the strip's length hold arbitrary values of the same width.
#[inline(always)]
pub fn portable(bytes: &[u8], Strip { bit, stride, width, len, base }: Strip, lanes: &mut Lanes) {
    *lanes = [base; BATCH];
    for (at, lane) in lanes.iter_mut().enumerate().take(if width == 0 { 0 } else { len }) {
        *lane += (word_at(bytes, bit + at * stride as usize) & mask(width)) as i32;
    }
}

/// A set of lanes, one bit each. It iterates in ascending order.
pub struct LaneMask(u64);

impl LaneMask {
    #[inline(always)]
    pub fn keep(self, mut stays: impl FnMut(usize) -> bool) -> Self {
        let mut kept = 0;
        for at in self {
            kept |= u64::from(stays(at)) << at;
        }
        Self(kept)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.count_ones() as usize
    }
}

impl Iterator for LaneMask {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let at = (self.0 != 0).then(|| self.0.trailing_zeros() as usize % BATCH);
        self.0 &= self.0.wrapping_sub(1);
        at
    }
}

/// The mask of the lanes that are 1. Every lane must be 0 or 1.
#[inline(always)]
pub fn ones(lanes: &Lanes) -> LaneMask {
    let mut bytes = [0; BATCH];
    bytes.iter_mut().zip(lanes).for_each(|(byte, &lane)| *byte = lane as u8);
    LaneMask(gather_ones(&bytes))
}

#[cfg(target_arch = "x86_64")]
pub mod wide {
    use std::arch::x86_64::*;

    use super::{BATCH, Lanes, Strip, mask, portable};

    /// Four values of this stride lie within sixteen bytes, wherever in a byte they start.
    const LONGEST_STRIDE: u32 = 30;

    /// Eight values take `stride` whole bytes, so one shuffle and one set of shifts serve all.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn unpack(bytes: &[u8], strip: Strip, lanes: &mut Lanes) {
        let (stride, phase) = (strip.stride as usize, strip.bit % 8);
        let second = phase + 4 * stride;
        if stride == 0 {
            return lanes.fill(strip.base);
        }
        let bytes_read = bytes.get(strip.bit / 8..strip.bit / 8 + (BATCH / 8) * stride + 16);
        let Some(bytes) = bytes_read.filter(|_| strip.stride <= LONGEST_STRIDE) else {
            return portable(bytes, strip, lanes);
        };
        let places = _mm256_setr_epi32(0, 1, 2, 3, 0, 1, 2, 3);
        let bits = _mm256_add_epi32(
            _mm256_mullo_epi16(places, _mm256_set1_epi32(stride as i32)),
            _mm256_set_m128i(_mm_set1_epi32(second as i32 % 8), _mm_set1_epi32(phase as i32)),
        );
        let shuffle = _mm256_add_epi32(
            _mm256_mullo_epi32(_mm256_srli_epi32::<3>(bits), _mm256_set1_epi32(0x0101_0101)),
            _mm256_set1_epi32(0x0302_0100),
        );
        let shifts = _mm256_and_si256(bits, _mm256_set1_epi32(7));
        let mask = _mm256_set1_epi32(mask(strip.width) as i32);
        #[allow(unsafe_code)]
        // SAFETY: `at` is at most 7 strides and `second / 8`, which is at most one more. So sixteen
        // bytes from it lie within `bytes`.
        let load = |at: usize| unsafe { _mm_loadu_si128(bytes.as_ptr().add(at).cast()) };
        for (group, eight) in lanes.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let both = _mm256_set_m128i(load(group * stride + second / 8), load(group * stride));
            let words = _mm256_srlv_epi32(_mm256_shuffle_epi8(both, shuffle), shifts);
            let values =
                _mm256_add_epi32(_mm256_and_si256(words, mask), _mm256_set1_epi32(strip.base));
            #[allow(unsafe_code)]
            // SAFETY: both types are 32 bytes of plain integers, for which any bits are valid.
            let values = unsafe { std::mem::transmute::<__m256i, [i32; 8]>(values) };
            *eight = values;
        }
    }

    #[test]
    fn it_gives_what_the_portable_path_does() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..if crate::cpu::is_wide() { 20_000 } else { 0 } {
            let bytes: Vec<_> = (0..rng.usize(..600)).map(|_| rng.u8(..)).collect();
            let stride = rng.u32(..=64);
            let width = stride.min(super::LANE_BITS);
            let (bit, len, base) = (rng.usize(..300), rng.usize(1..=BATCH), rng.i32(0..128));
            let strip = Strip { bit, stride, width, len, base };
            let [mut lanes, mut expected] = [[0; BATCH]; 2];
            #[allow(unsafe_code)]
            // SAFETY: the loop runs only if the processor has AVX2.
            let () = unsafe { unpack(&bytes, strip, &mut lanes) };
            portable(&bytes, strip, &mut expected);
            assert_eq!(lanes[..len], expected[..len], "{strip:?}");
        }
    }
}
