//! Cuts a JSON file into records, holding one at a time. They are
//!
//! - the items of an array: `[{..}, {..}]`;
//! - objects one after another, as in JSON Lines;
//! - or the items of lists within those, at any depth: `{"result": {"track": [{..}]}}`.
//!
//! A [`Guide`] chooses the lists. It is shown an object whole, or a long one in stretches.

use super::scan::{Scan, Scanner, Stop, closed};
use super::value::Json;
use crate::error::{FileError, refuse};
use crate::limits::{DEPTH, RECORD_BYTES};
use crate::read::bytes::{Text, is_recorded};

/// How much of an object is looked at before its lists are entered.
const STRETCH_BYTES: usize = 8 << 20;

/// An object that may have records within it, or a stretch of one.
pub(super) struct View<'a> {
    pub text: &'a str,
    /// The keys that lead to it, each with a dot after it.
    pub path: &'a str,
    /// How many objects and lists are open around it.
    pub depth: usize,
    /// Whether an earlier stretch of it was shown.
    pub is_continued: bool,
}

pub(super) trait Guide {
    /// The keys of the members to enter. With none, the object is a record.
    fn keys(&mut self, view: &View<'_>) -> Result<Vec<String>, FileError>;
}

pub(super) enum Found {
    Record,
    /// A line of JSON Lines that is no JSON, and why.
    BadLine(&'static str),
    End,
}

enum Frame {
    List {
        is_at_start: bool,
    },
    /// The keys still to enter, of the members that start before an offset.
    Object {
        keys: Vec<String>,
        shown_until: u64,
        path_length: usize,
    },
}

pub(super) struct Records<'a> {
    pub scanner: Scanner<'a>,
    frames: Vec<Frame>,
    path: String,
    /// None until an object has stood at the top. Then, whether it took just one line.
    has_lines: Option<bool>,
    /// Whether each line has something before its object.
    has_prefixes: bool,
}

impl<'a> Records<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let has_prefixes = is_recorded(String::from_utf8_lossy(text.head()).trim_start());
        let (scanner, has_lines) = (Scanner::new(text), has_prefixes.then_some(true));
        Self { scanner, frames: Vec::new(), path: String::new(), has_lines, has_prefixes }
    }

    /// Leaves the next record as the scanner's marked text.
    pub fn next(&mut self, guide: &mut dyn Guide) -> Result<Found, FileError> {
        let mut found = self.scan(guide);
        self.scanner.limit = RECORD_BYTES;
        if let Err(Stop::Syntax(why)) = found
            && self.scanner.stops_at_line_end
        {
            found = self.scanner.skip_line().map(|()| Found::BadLine(why));
        }
        self.scanner.stops_at_line_end = false;
        found.or_else(|stop| match stop {
            Stop::Fatal(error) => Err(error),
            Stop::TooLong => Err(self.scanner.past_limit(&format!(
                "is longer than the limit of {} MiB; if it holds a list of records, name that with --records",
                RECORD_BYTES >> 20
            ))),
            Stop::Syntax(why) => {
                refuse(format!("is not valid JSON in line {}: {why}", self.scanner.line_reached()))
            }
        })
    }

    /// Whether a record that is no JSON leaves the others as they are.
    pub fn has_lines(&self) -> bool {
        self.has_lines != Some(false) && self.frames.is_empty()
    }

    /// How many objects and lists are open around the record.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    fn scan(&mut self, guide: &mut dyn Guide) -> Scan<Found> {
        loop {
            let is_record = match (self.mark_next()?, self.frames.last()) {
                (None, None) => return Ok(Found::End),
                (None, _) => return Err(Stop::Syntax("it is cut short")),
                _ if self.frames.len() > DEPTH => return Err(Stop::Fatal(self.scanner.too_deep())),
                (_, None) => self.top(guide)?,
                (_, Some(Frame::List { .. })) => self.item(guide)?,
                _ => self.member(guide).map(|()| false)?,
            };
            if is_record {
                return Ok(Found::Record);
            }
        }
    }

    fn mark_next(&mut self) -> Scan<Option<u8>> {
        self.scanner.mark();
        let next = self.scanner.peek()?;
        self.scanner.mark();
        Ok(next)
    }

    /// Like the next two, it says whether it has scanned a record.
    fn top(&mut self, guide: &mut dyn Guide) -> Scan<bool> {
        if self.has_prefixes && !self.scanner.skip_to_object()? {
            return Ok(false);
        } else if self.scanner.eat(b'[')? {
            self.frames.push(Frame::List { is_at_start: true });
            return Ok(false);
        }
        self.scanner.stops_at_line_end = self.has_lines == Some(true);
        if self.mark_next()? != Some(b'{') {
            return Err(Stop::Syntax("an object or an array is expected"));
        }
        let is_record = self.object(guide)?;
        self.scanner.stops_at_line_end = false;
        Ok(is_record)
    }

    fn item(&mut self, guide: &mut dyn Guide) -> Scan<bool> {
        let is_first = matches!(self.frames.pop(), Some(Frame::List { is_at_start: true }));
        let is_parted = is_first || self.scanner.eat(b',')?;
        // A comma after the last item does no harm.
        if self.scanner.eat(b']')? {
            return Ok(false);
        } else if !is_parted {
            return Err(Stop::Syntax("a comma is missing"));
        }
        self.frames.push(Frame::List { is_at_start: false });
        match self.mark_next()? {
            Some(b'{') => self.object(guide),
            _ => self.scanner.value().map(|_| true),
        }
    }

    /// Scans the object at the mark as a record, or else goes into it.
    fn object(&mut self, guide: &mut dyn Guide) -> Scan<bool> {
        let (mut keys, mut shown_until) = self.show(guide, false, STRETCH_BYTES)?;
        if keys.is_empty() && shown_until < u64::MAX {
            self.scanner.back_to(0);
            (keys, shown_until) = self.show(guide, false, RECORD_BYTES)?;
        }
        if self.frames.is_empty() && self.has_lines.is_none() {
            self.has_lines = Some(self.scanner.line_reached() == self.scanner.line());
        }
        if keys.is_empty() {
            return if shown_until < u64::MAX { Err(Stop::TooLong) } else { Ok(true) };
        }
        self.scanner.back_to(1);
        self.frames.push(Frame::Object { keys, shown_until, path_length: self.path.len() });
        Ok(false)
    }

    /// Scans the object at the mark, or the rest of one, up to `limit`. Gives the guide's keys, and
    /// the offset up to which it has seen the members whole.
    fn show(
        &mut self,
        guide: &mut dyn Guide,
        is_continued: bool,
        limit: usize,
    ) -> Scan<(Vec<String>, u64)> {
        self.scanner.limit = limit;
        let scanned = self.scanner.enclosed(is_continued.into());
        self.scanner.limit = RECORD_BYTES;
        let marked = self.scanner.marked();
        let opened = || [if is_continued { &b"{"[..] } else { b"" }, marked].concat();
        let (text, shown_until) = match scanned {
            Ok(()) if !marked.contains(&b'[') && !is_continued => {
                return Ok((Vec::new(), u64::MAX));
            }
            Ok(()) => (opened(), u64::MAX),
            Err(Stop::TooLong) => {
                let (text, last_member) = closed(&opened());
                (text, self.scanner.offset() + (last_member as u64 - 1).max(2))
            }
            Err(stop) => return Err(stop),
        };
        let text = String::from_utf8_lossy(&text);
        let depth = self.frames.len();
        let keys = guide.keys(&View { text: &text, path: &self.path, depth, is_continued });
        Ok((keys.map_err(Stop::Fatal)?, shown_until))
    }

    /// Passes over a member of an object that was entered, or goes into it, or leaves the object.
    fn member(&mut self, guide: &mut dyn Guide) -> Scan<()> {
        let Some(Frame::Object { mut keys, mut shown_until, path_length }) = self.frames.pop()
        else {
            return Ok(());
        };
        self.path.truncate(path_length);
        self.scanner.eat(b',')?;
        if self.scanner.eat(b'}')? {
            return Ok(());
        }
        self.mark_next()?;
        if self.scanner.offset() >= shown_until {
            (keys, shown_until) = self.show(guide, true, STRETCH_BYTES)?;
            self.scanner.back_to(0);
        }
        let key = self.key()?;
        let is_entered = keys.contains(&key);
        self.frames.push(Frame::Object { keys, shown_until, path_length });
        self.path.extend([&key, "."]);
        match self.mark_next()? {
            Some(b'[') if is_entered => self.frames.push(Frame::List { is_at_start: true }),
            Some(b'{') if is_entered => {
                let (keys, shown_until) = self.show(guide, false, STRETCH_BYTES)?;
                self.frames.push(Frame::Object { keys, shown_until, path_length: self.path.len() });
            }
            _ => return self.scanner.value().map(drop),
        }
        self.scanner.back_to(1);
        Ok(())
    }

    fn key(&mut self) -> Scan<String> {
        self.scanner.value()?;
        let text = String::from_utf8_lossy(self.scanner.marked());
        let key = Json::parse(&text).ok().and_then(Json::string).map(String::from);
        let key = key.ok_or(Stop::Syntax("a name in double quotes is expected"))?;
        if self.scanner.eat(b':')? { Ok(key) } else { Err(Stop::Syntax("a colon is missing")) }
    }
}
