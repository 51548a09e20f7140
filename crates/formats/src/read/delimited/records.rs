//! Feeds the splitter from a buffer that holds at least one whole row, and counts lines.

use std::io::Read;

use super::header::Start;
use super::split::{Split, Splitter};
use crate::error::{FileError, refuse};
use crate::limits::{CELLS, LINE_BYTES};
use crate::read::Row;
use crate::read::bytes::Text;

const CHUNK_BYTES: usize = 256 << 10;

pub(super) struct Records<'a> {
    pub text: Text<'a>,
    buffer: Vec<u8>,
    /// Where in the buffer the next row starts, and its line.
    next: usize,
    line: u64,
    has_ended: bool,
    splitter: Splitter,
}

impl<'a> Records<'a> {
    pub fn new(text: Text<'a>) -> Result<Self, FileError> {
        let splitter = Splitter::new(b',');
        let mut records =
            Self { text, buffer: Vec::new(), next: 0, line: 1, has_ended: false, splitter };
        records.fill()?;
        if records.buffer.iter().take_while(|c| !b"\r\n".contains(c)).any(|c| *c == 0) {
            return refuse("is not a text file, or is in an encoding that --encoding must name");
        }
        Ok(records)
    }

    /// The start of the file, before any row is read.
    pub fn head(&self) -> &[u8] {
        &self.buffer
    }

    pub fn begin_at(&mut self, start: Start) {
        (self.next, self.line) =
            (start.offset, start.line.saturating_add(self.text.first_line - 1));
        self.splitter = Splitter::new(start.delimiter);
    }

    pub fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        let line = self.line;
        loop {
            let rest = &self.buffer[self.next..];
            if rest.is_empty() && self.has_ended {
                return Ok(false);
            }
            match self.splitter.split(rest, self.has_ended, row) {
                Split::Row { bytes, lines } if bytes <= LINE_BYTES => {
                    row.line = line;
                    self.next += bytes;
                    self.line += lines;
                    return Ok(true);
                }
                Split::Incomplete if rest.len() <= LINE_BYTES => self.fill()?,
                Split::Row { .. } | Split::Incomplete => {
                    let limit = LINE_BYTES >> 20;
                    return refuse(format!(
                        "has a row, in line {line}, that is longer than the limit of {limit} MiB; is a quote left open?"
                    ));
                }
                Split::OpenQuote => {
                    return refuse(format!("has a quote, in line {line}, that is not closed"));
                }
                Split::TooWide => {
                    return refuse(format!(
                        "has a row, in line {line}, with more than the limit of {CELLS} cells"
                    ));
                }
            }
        }
    }

    /// Reads at least as much again as is left over, so that a long row is split only a few times.
    fn fill(&mut self) -> Result<(), FileError> {
        self.buffer.drain(..self.next);
        self.next = 0;
        let wanted = self.buffer.len().max(CHUNK_BYTES);
        self.buffer.reserve(wanted);
        self.has_ended =
            self.text.by_ref().take(wanted as u64).read_to_end(&mut self.buffer)? < wanted;
        Ok(())
    }
}
