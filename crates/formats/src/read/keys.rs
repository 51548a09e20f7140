//! The `key=value` folders of a path, as columns after the file's own first ones.

use std::path::Path;

use percent_encoding::percent_decode_str;

use super::{Declared, Kind, Row, Source};
use crate::error::FileError;

/// What Hive, Spark and Arrow write for a null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

pub(super) type Keys = Vec<(String, String)>;

/// Of two folders with one key, the inner one counts.
pub(super) fn of_path(path: &str) -> Keys {
    let mut keys = Keys::new();
    for folder in Path::new(path).parent().into_iter().flatten() {
        let folder = folder.to_string_lossy();
        if let Some((key, value)) = folder.split_once('=').filter(|(key, _)| !key.is_empty()) {
            let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
            let (key, value) =
                (decoded(key), if value == NULL { String::new() } else { decoded(value) });
            keys.retain(|(other, _)| *other != key);
            keys.push((key, value));
        }
    }
    keys
}

pub(super) fn added<'a>(source: Box<dyn Source + 'a>, keys: &Keys) -> Box<dyn Source + 'a> {
    if keys.is_empty() {
        return source;
    }
    let mut keyed = Keyed { source, keys: keys.clone(), at: None, columns: Vec::new() };
    if !keyed.source.declared().is_open_ended {
        keyed.place();
    }
    Box::new(keyed)
}

struct Keyed<'a> {
    source: Box<dyn Source + 'a>,
    keys: Keys,
    /// The first key's column, once the file's own are known.
    at: Option<usize>,
    columns: Vec<String>,
}

impl Keyed<'_> {
    /// A column of the file's own wins over a key of its name.
    fn place(&mut self) -> usize {
        let own = self.source.columns();
        self.keys.retain(|(key, _)| !own.iter().any(|name| name.eq_ignore_ascii_case(key)));
        self.columns = own.iter().chain(self.keys.iter().map(|(key, _)| key)).cloned().collect();
        *self.at.insert(own.len())
    }
}

impl Source for Keyed<'_> {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        if !self.source.read(row)? {
            return Ok(false);
        }
        let at = self.at.unwrap_or_else(|| self.place());
        let known = self.columns.len() - self.keys.len();
        self.columns.extend_from_slice(&self.source.columns()[known..]);
        for (column, (_, value)) in (at..).zip(&self.keys) {
            row.insert(column, Kind::Untyped, value);
        }
        Ok(true)
    }

    fn declared(&self) -> Declared {
        let is_late = |column: usize| self.at.is_some_and(|at| column >= at);
        let moved = |column: usize| column + if is_late(column) { self.keys.len() } else { 0 };
        let own = self.source.declared();
        Declared {
            id: own.id.map(moved),
            time: own.time.map(moved),
            point: own.point.map(|columns| columns.map(moved)),
            geometry: own.geometry.map(moved),
            ..own
        }
    }

    fn notes(&self) -> Vec<String> {
        self.source.notes()
    }

    fn units(&self) -> &[String] {
        self.source.units()
    }

    fn advice(&self) -> Option<String> {
        self.source.advice()
    }
}
