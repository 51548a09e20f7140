//! A sequence of integers whose length the reader knows.
//!
//! It is a byte for its *degree*, a signed varint base and a varint factor. Each value is the base
//! plus a multiple of the factor. The multiples are stored as they are (degree 0), as differences
//! (1), or as differences of differences (2). Those are zigzagged and cut into groups, each of which
//! is the parameter of a [`Gamma`] code and its values. A factor of 0 has no groups.

use super::bits::{BitWriter, unzigzag, value_at, width_of, zigzag};
use super::gamma::Gamma;
use super::{Decoded, Put, Reader, ensure};

const GROUP: usize = 32;
const MAX_DEGREE: u8 = 2;

pub fn encode(out: &mut Vec<u8>, values: &[i64]) {
    let Some(&first) = values.first() else { return };
    let factor = common_factor(values);
    let coding = |degree| {
        let base = if degree == 0 { median(values) } else { first };
        let residuals = residuals(values, base, factor, degree);
        (residuals.chunks(GROUP).map(|group| fit(group).1).sum::<usize>(), degree, base, residuals)
    };
    let codings = (0..=if factor == 0 { 0 } else { MAX_DEGREE }).map(coding);
    let Some((_, degree, base, residuals)) = codings.min_by_key(|coding| coding.0) else { return };
    out.push(degree);
    out.put_signed(base);
    out.put_varint(factor);
    let mut bits = BitWriter::new(out);
    for group in residuals.chunks(GROUP) {
        let code = fit(group).0;
        bits.put(code.parameter().into(), Gamma::PARAMETER_BITS);
        group.iter().for_each(|&residual| code.put(&mut bits, residual));
    }
}

/// What divides the difference of any two values; 0 if they are all equal.
fn common_factor(values: &[i64]) -> u64 {
    let mut factor = 0;
    for value in values {
        let mut difference = value.abs_diff(values[0]);
        while difference != 0 {
            (factor, difference) = (difference, factor % difference);
        }
        if factor == 1 {
            break;
        }
    }
    factor
}

fn median(values: &[i64]) -> i64 {
    let mut sample: Vec<_> = values.iter().copied().step_by(values.len() / 64 + 1).collect();
    let middle = sample.len() / 2;
    *sample.select_nth_unstable(middle).1
}

fn residuals(values: &[i64], base: i64, factor: u64, degree: u8) -> Vec<u64> {
    let mut previous = [0_i64; MAX_DEGREE as usize];
    let residual = |&value: &i64| {
        let distance = value.abs_diff(base);
        let multiple = if factor > 1 { distance / factor } else { distance } as i64;
        let multiple = if value < base { multiple.wrapping_neg() } else { multiple };
        let difference =
            |value: i64, before: &mut i64| value.wrapping_sub(std::mem::replace(before, value));
        zigzag(previous[..degree.into()].iter_mut().fold(multiple, difference))
    };
    values.iter().take_while(|_| factor > 0).map(residual).collect()
}

fn fit(group: &[u64]) -> (Gamma, usize) {
    let mut widths = [0; GROUP];
    widths.iter_mut().zip(group).for_each(|(width, &value)| *width = width_of(value) as u8);
    Gamma::fit(&widths[..group.len()])
}

pub fn decode(reader: &mut Reader<'_>, count: usize) -> Decoded<Vec<i64>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let (degree, base, factor) = (reader.byte()?, reader.signed()?, reader.varint()?);
    ensure(degree <= MAX_DEGREE, "a sequence's degree is unknown")?;
    let mut values = vec![base; count];
    let (bytes, mut bit, mut sums) = (reader.0, 0, [0_i64; MAX_DEGREE as usize]);
    for group in values.chunks_mut(GROUP).take_while(|_| factor > 0) {
        let code = Gamma::from_parameter(value_at(bytes, bit, Gamma::PARAMETER_BITS) as u32);
        bit += Gamma::PARAMETER_BITS as usize;
        for value in group {
            let mut multiple = unzigzag(code.take(bytes, &mut bit)?);
            for sum in &mut sums[..degree.into()] {
                *sum = sum.wrapping_add(multiple);
                multiple = *sum;
            }
            *value = base.wrapping_add(multiple.wrapping_mul(factor as i64));
        }
    }
    reader.slice(bit.div_ceil(8)).map(|_| values)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(values: &[i64]) -> usize {
        let mut bytes = Vec::new();
        encode(&mut bytes, values);
        let reader = &mut Reader(&bytes);
        assert_eq!(decode(reader, values.len()).unwrap(), values);
        assert!(reader.is_empty());
        bytes.len()
    }

    #[test]
    fn any_values_come_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let (shift, factor) = (rng.u32(..64), rng.i64(1..9) << rng.u32(..60));
            let draw = |_| match rng.u8(..20) {
                0 if shift < 8 => [i64::MIN, i64::MAX][rng.usize(..2)],
                _ => (rng.i64(..) >> shift).wrapping_mul(factor),
            };
            round_trip(&(0..shift * 2).map(draw).collect::<Vec<_>>());
        }
    }

    #[test]
    fn regular_values_cost_nearly_nothing() {
        let size = |value: fn(i64) -> i64| round_trip(&(0..1024).map(value).collect::<Vec<_>>());
        assert_eq!([size(|_| 7), size(|n| 1000 + 25 * n)], [3, 37]);
    }
}
