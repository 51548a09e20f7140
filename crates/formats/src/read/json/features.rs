//! The features of a GeoJSON file as they are, for what is no track.

use sest::Crs;

use super::records::{Found, Guide, Records, View};
use super::value::{Object, with_object};
use crate::error::{FileError, NOT_UTF_8, refuse};
use crate::read::Declared;
use crate::read::bytes::Text;

pub(crate) struct Features<'a> {
    records: Records<'a>,
    declared: Declared,
}

impl Guide for Declared {
    fn keys(&mut self, view: &View<'_>) -> Result<Vec<String>, FileError> {
        let is_collection = view.path.is_empty()
            && with_object(view.text, |object| {
                self.read_crs(object.get("crs"));
                object.get("features").is_array()
            }) == Some(true);
        Ok(Vec::from_iter(is_collection.then(|| "features".to_owned())))
    }
}

impl<'a> Features<'a> {
    pub(in crate::read) fn new(text: Text<'a>) -> Self {
        Self { records: Records::new(text), declared: Declared::default() }
    }

    /// The reference system that the file has named so far.
    pub fn crs(&self) -> Option<Crs> {
        self.declared.crs
    }

    /// What `read` makes of the next feature, or none at the end.
    pub fn next<T>(
        &mut self,
        read: impl FnOnce(&Object<'_>) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        let found = self.records.next(&mut self.declared)?;
        let line = self.records.scanner.line();
        match (found, str::from_utf8(self.records.scanner.marked())) {
            (Found::End, _) => Ok(None),
            (_, Err(_)) => refuse(format!("has a feature, in line {line}, that {NOT_UTF_8}")),
            (_, Ok(text)) => with_object(text, read)
                .unwrap_or_else(|| refuse(format!("is not GeoJSON in line {line}")))
                .map(Some),
        }
    }
}
