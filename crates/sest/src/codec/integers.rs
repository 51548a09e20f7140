//! A sequence of integers whose length the reader knows.
//!
//! It is cut into groups. A group has a byte (the width, plus 128 if it holds each value's
//! difference from the one before), a varint count, a signed varint base, and its values less the
//! base, bit-packed. A width of 127 has only the count: the value before repeats that often.

use super::bits::{BitWriter, value_at, width_of};
use super::{Decoded, Put, Reader, ensure};

const GROUP: usize = 64;
const DIFFERENCES: u8 = 128;
const REPEAT: u8 = 127;
/// A repeat forces a new group header after it, which a shorter repeat does not pay for.
const SHORTEST_REPEAT: usize = 12;

pub fn encode(out: &mut Vec<u8>, mut values: &[i64]) {
    let mut previous = 0;
    while !values.is_empty() {
        let mut len = values.iter().take_while(|&&value| value == previous).count();
        if len >= SHORTEST_REPEAT.min(values.len()) {
            out.push(REPEAT);
            out.put_varint(len as u64);
        } else {
            let constant = |window: &[i64]| window.iter().all(|&value| value == window[0]);
            let before_repeat = values.windows(SHORTEST_REPEAT + 1).take(GROUP).position(constant);
            len = before_repeat.map_or(GROUP.min(values.len()), |at| at + 1);
            encode_group(out, &values[..len], previous);
        }
        previous = values[len - 1];
        values = &values[len..];
    }
}

fn encode_group(out: &mut Vec<u8>, values: &[i64], previous: i64) {
    let before = std::iter::once(&previous).chain(values);
    let differences: Vec<_> = values.iter().zip(before).map(|(a, b)| a.wrapping_sub(*b)).collect();
    let frame = |values: &[i64]| {
        let (min, max) =
            values.iter().fold((i64::MAX, i64::MIN), |(min, max), &v| (min.min(v), max.max(v)));
        (width_of(max.abs_diff(min)), min)
    };
    let (plain, stepped) = (frame(values), frame(&differences));
    let (flag, values, (width, base)) = if stepped.0 < plain.0 {
        (DIFFERENCES, &differences[..], stepped)
    } else {
        (0, values, plain)
    };
    out.extend([flag | width as u8, values.len() as u8]);
    out.put_signed(base);
    let mut bits = BitWriter::new(out);
    values.iter().for_each(|value| bits.put(value.abs_diff(base), width));
}

pub fn decode(reader: &mut Reader<'_>, count: usize) -> Decoded<Vec<i64>> {
    let mut values = Vec::with_capacity(count);
    while values.len() < count {
        let mut previous = values.last().copied().unwrap_or(0);
        let head = reader.byte()?;
        let len = reader.at_most(count - values.len())?;
        if head == REPEAT {
            values.resize(values.len() + len, previous);
            continue;
        }
        let (width, base) = (head & !DIFFERENCES, reader.signed()?);
        ensure(width <= 64, "a value is wider than 64 bits")?;
        let (bytes, bits) = (reader.0, usize::from(width));
        reader.slice((len * bits).div_ceil(8))?;
        values.extend((0..len).map(|index| {
            let value = base.wrapping_add_unsigned(value_at(bytes, index * bits, width.into()));
            previous = if head & DIFFERENCES == 0 { value } else { previous.wrapping_add(value) };
            previous
        }));
    }
    Ok(values)
}
