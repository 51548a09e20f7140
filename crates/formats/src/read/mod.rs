//! From bytes to rows of named cells. A format is a [`Source`], chosen in [`open`].

mod delimited;
mod input;

use std::io::Read;
use std::ops::Range;

pub use input::Input;
pub(crate) use input::Rewindable;

use crate::ImportOptions;
use crate::error::{FileError, refuse};

/// A file's rows, in order.
pub(crate) trait Source {
    /// The columns' names. None is empty.
    fn columns(&self) -> &[String];

    /// Overwrites `row` with the next one that is not empty, or says that there is none.
    /// A row without a flaw has a cell for each column.
    fn read(&mut self, row: &mut Row) -> Result<bool, FileError>;

    /// What the user should know about how the file is read.
    fn notes(&self) -> Vec<String>;
}

/// One row's cells, in buffers that the next row reuses.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// Where it starts, as an editor counts.
    pub line: u64,
    /// Why it cannot be trusted, though the rows after it can.
    pub flaw: Option<Flaw>,
    text: String,
    cells: Vec<Range<usize>>,
}

/// What is wrong with a row.
#[derive(Debug, Clone)]
pub(crate) struct Flaw {
    /// The cell to blame, if there is one. The reason then completes a sentence about it.
    pub column: Option<usize>,
    pub reason: String,
}

impl Row {
    /// A cell's text; empty past the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |range| &self.text[range.clone()])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|range| &self.text[range.clone()])
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }

    /// How many cells it has, less the empty ones at its end.
    fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn clear(&mut self) {
        self.flaw = None;
        self.text.clear();
        self.cells.clear();
    }

    fn push(&mut self, cell: &str) {
        self.cells.push(self.text.len()..self.text.len() + cell.len());
        self.text.push_str(cell);
    }
}

/// Tells how many of id, time and coordinates some names would supply as a header.
pub(crate) type HeaderScore<'a> = &'a dyn Fn(&[String]) -> usize;

/// Starts reading a file from its first byte, as the format that its content shows.
pub(crate) fn open<'a>(
    bytes: &'a mut Rewindable,
    options: &ImportOptions,
    score: HeaderScore<'_>,
) -> Result<Box<dyn Source + 'a>, FileError> {
    bytes.rewind()?;
    let mut head = Vec::new();
    bytes.by_ref().take(512).read_to_end(&mut head)?;
    if let Some(reason) = other_format(&head) {
        return refuse(reason);
    }
    let head = std::io::Cursor::new(head);
    Ok(Box::new(delimited::open(head.chain(bytes), options, score)?))
}

/// Why a file that starts like this is not delimited text.
fn other_format(head: &[u8]) -> Option<String> {
    let unpack = |kind, tool| {
        format!("is compressed with {kind}: pipe it in, as in `{tool} FILE | sest import DB -`")
    };
    let convert = |kind| format!("is {kind}, which import does not read: save it as CSV");
    let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start();
    let opens_json =
        |rest: &[u8]| matches!(rest.trim_ascii_start(), [b'{' | b'[' | b']' | b'"', ..]);
    Some(match text {
        [0x1f, 0x8b, ..] => unpack("gzip", "gzip -dc"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => unpack("zstd", "zstd -dc"),
        [b'P', b'K', 3, 4, ..] => convert("a zip archive or a workbook"),
        [b'P', b'A', b'R', b'1', 0..0x20, ..] => convert("Parquet"),
        [b'{' | b'[', rest @ ..] if opens_json(rest) => convert("JSON"),
        _ if text.starts_with(b"<?xml") || text.starts_with(b"<gpx") => convert("GPX or other XML"),
        _ => return None,
    })
}
