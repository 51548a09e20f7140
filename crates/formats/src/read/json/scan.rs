//! Finds where JSON values end in a stream, within the limits, and holds the text since a mark.
//! It only counts brackets: `serde_json` checks each record afterwards.

use std::io::Read;

use crate::error::FileError;
use crate::limits::{DEPTH, RECORD_BYTES};
use crate::read::bytes::Text;
use crate::text::count_lines;

const CHUNK_BYTES: u64 = 256 << 10;
/// Starts each record of a JSON text sequence (RFC 7464).
const RECORD_SEPARATOR: u8 = 0x1e;

pub(super) enum Stop {
    /// This is not JSON. In JSON Lines the next line may be.
    Syntax(&'static str),
    Fatal(FileError),
}

pub(super) type Scan<T> = Result<T, Stop>;

pub(super) struct Scanner<'a> {
    pub text: Text<'a>,
    /// Whether a line break ends the text, as it does within a record of JSON Lines.
    pub stops_at_line_end: bool,
    buffer: Vec<u8>,
    mark: usize,
    at: usize,
    /// The mark's.
    line: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self { text, stops_at_line_end: false, buffer: Vec::new(), mark: 0, at: 0, line: 1 }
    }

    /// Forgets what was scanned.
    pub fn mark(&mut self) {
        (self.line, self.mark) = (self.line_reached(), self.at);
    }

    /// What was scanned since the mark.
    pub fn marked(&self) -> &[u8] {
        &self.buffer[self.mark..self.at]
    }

    /// The mark's line.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn line_reached(&self) -> u64 {
        self.line + count_lines(self.marked())
    }

    /// Goes back to so many bytes after the mark.
    pub fn back_to(&mut self, offset: usize) {
        self.at = self.mark + offset;
    }

    /// Passes over white space, and gives the byte after it.
    pub fn peek(&mut self) -> Scan<Option<u8>> {
        self.skip_while(|c| c.is_ascii_whitespace() || c == RECORD_SEPARATOR)
    }

    pub fn eat(&mut self, wanted: u8) -> Scan<bool> {
        let is_next = self.peek()? == Some(wanted);
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    pub fn skip_line(&mut self) -> Scan<()> {
        self.skip_while(|c| !matches!(c, b'\n' | b'\r')).map(drop)
    }

    /// Passes over one value, and gives its offset from the mark.
    pub fn value(&mut self) -> Scan<usize> {
        let first = self.peek()?;
        let start = self.marked().len();
        match first {
            Some(b'{' | b'[' | b'"') => self.enclosed()?,
            Some(b',' | b']' | b'}') => return Err(Stop::Syntax("a value is missing")),
            Some(_) => _ = self.skip_while(|c| !c.is_ascii_whitespace() && !b",]}".contains(&c))?,
            None => return Err(Stop::Syntax("it is cut short")),
        }
        Ok(start)
    }

    fn enclosed(&mut self) -> Scan<()> {
        let mut depth = 0;
        loop {
            match self.take_one_of(|c| matches!(c, b'{' | b'[' | b'}' | b']' | b'"'))? {
                b'"' => self.rest_of_string()?,
                b'{' | b'[' => depth += 1,
                _ => depth -= 1,
            }
            if depth == 0 {
                return Ok(());
            } else if depth > DEPTH {
                return Err(self.past_limit(format!("is nested deeper than the limit of {DEPTH}")));
            }
        }
    }

    fn rest_of_string(&mut self) -> Scan<()> {
        while self.take_one_of(|c| matches!(c, b'"' | b'\\'))? == b'\\' {
            self.take_one_of(|_| true)?;
        }
        Ok(())
    }

    fn take_one_of(&mut self, is_wanted: impl Fn(u8) -> bool) -> Scan<u8> {
        let found = self.skip_while(|c| !is_wanted(c))?.ok_or(Stop::Syntax("it is cut short"))?;
        self.at += 1;
        Ok(found)
    }

    /// Gives the byte that it stops at, or none at the end.
    fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) -> Scan<Option<u8>> {
        let stops = self.stops_at_line_end;
        let is_end = |c: u8| stops && matches!(c, b'\n' | b'\r');
        loop {
            let rest = &self.buffer[self.at..];
            self.at += rest.iter().take_while(|c| is_skipped(**c) && !is_end(**c)).count();
            if let Some(c) = self.buffer.get(self.at) {
                return Ok(Some(*c).filter(|c| !is_end(*c)));
            } else if !self.fill()? {
                return Ok(None);
            }
        }
    }

    #[cold]
    fn fill(&mut self) -> Scan<bool> {
        if self.marked().len() > RECORD_BYTES {
            let limit = RECORD_BYTES >> 20;
            return Err(self.past_limit(format!("is longer than the limit of {limit} MiB")));
        }
        self.buffer.drain(..self.mark);
        (self.mark, self.at) = (0, self.at - self.mark);
        let read = self.text.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.buffer);
        read.map(|count| count > 0).map_err(|error| Stop::Fatal(error.into()))
    }

    fn past_limit(&self, what: String) -> Stop {
        Stop::Fatal(FileError::Refused(format!("has a record, in line {}, that {what}", self.line)))
    }
}
