//! Cuts a JSON file into records, holding one at a time. They are
//!
//! - the items of an array: `[{..}, {..}]`;
//! - objects one after another, as in JSON Lines;
//! - or the items of a list in such an object: `{"type": "FeatureCollection", "features": [{..}]}`.

use super::scan::{Scan, Scanner, Stop};
use crate::error::{FileError, refuse};
use crate::read::bytes::Text;
use crate::stamp;

/// A list that may hold the records.
pub(super) struct Candidate<'a> {
    pub key: &'a str,
    /// The members before it, as an object.
    pub before: &'a str,
    pub first: &'a str,
}

pub(super) type IsList<'a> = &'a mut dyn FnMut(Candidate<'_>) -> bool;

pub(super) enum Found {
    Record,
    /// A line of JSON Lines that is no JSON, and why.
    BadLine(&'static str),
    /// The members after a list of records.
    AfterList,
    End,
}

#[derive(Clone, Copy)]
enum Place {
    Top,
    List { is_member: bool, is_at_start: bool },
}

pub(super) struct Records<'a> {
    pub scanner: Scanner<'a>,
    place: Place,
    /// None until an object has stood at the top. Then, whether it took just one line.
    has_lines: Option<bool>,
    /// The members `crs` and `sest` of the object around the list.
    pub crs: Option<String>,
    pub stamp: Option<String>,
}

impl<'a> Records<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let scanner = Scanner::new(text);
        Self { scanner, place: Place::Top, has_lines: None, crs: None, stamp: None }
    }

    /// Leaves the next record as the scanner's marked text.
    pub fn next(&mut self, is_list: IsList<'_>) -> Result<Found, FileError> {
        let mut found = self.scan(is_list);
        if let Err(Stop::Syntax(why)) = found
            && self.scanner.stops_at_line_end
        {
            found = self.scanner.skip_line().map(|()| Found::BadLine(why));
        }
        self.scanner.stops_at_line_end = false;
        found.or_else(|stop| match stop {
            Stop::Fatal(error) => Err(error),
            Stop::Syntax(why) => {
                refuse(format!("is not valid JSON in line {}: {why}", self.scanner.line_reached()))
            }
        })
    }

    /// Whether a record that is no JSON leaves the others as they are.
    pub fn has_lines(&self) -> bool {
        self.has_lines != Some(false) && matches!(self.place, Place::Top)
    }

    fn scan(&mut self, is_list: IsList<'_>) -> Scan<Found> {
        loop {
            let next = self.mark_next()?;
            match self.place {
                Place::Top if next.is_none() => return Ok(Found::End),
                Place::Top => {
                    if self.top(is_list)? {
                        return Ok(Found::Record);
                    }
                }
                Place::List { is_member, .. } if next == Some(b']') => {
                    self.scanner.eat(b']')?;
                    self.place = Place::Top;
                    if is_member {
                        self.members(&mut *is_list)?;
                        if matches!(self.place, Place::Top) {
                            return Ok(Found::AfterList);
                        }
                    }
                }
                Place::List { .. } if next.is_none() => {
                    return Err(Stop::Syntax("it is cut short"));
                }
                Place::List { is_member, is_at_start } => {
                    if !is_at_start && !self.scanner.eat(b',')? {
                        return Err(Stop::Syntax("a comma is missing"));
                    }
                    self.place = Place::List { is_member, is_at_start: false };
                    // A comma after the last item does no harm.
                    if self.mark_next()? != Some(b']') {
                        return self.scanner.value().map(|_| Found::Record);
                    }
                }
            }
        }
    }

    fn mark_next(&mut self) -> Scan<Option<u8>> {
        self.scanner.mark();
        let next = self.scanner.peek()?;
        self.scanner.mark();
        Ok(next)
    }

    /// Scans a whole record and gives true, or else goes into a list.
    fn top(&mut self, is_list: IsList<'_>) -> Scan<bool> {
        if self.scanner.eat(b'[')? {
            self.place = Place::List { is_member: false, is_at_start: true };
            return Ok(false);
        }
        self.scanner.stops_at_line_end = self.has_lines == Some(true);
        if !self.scanner.eat(b'{')? {
            return Err(Stop::Syntax("an object or an array is expected"));
        }
        self.members(is_list)?;
        self.scanner.stops_at_line_end = false;
        let is_record = matches!(self.place, Place::Top);
        if is_record && self.has_lines.is_none() {
            self.has_lines = Some(self.scanner.line_reached() == self.scanner.line());
        }
        Ok(is_record)
    }

    /// Scans to the end of an object, or to the start of its list of records.
    fn members(&mut self, is_list: IsList<'_>) -> Scan<()> {
        loop {
            let before = self.scanner.marked().len();
            self.scanner.eat(b',')?;
            if self.scanner.eat(b'}')? {
                return Ok(());
            }
            let key = self.scanner.value()?..self.scanner.marked().len();
            if !self.scanner.marked()[key.start..].starts_with(b"\"") {
                return Err(Stop::Syntax("a name in double quotes is expected"));
            } else if !self.scanner.eat(b':')? {
                return Err(Stop::Syntax("a colon is missing"));
            }
            let key = key.start + 1..key.end - 1;
            if self.enters_list(before, key.clone(), is_list)? {
                return Ok(());
            }
            let start = self.scanner.value()?;
            let marked = self.scanner.marked();
            let kept = match &marked[key] {
                b"crs" => &mut self.crs,
                key if key == stamp::KEY.as_bytes() => &mut self.stamp,
                _ => continue,
            };
            *kept = Some(String::from_utf8_lossy(&marked[start..]).into_owned());
        }
    }

    /// Looks at the first item of the value that comes next, if that is a list.
    fn enters_list(
        &mut self,
        before: usize,
        key: std::ops::Range<usize>,
        is_list: IsList<'_>,
    ) -> Scan<bool> {
        let outside = self.scanner.marked().len();
        if self.scanner.eat(b'[')? && matches!(self.scanner.peek()?, Some(b'{' | b'[')) {
            let first = self.scanner.value()?;
            let marked = self.scanner.marked();
            let text = |bytes| String::from_utf8_lossy(bytes);
            // More than this would take too long to read again for each list.
            let before =
                format!("{}}}", text(&marked[..if before < 16 << 10 { before } else { 0 }]));
            let (key, item) = (text(&marked[key]), text(&marked[first..]));
            if is_list(Candidate { key: &key, before: &before, first: &item }) {
                self.scanner.back_to(first);
                self.place = Place::List { is_member: true, is_at_start: true };
                return Ok(true);
            }
        }
        self.scanner.back_to(outside);
        Ok(false)
    }
}
