//! CSV and its relatives: text with a row to a line, under a header or under the user's names.

mod header;
mod records;
mod split;

use self::header::Search;
use self::records::Records;
use super::bytes::Text;
use super::{Declared, Recogniser, Row, Source, column_name};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::limits::LINES_ABOVE_HEADER;
use crate::text::is_guarded;

struct Delimited<'a> {
    records: Records<'a>,
    columns: Vec<String>,
    /// As it is written, to know it when it comes again in files that were joined end to end.
    header: Option<Row>,
    /// The first row of data, which was read to count the columns.
    first: Option<Row>,
    units: Vec<String>,
    advice: Option<String>,
    verbatim: bool,
    /// A sheet leaves out the empty cells at the end of a row.
    is_sheet: bool,
}

pub(super) fn open<'a>(
    text: Text<'a>,
    options: &ImportOptions,
    recognise: &Recogniser<'_>,
) -> Result<impl Source + use<'a>, FileError> {
    Delimited::open(text, options, recognise, false)
}

pub(super) fn open_sheet<'a>(
    text: Text<'a>,
    options: &ImportOptions,
    recognise: &Recogniser<'_>,
) -> Result<impl Source + use<'a>, FileError> {
    Delimited::open(text, options, recognise, true)
}

/// Whether the first line names an id or a time, and a position.
pub(super) fn has_header(head: &[u8], recognise: &Recogniser<'_>) -> bool {
    let search = Search { head, delimiter: None, is_at_top: true };
    header::find(&search, recognise).is_some_and(|start| start.known >= 3)
}

impl<'a> Delimited<'a> {
    fn open(
        text: Text<'a>,
        options: &ImportOptions,
        recognise: &Recogniser<'_>,
        is_sheet: bool,
    ) -> Result<Self, FileError> {
        let mut records = Records::new(text)?;
        let delimiter = if is_sheet { Some(b'\t') } else { options.delimiter.map(|it| it.0) };
        let search =
            Search { head: records.head(), delimiter, is_at_top: options.skip_lines.is_some() };
        let start = match &options.columns {
            Some(names) => header::first_row(&search, names.len()),
            None => header::find(&search, recognise),
        };
        let Some(start) = start else { return refuse("is empty") };
        let advice = (start.known == 0 && options.columns.is_none()).then(|| advice(&search));
        records.begin_at(start);

        let (columns, units, verbatim) = (Vec::new(), Vec::new(), options.verbatim && !is_sheet);
        let mut source =
            Self { records, columns, header: None, first: None, units, advice, verbatim, is_sheet };
        source.read_top(options.columns.as_deref()).map(|()| source)
    }

    /// Reads the header unless the names are `given`, then any row of units, and the first row.
    fn read_top(&mut self, given: Option<&[String]>) -> Result<(), FileError> {
        if given.is_none() {
            self.header = self.next_record()?;
        }
        if let Some(Row { line, flaw: Some(flaw), .. }) = &self.header {
            return refuse(format!("has a header, in line {line}, that {}", flaw.reason));
        }
        self.first = self.next_record()?;
        if let Some(units) = self.first.take_if(|row| holds_units(row)) {
            self.units = units.cells().map(str::to_owned).collect();
            self.first = self.next_record()?;
        }
        self.name_columns(given);
        Ok(())
    }
}

fn advice(search: &Search<'_>) -> String {
    match search.is_cut_short() {
        true => format!(
            "No header is known within the limit of {LINES_ABOVE_HEADER} lines: --skip-lines says where it is, and --delimiter what parts it"
        ),
        false => {
            "--skip-lines and --delimiter say where the header is and what parts it".to_owned()
        }
    }
}

/// Whether it has a unit for each coordinate, and no value. A ratio has the unit `1`.
fn holds_units(row: &Row) -> bool {
    let is_of_position = |cell: &&str| {
        let unit = cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
        ["deg", "decimal deg", "dec", "°", "meter", "metre", "pixel"]
            .iter()
            .any(|it| unit.starts_with(it))
            || ["-", "m", "km", "ft", "mm", "px", "dd"].contains(&&*unit)
    };
    let is_value = |cell: &str| {
        let unsigned = cell.trim_start_matches(['-', '+']);
        unsigned.starts_with(|c: char| c.is_ascii_digit()) && !["1", "1e-3", "1/s"].contains(&cell)
    };
    row.cells().filter(is_of_position).count() >= 2 && !row.cells().any(is_value)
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
                let width = if self.is_sheet { filled } else { filled.min(header.cells.len()) };
                (header.cells().collect(), header.filled().max(width))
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
        if cells < columns && !self.is_sheet || cells > columns && row.filled() > columns {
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
        let units = (!self.units.is_empty()).then(|| "the row below the header holds units".into());
        late.chain(units).chain(self.records.text.note()).collect()
    }

    fn units(&self) -> &[String] {
        &self.units
    }

    fn advice(&self) -> Option<String> {
        self.advice.clone()
    }
}
