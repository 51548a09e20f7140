//! The steps of a predicted block.
//!
//! A step's time is stored less the run's usual one. If the run *extrapolates*, each coordinate's
//! change is stored less the change before it, scaled by the ratio of the two steps' times. Each
//! field is zigzagged, and has a [`Gamma`] code that is chosen for the run.

use super::{TRACK_RUN_REPORTS, each};
use crate::codec::bits::{width_of, zigzag};
use crate::codec::gamma::Gamma;

/// The binary places of a ratio.
const RATIO_BITS: u32 = 12;
/// How many steps are sampled for the usual time.
const SAMPLES: usize = 9;

/// An object's last step.
#[derive(Clone, Copy)]
pub(super) struct Velocity<const N: usize> {
    /// On the step grid.
    pub time: u64,
    pub changes: [i64; N],
}

impl<const N: usize> Velocity<N> {
    pub const AT_REST: Self = Self { time: 1, changes: [0; N] };

    /// The changes that it would make in `time`. Any result is valid, so overflow is harmless.
    #[inline(always)]
    pub fn extrapolate(&self, time: u64) -> [i64; N] {
        let ratio = ((time << RATIO_BITS) / self.time.max(1)) as i64;
        let half = 1 << (RATIO_BITS - 1);
        each(|axis| self.changes[axis].wrapping_mul(ratio).wrapping_add(half) >> RATIO_BITS)
    }
}

/// How one run's steps are coded.
pub(super) struct RunCoding<const N: usize> {
    pub usual_step: i64,
    pub extrapolates: bool,
    pub time: Gamma,
    pub changes: [Gamma; N],
    pub bits: usize,
}

/// Turns a run's steps, each a time less `shortest` and `N` changes, into the values to be coded.
#[inline(always)]
pub(super) fn code_steps<const N: usize>(steps: &mut [i64], shortest: u64) -> RunCoding<N> {
    let (usual_step, count) = (usual_step::<N>(steps), steps.len() / (1 + N));
    let (mut velocity, mut missed) = (Velocity::<N>::AT_REST, [[0; N]; TRACK_RUN_REPORTS]);
    let (mut times, mut gain) = ([0; TRACK_RUN_REPORTS], 0);
    for ((step, missed), width) in steps.chunks_exact_mut(1 + N).zip(&mut missed).zip(&mut times) {
        let time = (step[0] as u64).wrapping_add(shortest);
        let (expected, changes) = (velocity.extrapolate(time), each(|axis| step[1 + axis]));
        velocity = Velocity { time, changes };
        step[0] = zigzag(step[0].wrapping_sub(usual_step)) as i64;
        *width = width_of(step[0] as u64) as u8;
        for axis in 0..N {
            let plain = zigzag(changes[axis]);
            missed[axis] = zigzag(changes[axis].wrapping_sub(expected[axis]));
            gain += width_of(plain) as i32 - width_of(missed[axis]) as i32;
            step[1 + axis] = plain as i64;
        }
    }
    let (extrapolates, mut widths) = (gain > 0, [[0; TRACK_RUN_REPORTS]; N]);
    for (at, (step, missed)) in steps.chunks_exact_mut(1 + N).zip(&missed).enumerate() {
        for axis in 0..N {
            step[1 + axis] = if extrapolates { missed[axis] as i64 } else { step[1 + axis] };
            widths[axis][at] = width_of(step[1 + axis] as u64) as u8;
        }
    }
    let (time, time_bits) = Gamma::fit(&times[..count]);
    let mut coding =
        RunCoding { usual_step, extrapolates, time, changes: [time; N], bits: time_bits };
    for (code, widths) in coding.changes.iter_mut().zip(&widths) {
        let (fitted, bits) = Gamma::fit(&widths[..count]);
        (*code, coding.bits) = (fitted, coding.bits + bits);
    }
    coding
}

/// About the median of the steps' times.
#[inline(always)]
fn usual_step<const N: usize>(steps: &[i64]) -> i64 {
    let count = steps.len() / (1 + N);
    let taken = count.min(SAMPLES);
    let stride = (count / SAMPLES).max(1) * (1 + N);
    let sample = |at: usize| if at < taken { steps[at * stride] } else { i64::MAX };
    let sample: [i64; SAMPLES] = each(sample);
    // The greatest with at most half of the others below it. Counting needs no branch.
    let is_low = |&time: &i64| sample.iter().filter(|&&other| other < time).count() <= taken / 2;
    sample[..taken].iter().map(|time| if is_low(time) { *time } else { 0 }).fold(0, i64::max)
}
