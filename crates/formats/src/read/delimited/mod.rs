//! CSV and its relatives: text with a row to a line, under a header or under the user's names.

mod header;
mod records;
mod split;

use self::records::Records;
use super::bytes::Text;
use super::{Declared, HeaderScore, Row, Source, column_name};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::text::is_guarded;

struct Delimited<'a> {
    records: Records<'a>,
    columns: Vec<String>,
    /// As it is written, to know it when it comes again in files that were joined end to end.
    header: Option<Row>,
    /// The first row of data, which was read to count the columns.
    first: Option<Row>,
    verbatim: bool,
}

pub(super) fn open<'a>(
    text: Text<'a>,
    options: &ImportOptions,
    score: &HeaderScore<'_>,
) -> Result<impl Source + use<'a>, FileError> {
    let mut records = Records::new(text)?;
    let start = match &options.columns {
        Some(names) => header::first_row(records.head(), names.len()),
        None => header::find(records.head(), score),
    };
    let Some(start) = start else { return refuse("is empty") };
    records.begin_at(start);

    let verbatim = options.verbatim;
    let mut source = Delimited { records, columns: vec![], header: None, first: None, verbatim };
    if options.columns.is_none() {
        source.header = source.next_record()?;
    }
    if let Some(Row { line, flaw: Some(flaw), .. }) = &source.header {
        return refuse(format!("has a header, in line {line}, that {}", flaw.reason));
    }
    source.first = source.next_record()?;
    source.name_columns(options.columns.as_deref());
    Ok(source)
}

impl Delimited<'_> {
    fn next_record(&mut self) -> Result<Option<Row>, FileError> {
        let mut row = Row::default();
        Ok(self.read_record(&mut row)?.then_some(row))
    }

    fn read_record(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while self.records.read(row)? {
            for cell in &mut row.cells {
                if row.text.as_bytes().get(cell.start) == Some(&b'\'') && !self.verbatim {
                    cell.start += usize::from(is_guarded(&row.text[cell.clone()]));
                }
            }
            if row.filled() > 0 && !self.repeats_header(row) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn repeats_header(&self, row: &Row) -> bool {
        let length = |row: &Row| row.cells.get(1).map(ExactSizeIterator::len);
        self.header.as_ref().is_some_and(|header| {
            length(row) == length(header)
                && row.cell(1) == header.cell(1)
                && row.cell(0).trim_start_matches(['\u{feff}', '#', ' ']) == header.cell(0)
                && row.cells().skip(2).eq(header.cells().skip(2))
        })
    }

    /// Nameless columns at the end count only if the first row fills them.
    fn name_columns(&mut self, given: Option<&[String]>) {
        let filled = self.first.as_ref().map_or(0, Row::filled);
        let (names, count): (Vec<&str>, _) = match (&self.header, given) {
            (Some(header), _) => {
                (header.cells().collect(), header.filled().max(filled.min(header.cells.len())))
            }
            (None, given) => {
                let given = given.unwrap_or_default();
                (given.iter().map(String::as_str).collect(), given.len().max(filled))
            }
        };
        let name = |index| column_name(index, names.get(index).unwrap_or(&""));
        self.columns = (0..count).map(name).collect();
    }
}

impl Source for Delimited<'_> {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        if let Some(first) = self.first.take() {
            *row = first;
        } else if !self.read_record(row)? {
            return Ok(false);
        }
        let (cells, columns) = (row.cells.len(), self.columns.len());
        if cells < columns || cells > columns && row.filled() > columns {
            row.misfit(columns);
        }
        Ok(true)
    }

    fn declared(&self) -> Declared {
        Declared::default()
    }

    fn notes(&self) -> Vec<String> {
        let late = self.header.iter().filter(|header| header.line > 1);
        let late = late.map(|header| format!("the header is in line {}", header.line));
        late.chain(self.records.text.note()).collect()
    }
}
