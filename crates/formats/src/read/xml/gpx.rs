//! GPX 1.0 and 1.1: a row for each track point. Its other elements, and those in its extensions,
//! are attributes. What our own files add is described in `write::tracks::gpx`.

use super::SEVERAL_TRACKS;
use super::parser::{Element, Xml};
use crate::error::FileError;
use crate::read::fixes::Fixes;
use crate::read::json::{Object, flatten};
use crate::read::names::Names;
use crate::read::{Declared, Kind, Row, Source};
use crate::stamp;
use crate::text::free_name;

const TIME: usize = 0;

/// The elements that are text even when they look like numbers.
const WORDS: [&str; 9] = ["name", "cmt", "desc", "src", "sym", "type", "fix", "url", "urlname"];

struct Gpx<'a> {
    xml: Xml<'a>,
    names: Names,
    declared: Declared,
    segment: u32,
    stamp: Option<sest::Settings>,
    /// The cells that the points of the open track share.
    track: Row,
    /// The row for the removal that ends the open track.
    removal: Option<Row>,
    has_points: bool,
    tracks_with_points: u64,
    waypoints_and_routes: u64,
}

pub(super) fn open(xml: Xml<'_>) -> Result<impl Source, FileError> {
    let Fixes { names, declared } = Fixes::new()?;
    Ok(Gpx {
        xml,
        names,
        declared,
        segment: 0,
        stamp: None,
        track: Row::default(),
        removal: None,
        has_points: false,
        tracks_with_points: 0,
        waypoints_and_routes: 0,
    })
}

impl Source for Gpx<'_> {
    fn columns(&self) -> &[String] {
        self.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        loop {
            let depth = self.xml.depth();
            let Some(element) = self.xml.child()? else {
                if let Some(removal) = self.removal.take_if(|_| depth == 2) {
                    *row = removal;
                    return Ok(true);
                } else if depth == 0 {
                    return Ok(false);
                }
                continue;
            };
            match (depth, element.name.as_str()) {
                (_, "trkpt") => return self.point(&element, row).map(|()| true),
                (1, "trk") => {
                    self.track.clear();
                    self.has_points = false;
                }
                (1.., "trkseg") => self.segment = self.segment.saturating_add(1),
                (0, "gpx") | (1.., "extensions") => {}
                (1, "metadata") => self.metadata()?,
                (_, name) => {
                    self.xml.skip()?;
                    self.leaf(depth, name, element.line)?;
                }
            }
        }
    }

    fn declared(&self) -> Declared {
        Declared { has_no_ids: self.stamp.is_none(), stamp: self.stamp, ..self.declared }
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.xml.note());
        match self.tracks_with_points {
            0 => notes.push("it has no track points".to_owned()),
            2.. if self.stamp.is_none() => {
                notes.push(SEVERAL_TRACKS.to_owned());
            }
            _ => {}
        }
        if self.waypoints_and_routes > 0 {
            notes.push("its waypoints and routes are not read".to_owned());
        }
        notes
    }
}

impl Gpx<'_> {
    fn metadata(&mut self) -> Result<(), FileError> {
        while self.xml.depth() > 1 {
            if self.xml.child()?.is_some_and(|element| element.name == "settings") {
                self.xml.skip()?;
                self.stamp = stamp::read(self.xml.text());
            }
        }
        Ok(())
    }

    /// Takes note of an element outside the points, which has just ended.
    fn leaf(&mut self, depth: usize, name: &str, line: u64) -> Result<(), FileError> {
        let text = self.xml.text();
        match (depth, name, self.stamp) {
            (1, "wpt" | "rte", _) => self.waypoints_and_routes += 1,
            (2, "name", None) => self.track.set(self.names.column("track")?, Kind::Text, text),
            (2, "name", Some(_)) => self.track.set(self.names.column("id")?, Kind::Text, text),
            (3, "track", Some(_)) => {
                let track = Object::parse(text).unwrap_or_default();
                if let Some(id) = track.get("id").string() {
                    self.track.set(self.names.column("id")?, Kind::Text, &id);
                }
                if let Some(time) = track.get(stamp::REMOVED_AT).string() {
                    let removal = self.removal.insert(self.track.clone());
                    removal.line = line;
                    removal.set(TIME, Kind::Text, &time);
                    removal.set(self.names.column("removed")?, Kind::Untyped, "true");
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn point(&mut self, point: &Element, row: &mut Row) -> Result<(), FileError> {
        self.tracks_with_points += u64::from(!std::mem::replace(&mut self.has_points, true));
        row.copy_from(&self.track);
        row.line = point.line;
        // Our own files say where an object is gone, and end a segment for other reasons too.
        row.segment = if self.stamp.is_some() { 0 } else { self.segment };
        for (column, axis) in [(1, "lon"), (2, "lat")] {
            match point.attribute(axis) {
                Some(value) => row.set(column, Kind::Number, value),
                None => row.spoil(None, "the track point lacks its lat or its lon"),
            }
        }
        let (names, is_ours) = (&mut self.names, self.stamp.is_some());
        self.xml.leaves(|name, depth, text| match (name, depth, is_ours) {
            ("time", 1, _) => {
                row.set(TIME, Kind::Text, text);
                Ok(())
            }
            ("attributes", 2.., true) => match Object::parse(text) {
                Ok(attributes) => flatten(&attributes, names, row),
                Err(_) => {
                    row.spoil(None, "the point's attributes are not valid JSON");
                    Ok(())
                }
            },
            // It is among the attributes too.
            ("ele", 1, true) => Ok(()),
            ("ele", 1, false) => add(names, row, "elevation", text),
            _ => add(names, row, name, text),
        })
    }
}

/// An element never takes the cell of another: the second of a name is `extensions.NAME`.
pub(super) fn add(
    names: &mut Names,
    row: &mut Row,
    name: &str,
    text: &str,
) -> Result<(), FileError> {
    let is_taken = |name: &str| names.find(name).is_some_and(|column| !row.cell(column).is_empty());
    let column = match ["time", "lon", "lat", "track"].contains(&name) || is_taken(name) {
        true => names.column(&free_name(&format!("extensions.{name}"), is_taken))?,
        false => names.column(name)?,
    };
    row.set(column, if WORDS.contains(&name) { Kind::Text } else { Kind::Number }, text);
    Ok(())
}
