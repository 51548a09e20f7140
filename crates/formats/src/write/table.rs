//! Aligned columns for a terminal. The first rows set the widths, so that memory stays bounded.

use unicode_width::UnicodeWidthStr;

use super::{Cell, Encoder, Flattener, Scalar, Schema};
use crate::text::printable;

const HELD_ROWS: usize = 1_000;
const HELD_BYTES: usize = 1 << 20;
/// A longer cell pushes its own row out of line, rather than widening all the others.
const WIDEST: usize = 60;

pub(super) struct Table {
    columns: Vec<Column>,
    flattener: Flattener,
    /// The rows that wait for the widths. None once they are written.
    held: Option<Vec<Vec<String>>>,
    held_bytes: usize,
}

struct Column {
    name: String,
    width: usize,
    has_numbers: bool,
}

impl Table {
    pub fn new(schema: &Schema) -> Self {
        let column = |name: &String| {
            let name = printable(name).into_owned();
            Column { width: name.width(), name, has_numbers: false }
        };
        let columns = schema.names().iter().map(column).collect();
        Self { columns, flattener: schema.flattener(), held: Some(Vec::new()), held_bytes: 0 }
    }

    fn release(&mut self, out: &mut Vec<u8>) {
        let Some(rows) = self.held.take() else { return };
        self.line(self.columns.iter().map(|column| column.name.clone()), out);
        self.line(self.columns.iter().map(|column| "-".repeat(column.width)), out);
        rows.into_iter().for_each(|row| self.line(row, out));
    }

    fn line(&self, cells: impl IntoIterator<Item = String>, out: &mut Vec<u8>) {
        let mut line = String::new();
        for (cell, column) in cells.into_iter().zip(&self.columns) {
            let padding = " ".repeat(column.width.saturating_sub(cell.width()));
            let [first, second] =
                if column.has_numbers { [padding, cell] } else { [cell, padding] };
            line.extend([&first, &second, "  "]);
        }
        out.extend_from_slice(line.trim_end_matches(' ').as_bytes());
        out.push(b'\n');
    }
}

impl Encoder for Table {
    fn begin(&mut self, _: &mut Vec<u8>) {}

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        let mut scalars = Vec::new();
        cells.for_each(|cell| self.flattener.spread(cell, |scalar| scalars.push(scalar)));
        let print = |scalar: &Scalar<'_>| {
            let mut text = Vec::new();
            scalar.print(&mut text);
            printable(&String::from_utf8_lossy(&text)).into_owned()
        };
        let row: Vec<_> = scalars.iter().map(print).collect();
        let Some(held) = &mut self.held else { return self.line(row, out) };
        for ((column, text), scalar) in self.columns.iter_mut().zip(&row).zip(scalars) {
            column.width = column.width.max(text.width().min(WIDEST));
            column.has_numbers |=
                matches!(scalar, Scalar::Int(_) | Scalar::Float(_) | Scalar::Coordinate(_));
            self.held_bytes += text.len();
        }
        held.push(row);
        if held.len() >= HELD_ROWS || self.held_bytes >= HELD_BYTES {
            self.release(out);
        }
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        self.release(out);
    }
}
