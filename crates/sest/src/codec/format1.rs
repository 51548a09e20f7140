//! What only files of format 1 need: their coding of attributes. Nothing writes it any more.
//!
//! It is the texts (a varint count, their lengths, and their bytes as one LZ4 block) and a varint of
//! columns. Each column is its varint number, and sequences of integers for its tags (one for each
//! entry), its whole numbers, its floats (a scale, then integers and residuals) and its texts'
//! places.
//!
//! A sequence is cut into groups. A group has a byte (the width, plus 128 if it holds each value's
//! difference from the one before), a varint count, a signed varint base, and its values less the
//! base, bit-packed. A width of 127 has only the count: the value before repeats that often.

use super::attributes::{AttributeRows, MAX_ROW_BYTES, Texts};
use super::bits::value_at;
use super::{Decoded, Malformed, Reader, Scale, ensure};
use crate::limits;
use crate::model::Value;
use crate::model::row::{self, tag};

const DIFFERENCES: u8 = 128;
const REPEAT: u8 = 127;

/// `count` is the number of entries in the block.
pub fn attributes(bytes: &[u8], count: usize) -> Decoded<AttributeRows> {
    let reader = &mut Reader(bytes);
    let texts = reader.at_most(MAX_ROW_BYTES / 4)?;
    let lengths = integers(reader, texts)?;
    let packed = reader.counted()?;
    let texts = Texts::new(&lengths, |len| lz4_flex::decompress(packed, len).ok())?;
    let mut columns: Vec<ColumnReader> = Vec::new();
    for _ in 0..reader.at_most(limits::COLUMNS)? {
        let column = ColumnReader::new(reader, count)?;
        let is_sorted = columns.last().is_none_or(|last| last.column < column.column);
        ensure(is_sorted, "columns are unsorted")?;
        columns.push(column);
    }
    AttributeRows::build(count, |index, row| {
        columns.iter_mut().try_for_each(|column| {
            let value =
                column.next(index, &texts).ok_or(Malformed("an attribute is unreadable"))?;
            row::push_cell(row, column.column, value);
            AttributeRows::check_row(row)
        })
    })
}

struct ColumnReader {
    column: u16,
    tags: Vec<i64>,
    integers: std::vec::IntoIter<i64>,
    scale: Scale,
    floats: std::iter::Zip<std::vec::IntoIter<i64>, std::vec::IntoIter<i64>>,
    texts: std::vec::IntoIter<i64>,
}

impl ColumnReader {
    fn new(reader: &mut Reader<'_>, count: usize) -> Decoded<Self> {
        let (column, tags) = (reader.number()?, integers(reader, count)?);
        let values = |reader: &mut Reader<'_>, tag: u8| {
            let count = tags.iter().filter(|&&other| other == i64::from(tag)).count();
            integers(reader, count).map(Vec::into_iter)
        };
        let integers = values(reader, tag::INT)?;
        let scale = Scale::from_code(reader.byte()?)?;
        let floats = values(reader, tag::FLOAT)?.zip(values(reader, tag::FLOAT)?);
        let texts = values(reader, tag::TEXT)?;
        Ok(Self { column, tags, integers, scale, floats, texts })
    }

    fn next<'t>(&mut self, index: usize, texts: &'t Texts) -> Option<Value<'t>> {
        Some(match u8::try_from(self.tags[index]).ok()? {
            tag::NULL => Value::Null,
            tag::FALSE => Value::Bool(false),
            tag::TRUE => Value::Bool(true),
            tag::INT => Value::Int(self.integers.next()?),
            tag::FLOAT => {
                let (integer, residual) = self.floats.next()?;
                Value::Float(self.scale.join(integer, residual as u64))
            }
            tag::TEXT => Value::Text(texts.get(self.texts.next()? as usize)?),
            _ => return None,
        })
    }
}

fn integers(reader: &mut Reader<'_>, count: usize) -> Decoded<Vec<i64>> {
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
