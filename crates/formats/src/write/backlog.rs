//! Rows that other threads print while the caller fetches more. Printing numbers and times is over
//! half the work of a long answer.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use sest::Value;

use super::Cell;

/// A batch is handed over when it takes this much memory.
const BYTES: usize = 2 << 20;

/// Prints a row, whatever came before it.
pub(super) trait RowPrinter: Copy + Send + 'static {
    fn print(self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>);
}

pub(super) struct Backlog<P> {
    printer: P,
    helpers: usize,
    batch: Batch,
    /// Oldest first.
    printing: VecDeque<(Arc<Batch>, Helper)>,
}

/// None if there was no thread to be had. Its batch is then printed when its turn comes.
type Helper = Option<JoinHandle<Vec<u8>>>;

impl<P: RowPrinter> Backlog<P> {
    pub fn new(printer: P, helpers: usize) -> Self {
        Self { printer, helpers, batch: Batch::default(), printing: VecDeque::new() }
    }

    /// Takes a row, and may append earlier ones to `out`.
    pub fn push(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        self.batch.push(cells);
        if self.batch.is_full() {
            let spare = (self.printing.len() >= self.helpers).then(|| self.finish_oldest(out));
            let full =
                Arc::new(std::mem::replace(&mut self.batch, spare.flatten().unwrap_or_default()));
            let (shared, printer) = (full.clone(), self.printer);
            let helper = thread::Builder::new().spawn(move || shared.print(printer));
            self.printing.push_back((full, helper.ok()));
        }
    }

    /// Appends all rows that it has.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        let last = self.batch.print(self.printer);
        while !self.printing.is_empty() {
            self.finish_oldest(out);
        }
        out.extend(last);
    }

    /// Returns the batch, emptied, so that its memory can be used again.
    fn finish_oldest(&mut self, out: &mut Vec<u8>) -> Option<Batch> {
        let (batch, helper) = self.printing.pop_front()?;
        let printed = helper.and_then(|helper| helper.join().ok());
        out.extend(printed.unwrap_or_else(|| batch.print(self.printer)));
        let mut batch = Arc::into_inner(batch)?;
        batch.text.clear();
        batch.cells.clear();
        batch.rows.clear();
        Some(batch)
    }
}

enum OwnedCell {
    Text(Range<usize>),
    Plain(Cell<'static>),
}

#[derive(Default)]
struct Batch {
    text: String,
    cells: Vec<OwnedCell>,
    rows: Vec<Range<usize>>,
}

impl Batch {
    fn push(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>) {
        let start = self.cells.len();
        for cell in cells {
            self.cells.push(OwnedCell::Plain(match cell {
                Cell::Value(Value::Text(text)) => {
                    self.text.push_str(text);
                    self.cells.push(OwnedCell::Text(self.text.len() - text.len()..self.text.len()));
                    continue;
                }
                Cell::Value(Value::Bool(value)) => Cell::Value(Value::Bool(value)),
                Cell::Value(Value::Int(value)) => Cell::Value(Value::Int(value)),
                Cell::Value(Value::Float(value)) => Cell::Value(Value::Float(value)),
                Cell::Value(_) => Cell::Value(Value::Null),
                // What is printed here has no place for them.
                Cell::Line(_) | Cell::Ring(_) => continue,
                Cell::Time(tick) => Cell::Time(tick),
                Cell::Shape(shape) => Cell::Shape(shape),
            }));
        }
        self.rows.push(start..self.cells.len());
    }

    fn is_full(&self) -> bool {
        self.text.len() + size_of_val(&self.cells[..]) + size_of_val(&self.rows[..]) >= BYTES
    }

    fn print(&self, printer: impl RowPrinter) -> Vec<u8> {
        let mut out = Vec::with_capacity(BYTES / 4);
        self.rows.iter().for_each(|row| printer.print(&mut self.cells(row.clone()), &mut out));
        out
    }

    fn cells(&self, row: Range<usize>) -> impl Iterator<Item = Cell<'_>> {
        self.cells[row].iter().map(|cell| match cell {
            OwnedCell::Text(range) => self.text[range.clone()].into(),
            OwnedCell::Plain(cell) => *cell,
        })
    }
}
