//! JSON, JSON Lines, GeoJSON and MF-JSON.
//!
//! ```text
//! scan        where a value ends
//! records     which values are the file's records, by the lists that `search` finds
//! enclosure   what the objects around a record add to it
//! rows        a record -> its rows, by one of these:
//!   flatten     a plain record
//!   feature     a feature, which may be a whole track
//!   frames      a whole table
//!   feeds       what certain services and receivers write
//!   google      a location history
//! ```

mod enclosure;
mod feature;
mod features;
mod feeds;
mod flatten;
mod frames;
mod google;
mod records;
mod rows;
mod scan;
mod search;
mod track;
mod value;

use std::collections::BTreeSet;

pub(crate) use self::features::Features;
pub(super) use self::flatten::flatten;
use self::records::{Found, Records};
use self::rows::Rows;
pub(crate) use self::value::{Json, Object};
use super::bytes::Text;
use super::{Declared, Recogniser, Row, Source};
use crate::ImportOptions;
use crate::error::{FileError, NOT_UTF_8, refuse};
use crate::text::{listed, quoted};

struct JsonFile<'a> {
    records: Records<'a>,
    rows: Rows<'a>,
    count: u64,
    has_ended: bool,
}

pub(super) fn open<'a>(
    text: Text<'a>,
    options: &ImportOptions,
    recognise: Recogniser<'a>,
) -> impl Source + use<'a> {
    JsonFile {
        records: Records::new(text),
        rows: Rows::new(options, recognise),
        count: 0,
        has_ended: false,
    }
}

impl Source for JsonFile<'_> {
    fn columns(&self) -> &[String] {
        self.rows.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while !self.rows.next_waiting(row) {
            let found = self.records.next(&mut self.rows)?;
            row.clear();
            row.line = self.records.scanner.line();
            match found {
                Found::End => return self.end().map(|()| false),
                Found::BadLine(why) => {
                    row.spoil(None, format!("the line is not valid JSON: {why}"))
                }
                Found::Record if self.record(row)? => {}
                Found::Record => continue,
            }
            break;
        }
        self.rows.share(row);
        Ok(true)
    }

    fn declared(&self) -> Declared {
        let declared = self.rows.fixes.declared;
        let is_one_object = self.has_ended && self.count == 1 && declared.time.is_some();
        Declared { is_one_object, is_open_ended: true, ..declared }
    }

    fn notes(&self) -> Vec<String> {
        self.records.scanner.text.note().into_iter().chain(self.rows.fixes.names.note()).collect()
    }

    fn advice(&self) -> Option<String> {
        let lists = &self.rows.fixes.names.passed_over;
        (!lists.is_empty()).then(|| {
            format!("If its records are in one of its lists, {}, say --records", listed(lists))
        })
    }
}

impl JsonFile<'_> {
    /// Says whether the record went into `row`, rather than into rows that wait, or nowhere.
    fn record(&mut self, row: &mut Row) -> Result<bool, FileError> {
        let Self { records, rows, .. } = self;
        self.count += 1;
        rows.leave_to(records.depth());
        let Ok(text) = str::from_utf8(records.scanner.marked()) else {
            row.spoil(None, format!("the record {NOT_UTF_8}"));
            return Ok(true);
        };
        let outcome = rows.add(text, row).or_else(|_| rows.add(&value::mended(text), row));
        outcome.unwrap_or_else(|error| {
            let line = row.line + (error.line() as u64).saturating_sub(1);
            let why = error.to_string();
            let why = why.split(" at line ").next().unwrap_or_default();
            if !records.has_lines() {
                return refuse(format!("is not valid JSON in line {line}: {why}"));
            }
            row.spoil(None, format!("the line is not valid JSON: {why}"));
            Ok(true)
        })
    }

    fn end(&mut self) -> Result<(), FileError> {
        self.has_ended = true;
        match self.rows.search.wanted.as_ref().filter(|_| self.rows.search.known.is_empty()) {
            Some(path) => {
                let others =
                    self.rows.search.missed.iter().chain(&self.rows.fixes.names.passed_over);
                let others =
                    Some(listed(others.collect::<BTreeSet<_>>())).filter(|it| !it.is_empty());
                let others = others.map_or(String::new(), |names| format!(", but at {names}"));
                refuse(format!("has no list at {}{others}", quoted(path)))
            }
            None => Ok(()),
        }
    }
}
