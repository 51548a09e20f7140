//! Parquet and GeoParquet, a page of each column at a time.

mod column;
mod footer;
mod layout;
mod native;

use std::fs::File;

use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};

use self::column::Batch;
use self::layout::{Layout, Leaves};
use super::bytes::Rewindable;
use super::guard::guarded;
use super::{Declared, Row, Source, names};
use crate::error::{FileError, refuse};
use crate::limits::CELLS;

const BATCH_ROWS: u64 = 1_024;

struct Parquet<'a, 'b> {
    /// To be told of progress.
    bytes: &'a Rewindable<'b>,
    bytes_per_row: f64,
    file: SerializedFileReader<File>,
    layout: Layout,
    columns: Vec<Box<dyn Batch>>,
    next_group: usize,
    left_in_group: u64,
    left_in_batch: u64,
    rows_read: u64,
}

pub(super) fn open<'a, 'b>(
    bytes: &'a mut Rewindable<'b>,
) -> Result<impl Source + use<'a, 'b>, FileError> {
    let file = bytes.as_file()?;
    footer::check(&file)?;
    let length = file.metadata()?.len();
    let file = guarded(|| SerializedFileReader::new(file))?;
    let metadata = file.metadata();
    let layout = Layout::of(metadata.file_metadata());
    if layout.names.len() > CELLS {
        return refuse(format!("has more than the limit of {CELLS} columns"));
    }
    let mut chunks = metadata.row_groups().iter().flat_map(|group| group.columns());
    let is_left_out = |codec| match codec {
        Compression::BROTLI(_) => !cfg!(feature = "brotli"),
        _ => codec == Compression::LZO,
    };
    if chunks.any(|chunk| is_left_out(chunk.compression())) {
        return refuse("has a compression that this build leaves out: save it with snappy or zstd");
    }
    Ok(Parquet {
        bytes,
        bytes_per_row: length as f64 / metadata.file_metadata().num_rows().max(1) as f64,
        file,
        layout,
        columns: Vec::new(),
        next_group: 0,
        left_in_group: 0,
        left_in_batch: 0,
        rows_read: 0,
    })
}

impl Parquet<'_, '_> {
    fn load_batch(&mut self) -> Result<bool, ParquetError> {
        while self.left_in_group == 0 {
            if self.next_group == self.file.num_row_groups() {
                return Ok(false);
            }
            self.open_group()?;
        }
        let rows = self.left_in_group.min(BATCH_ROWS);
        self.columns.iter_mut().try_for_each(|column| column.load(rows as usize))?;
        self.left_in_group -= rows;
        self.left_in_batch = rows;
        self.bytes.advance((rows as f64 * self.bytes_per_row) as u64);
        Ok(true)
    }

    fn open_group(&mut self) -> Result<(), ParquetError> {
        let group = self.file.get_row_group(self.next_group)?;
        self.next_group += 1;
        self.columns.clear();
        let described = |leaf| group.metadata().schema_descr().column(leaf);
        for leaves in &self.layout.leaves {
            self.columns.push(match *leaves {
                Leaves::One(leaf, meaning) => {
                    let level = described(leaf).max_def_level();
                    column::batches(group.get_column_reader(leaf)?, meaning, level)
                }
                Leaves::Native([x, y]) => {
                    let readers = [group.get_column_reader(x)?, group.get_column_reader(y)?];
                    native::batches(readers, &described(x))?
                }
            });
        }
        // With no column to run out, a wrong count would never end.
        if !self.columns.is_empty() {
            self.left_in_group = group.metadata().num_rows().try_into()?;
        }
        Ok(())
    }
}

impl Source for Parquet<'_, '_> {
    fn columns(&self) -> &[String] {
        &self.layout.names
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        if self.left_in_batch == 0 && !guarded(|| self.load_batch())? {
            return Ok(false);
        }
        self.left_in_batch -= 1;
        self.rows_read += 1;
        row.clear();
        row.line = self.rows_read;
        self.columns.iter_mut().for_each(|column| column.append_next(row));
        Ok(true)
    }

    fn declared(&self) -> Declared {
        self.layout.declared
    }

    fn notes(&self) -> Vec<String> {
        names::passed_over(&self.layout.passed_over).into_iter().collect()
    }
}
