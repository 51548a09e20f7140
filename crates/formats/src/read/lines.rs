//! Text a line at a time, under any line ends and within the limit.

use std::borrow::Cow;
use std::io::{BufRead, BufReader};

use super::bytes::Text;
use crate::error::{FileError, refuse};
use crate::limits::LINE_BYTES;

pub(super) struct Lines<'a> {
    text: BufReader<Text<'a>>,
    line: Vec<u8>,
    next_number: u64,
}

impl<'a> Lines<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self { next_number: text.first_line, text: BufReader::new(text), line: Vec::new() }
    }

    /// The next line and its number. Bytes that are not UTF-8 are replaced.
    pub fn read(&mut self) -> Result<Option<(Cow<'_, str>, u64)>, FileError> {
        self.line.clear();
        let ending = loop {
            let bytes = self.text.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', bytes);
            let (length, ending) = (end.unwrap_or(bytes.len()), end.map(|at| bytes[at]));
            self.line.extend(&bytes[..length]);
            self.text.consume(length + usize::from(end.is_some()));
            if self.line.len() > LINE_BYTES {
                let (number, limit) = (self.next_number, LINE_BYTES >> 20);
                return refuse(format!("has a line, {number}, past the limit of {limit} MiB"));
            } else if ending.is_some() || length == 0 {
                break ending;
            }
        };
        if ending == Some(b'\r') && self.text.fill_buf()?.starts_with(b"\n") {
            self.text.consume(1);
        }
        self.next_number += 1;
        let is_line = ending.is_some() || !self.line.is_empty();
        Ok(is_line.then(|| (String::from_utf8_lossy(&self.line), self.next_number - 1)))
    }
}
