//! Rows that wait to be printed by several threads at once. Printing numbers and times is most of
//! the work of a long answer.

use std::ops::Range;
use std::thread;

use sest::Value;

use super::Cell;

/// A backlog is printed when it takes this much memory.
const BYTES: usize = 2 << 20;
/// Fewer rows do not repay starting a thread.
const LEAST_SHARE: usize = 1024;

enum OwnedCell {
    Text(Range<usize>),
    Plain(Cell<'static>),
}

pub(super) struct Backlog {
    threads: usize,
    text: String,
    cells: Vec<OwnedCell>,
    rows: Vec<Range<usize>>,
}

impl Backlog {
    pub fn new(threads: usize) -> Self {
        Self { threads, text: String::new(), cells: Vec::new(), rows: Vec::new() }
    }

    pub fn push(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>) {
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
                Cell::Time(tick) => Cell::Time(tick),
                Cell::Shape(shape) => Cell::Shape(shape),
            }));
        }
        self.rows.push(start..self.cells.len());
    }

    pub fn is_full(&self) -> bool {
        self.text.len() + size_of_val(&self.cells[..]) + size_of_val(&self.rows[..]) >= BYTES
    }

    /// Appends each row as `print` has it, in order, and forgets them.
    pub fn drain(
        &mut self,
        print: impl Fn(&mut dyn Iterator<Item = Cell<'_>>, &mut Vec<u8>) + Sync,
        out: &mut Vec<u8>,
    ) {
        let print = &|rows: &[Range<usize>], out: &mut Vec<u8>| {
            rows.iter().for_each(|row| print(&mut self.cells(row.clone()), out));
        };
        let mut shares = self.rows.chunks(self.rows.len().div_ceil(self.threads).max(LEAST_SHARE));
        let own = shares.next().unwrap_or_default();
        thread::scope(|scope| {
            let start = |rows| {
                let work = move || {
                    let mut bytes = Vec::new();
                    print(rows, &mut bytes);
                    bytes
                };
                (rows, thread::Builder::new().spawn_scoped(scope, work))
            };
            let workers: Vec<_> = shares.map(start).collect();
            print(own, out);
            for (rows, worker) in workers {
                match worker.ok().and_then(|worker| worker.join().ok()) {
                    Some(bytes) => out.extend(bytes),
                    None => print(rows, out),
                }
            }
        });
        self.text.clear();
        self.cells.clear();
        self.rows.clear();
    }

    fn cells(&self, row: Range<usize>) -> impl Iterator<Item = Cell<'_>> {
        self.cells[row].iter().map(|cell| match cell {
            OwnedCell::Text(range) => self.text[range.clone()].into(),
            OwnedCell::Plain(cell) => *cell,
        })
    }
}
