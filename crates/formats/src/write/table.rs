//! Aligned columns. The first rows set the widths, so that memory stays bounded.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::terminal::span_duration;
use super::{Cell, Encoder, Flattener, Quantity, Scalar, Schema, Terminal};
use crate::text::printable;

const HELD_ROWS: usize = 1_000;
const HELD_BYTES: usize = 1 << 20;
/// A longer cell pushes its own row out of line, or at a terminal is cut, rather than widening all
/// the others.
const WIDEST: usize = 60;
/// To fit a terminal, text is cut down to this before any column is left out.
const NARROWEST: usize = 20;
const GAP: &str = "  ";

pub(super) struct Table {
    columns: Vec<Column>,
    /// Those of the schema's columns.
    quantities: Vec<Option<Quantity>>,
    flattener: Flattener,
    terminal: Option<Terminal>,
    /// The rows that wait for the widths. None once they are written.
    held: Option<Vec<Vec<String>>>,
    held_bytes: usize,
}

struct Column {
    name: String,
    width: usize,
    has_numbers: bool,
    has_text: bool,
    /// It is the end of a span, which the duration after it tells too.
    is_implied: bool,
    is_left_out: bool,
}

/// One value as it is shown.
struct Shown {
    text: String,
    is_number: bool,
    is_text: bool,
}

impl Table {
    pub fn new(schema: &Schema, terminal: Option<Terminal>) -> Self {
        let quantities: Vec<_> = schema.traits.iter().map(|traits| traits.1).collect();
        let mut columns = Vec::new();
        for (name, quantity) in schema.names().iter().zip(&quantities) {
            let has_duration = terminal.is_some() && *quantity == Some(Quantity::SpanEnd);
            for (name, is_implied) in [(name.as_str(), has_duration)]
                .into_iter()
                .chain(has_duration.then_some(("duration", false)))
            {
                let name = printable(name).into_owned();
                columns.push(Column {
                    width: name.width(),
                    name,
                    has_numbers: false,
                    has_text: false,
                    is_implied,
                    is_left_out: false,
                });
            }
        }
        let (flattener, held) = (schema.flattener(), Some(Vec::new()));
        Self { columns, quantities, flattener, terminal, held, held_bytes: 0 }
    }

    fn show(&self, scalars: &[Scalar<'_>]) -> Vec<Shown> {
        let mut row = Vec::new();
        for (at, (&scalar, &quantity)) in scalars.iter().zip(&self.quantities).enumerate() {
            let plain = || {
                let mut text = Vec::new();
                scalar.print(&mut text);
                printable(&String::from_utf8_lossy(&text)).into_owned()
            };
            row.push(Shown {
                text: self
                    .terminal
                    .as_ref()
                    .and_then(|it| it.show(scalar, quantity))
                    .unwrap_or_else(plain),
                is_number: matches!(
                    scalar,
                    Scalar::Int(_) | Scalar::Float(_) | Scalar::Coordinate(_)
                ),
                // The first column names the row, and so is of use only whole.
                is_text: matches!(scalar, Scalar::Text(_)) && at > 0,
            });
            if self.terminal.is_some() && quantity == Some(Quantity::SpanEnd) {
                let text = span_duration([scalars[at.saturating_sub(1)], scalar]);
                row.push(Shown { text, is_number: true, is_text: false });
            }
        }
        row
    }

    /// Cuts the widest text, and then leaves out the end of a span and the last columns, until a line
    /// is no wider.
    fn fit(&mut self, width: usize) {
        loop {
            let mut shown: Vec<_> = self.columns.iter_mut().filter(|it| !it.is_left_out).collect();
            let needed: usize = shown.iter().map(|it| it.width + GAP.len()).sum();
            if shown.len() < 2 || needed <= width + GAP.len() {
                return;
            }
            let cuttable = shown.iter_mut().filter(|it| it.has_text && it.width > NARROWEST);
            if let Some(widest) = cuttable.max_by_key(|column| column.width) {
                widest.width -= 1;
            } else {
                let last = shown.len() - 1;
                let at = shown.iter().position(|it| it.is_implied).unwrap_or(last);
                shown[at].is_left_out = true;
            }
        }
    }

    fn release(&mut self, out: &mut Vec<u8>) {
        let Some(rows) = self.held.take() else { return };
        self.terminal.as_ref().map(|it| it.width).into_iter().for_each(|width| self.fit(width));
        self.line(self.columns.iter().map(|column| column.name.clone()), out);
        self.line(self.columns.iter().map(|column| "-".repeat(column.width)), out);
        rows.into_iter().for_each(|row| self.line(row, out));
    }

    fn line(&self, cells: impl IntoIterator<Item = String>, out: &mut Vec<u8>) {
        let mut line = String::new();
        for (cell, column) in cells.into_iter().zip(&self.columns).filter(|it| !it.1.is_left_out) {
            let cell = if self.terminal.is_some() && column.has_text {
                cut(cell, column.width)
            } else {
                cell
            };
            let padding = " ".repeat(column.width.saturating_sub(cell.width()));
            let [first, second] =
                if column.has_numbers { [padding, cell] } else { [cell, padding] };
            line.extend([&first, &second, GAP]);
        }
        out.extend_from_slice(line.trim_end_matches(' ').as_bytes());
        out.push(b'\n');
    }
}

/// With an ellipsis in place of what does not fit.
fn cut(text: String, width: usize) -> String {
    if text.width() <= width {
        return text;
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

impl Encoder for Table {
    fn begin(&mut self, _: &mut Vec<u8>) {}

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        let mut scalars = Vec::new();
        cells.for_each(|cell| self.flattener.spread(cell, |scalar| scalars.push(scalar)));
        let row = self.show(&scalars);
        let Some(held) = &mut self.held else {
            return self.line(row.into_iter().map(|it| it.text), out);
        };
        for (column, shown) in self.columns.iter_mut().zip(&row) {
            column.width = column.width.max(shown.text.width().min(WIDEST));
            column.has_numbers |= shown.is_number;
            column.has_text |= shown.is_text;
            self.held_bytes += shown.text.len();
        }
        held.push(row.into_iter().map(|it| it.text).collect());
        if held.len() >= HELD_ROWS || self.held_bytes >= HELD_BYTES {
            self.release(out);
        }
    }

    fn flush(&mut self, out: &mut Vec<u8>) {
        if self.held.as_ref().is_some_and(|rows| !rows.is_empty()) {
            // So few rows are no reason to cut a later one, or to leave a column out.
            self.columns.iter_mut().for_each(|column| column.has_text = false);
            self.terminal.iter_mut().for_each(|terminal| terminal.width = u16::MAX.into());
            self.release(out);
        }
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        self.release(out);
        let left_out: Vec<_> =
            self.columns.iter().filter(|it| it.is_left_out).map(|it| &*it.name).collect();
        if let Some(terminal) = self.terminal.as_ref().filter(|_| !left_out.is_empty()) {
            let note = format!("No room for {}", left_out.join(", "));
            out.extend(cut(note, terminal.width).bytes().chain([b'\n']));
        }
    }
}
