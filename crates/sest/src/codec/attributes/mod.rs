//! The attributes of a block's entries, by column.
//!
//! They are the block's [`Texts`], a varint of columns, and for each its varint number and its
//! cells (see `column`).

mod column;
mod texts;

use std::collections::BTreeMap;

use super::block::Block;
use super::{Decoded, Malformed, Put, Reader, ensure, format1};
use crate::limits;
use crate::model::{Entry, Run, row};
use column::{Cell, Cells};
use texts::TextWriter;
pub use texts::{Effort, Texts};

/// The most bytes that the rows of one block take in memory.
pub const MAX_ROW_BYTES: usize = 8 << 20;
/// The most entries of a block that has attributes. Reading one report's decodes them all.
pub const MAX_ROWS: usize = 4096;

/// The rows of the entries of `runs`; empty for those that a run does not own.
pub fn rows_of<'a>(runs: &'a [Run<'a>]) -> impl Iterator<Item = &'a [u8]> {
    owned_rows(runs).map(Option::unwrap_or_default)
}

fn owned_rows<'a>(runs: &'a [Run<'a>]) -> impl Iterator<Item = Option<&'a [u8]>> {
    runs.iter().flat_map(|run| {
        run.entries.iter().map(|entry| run.span.contains(entry.time).then(|| entry.row(run.rows)))
    })
}

/// Appends nothing if no entry has attributes. An entry that its run does not own is given the
/// row before it, which costs nothing.
pub fn encode(out: &mut Vec<u8>, runs: &[Run<'_>], effort: Effort) {
    encode_rows(out, owned_rows(runs), effort);
}

/// `None` stands for any row.
pub fn encode_rows<'a>(
    out: &mut Vec<u8>,
    rows: impl Iterator<Item = Option<&'a [u8]>>,
    effort: Effort,
) {
    let (mut columns, mut texts) = (BTreeMap::<u16, Cells>::new(), TextWriter::default());
    let (mut rows, mut start) = (rows.peekable(), 0);
    while let Some(first) = rows.next() {
        let (first, mut end) = (first.unwrap_or_default(), start + 1);
        while rows.next_if(|row| row.is_none_or(|row| row == first)).is_some() {
            end += 1;
        }
        for (column, value) in row::cells(first) {
            let cells = columns.entry(column).or_default();
            cells.extend_to(start, Cell::NULL);
            cells.extend_to(end, Cell::new(value, |text| texts.place_of(column, text)));
        }
        start = end;
    }
    if columns.is_empty() {
        return;
    }
    texts.encode(out, effort);
    out.put_varint(columns.len() as u64);
    for (column, mut cells) in columns {
        cells.extend_to(start, Cell::NULL);
        out.put_varint(column.into());
        cells.encode(out);
    }
}

/// The attributes of a block's entries, back in row form.
#[derive(Debug, Default)]
pub struct AttributeRows {
    pub store: Vec<u8>,
    /// For each entry of the block that its run owns, what its [`Entry::row`] is.
    pub starts: Vec<u32>,
}

impl AttributeRows {
    /// `fill` writes the row of each entry in turn. Equal neighbours are stored once.
    pub(super) fn build(
        count: usize,
        mut fill: impl FnMut(usize, &mut Vec<u8>) -> Decoded<()>,
    ) -> Decoded<Self> {
        let (mut rows, mut row) = (Self::default(), Vec::new());
        for index in 0..count {
            row.clear();
            fill(index, &mut row)?;
            let start = match rows.starts.last() {
                _ if row.is_empty() => Entry::NO_ROW,
                Some(&last) if row::stored(&rows.store, last) == row => last,
                _ => row::store(&mut rows.store, &row),
            };
            rows.starts.push(start);
            let fits = rows.store.len() <= MAX_ROW_BYTES + 4 * count;
            ensure(fits, "a block's attributes are too large")?;
        }
        Ok(rows)
    }

    /// The row at a place; empty past the end.
    #[inline]
    pub fn get(&self, at: usize) -> &[u8] {
        self.starts.get(at).map_or(&[], |&start| row::stored(&self.store, start))
    }

    pub(super) fn check_row(row: &[u8]) -> Decoded<()> {
        ensure(row.len() <= limits::ATTRIBUTE_BYTES, "a report's attributes are too large")
    }
}

/// Decodes the attributes that belong to `block`.
pub fn decode(bytes: &[u8], block: &Block<'_>) -> Decoded<AttributeRows> {
    let count = block.entry_count();
    ensure(count <= MAX_ROWS, "a block with attributes has too many entries")?;
    if block.is_of_format_1() {
        return format1::attributes(bytes, count);
    }
    decode_rows(bytes, count)
}

pub fn decode_rows(bytes: &[u8], count: usize) -> Decoded<AttributeRows> {
    let reader = &mut Reader(bytes);
    let (texts, mut columns, mut first_text) = (Texts::decode(reader)?, Vec::new(), 0);
    for _ in 0..reader.at_most(limits::COLUMNS)? {
        let column: u16 = reader.number()?;
        ensure(columns.last().is_none_or(|&(last, _)| last < column), "columns are unsorted")?;
        columns.push((column, Cells::decode(reader, count, &mut first_text)?.into_each()));
    }
    AttributeRows::build(count, |_, row| {
        columns.iter_mut().try_for_each(|(column, cells)| {
            let value = cells.next().and_then(|cell| cell.value(&texts));
            row::push_cell(row, *column, value.ok_or(Malformed("an attribute is unreadable"))?);
            AttributeRows::check_row(row)
        })
    })
}
