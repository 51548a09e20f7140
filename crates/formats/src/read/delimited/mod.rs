//! CSV and its relatives: text with a row to a line, under a header or under the user's names.

mod header;
mod records;
mod split;

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use self::records::Records;
use super::{Flaw, HeaderScore, Row, Source};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::text::{is_guarded, quoted};

struct Delimited<R> {
    records: Records<R>,
    columns: Vec<String>,
    /// As it is written, to know it when it comes again in files that were joined end to end.
    header: Option<Row>,
    /// The first row of data, which was read to count the columns.
    first: Option<Row>,
    verbatim: bool,
}

pub(super) fn open<R: Read>(
    bytes: R,
    options: &ImportOptions,
    score: HeaderScore<'_>,
) -> Result<impl Source + use<R>, FileError> {
    let mut records = Records::new(decode(bytes, options.encoding.as_deref())?)?;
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

/// The text as UTF-8. What claims to be that already passes unchanged, so that a stray byte is
/// reported with its line rather than replaced.
fn decode<R: Read>(bytes: R, label: Option<&str>) -> Result<impl Read + use<R>, FileError> {
    let label = label.unwrap_or("utf-8");
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        let label = quoted(label);
        return refuse(format!(
            "cannot be read as {label}: --encoding takes names such as windows-1252"
        ));
    };
    Ok(DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding).filter(|encoding| *encoding != UTF_8))
        .bom_override(true)
        .strip_bom(true)
        .utf8_passthru(true)
        .build(bytes))
}

impl<R: Read> Delimited<R> {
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
        self.header.as_ref().is_some_and(|header| {
            row.cell(1) == header.cell(1)
                && row.cell(0).trim_start_matches(['\u{feff}', '#', ' ']) == header.cell(0)
                && row.cells().skip(2).eq(header.cells().skip(2))
        })
    }

    /// A column with no name is `column_N`. Those at the end count only if the first row fills them.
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
        let name = |index: usize| match names.get(index).map(|name| name.trim()) {
            None | Some("") => format!("column_{}", index + 1),
            Some(name) => name.to_owned(),
        };
        self.columns = (0..count).map(name).collect();
    }
}

impl<R: Read> Source for Delimited<R> {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        if let Some(first) = self.first.take() {
            *row = first;
        } else if !self.read_record(row)? {
            return Ok(false);
        }
        // With a cell too few or too many, the others may have slipped into the wrong columns.
        let (cells, columns) = (row.cells.len(), self.columns.len());
        if cells < columns || row.filled() > columns {
            let cells = if cells == 1 { "1 cell".to_owned() } else { format!("{cells} cells") };
            let reason = format!("the row has {cells}, but the file has {columns} columns");
            row.flaw = Some(Flaw { column: None, reason });
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<String> {
        let late = self.header.iter().filter(|header| header.line > 1);
        late.map(|header| format!("the header is in line {}", header.line)).collect()
    }
}
