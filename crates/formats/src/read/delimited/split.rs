//! Splits one row into cells.
//!
//! `csv_core` reads the quoted cells. The rest is cut here, because a row must also tell its line
//! under any line ends, lose the spaces around its cells but not those inside quotes, and refuse a
//! quote that swallows the rows after it.

use std::borrow::Cow;

use csv_core::ReadFieldResult;
use memchr::{memchr_iter, memchr3};

use crate::error::NOT_UTF_8;
use crate::limits::CELLS;
use crate::read::Row;
use crate::text::count_lines;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Split {
    /// A whole row, which took so many bytes and lines.
    Row {
        bytes: usize,
        lines: u64,
    },
    /// The text ends before the row is known to.
    Incomplete,
    OpenQuote,
    TooWide,
}

pub(super) struct Splitter {
    /// A space stands for any number of them.
    delimiter: u8,
    quotes: csv_core::Reader,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        let quotes = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { delimiter, quotes, unquoted: Vec::new() }
    }

    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    /// Overwrites `row` with the row that `text` starts with. `is_all` says that no text follows.
    pub fn split(&mut self, text: &[u8], is_all: bool, row: &mut Row) -> Split {
        row.clear();
        let (end, lines) = match self.plain_row(text, row) {
            Some(end) => (end, 1),
            None => match self.any_row(text, is_all, row) {
                Ok(end) => (end, 1 + count_lines(&text[..end])),
                Err(split) => return split,
            },
        };
        if !is_all && matches!(text[end..], [] | [b'\r']) {
            return Split::Incomplete;
        }
        Split::Row { bytes: end + line_break(&text[end..]), lines }
    }

    /// The fast path, for a line with no quotes. Gives where it ends.
    fn plain_row(&self, text: &[u8], row: &mut Row) -> Option<usize> {
        let end = memchr3(b'\n', b'\r', b'"', text)?;
        if text[end] == b'"' || end >= CELLS || self.delimiter == b' ' {
            return None;
        }
        let line = &text[..end];
        row.text.push_str(str::from_utf8(line).ok()?);
        let mut start = 0;
        // Cells are too short for `memchr` to pay.
        for whole in line.split(|c| *c == self.delimiter) {
            let cell = whole.trim_ascii_start();
            let first = start + whole.len() - cell.len();
            row.cells.push(first..first + cell.trim_ascii_end().len());
            start += whole.len() + 1;
        }
        Some(end)
    }

    fn any_row(&mut self, text: &[u8], is_all: bool, row: &mut Row) -> Result<usize, Split> {
        let mut at = 0;
        while row.cells.len() < CELLS {
            at += text[at..].iter().take_while(|c| **c == b' ').count();
            let rest = &text[at..];
            at += if rest.starts_with(b"\"") {
                self.quoted_cell(rest, is_all, row)?
            } else {
                let end = memchr3(self.delimiter, b'\n', b'\r', rest).unwrap_or(rest.len());
                push(row, rest[..end].trim_ascii());
                end
            };
            if text.get(at) != Some(&self.delimiter) {
                return Ok(at);
            }
            at += 1;
        }
        Err(Split::TooWide)
    }

    /// Adds the cell that `text` starts with, and gives where it ends.
    fn quoted_cell(&mut self, text: &[u8], is_all: bool, row: &mut Row) -> Result<usize, Split> {
        if self.unquoted.len() <= text.len() {
            self.unquoted.resize(text.len() + 1, 0);
        }
        self.quotes.reset();
        let (result, read, written) = self.quotes.read_field(text, &mut self.unquoted);
        let end = match result {
            ReadFieldResult::Field { .. } => read - 1,
            _ if is_all => text.len(),
            _ => return Err(Split::Incomplete),
        };
        let raw = text[..end].trim_ascii_end();
        let quotes_pair_up = memchr_iter(b'"', raw).count().is_multiple_of(2);
        if quotes_pair_up && is_wholly_quoted(raw) {
            // What follows the closing quote is spaces, which were copied too.
            push(row, &self.unquoted[..written - (end - raw.len())]);
        } else if quotes_pair_up && count_lines(raw) == 0 {
            // Quotes that belong to the text, as in: "Big" Joe
            push(row, raw);
        } else {
            return Err(Split::OpenQuote);
        }
        Ok(end)
    }
}

/// Whether every quote between the first byte and the last is doubled.
fn is_wholly_quoted(raw: &[u8]) -> bool {
    let [b'"', inside @ .., b'"'] = raw else { return false };
    inside.split(|c| *c == b'"').skip(1).step_by(2).all(<[u8]>::is_empty)
}

fn push(row: &mut Row, cell: &[u8]) {
    let text = String::from_utf8_lossy(cell);
    if matches!(text, Cow::Owned(_)) {
        row.spoil(Some(row.cells.len()), NOT_UTF_8);
    }
    row.cells.push(row.text.len()..row.text.len() + text.len());
    row.text.push_str(&text);
}

/// The length of the line break that `text` starts with, given that it starts with one or is empty.
pub(super) fn line_break(text: &[u8]) -> usize {
    if text.starts_with(b"\r\n") { 2 } else { text.len().min(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(text: &str) -> Result<Vec<String>, Split> {
        let mut row = Row::default();
        match Splitter::new(b',').split(text.as_bytes(), true, &mut row) {
            Split::Row { .. } => Ok(row.cells().map(str::to_owned).collect()),
            other => Err(other),
        }
    }

    #[test]
    fn spaces_count_only_inside_quotes() {
        assert_eq!(cells(" a , b\n").unwrap(), ["a", "b"]);
        assert_eq!(
            cells("a, \" b, c \" ,5\" nail,\"Big\" Joe").unwrap(),
            ["a", " b, c ", "5\" nail", "\"Big\" Joe"]
        );
    }

    #[test]
    fn a_stray_quote_does_not_swallow_rows() {
        for text in ["a,\"b\nc,d\n", "a,\"b\nc,\"d\n", "a,\"", "a,\"b\"\"", "a,\"b\nc,\"d\"\n"] {
            assert_eq!(cells(text), Err(Split::OpenQuote), "{text}");
        }
    }

    #[test]
    fn reads_what_the_csv_crate_writes_wherever_the_text_is_cut() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut splitter = Splitter::new(b',');
        let mut row = Row::default();
        for _ in 0..3_000 {
            let alphabet = &['a', 'ø', ',', '"', '\n', '\r'][..rng.usize(2..=6)];
            let mut cell = |_| (0..rng.usize(..4)).filter_map(|_| rng.choice(alphabet)).collect();
            let wanted: Vec<String> = (0..3).map(&mut cell).collect();
            let ends =
                [csv::Terminator::CRLF, csv::Terminator::Any(b'\n'), csv::Terminator::Any(b'\r')];
            let mut writer =
                csv::WriterBuilder::new().terminator(ends[rng.usize(..3)]).from_writer(vec![]);
            writer.write_record(&wanted).unwrap();
            let mut text = writer.into_inner().unwrap();
            let bytes = text.len();
            let lines =
                str::from_utf8(&text).unwrap().replace("\r\n", "\n").matches(['\r', '\n']).count();

            for cut in 0..bytes {
                assert_eq!(splitter.split(&text[..cut], false, &mut row), Split::Incomplete);
            }
            text.push(b'x');
            assert_eq!(
                splitter.split(&text, false, &mut row),
                Split::Row { bytes, lines: lines as u64 }
            );
            assert_eq!(row.cells().collect::<Vec<_>>(), wanted);
        }
    }
}
