//! Rows of integers in memory, each field in as few bits as its column needs.

use super::bits::{BitWriter, WORD_BITS, mask, value_at, width_of, word_at};
use crate::cpu::{prefetch, prefetch_lines};

#[derive(Clone, Copy, Default)]
struct Field {
    least: i64,
    /// From the start of its row.
    offset: u32,
    width: u32,
    mask: u64,
}

pub struct PackedRows<const N: usize> {
    fields: [Field; N],
    row_bits: usize,
    bits: Box<[u8]>,
}

impl<const N: usize> PackedRows<N> {
    pub fn new(rows: &[[i64; N]]) -> Self {
        let (mut fields, mut row_bits) = ([Field::default(); N], 0);
        for (at, field) in fields.iter_mut().enumerate() {
            let cells = rows.iter().map(|row| row[at]);
            let (least, most) = (cells.clone().min().unwrap_or(0), cells.max().unwrap_or(0));
            let width = width_of(most.abs_diff(least));
            *field = Field { least, offset: row_bits, width, mask: mask(width) };
            row_bits += field.width;
        }
        let mut bytes = Vec::with_capacity(rows.len() * row_bits as usize / 8 + 9);
        let mut writer = BitWriter::new(&mut bytes);
        for (cell, field) in rows.iter().flat_map(|row| row.iter().zip(&fields)) {
            writer.put(cell.abs_diff(field.least), field.width);
        }
        // With a word to spare, the last row is read like the others.
        writer.put(0, 64);
        drop(writer);
        Self { fields, row_bits: row_bits as usize, bits: bytes.into() }
    }

    /// Most rows take one load, and the compiler drops the fields that the caller does not use.
    #[inline(always)]
    pub fn get(&self, row: usize) -> [i64; N] {
        if self.row_bits > WORD_BITS as usize {
            return self.get_wide(row);
        }
        let (word, mut cells) = (word_at(&self.bits, row * self.row_bits), [0; N]);
        for (cell, field) in cells.iter_mut().zip(&self.fields) {
            *cell = field.least.wrapping_add_unsigned(word.wrapping_shr(field.offset) & field.mask);
        }
        cells
    }

    #[inline(never)]
    fn get_wide(&self, row: usize) -> [i64; N] {
        self.fields.map(|Field { least, offset, width, .. }| {
            least.wrapping_add_unsigned(value_at(
                &self.bits,
                row * self.row_bits + offset as usize,
                width,
            ))
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        self.bits.get(row * self.row_bits / 8).into_iter().for_each(prefetch);
    }

    #[inline(always)]
    pub fn prefetch_start(&self, lines: usize) {
        prefetch_lines(&self.bits, lines);
    }

    pub fn bytes(&self) -> usize {
        self.bits.len()
    }
}
