//! The attributes of a block's entries, by column.
//!
//! A varint of columns, then for each: its varint number, and sequences of integers (see
//! `integers`) for its tags (one for each entry), its whole numbers, its floats (a scale, then
//! integers and residuals) and its texts' places in the dictionary. The dictionary comes first: a
//! varint of texts, their lengths, and their bytes as one LZ4 block. Each text occurs in it once.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::{Decoded, Malformed, Put, Reader, Scale, ensure, integers};
use crate::limits;
use crate::model::row::{self, tag};
use crate::model::{Entry, Run, Value};

/// The most bytes that the rows of one block take in memory.
pub const MAX_ROW_BYTES: usize = 8 << 20;
/// The most entries of a block that has attributes. Reading one report's decodes them all.
pub const MAX_ROWS: usize = 4096;

#[derive(Default)]
struct ColumnValues {
    tags: Vec<i64>,
    integers: Vec<i64>,
    floats: Vec<f64>,
    texts: Vec<i64>,
}

/// The rows of the entries of `runs`; empty for those that a run does not own.
pub fn rows_of<'a>(runs: &'a [Run<'a>]) -> impl Iterator<Item = &'a [u8]> {
    runs.iter().flat_map(|run| {
        let row =
            |entry: &Entry| if run.span.contains(entry.time) { entry.row(run.rows) } else { &[] };
        run.entries.iter().map(row)
    })
}

/// Appends nothing if no entry has attributes.
pub fn encode(out: &mut Vec<u8>, runs: &[Run<'_>]) {
    let count = runs.iter().map(|run| run.entries.len()).sum();
    let mut columns = BTreeMap::<u16, ColumnValues>::new();
    let (mut places, mut texts) = (HashMap::new(), Vec::new());
    for (index, row) in rows_of(runs).enumerate() {
        for (column, value) in row::cells(row) {
            let cells = columns.entry(column).or_default();
            cells.tags.resize(count, tag::NULL.into());
            cells.tags[index] = value.tag().into();
            match value {
                Value::Null | Value::Bool(_) => {}
                Value::Int(value) => cells.integers.push(value),
                Value::Float(value) => cells.floats.push(value),
                Value::Text(text) => cells.texts.push(*places.entry(text).or_insert_with(|| {
                    texts.push(text);
                    texts.len() as i64 - 1
                })),
            }
        }
    }
    if columns.is_empty() {
        return;
    }
    encode_dictionary(out, &texts);
    out.put_varint(columns.len() as u64);
    for (column, cells) in columns {
        out.put_varint(column.into());
        integers::encode(out, &cells.tags);
        integers::encode(out, &cells.integers);
        encode_floats(out, &cells.floats);
        integers::encode(out, &cells.texts);
    }
}

fn encode_dictionary(out: &mut Vec<u8>, texts: &[&str]) {
    out.put_varint(texts.len() as u64);
    integers::encode(out, &texts.iter().map(|text| text.len() as i64).collect::<Vec<_>>());
    out.put_counted(&lz4_flex::compress(texts.concat().as_bytes()));
}

fn encode_floats(out: &mut Vec<u8>, floats: &[f64]) {
    let sample: Vec<_> = floats.iter().copied().step_by(floats.len() / 64 + 1).collect();
    let scale = Scale::choose(&sample);
    let parts = floats.iter().map(|&value| scale.split(value));
    let (whole, residuals): (Vec<_>, Vec<_>) = parts.map(|(n, rest)| (n, rest as i64)).unzip();
    out.push(scale.code());
    integers::encode(out, &whole);
    integers::encode(out, &residuals);
}

/// The attributes of a block's entries, back in row form.
#[derive(Debug, Default)]
pub struct AttributeRows {
    pub store: Vec<u8>,
    /// For each entry of the block, what its [`Entry::row`] is.
    pub starts: Vec<u32>,
}

/// `count` is the number of entries in the block.
pub fn decode(bytes: &[u8], count: usize) -> Decoded<AttributeRows> {
    ensure(count <= MAX_ROWS, "a block with attributes has too many entries")?;
    let reader = &mut Reader(bytes);
    let (text, ends) = decode_dictionary(reader)?;
    let mut columns: Vec<ColumnReader> = Vec::new();
    for _ in 0..reader.at_most(limits::COLUMNS)? {
        let column = ColumnReader::new(reader, count)?;
        ensure(
            columns.last().is_none_or(|last| last.column < column.column),
            "columns are unsorted",
        )?;
        columns.push(column);
    }
    let (mut rows, mut row) = (AttributeRows::default(), Vec::new());
    for index in 0..count {
        row.clear();
        for column in &mut columns {
            let value =
                column.next(index, &text, &ends).ok_or(Malformed("an attribute is unreadable"))?;
            row::push_cell(&mut row, column.column, value);
            ensure(row.len() <= limits::ATTRIBUTE_BYTES, "a report's attributes are too large")?;
        }
        let start = if row.is_empty() { Entry::NO_ROW } else { row::store(&mut rows.store, &row) };
        rows.starts.push(start);
        ensure(
            rows.store.len() <= MAX_ROW_BYTES + 4 * count,
            "a block's attributes are too large",
        )?;
    }
    Ok(rows)
}

/// The concatenated texts, and the offsets of their boundaries.
fn decode_dictionary(reader: &mut Reader<'_>) -> Decoded<(String, Vec<usize>)> {
    let count = reader.at_most(MAX_ROW_BYTES / 4)?;
    let mut ends = vec![0];
    for len in integers::decode(reader, count)? {
        let end = (len as usize).saturating_add(ends[ends.len() - 1]);
        ensure(end <= MAX_ROW_BYTES, "a block's attributes are too large")?;
        ends.push(end);
    }
    let bytes = lz4_flex::decompress(reader.counted()?, ends[count]).ok();
    let text = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
    Ok((text.ok_or(Malformed("the text of attributes is unreadable"))?, ends))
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
        let column = reader.number()?;
        let tags = integers::decode(reader, count)?;
        let values = |reader: &mut Reader<'_>, tag: u8| {
            let count = tags.iter().filter(|&&other| other == i64::from(tag)).count();
            integers::decode(reader, count).map(Vec::into_iter)
        };
        let integers = values(reader, tag::INT)?;
        let scale = Scale::from_code(reader.byte()?)?;
        let floats = values(reader, tag::FLOAT)?.zip(values(reader, tag::FLOAT)?);
        let texts = values(reader, tag::TEXT)?;
        Ok(Self { column, tags, integers, scale, floats, texts })
    }

    fn next<'t>(&mut self, index: usize, text: &'t str, ends: &[usize]) -> Option<Value<'t>> {
        Some(match u8::try_from(self.tags[index]).ok()? {
            tag::NULL => Value::Null,
            tag::FALSE => Value::Bool(false),
            tag::TRUE => Value::Bool(true),
            tag::INT => Value::Int(self.integers.next()?),
            tag::FLOAT => {
                let (integer, residual) = self.floats.next()?;
                Value::Float(self.scale.join(integer, residual as u64))
            }
            tag::TEXT => {
                let &[start, end] = ends.get(self.texts.next()? as usize..)?.first_chunk()?;
                Value::Text(text.get(start..end)?)
            }
            _ => return None,
        })
    }
}
