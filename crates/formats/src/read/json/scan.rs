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
    /// The marked text is past the scanner's limit.
    TooLong,
    Fatal(FileError),
}

pub(super) type Scan<T> = Result<T, Stop>;

pub(super) struct Scanner<'a> {
    pub text: Text<'a>,
    /// Whether a line break ends the text, as it does within a record of JSON Lines.
    pub stops_at_line_end: bool,
    /// How long the marked text may get.
    pub limit: usize,
    buffer: Vec<u8>,
    /// The bytes before the buffer.
    dropped: u64,
    mark: usize,
    at: usize,
    /// The mark's.
    line: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let (line, limit) = (text.first_line, RECORD_BYTES);
        Self {
            text,
            stops_at_line_end: false,
            limit,
            buffer: Vec::new(),
            dropped: 0,
            mark: 0,
            at: 0,
            line,
        }
    }

    /// Forgets what was scanned.
    pub fn mark(&mut self) {
        (self.line, self.mark) = (self.line_reached(), self.at);
    }

    /// What was scanned since the mark.
    pub fn marked(&self) -> &[u8] {
        &self.buffer[self.mark..self.at]
    }

    /// The mark's place in the whole text.
    pub fn offset(&self) -> u64 {
        self.dropped + self.mark as u64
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

    /// Passes over what comes before an object in its line, and says whether there is one.
    pub fn skip_to_object(&mut self) -> Scan<bool> {
        Ok(self.skip_while(|c| !matches!(c, b'{' | b'\n' | b'\r'))? == Some(b'{'))
    }

    /// Passes over one value, and gives its offset from the mark.
    pub fn value(&mut self) -> Scan<usize> {
        let first = self.peek()?;
        let start = self.marked().len();
        match first {
            Some(b'{' | b'[' | b'"') => self.enclosed(0)?,
            Some(b',' | b']' | b'}') => return Err(Stop::Syntax("a value is missing")),
            Some(_) => _ = self.skip_while(|c| !c.is_ascii_whitespace() && !b",]}".contains(&c))?,
            None => return Err(Stop::Syntax("it is cut short")),
        }
        Ok(start)
    }

    /// Passes over the rest of so many open brackets, or with none, over a whole value.
    pub fn enclosed(&mut self, mut depth: usize) -> Scan<()> {
        loop {
            match self.take_one_of(|c| matches!(c, b'{' | b'[' | b'}' | b']' | b'"'))? {
                b'"' => self.rest_of_string()?,
                b'{' | b'[' => depth += 1,
                _ => depth -= 1,
            }
            if depth == 0 {
                return Ok(());
            } else if depth > DEPTH {
                return Err(Stop::Fatal(self.too_deep()));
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
        if self.marked().len() > self.limit {
            return Err(Stop::TooLong);
        }
        self.dropped += self.mark as u64;
        self.buffer.drain(..self.mark);
        (self.mark, self.at) = (0, self.at - self.mark);
        let read = self.text.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.buffer);
        read.map(|count| count > 0).map_err(|error| Stop::Fatal(error.into()))
    }

    pub fn too_deep(&self) -> FileError {
        self.past_limit(&format!("is nested deeper than the limit of {DEPTH}"))
    }

    pub fn past_limit(&self, what: &str) -> FileError {
        FileError::Refused(format!("has a record, in line {}, that {what}", self.line))
    }
}

/// The start of an object as a whole one: cut at its last comma, with its brackets closed. Also gives
/// where its last member starts, which may have lost something.
pub(super) fn closed(start: &[u8]) -> (Vec<u8>, usize) {
    let (mut open, mut is_in_string, mut is_escaped) = (Vec::new(), false, false);
    let (mut cut, mut closers, mut last_member) = (1, vec![b'}'], 1);
    for (at, &c) in start.iter().enumerate() {
        match c {
            _ if is_in_string => {
                is_in_string = c != b'"' || is_escaped;
                is_escaped = c == b'\\' && !is_escaped;
            }
            b'"' => is_in_string = true,
            b'{' => open.push(b'}'),
            b'[' => open.push(b']'),
            b'}' | b']' => drop(open.pop()),
            b',' => {
                closers.clone_from(&open);
                (cut, last_member) = (at, if open.len() == 1 { at } else { last_member });
            }
            _ => {}
        }
    }
    (start[..cut].iter().chain(closers.iter().rev()).copied().collect(), last_member)
}
