//! A caller's own rows. They can be had only once, so those that guessing reads are kept.

use std::io;

use super::{Declared, Row, Source};
use crate::error::FileError;

type Next = Box<dyn FnMut(&mut Row) -> io::Result<bool> + Send>;

pub(crate) struct Table {
    columns: Vec<String>,
    /// None after the end.
    next: Option<Next>,
    seen: Vec<Row>,
    position: usize,
    is_last_pass: bool,
}

impl Table {
    pub fn new(mut columns: Vec<String>, next: Next) -> Self {
        for (index, name) in columns.iter_mut().enumerate() {
            *name = super::column_name(index, name);
        }
        Self { columns, next: Some(next), seen: Vec::new(), position: 0, is_last_pass: false }
    }

    pub fn rewound(&mut self) -> &mut Self {
        self.position = 0;
        self
    }

    pub fn begin_last_pass(&mut self) {
        self.is_last_pass = true;
    }
}

impl Source for &mut Table {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        if let Some(seen) = self.seen.get(self.position) {
            row.copy_from(seen);
        } else {
            row.clear();
            if !self.next.as_mut().map_or(Ok(false), |next| next(row))? {
                self.next = None;
                return Ok(false);
            }
            row.line = self.position as u64 + 1;
            if row.cells.len() != self.columns.len() {
                row.misfit(self.columns.len());
            }
            if !self.is_last_pass {
                self.seen.push(row.clone());
            }
        }
        self.position += 1;
        Ok(true)
    }

    fn declared(&self) -> Declared {
        Declared { has_no_lines: true, ..Declared::default() }
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
